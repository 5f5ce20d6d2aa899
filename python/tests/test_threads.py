"""The GIL, the threads of a call, and those of the program around it."""

import multiprocessing
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import support
from support import MODEL, assert_same, sample

from affinery import Palette, Transform

LARGE = sample((1_000_000, 3))
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs fork and /proc")


def lets_another_thread_run(call):
    """With no switching by time, another thread runs only if the GIL is given up."""
    interval, gate, ran = sys.getswitchinterval(), threading.Lock(), []
    gate.acquire()
    other = threading.Thread(target=lambda: ran.append(gate.acquire()))
    call()  # a first call may import
    sys.setswitchinterval(1000)
    try:
        other.start()
        gate.release()
        for _ in range(2000):
            call()
            if ran:
                return True
        return False
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.mark.parametrize("call", [MODEL.points, MODEL.bounds, MODEL.vertices])
def test_a_large_call_releases_the_gil(call):
    assert lets_another_thread_run(lambda: call(LARGE, threads=1))


def test_a_small_call_keeps_the_gil():
    assert not lets_another_thread_run(lambda: MODEL.points(LARGE[:100]))


def threads_that_appear(call, rounds):
    def work():
        for _ in range(rounds):
            if len(seen - before) < 2:
                call()

    before, seen = set(os.listdir("/proc/self/task")), set()
    worker = threading.Thread(target=work)
    worker.start()
    while worker.is_alive():
        seen.update(os.listdir("/proc/self/task"))
    return seen - before - {str(worker.native_id)}


@on_linux
def test_one_thread_is_the_calling_one():
    assert not threads_that_appear(lambda: MODEL.points(LARGE, threads=1), rounds=50)
    if len(os.sched_getaffinity(0)) > 1:
        assert threads_that_appear(lambda: MODEL.points(LARGE), rounds=2000)


@pytest.mark.parametrize("width", [4, 6, 7])
def test_a_neighbouring_field_loses_no_write_of_another_thread(width):
    records, rounds = np.zeros((20_000, width), np.float32), 1500
    ours, theirs, step = records[:, :3], records[:, 3:6], Transform.translation([1, 1, 1])

    def count_in(field):
        for _ in range(rounds):
            step.points(field, out=field) if field.shape[1] == 3 else np.add(field, 1, out=field)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(count_in, [ours, theirs]))
    assert (records[:, :6] == rounds).all()


def last_point(transform):
    return transform.points(LARGE)[-1]


@on_linux
def test_the_child_of_a_fork_works_after_threads():
    MODEL.points(LARGE)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = pool.map_async(last_point, [MODEL] * 4).get(timeout=120)
    assert_same(np.array(results), support.points(LARGE[[-1] * 4]))


@on_linux
def test_no_thread_outlives_its_call():
    instances = Palette([MODEL] * 2).instances()
    for call in MODEL.points, instances.points:
        for _ in range(100):
            before = set(os.listdir("/proc/self/task"))
            call(LARGE)
            assert set(os.listdir("/proc/self/task")) <= before
