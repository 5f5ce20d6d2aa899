"""Moving vertices, and keeping those that land in a box."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _vertices
from ._arguments import as_numbers, thread_limit
from ._arrays import front_of, tidy_copy
from ._fields import Field, Where
from ._native import Core
from ._types import AnyArray, IndexArray, Region


def region(low: ArrayLike, high: ArrayLike, invert: bool) -> Region:
    corners = [as_numbers(low, "low"), as_numbers(high, "high")]
    if any(corner.shape not in ((3,), (1, 3), (3, 1)) for corner in corners):
        shapes = " and ".join(str(corner.shape) for corner in corners)
        raise ValueError(f"low and high must each be x, y and z, but have the shapes {shapes}")
    least, most = (corner.astype(np.float64).ravel().tolist() for corner in corners)
    if not all(a <= b for a, b in zip(least, most, strict=True)):
        raise ValueError(
            f"low must be at most high on every axis, with no NaN, but they are {least} and {most}"
        )
    return least, most, bool(invert)


def crop(
    core: Core, cloud: object, box: Region, wheres: tuple[Where, Where, Where], threads: int | None
) -> tuple[AnyArray, IndexArray]:
    (source, fields), threads = _read_flat(cloud, wheres), thread_limit(threads)
    if (form := _vertices.record_format(source, fields)) is not None:
        kept = np.empty(source.shape, source.dtype)
        records, room = _vertices.as_bytes(source), _vertices.as_bytes(kept)
        if (indices := _native.crop(core, box, form, records, room, threads)) is not None:
            return front_of(kept, len(indices)), indices
    indices = _find(core, source, fields[0], box, threads)
    kept = source[indices]
    return _vertices.move(_vertices.by_one_matrix(core), kept, fields, kept, threads), indices


def crop_indices(
    core: Core, cloud: object, box: Region, position: Where, threads: int | None
) -> IndexArray:
    # In a structured array, False spares the search for attributes that play no part here.
    others: Where = False if getattr(getattr(cloud, "dtype", None), "names", None) else None
    source, fields = _read_flat(cloud, (position, others, others))
    return _find(core, source, fields[0], box, thread_limit(threads))


def _read_flat(cloud: object, wheres: tuple[Where, Where, Where]) -> tuple[AnyArray, list[Field]]:
    """Return the vertices along one axis, and their attributes."""
    source, fields = _vertices.read(cloud, wheres)
    return source.reshape(-1 if source.dtype.names else (-1, source.shape[-1])), fields


def _find(
    core: Core, source: AnyArray, position: Field, box: Region, threads: int | None
) -> IndexArray:
    if not len(source):
        return np.empty(0, np.intp)
    points = position.gathered(source)
    indices = _native.crop_indices(core, box, points, threads)
    if indices is None:
        indices = _native.crop_indices(core, box, tidy_copy(points), threads)
    return cast("IndexArray", indices)
