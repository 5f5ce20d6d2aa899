"""Poses as NumPy and SciPy write them."""

import numpy as np
import pytest
from scipy.spatial.transform import RigidTransform, Rotation
from support import AFFINE, CAMERA, MODEL, PROJECTIVE, assert_same, sample

from affinery import Camera, Palette, Trajectory, Transform, transform_file

TURNS = Rotation.from_rotvec(sample((200, 3), float) / 5)
TURN, SHIFT = TURNS[0], np.array([3.0, -4.0, 5.0])
RIGID = RigidTransform.from_components(SHIFT, TURN)
SPIN = RigidTransform.from_rotation(TURN).as_matrix()


def assert_matrix(transform, expected):
    np.testing.assert_allclose(np.asarray(transform), expected, rtol=0, atol=1e-13)


def test_the_product_is_that_of_the_matrices():
    assert_matrix((CAMERA @ MODEL).matrix, PROJECTIVE @ AFFINE)
    assert_matrix((MODEL @ RIGID).matrix, AFFINE @ RIGID.as_matrix())
    assert_matrix((TURN @ MODEL).matrix, SPIN @ AFFINE)
    assert_matrix(MODEL.then(RIGID).matrix, RIGID.as_matrix() @ AFFINE)


def test_with_an_array_it_is_still_its_matrix():
    assert_same(MODEL @ PROJECTIVE, AFFINE @ PROJECTIVE)
    assert_same(PROJECTIVE @ MODEL, PROJECTIVE @ AFFINE)
    assert_same(PROJECTIVE - MODEL, PROJECTIVE - AFFINE)
    assert_same(np.float64(2) * MODEL, MODEL * np.float64(2))
    assert_same(np.abs(MODEL), np.abs(AFFINE))


@pytest.mark.parametrize("ours", [MODEL, Palette([MODEL])])
@pytest.mark.parametrize("other", [np.eye(4), np.eye(4).tolist(), MODEL, TURN, RIGID, 2])
def test_a_product_entry_by_entry_is_refused(ours, other):
    for product in lambda: ours * other, lambda: other * ours:
        with pytest.raises(TypeError, match="`@`"):
            product()


def test_a_write_to_the_matrix_is_not_lost_in_silence():
    with pytest.raises(ValueError, match="read-only"):
        MODEL.matrix[0, 3] = 1
    assert_matrix(
        RigidTransform.from_matrix(Transform(RIGID).matrix).as_matrix(), RIGID.as_matrix()
    )


def test_a_step_that_would_drop_its_transform_warns():
    shift = Transform.translation(SHIFT)
    with pytest.warns(UserWarning, match=r"\.then\(Transform\.scale") as caught:
        assert shift.scale([2, 3, 4]) == Transform(np.diag([2, 3, 4]))
    assert caught[0].filename == __file__
    static = [name for name, it in vars(Transform).items() if isinstance(it, staticmethod)]
    assert len(static) > 20
    for name in static:
        with pytest.warns(UserWarning, match="drops"), pytest.raises(TypeError):
            getattr(shift, name)(no_such_keyword=1)
    assert Transform.IDENTITY.scale([2, 3, 4]) == Transform(np.diag([2, 3, 4]))


@pytest.mark.parametrize(
    "turn", [*TURNS[:5], Rotation.identity(), Rotation.from_rotvec([1e-200, 0, 0])]
)
def test_each_form_of_a_rotation_agrees_with_scipy(turn):
    for made in [
        Transform(turn),
        Transform.from_rows_3x3(turn, "column"),
        Transform.from_rotvec(turn),
        Transform.from_rotvec(turn.as_rotvec()),
        Transform.from_rotvec(turn.as_rotvec()[:, None]),
        Transform.from_rotvec(turn.as_rotvec(degrees=True), degrees=True),
        Transform.from_quaternion(turn),
        Transform.from_quaternion(turn.as_quat(scalar_first=True), scalar_first=True),
    ]:
        assert_matrix(made, RigidTransform.from_rotation(turn).as_matrix())


@pytest.mark.parametrize(
    "turn", [TURN, TURN.as_matrix(), TURN.as_matrix().tolist(), Transform(TURN)]
)
@pytest.mark.parametrize("shift", [SHIFT, SHIFT[:, None], [3, -4, 5], SHIFT.astype(int)])
def test_a_pose_rotates_and_then_translates(turn, shift):
    assert_matrix(Transform.from_pose(turn, shift), RIGID.as_matrix())


def test_a_rotation_in_float32_leaves_the_translation_its_digits():
    pose = Transform.from_pose(np.eye(3, dtype=np.float32), [5_000_000.123, 0, 0])
    assert pose.matrix[0, 3] == 5_000_000.123


def test_a_node_takes_and_gives_either_order_of_quaternion():
    first, expected = TURN.as_quat(True, scalar_first=True), RIGID.as_matrix() * [2, 3, 4, 1]
    node = Transform.from_scale_rotation_translation([2, 3, 4], first, SHIFT, scalar_first=True)
    assert_matrix(node, expected)
    assert_matrix(Transform.from_scale_rotation_translation([2, 3, 4], TURN, SHIFT), expected)
    assert_matrix(node.to_scale_rotation_translation(scalar_first=True)[1], first)


def test_a_rotation_with_four_decimals_is_taken_apart():
    for turn in TURNS:
        scale, quaternion, _ = Transform(turn.as_matrix().round(4)).to_scale_rotation_translation()
        assert abs(scale - 1).max() < 1e-4
        assert (Rotation.from_quat(quaternion) * turn.inv()).magnitude() < 3e-4


def test_scipys_poses_are_taken_wherever_a_matrix_is(tmp_path):
    many = RigidTransform.from_components(sample((200, 3), float), TURNS)
    for poses in many, list(many), [Transform(many[0]), *many[1:]]:
        assert_matrix(Palette(poses), many.as_matrix())
        assert_matrix(Trajectory(range(200), poses).at(7), many[7].as_matrix())
    assert_matrix(Palette([TURN, MODEL]), [SPIN, AFFINE])
    assert_matrix(np.asarray(Palette(TURNS))[:, :3, :3], TURNS.as_matrix())
    still = Trajectory.from_velocity([0, 0, 0], [0, 0, 0])
    assert_matrix(still.then(RIGID).mounted(TURN).at(1), RIGID.as_matrix() @ SPIN)
    camera = Camera(np.eye(3), (1, 1), world_to_camera=RIGID)
    assert_matrix(camera.project([0, 0, 0]), [0.6, -0.8, 5])
    (path := tmp_path / "scan.xyz").write_text("0 0 0")
    transform_file(path, path, RIGID)
    assert path.read_text() == "3 -4 5"


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_the_short_ways_refuse_what_is_not_finite(bad):
    for call in [
        lambda: Transform(np.diag([1, bad, 1.0])),
        lambda: Transform.from_pose(np.eye(3), np.array([0, bad, 0])),
        lambda: Transform.from_pose(np.diag([1, bad, 1.0]), SHIFT),
        lambda: Transform.from_rotvec((0, bad, 0)),
        lambda: Transform.uniform_scale(bad),
    ]:
        with pytest.raises(ValueError, match="finite"):
            call()
