"""Files: the options, the warnings, the errors and Ctrl-C."""

import json
import os
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import support
from support import MODEL, assert_same, sample

from affinery import FileWarning, Transform, transform_file

DOUBLE = Transform.uniform_scale(2)
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs pipes and signals")


def ply_header(count, names="xyz"):
    properties = "".join(f"property double {name}\n" for name in names)
    return f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n"


@pytest.mark.parametrize("threads", [1, 2, None])
def test_a_binary_cloud_moves_and_is_reported(tmp_path, threads):
    cloud, header = sample((100_000, 4), "<f8"), ply_header(100_000, "xyzi").encode()
    (tmp_path / "in.ply").write_bytes(header + cloud.tobytes())
    report = transform_file(
        tmp_path / "in.ply", bytes(tmp_path / "out.ply"), MODEL, threads=threads
    )
    cloud[:, :3] = support.points(cloud[:, :3])
    assert (tmp_path / "out.ply").read_bytes() == header + cloud.tobytes()
    assert (report.format, report.vertices, report.attributes) == ("ply", 100_000, tuple("xyzi"))
    assert_same(np.array(report.bounds), np.array([cloud.min(0), cloud.max(0)])[:, :3])


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("v 1 2 3\n", {"format": "obj"}, "v 2 4 6\n"),
        ("7 1 2 3\n", {"columns": "id, x, y, z"}, "7 2 4 6\n"),
        ("0,1,2\n1,2,3\n", {"header": True}, "0,1,2\n2,4,6\n"),
        ("0,1,2\n1,2,3\n", {"header": False}, "0,2,4\n2,4,6\n"),
        ("1,5 2 3\n", {"decimal_comma": True}, "3 4 6\n"),
        ("1 2 3\n", {"decimals": 1}, "2.0 4.0 6.0\n"),
        ("x y z a b c\n1 1 1 3 0 0\n", {"points": "a,b,c"}, "x y z a b c\n2 2 2 6 0 0\n"),
        ("x y z a b c\n1 1 1 3 0 0\n", {"directions": list("abc")}, "x y z a b c\n2 2 2 6 0 0\n"),
        ("x y z a b c\n1 1 1 0 0 1\n", {"normals": [list("abc")]}, "x y z a b c\n2 2 2 0 0 1\n"),
    ],
)
def test_each_option_reaches_the_library(tmp_path, text, options, expected):
    (path := tmp_path / "scan.txt").write_text(text)
    transform_file(path, path, DOUBLE, **options)
    assert path.read_text() == expected


def test_a_warning_names_the_keyword_that_ends_it(tmp_path):
    (path := tmp_path / "scan.csv").write_text("x,y,z,vx,vy,vz\n1,2,3,4,5,6\n")
    with pytest.warns(FileWarning, match=r'scan\.csv: .*pass directions="vx,vy,vz"') as caught:
        report = transform_file(path, tmp_path / "out.csv", DOUBLE)
    assert [(it.message.kind, it.filename) for it in caught] == [("Unmoved", __file__)]
    assert report.warnings == (caught[0].message,)


@pytest.mark.parametrize(
    ("name", "arguments", "error", "message"),
    [
        ("cut.ply", {}, ValueError, r"cut\.ply: "),
        ("good.xyz", {"double": True}, ValueError, "`double` is for PLY"),
        ("good.xyz", {"columns": "a,b"}, ValueError, "`columns`: no column"),
        ("good.xyz", {"columns": [0, 1, 2]}, TypeError, "takes names"),
        ("good.xyz", {"points": None}, TypeError, "takes names"),
        ("cut.ply", {"points": "a,b,c"}, ValueError, 'points="a,b,c": no record'),
        ("flag.xyz", {}, ValueError, "`--double`"),
        ("good.xyz", {"format": "fbx"}, ValueError, "formats are"),
        ("good.xyz", {"points": "a,b"}, ValueError, "three names"),
        ("good.xyz", {"decimals": -1}, ValueError, "0 to 255"),
        ("good.xyz", {"transform": np.eye(4)}, TypeError, r"Transform\(matrix\)"),
        ("none.xyz", {}, FileNotFoundError, r"none\.xyz"),
        ("good.xyz", {"destination": "no/folder.xyz"}, FileNotFoundError, r"folder\.xyz"),
    ],
)
def test_an_error_leaves_the_output(tmp_path, monkeypatch, name, arguments, error, message):
    monkeypatch.chdir(tmp_path)
    files = {"cut.ply": ply_header(9), "good.xyz": "1 2 3\n", "out": "precious"}
    files["flag.xyz"] = "1 2 3\n1 --double 3\n"
    for file, text in files.items():
        (tmp_path / file).write_text(text)
    with pytest.raises(error, match=message):
        transform_file(name, **{"destination": "out", "transform": DOUBLE, **arguments})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


def bytes_written(folder):
    """Return the size of the temporary file, which on Linux is open but has no name."""
    paths = [*folder.glob(".affinery-*"), *Path("/proc/self/fd").glob("*")]
    for path in paths:
        with suppress(OSError):
            if (real := path.resolve()).parent == folder and not real.name.startswith("in."):
                return path.stat().st_size
    return 0


def interrupt_after(written, folder):
    def wait():
        deadline = time.monotonic() + 60
        while bytes_written(folder) <= written and time.monotonic() < deadline:
            pass
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    threading.Thread(target=wait, daemon=True).start()


def assert_interrupted(source, folder):
    (out := folder / "out.ply").write_text("precious")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupt_after(3_000_000, folder)
    with pytest.raises(KeyboardInterrupt):
        transform_file(source, out, DOUBLE)
    signal.signal(signal.SIGINT, previous)
    assert (out.read_text(), sorted(folder.iterdir())) == ("precious", [source, out])


@on_posix
def test_ctrl_c_leaves_the_output_as_it_was(tmp_path):
    (source := tmp_path / "in.ply").write_text(header := ply_header(200_000_000))
    os.truncate(source, len(header) + 24 * 200_000_000)  # a hole, which takes no room
    assert_interrupted(source, tmp_path)


@on_posix
def test_ctrl_c_ends_the_wait_for_a_pipe(tmp_path):
    os.mkfifo(source := tmp_path / "in.ply")
    over, gave_up = threading.Event(), []

    def feed_and_stall():
        with suppress(BrokenPipeError), source.open("wb", buffering=0) as pipe:
            pipe.write(ply_header(1_000_000).encode() + bytes(3_500_000))
            gave_up.append(not over.wait(timeout=60))

    threading.Thread(target=feed_and_stall, daemon=True).start()
    assert_interrupted(source, tmp_path)
    over.set()
    assert not any(gave_up)


def test_a_direction_may_have_two_components(tmp_path):
    (path := tmp_path / "radar.csv").write_text("x,y,z,vx,vy\n1,2,3,4,5\n")
    with pytest.warns(FileWarning, match='pass directions="vx,vy"'):
        transform_file(path, tmp_path / "out.csv", DOUBLE)
    transform_file(path, path, DOUBLE, directions="vx,vy")
    assert path.read_text() == "x,y,z,vx,vy\n2,4,6,8,10\n"


def test_a_gltf_moves_with_its_buffer_and_is_reported(tmp_path):
    scene = {
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0, "translation": [10, 0, 0]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": "in.bin", "byteLength": 36}],
    }
    (tmp_path / "in.gltf").write_text(json.dumps(scene))
    np.eye(3, dtype="<f4").tofile(tmp_path / "in.bin")
    report = transform_file(tmp_path / "in.gltf", tmp_path / "out.gltf", DOUBLE)
    assert (report.format, report.meshes, report.skins, report.animations) == ("gltf", 1, 0, 0)
    assert report.bounds == ((20, 0, 0), (22, 2, 2))
    assert np.fromfile(tmp_path / "out.bin", "<f4").tolist() == [2, 0, 0, 0, 2, 0, 0, 0, 2]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(FileWarning, match=r"the old one, `in\.bin`"):
            transform_file(tmp_path / "in.gltf", tmp_path / "in.gltf", DOUBLE)
    assert json.loads((tmp_path / "in.gltf").read_text()) == scene
    assert len(list(tmp_path.iterdir())) == 4
