"""The tables and columns of pandas, Polars and Arrow. None of those libraries is imported here."""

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
        return self.table.iloc[rows]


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
        result, has_nulls = self.table, any(self.table[name].null_count for name in columns)
        for name, values in columns.items():
            column = sys.modules["pyarrow"].array(values, from_pandas=has_nulls)
            field = result.schema.field(name).with_type(column.type)
            field = field.with_nullable(field.nullable or has_nulls)
            result = result.set_column(self.names.index(name), field, column)
        # pandas stores its own types here, and would convert the new columns back to those.
        retyped = {it for it in columns if result[it].type != self.table[it].type}
        if retyped and (notes := result.schema.pandas_metadata):
            notes["columns"] = [it for it in notes["columns"] if it["field_name"] not in retyped]
            result = result.replace_schema_metadata(
                result.schema.metadata | {b"pandas": json.dumps(notes)}
            )
        return result

    def take(self, rows: IndexArray) -> Foreign:
        return self.table.take(rows)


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
    return np.array(columns).swapaxes(0, 1) if columns else None


def columns_of(value: Foreign) -> list[AnyArray]:
    """Return those of a table. One of pandas with only NumPy's types is better read whole."""
    if _is_a(value, "pandas", "DataFrame"):
        # This is private to pandas, but `dtypes` takes as long as moving 50,000 points.
        if getattr(getattr(value, "_mgr", None), "any_extension_types", True):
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
    return np.asarray(series)


def _from_polars(series: Foreign) -> AnyArray:
    # With a null, Polars itself would make float32 of short integers.
    if series.dtype.is_decimal() or (series.dtype.is_integer() and series.null_count()):
        series = series.cast(float)
    return np.asarray(series)


def _from_arrow(column: Foreign) -> AnyArray:
    """Return its numbers. Lists of a fixed size, such as positions, become rows."""
    kinds = sys.modules["pyarrow"].types
    # Arrow itself would give a number of the dictionary for a null.
    if kinds.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if kinds.is_decimal(column.type):
        column = column.cast("float64")
    if not kinds.is_fixed_size_list(column.type):
        return np.asarray(column)
    if hasattr(column, "combine_chunks"):
        column = column.combine_chunks()
    width = column.type.list_size
    rows = _from_arrow(column.values.slice(width * column.offset, width * len(column))).reshape(
        -1, width
    )
    return (
        np.where(np.asarray(column.is_null())[:, None], np.nan, rows) if column.null_count else rows
    )


def _is_a(value: object, library: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(library), name, ()))
