"""Whole vertices: their attributes move, and all else is copied."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import _arrays, _fields, _native
from ._arguments import as_array, as_numbers, thread_limit, working_type, writable, writable_floats
from ._arrays import Attribute
from ._fields import Field, Where, offset_of
from ._native import Core
from ._types import AnyArray, FloatArray, RecordFormat

# Three or four rows of more columns than this are more likely planes than vertices.
MOST_COLUMNS = 16


class Mover(NamedTuple):
    """The calls by which one matrix, or many, move vertices."""

    attribute: Callable[[Attribute, AnyArray, FloatArray | None, int | None], FloatArray]
    """From the vectors of one attribute into others, or into a new array."""
    records: Callable[[RecordFormat, AnyArray, AnyArray, int | None], bool]
    """From the bytes of whole records into others. It returns False if it declines."""


def by_one_matrix(core: Core) -> Mover:
    return Mover(partial(_arrays.apply, core), partial(_native.apply_to_records, core))


def apply(
    core: Core,
    vertices: object,
    wheres: tuple[Where, Where, Where],
    out: AnyArray | None,
    threads: int | None,
) -> AnyArray:
    source, fields = read(vertices, wheres)
    if len(fields) > 1 and not core.has_normals():
        raise ValueError(
            "a projection has no normals or tangents; pass normal=False and tangent=False to "
            "leave them as they are, or take .affine_part() if its last row is only noise"
        )
    return move(by_one_matrix(core), source, fields, out, thread_limit(threads))


def read(vertices: object, wheres: tuple[Where, Where, Where]) -> tuple[AnyArray, list[Field]]:
    """Return an array of floats or of records, and where its attributes are."""
    if hasattr(vertices, "columns"):
        raise TypeError(
            "vertices is a table, whose columns' names would be lost; pass .to_records(index=False)"
        )
    source = as_array(vertices, "vertices")
    if source.dtype.names is None:
        source = as_numbers(source, "vertices")
        source = source.astype(working_type(source), copy=False)
        is_wide = source.ndim == 2 and len(source) in (3, 4) and source.shape[1] > MOST_COLUMNS
        if is_wide and all(where is None for where in wheres):
            raise ValueError(
                f"vertices has shape {source.shape}; if each is a column, pass vertices.T, "
                "and if each is a row, pass position=0"
            )
    return source, _fields.find(source, *wheres)


def move(
    mover: Mover, source: AnyArray, fields: list[Field], out: AnyArray | None, threads: int | None
) -> AnyArray:
    target = np.empty_like(source) if out is None else _checked(out, source)

    if out is None and not _is_dense(source.dtype) and not source.dtype.hasobject:
        # Only a copy of whole records keeps their padding.
        whole = np.dtype((np.void, source.itemsize))
        target.view(whole)[...] = source.view(whole)
        source = target
    # Padding in an array of the caller's may be other fields, in use by another thread.
    may_take_records = out is None or _is_dense(source.dtype)
    if not (may_take_records and _in_one_pass(mover, fields, source, target, threads)):
        _one_by_one(mover, fields, source, target, threads)
    return target if out is None else out


def _checked(out: AnyArray, source: AnyArray) -> AnyArray:
    if source.dtype.names is None:
        return writable_floats(out, source.shape)
    target = writable(out, source.shape)
    if target.dtype != source.dtype:
        raise TypeError(f"out must have the input's fields, {source.dtype}, not {target.dtype}")
    return target


def _is_dense(dtype: np.dtype[Any]) -> bool:
    """Return whether every byte belongs to one field."""
    end = 0
    for offset, name in sorted((offset_of(dtype, name), name) for name in dtype.names or ()):
        if offset != end or not _is_dense(dtype[name].base):
            return False
        end += dtype[name].itemsize
    return dtype.names is None or end == dtype.itemsize


def record_format(source: AnyArray, fields: list[Field]) -> RecordFormat | None:
    """Describe the records for the library, if it can take them as they lie."""
    if not source.flags.c_contiguous or source.dtype.hasobject:
        return None
    types = {None if (view := field.vectors(source)) is None else view.dtype for field in fields}
    number = types.pop()
    if types or number is None or not number.isnative:
        return None
    offsets = {field.attribute.name: field.offset(source) for field in fields}
    stride = source.itemsize * (1 if source.dtype.names else source.shape[-1])
    places = offsets["points"], offsets.get("normals"), offsets.get("tangents")
    return number.itemsize == 8, stride, *places


def as_bytes(records: AnyArray) -> AnyArray:
    return records.reshape(-1).view(np.uint8)


def _in_one_pass(
    mover: Mover, fields: list[Field], source: AnyArray, target: AnyArray, threads: int | None
) -> bool:
    """Run the library's loop for records, if the arrays suit it."""
    if not target.flags.c_contiguous or source.dtype != target.dtype:
        return False
    form = record_format(source, fields)
    return form is not None and mover.records(form, as_bytes(source), as_bytes(target), threads)


def _one_by_one(
    mover: Mover, fields: list[Field], source: AnyArray, target: AnyArray, threads: int | None
) -> None:
    if source.__array_interface__ == target.__array_interface__:
        source = target
    else:
        if np.may_share_memory(source, target):
            source = source.copy()
        target[...] = source
    for field in fields:
        before, after = field.vectors(source), field.vectors(target)
        if before is not None and after is not None:
            mover.attribute(field.attribute, before, after, threads)
            continue
        stacked = field.gathered(source)
        moved = mover.attribute(field.attribute, stacked, None, threads)
        for axis, component in enumerate(field.components(target)):
            component[...] = moved[..., axis]
