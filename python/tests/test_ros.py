"""PointCloud2 and CameraInfo, as plain objects with the fields of ROS 1 and of ROS 2."""

import array
import pickle
import struct
from types import SimpleNamespace as Message

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import affinery
from affinery import Camera, Trajectory, Transform

# The name, the offset, the datatype, the count and the code of `struct`.
FIELDS = [
    ("x", 0, 7, 1, "f"),
    ("y", 4, 7, 1, "f"),
    ("z", 8, 7, 0, "f"),
    ("i8", 13, 1, 1, "b"),
    ("u8", 14, 2, 1, "B"),
    ("i16", 15, 3, 1, "h"),
    ("ring", 17, 4, 1, "H"),
    ("i32", 19, 5, 1, "i"),
    ("t", 23, 6, 1, "I"),
    ("pair", 27, 8, 2, "d"),
    ("i64", 43, 9, 1, "q"),
    ("u64", 51, 10, 1, "Q"),
]


def cloud(order="<", padding=0, container=bytearray):
    """Two rows of three points, in which every number of point i is i."""
    row_step, data = 3 * 64 + padding, bytearray(b"\xab" * 2 * (3 * 64 + padding))
    for point in range(6):
        for _, offset, _, count, code in FIELDS:
            start, numbers = point // 3 * row_step + point % 3 * 64, [point] * max(count, 1)
            struct.pack_into(order + code * len(numbers), data, start + offset, *numbers)
    described = [*FIELDS, ("_", 12, 2, 1, ""), ("_", 59, 2, 5, "")]
    fields = [Message(name=a, offset=b, datatype=c, count=d) for a, b, c, d, _ in described]
    shape = {"height": 2, "width": 3, "point_step": 64, "row_step": row_step}
    return Message(fields=fields, is_bigendian=order == ">", data=container(data), **shape)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("padding", [0, 5])
@pytest.mark.parametrize("container", [bytes, bytearray, lambda it: array.array("B", it), list])
def test_every_field_is_read(order, padding, container):
    message = cloud(order, padding, container)
    records = affinery.ros.records(message)
    assert records.dtype.names == tuple(it[0] for it in FIELDS)
    assert records.itemsize == 64
    assert records.flags.writeable == (container not in (bytes, list))
    for name, _, _, count, code in FIELDS:
        assert records[name].dtype == np.dtype(order + code)
        assert_array_equal(records[name].ravel(), np.arange(6).repeat(max(count, 1)))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("padding", [0, 5])
def test_a_message_moves_in_place_and_its_other_bytes_stay(order, padding):
    message, expected = cloud(order, padding), cloud(order, padding).data
    records = affinery.ros.records(message)
    sweep = Trajectory.from_velocity([0, 0, 2], [0, 0, 0]).sample(records["t"])
    kept, indices = sweep.crop(records, distance=(1, 6))
    assert indices.tolist() == kept["ring"].tolist() == [1, 2, 3]
    assert kept["z"].tolist() == [3, 6, 9]

    sweep.vertices(records, out=records)
    for point in range(6):
        start = point // 3 * message.row_step + point % 3 * 64
        struct.pack_into(order + "f", expected, start + 8, 3 * point)
    assert message.data == expected


def test_what_drivers_leave_out_is_not_missed():
    message = cloud(padding=5)
    del message.data[-5:]
    assert affinery.ros.records(message)["x"][1, 2] == 5
    message.height, message.row_step = 1, 0
    assert affinery.ros.records(message).shape == (1, 3)
    message.width, message.data = 0, b""
    assert Transform.IDENTITY.vertices(affinery.ros.records(message)).shape == (1, 0)


@pytest.mark.parametrize(
    ("words", "damage"),
    [
        ("383 bytes", lambda it: it.data.pop()),
        ("row_step is only 191", lambda it: setattr(it, "row_step", 191)),
        ("need", lambda it: setattr(it, "height", 2**32 - 1)),
        ("'pair' takes bytes 27 to 66", lambda it: setattr(it.fields[9], "count", 5)),
        ("'x' takes bytes 61 to 64", lambda it: setattr(it.fields[0], "offset", 61)),
        ("unknown datatype 0", lambda it: setattr(it.fields[0], "datatype", 0)),
        ("two fields named 'y'", lambda it: setattr(it.fields[0], "name", "y")),
    ],
)
def test_a_message_that_contradicts_itself_is_refused(words, damage):
    damage(message := cloud())
    with pytest.raises(ValueError, match=words):
        affinery.ros.records(message)


K = np.array([[500, 0, 322.0], [0, 510, 238], [0, 0, 1]])
P = np.array([[480, 0, 318.0, -48], [0, 480, 241, 0], [0, 0, 1, 0]])
POINTS = np.random.default_rng(1).uniform([-1, -1, 2], [1, 1, 4], (100, 3))


def info(model, d, is_ros_1=False, region=(0, 0, 0, 0), binning=(0, 0)):
    matrices = {"d": d, "k": K.ravel(), "r": np.eye(3).ravel(), "p": P.ravel()}
    if is_ros_1:
        matrices = {name.upper(): tuple(numbers) for name, numbers in matrices.items()}
    roi = Message(**dict(zip(["x_offset", "y_offset", "width", "height"], region, strict=True)))
    bins = {"binning_x": binning[0], "binning_y": binning[1]}
    return Message(width=640, height=480, distortion_model=model, roi=roi, **bins, **matrices)


@pytest.mark.parametrize("is_ros_1", [False, True])
@pytest.mark.parametrize(
    ("model", "d"),
    [
        ("", []),
        ("plumb_bob", [-0.2, 0.05, 0.001, -0.002, 0.01]),
        ("rational_polynomial", [-0.2, 0.05, 0.001, -0.002, 0.01, 0.1, 0.01, 0.002]),
        ("equidistant", [-0.02, 0.005, 0.001, -0.002]),
        ("equidistant", [-0.02, 0.005, 0.001, -0.002, 0]),
    ],
)
def test_a_camera_info_gives_the_pixels_of_opencv(model, d, is_ros_1):
    project, terms = (cv2.fisheye, d[:4]) if model == "equidistant" else (cv2, d or [0.0] * 4)
    raw = project.projectPoints(POINTS[:, None], np.zeros(3), np.zeros(3), K, np.array(terms))[0]
    rectified = np.c_[POINTS, np.ones(100)] @ P.T
    for is_rectified, whole in (False, raw[:, 0]), (True, rectified[:, :2] / rectified[:, 2:]):
        camera = Camera.from_camera_info(info(model, d, is_ros_1), is_rectified)
        assert camera.size == (640, 480)
        assert_allclose(camera.project(POINTS)[:, :2], whole, 0, 1e-9)

        # Binned pixel (0, 0) is the mean of columns 100 to 101 and of rows 50 to 53.
        part = info(model, d, is_ros_1, (100, 50, 401, 303), (2, 4))
        camera = pickle.loads(pickle.dumps(Camera.from_camera_info(part, is_rectified)))
        assert camera.size == (200, 75)
        assert_allclose(camera.project(POINTS)[:, :2], (whole - [100.5, 51.5]) / [2, 4], 0, 1e-9)


def test_a_camera_info_that_cannot_be_used_is_refused():
    with pytest.raises(ValueError, match=r"`fov\\u\{1b\}` is not supported"):
        Camera.from_camera_info(info("fov\x1b", [0.9]))
    assert Camera.from_camera_info(info("fov", [0.9]), rectified=True).size == (640, 480)
    with pytest.raises(ValueError, match="region of interest"):
        Camera.from_camera_info(info("", [], region=(600, 0, 100, 100)))
    with pytest.raises(ValueError, match="not calibrated"):
        Camera.from_camera_info(Message(**{**vars(info("", [])), "k": [0] * 9}))
    with pytest.raises(TypeError, match="must be a CameraInfo"):
        Camera.from_camera_info(cloud())
