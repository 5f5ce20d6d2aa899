"""Cameras against OpenCV."""

import pickle

import cv2
import numpy as np
import pytest
from support import FLOATS, assert_same, sample

from affinery import Camera, Palette, Transform

K = np.array([[500, 0, 320], [0, 510, 240], [0, 0, 1.0]])
SIZE = (640, 480)
RATIONAL = np.array([-0.28, 0.07, 0.002, -0.001, 0.01, 0.05, -0.02, 0.004])
RVEC, TVEC = np.array([0.2, -0.3, 0.1]), np.array([0.5, -0.2, 1.5])
EXTRINSICS = np.column_stack([cv2.Rodrigues(RVEC)[0], TVEC])
LENSES = [None, RATIONAL[:4], RATIONAL[:5], RATIONAL]
PLAIN = Camera(K, SIZE)


def in_view(count):
    """Return points in the world within about 45 degrees of the axis, and their depths."""
    local = np.random.default_rng(3).uniform([-0.7, -0.7, 0.5], [0.7, 0.7, 30], (count, 3))
    local[:, :2] *= local[:, 2:]
    return (local - TVEC) @ EXTRINSICS[:, :3], local[:, 2]


@pytest.mark.parametrize("distortion", LENSES)
@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 2e-3), (np.float64, 1e-10)])
def test_pixels_are_those_of_opencv(distortion, dtype, tolerance):
    points, depths = in_view(3000)
    pixels = cv2.projectPoints(points, RVEC, TVEC, K, distortion)[0][:, 0]
    for camera in [
        Camera(K, SIZE, distortion, EXTRINSICS),
        Camera(3 * K @ EXTRINSICS, size=SIZE, distortion=distortion),
    ]:
        found = camera.project(points.astype(dtype))
        assert found.dtype == dtype
        np.testing.assert_allclose(found, np.column_stack([pixels, depths]), rtol=0, atol=tolerance)


def test_no_pixel_for_the_points_that_opencv_folds_into_the_image():
    points, barrel = np.array([[1.8, 0, 1], [1, 0.5, -10]]), np.array([-0.3, 0, 0, 0])
    theirs = cv2.projectPoints(points, np.zeros(3), np.zeros(3), K, barrel)[0][:, 0]
    assert ((theirs > 0) & (theirs < SIZE)).all()
    camera = Camera(K, SIZE, barrel[None])
    assert np.isnan(camera.project(points)[:, :2]).all()
    assert [part.shape for part in camera.visible(points)] == [(0, 3), (0,)]


@pytest.mark.parametrize("distortion", [None, RATIONAL])
@pytest.mark.parametrize("dtype", FLOATS)
def test_visible_is_project_with_a_mask(distortion, dtype):
    camera, cloud = Camera(K, SIZE, distortion, EXTRINSICS), sample((400_000, 4), dtype)
    pixels = camera.project(cloud[:, :3])
    mask = ((pixels[:, :2] >= -0.5) & (pixels[:, :2] < np.subtract(SIZE, 0.5))).all(axis=1)
    assert 0.05 < mask.mean() < 0.5
    packed = cloud[:, :3].copy()
    swapped = packed.astype(packed.dtype.newbyteorder())
    for points in cloud[:, :3], packed.reshape(100, -1, 3), np.asfortranarray(packed), swapped:
        kept, indices = camera.visible(points)
        assert_same(indices, np.flatnonzero(mask))
        assert_same(kept, pixels[mask])
    assert [part.shape for part in camera.visible([])] == [(0, 3), (0,)]


def test_a_fit_that_turns_back_near_the_axis_is_warned_of():
    fitted = [-287.292582, 20589.232367, 7e-4, -7e-4, 6669.396619, -287.111125, 20533.807, 10886.67]
    # Its poles cancel against its zeros. With the denominator in reverse order, they do not.
    assert Camera(K, SIZE, fitted).coverage() == 1
    fitted[5:] = fitted[:4:-1]
    with pytest.warns(UserWarning, match=r"only \d% .* CALIB_RATIONAL_MODEL"):
        assert Camera(K, SIZE, fitted).coverage() < 0.05


def test_structured_records_give_their_positions():
    cloud = np.array([(7, 1, 0, 10)], [("ring", "u2"), ("x", "f4"), ("y", "f4"), ("z", "f4")])
    assert PLAIN.project(cloud).tolist() == PLAIN.visible(cloud)[0].tolist() == [[370, 240, 10]]


def test_a_pickle_gives_the_same_bits():
    camera = Camera(K @ EXTRINSICS, SIZE, RATIONAL).with_world_to_camera(EXTRINSICS)
    points = in_view(100)[0]
    assert_same(pickle.loads(pickle.dumps(camera)).project(points), camera.project(points))


def depth_image():
    return np.random.default_rng(2).integers(400, 9000, SIZE[::-1], np.uint16)


def test_a_depth_image_gives_the_points_of_opencv():
    depth = depth_image()
    depth[5, 7] = 0
    expected = cv2.depthTo3d(depth, K)[..., :3]
    metres = np.where(depth, depth / 1000, np.nan)
    for image, scale, dtype in [
        (depth, None, np.float32),
        (depth.astype(">u2")[..., None], 0.001, np.float32),
        (depth.astype(np.int32), None, np.float32),
        (np.asfortranarray(metres, np.float32), None, np.float32),
        (metres * 4, 0.25, np.float64),
    ]:
        points = PLAIN.unproject(image, scale=scale)
        assert points.dtype == dtype
        np.testing.assert_allclose(points, expected, rtol=0, atol=1e-5)


@pytest.mark.parametrize("distortion", LENSES)
def test_opencv_projects_the_points_of_a_depth_image_back_to_its_pixels(distortion):
    camera = Camera(K, SIZE, distortion).with_world_to_camera(Transform(EXTRINSICS))
    points = camera.unproject(depth_image())[::7, ::7].reshape(-1, 3)
    pixels = cv2.projectPoints(points.astype(np.float64), RVEC, TVEC, K, distortion)[0][:, 0]
    expected = np.mgrid[:480:7, :640:7].reshape(2, -1)[::-1].T
    np.testing.assert_allclose(pixels, expected, rtol=0, atol=0.01)


def test_out_may_have_any_order_or_hold_the_depths():
    metres = depth_image() / np.float32(1000)
    expected = PLAIN.unproject(metres)
    for out in np.empty((480, 640, 3), "f4", "F"), np.empty((480, 640, 4), "f4")[..., :3]:
        assert PLAIN.unproject(metres, out=out) is out
        assert_same(out, expected)
    out = np.empty_like(expected)
    within = out.reshape(3, 480, 640)[1]
    within[...] = metres
    assert_same(PLAIN.unproject(within, out=out), expected)


def test_a_camera_on_a_map_asks_for_float64():
    camera = PLAIN.with_world_to_camera(Transform.translation([-500_000, -5_400_000.2, 0]))
    depth = np.full((480, 640), 2000, np.uint16)
    for far in camera, Camera(K @ np.column_stack([np.eye(3), [0, 5.4e6, 0]]), SIZE):
        with pytest.warns(UserWarning, match="dtype=np.float64"):
            far.unproject(depth)
    point = camera.unproject(depth, dtype=np.float64)[291, 370]
    np.testing.assert_allclose(point, [500_000.2, 5_400_000.4, 2], rtol=0, atol=1e-8)
    assert PLAIN.project([0, 0, 1]).tolist() == [320, 240, 1]


@pytest.mark.parametrize(
    "call",
    [
        Transform,
        Transform.from_rows_3x4,
        lambda matrix: Transform.from_cols_array_3x4(matrix.T.ravel()),
        lambda matrix: Palette([matrix]),
    ],
)
def test_a_projection_that_is_given_as_a_pose_is_warned_of(call):
    for projection in K @ EXTRINSICS, 0.01 * K @ np.eye(3, 4):
        with pytest.warns(UserWarning, match=r"length of 500 .* \(320, 240\).* Camera") as caught:
            call(projection)
        assert caught[0].filename == __file__
    # Warnings are errors here, so these show that there is none.
    for pose in (
        EXTRINSICS,
        1000 * EXTRINSICS,
        np.diag([500, 500, 1]) @ EXTRINSICS,
        np.zeros((3, 4)),
    ):
        call(pose)
    Transform(np.vstack([K @ EXTRINSICS, [0, 0, 0, 1]]))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Camera(K.T, SIZE), ValueError, "transpose it"),
        (lambda: Camera((K @ EXTRINSICS).T, SIZE), ValueError, r"matrix\.T"),
        (lambda: Camera(np.eye(4), SIZE), ValueError, r"matrix\[:3\]"),
        (lambda: Camera(K * [0, 1, 1], SIZE), ValueError, "singular"),
        (lambda: Camera(-K @ EXTRINSICS, SIZE), ValueError, "negate it"),
        (lambda: Camera(K, (480, 640, 3)), ValueError, r"\(width, height\)"),
        (lambda: Camera(K, (640.5, 480)), ValueError, "whole"),
        (lambda: Camera(K, SIZE, [0.1, 0.2]), ValueError, "4, 5 or 8"),
        (lambda: Camera(K, SIZE, EXTRINSICS), ValueError, "world_to_camera="),
        (lambda: Camera(K, SIZE, None, np.zeros((3, 4))), ValueError, "singular"),
        (lambda: PLAIN.project(np.ones((5, 4))), ValueError, r"points\[\.\.\., :3\]$"),
        (lambda: PLAIN.unproject(np.ones(SIZE)), ValueError, r"\(480, 640\).*\(width, height\)"),
        (lambda: PLAIN.unproject(np.ones((240, 320))), ValueError, r"not \(240, 320\)$"),
        (lambda: PLAIN.unproject(depth_image(), scale=0), ValueError, "positive"),
        (lambda: PLAIN.unproject(depth_image(), dtype=int), TypeError, "dtype must be"),
    ],
)
def test_bad_input_says_what_is_wrong(call, error, words):
    with pytest.raises(error, match=words):
        call()
