"""The command on LAS, LAZ, PCD and splats, beside `cp` and laspy, as a Markdown table.

Usage: clouds.py COMMAND [--once] [WORD]...
It needs `cp`, GNU `time` and 4 GB in the temporary folder. Words choose the rows.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import laspy
import numpy as np
from numpy.typing import NDArray

Job = Callable[[], object]
Maker = Callable[[Path, int], None]

COMMAND, *WORDS = (word for word in sys.argv[1:] if word != "--once")
ONCE = "--once" in sys.argv
PARALLEL = laspy.LazBackend.LazrsParallel

RIGID = ["--rotate", "0,0,1,30", "--translate", "300,400,5"]
MATRIX = np.array([[3**0.5 / 2, -0.5, 0], [0.5, 3**0.5 / 2, 0], [0, 0, 1]])
SHIFT = np.array([300, 400, 5])
SIMILAR = ["--mirror", "x", "--scale", "2", "--rotate", "1,2,3,30", "--translate", "3,4,5"]
STRETCH = ["--scale", "2,1,1", *SIMILAR]


def survey(path: Path, count: int, point_format: int) -> None:
    """Write scan lines over hills and trees, which compress about as an airborne survey does."""
    header = laspy.LasHeader(point_format=point_format)
    header.scales, header.offsets = np.full(3, 0.01), np.array([500_000.0, 4_000_000.0, 0.0])
    rng, batch = np.random.default_rng(1), min(count, 1_000_000)
    with laspy.open(path, "w", header=header, laz_backend=PARALLEL) as writer:
        for first in range(0, count, batch):
            pulse = np.arange(first, first + batch)
            sweep, is_tree = np.abs(pulse % 4000 - 2000) / 1000 - 1, rng.random(batch) < 0.2
            points = laspy.ScaleAwarePointRecord.zeros(batch, header=header)
            points.x = 500_000 + 500 * sweep + rng.normal(0, 0.03, batch)
            points.y = 4_000_000 + pulse / 4000 + rng.normal(0, 0.03, batch)
            points.z = 300 + 20 * np.sin(9 * sweep + pulse / 1e6) + is_tree * rng.random(batch) * 9
            points.intensity = rng.normal(900 - 400 * is_tree, 40)
            points.return_number, points.number_of_returns = np.ones(batch, int), 1 + is_tree
            points.classification = 2 + 3 * is_tree
            points.gps_time = 3e8 + pulse * 2e-6
            if "red" in header.point_format.dimension_names:
                for colour in ("red", "green", "blue"):
                    points[colour] = 256 * rng.normal(120 - 40 * is_tree, 3).astype(int)
            writer.write_points(points)


def repeat(path: Path, header: str, run: NDArray[np.float32], count: int) -> None:
    with path.open("wb") as file:
        file.write(header.encode())
        for _ in range(count // len(run)):
            file.write(run.data)


def scan(path: Path, count: int, names: str, holes: float = 0) -> None:
    """Write a binary PCD, in which a share of the points are NaN, in runs of 20."""
    rng, fields = np.random.default_rng(2), len(names.split())
    run = rng.normal(size=(10_000, fields)).astype(np.float32)
    run[np.repeat(rng.random(500) < holes, 20), :3] = np.nan
    header = f"VERSION 0.7\nFIELDS {names}\nSIZE{' 4' * fields}\nTYPE{' F' * fields}\n"
    repeat(path, f"{header}WIDTH {count}\nHEIGHT 1\nPOINTS {count}\nDATA binary\n", run, count)


def splats(path: Path, count: int) -> None:
    numbered = {"f_dc": 3, "f_rest": 45, "scale": 3, "rot": 4}
    names = [f"{stem}_{index}" for stem, many in numbered.items() for index in range(many)]
    names = ["x", "y", "z", "nx", "ny", "nz", *names[:48], "opacity", *names[48:]]
    run = np.random.default_rng(3).normal(size=(1000, len(names))).astype(np.float32)
    run[:, 3:6] = 0
    properties = "".join(f"property float {name}\n" for name in names)
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}"
    repeat(path, f"{header}end_header\n", run, count)


def laspy_usual(source: Path, destination: Path) -> None:
    las = laspy.read(source, laz_backend=PARALLEL)
    moved = las.xyz @ MATRIX.T + SHIFT
    las.header.offsets = las.points.offsets = np.floor(moved[0])
    las.xyz = moved
    las.write(destination, laz_backend=PARALLEL)


def laspy_best(source: Path, destination: Path) -> None:
    """Go from integers to integers, a million at a time: the fastest form that we know."""
    with laspy.open(source, laz_backend=PARALLEL) as reader:
        header = reader.header.copy()
        header.offsets = MATRIX @ header.offsets + SHIFT
        with laspy.open(destination, "w", header=header, laz_backend=PARALLEL) as writer:
            for points in reader.chunk_iterator(1_000_000):
                for start in range(0, len(points), 8192):
                    tile = points.array[start : start + 8192]
                    steps = MATRIX @ np.array([tile["X"], tile["Y"], tile["Z"]], float)
                    tile["X"], tile["Y"], tile["Z"] = np.rint(steps, out=steps)
                points.offsets = header.offsets
                writer.write_points(points)


def best_times(jobs: dict[Path, Job], rounds: int) -> list[float]:
    """Run the jobs in turns. Each writes its path anew."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(1 if ONCE else rounds):
        for path, job in jobs.items():
            path.unlink(missing_ok=True)
            started = time.perf_counter()
            job()
            best[path] = min(best[path], time.perf_counter() - started)
    return list(best.values())


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stderr=subprocess.PIPE, text=True).stderr


def assert_same_points(ours: Path, theirs: Path) -> None:
    with laspy.open(ours) as one, laspy.open(theirs) as other:
        a, b = one.read_points(100_000), other.read_points(100_000)
        assert one.header.point_count == other.header.point_count
    assert all(np.abs(np.subtract(a[axis], b[axis])).max() < 0.0101 for axis in "xyz")
    assert np.array_equal(a.gps_time, b.gps_time)


def row(name: str, suffix: str, make: Maker, millions: int, steps: list[str]) -> str:
    count = 100_000 if ONCE else millions * 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        source, ours, *theirs = (Path(folder, f"{index}.{suffix}") for index in range(4))
        command: list[str | Path] = [COMMAND, "apply", "-q", source, ours, *steps]
        make(source, count // 10)
        smaller = int(run("time", "-f", "%M", *command).split()[-1]) / 1024
        make(source, count)
        memory = int(run("time", "-f", "%M", *command).split()[-1]) / 1024
        jobs: dict[Path, Job] = {ours: partial(run, *command)}
        if suffix == "laz":
            jobs[theirs[0]] = partial(laspy_usual, source, theirs[0])
            jobs[theirs[1]] = partial(laspy_best, source, theirs[1])
            peers, rounds = ["laspy's usual lines", "its best form"], 9
        else:
            jobs[theirs[0]] = partial(run, "cp", "--reflink=never", source, theirs[0])
            peers, rounds = ["`cp`"], 11
        seconds, *others = best_times(jobs, rounds)
        if suffix == "las":
            laspy_best(source, theirs[1])
        if suffix.startswith("la"):
            assert_same_points(ours, theirs[1])
        else:
            assert ours.stat().st_size == source.stat().st_size
    against = ", ".join(
        f"{seconds / other:.2f}× {peer} ({other:.2f} s)"
        for peer, other in zip(peers, others, strict=True)
    )
    return (
        f"| {name} | {millions} million | {seconds:.2f} s | {against} |"
        f" {smaller:.0f} MiB, {memory:.0f} MiB |"
    )


def main() -> None:
    lidar, normals = "x y z intensity", "x y z rgb normal_x normal_y normal_z curvature"
    cases: list[tuple[str, str, Maker, int, list[str]]] = [
        *(
            (
                f"{kind.upper()}, point format {id}",
                kind,
                partial(survey, point_format=id),
                10,
                RIGID,
            )
            for kind, id in [("las", 1), ("las", 6), *(("laz", id) for id in (1, 3, 6, 7))]
        ),
        ("PCD with intensity", "pcd", partial(scan, names=lidar), 10, SIMILAR),
        ("PCD, a third of it holes", "pcd", partial(scan, names=lidar, holes=0.33), 10, SIMILAR),
        ("PCD with colours and normals", "pcd", partial(scan, names=normals), 10, SIMILAR),
        ("splats of degree 3, mirrored and scaled", "ply", splats, 1, SIMILAR),
        ("splats of degree 3, stretched", "ply", splats, 1, STRETCH),
    ]
    print(
        "| file | points | time | as a share of | peak memory at a tenth of this size, and at it |"
    )
    print("|---|--:|--:|---|---|")
    for case in cases:
        if not WORDS or any(word in case[0] for word in WORDS):
            print(row(*case), flush=True)


if __name__ == "__main__":
    main()
