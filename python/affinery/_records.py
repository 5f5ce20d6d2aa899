"""Whole vertices on their way in: what their records hold, and where."""

from collections.abc import Sequence
from typing import Any, Final, NamedTuple, SupportsIndex

import numpy as np

from . import _fields
from ._arguments import as_array, as_numbers, axis_from_end, warn, working_type
from ._arrays import MOST_COLUMNS, to_last
from ._fields import Field, Wheres, offset_of
from ._native import look_like_splats, unturned_fields
from ._types import AnyArray, RecordFormat

# Fewer entries than this along the third axis from the end may be the channels of an image.
_MOST_CHANNELS: Final = 8

_MOST_REMEMBERED: Final = 256


class Records(NamedTuple):
    """What follows from the type of a record, and from the keywords that name its attributes."""

    fields: list[Field]
    """With the position first."""
    format: RecordFormat | None
    """For the library, if it can take such records as they lie."""
    is_dense: bool
    """Whether every byte belongs to one field."""
    has_splats: bool
    doubtful_names: list[str]
    """Those of all fields that do not move, if some transform would leave any of them wrong."""

    def with_position_as(self, record: np.dtype[Any], number: np.dtype[Any]) -> np.dtype[Any]:
        """Return a type of record with these numbers in its position."""
        position, names = self.fields[0].names, record.names or ()
        kinds = (
            np.dtype((number, record[it].shape)) if it in position else record[it] for it in names
        )
        return np.dtype(list(zip(names, kinds, strict=True)))


# Finding the fields takes as long as moving ten thousand vertices.
_remembered: dict[object, Records] = {}


def read(
    vertices: object, wheres: Wheres, axis: SupportsIndex | None
) -> tuple[AnyArray, Records, int]:
    """Return records, or floats with their channels last; what they hold; and the old axis."""
    # To ask a lazy table itself would make it work them out.
    if type(vertices) is not np.ndarray and (
        hasattr(type(vertices), "columns") or hasattr(vertices, "columns")
    ):
        raise TypeError(
            "vertices is a table of an unknown kind, whose columns' names would be lost; "
            "pass a structured array, such as its .to_records(), or the .collect() of a lazy table"
        )
    source, at = as_array(vertices, "vertices"), -1
    is_plain = wheres[0] is wheres[1] is wheres[2] is None
    if source.dtype.names is not None:
        if axis is not None:
            raise TypeError("a structured array has its vertices in fields; leave out axis=")
        columns = None
    else:
        source = as_numbers(source, "vertices")
        source = source.astype(working_type(source), copy=False)
        if axis is not None:
            at = axis_from_end(axis, source.shape, "vertices")
            source = to_last(source, at)
        elif wheres[0] is None and source.ndim > 1 and source.shape[-1] > MOST_COLUMNS:
            _doubt_axis(source.shape, is_plain)
        columns = source.shape[-1:]
    key = source.dtype, columns, is_plain or repr(wheres)
    if (records := _remembered.get(key)) is None:
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        records = _remembered[key] = _examine(source, wheres)
    return source, records, at


def of_names(names: Sequence[str], wheres: Wheres) -> Records:
    """Return what the columns of a table hold."""
    if len(set(names)) < len(names):
        raise ValueError(f"the columns of a table must have different names, not {names}")
    position, normal, tangent = (
        tuple(map(str, it)) if isinstance(it, list | tuple) else it for it in wheres
    )
    record = np.dtype([(name, float) for name in names])
    try:
        return read(np.empty(0, record), (position, normal, tangent), None)[1]
    except _fields.WrongWidthError as error:
        raise ValueError(
            f"in a table, the {error.role} needs a column for each of its components, but has "
            f"{error.names}; give a column of vectors to `points` or `normals`{error.way_out}"
        ) from None


def _doubt_axis(shape: tuple[int, ...], is_plain: bool) -> None:
    """Warn if an earlier axis is more likely to hold the channels than the long last one."""
    if is_plain and len(shape) == 2 and shape[0] in (3, 4):
        raise ValueError(
            f"vertices has shape {shape}; if each is a column, pass axis=0 or vertices.T, "
            "and if each is a row, pass axis=-1"
        )
    if len(shape) > 2 and 3 <= shape[-3] < _MOST_CHANNELS < shape[-2]:
        likely = len(shape) - 3
    elif 3 <= shape[-2] < shape[-1]:
        likely = len(shape) - 2
    else:
        return
    warn(
        f"vertices has shape {shape}, and each is taken to be the {shape[-1]} numbers along the "
        f"last axis; if they lie along axis {likely}, pass axis={likely}, and otherwise axis=-1"
    )


def _examine(source: AnyArray, wheres: Wheres) -> Records:
    fields, names = _fields.find(source, *wheres), source.dtype.names or ()
    has_splats = look_like_splats(names)
    moved = {name for field in fields for name in field.names}
    others = [it for name in names if name not in moved for it in _parts(name, source.dtype[name])]
    doubtful = others if unturned_fields(others, None) else []
    return Records(fields, _format(source, fields), _is_dense(source.dtype), has_splats, doubtful)


def _parts(name: str, field: np.dtype[Any]) -> list[str]:
    """Return a name for each number of a field that may be a vector or a quaternion."""
    if field.names is not None:
        return [it for part in field.names for it in _parts(f"{name}.{part}", field[part])]
    return (
        [f"{name}:{at}" for at in range(field.shape[0])] if field.shape in ((3,), (4,)) else [name]
    )


def _format(source: AnyArray, fields: list[Field]) -> RecordFormat | None:
    types = {None if (view := field.vectors(source)) is None else view.dtype for field in fields}
    number = types.pop()
    if types or number is None or not number.isnative or source.dtype.hasobject:
        return None
    offsets = {field.attribute.name: field.offset(source) for field in fields}
    stride = source.itemsize * (1 if source.dtype.names else source.shape[-1])
    places = offsets["points"], offsets.get("normals"), offsets.get("tangents")
    return number.itemsize == 8, stride, *places


def _is_dense(dtype: np.dtype[Any]) -> bool:
    end = 0
    for offset, name in sorted((offset_of(dtype, name), name) for name in dtype.names or ()):
        if offset != end or not _is_dense(dtype[name].base):
            return False
        end += dtype[name].itemsize
    return dtype.names is None or end == dtype.itemsize
