"""Fisheyes, thin prisms, tilted sensors and panoramas, against OpenCV and plain NumPy."""

import pickle

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from affinery import Camera, InputWarning, Transform

K = np.array([[190.978, 0, 254.93], [0, 190.978, 256.90], [0, 0, 1]])
SIZE = (512, 512)
POSE = Transform.rotation([1, 2, 3], degrees=10).then(Transform.translation([0.3, 0.4, 0.5]))
RVEC, TVEC = cv2.Rodrigues(POSE.matrix[:3, :3])[0], POSE.matrix[:3, 3].copy()
FISHEYE = [0.0034824, 0.00071503, -0.0020532, 0.00020294]
PRISM = [-0.1, 0.02, 0.002, -0.001, 0.001, 0.05, -0.002, 0.004, 0.004, -0.001, -0.003, 0.0005]
TILT = [*PRISM, 0.03, -0.05]

CAMERAS = {
    "pinhole": Camera(K, SIZE, None, POSE),
    "rational": Camera(K, SIZE, PRISM[:8], POSE),
    "prism": Camera(K, SIZE, PRISM, POSE),
    "tilt": Camera(K, SIZE, TILT, POSE),
    "tilt alone": Camera(K, SIZE, [0] * 12 + [0.2, 0.1], POSE),
    "fisheye": Camera(K, SIZE, FISHEYE, POSE, model="fisheye"),
    "pinhole by distance": Camera(K, SIZE, None, POSE, depth="distance"),
    "tilt by distance": Camera(K, SIZE, TILT, POSE, depth="distance"),
    "fisheye by distance": Camera(K, SIZE, FISHEYE, POSE, model="fisheye", depth="distance"),
    "panorama": Camera.panorama((200, 100), world_to_camera=POSE),
    "range image": Camera.panorama((1024, 64), (-25, 3), POSE),
    "resized": Camera(K, SIZE, TILT, POSE).resized((100, 300)),
}
each_camera = pytest.mark.parametrize("camera", CAMERAS.values(), ids=CAMERAS)
each_precision = pytest.mark.parametrize(("dtype", "pixels"), [("f4", 2e-3), ("f8", 1e-9)])


def ahead(reach):
    points = np.random.default_rng(1).uniform([-reach, -reach, 1], [reach, reach, 2], (5000, 3))
    return POSE.inverse().points(points)


def all_around(count=20_000):
    return np.random.default_rng(2).normal(0, 5, (count, 3))


@each_precision
@pytest.mark.parametrize("terms", [PRISM, TILT, [0] * 12 + [0.2, 0.1]])
def test_a_prism_and_a_tilt_give_the_pixels_of_opencv(terms, dtype, pixels):
    points = ahead(1.2).astype(dtype)
    expected = cv2.projectPoints(points.astype(float), RVEC, TVEC, K, np.array(terms))[0][:, 0]
    assert_allclose(Camera(K, SIZE, terms, POSE).project(points)[:, :2], expected, 0, pixels)


@each_precision
def test_a_fisheye_gives_the_pixels_of_opencv(dtype, pixels):
    points, skewed = ahead(30).astype(dtype), K + np.array([[0, 2, 0], [0, 0, 0], [0, 0, 0]])
    expected, _ = cv2.fisheye.projectPoints(
        points.astype(float)[:, None], RVEC, TVEC, K, np.array(FISHEYE), alpha=2 / K[0, 0]
    )
    found = Camera(skewed, SIZE, FISHEYE, POSE, model="fisheye").project(points)
    assert_allclose(found[:, :2], expected[:, 0], 0, pixels)
    assert_allclose(found[:, 2], POSE.points(points)[:, 2])


def test_the_rays_are_those_of_opencv():
    pixels = np.random.default_rng(3).uniform([80, 80, 1], [430, 430, 1], (2000, 3))
    given = np.ascontiguousarray(pixels[:, None, :2])
    exact = (cv2.TERM_CRITERIA_COUNT, 200, 0)
    fisheye = cv2.fisheye.undistortPoints(given, K, np.array(FISHEYE))
    tilted = cv2.undistortPoints(given, K, np.array(TILT), criteria=exact)
    for camera, rays in [
        (Camera(K, SIZE, FISHEYE, model="fisheye"), fisheye),
        (Camera(K, SIZE, TILT), tilted),
    ]:
        assert_allclose(camera.unproject_pixels(pixels)[:, :2], rays[:, 0], 0, 1e-7)


@each_precision
def test_a_panorama_follows_its_definition(dtype, pixels):
    points = all_around().astype(dtype)
    x, y, z = points.astype(float).T
    u = (np.arctan2(x, z) / (2 * np.pi) + 0.5) * 2048 - 0.5
    v = (15 - np.degrees(np.arctan2(-y, np.hypot(x, z)))) / 40 * 64 - 0.5
    expected = np.column_stack([u, v, np.sqrt(x * x + y * y + z * z)])
    assert_allclose(Camera.panorama((2048, 64), (-25, 15)).project(points), expected, 0, pixels)


@each_camera
def test_no_point_is_folded_into_view(camera):
    """Two points with one pixel and one depth could not both come back."""
    points = all_around()
    pixels = camera.project(points)
    has_pixel = ~np.isnan(pixels[:, 0]) & (np.abs(pixels[:, :2]).max(axis=1) < 1e4)
    assert has_pixel.mean() > 0.25
    assert_allclose(camera.unproject_pixels(pixels[has_pixel]), points[has_pixel], 0, 1e-6)
    assert np.isnan(camera.unproject_pixels(pixels[np.isnan(pixels[:, 0])])).all()


@pytest.mark.parametrize("seed", range(40))
def test_no_random_lens_folds_a_point_into_view(seed):
    random = np.random.default_rng(seed)
    spread = np.array([0.2, 0.05, 0.02, 0.02, 0.01, 0, 0, 0, 0.05, 0.02, 0.05, 0.02, 0.2, 0.2])
    wide = [[1000, 0, 255.5], [0, 1000, 255.5], [0, 0, 1]]
    fisheye = random.normal(0, [0.1, 0.03, 0.01, 0.002])
    for camera in (
        Camera(wide, SIZE, random.normal(0, spread)),
        Camera(wide, SIZE, fisheye, model="fisheye", depth="distance"),
    ):
        points = all_around(5000)
        pixels = camera.project(points)
        # Further out, a tilted sensor squeezes all the rest of the world against its horizon.
        has_pixel = np.abs(pixels[:, :2]).max(axis=1) < 1500
        assert has_pixel.sum() > 200
        assert_allclose(camera.unproject_pixels(pixels[has_pixel]), points[has_pixel], 0, 1e-4)


def test_a_fisheye_stops_where_it_turns_back():
    # θ - θ³/12 grows up to θ = 2, where it is 4/3.
    matrix = [[100, 0, 99.5], [0, 100, 99.5], [0, 0, 1]]
    camera = Camera(matrix, (200, 200), [-1 / 12, 0, 0, 0], model="fisheye", depth="distance")
    pixels = camera.project([[np.sin(it), 0, np.cos(it)] for it in (1.999, 2.001, 3.1)])
    assert_allclose(pixels[:, 0], [99.5 + 400 / 3, np.nan, np.nan], atol=1e-3)
    rays = camera.unproject_pixels([[99.5 + 133.3, 99.5, 1], [99.5 + 133.4, 99.5, 1]])
    assert np.isnan(rays).all(axis=1).tolist() == [False, True]
    with pytest.warns(InputWarning, match="those of a fisheye"):
        Camera(matrix, (200, 200), [-1, 0, 0, 0], model="fisheye")


@each_camera
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_visible_and_the_depth_image_follow_from_project(camera, dtype):
    points, (width, height) = np.tile(all_around().astype(dtype), (2, 1)), camera.size
    u, v, depth = camera.project(points).astype(float).T
    seen = np.flatnonzero((u >= -0.5) & (u < width - 0.5) & (v >= -0.5) & (v < height - 0.5))
    pixels, indices = camera.visible(points)
    assert_array_equal(indices, seen)
    assert_array_equal(pixels, np.column_stack([u, v, depth])[seen])

    depths, owners = np.full((height, width), np.nan, dtype), np.full((height, width), -1)
    for at in seen[np.lexsort((seen, depth[seen]))][::-1]:
        place = int(np.floor(v[at] + 0.5)), int(np.floor(u[at] + 0.5))
        depths[place], owners[place] = depth[at], at
    found = camera.depth_image(points, return_indices=True)
    assert_array_equal(found[0], depths, strict=True)
    assert_array_equal(found[1], owners)
    assert_array_equal(camera.depth_image(points), depths)


@each_camera
def test_a_depth_image_comes_back_from_its_points(camera):
    depths = np.random.default_rng(4).uniform(1, 9, camera.size[::-1])
    depths[3, 4] = 0
    points = camera.unproject(depths)
    has_ray = ~np.isnan(points[..., 0])
    assert has_ray.mean() > 0.7
    assert not has_ray[3, 4]
    assert_allclose(camera.depth_image(points), np.where(has_ray, depths, np.nan), 1e-9)

    v, u = np.indices(depths.shape)
    assert_allclose(camera.unproject_pixels(np.dstack([u, v, depths])), points, 1e-6, 1e-9)
    single = camera.unproject(depths.astype(np.float32))
    assert_allclose(single, points, 1e-4, 1e-4)


@each_camera
def test_a_pickle_gives_the_same_bits(camera):
    points = all_around(100)
    for it in camera, camera.with_world_to_camera(POSE @ POSE):
        assert_array_equal(pickle.loads(pickle.dumps(it)).project(points), it.project(points))


def test_the_known_answers():
    assert_allclose(
        Camera(K, SIZE, FISHEYE, model="fisheye").project([1, 0, 1]), [405.22, 256.90, 1], 0, 0.005
    )
    even = [[100, 0, 256], [0, 100, 256], [0, 0, 1]]
    behind = Camera(even, SIZE, model="fisheye", depth="distance").project([1, 0, -1])
    assert_allclose(behind, [491.6194, 256, 1.4142], 0, 5e-5)
    assert np.isnan(Camera(even, SIZE, model="fisheye").project([1, 0, -1])[:2]).all()
    pixels, indices = Camera.panorama((360, 180)).visible(np.float32([[0, 0, -1], [0, 0, 0]]))
    assert pixels.tolist() == [[-0.5, 89.5, 1]]
    assert indices.tolist() == [0]


def test_a_resized_camera_agrees_with_opencvs_resize():
    camera, points = Camera(K, SIZE, TILT), POSE.points(ahead(0.5))
    columns = cv2.resize(np.tile(np.arange(512.0), (512, 1)), (128, 256))[0]
    u, _, _ = camera.resized((128, 256)).project(points).T
    assert_allclose(np.interp(u, np.arange(128), columns), camera.project(points)[:, 0], 0, 1e-9)


def test_a_depth_image_fills_any_buffer_and_takes_any_points():
    camera, points = CAMERAS["panorama"], all_around().astype(np.float32)
    depths, indices = camera.depth_image(points, True)
    for out in np.zeros((100, 200), "f4"), np.zeros((200, 100)).T, np.zeros((100, 200), ">f4"):
        assert camera.depth_image(points, out=out) is out
        assert_array_equal(out, depths)
    pair = np.zeros((100, 200), "f4"), np.zeros((100, 200), np.intp)
    assert camera.depth_image(points, True, out=pair)[1] is pair[1]
    assert_array_equal(pair[1], indices)
    assert_array_equal(camera.depth_image(points[::-1].astype(">f4")), depths)
    assert_array_equal(camera.depth_image(points.view([(it, "f4") for it in "xyz"])), depths)
    assert_array_equal(camera.depth_image(points, out=points.reshape(3, 100, 200)[1]), depths)
    nothing = camera.depth_image(np.empty((0, 3)), True)
    assert np.isnan(nothing[0]).all()
    assert (nothing[1] == -1).all()


def test_a_depth_image_is_the_same_on_any_number_of_threads():
    points = np.tile(all_around(100_000).astype(np.float32), (8, 1))
    alone, shared = (CAMERAS["panorama"].depth_image(points, True, threads=it) for it in (1, 4))
    assert_array_equal(alone, shared)
    assert alone[1].max() < 100_000


def test_unprojected_pixels_take_dtype_and_out():
    camera = CAMERAS["fisheye"]
    pixels = camera.project(ahead(1)).astype(np.float32).reshape(50, 100, 3)
    exact = camera.unproject_pixels(pixels, dtype=np.float64)
    assert_array_equal(exact, camera.unproject_pixels(pixels.astype(float)))
    for out in np.empty((3, 100, 50), "f4").T, pixels:
        assert camera.unproject_pixels(pixels, out=out) is out
        assert_array_equal(out, exact.astype(np.float32))
    on_map = camera.with_world_to_camera(Transform.translation([-5e6, 0, 0]))
    with pytest.warns(InputWarning, match="float64"):
        on_map.unproject_pixels(np.float32([[250, 250, 2], [250, 250, 3]]))


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("four coefficients", lambda: Camera(K, SIZE, PRISM[:5], model="fisheye")),
        ('"fisheye" or "pinhole"', lambda: Camera(K, SIZE, model="equidistant")),
        ('"z" or "distance"', lambda: Camera(K, SIZE, depth="range")),
        ("in radians", lambda: Camera(K, SIZE, [*PRISM, 5, 0])),
        ("12 or 14", lambda: Camera(K, SIZE, TILT[:13])),
        ("lowest and then the highest", lambda: Camera.panorama(SIZE, (15, -25))),
        ("add the depths", lambda: Camera(K, SIZE).unproject_pixels([[1, 2]])),
        ("shape", lambda: CAMERAS["panorama"].depth_image([1, 2, 3], out=np.empty((200, 100)))),
    ],
)
def test_a_mistake_is_named(words, call):
    with pytest.raises(ValueError, match=words):
        call()
