"""The deltas of normals and tangents under one matrix."""

import numpy as np
from numpy.typing import DTypeLike

from . import _arrays, _encoded, _native
from ._arguments import common_type, thread_limit
from ._arrays import Attribute
from ._native import Core
from ._outputs import float_type, writable_floats


def move(
    core: Core,
    attribute: Attribute,
    vectors: object,
    deltas: object,
    dtype: DTypeLike | None,
    out: object,
    threads: int | None,
) -> object:
    """Return `out` or a new array. `attribute` says what the vectors are."""
    if _encoded.is_involved(vectors, None):
        vectors = _encoded.read(vectors, attribute, -1).materialized().numbers
    bases, given = _arrays.rows(vectors, attribute), _arrays.rows(deltas, _arrays.DELTAS)
    try:
        bases = np.broadcast_to(bases, (*given.shape[:-1], bases.shape[-1]))
    except ValueError:
        raise ValueError(
            f"{attribute.name} of shape {bases.shape} do not match deltas of shape {given.shape}; "
            f"for a sparse target, pass {attribute.name}[indices]"
        ) from None
    target = None if out is None else writable_floats(out, given.shape, dtype)
    if target is not None:
        dtype = target.dtype.newbyteorder("=")
    moved = np.empty(
        given.shape,
        common_type([bases, given]) if dtype is None else float_type(dtype).newbyteorder("="),
    )
    if not core.has_normals():
        raise ValueError(f"a projection has no {attribute.name}, and so no deltas of them")
    if moved.size:
        rows = (_arrays.tidy_copy(it).reshape(-1, it.shape[-1]) for it in (bases, given))
        is_done = _native.move_deltas(
            core, next(rows), next(rows), moved.reshape(-1, 3), thread_limit(threads)
        )
        assert is_done, "the native module takes all tidy copies"
    if target is None:
        return moved
    target[...] = moved
    return out
