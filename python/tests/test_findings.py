"""A number that cannot be meant gets a warning, and following its advice gives the right result."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from affinery import Camera, InputWarning, Palette, Trajectory, Transform, transform_file

K = np.array([[500, 0, 319.5], [0, 500, 239.5], [0, 0, 1]])
SIZE = (640, 480)
ORIGINS = np.zeros((2, 3))
MAP = Transform.translation([500_000, 5_400_000.2, 0])
TURN = Transform.rotation_z(degrees=90)
CAR = Trajectory.from_velocity([20, 0, 0], [0, 0, 0])
STEP = [Transform.IDENTITY, Transform.translation([2.5, 0, 0])]
SWEEP = Trajectory([1.7e9, 1.7e9 + 0.125], STEP)
FAR_JOINTS = Palette([Transform.translation([3000, 0, 0])] * 2)
DEPTHS = np.full(SIZE[::-1], 2000, np.uint16)
POINT = [0.4, 0.2, 2]
PIXEL = [419.5, 289.5, 2]


def drive(start):
    return Trajectory([start, start + 3600], [STEP[0], Transform.translation([3600, 0, 0])])


def normalised(weights):
    return np.divide(weights, np.sum(weights, axis=-1, keepdims=True))


# The kind, words of the message, the mistake, the call that follows the advice, and its result.
CASES = [
    (
        "StampUnit",
        "`unit` is missing",
        lambda: CAR.sample(np.uint32([0, 50_000_000])),
        lambda: CAR.sample(np.uint32([0, 50_000_000]), unit=1e-9).points(ORIGINS)[1],
        [1, 0, 0],
    ),
    (
        "StampOrigin",
        "minus the start",
        lambda: CAR.sample([345_600, 345_600.5]),
        lambda: CAR.sample([345_600, 345_600.5], origin=-345_600).points(ORIGINS)[1],
        [10, 0, 0],
    ),
    (
        "StampOrigin",
        "`origin` is missing",
        lambda: SWEEP.sample([0, 0.1], extrapolate=True),
        lambda: SWEEP.sample([0, 0.1], origin=1.7e9, extrapolate=True).points(ORIGINS)[1],
        [2, 0, 0],
    ),
    *(
        (
            "CoarseTimes",
            f"float32.* steps of {step} ",
            lambda start=start: drive(start).sample(np.float32([start + 500, start + 3000.5])),
            lambda start=start: drive(start).sample([start, start + 3000.5]).points(ORIGINS)[1],
            [3000.5, 0, 0],
        )
        for start, step in [(3.2e8, 32), (1.7e9, 128)]
    ),
    (
        "CoarseTimes",
        "subtract the start",
        lambda: Trajectory(np.float32([3.2e8, 3.2e8 + 100]), STEP),
        lambda: Trajectory(np.float32([0, 100]), STEP).at(40).points([0, 0, 0]),
        [1, 0, 0],
    ),
    (
        "CoarseTimes",
        "steps of 32 ",
        lambda: drive(3.2e8).at(np.float32(3.2e8 + 100)),
        lambda: drive(3.2e8).at(3.2e8 + 100).points([0, 0, 0]),
        [100, 0, 0],
    ),
    (
        "CoarseResults",
        "float64",
        lambda: MAP.bounds(np.float32([[1, 2, 3]])),
        lambda: MAP.bounds(np.float64([[1, 2, 3]]))[0],
        [500_001, 5_400_002.2, 3],
    ),
    (
        "WeightSum",
        "0.98.* divide",
        lambda: FAR_JOINTS.skin([[0, 1]], [[0.5, 0.48]]).points([[1, 0, 0]]),
        lambda: FAR_JOINTS.skin([[0, 1]], normalised([[0.5, 0.48]])).points([[1, 0, 0]])[0],
        [3001, 0, 0],
    ),
    (
        "WeightSum",
        "255.* uint8",
        lambda: FAR_JOINTS.skin_dense([[128, 127]]).vertices([[1, 0, 0]]),
        lambda: FAR_JOINTS.skin_dense(np.uint8([[128, 127]])).vertices([[1, 0, 0]])[0],
        [3001, 0, 0],
    ),
    (
        "Intrinsics",
        "another resolution",
        lambda: Camera(K, (160, 120)),
        lambda: Camera(K * [[160 / 640], [120 / 480], [1]], (160, 120)).project(POINT),
        np.divide(PIXEL, [4, 4, 1]),
    ),
    (
        "Intrinsics",
        "normalised",
        lambda: Camera(K / [[640], [480], [1]], SIZE),
        lambda: Camera(K / [[640], [480], [1]] * [[640], [480], [1]], SIZE).project(POINT),
        PIXEL,
    ),
    (
        "Distortion",
        "rectified",
        lambda: Camera(K @ np.eye(3, 4), SIZE, [-0.2, 0.05, 0, 0]),
        lambda: Camera(K @ np.eye(3, 4), SIZE, np.zeros(5)).project(POINT),
        PIXEL,
    ),
    *(
        (
            "DepthScale",
            "Open3D divides; give 0.001 ",
            lambda kind=kind: Camera(K, SIZE).unproject(DEPTHS.astype(kind), scale=1000),
            lambda kind=kind: Camera(K, SIZE).unproject(DEPTHS.astype(kind), scale=0.001)[0, 0],
            [-1.278, -0.958, 2],
        )
        for kind in ["u2", "i4", "f4"]
    ),
    (
        "DepthScale",
        "16 bits",
        lambda: Camera(K, SIZE).unproject(np.uint8(DEPTHS >> 8)),
        lambda: Camera(K, SIZE).unproject(DEPTHS)[0, 0],
        [-1.278, -0.958, 2],
    ),
]


@pytest.mark.parametrize(("kind", "words", "mistake", "advised", "expected"), CASES)
def test_a_mistake_is_named_and_its_advice_works(kind, words, mistake, advised, expected):
    with pytest.warns(InputWarning, match=words) as caught:
        mistake()
    assert [(it.message.kind, it.filename) for it in caught] == [(kind, __file__)]
    np.testing.assert_allclose(advised(), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "mover",
    [MAP, Palette([MAP] * 2), Palette([MAP]).select([0, 0]), SWEEP.then(MAP).sample([1.7e9] * 2)],
    ids=["one matrix", "a batch", "indices", "stamps"],
)
def test_float32_points_on_a_map_ask_for_float64(mover):
    cloud = np.float32([[1, 2, 3, 7]] * 2)
    names = [(name, "f4") for name in "xyzi"]
    for call in [
        lambda: mover.points(cloud[:, :3]),
        lambda: mover.points(cloud[:, :3].astype(float), dtype=np.float32),
        lambda: mover.columns(*cloud.T[:3]),
        lambda: mover.vertices(
            cloud.view(names)[:, 0].astype([(it, "f8") for it in "xyzi"]), dtype="f4"
        ),
        lambda: mover.vertices(cloud),
        lambda: mover.vertices(np.asfortranarray(cloud)),
        lambda: mover.vertices(cloud.view(names)[:, 0]),
        lambda: mover.vertices(cloud.view(names)[:, 0].astype([("x", "f8"), *names[1:]])),
        lambda: mover.vertices(pd.DataFrame(cloud, columns=[*"xyzi"]).astype({"x": "int16"})),
    ]:
        with pytest.warns(InputWarning, match=r"steps .* are 0\.5.* dtype=np\.float64") as caught:
            call()
        assert len(caught) == 1
    moved = mover.points(cloud[:, :3], dtype=np.float64)
    np.testing.assert_allclose(moved, [[500_001, 5_400_002.2, 3]] * 2, rtol=0, atol=1e-8)
    assert mover.normals(cloud[:, :3]).dtype == np.float32

    # A warning that is an error comes before anything is written.
    with pytest.raises(InputWarning):
        mover.vertices(cloud, out=cloud)
    assert cloud.tolist() == [[1, 2, 3, 7]] * 2


def test_a_list_of_intrinsics_and_distortion_is_named():
    waymo = [2000, 2000, 960, 640, 0.04, -0.3, 0.001, 0, 0]
    for given in waymo, np.reshape(waymo, (3, 3)), waymo[:8], waymo[:4], [*waymo, 0, 0, 0]:
        with pytest.raises(ValueError, match=r"\[\[fx, 0, cx\].* distortion") as caught:
            Camera(given, (1920, 1280))
        assert "reshape" not in str(caught.value)
    camera = Camera([[2000, 0, 960], [0, 2000, 640], [0, 0, 1]], (1920, 1280), waymo[4:])
    assert camera.project([0, 0, 1]).tolist() == [960, 640, 1]


POSES = {"x": [1.0], "y": [2.0], "z": [3.0], "qx": [0.0], "qy": [0.0], "qz": [0.0], "qw": [1.0]}


@pytest.mark.parametrize(
    "table",
    [pd.DataFrame(POSES), pl.DataFrame(POSES), pa.table(POSES), pd.DataFrame(POSES).to_records()],
    ids=["pandas", "Polars", "Arrow", "NumPy"],
)
def test_quaternion_columns_get_the_warning_of_a_file(table, tmp_path):
    pd.DataFrame(POSES).to_csv(path := tmp_path / "poses.csv", index=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        (of_file,) = transform_file(path, path, TURN).warnings
    for call in [
        TURN.vertices,
        Palette([TURN]).select([0]).vertices,
        lambda it: TURN.crop(it, [-9] * 3, [9] * 3),
    ]:
        with pytest.warns(InputWarning, match="quaternion") as caught:
            call(table)
        assert [f"{path}: {it.message}" for it in caught] == [str(of_file)]
    assert Transform.translation([1, 0, 0]).vertices(table)["x"][0] in (2, pa.scalar(2.0))


@pytest.mark.parametrize("field", [("f4", 4), [(name, "f4") for name in "xyzw"]])
def test_a_quaternion_in_one_field_is_warned_of(field):
    with pytest.warns(InputWarning, match="quaternion"):
        TURN.vertices(np.zeros(1, [("position", "f4", 3), ("orientation", field)]))


def test_a_name_from_a_file_reaches_the_terminal_as_text():
    table = pd.DataFrame({"x\x1b": ["one"], "y": [2.0], "z": [3.0]})
    with pytest.raises(TypeError, match=r"the column x\\x1b must"):
        TURN.vertices(table)
