"""LAS and LAZ files that laspy writes, and reads back through both of its LAZ libraries."""

import io
from itertools import product

import laspy
import numpy as np
import pytest
from laspy.vlrs.known import WktCoordinateSystemVlr
from laspy.vlrs.vlrlist import VLRList

from affinery import FileWarning, Transform, transform_file

LAZRS, LASZIP = laspy.LazBackend.Lazrs, laspy.LazBackend.Laszip
CHUNK = 50_000
TURN = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3
SHIFT = np.array([3e7, -2e7, 5.0])  # too far for the old offsets
POSE = Transform(np.c_[TURN, SHIFT])
WAVE = ["x_t", "y_t", "z_t"]


def survey(point_format, count, extra=(), version=None):
    """Return a cloud in which every bit that is not geometry is random."""
    header = laspy.LasHeader(point_format=point_format, version=version)
    header.scales, header.offsets = np.full(3, 0.01), np.array([5e5, 4e6, 0])
    header.add_extra_dims(list(extra))
    rng, dtype = np.random.default_rng(point_format), header.point_format.dtype()
    records = np.frombuffer(bytearray(rng.bytes(count * dtype.itemsize)), dtype)
    las = laspy.LasData(header, laspy.PackedPointRecord(records, header.point_format))
    las.X, las.Y, las.Z = rng.integers(-99, 100, (3, count)).cumsum(axis=1)
    if "red" in dtype.names:  # grey is coded apart
        las.green[::3] = las.blue[::3] = las.red[::3]
    if "gps_time" in dtype.names:
        las.gps_time = 3e8 + rng.integers(0, 2, count).cumsum() / 1e5
    if "x_t" in dtype.names:
        las.x_t, las.y_t, las.z_t = rng.normal(0, 1e-4, (3, count))
    return las


def columns(las, names):
    return np.stack([np.asarray(las[name], float) for name in names], axis=1)


def moved(folder, las, transform=POSE, suffix="laz", **options):
    """Return the output, which both libraries must read alike."""
    source, destination = folder / f"in.{suffix}", folder / f"out.{suffix}"
    las.write(source, laz_backend=LASZIP)
    report = transform_file(source, destination, transform, **options)
    assert (report.format, report.vertices) == (suffix, len(las))
    new = laspy.read(destination, laz_backend=LASZIP)
    if las.header.version.minor < 5:  # lazrs lacks the compression that LASzip gives it
        again = laspy.read(destination, laz_backend=LAZRS)
        assert again.points.array.tobytes() == new.points.array.tobytes()
    assert report.las_scale == tuple(new.header.scales)
    assert report.las_offset == tuple(new.header.offsets)
    return new


def assert_follows(new, old, matrix=TURN, shift=SHIFT, changed=()):
    error = np.abs(new.xyz - (old.xyz @ matrix.T + shift))
    assert (error <= new.header.scales / 2 + 1e-7).all()
    assert np.array_equal([new.header.mins, new.header.maxs], [new.xyz.min(0), new.xyz.max(0)])
    if "x_t" in old.point_format.dimension_names:
        np.testing.assert_allclose(columns(new, WAVE), columns(old, WAVE) @ matrix.T, 1e-7, 1e-18)
    for name in {*old.points.array.dtype.names} - {"X", "Y", "Z", *WAVE, *changed}:
        assert new.points.array[name].tobytes() == old.points.array[name].tobytes(), name


@pytest.mark.parametrize(("point_format", "suffix"), list(product(range(11), ["las", "laz"])))
def test_points_land_within_half_a_step_and_other_fields_stay(tmp_path, point_format, suffix):
    old = survey(point_format, CHUNK + 700, [laspy.ExtraBytesParams("echo width", "u2")])
    new = moved(tmp_path, old, suffix=suffix)
    assert_follows(new, old)
    assert new.header.scales.tolist() == [0.01] * 3

    transform_file(tmp_path / f"in.{suffix}", tmp_path / "same", Transform(np.eye(4)))
    assert (tmp_path / "same").read_bytes() == (tmp_path / f"in.{suffix}").read_bytes()


@pytest.mark.parametrize("suffix", ["las", "laz"])
@pytest.mark.parametrize(("version", "point_format"), [("1.1", 1), ("1.4", 3), ("1.5", 10)])
def test_the_version_stays(tmp_path, version, point_format, suffix):
    old = survey(point_format, 900, version=version)
    new = moved(tmp_path, old, suffix=suffix)
    assert_follows(new, old)
    assert new.header.version == version


@pytest.mark.parametrize("point_format", [1, 6])
@pytest.mark.parametrize("count", [1, 2, CHUNK, CHUNK + 1])
def test_a_chunk_may_hold_one_point_or_be_full(tmp_path, point_format, count):
    old = survey(point_format, count)
    assert_follows(moved(tmp_path, old), old)


@pytest.mark.parametrize(("point_format", "suffix"), list(product([1, 6], ["las", "laz"])))
def test_a_cloud_may_be_empty(tmp_path, point_format, suffix):
    with pytest.warns(FileWarning):
        assert len(moved(tmp_path, survey(point_format, 0), suffix=suffix)) == 0


@pytest.mark.parametrize("point_format", [1, 6])
@pytest.mark.parametrize("constant", ["Z", "XY", "XYZ"])
def test_a_coordinate_may_start_or_stop_being_constant(tmp_path, point_format, constant):
    old = survey(point_format, 900)
    for axis in constant:
        old[axis] = np.full(900, 7)
    assert_follows(moved(tmp_path, old), old)

    old, flat = survey(point_format, 900), np.diag([float(it not in constant) for it in "XYZ"])
    assert_follows(moved(tmp_path, old, Transform(flat)), old, flat, 0)


@pytest.mark.parametrize("point_format", [1, 6])
def test_neighbours_may_be_as_far_apart_as_the_integers_allow(tmp_path, point_format):
    old, quarter = survey(point_format, 3000), np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    old.X, old.Y, old.Z = np.random.default_rng(0).integers(-2.1e9, 2.1e9, (3, 3000))
    assert_follows(moved(tmp_path, old, Transform(quarter)), old, quarter, 0)


@pytest.mark.parametrize("point_format", [1, 3, 6, 7])
def test_packed_coordinates_are_those_that_the_laz_library_writes(tmp_path, point_format):
    new, again = moved(tmp_path, survey(point_format, CHUNK + 700)), io.BytesIO()
    new.write(again, do_compress=True, laz_backend=LAZRS)
    with laspy.open(tmp_path / "out.laz") as reader:
        start = reader.header.offset_to_point_data
    assert (tmp_path / "out.laz").read_bytes()[start:] == again.getvalue()[start:]


@pytest.mark.parametrize("suffix", ["las", "laz"])
def test_records_are_kept_and_a_coordinate_system_gets_a_warning(tmp_path, suffix):
    old = survey(6, 100)
    old.vlrs += [WktCoordinateSystemVlr('LOCAL_CS["site"]'), laspy.VLR("mine", 1, "a", b"\0\1\2")]
    old.evlrs = VLRList([laspy.VLR("mine", 2, "b", bytes(range(256)) * 300)])
    with pytest.warns(FileWarning, match="coordinate system"):
        new = moved(tmp_path, old, suffix=suffix)
    assert (new.vlrs[0].string, new.vlrs[1].record_data) == ('LOCAL_CS["site"]', b"\0\1\2")
    assert [record.record_data for record in new.evlrs] == [bytes(range(256)) * 300]


@pytest.mark.parametrize(("point_format", "suffix"), [(3, "las"), (3, "laz"), (7, "laz")])
@pytest.mark.parametrize(("kind", "step"), [("f4", None), ("f8", None), ("i2", 1e-4)])
@pytest.mark.filterwarnings("ignore:.*minimum and maximum")
def test_normals_in_extra_bytes_stay_perpendicular(tmp_path, point_format, suffix, kind, step):
    names, scaled = ["NormalX", "NormalY", "NormalZ"], {"scales": [step], "offsets": [0]}
    extra = [laspy.ExtraBytesParams(name, kind, **(scaled if step else {})) for name in names]
    old = survey(point_format, 900, [laspy.ExtraBytesParams("amplitude", "u1"), *extra])
    normals = np.random.default_rng(1).normal(size=(900, 3))
    for name, values in zip(names, normals.T / np.linalg.norm(normals, axis=1), strict=True):
        old[name] = values
    matrix = TURN @ np.diag([-2, 1, 3])
    new = moved(tmp_path, old, Transform(matrix), suffix)
    assert_follows(new, old, matrix, 0, names)
    expected = columns(old, names) @ np.linalg.inv(matrix)
    expected /= np.linalg.norm(expected, axis=1, keepdims=True)
    np.testing.assert_allclose(columns(new, names), expected, atol=2 * (step or 1e-7))


def test_the_grid_may_be_given(tmp_path):
    old = survey(1, 900)
    centre = (old.xyz[0] @ TURN.T + SHIFT).round()
    new = moved(tmp_path, old, las_scale=0.001, las_offset=centre)
    assert_follows(new, old)
    assert np.array_equal([new.header.scales, new.header.offsets], [[0.001] * 3, centre])
    steps = [0.01, 0.005, 0.002]
    assert moved(tmp_path, old, las_scale=steps).header.scales.tolist() == steps


def test_a_cloud_that_cannot_fit_is_refused_in_pythons_words(tmp_path):
    with pytest.raises(ValueError, match="las_scale"):
        moved(tmp_path, survey(1, 900), Transform.uniform_scale(1e9))
    assert [path.name for path in tmp_path.iterdir()] == ["in.laz"]


@pytest.mark.parametrize(
    "options",
    [{"las_scale": 0}, {"las_scale": -1}, {"las_scale": [1, 2]}, {"las_offset": [0, np.nan, 0]}],
)
def test_a_bad_grid_is_refused(tmp_path, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        moved(tmp_path, survey(1, 9), **options)
