"""Whole vertices: their attributes move, and all else is copied."""

from typing import Protocol

import numpy as np
from numpy.typing import DTypeLike

from ._arrays import POINTS, Attribute, from_last, to_last
from ._fields import Field
from ._findings import warn_of_narrowing
from ._outputs import float_type, writable, writable_floats
from ._records import Records
from ._types import AnyArray, FloatArray, RecordFormat


class Mover(Protocol):
    """One matrix, or many."""

    def _apply(
        self,
        attribute: Attribute,
        values: object,
        axis: int,
        dtype: None,
        out: FloatArray | None,
        threads: int | None,
    ) -> FloatArray:
        """Move the vectors of one attribute into others, or into a new array."""

    def _apply_to_records(
        self, form: RecordFormat, source: AnyArray, target: AnyArray, threads: int | None
    ) -> bool:
        """Move whole records into others, or return False if the arrays do not suit that."""

    def _apart_from(self, target: AnyArray) -> "Mover":
        """Return a mover whose stamps, weights or indices stay as they are if `target` changes."""


def target_for(source: AnyArray, axis: int, dtype: DTypeLike | None, out: object) -> AnyArray:
    """Return a new array or `out`, with its channels last as they are in `source`."""
    if out is None:
        number = source.dtype if dtype is None else float_type(dtype)
        # A broadcast axis would come last in memory.
        return np.empty_like(source, number, "C" if 0 in source.strides else "K")
    if source.dtype.names is None:
        return to_last(writable_floats(out, from_last(source, axis).shape, dtype), axis)
    target = writable(out, source.shape)
    if target.dtype != source.dtype:
        raise TypeError(f"out must have the input's fields, {source.dtype}, not {target.dtype}")
    return target


def move(
    mover: Mover,
    source: AnyArray,
    records: Records,
    target: AnyArray,
    is_new: bool,
    threads: int | None,
) -> None:
    """Fill `target`, which `is_new` if nobody else knows of it."""
    # Padding in an array of the caller's may be other fields, in use by another thread.
    form = records.format if is_new or records.is_dense else None
    if (
        form
        and source.dtype == target.dtype
        and mover._apply_to_records(form, source, target, threads)
    ):
        return
    if not is_new:
        mover = mover._apart_from(target)
    if is_new and not records.is_dense and not source.dtype.hasobject:
        # Only a copy of whole records keeps their padding.
        whole = np.dtype((np.void, source.itemsize))
        target.view(whole)[...] = source.view(whole)
        source = target
    elif is_new:
        target[...] = source
    elif source.__array_interface__ == target.__array_interface__:
        source = target
    else:
        if np.may_share_memory(source, target):
            source = source.copy()
        target[...] = source
    for field in records.fields:
        _move_field(mover, field, source, target, threads)


def _move_field(
    mover: Mover, field: Field, source: AnyArray, target: AnyArray, threads: int | None
) -> None:
    before, after = field.gathered(source), field.vectors(target)
    moved = mover._apply(field.attribute, before, -1, None, after, threads)
    if after is None:
        if field.attribute is POINTS:
            types = [it.dtype for it in field.components(target)]
            warn_of_narrowing(np.moveaxis(moved, -1, 0), types)
        field.store(target, moved)
