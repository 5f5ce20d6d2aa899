"""The process outlives a fork and a lack of memory. Each case runs in a program of its own."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs fork and /proc")

IMPORTS = """
import os, resource, signal, threading, time
import numpy as np
from affinery import *
"""

FORKS = """
table_is_filled = threading.Event()
def fill():
    call()
    table_is_filled.set()
threading.Thread(target=fill).start()
children = []
while not table_is_filled.wait(0.005) and len(children) < 3:
    if (child := os.fork()) == 0:
        signal.alarm(120)
        os._exit(0 if np.isfinite(call()).all() else 1)
    children.append(child)
assert children and not any(os.waitpid(child, 0)[1] for child in children)
"""

# Each round allows a little more, so that every allocation of the call gets its turn to fail.
SQUEEZES = """
with open("/proc/self/statm") as sizes:
    used = int(sizes.read().split()[0]) * resource.getpagesize()
for refusals, spare in enumerate(range(2 << 20, 1 << 30, 2 << 20)):
    resource.setrlimit(resource.RLIMIT_AS, (used + spare, resource.RLIM_INFINITY))
    try:
        call()
        break
    except MemoryError:
        pass
else:
    raise AssertionError("it never succeeded")
assert refusals > 0
"""

CAMERA = """
camera = Camera([[900, 0, 640], [0, 900, 480], [0, 0, 1]], (1280, 960), [-0.2, 0.05, 0, 0])
depths = np.ones((960, 1280), np.uint16)
call = lambda: camera.unproject(depths, threads=1)
"""

POSES = """
count = 50_000
poses, points = np.tile(np.eye(4), (count, 1, 1)), np.ones((count, 3), np.float32)
"""


def run(*parts):
    # Without this, malloc would keep what one round has freed for the next.
    environment = os.environ | {"MALLOC_MMAP_THRESHOLD_": "65536"}
    program = "".join([IMPORTS, *parts])
    done = subprocess.run([sys.executable, "-c", program], env=environment, check=False)
    assert done.returncode == 0


def test_a_child_finds_rays_while_its_parent_is_finding_them():
    run(CAMERA, FORKS)


def test_a_child_makes_normal_matrices_while_its_parent_is_making_them():
    palette = "choice = Palette(np.float32(poses)).select(np.arange(count))\n"
    # The first call makes the palette's tables for points, which keeps the GIL.
    call = "choice.points(points)\ncall = lambda: choice.normals(points, threads=1)\n"
    run(POSES.replace("50_000", "500_000"), palette, call, FORKS)


@pytest.mark.parametrize(
    "call",
    [
        "Trajectory(np.arange(count), poses)",
        "np.asarray(Palette(poses))",
        "Palette([Transform.IDENTITY] * count).select(np.arange(count)).normals(points)",
        "Palette(poses).select(np.arange(count)).normals(points)",
        "Palette(poses[:16]).skin_dense(np.full((count, 16), 1 / 16)).points(points)",
        "Transform.IDENTITY.crop_indices(np.ones((20 * count, 3), 'f4'), [0] * 3, [2] * 3)",
    ],
)
def test_a_lack_of_memory_is_a_memory_error(call):
    run(POSES, f"call = lambda: {call}\n", SQUEEZES)


def test_a_lack_of_memory_for_rays_is_a_memory_error():
    run(CAMERA, SQUEEZES)
