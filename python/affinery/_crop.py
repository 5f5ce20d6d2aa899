"""Moving vertices, and keeping those that land in a box."""

from typing import SupportsIndex, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _records, _tables, _vertices
from ._arguments import as_numbers, column_of, common_type
from ._arrays import front_of, tidy_copy
from ._fields import Where
from ._native import Core
from ._records import Records
from ._types import AnyArray, IndexArray, Region
from ._vertices import Mover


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
    mover: Mover,
    core: Core,
    source: AnyArray,
    records: Records,
    box: Region,
    threads: int | None,
) -> tuple[AnyArray, IndexArray]:
    """Return the moved vertices that are kept, along one axis, and their indices."""
    source = source.reshape(-1 if source.dtype.names else (-1, source.shape[-1]))
    if records.format is not None and source.flags.c_contiguous:
        kept, indices = np.empty(source.shape, source.dtype), np.empty(len(source), np.intp)
        count = _native.crop(core, box, records.format, source, kept, indices, threads)
        if count is not None:
            return front_of(kept, count), front_of(indices, count)
    indices = find(core, records.fields[0].gathered(source), box, threads)
    kept = source[indices]
    _vertices.move(mover, kept, records, kept, False, threads)
    return kept, indices


def positions(cloud: object, position: Where, axis: SupportsIndex | None) -> AnyArray:
    """Return those of an array or of a table, with their components last."""
    if frame := _tables.frame_of(cloud):
        if axis is not None:
            raise TypeError("a table has its vertices in rows; leave out axis=")
        names = _records.of_names(frame.names, (position, False, False)).fields[0].names
        columns = [column_of(frame, it) for it in names]
        return np.array(columns, common_type(columns)).T
    # In a structured array, False spares the search for attributes that play no part here.
    others: Where = False if getattr(getattr(cloud, "dtype", None), "names", None) else None
    source, records, _ = _records.read(cloud, (position, others, others), axis)
    return records.fields[0].gathered(source)


def find(core: Core, points: AnyArray, box: Region, threads: int | None) -> IndexArray:
    if not points.size:
        return np.empty(0, np.intp)
    points = points.reshape(-1, 3)
    indices = np.empty(len(points), np.intp)
    count = _native.crop_indices(core, box, points, indices, threads)
    if count is None:
        count = _native.crop_indices(core, box, tidy_copy(points), indices, threads)
    return front_of(indices, cast("int", count))
