"""Moving vertices, and keeping those that land in a box or lie within a range of distances."""

from __future__ import annotations

from typing import TYPE_CHECKING, SupportsIndex, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _records, _tables
from ._arguments import as_numbers, column_of, common_type, thread_limit
from ._arrays import front_of
from ._fields import Where, Wheres
from ._meanings import Meanings
from ._records import Records
from ._types import AnyArray, IndexArray, RecordFormat, Region, TableType

if TYPE_CHECKING:
    from ._native import Core, _MatrixSource


class Cropping(Meanings):
    """The crops of a Transform and of a Trajectory's sample."""

    __slots__ = ()

    @overload
    def crop(
        self,
        cloud: TableType,
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        invert: bool = False,
        *,
        distance: ArrayLike | None = None,
        position: Where = None,
        normal: Where = None,
        tangent: Where = None,
        threads: int | None = None,
    ) -> tuple[TableType, IndexArray]: ...
    @overload
    def crop(
        self,
        cloud: ArrayLike,
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        invert: bool = False,
        *,
        distance: ArrayLike | None = None,
        position: Where = None,
        normal: Where = None,
        tangent: Where = None,
        axis: SupportsIndex | None = None,
        threads: int | None = None,
    ) -> tuple[AnyArray, IndexArray]: ...
    def crop(
        self,
        cloud: object,
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        invert: bool = False,
        *,
        distance: ArrayLike | None = None,
        position: Where = None,
        normal: Where = None,
        tangent: Where = None,
        axis: SupportsIndex | None = None,
        threads: int | None = None,
    ) -> tuple[object, IndexArray]:
        """Move whole vertices as `vertices` does, and keep those that pass a box, a range or both.

        The box from `low` to `high` is tested after the move. Its faces belong to it, and a side
        may be infinite. With `invert`, the vertices outside it are kept.

        `distance=(near, far)` is tested before the move, from the origin, as in a lidar's own
        frame. Both ends count, and `far` may be infinite. A `near` above 0 drops the points that a
        driver leaves at the origin for "no return". A position with a NaN is never kept.

        Returns:
            The moved vertices that are kept, in their order, and their indices. A cloud of several
            axes is flattened, in C order. If its `axis` was not the last, each vertex is a column.

        >>> from affinery import Transform
        >>> cloud = [[0, 0, 0, 7], [1, 0, 0, 8], [2, 0, 0, 9]]
        >>> kept, indices = Transform.translation([1, 0, 0]).crop(cloud, [2, -1, -1], [3, 1, 1])
        >>> kept.tolist(), indices.tolist()
        ([[2.0, 0.0, 0.0, 8.0], [3.0, 0.0, 0.0, 9.0]], [1, 2])
        >>> Transform.translation([100, 0, 0]).crop(cloud, distance=(0.5, 1))[0].tolist()
        [[101.0, 0.0, 0.0, 8.0]]
        """
        box, limit = _region(low, high, invert, distance), thread_limit(threads)
        wheres = position, normal, tangent
        if frame := _tables.frame_of(cloud):
            indices = self._crop_points(*_positions(cloud, position, axis), box, limit)
            return self._crop_table(frame, indices, wheres, limit), indices
        source, records, at = _records.read(cloud, wheres, axis)
        kept, indices = self._crop_records(source, records, at, box, limit)
        return kept if at == -1 else kept.T, indices

    def crop_indices(
        self,
        cloud: ArrayLike,
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        invert: bool = False,
        *,
        distance: ArrayLike | None = None,
        position: Where = None,
        axis: SupportsIndex | None = None,
        threads: int | None = None,
    ) -> IndexArray:
        """Return only the indices of `crop`, and leave the cloud as it is.

        >>> from affinery import Transform
        >>> Transform.IDENTITY.crop_indices([[0, 0, 0], [5, 0, 0]], [-1] * 3, [1] * 3, invert=True)
        array([1])
        """
        box = _region(low, high, invert, distance)
        return self._crop_points(*_positions(cloud, position, axis), box, thread_limit(threads))

    def _crop_records(
        self, source: AnyArray, records: Records, axis: int, box: Region, threads: int | None
    ) -> tuple[AnyArray, IndexArray]:
        """Crop what `_records.read` has returned. The vertices that are kept lie along one axis."""
        raise NotImplementedError

    def _crop_table(
        self, frame: _tables.Frame, indices: IndexArray, wheres: Wheres, threads: int | None
    ) -> _tables.Foreign:
        """Return the moved rows at these indices."""
        raise NotImplementedError

    def _crop_points(
        self, points: AnyArray, axis: int, box: Region, threads: int | None
    ) -> IndexArray:
        """Return the indices for positions whose components are last, and were along `axis`."""
        raise NotImplementedError


def flattened(source: AnyArray) -> AnyArray:
    """Return the vertices along one axis."""
    return source.reshape(-1 if source.dtype.names else (-1, source.shape[-1]))


def frame_of(table: _tables.Foreign) -> _tables.Frame:
    """Wrap what is known to be a table."""
    return cast("_tables.Frame", _tables.frame_of(table))


def in_one_pass(
    matrices: Core | _MatrixSource,
    source: AnyArray,
    form: RecordFormat | None,
    box: Region,
    threads: int | None,
) -> tuple[AnyArray, IndexArray] | None:
    """Crop flattened vertices, if the library can take them as they lie."""
    if form is None or not source.flags.c_contiguous:
        return None
    kept, indices = np.empty(source.shape, source.dtype), np.empty(len(source), np.intp)
    count = _native.crop(matrices, box, form, source, kept, indices, threads)
    return None if count is None else (front_of(kept, count), front_of(indices, count))


def _region(
    low: ArrayLike | None, high: ArrayLike | None, invert: bool, distance: ArrayLike | None
) -> Region:
    reach = None if distance is None else _distances(distance)
    if low is None and high is None and reach is not None:
        if invert:
            raise TypeError("invert is for a box, but there is none; give low and high too")
        return [-np.inf] * 3, [np.inf] * 3, False, reach
    if low is None or high is None:
        raise TypeError("give a box as both low and high, or distance=(near, far), or all three")
    corners = [as_numbers(low, "low"), as_numbers(high, "high")]
    if any(corner.shape not in ((3,), (1, 3), (3, 1)) for corner in corners):
        shapes = " and ".join(str(corner.shape) for corner in corners)
        raise ValueError(f"low and high must each be x, y and z, but have the shapes {shapes}")
    least, most = (corner.astype(np.float64).ravel().tolist() for corner in corners)
    if not all(a <= b for a, b in zip(least, most, strict=True)):
        raise ValueError(
            f"low must be at most high on every axis, with no NaN, but they are {least} and {most}"
        )
    return least, most, bool(invert), reach


def _distances(distance: ArrayLike) -> list[float]:
    ends = as_numbers(distance, "distance").astype(np.float64)
    if ends.shape != (2,) or not 0 <= ends[0] <= ends[1]:
        raise ValueError(
            f"distance must be (near, far), with 0 <= near <= far, not {ends.tolist()}; "
            "for no limit, pass 0 or np.inf"
        )
    return cast("list[float]", ends.tolist())


def _positions(cloud: object, position: Where, axis: SupportsIndex | None) -> tuple[AnyArray, int]:
    """Return those of an array or a table, with their components last, and where that axis was."""
    if frame := _tables.frame_of(cloud):
        if axis is not None:
            raise TypeError("a table has its vertices in rows; leave out axis=")
        names = _records.of_names(frame.names, (position, False, False)).fields[0].names
        columns = [column_of(frame, it) for it in names]
        return np.array(columns, common_type(columns)).T, -1
    # In a structured array, False spares the search for attributes that play no part here.
    others: Where = False if getattr(getattr(cloud, "dtype", None), "names", None) else None
    source, records, at = _records.read(cloud, (position, others, others), axis)
    return records.fields[0].gathered(source), at
