"""The tables and columns of pandas, Polars and Arrow."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import support
from support import FLOATS, MODEL, assert_close, assert_same, sample

from affinery import Palette, Transform

TABLES = {
    "pandas": lambda columns: pd.DataFrame(columns, index=np.arange(len(columns["x"]))[::-1] // 2),
    "nullable": lambda columns: pd.DataFrame({name: pd.array(it) for name, it in columns.items()}),
    "Arrow-backed": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "Polars": pl.DataFrame,
    "Arrow": lambda columns: pa.concat_tables([pa.table(columns)[:1], pa.table(columns)[1:]]),
    "a record batch": pa.record_batch,
}
each_table = pytest.mark.parametrize("make", TABLES.values(), ids=TABLES)


def types_of(table):
    return table.schema if hasattr(table, "schema") else list(table.dtypes.items())


def stacked(table, names):
    return np.column_stack([np.asarray(table[name]) for name in names.split()])


@each_table
@pytest.mark.parametrize("dtype", FLOATS)
def test_columns_keep_their_precision(make, dtype):
    points = sample((50, 3), dtype)
    table, expected = make(dict(zip("xyz", points.T, strict=True))), support.points(points)
    assert_same(MODEL.points(table), expected)
    assert_same(np.array(MODEL.columns(table["x"], table["y"], table["z"])).T, expected)
    assert_same(stacked(table, "x y z"), points)


@each_table
def test_a_table_comes_back_as_its_own_kind(make):
    points, normals = sample((50, 3), float), sample((50, 3), seed=1)
    names = ["id", "z", "x", "y", "nx", "ny", "nz"]
    table = make(dict(zip(names, [np.arange(50), *points.T[[2, 0, 1]], *normals.T], strict=True)))
    for moved in MODEL.vertices(table), Palette([MODEL] * 50).vertices(table):
        assert (type(moved), types_of(moved)) == (type(table), types_of(table))
        assert_same(stacked(moved, "x y z"), support.points(points))
        assert_close(stacked(moved, "nx ny nz"), support.normals(normals))
        assert np.array_equal(getattr(moved, "index", 0), getattr(table, "index", 0))
    assert_same(stacked(table, "x y z"), points)
    assert stacked(MODEL.vertices(table, dtype=np.float32), "x y z").dtype == np.float32

    kept, indices = MODEL.crop(table, [10, -99, -99], [99] * 3)
    assert_same(indices, np.flatnonzero(support.points(points)[:, 0] >= 10))
    assert_same(indices, MODEL.crop_indices(table, [10, -99, -99], [99] * 3))
    assert_same(stacked(kept, "x y z"), support.points(points)[indices])
    assert np.array_equal(kept["id"], indices)


@each_table
def test_whole_numbers_become_floats(make):
    table = make({name: np.array([1, 2]) for name in "xyz"})
    half = Transform.uniform_scale(0.5)
    assert (
        stacked(half.vertices(table), "x y z").tolist()
        == half.points(table).tolist()
        == [[0.5] * 3, [1] * 3]
    )


@each_table
def test_a_null_makes_its_vertex_a_nan_or_a_null(make):
    table = make({"x": [1.0, None], "y": [2.0, 2.0], "z": [3.0, 3.0]})
    assert np.isnan(MODEL.points(table)).tolist() == [[False] * 3, [True] * 3]
    moved = MODEL.vertices(table)
    assert pa.table(moved)["y"].is_null().to_pylist() == [False, True]


def test_lists_of_three_are_rows():
    points = sample((50, 3))
    lists = pa.FixedSizeListArray.from_arrays(points.ravel(), 3)[10:]
    series = pd.Series(pd.arrays.ArrowExtensionArray(lists))
    for column in lists, pa.chunked_array([lists[:5], lists[5:]]), series, pl.Series(lists):
        assert_same(MODEL.points(column), support.points(points[10:]))


def test_what_a_table_cannot_do_is_named():
    table = pd.DataFrame({"x": [1.0], "y": [2.0], "z": ["three"]})
    with pytest.raises(TypeError, match="the column z must hold real numbers"):
        MODEL.vertices(table)
    with pytest.raises(TypeError, match="neither out= nor axis="):
        MODEL.vertices(table, out=table)
    with pytest.raises(ValueError, match="several vertices for each row"):
        Palette([MODEL] * 2).instances().vertices(table.assign(z=3))
    with pytest.raises(ValueError, match="different names"):
        MODEL.vertices(table[["x", "y", "z", "x"]])


def test_no_other_library_is_imported():
    program = (
        "import affinery, sys; affinery.Transform.IDENTITY.vertices([[1, 2, 3]]);"
        "assert not {'scipy', 'pandas', 'polars', 'pyarrow', 'torch'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.mark.parametrize(
    "column",
    [
        pa.chunked_array([pa.array([5, None, 7]).dictionary_encode()]),
        pa.array([5, None, 7], pa.decimal128(5, 2)),
        pa.array([5, None, 7], pa.int16()),
        pl.Series([5, None, 7], dtype=pl.Int16),
        pl.Series([5, None, 7], dtype=pl.Decimal(5, 2)),
        pd.Series([5, None, 7], dtype="Int16"),
        pd.Series([5, None, 7], dtype="category"),
    ],
)
def test_a_null_among_whole_numbers_is_a_nan_in_float64(column):
    make = {"pyarrow": pa.table, "polars": pl.DataFrame, "pandas": pd.DataFrame}
    table = make[type(column).__module__.split(".")[0]](dict.fromkeys("xyz", column))
    far, expected = (
        Transform.translation([5e6 + 0.125, 0, 0]),
        np.array([5, np.nan, 7]) + 5e6 + 0.125,
    )
    assert_same(far.columns(column, column, column)[0], expected)
    assert_same(far.points(table)[:, 0], expected)
    assert_same(np.asarray(far.vertices(table)["x"]), expected)


def test_a_null_list_is_a_row_of_nans():
    lists = pa.array([None, [1, 2, 3], None], pa.list_(pa.float32(), 3))[1:]
    assert_same(Transform.IDENTITY.points(lists), np.float32([[1, 2, 3], [np.nan] * 3]))


@pytest.mark.parametrize("kind", ["Float32", "Int64", "float32[pyarrow]"])
def test_an_arrow_schema_describes_the_new_columns(kind):
    frame = pd.DataFrame(dict.fromkeys("xyzi", 1), index=["a"], dtype=kind)
    far = Transform.translation([5e6 + 0.125, 0, 0])
    moved = far.vertices(pa.Table.from_pandas(frame), dtype=float).to_pandas()
    assert (float(moved.x["a"]), moved.i.dtype) == (5_000_001.125, frame.i.dtype)
    schema = pa.schema([pa.field(name, pa.float64(), name == "x") for name in "xyz"])
    assert far.vertices(pa.table([[None], [1], [1]], schema=schema)).schema.field("y").nullable


def test_the_tangents_of_a_table_move():
    tangents, names = sample((50, 4)), [f"tangent_{axis}" for axis in "xyzw"]
    table = pl.DataFrame(tangents, names).with_columns(x=0, y=0, z=0)
    assert_close(MODEL.vertices(table)[names].to_numpy(), support.tangents(tangents))
    assert_close(MODEL.tangents(table[names]), support.tangents(tangents))
