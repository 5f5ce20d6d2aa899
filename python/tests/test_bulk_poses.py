"""Palettes as arrays of poses, against SciPy and NumPy."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import RigidTransform, Rotation, Slerp

from affinery import InputWarning, Palette, Trajectory, Transform

RANDOM = np.random.default_rng(1)
TURNS, ORIGINS = Rotation.from_quat(RANDOM.normal(size=(600, 4))), RANDOM.normal(0, 50, (600, 3))
MATRICES = RigidTransform.from_components(ORIGINS, TURNS).as_matrix()
A = Transform.rotation([1, 2, 3], degrees=40).then(Transform.translation([3, 4, 5]))
B = Transform.scale([2, -1, 3])


def test_poses_are_made_from_rotations_and_translations():
    for rotations in TURNS, TURNS.as_matrix(), list(TURNS), np.asfortranarray(TURNS.as_matrix()):
        assert_allclose(Palette.from_poses(rotations, ORIGINS), MATRICES, 0, 1e-15)
    shared = np.asarray(Palette.from_poses(TURNS[0], ORIGINS.reshape(20, 30, 3)))
    assert shared.shape == (20, 30, 4, 4)
    assert_array_equal(shared[..., :3, 3].reshape(-1, 3), ORIGINS)
    assert len(Palette.from_poses(np.empty((0, 3, 3)), np.empty((0, 3)))) == 0


@pytest.mark.parametrize("is_sorted", [True, False])
def test_many_times_give_the_poses_of_slerp(is_sorted):
    times = 1.7e9 + np.arange(600) / 8
    wanted = RANDOM.uniform(times[0], times[-1], 3000)
    wanted = np.sort(wanted) if is_sorted else wanted
    path = Trajectory(times, Palette.from_poses(TURNS, ORIGINS))
    poses = np.asarray(path.at(wanted))
    assert_allclose(poses[:, :3, :3], Slerp(times, TURNS)(wanted).as_matrix(), 0, 1e-13)
    assert_allclose(poses[:, 1, 3], np.interp(wanted, times, ORIGINS[:, 1]), 0, 1e-12)
    assert_array_equal(poses, [path.at(it) for it in wanted])
    assert np.shape(path.at(wanted.reshape(30, 100))) == (30, 100, 4, 4)
    assert len(path.at([])) == 0
    assert isinstance(path.at(np.array(times[1])), Transform)


def test_integer_times_stay_exact():
    start = 315966253572412942
    path = Trajectory([start, start + 4], [Transform.IDENTITY, Transform.translation([4, 0, 0])])
    assert np.asarray(path.at([start + 1, start + 3]))[:, 0, 3].tolist() == [1, 3]


def test_products_and_inverses_are_those_of_each_transform():
    poses = Palette(MATRICES)
    found = (A @ poses @ B).inverse()
    assert_allclose(found, np.linalg.inv(A.matrix @ MATRICES @ B.matrix), 0, 1e-12)
    assert_array_equal(found, [(A @ it @ B).inverse() for it in poses])
    assert_allclose(poses[1:] @ poses[:-1], MATRICES[1:] @ MATRICES[:-1], 0, 1e-12)
    assert_array_equal(poses.then(A), A @ poses)
    assert_array_equal(pickle.loads(pickle.dumps(found)), found)
    assert_allclose(
        found.normals(ORIGINS), [it.normals(n) for it, n in zip(found, ORIGINS, strict=True)]
    )


def test_axes_are_broadcast_and_other_types_keep_their_meaning():
    rows, columns = MATRICES[:5, None], MATRICES[5:8].astype(np.float32)
    assert_allclose(Palette(rows) @ Palette(columns), rows @ columns, 0, 1e-12)
    assert_allclose(Palette(MATRICES) @ RigidTransform(MATRICES), MATRICES @ MATRICES, 0, 1e-12)
    assert len(A @ Palette(MATRICES[:0])) == 0
    assert type(Palette(MATRICES) @ np.eye(4)) is type(np.eye(4) @ Palette(MATRICES)) is np.ndarray


def test_a_product_remembers_that_a_step_flattened():
    flat = A @ Transform.scale([1, 1, 0]) @ A.inverse()
    with pytest.raises(ValueError, match="matrix 1 is singular"):
        (Palette([A, flat]) @ Transform.scale([1e-9, 1, 1e9])).inverse()


def test_the_advice_for_quaternion_columns_works():
    table = pd.DataFrame(
        np.c_[ORIGINS, TURNS.as_quat()], columns=["x", "y", "z", "qx", "qy", "qz", "qw"]
    )
    with pytest.warns(InputWarning, match=r"transform @ Palette\.from_poses"):
        positions = A.vertices(table)[["x", "y", "z"]]
    rotations = Rotation.from_quat(table[["qx", "qy", "qz", "qw"]].to_numpy(copy=True))
    moved = np.asarray(A @ Palette.from_poses(rotations, table[["x", "y", "z"]]))
    assert_allclose(moved[:, :3, 3], positions, 0, 1e-12)
    assert_allclose(moved[:, :3, :3], A.matrix[:3, :3] @ TURNS.as_matrix(), 0, 1e-15)


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("Rotation.from_quat", lambda: Palette.from_poses(TURNS.as_quat(), ORIGINS)),
        (r"\(600,\) and \(599,\)", lambda: Palette.from_poses(TURNS, ORIGINS[1:])),
        ("Transform.from_pose", lambda: Palette.from_poses(TURNS[0], ORIGINS[0])),
        ("matrix 0 .* NaN", lambda: Palette.from_poses(TURNS, [np.nan, 0, 0])),
        (r"\(2,\) and \(3,\)", lambda: Palette([A] * 2) @ Palette([A] * 3)),
        ("the time 2.0 is outside", lambda: Trajectory([0, 1], [A, A]).at([0.5, 2])),
        ("times holds a NaN", lambda: Trajectory([0, 1], [A, A]).at([0.5, np.nan])),
    ],
)
def test_a_mistake_is_named(words, call):
    with pytest.raises(ValueError, match=words):
        call()
