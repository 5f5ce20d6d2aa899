"""Gaussian splats that plyfile writes and reads back, judged by what a renderer sees."""

from math import factorial

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial.legendre import Legendre
from plyfile import PlyData, PlyElement
from support import CAMERA

from affinery import FileWarning, Palette, Transform, transform_file

TURN = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3
MIRROR = TURN @ np.diag([1, -1, 1])
SHIFT = np.array([3, -2, 5])


def scene(degree, scales=3):
    numbered = {"f_dc": 3, "f_rest": 3 * degree * (degree + 2), "scale": scales, "rot": 4}
    names = [f"{stem}_{index}" for stem, many in numbered.items() for index in range(many)]
    dtype = np.dtype([(name, "f4") for name in ["x", "y", "z", "opacity", *names]])
    return np.random.default_rng(degree).normal(size=300 * len(dtype)).astype("f4").view(dtype)


def numbers(splats, *stems):
    names = [name for name in splats.dtype.names if name.startswith(stems)]
    return np.array([splats[name] for name in names], float).reshape(-1, len(splats)).T


def covariances(splats):
    rotations = numbers(splats, "rot_")
    rotations /= np.linalg.norm(rotations, axis=1, keepdims=True)
    w, vector, sizes = rotations[:, :1], rotations[:, 1:], np.exp(numbers(splats, "scale_"))
    axes = [
        size[:, None] * (unit + 2 * np.cross(vector, np.cross(vector, unit) + w * unit))
        for size, unit in zip(sizes.T, np.eye(3), strict=False)
    ]
    return sum(axis[:, :, None] * axis[:, None, :] for axis in axes)


def harmonic(band, order, directions):
    """Return the real spherical harmonic, with the Condon-Shortley phase that renderers use."""
    (x, y, z), m = directions.T, abs(order)
    norm = ((2 * band + 1) / (4 * np.pi) * factorial(band - m) / factorial(band + m)) ** 0.5
    value = norm * (-1) ** m * Legendre.basis(band).deriv(m)(z) * (x + 1j * y) ** m
    return value.real if order == 0 else 2**0.5 * (value.real if order > 0 else value.imag)


def colours(splats, degree, directions):
    orders = [(band, order) for band in range(degree + 1) for order in range(-band, band + 1)]
    rest = numbers(splats, "f_rest_").reshape(len(splats), 3, len(orders) - 1)
    weights = np.concatenate([numbers(splats, "f_dc_")[:, :, None], rest], axis=2)
    return weights @ np.array([harmonic(*order, directions) for order in orders])


def assert_looks_the_same(folder, old, degree, matrix, turn, **encoding):
    PlyData([PlyElement.describe(old, "vertex")], **encoding).write(folder / "in.ply")
    transform_file(folder / "in.ply", folder / "out.ply", Transform(np.c_[matrix, SHIFT]))
    new = PlyData.read(folder / "out.ply", mmap=False)["vertex"].data

    centres = numbers(old, *"xyz") @ matrix.T + SHIFT
    np.testing.assert_allclose(numbers(new, *"xyz"), centres, atol=2e-6)
    expected = matrix @ covariances(old) @ matrix.T
    errors = np.abs(covariances(new) - expected).max(axis=(1, 2))
    assert (errors < 2e-6 * np.trace(expected, axis1=1, axis2=2)).all()
    directions = np.random.default_rng(9).normal(size=(40, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    seen = colours(new, degree, directions @ turn.T)
    np.testing.assert_allclose(seen, colours(old, degree, directions), atol=2e-6)
    assert np.array_equal(new["opacity"], old["opacity"])


@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("scales", [2, 3])
@pytest.mark.parametrize(("size", "turn"), [(1, TURN), (0.25, np.eye(3)), (3, MIRROR), (1, -TURN)])
def test_a_similar_scene_looks_the_same_from_the_moved_camera(tmp_path, degree, scales, size, turn):
    assert_looks_the_same(tmp_path, scene(degree, scales), degree, size * turn, turn)


@pytest.mark.parametrize("encoding", [{"text": True}, {"byte_order": ">"}])
def test_splats_may_be_text_or_big_endian(tmp_path, encoding):
    assert_looks_the_same(tmp_path, scene(3), 3, 2 * MIRROR, MIRROR, **encoding)


@pytest.mark.parametrize("scales", [2, 3])
@pytest.mark.parametrize("turn", [TURN, MIRROR])
def test_under_a_stretch_shapes_follow_and_colours_only_turn(tmp_path, scales, turn):
    stretch = np.array([[2, 0.5, 0], [0.5, 1, 0.25], [0, 0.25, 3]])  # symmetric: it has no turn
    with pytest.warns(FileWarning, match="follows only the rotation"):
        assert_looks_the_same(tmp_path, scene(3, scales), 3, turn @ stretch, turn)


def as_arrays(splats, dtype="f4"):
    """Return them as gsplat holds them, with the constant term first among the harmonics."""
    rest = numbers(splats, "f_rest_").reshape(len(splats), 3, -1).swapaxes(1, 2)
    harmonics = np.concatenate([numbers(splats, "f_dc_")[:, None], rest], axis=1)
    shapes = numbers(splats, *"xyz"), numbers(splats, "rot_"), numbers(splats, "scale_")
    return [array.astype(dtype) for array in (*shapes, harmonics)]


def through_a_file(folder, splats, step):
    PlyData([PlyElement.describe(splats, "vertex")]).write(folder / "in.ply")
    transform_file(folder / "in.ply", folder / "out.ply", step)
    return PlyData.read(folder / "out.ply", mmap=False)["vertex"].data


@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("scales", [2, 3])
@pytest.mark.parametrize("linear", [np.eye(3), 2 * np.eye(3), TURN, 3 * MIRROR])
def test_arrays_records_and_tables_move_as_a_file_does(tmp_path, degree, scales, linear):
    old, step = scene(degree, scales), Transform(np.c_[linear, SHIFT])
    new, given = through_a_file(tmp_path, old, step), as_arrays(old)

    def assert_as_in_the_file(arrays, rows=slice(None)):
        for found, expected in zip(arrays, as_arrays(new[rows]), strict=True):
            assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
            np.testing.assert_allclose(found, expected, rtol=0, atol=2e-6)

    moved = step.splats(*given)
    assert_as_in_the_file(moved)
    assert all(map(np.array_equal, given, as_arrays(old)))
    assert np.array_equal(step.splats(*given[:3], given[3][:, 1:])[3], moved[3][:, 1:])
    assert_as_in_the_file(as_arrays(step.vertices(old)))
    assert_as_in_the_file(as_arrays(step.vertices(old, dtype=float)))
    assert_as_in_the_file(
        as_arrays(step.vertices(old[list(old.dtype.names[::-1])])[list(old.dtype.names)])
    )
    assert_as_in_the_file(as_arrays(step.vertices(pd.DataFrame(old)).to_records(index=False)))
    kept, rows = step.crop(old, [3, -99, -99], [99] * 3)
    assert_as_in_the_file(as_arrays(kept), rows)
    assert_as_in_the_file(as_arrays(step.vertices(old, out=old)))


def test_splats_keep_their_types_and_leading_axes_on_any_thread():
    means, quaternions, scales, harmonics = as_arrays(np.tile(scene(3), 40))
    step = Transform(TURN)
    alone = step.splats(means, quaternions, scales, harmonics, threads=1)
    assert all(map(np.array_equal, alone, step.splats(means, quaternions, scales, harmonics)))
    given = means[:, None], quaternions[:, None], scales[:, None].astype(float)
    moved = step.splats(*given)
    assert [(it.shape, it.dtype) for it in moved] == [(it.shape, it.dtype) for it in given]
    assert np.array_equal(moved[1][:, 0], alone[1])


def test_what_splats_cannot_follow_is_said():
    old, stretch = scene(1), Transform.scale([1, 2, 3])
    for call in lambda: stretch.splats(*as_arrays(old)), lambda: stretch.vertices(old):
        with pytest.warns(UserWarning, match="follows only the rotation"):
            call()
    Transform(TURN.round(4)).splats(*as_arrays(old))
    with pytest.warns(UserWarning, match="only the centres"):
        Palette([stretch]).instances().vertices(old)
    with pytest.warns(UserWarning, match="without both"):
        stretch.vertices(old[[it for it in old.dtype.names if "rot" not in it]])
    with pytest.warns(UserWarning, match="filter_3D"):
        Transform.uniform_scale(2).vertices(pd.DataFrame(old).assign(filter_3D=1.0))


def test_splats_that_cannot_move_are_refused_and_stay():
    old, turn = scene(1), Transform(TURN)
    means, quaternions, scales, harmonics = as_arrays(old)
    cut = old[list(old.dtype.names[:-1])]
    for call, message in [
        (lambda: CAMERA.vertices(old, out=old), "projection would bend"),
        (lambda: CAMERA.splats(means, quaternions, scales), "projection would bend"),
        (lambda: turn.vertices(cut, out=cut), r"3 of `rot_\*`"),
        (lambda: turn.splats(means, scales, quaternions), r"quaternions must .*\(300, 4\)"),
        (lambda: turn.splats(means, quaternions, scales[1:]), "log_scales must"),
        (lambda: turn.splats(means, quaternions, scales, harmonics[:, :2]), "K of 1, 4, 9 or 16"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    assert np.array_equal(old, scene(1))


def test_fields_of_half_precision_move_too():
    old = scene(1)
    halves = old.astype([(name, "f4" if name in "xyz" else "f2") for name in old.dtype.names])
    grown = Transform.uniform_scale(np.e).vertices(halves)
    np.testing.assert_allclose(grown["scale_2"], old["scale_2"] + 1, atol=5e-3)
