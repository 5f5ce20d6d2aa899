"""Whole vertices, as columns and as records."""

import numpy as np
import pytest
import support
from support import CAMERA, FLOATS, MODEL, assert_close, assert_same, sample

VIEWS = {
    "C order": lambda rows: rows,
    "planes": np.asfortranarray,
    "a slice": lambda rows: np.hstack([rows, rows])[:, : rows.shape[1]],
    "reversed": lambda rows: rows[::-1],
    "an image": lambda rows: rows.reshape(5, -1, rows.shape[1]),
    "one": lambda rows: rows[0],
    "none": lambda rows: rows[:0],
}


@pytest.mark.parametrize("count", [35, 100_005])
@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("view", VIEWS)
def test_columns_move_and_the_rest_is_copied(view, dtype, count):
    source = VIEWS[view](sample((count, 12), dtype))
    before, where = source.copy(), {"position": 1, "normal": 8, "tangent": 4}
    new, out = MODEL.vertices(source, **where), np.empty_like(source)
    assert MODEL.vertices(source, **where, out=out) is out
    assert_same(source, before)
    assert MODEL.vertices(source, **where, out=source) is source
    for result in new, out, source:
        assert_same(result[..., 1:4], support.points(before[..., 1:4]))
        assert_close(result[..., 4:8], support.tangents(before[..., 4:8]))
        assert_close(result[..., 8:11], support.normals(before[..., 8:11]))
        assert_same(result[..., ::11], before[..., ::11])


def test_a_colour_that_is_a_nan_keeps_its_bits():
    cloud = sample((100, 4))
    cloud.view(np.uint32)[:, 3] = 0xFF80_0001
    for source in cloud, np.asfortranarray(cloud):
        assert (MODEL.vertices(source).view(np.uint32)[:, 3] == 0xFF80_0001).all()


def test_out_may_overlap_or_have_the_other_precision():
    rows = sample((101, 4), np.float64)
    expected = np.hstack([support.points(rows[:-1, :3]), rows[:-1, 3:]])
    narrow = MODEL.vertices(rows[:-1], out=np.empty((100, 4), np.float32))
    assert_same(narrow, expected.astype(np.float32))
    assert_same(MODEL.vertices(rows[:-1], out=rows[1:]), expected)


def fields(names, kind):
    return [(name, kind) for name in names.split()]


XYZ, NORMAL = ["x", "y", "z"], ["nx", "ny", "nz"]
RECORDS = {
    "a PLY's": ([("red", "u1"), *fields("x y z nx ny nz", "f4")], XYZ, NORMAL),
    "big-endian": ([*fields("x y z nx ny nz", ">f4"), ("red", "u1")], XYZ, NORMAL),
    "two precisions": (fields("x y z", "f8") + fields("nx ny nz", "f4"), XYZ, NORMAL),
    "in any order": (fields("nz x ny z time nx y", "f8"), XYZ, NORMAL),
    "with objects": ([("label", "O"), *fields("x y z nx ny nz", "f4")], XYZ, NORMAL),
    "capitals": (
        fields("X Y Z NormalX NormalY NormalZ", "f8"),
        ["X", "Y", "Z"],
        ["NormalX", "NormalY", "NormalZ"],
    ),
    "vectors": (
        [("POSITION", "f4", 3), ("uv", "f4", 2), ("NORMAL", "f4", 3)],
        ["POSITION"],
        ["NORMAL"],
    ),
    "padded, as PCL's": (
        {
            "names": [*XYZ, "normal_x", "normal_y", "normal_z", "curvature"],
            "formats": ["f4"] * 7,
            "offsets": [0, 4, 8, 16, 20, 24, 32],
            "itemsize": 48,
        },
        XYZ,
        ["normal_x", "normal_y", "normal_z"],
    ),
}


def records(dtype, count=100):
    made = np.zeros(count, dtype)
    for seed, name in enumerate(made.dtype.names):
        made[name] = abs(sample(made[name].shape, np.float64, seed))
    return made


def stacked(rows, names):
    vectors = np.column_stack([rows[name] for name in names])
    return vectors.astype(vectors.dtype.newbyteorder("="))


@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("kind", RECORDS)
def test_fields_are_found_by_their_usual_names(kind, step):
    dtype, position, normal = RECORDS[kind]
    before, source = records(dtype)[::step], records(dtype)[::step]
    new, out = MODEL.vertices(source), MODEL.vertices(source, out=np.zeros(len(source), dtype))
    assert_same(source, before)
    for result in new, out, MODEL.vertices(source, out=source):
        assert result.dtype == before.dtype
        assert_same(stacked(result, position), support.points(stacked(before, position)))
        assert_close(stacked(result, normal), support.normals(stacked(before, normal)))
        for name in set(before.dtype.names) - {*position, *normal}:
            assert_same(result[name], before[name])


def test_fields_may_be_named_or_left_alone():
    before = records([*fields("east north up nx ny nz", "f8"), ("along", "f8", 4)])
    result = MODEL.vertices(before, position=("east", "north", "up"), normal=False, tangent="along")
    names = ["east", "north", "up"]
    assert_same(stacked(result, names), support.points(stacked(before, names)))
    assert_same(stacked(result, NORMAL), stacked(before, NORMAL))
    assert_close(result["along"], support.tangents(before["along"]))


def test_one_record_is_transformed():
    record = records(fields("x y z", "f8"))[0]
    assert MODEL.vertices(record).item() == tuple(support.points(np.array(record.item())))


def test_padding_is_copied_into_a_new_array():
    memory = sample((100, 12))
    result = MODEL.vertices(np.frombuffer(memory.tobytes(), RECORDS["padded, as PCL's"][0]))
    assert_same(result.view(np.float32).reshape(100, 12)[:, 3::4], memory[:, 3::4])


def test_the_fields_that_out_does_not_show_stay():
    source, out = records(fields("x y z time", "f4")), np.ones(100, fields("x y z time", "f4"))
    MODEL.vertices(source[XYZ], out=out[XYZ])
    assert_same(stacked(out, XYZ), support.points(stacked(source, XYZ)))
    assert (out["time"] == 1).all()


@pytest.mark.parametrize(
    ("given", "where", "error", "message"),
    [
        (sample((5, 2)), {}, ValueError, r"columns 0 to 2.*\(5, 2\)"),
        (sample((5, 5)), {"normal": 3}, ValueError, "columns 3 to 5"),
        (sample((5, 6)), {"normal": -3}, ValueError, "columns -3"),
        (sample((5, 6)), {"normal": 2}, ValueError, "overlap"),
        (sample((5, 6)), {"normal": True}, TypeError, "first column"),
        (sample((5, 6)), {"normal": "nx"}, TypeError, "first column"),
        (sample((5, 6)), {"position": 3, "normal": np.False_}, TypeError, "first column"),
        (sample((3, 100)), {}, ValueError, r"vertices\.T"),
        (records(fields("x y z nx ny", "f4")), {}, ValueError, "normal=False"),
        (records(fields("x y z tangent_x tangent_y tangent_z", "f4")), {}, ValueError, "4 numbers"),
        (records(fields("a b c", "f4")), {}, ValueError, "no position among"),
        (records(fields("x y z", "f4")), {"normal": NORMAL}, ValueError, "names 'nx'"),
        (records(fields("x y z", "f4")), {"normal": XYZ}, ValueError, "overlap"),
        (records(fields("x y z", "f4")), {"position": "x"}, ValueError, "3 numbers"),
        (records(fields("x y z X Y Z", "f4")), {}, ValueError, "say which"),
        (records(fields("X Y Z", "i4")), {}, TypeError, "not int32"),
        (records(fields("x y z", "f4") + fields("nx ny nz", "i1")), {}, TypeError, "normal=False"),
    ],
)
def test_what_cannot_be_moved_is_named_and_stays(given, where, error, message):
    before = given.copy()
    with pytest.raises(error, match=message):
        MODEL.vertices(given, **where, out=given)
    assert_same(given, before)


def test_a_table_is_refused_as_its_first_column_need_not_be_x():
    class Frame(list):
        columns = ("id", "x", "y", "z")

    with pytest.raises(TypeError, match="to_records"):
        MODEL.vertices(Frame([[7, 1, 2, 3]]))


def test_a_projection_moves_nothing_if_there_are_normals():
    source = records(RECORDS["two precisions"][0])
    with pytest.raises(ValueError, match="normal=False"):
        CAMERA.vertices(source, out=source)
    result = CAMERA.vertices(source, normal=False)
    assert_same(stacked(result, XYZ), support.projected(stacked(records(source.dtype), XYZ)))
