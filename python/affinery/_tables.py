"""The tables and columns of pandas, Polars and Arrow. None of those libraries is imported here."""

import contextlib
import json
import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from ._types import AnyArray, FloatArray, IndexArray

Foreign: TypeAlias = Any
"""A table or a column of one of those libraries."""


class Frame(ABC):
    """What we need of a table. Its methods leave the table as it is."""

    def __init__(self, table: Foreign, labels: list[object]) -> None:
        self.table, self.names = table, [str(label) for label in labels]

    @abstractmethod
    def column(self, name: str) -> AnyArray:
        """Return the numbers of a column, with a NaN for each null."""

    @abstractmethod
    def with_columns(self, columns: Mapping[str, FloatArray]) -> Foreign:
        """Return a table with these in place of its own. If those had a null, each NaN is one."""

    @abstractmethod
    def take(self, rows: IndexArray) -> Foreign:
        """Return a table of these rows."""


class _Pandas(Frame):
    def column(self, name: str) -> AnyArray:
        return _from_series(self.table.iloc[:, self.names.index(name)])

    def with_columns(self, columns: Mapping[str, FloatArray]) -> Foreign:
        pandas, result, kinds = sys.modules["pandas"], self.table.copy(), list(self.table.dtypes)
        for name, values in columns.items():
            at = self.names.index(name)
            kind: Foreign = values.dtype
            if hasattr(kinds[at], "pyarrow_dtype"):
                kind = f"{values.dtype}[pyarrow]"
            elif hasattr(kinds[at], "numpy_dtype"):
                kind = str(values.dtype).capitalize()
            result.isetitem(at, pandas.Series(values, result.index, kind, copy=False))
        return result

    def take(self, rows: IndexArray) -> Foreign:
        try:
            return self.table.iloc[rows]
        except NotImplementedError:  # from a column that Arrow holds
            pandas = sys.modules["pandas"]
            columns = [
                type(it.array)(_take_from_arrow(it.array.__arrow_array__(), rows))
                if hasattr(it.dtype, "pyarrow_dtype")
                else it.array[rows]
                for _, it in self.table.items()
            ]
            taken = pandas.DataFrame(dict(enumerate(columns)), self.table.index[rows])
            return taken.set_axis(self.table.columns, axis=1)


class _Polars(Frame):
    def column(self, name: str) -> AnyArray:
        return _from_polars(self.table[name])

    def with_columns(self, columns: Mapping[str, FloatArray]) -> Foreign:
        has_nulls = any(self.table[name].null_count() for name in columns)
        series = sys.modules["polars"].Series
        return self.table.with_columns(
            series(name, values, nan_to_null=has_nulls) for name, values in columns.items()
        )

    def take(self, rows: IndexArray) -> Foreign:
        return self.table[rows]


class _Arrow(Frame):
    def column(self, name: str) -> AnyArray:
        return _from_arrow(self.table[name])

    def with_columns(self, columns: Mapping[str, FloatArray]) -> Foreign:
        schema, arrays = self.table.schema, self.table.columns
        has_nulls, retyped = any(self.table[name].null_count for name in columns), set()
        for name, values in columns.items():
            at, field = self.names.index(name), schema.field(name)
            arrays[at] = sys.modules["pyarrow"].array(values, from_pandas=has_nulls)
            if arrays[at].type != field.type:
                retyped.add(name)
            field = field.with_type(arrays[at].type).with_nullable(field.nullable or has_nulls)
            schema = schema.set(at, field)
        # pandas stores its own types here, and would convert the new columns back to those.
        if retyped and (notes := schema.pandas_metadata):
            notes["columns"] = [it for it in notes["columns"] if it["field_name"] not in retyped]
            schema = schema.with_metadata(schema.metadata | {b"pandas": json.dumps(notes)})
        return type(self.table).from_arrays(arrays, schema=schema)

    def take(self, rows: IndexArray) -> Foreign:
        arrays = [_take_from_arrow(column, rows) for column in self.table.columns]
        return type(self.table).from_arrays(arrays, schema=self.table.schema)


def frame_of(value: Foreign) -> Frame | None:
    if _is_a(value, "pandas", "DataFrame"):
        return _Pandas(value, list(value.columns))
    if _is_a(value, "polars", "DataFrame"):
        return _Polars(value, value.columns)
    if _is_a(value, "pyarrow", "Table") or _is_a(value, "pyarrow", "RecordBatch"):
        return _Arrow(value, value.schema.names)
    return None


def to_array(value: Foreign) -> AnyArray | None:
    """Return the numbers of a table or a column where `np.asarray` is slow or wrong."""
    if _is_a(value, "pandas", "Series"):
        return _from_series(value)
    if _is_a(value, "pyarrow", "Array") or _is_a(value, "pyarrow", "ChunkedArray"):
        return _from_arrow(value)
    if _is_a(value, "polars", "Series"):
        return _from_polars(value)
    columns = columns_of(value)
    if not columns:
        return None
    # NumPy would make float32 of short integers beside float32, and float64 of those alone.
    kinds = {column.dtype.kind for column in columns}
    is_mixed = len(kinds) > 1 and kinds <= set("fiub")
    return np.array(columns, np.float64 if is_mixed else None).swapaxes(0, 1)


def refuse_las(value: Foreign, name: str) -> None:
    if _is_a(value, "laspy", "LasData") or _is_a(value, "laspy", "PackedPointRecord"):
        raise TypeError(
            f"{name} is a {type(value).__name__} of laspy, which holds scaled integers; pass "
            "las.xyz to `points`, or give .x, .y and .z to `columns`"
        )


def columns_of(value: Foreign) -> list[AnyArray]:
    """Return those of a table. One of pandas with a single NumPy type is better read whole."""
    if _is_a(value, "pandas", "DataFrame"):
        # This is private to pandas, but `dtypes` takes as long as moving 50,000 points.
        kinds = {block.dtype for block in getattr(getattr(value, "_mgr", None), "blocks", ())}
        if len(kinds) != 1 or not isinstance(kinds.pop(), np.dtype):
            return [_from_series(column) for _, column in value.items()]
    elif _is_a(value, "polars", "DataFrame"):
        return list(map(_from_polars, value.get_columns()))
    elif _is_a(value, "pyarrow", "Table") or _is_a(value, "pyarrow", "RecordBatch"):
        return list(map(_from_arrow, value.columns))
    return []


def _from_series(series: Foreign) -> AnyArray:
    kind = series.dtype
    if hasattr(kind, "pyarrow_dtype"):
        return _from_arrow(series.array.__arrow_array__())
    if hasattr(kind, "numpy_dtype") and kind.kind in "iuf":
        if kind.kind != "f" and not series.hasnans:
            return np.asarray(series.to_numpy(kind.numpy_dtype))
        floats = kind.numpy_dtype if kind.kind == "f" else np.float64
        return np.asarray(series.to_numpy(floats, na_value=np.nan))
    return _from_objects(np.asarray(series))


def _from_objects(items: AnyArray) -> AnyArray:
    """Return rows if the items are lists or arrays, as pandas reads them from Parquet."""
    if items.dtype.kind != "O":
        return items
    is_row = np.array([isinstance(it, np.ndarray | list | tuple) for it in items], bool)
    if not is_row.any():
        return items
    _width(np.array([len(it) for it in items[is_row]]))
    return _with_nulls(np.array(items[is_row].tolist()), is_row)


def _from_polars(series: Foreign) -> AnyArray:
    if series.dtype == sys.modules["polars"].List:
        is_row, lists = np.asarray(series.is_not_null()), series.drop_nulls()
        width = _width(np.asarray(lists.list.len()))
        numbers = _from_polars(lists.explode())[: width * len(lists)]
        return _with_nulls(numbers.reshape(-1, width), is_row)
    # With a null, Polars itself would make float32 of short integers.
    if series.dtype.is_decimal() or (series.dtype.is_integer() and series.null_count()):
        series = series.cast(float)
    return np.asarray(series)


def _from_arrow(column: Foreign) -> AnyArray:
    """Return its numbers. Lists, such as positions, become rows, and tensors keep their shape."""
    pyarrow, kind = sys.modules["pyarrow"], column.type
    # Arrow itself would give a number of the dictionary for a null.
    if pyarrow.types.is_dictionary(kind):
        column = column.cast(kind.value_type)
    if pyarrow.types.is_decimal(column.type):
        column = column.cast("float64")
    is_extension = hasattr(kind, "storage_type")
    if not (is_extension or hasattr(kind, "value_field")):
        return np.asarray(column)
    if hasattr(column, "combine_chunks"):
        column = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if is_extension:
        rows = _from_arrow(column.storage)
        if not hasattr(kind, "permutation"):
            return rows
        order = [0, *(1 + axis for axis in kind.permutation or range(len(kind.shape)))]
        return rows.reshape(len(rows), *kind.shape).transpose(order)
    width = getattr(kind, "list_size", 0) or _width(np.asarray(column.value_lengths().drop_null()))
    numbers = _from_arrow(column.flatten())
    rows = numbers.reshape(-1, width, *numbers.shape[1:])
    return _with_nulls(rows, np.asarray(column.is_valid())) if column.null_count else rows


def _width(lengths: AnyArray) -> int:
    """Return the one length of a column's lists. Without any lists, it is that of a point."""
    if lengths.size and not 0 < lengths.min() == lengths.max():
        raise ValueError(
            "the lists in a column must all have one length, such as 3 for points, but have from "
            f"{lengths.min()} to {lengths.max()} numbers"
        )
    return int(lengths[0]) if lengths.size else 3


def _with_nulls(rows: AnyArray, is_row: AnyArray) -> AnyArray:
    """Return the rows at the places that `is_row` marks, with rows of NaNs at the others."""
    if len(rows) == len(is_row):
        return rows
    number = rows.dtype if rows.dtype.kind in "fO" else np.float64
    whole = np.full((len(is_row), *rows.shape[1:]), np.nan, number)
    whole[is_row] = rows
    return whole


def _take_from_arrow(column: Foreign, rows: IndexArray) -> Foreign:
    """Arrow cannot take rows from views of strings or from runs, nor from types that hold those."""
    try:
        return column.take(rows)
    except NotImplementedError:
        if str(column.type) in ("string_view", "binary_view"):
            with contextlib.suppress(NotImplementedError):  # Before version 18 it has no such cast.
                return column.cast("large_binary").take(rows).cast(column.type)
        items = column.to_pylist()
        return sys.modules["pyarrow"].array([items[row] for row in rows], column.type)


def _is_a(value: object, library: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(library), name, ()))
