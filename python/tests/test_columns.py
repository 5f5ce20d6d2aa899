"""Columns of mixed types, of lists and of other kinds that the libraries of tables have."""

import laspy
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import assert_same

from affinery import Transform

FAR = Transform.translation([5_400_000.3, 0, 0])
TABLES = {
    "pandas": pd.DataFrame,
    "Polars": pl.DataFrame,
    "Arrow": pa.table,
    "a record batch": pa.RecordBatch.from_pydict,
}
each_table = pytest.mark.parametrize("make", TABLES.values(), ids=TABLES)


@each_table
@pytest.mark.parametrize("kind", ["i1", "i2", "u2", "i4"])
def test_whole_numbers_beside_float32_are_moved_in_float64(make, kind):
    table = make({"x": np.array([1, 2], kind), "y": np.zeros(2, "f4"), "z": np.zeros(2, "f4")})
    assert FAR.points(table)[:, 0].tolist() == [5_400_001.3, 5_400_002.3]
    assert FAR.bounds(table)[0][0] == 5_400_001.3
    for low, expected in (5_400_001.4, []), (5_400_001.2, [0]):
        kept, indices = FAR.crop(table, [low, -1, -1], [5_400_002, 1, 1])
        assert (len(kept), indices.tolist()) == (len(expected), expected)
        assert FAR.crop_indices(table, [low, -1, -1], [5_400_002, 1, 1]).tolist() == expected


@each_table
@pytest.mark.parametrize("call", [FAR.crop, FAR.crop_indices])
def test_a_table_has_no_axis(make, call):
    with pytest.raises(TypeError, match="axis="):
        call(make({name: [1.0] for name in "xyz"}), [0] * 3, [1] * 3, axis=0)


ROWS = [[9, 9, 9], [1, 2, 3], None, [4, 5, 6]]
LISTS = pa.array(ROWS, pa.list_(pa.float32()))


@pytest.mark.parametrize(
    "column",
    [
        LISTS[1:],
        pa.chunked_array([LISTS[1:2], LISTS[2:]]),
        pa.array(ROWS, pa.large_list(pa.float32()))[1:],
        pa.ExtensionArray.from_storage(
            pa.fixed_shape_tensor(pa.float32(), [3]), pa.array(ROWS, pa.list_(pa.float32(), 3))
        )[1:],
        pl.Series(ROWS, dtype=pl.List(pl.Float32))[1:],
        LISTS.to_pandas()[1:],
        pd.Series(pd.arrays.ArrowExtensionArray(LISTS))[1:],
    ],
)
def test_lists_and_tensors_are_rows(column):
    expected = np.float32([[2, 4, 6], [np.nan] * 3, [8, 10, 12]])
    assert_same(Transform.uniform_scale(2).points(column), expected)


def test_a_tensor_keeps_its_axes():
    clouds = np.arange(24.0).reshape(2, 3, 4).swapaxes(1, 2)
    column = pa.FixedShapeTensorArray.from_numpy_ndarray(clouds)
    assert_same(Transform.IDENTITY.points(column), clouds)


@pytest.mark.parametrize("make", [pa.array, pl.Series, pd.Series])
def test_lists_of_several_lengths_are_refused(make):
    with pytest.raises(ValueError, match=r"one length.* from 2 to 4"):
        FAR.points(make([[1.0, 2.0], [1.0, 2.0, 3.0, 4.0]]))


@pytest.mark.skipif(not hasattr(pa, "string_view"), reason="this Arrow has no views")
def test_views_of_strings_go_through_a_crop():
    names = pa.array(["near", None, "far", "a name of over twelve bytes"], pa.string_view())
    others = {"name": names, "nested": pa.StructArray.from_arrays([names], ["name"])}
    table = pa.table({"x": [0.0, 1, 9, 0], "y": [0.0] * 4, "z": [0.0] * 4, **others})
    expected = [row for row in table.to_pylist() if row["x"] != 9]
    kept = Transform.IDENTITY.crop(table, [-2] * 3, [2] * 3)[0]
    assert (kept.to_pylist(), kept.schema) == (expected, table.schema)
    frame = table.to_pandas(types_mapper=pd.ArrowDtype)
    kept = Transform.IDENTITY.crop(frame, [-2] * 3, [2] * 3)[0]
    assert (pa.table(kept.reset_index(drop=True)).to_pylist(), [*kept.index]) == (
        expected,
        [0, 1, 3],
    )


def test_the_points_of_laspy_are_pointed_to_their_coordinates():
    las = laspy.LasData(laspy.LasHeader())
    las.xyz = [[1, 2, 3]]
    for given in las, las.points:
        for call in FAR.points, FAR.vertices:
            with pytest.raises(TypeError, match=r"las\.xyz"):
                call(given)
        assert np.ravel(FAR.columns(given.x, given.y, given.z)).tolist() == [5_400_001.3, 2, 3]
    assert FAR.points(las.xyz).tolist() == [[5_400_001.3, 2, 3]]
