"""What a renderer needs beside moved vertices: outcodes, winding and a second set of joints."""

import pickle

import numpy as np
import pytest

from affinery import BoundMatrices, Choice, Palette, Transform, reverse_winding


@pytest.mark.parametrize("number", [np.float32, np.float64])
@pytest.mark.parametrize(("depth", "nearest"), [("zero_to_one", 0), ("minus_one_to_one", -1)])
def test_outcodes_name_the_sides_that_a_point_is_beyond(number, depth, nearest):
    given = (np.random.default_rng(2).integers(-8, 9, (7, 100, 4)) / 4).astype(number)
    moved, codes = Transform.IDENTITY.clip(given[:, ::-1], depth=depth)
    x, y, z, w = np.moveaxis(given[:, ::-1], -1, 0)
    beyond = [x < -w, x > w, y < -w, y > w, z < nearest * w, z > w, w <= 0]
    assert (moved.dtype, codes.dtype) == (number, np.uint8)
    assert np.array_equal(moved, given[:, ::-1])
    assert np.array_equal(codes, sum(side << bit for bit, side in enumerate(beyond)))


def test_clip_takes_three_components_and_no_points():
    moved, codes = Transform.uniform_scale(2).clip([1, 0, 0], depth="zero_to_one")
    assert (moved.tolist(), codes.tolist()) == ([2, 0, 0, 1], 2)
    assert Transform.IDENTITY.clip([], depth="zero_to_one")[0].shape == (0, 4)
    with pytest.raises(ValueError, match="zero_to_one"):
        Transform.IDENTITY.clip([1, 0, 0], depth="opengl")


@pytest.mark.parametrize("kind", ["u1", "i2", ">u2", "u4", "i4", "i8"])
def test_reversed_triangles_keep_their_first_corner(kind):
    faces = np.arange(120).astype(kind).reshape(-1, 3)
    for given in faces, faces[::2], faces.reshape(-1), np.asfortranarray(faces), faces[:0]:
        turned = reverse_winding(given)
        assert (turned.dtype, turned.shape) == (given.dtype, given.shape)
        assert np.array_equal(turned.reshape(-1, 3), given.reshape(-1, 3)[:, [0, 2, 1]])
    assert np.array_equal(faces.reshape(-1), np.arange(120))


@pytest.mark.parametrize(
    ("indices", "error"),
    [([0, 1, 2, 3], ValueError), ([[0, 1, 2, 3]] * 3, ValueError), ([0.0, 1.0, 2.0], TypeError)],
)
def test_what_is_no_list_of_triangles_is_refused(indices, error):
    with pytest.raises(error):
        reverse_winding(indices)


def test_a_second_set_of_joints_adds_to_the_first():
    palette = Palette([Transform.translation([4 * joint, 0, 0]) for joint in range(8)])
    joints = np.random.default_rng(3).integers(0, 8, (50, 8))
    weights = np.full((50, 4), 1 / 8)
    skin = palette.skin(joints[:, :4], weights, second_set=(joints[:, 4:].astype("u1"), weights))
    expected = np.outer(joints.sum(axis=1) / 2, [1, 0, 0])
    for each in skin, pickle.loads(pickle.dumps(skin)):
        assert np.array_equal(each.points(np.zeros((50, 3))), expected)
        assert np.array_equal(each.points(np.zeros((2, 50, 3), "f4")), [expected] * 2)
        assert np.array_equal(each.vertices(np.zeros((50, 5)))[:, :3], expected)
    with pytest.raises(ValueError, match=r"vertices of the first, \(50,\), not for \(5,\)"):
        palette.skin(joints[:, :4], weights, second_set=(joints[:5, 4:], weights[:5]))
    with pytest.raises(ValueError, match="8"):
        palette.skin(joints[:, :4], weights, second_set=(joints[:, 4:] + 8, weights))


def test_the_older_name_of_bound_matrices_stays():
    assert Choice is BoundMatrices
    assert isinstance(Palette([np.eye(4)]).instances(), Choice)
