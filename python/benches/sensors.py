"""Whole sensor jobs beside SciPy, OpenCV and NumPy, as a table for the manual.

Each library runs in its fastest form, on one thread, and allocates its result. With --once it only
checks the results. Other arguments choose the jobs whose names have those words.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import sys
import timeit
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import RigidTransform, Rotation, Slerp

from affinery import BACKEND, Camera, Palette, Trajectory, Transform

Array: TypeAlias = NDArray[Any]

ONCE = "--once" in sys.argv
COUNT = 1000 if ONCE else 120_000
RANDOM = np.random.default_rng(1)
POSE = Transform.rotation([1, 2, 3], degrees=10).then(Transform.translation([0.3, 0.4, 0.5]))
K = np.array([[525, 0, 319.5], [0, 525, 239.5], [0, 0, 1]])
SIZE = (640, 480)


class Job(NamedTuple):
    """One row of the table."""

    name: str
    count: int
    ours: Callable[[], Any]
    peer: str
    forms: list[Callable[[], Any]]
    """The ways to write the job with the peer."""
    expected: Callable[[Any], Any] = np.asarray
    """What the peer must give, from our result."""


def scattered(low: list[float], high: list[float]) -> Array:
    return RANDOM.uniform(low, high, (COUNT, len(low))).astype(np.float32)


def deskew() -> Job:
    points, stamps = scattered([-9] * 3, [9] * 3), np.linspace(0, 0.099, COUNT, dtype=np.float32)
    times = np.linspace(0, 0.1, 21)
    turns = Rotation.from_rotvec(np.outer(0.3 + times, [0.1, 0.1, 1]))
    origins = np.outer(times, [20, 2, 0])
    poses = np.concatenate([turns.as_matrix(), origins[..., None]], axis=2)

    def with_scipy() -> Array:
        moved: Array = Slerp(times, turns)(stamps).apply(points)
        for axis in range(3):
            moved[:, axis] += np.interp(stamps, times, origins[:, axis])
        return moved

    def ours() -> Array:
        return Trajectory(times, poses).sample(stamps).points(points, threads=1)

    return Job("a trajectory of 21 poses, made and used", COUNT, ours, "SciPy", [with_scipy])


def project() -> Job:
    points, lens = scattered([-3, -3, 6], [3, 3, 9]), np.array([-0.12, 0.05, 0.001, -0.0005, 0.01])
    camera, matrix = Camera(K, SIZE, lens, POSE), np.asarray(POSE)
    rvec, tvec = cv2.Rodrigues(matrix[:3, :3])[0], matrix[:3, 3].copy()
    return Job(
        "`project`, with distortion",
        COUNT,
        lambda: camera.project(points, threads=1),
        "`cv2.projectPoints`",
        [lambda: cv2.projectPoints(points, rvec, tvec, K, lens)[0][:, 0]],
        lambda pixels: pixels[:, :2],
    )


def fisheye() -> Job:
    points, lens = scattered([-9, -9, 1], [9, 9, 9]), np.array([0.0035, 0.0007, -0.002, 0.0002])
    camera, matrix = Camera(K, SIZE, lens, POSE, model="fisheye"), np.asarray(POSE)
    points = POSE.inverse().points(points)
    rvec, tvec = cv2.Rodrigues(matrix[:3, :3])[0], matrix[:3, 3].copy()
    return Job(
        "`project`, through a fisheye",
        COUNT,
        lambda: camera.project(points, threads=1),
        "`cv2.fisheye.projectPoints`",
        [
            lambda it=it: cv2.fisheye.projectPoints(it, rvec, tvec, K, lens)[0][:, 0]
            for it in (points[:, None], points[:, None].astype(np.float64))
        ],
        lambda pixels: pixels[:, :2],
    )


def depth_image(name: str, points: Array) -> Job:
    camera = Camera(K, SIZE, None, POSE)

    def with_numpy() -> Array:
        pixels = camera.visible(points, threads=1)[0]
        u, v = (np.floor(pixels[:, axis] + np.float32(0.5)).astype(np.int32) for axis in (0, 1))
        places, depths = v * SIZE[0] + u, np.ascontiguousarray(pixels[:, 2])
        # Only the pixels that get a point are set to infinity, so none must become NaN later.
        image = np.full(SIZE[0] * SIZE[1], np.nan, np.float32)
        image[places := places.astype(np.intp)] = np.inf
        np.minimum.at(image, places, depths)
        return image.reshape(SIZE[::-1])

    return Job(
        f"`depth_image`, {name}",
        COUNT,
        lambda: camera.depth_image(points, threads=1),
        "`visible` and `np.minimum.at`",
        [with_numpy],
    )


def deskew_and_filter(width: int) -> Job:
    cloud = scattered([-60, -60, -3, 0][:width], [60, 60, 3, 1][:width])
    cloud[RANDOM.random(COUNT) < 0.1] = 0
    stamps = np.linspace(0, 0.099, COUNT, dtype=np.float32)
    path, ones = Trajectory.from_velocity([20, 2, 0], [0.1, 0.1, 1]), np.float32([1, 1, 1, 0])

    def filtered(squares: Array) -> Array:
        sweep = path.sample(stamps)
        moved = (sweep.points if width == 3 else sweep.vertices)(cloud, threads=1)
        return moved.compress((squares >= 1) & (squares <= 70 * 70), axis=0)

    return Job(
        f"de-skewing and a range filter, {'XYZI'[:width]}",
        COUNT,
        lambda: path.sample(stamps).crop(cloud, distance=(1, 70), threads=1),
        "de-skewing and `compress`",
        [
            lambda: filtered(np.square(cloud) @ ones[:width]),
            lambda: filtered(np.einsum("ij,ij->i", cloud[:, :3], cloud[:, :3])),
            lambda: filtered(cloud[:, 0] ** 2 + cloud[:, 1] ** 2 + cloud[:, 2] ** 2),
        ],
        lambda result: result[0],
    )


def poses() -> Job:
    """Poses are sampled from a drive of 1,000, put between two transforms, and inverted."""
    count, times = COUNT * 5 // 6, np.linspace(0, 100, 1000)
    turns = Rotation.from_rotvec(np.cumsum(RANDOM.normal(0, 0.02, (1000, 3)), axis=0))
    origins, wanted = np.cumsum(RANDOM.random((1000, 3)), axis=0), np.linspace(0, 100, count)
    path, slerp = Trajectory(times, Palette.from_poses(turns, origins)), Slerp(times, turns)
    after, before = POSE, POSE @ POSE
    rigid = [RigidTransform.from_matrix(np.asarray(it)) for it in (after, before)]

    def sampled() -> tuple[Rotation, Array]:
        return slerp(wanted), np.column_stack([np.interp(wanted, times, it) for it in origins.T])

    def as_rigid_transforms() -> Array:
        rotations, offsets = sampled()
        product = rigid[0] * RigidTransform.from_components(offsets, rotations) * rigid[1]
        return np.asarray(product.inv().as_matrix())

    def as_matrices() -> Array:
        (rotations, offsets), whole = sampled(), np.zeros((count, 4, 4))
        whole[:, :3, :3], whole[:, :3, 3], whole[:, 3, 3] = rotations.as_matrix(), offsets, 1
        product = after.matrix @ (whole.reshape(-1, 4) @ before.matrix).reshape(-1, 4, 4)
        whole[:, :3, :3] = product[:, :3, :3].swapaxes(1, 2)
        whole[:, :3, 3] = -np.einsum("nji,nj->ni", product[:, :3, :3], product[:, :3, 3])
        return whole

    return Job(
        "poses sampled, composed and inverted",
        count,
        lambda: np.asarray((after @ path.at(wanted) @ before).inverse()),
        "SciPy",
        [as_rigid_transforms, as_matrices],
    )


def sweep() -> Array:
    """A lidar's 64 rings, one after the other, in a round yard. A sixth of it is in the image."""
    azimuth, elevation = np.linspace(0, 128 * np.pi, COUNT), np.linspace(-0.03, 0.4, COUNT)
    rays = np.column_stack([np.sin(azimuth), np.tan(elevation), np.cos(azimuth)])
    return POSE.inverse().points(rays * RANDOM.uniform(9, 10, (COUNT, 1)), dtype=np.float32)


def lidar_points(sees_all: bool) -> Array:
    """A fifth of a lidar's points are in the image, or all the points of a box before it."""
    if sees_all:
        return POSE.inverse().points(scattered([-1, -1, 4], [1, 1, 6]))
    return scattered([-30, -2, -30], [30, 2, 30])


def visible(sees_all: bool) -> Job:
    points, camera = lidar_points(sees_all), Camera(K, SIZE, None, POSE)
    whole = K @ np.asarray(POSE)[:3]
    (u, v, z), (right, bottom) = whole, np.subtract(SIZE, 0.5).tolist()
    sides = np.float32([u + z / 2, right * z - u, v + z / 2, bottom * z - v])
    linear, offset = np.float32(whole[:, :3]), np.float32(whole[:, 3:])

    def image_of(some: Array) -> Array:
        image: Array = linear @ some.T
        image += offset
        image[:2] /= image[2]
        return image

    def by_masks() -> tuple[Array, Array]:
        u, v, z = image = image_of(points)
        indices = np.flatnonzero((z > 0) & (u >= -0.5) & (u < right) & (v >= -0.5) & (v < bottom))
        return image.take(indices, axis=1).T, indices

    def by_frustum() -> tuple[Array, Array]:
        indices = np.flatnonzero((sides[:, :3] @ points.T >= -sides[:, 3:]).all(axis=0))
        return image_of(points.take(indices, axis=0)).T, indices

    return Job(
        "`visible`, where all points stay" if sees_all else "`visible`, without distortion",
        COUNT,
        lambda: camera.visible(points, threads=1),
        "NumPy",
        [by_masks, by_frustum],
        np.column_stack,
    )


def unproject() -> Job:
    depth, camera = RANDOM.integers(400, 5000, SIZE[::-1], np.uint16), Camera(K, SIZE, None, POSE)
    metres, single = depth / np.float32(1000), K.astype(np.float32)
    return Job(
        "`unproject`, with a pose",
        depth.size,
        lambda: camera.unproject(depth, threads=1),
        "`cv2.depthTo3d`, without a pose",
        [lambda it=it: cv2.depthTo3d(it, single)[..., :3] for it in (depth, metres)],
        POSE.points,
    )


def crop() -> Job:
    cloud, low, high = scattered([-1] * 4, [1] * 4), [-0.55, -0.45, -0.35], [1.15, 1.25, 1.35]
    matrix = np.asarray(POSE, np.float32)
    least, most = np.float32(low)[:, None], np.float32(high)[:, None]

    def with_numpy() -> tuple[Array, Array]:
        moved = matrix[:3, :3] @ cloud[:, :3].T
        moved += matrix[:3, 3:]
        indices = np.flatnonzero(((moved >= least) & (moved <= most)).all(axis=0))
        kept = cloud.take(indices, axis=0)
        for axis in range(3):
            kept[:, axis] = moved[axis].take(indices)
        return kept, indices

    return Job(
        "`crop` of XYZI, half kept",
        COUNT,
        lambda: POSE.crop(cloud, low, high, threads=1),
        "NumPy",
        [with_numpy],
        np.column_stack,
    )


def race(job: Job) -> tuple[float, float]:
    """Return our best nanoseconds per vertex, and the peer's. The contenders take turns."""
    for form in job.forms:
        found = form()
        found = np.column_stack(found) if isinstance(found, tuple) else found
        # Rounding may put a point on the edge between two pixels into either.
        is_near = np.isclose(found, job.expected(job.ours()), atol=2e-3, equal_nan=True)
        assert np.count_nonzero(~is_near) <= 1e-4 * found.size * ("depth" in job.name), job.name
    contenders = [job.ours, *job.forms]
    best = [np.inf] * len(contenders)
    for _ in range(1 if ONCE else 20):
        times = (min(timeit.repeat(it, number=1, repeat=1 if ONCE else 5)) for it in contenders)
        best = list(map(min, best, times))
    return best[0] / job.count * 1e9, min(best[1:]) / job.count * 1e9


def main() -> None:
    cv2.setNumThreads(1)
    print("| job | vertices | Affinery | peer | its time |\n|---|--:|--:|---|--:|")
    jobs = [deskew(), deskew_and_filter(3), deskew_and_filter(4), crop(), project(), fisheye()]
    jobs += [visible(False), visible(True), depth_image("of a lidar's sweep", sweep())]
    jobs += [depth_image("of shuffled points", lidar_points(False))]
    jobs += [depth_image("where all points land", lidar_points(True)), unproject(), poses()]
    words = [it for it in sys.argv[1:] if it != "--once"]
    for job in (it for it in jobs if all(word in it.name for word in words)):
        ours, theirs = race(job)
        cells = f"{ours:.2f} | {job.peer} | {theirs:.2f} ({theirs / ours:.1f}×)"
        print(f"| {job.name} | {job.count:,} | {cells} |", flush=True)
    print(f"\nBack end `{BACKEND}`.")


if __name__ == "__main__":
    main()
