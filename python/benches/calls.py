"""Whole calls, each with all its set-up, beside the NumPy lines that they replace.

All run on one thread and allocate their results. With --once it only checks the results.
"""

from speed import Array, Forms, plus, race  # first, since it limits the threads of BLAS

# isort: split
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.typing import DTypeLike
from scipy.spatial.transform import Rotation

from affinery import BACKEND, Palette, Transform

RANDOM = np.random.default_rng(1)
XYZ = ["x", "y", "z"]


class Job(NamedTuple):
    """One row of the table."""

    name: str
    vertices: int
    ours: Callable[[], Any]
    numpy: list[Callable[[], Any]]
    """The usual line first."""


def cloud(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    return RANDOM.standard_normal(shape).astype(dtype)


def poses(count: int, dtype: DTypeLike) -> Array:
    matrices = np.tile(np.eye(4, dtype=dtype), (count, 1, 1))
    matrices[:, :3, :3] = Rotation.from_rotvec(cloud((count, 3), float)).as_matrix()
    matrices[:, :3, 3] = cloud((count, 3), dtype)
    return matrices


def by_rows(points: Callable[[], Array], m: Array) -> list[Callable[[], Any]]:
    return [
        lambda: points() @ m[:3, :3].T + m[:3, 3],
        lambda: plus(m[:3, :3] @ points().T, m[:3, 3:]).T,
    ]


def with_one_matrix(dtype: DTypeLike) -> Iterator[Job]:
    (m, other), p, planes = poses(2, dtype), cloud((8, 3), dtype), cloud((3, 8), dtype)
    yield Job(
        "`Transform(matrix).points(p)`, 8 points",
        8,
        lambda: Transform(m).points(p),
        [lambda: p @ m[:3, :3].T + m[:3, 3], lambda: plus(p.dot(m[:3, :3].T), m[:3, 3])],
    )
    yield Job(
        "the same on (3, 8), with `axis=0`",
        8,
        lambda: Transform(m).points(planes, axis=0),
        [lambda: m[:3, :3] @ planes + m[:3, 3:]],
    )
    turn, shift = m[:3, :3].copy(), m[:3, 3].copy()
    yield Job(
        "`from_pose(R, t).points(p)`, 8 points",
        8,
        lambda: Transform.from_pose(turn, shift).points(p),
        [lambda: p @ turn.T + shift],
    )
    a, b = Transform(m), Transform(other)
    yield Job("`a @ b`", 8, lambda: a @ b, [lambda: m @ other])
    yield Job("`a.inverse()`", 8, a.inverse, [lambda: np.linalg.inv(m)])


def with_many_matrices(dtype: DTypeLike) -> Iterator[Job]:
    few, clouds, planes = poses(64, dtype), cloud((64, 8, 3), dtype), cloud((64, 3, 1024), dtype)
    yield Job(
        "64 poses on (64, 8, 3)",
        512,
        lambda: Palette(few).points(clouds),
        [
            lambda: clouds @ few[:, :3, :3].transpose(0, 2, 1) + few[:, None, :3, 3],
            lambda: plus(clouds @ few[:, :3, :3].transpose(0, 2, 1).copy(), few[:, None, :3, 3]),
            lambda: np.einsum("bij,bnj->bni", few[:, :3, :3], clouds) + few[:, None, :3, 3],
        ],
    )
    yield Job(
        "64 poses on (64, 3, 1024)",
        65_536,
        lambda: Palette(few).points(planes, axis=1, threads=1),
        [lambda: plus(few[:, :3, :3] @ planes, few[:, :3, 3:])],
    )
    many, points = poses(120_000, dtype), cloud((120_000, 3), dtype)
    yield Job(
        "a pose for each of 120,000 points",
        120_000,
        lambda: Palette(many).points(points, threads=1),
        [
            lambda: np.einsum("nij,nj->ni", many[:, :3, :3], points) + many[:, :3, 3],
            lambda: plus(np.einsum("nij,nj->ni", many[:, :3, :3], points), many[:, :3, 3]),
        ],
    )
    sweep, scan = poses(2048, dtype), cloud((64, 2048, 3), dtype)
    turns, shifts = sweep[:, :3, :3], sweep[:, :3, 3]
    yield Job(
        "a pose for each column of (64, 2048, 3)",
        64 * 2048,
        lambda: Palette(sweep[None]).points(scan, threads=1),
        [
            lambda: np.einsum("cij,rcj->rci", turns, scan) + shifts,
            lambda: plus(turns @ scan.transpose(1, 2, 0), shifts[..., None]).transpose(2, 0, 1),
        ],
    )
    pairs = poses(60_000, dtype).reshape(-1, 2, 4, 4)
    palette = Palette(pairs)
    yield Job("the rows of a palette of (30000, 2)", 60_000, lambda: [*palette], [lambda: [*pairs]])
    joints, rest = poses(24, dtype), cloud((6890, 3), dtype)
    weights = RANDOM.dirichlet([1] * 24, len(rest)).astype(dtype)

    def blended(rows: int) -> Array:
        own = (weights @ joints[:, :rows].reshape(24, -1)).reshape(-1, rows, 4)
        return plus(np.einsum("nij,nj->ni", own[:, :3, :3], rest), own[:, :3, 3])

    def by_planes() -> Array:
        own = (joints[:, :3].reshape(24, -1).T @ weights.T).reshape(3, 4, -1)
        return plus(np.einsum("ijn,jn->in", own[:, :3], rest.T.copy()), own[:, 3]).T

    yield Job(
        "dense skinning, 6,890 vertices and 24 joints",
        len(rest),
        lambda: Palette(joints).skin_dense(weights).points(rest, threads=1),
        [lambda: blended(4), lambda: blended(3), by_planes],
    )


def with_tables(dtype: DTypeLike) -> Iterator[Job]:
    (m,), record = poses(1, dtype), [(name, dtype) for name in [*XYZ, "intensity"]]
    scan = cloud((360, 4), dtype).view(record)[:, 0]

    def stacked() -> Array:
        moved = np.column_stack([scan["x"], scan["y"], scan["z"]]) @ m[:3, :3].T + m[:3, 3]
        result = scan.copy()
        result["x"], result["y"], result["z"] = moved.T
        return result

    def viewed() -> Array:
        result = scan.view(dtype).reshape(-1, 4).copy()
        result[:, :3] = plus(m[:3, :3] @ result[:, :3].T, m[:3, 3:]).T
        return result.view(scan.dtype)[:, 0]

    name = "`vertices` on 360 structured records"
    yield Job(name, 360, lambda: Transform(m).vertices(scan), [stacked, viewed])

    x, y, z = cloud((3, 120_000), dtype)
    frame = pd.DataFrame({"x": x, "y": y, "z": z}, dtype=f"{np.dtype(dtype)}[pyarrow]")
    yield Job(
        "120,000 rows of Arrow-backed pandas columns",
        len(x),
        lambda: Transform(m).points(frame, threads=1),
        by_rows(lambda: frame.to_numpy(dtype), m)
        + by_rows(lambda: np.array([frame[name].to_numpy() for name in XYZ]).T, m),
    )
    yield Job(
        "`columns` on three arrays of 120,000",
        len(x),
        lambda: Transform(m).columns(x, y, z, threads=1),
        [
            lambda: (np.column_stack([x, y, z]) @ m[:3, :3].T + m[:3, 3]).T,
            lambda: plus(m[:3, :3] @ np.array([x, y, z]), m[:3, 3:]),
        ],
    )


def numbers(result: Any) -> Array:
    array = np.asarray(result)
    return array if array.dtype.names is None else structured_to_unstructured(array)


def main() -> None:
    print("| call | type | Affinery | NumPy's usual line | NumPy |")
    print("|---|---|--:|--:|--:|")
    for jobs in with_one_matrix, with_many_matrices, with_tables:
        for pair in zip(jobs(np.float32), jobs(np.float64), strict=True):
            for job, dtype in zip(pair, ("float32", "float64"), strict=True):
                forms: Forms = {"Affinery": [job.ours], "NumPy": job.numpy}
                times = race(forms, job.vertices, numbers)
                ours, *theirs = (
                    times[name] * job.vertices / 1000
                    for name in ("Affinery", "NumPy's usual line", "NumPy")
                )
                cells = [
                    f"{time:,.2f} ({time / ours:.{1 if time > ours else 2}f}×)" for time in theirs
                ]
                print(f"| {job.name} | {dtype} | {ours:,.2f} |", " | ".join(cells), "|", flush=True)
    print(f"\nBack end `{BACKEND}`, NumPy {np.__version__}, pandas {pd.__version__}.")


if __name__ == "__main__":
    main()
