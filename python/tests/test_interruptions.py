"""A call that raises has left its output as it was, and one that is cut short leaves no file."""

import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from contextlib import suppress

import pytest
from test_files import DOUBLE, ply_header

from affinery import FileWarning, _native, transform_file

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="they need pipes, signals and /proc"
)


@pytest.fixture
def scan(tmp_path):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    (path := tmp_path / "scan.csv").write_text("x,y,z\n1,2,3\n")
    yield path
    signal.signal(signal.SIGINT, previous)
    assert list(tmp_path.iterdir()) == [path]


def interrupt_commit(monkeypatch, *, is_late):
    """Press Ctrl-C once the output is complete: before it replaces the old one, or right after."""

    class Interrupted:
        def __init__(self, *arguments):
            self.staged = stage_file(*arguments)

        def __getattr__(self, name):
            return getattr(self.staged, name)

        def commit(self):
            if is_late:
                self.staged.commit()
            signal.raise_signal(signal.SIGINT)

    stage_file = _native.stage_file
    monkeypatch.setattr(_native, "stage_file", Interrupted)


def test_ctrl_c_until_the_file_is_replaced_leaves_it_as_it_was(scan, monkeypatch):
    interrupt_commit(monkeypatch, is_late=False)
    with pytest.raises(KeyboardInterrupt):
        transform_file(scan, scan, DOUBLE)
    assert scan.read_text() == "x,y,z\n1,2,3\n"


def test_ctrl_c_once_the_file_is_replaced_is_a_warning(scan, monkeypatch):
    interrupt_commit(monkeypatch, is_late=True)
    with warnings.catch_warnings(record=True) as shown:
        (warning,) = transform_file(scan, scan, DOUBLE).warnings
    assert (warning.kind, type(warning.__cause__)) == ("Interrupted", KeyboardInterrupt)
    assert (scan.read_text(), [it.message for it in shown]) == ("x,y,z\n2,4,6\n", [warning])


def test_a_warning_that_is_set_to_be_an_error_leaves_the_file_as_it_was(scan):
    scan.write_text(table := "x,y,z,vx,vy,vz\n1,2,3,4,5,6\n")
    with pytest.raises(FileWarning):
        transform_file(scan, scan, DOUBLE)
    assert scan.read_text() == table


def test_a_signal_at_any_moment_raises_only_if_the_file_is_as_it_was(scan):
    class SignalledError(Exception):
        pass

    def handler(_, frame):
        while frame and frame.f_code is not transform_file.__code__:
            frame = frame.f_back
        if frame:
            raise SignalledError

    previous, outcomes = signal.signal(signal.SIGUSR1, handler), set()
    for delay in [it / 5000 for it in range(60)] + [60]:
        scan.write_text("1 2 3\n" * 20_000)
        timer = threading.Timer(delay, os.kill, [os.getpid(), signal.SIGUSR1])
        with warnings.catch_warnings(record=True):
            timer.start()
            try:
                transform_file(scan, scan, DOUBLE)
                outcomes.add(("returned", scan.read_text()[:5]))
            except SignalledError:
                outcomes.add(("raised", scan.read_text()[:5]))
        timer.cancel()
        timer.join()
    signal.signal(signal.SIGUSR1, previous)
    assert outcomes - {("raised", "1 2 3")} == {("returned", "2 4 6")}


def python(script, folder):
    start = "import threading, time; from affinery import *; t = Transform.uniform_scale(2)\n"
    command = [sys.executable, "-c", start + script]
    return subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stderr=subprocess.PIPE)


def test_a_process_that_is_killed_leaves_no_file(tmp_path):
    with python("transform_file('/dev/stdin', 'out.xyz', t)", tmp_path) as child:
        child.stdin.write(b"1 2 3\n" * 600_000)  # it takes this much only once it is writing
        child.stdin.flush()
        child.terminate()
        assert child.wait(60) == -signal.SIGTERM
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("source", ["in.ply", "/dev/stdin"])
def test_python_exits_quietly_while_a_daemon_thread_is_at_work(tmp_path, source):
    (tmp_path / "in.ply").write_text(header := ply_header(200_000_000))
    os.truncate(tmp_path / "in.ply", len(header) + 24 * 200_000_000)
    script = f"""
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)  # while the interpreter shuts down
slow = Slow()
threading.Thread(target=transform_file, args=('{source}', 'out.ply', t), daemon=True).start()
time.sleep(0.1)
"""
    with python(script, tmp_path) as child:
        with suppress(BrokenPipeError):
            os.write(child.stdin.fileno(), header.encode())
            while child.poll() is None:
                os.write(child.stdin.fileno(), bytes(1 << 16))
                time.sleep(0.001)
        assert (child.wait(60), child.stderr.read()) == (0, b"")
    assert [path.name for path in tmp_path.iterdir()] == ["in.ply"]
