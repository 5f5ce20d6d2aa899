"""Affinery beside NumPy, SciPy, trimesh and OpenCV, as tables for the manual.

Each library runs in its fastest form, on one thread, and allocates its result. NumPy's usual line
is shown too. With --once it only checks the results, on small arrays.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import sys
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import cv2
import numpy as np
import scipy
import trimesh
from numpy.typing import NDArray
from scipy.spatial.transform import RigidTransform, Rotation

from affinery import BACKEND, BoundMatrices, Palette, Transform

Array: TypeAlias = NDArray[Any]
Forms: TypeAlias = dict[str, list[Callable[[], Any]]]
"""For each contender, the ways to write the job. The first of NumPy's is the usual one."""

ONCE = "--once" in sys.argv
SIZES = (100, 1000) if ONCE else (100, 120_000, 10_000_000)
ROUNDS = 1 if ONCE else 15
PER_MATRIX = {"runs": 24, "instances": 8}
POSE = Transform.rotation([1, 2, 3], degrees=40).then(Transform.translation([3, 4, 5]))
MODEL = Transform.scale([2, 1, 0.5]).then(POSE)


def plus(points: Array, offset: Array) -> Array:
    points += offset
    return points


def with_numpy(points: Array) -> list[Callable[[], Any]]:
    matrix = np.asarray(POSE, points.dtype)
    turn, turn_t, shift = matrix[:3, :3].copy(), matrix[:3, :3].T.copy(), matrix[:3, 3].copy()
    column = shift[:, None]
    return [
        lambda: points @ turn.T + shift,
        lambda: plus(points @ turn_t, shift),
        lambda: plus(np.dot(points, turn_t), shift),
        lambda: plus(turn @ points.T, column).T,
    ]


def for_points(points: Array) -> Forms:
    matrix = np.asarray(POSE)
    rigid, turn = RigidTransform.from_matrix(matrix), Rotation.from_matrix(matrix[:3, :3])
    rows, shift = matrix[:3].astype(points.dtype), matrix[:3, 3].copy()
    wide, tall = points.reshape(1, -1, 3), points.reshape(-1, 1, 3)
    return {
        "Affinery": [lambda: POSE.points(points, threads=1)],
        "all threads": [lambda: POSE.points(points)],
        "a copy": [points.copy],
        "NumPy": with_numpy(points),
        "OpenCV": [lambda: cv2.transform(wide, rows), lambda: cv2.transform(tall, rows)],
        "trimesh": [lambda: trimesh.transform_points(points, matrix)],
        "SciPy": [lambda: rigid.apply(points), lambda: plus(turn.apply(points), shift)],
    }


def for_normals(normals: Array) -> Forms:
    inverse = np.linalg.inv(np.asarray(MODEL)[:3, :3]).astype(normals.dtype)

    def by_rows() -> Array:
        turned: Array = normals @ inverse
        turned /= np.sqrt(np.einsum("ij,ij->i", turned, turned))[:, None]
        return turned

    def by_planes() -> Array:
        turned: Array = inverse.T @ normals.T
        turned /= np.sqrt(np.einsum("ji,ji->i", turned, turned))
        return turned.T

    def by_norm() -> Array:
        turned: Array = normals @ inverse
        turned /= np.linalg.norm(turned, axis=1, keepdims=True)
        return turned

    return {
        "Affinery": [lambda: MODEL.normals(normals, threads=1)],
        "all threads": [lambda: MODEL.normals(normals)],
        "a copy": [normals.copy],
        "NumPy": [by_norm, by_rows, by_planes],
    }


def for_view(points: Array) -> Forms:
    return {
        "Affinery": [lambda: POSE.points(points, threads=1)],
        "all threads": [lambda: POSE.points(points)],
        "NumPy": with_numpy(points),
    }


def for_many(way: str, points: Array) -> Forms:
    """With 64 matrices, or for runs of 24 and instances of 8 as many as they need."""
    random, count = np.random.default_rng(2), len(points)
    matrices = np.tile(
        np.eye(4, dtype=points.dtype), (count // PER_MATRIX.get(way, count // 64), 1, 1)
    )
    matrices[:, :3] += random.uniform(-0.25, 0.25, (len(matrices), 3, 4))
    palette, rows, flat = Palette(matrices), matrices[:, :3].copy(), matrices[:, :3].reshape(-1, 12)
    turns, shifts = rows[..., :3].transpose(0, 2, 1).copy(), rows[:, None, :, 3].copy()
    joints = random.integers(0, len(matrices), (count, 4), np.uint16)
    weights, indices = random.dirichlet([1] * 4, count).astype(points.dtype), joints[:, 0].copy()
    lengths, source = np.full(len(matrices), 24), points[:8] if way == "instances" else points

    def each(own: Array) -> Array:
        return plus(np.einsum("nij,nj->ni", own[..., :3], points), own[..., 3])

    def ours(threads: int | None) -> Array:
        choices: dict[str, Callable[[], BoundMatrices]] = {
            "skin": lambda: palette.skin(joints, weights),
            "select": lambda: palette.select(indices),
            "runs": lambda: palette.runs(lengths),
            "instances": palette.instances,
        }
        return choices[way]().points(source, threads=threads)

    theirs: dict[str, list[Callable[[], Any]]] = {
        "skin": [
            lambda: each(np.einsum("nk,nkij->nij", weights, rows[joints])),
            lambda: each((weights[:, None] @ flat.take(joints, axis=0)).reshape(-1, 3, 4)),
        ],
        "select": [lambda: each(rows[indices]), lambda: each(rows.take(indices, axis=0))],
        "runs": [lambda: each(np.repeat(rows, lengths, axis=0))],
        "instances": [
            lambda: plus(np.einsum("ni,jik->jnk", source, turns), shifts),
            lambda: plus(np.einsum("ni,jik->jnk", source, turns, optimize=True), shifts),
            lambda: plus(source @ turns, shifts),
        ],
    }
    return {
        "Affinery": [lambda: ours(1)],
        "all threads": [lambda: ours(None)],
        "NumPy": theirs[way],
    }


def race(
    forms: Forms, count: int, numbers: Callable[[Any], Array] = np.asarray
) -> dict[str, float]:
    """Return each contender's best nanoseconds per vertex. They take turns.

    Their results must agree, once `numbers` has made an array of each.
    """
    expected = numbers(forms["NumPy"][0]()).ravel()
    forms = {**forms, "NumPy's usual line": forms["NumPy"][:1]}
    for name in forms.keys() - {"a copy"}:
        for form in forms[name]:
            np.testing.assert_allclose(numbers(form()).ravel(), expected, atol=1e-5, err_msg=name)
    calls = 1 if ONCE else max(1, min(2000, 2_000_000 // count))
    best = dict.fromkeys(forms, np.inf)
    for _ in range(ROUNDS):
        for name, ways in forms.items():
            best[name] = min(best[name], *(timeit.timeit(way, number=calls) for way in ways))
    best["NumPy"] = min(best["NumPy"], best["NumPy's usual line"])
    return {name: seconds / calls / count * 1e9 for name, seconds in best.items()}


def main() -> None:
    cv2.setNumThreads(1)
    names = ["Affinery", "all threads", "a copy", "NumPy's usual line", "NumPy"]
    names += ["OpenCV", "trimesh", "SciPy"]
    print("| job | type | vertices |", " | ".join(names), "|")
    print("|---|---|--:|" + "--:|" * len(names))

    def row(job: str, forms: Callable[[Array], Forms], values: Array) -> None:
        times = race(forms(values), len(values))
        cells = [f"{times[name]:.2f}" if name in times else "" for name in names]
        for at in range(3, len(names)):
            cells[at] += cells[at] and f" ({times[names[at]] / times['Affinery']:.1f}×)"
        print(f"| {job} | {values.dtype} | {len(values):,} |", " | ".join(cells), "|", flush=True)

    random = np.random.default_rng(1).standard_normal
    for job, forms in ("points", for_points), ("normals", for_normals):
        for dtype in np.float32, np.float64:
            for count in SIZES:
                row(job, forms, random((count, 3)).astype(dtype))
    for count in SIZES[1:]:
        row("points, `a.T`", for_view, random((3, count)).astype(np.float32).T)
        row("points, `xyzi[:, :3]`", for_view, random((count, 4)).astype(np.float32)[:, :3])
    for way in "skin", "select", "runs", "instances":
        points = random((192 if ONCE else 120_000, 3)).astype(np.float32)
        row(f"points, `{way}`", partial(for_many, way), points)
    versions = {"NumPy": np, "OpenCV": cv2, "trimesh": trimesh, "SciPy": scipy}
    software = ", ".join(f"{name} {module.__version__}" for name, module in versions.items())
    print(f"\nBack end `{BACKEND}`, Python {sys.version.split()[0]}, {software}.")


if __name__ == "__main__":
    main()
