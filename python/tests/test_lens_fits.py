"""Lenses of eight coefficients as OpenCV fits them, most with a pole beside a zero."""

import cv2
import numpy as np

from affinery import Camera

NO_POSE = np.zeros(3), np.zeros(3)
SIZE = (160, 120)
BOARD = np.float32(np.insert(np.mgrid[:9, :6].T.reshape(-1, 2) / 10 - [0.4, 0.25], 2, 0, axis=1))


def calibrated(seed):
    """Return the true lens, of five coefficients, and its fit from noisy pictures of a board."""
    random = np.random.default_rng(seed)
    focal = random.uniform(90, 200)
    matrix = np.array([[focal, 0, 80], [0, focal, 60], [0, 0, 1]])
    lens = np.array([random.uniform(-0.3, 0.1), random.uniform(0.03, 0.1), 7e-4, -5e-4, 0.01])
    views = []
    while len(views) < 12:
        depth = random.uniform(0.8, 2) * focal / 125
        place = np.array([*random.uniform([-75, -55], [75, 55]) / focal, 1]) * depth
        corners = cv2.projectPoints(BOARD, random.normal(0, 0.35, 3), place, matrix, lens)[0][:, 0]
        if ((corners > 0) & (corners < SIZE)).all():
            views.append(np.float32(corners + random.normal(0, 0.02, corners.shape)))
    flags = cv2.CALIB_RATIONAL_MODEL
    fit = cv2.calibrateCamera([BOARD] * 12, views, SIZE, None, None, flags=flags)
    return (matrix, lens), (fit[1], fit[2].ravel())


def test_fitted_lenses_give_the_pixels_and_rays_of_opencv_nearly_everywhere():
    pixels, with_poles = np.mgrid[: SIZE[1], : SIZE[0]].reshape(2, -1)[::-1].T.astype(float), 0
    missing, astray = [], []
    for seed in range(32):
        truth, fit = calibrated(seed)
        camera = Camera(fit[0], SIZE, fit[1])
        points = np.insert(cv2.undistortPoints(pixels[:, None], *truth)[:, 0], 2, 1, axis=1)
        poles = np.roots([*fit[1][7:4:-1], 1])
        farthest = (points[:, :2] ** 2).sum(axis=1).max()
        with_poles += ((poles.imag == 0) & (poles.real > 0) & (poles.real < farthest)).any()

        expected = cv2.projectPoints(points, *NO_POSE, *fit)[0][:, 0]
        for dtype, tolerance in (np.float64, 1e-6), (np.float32, 0.4):
            found = camera.project(points.astype(dtype))[:, :2]
            missing.append(np.isnan(found).mean())
            assert np.nanmax(np.abs(found - expected)) < tolerance

        rays = camera.unproject(np.ones(SIZE[::-1])).reshape(-1, 3)
        has_ray = np.isfinite(rays[:, 0])
        missing.append(1 - has_ray.mean())
        back = cv2.projectPoints(rays[has_ray], *NO_POSE, *fit)[0][:, 0]
        np.testing.assert_allclose(back, pixels[has_ray], rtol=0, atol=1e-5)
        # A ray on the spike of a pole would project back too, but be far from the true one.
        astray.append((np.abs(rays - points)[has_ray] > 0.05).mean())
    # The fits are chaotic, and differ from one CPU to the next. So they are judged together.
    assert with_poles > 0
    assert np.mean(missing) < 0.01
    assert np.mean(astray) < 0.01
