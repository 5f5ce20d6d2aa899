"""Each version of each LAZ item that is accepted, with LASzip as the only judge."""

import io
import struct
from itertools import product
from pathlib import Path

import laspy
import lazrs
import numpy as np
import old_laz
import pytest
from test_las import LASZIP, POSE, TURN, assert_follows, columns, survey

from affinery import FileWarning, transform_file

FAULTS = Path(__file__).parents[2] / "tests" / "faults"
ITEMS = {
    "BYTE": 0, "POINT10": 6, "GPSTIME11": 7, "RGB12": 8, "WAVEPACKET13": 9,
    "POINT14": 10, "RGB14": 11, "RGBNIR14": 12, "WAVEPACKET14": 13, "BYTE14": 14,
}  # fmt: skip
NORMAL = ["nx", "ny", "nz"]

# Between them, these files have all that the tests below read back through LASzip.
POINTWISE = [
    {"POINT10": point, "GPSTIME11": time, "RGB12": 2, "WAVEPACKET13": wave, "BYTE": 2}
    for point, time, wave in product([1, 2], repeat=3)
]
OLDEST = {"POINT10": 1, "RGB12": 1, "BYTE": 1}
LAYERED = {
    las_version: dict.fromkeys(["POINT14", "RGB14", "RGBNIR14", "WAVEPACKET14", "BYTE14"], version)
    for las_version, version in [("1.4", 3), ("1.5", 4)]
}

pytestmark = pytest.mark.filterwarnings("ignore:.*minimum and maximum")


def record_of_laszip(file):
    start = file.index(b"laszip encoded") + 52
    return slice(start, start + 34 + 6 * file[start + 32])


def with_versions(file, versions):
    file, record = bytearray(file), record_of_laszip(file)
    numbers = {ITEMS[name]: version for name, version in versions.items()}
    for at in range(record.start + 34, record.stop, 6):
        file[at + 4] = numbers.get(file[at], file[at + 4])
    return file


def written(las):
    las.write(file := io.BytesIO(), do_compress=True, laz_backend=LASZIP)
    return file.getvalue()


def head_of(las, versions):
    file = written(las)
    (start,) = struct.unpack_from("<I", file, 96)
    return with_versions(file[:start], versions)


def compressed(las, versions):
    """Use lazrs, which writes the versions that it is told to."""
    head = head_of(las, versions)
    record = lazrs.LazVlr(bytes(head[record_of_laszip(head)]))
    body = bytes(lazrs.compress_points(record, las.points.array.tobytes(), False))
    return head + struct.pack("<Q", len(head) + struct.unpack_from("<Q", body)[0]) + body[8:]


def read(file):
    """LASzip knows the `laz` crate's version 2 of WAVEPACKET13 only as version 1."""
    return laspy.read(io.BytesIO(with_versions(file, {"WAVEPACKET13": 1})), laz_backend=LASZIP)


def assert_read_back(folder, file, records):
    old = read(file)
    assert old.points.array.tobytes() == records
    (path := folder / "a.laz").write_bytes(file)
    transform_file(path, path, POSE)
    new = read(path.read_bytes())
    has_normals = "nx" in old.point_format.dimension_names
    assert_follows(new, old, changed=NORMAL)
    if has_normals:
        np.testing.assert_allclose(columns(new, NORMAL), columns(old, NORMAL) @ TURN.T, atol=1e-6)


def flight(point_format, count=6000, version=None):
    """Return a cloud whose times and waveform offsets take every way that they can be coded."""
    extra = [laspy.ExtraBytesParams(name, "f4") for name in ["echo", *NORMAL]]
    las, rng = survey(point_format, count, extra, version), np.random.default_rng(5)
    normals = rng.normal(size=(count, 3))
    las.nx, las.ny, las.nz = normals.T / np.linalg.norm(normals, axis=1)

    def in_runs(values):
        return np.repeat(rng.choice(values, count), rng.choice([1, 1, 1, 6], count))[:count]

    steps = in_runs([0, 1, 1, 1, 0.01, 3, 20, 200, 900, -2, -30]) * 1000 + in_runs([0, 0, 7])
    sequence = np.repeat(rng.integers(6, size=count), rng.integers(1, 60, count))[:count]
    times = (sequence << 40) + (0x41B << 52) + steps.astype(np.int64).cumsum()
    las.gps_time = times.view(np.float64)
    if "x_t" in las.point_format.dimension_names:
        las.wavepacket_size = np.full(count, 256)
        las.wavepacket_offset = in_runs([0, 256, 999, 2**40]).cumsum()
    if point_format >= 6:
        las.scanner_channel = in_runs([0, 1, 2, 3])
    return las


@pytest.mark.parametrize("versions", POINTWISE, ids=str)
def test_each_version_of_the_items_of_formats_0_to_5(tmp_path, versions):
    las = flight(5)
    assert_read_back(tmp_path, compressed(las, versions), las.points.array.tobytes())


@pytest.mark.parametrize("las_version", LAYERED)
@pytest.mark.parametrize("point_format", [7, 10])
def test_each_version_of_the_items_of_formats_6_to_10(tmp_path, point_format, las_version):
    file = written(las := flight(point_format, version=las_version))
    assert with_versions(file, LAYERED[las_version]) == file
    assert_read_back(tmp_path, file, las.points.array.tobytes())


def test_version_1_of_colours_and_extra_bytes_in_a_file_without_chunks(tmp_path):
    head = head_of(survey(2, 500, [laspy.ExtraBytesParams("class", "3u1")]), OLDEST)
    head[record_of_laszip(head).start] = 1  # the compressor of LASzip 1
    records, stream = old_laz.random_points(np.random.default_rng(0), 500, 3)
    assert_read_back(tmp_path, head + stream, records)


@pytest.mark.parametrize(
    ("name", "tails"),
    [("v1-colours", [b"\0\1" * 3, b"\0\2" * 3]), ("v1-extra-bytes", [b"\x01", b"\x12"])],
)
def test_files_that_laszip_wrote_in_version_1_keep_their_values(tmp_path, name, tails):
    with pytest.warns(FileWarning, match="at exactly 0 0 0"):
        transform_file(FAULTS / f"{name}.laz", tmp_path / "out.laz", POSE)
    new = read((tmp_path / "out.laz").read_bytes())
    assert [record.tobytes()[20:] for record in new.points.array] == tails
    assert_follows(new, read((FAULTS / f"{name}.laz").read_bytes()))


@pytest.mark.parametrize("constant", [["nx"], NORMAL, ["wavepacket_", "_t", "return_point"]])
def test_a_layer_may_be_left_out_where_its_field_is_constant(tmp_path, constant):
    las = flight(9, 900)
    las.ny, las.nz = 0.8 * np.cos(las.X), 0.8 * np.sin(las.X)
    las.nx = np.full(900, 0.6)
    for name in las.points.array.dtype.names:
        if any(part in name for part in constant):
            las.points.array[name] = las.points.array[name][0]
    assert_read_back(tmp_path, written(las), las.points.array.tobytes())


@pytest.mark.parametrize("name", ITEMS)
def test_every_version_that_is_not_read_back_here_is_refused_by_name(tmp_path, name):
    tried = {files.get(name) for files in [*POINTWISE, OLDEST, *LAYERED.values()]}
    point_format = 5 if name in POINTWISE[0] else 7 if name == "RGB14" else 10
    file = written(flight(point_format, 9))
    for version in set(range(7)) - tried:
        (path := tmp_path / "a.laz").write_bytes(with_versions(file, {name: version}))
        with pytest.raises(ValueError, match=f"item {name} has version {version}"):
            transform_file(path, path, POSE)
