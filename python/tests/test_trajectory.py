"""Trajectories against SciPy, on the arrays that lidar drivers give."""

import pickle

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial.transform import Rotation, Slerp
from support import FLOATS, MODEL, assert_same, sample

from affinery import Palette, Trajectory, Transform

RANDOM = np.random.default_rng(4)
TIMES = np.cumsum(RANDOM.uniform(0.01, 0.2, 12))
# The turns from pose to pose run from a microradian to almost half a turn.
TURNS = Rotation.random(1, rng=RANDOM)
for angle in np.geomspace(1e-6, 3.1, 11):
    axis = RANDOM.normal(size=3)
    step = Rotation.from_rotvec(axis / np.linalg.norm(axis) * angle)
    TURNS = Rotation.concatenate([TURNS, TURNS[-1] * step])
ORIGINS = RANDOM.uniform(-5, 5, (12, 3))
POSES = np.concatenate([TURNS.as_matrix(), ORIGINS[..., None]], axis=2)
PATH = Trajectory(TIMES, POSES)
SLIDE = Trajectory([0, 1], [Transform.IDENTITY, Transform.translation([8, 0, 0])])
OUSTER = np.dtype(
    {
        "names": ["x", "y", "z", "intensity", "t", "ring"],
        "formats": ["f4", "f4", "f4", "f4", "u4", "u2"],
        "offsets": [0, 4, 8, 16, 20, 26],
        "itemsize": 48,
    }
)


def by_scipy(times, points):
    origins = np.stack([np.interp(times, TIMES, axis) for axis in ORIGINS.T], axis=-1)
    return Slerp(TIMES, TURNS)(times).apply(points.astype(np.float64)) + origins


def any_times(count):
    return np.random.default_rng(count).uniform(TIMES[0], TIMES[-1], count)


def assert_near(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=400 * np.finfo(found.dtype).eps)


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("order", [np.sort, np.asarray])
def test_points_directions_and_normals_follow_scipys_slerp(dtype, order):
    times, points = order(np.concatenate([any_times(5000), TIMES])), sample((5012, 3), dtype)
    choice, turned = PATH.sample(times), Slerp(TIMES, TURNS)(times).apply(points)
    for source in points, np.asfortranarray(points), np.hstack([points, points])[:, :3]:
        assert choice.points(source).dtype == dtype
        assert_near(choice.points(source), by_scipy(times, points))
    assert_near(choice.directions(points), turned)
    assert_near(choice.normals(points), turned / np.linalg.norm(turned, axis=1, keepdims=True))
    assert_near(PATH.at(times[9]).points(points[9]), by_scipy(times, points)[9])


def test_a_mount_comes_before_each_pose_and_then_after_it():
    times, points = any_times(300), sample((300, 3), np.float64)
    mount = Transform.rotation_x(degrees=20).then(Transform.translation([1, 2, 3]))
    found = PATH.mounted(mount).then(MODEL).sample(times).points(points)
    assert_near(found, MODEL.points(by_scipy(times, mount.points(points))))


@pytest.mark.parametrize("time", [-7.3, 0, 1e-4, 0.1, 2.5])
def test_a_constant_velocity_is_the_exponential_of_its_twist(time):
    (a, b, c), (x, y, z) = linear, angular = [3, -1, 0.5], [0.2, -0.4, 0.7]
    twist = np.array([[0, -z, y, a], [z, 0, -x, b], [-y, x, 0, c], [0, 0, 0, 0]])
    assert_near(np.asarray(Trajectory.from_velocity(linear, angular).at(time)), expm(twist * time))


@pytest.mark.parametrize("kind", [*"bBhHiIlLefdg", ">u4", ">f8", ">i2"])
def test_stamps_may_have_any_type(kind):
    stamps = np.array([[0, 25], [100, 50]], kind)
    moved = SLIDE.sample(stamps, unit=0.01).points(np.zeros((2, 2, 3)))
    assert_near(moved[..., 0], [[0, 2], [8, 4]])


def test_epoch_times_and_map_coordinates_keep_their_digits():
    on_map = [Transform.translation([500_000 + x, 5_400_000.2, 0]) for x in (0, 3)]
    path, points = Trajectory([1.7e9, 1.7e9 + 0.125], on_map), np.float32([[0.25, 0, 0]])
    for choice in [
        path.sample([1.7e9 + 0.0625]),
        path.sample(np.uint32([62_500_000]), unit=1e-9, origin=1.7e9),
        path.sample(np.uint64([1_700_000_000_062_500_000]), unit=1e-9),
    ]:
        moved = choice.points(points, out=np.empty((1, 3)))
        np.testing.assert_allclose(moved, [[500_001.75, 5_400_000.2, 0]], rtol=0, atol=1e-8)
    local = path.then(on_map[0].inverse()).sample([1.7e9 + 0.0625])
    assert_same(local.points(points), np.float32([[1.75, 0, 0]]))


def test_records_move_in_place_by_a_field_of_their_own():
    raw = np.random.default_rng(1).integers(0, 256, (16, 300 * 48), np.uint8)
    cloud = raw.view(OUSTER)
    points = sample((16, 300, 3))
    cloud["x"], cloud["y"], cloud["z"] = np.moveaxis(points, -1, 0)
    cloud["t"] = np.arange(300) * 1_000_000
    before = raw.copy()
    choice = PATH.sample(cloud["t"], unit=1e-9, origin=TIMES[0])
    copied = choice.vertices(cloud)
    assert choice.vertices(cloud, out=cloud) is cloud

    expected = by_scipy(TIMES[0] + 1e-9 * cloud["t"].ravel(), points.reshape(-1, 3))
    assert_near(np.stack([cloud[name].ravel() for name in "xyz"], axis=-1), expected)
    assert_same(raw.reshape(-1, 48)[:, 12:], before.reshape(-1, 48)[:, 12:])
    assert_same(copied.view(np.uint8), raw)


def test_a_column_of_the_array_that_moves_can_hold_the_stamps():
    for order in "CF":
        cloud = np.array([[1, 2, 3, 0.5], [0.25, 0, 0, 1]], np.float32, order=order)
        SLIDE.sample(cloud[:, 3]).vertices(cloud, out=cloud)
        assert cloud.tolist() == [[5, 2, 3, 0.5], [8.25, 0, 0, 1]]
    planes = np.asfortranarray(np.full((600, 3), 0.5))
    SLIDE.sample(planes[:, 0]).points(planes, out=planes)
    assert (planes == [4.5, 0.5, 0.5]).all()


def test_a_pickle_gives_the_same_bits():
    screw = Trajectory.from_velocity([1, 2, 3], [0.1, 0.2, 0.3])
    for path in PATH, Trajectory(TIMES, POSES.astype("f4")), screw.then(MODEL).mounted(MODEL):
        assert pickle.loads(pickle.dumps(path)).at(0.5) == path.at(0.5)


def test_threads_change_no_bit():
    times, cloud = np.sort(any_times(400_000)), sample((400_000, 4))
    choice = PATH.sample(times)
    assert_same(choice.vertices(cloud), choice.vertices(cloud, threads=1))
    assert_same(choice.points(cloud[:, :3]), choice.vertices(cloud)[:, :3])


def test_a_palettes_choices_move_whole_vertices_too():
    palette = Palette([Transform.scale([-2, 1, 1]), MODEL])
    cloud = sample((40, 7))
    each = np.stack([it.vertices(cloud, normal=3) for it in (Transform.scale([-2, 1, 1]), MODEL)])
    assert_same(palette.instances().vertices(cloud, normal=3), each)
    indices = np.arange(40) % 2
    assert_same(palette.select(indices).vertices(cloud, normal=3), each[indices, np.arange(40)])
    runs = palette.runs([15, 25]).vertices(np.asfortranarray(cloud), normal=3)
    assert_same(runs, np.concatenate([each[0, :15], each[1, 15:]]))


def test_a_time_out_of_range_raises_unless_it_is_extrapolated():
    with pytest.raises(ValueError, match=r"vertex 1 has the time 1\.5, .* from 0\.0 to 1\.0"):
        SLIDE.sample([0.5, 1.5])
    with pytest.raises(ValueError, match=r"the time -1\.0 is outside"):
        SLIDE.at(-1)
    moved = SLIDE.sample([np.nan, 1.5], extrapolate=True).points(np.zeros((2, 3)))
    assert_same(moved, np.array([[np.nan] * 3, [12, 0, 0]]))
    assert SLIDE.sample([]).points([]).shape == (0, 3)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Trajectory([0, 2, 1], POSES[:3]), ValueError, "time 2 .* not later"),
        (lambda: Trajectory([0, 1], POSES[:2] * 1.01), ValueError, "pose 0 .* scales"),
        (lambda: Trajectory([0, 1], [np.eye(4), np.diag([1, 1, -1, 1])]), ValueError, "1 .* mirr"),
        (lambda: Trajectory([0, 1], POSES[:3]), ValueError, "2 poses, .* there are 3"),
        (lambda: Trajectory([[0, 1]], POSES[:2]), ValueError, r"shape \(J,\)"),
        (lambda: Trajectory([0, 1], np.eye(4)), ValueError, "poses must have shape"),
        (lambda: Trajectory(np.float32([1.7e9, 1.8e9]), POSES[:2]), ValueError, "float64"),
        (lambda: SLIDE.then(np.eye(4)), TypeError, r"Transform\(matrix\)"),
        (lambda: SLIDE.sample([0], unit=0), ValueError, "unit must be positive"),
        (lambda: SLIDE.sample(np.array([0], "m8[ns]")), TypeError, "astype.*counts in ns"),
        (lambda: SLIDE.sample([0, 1]).points(np.ones((3, 3))), ValueError, "match the stamps"),
        (lambda: SLIDE.sample([0, 1]).vertices(np.zeros(3, OUSTER)), ValueError, r"shape \(2,\)"),
    ],
)
def test_bad_input_says_what_is_wrong(call, error, words):
    with pytest.raises(error, match=words):
        call()
