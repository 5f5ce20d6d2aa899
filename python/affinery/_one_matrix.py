"""Arrays under one matrix."""

from __future__ import annotations

from typing import SupportsIndex, cast, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _crop, _deltas, _encoded, _native, _splats, _tables, _vertices
from ._arguments import common_type, is_from_zero, thread_limit, working_type
from ._arrays import Attribute, from_last
from ._crop import Cropping
from ._fields import Wheres
from ._findings import show
from ._native import Core
from ._outputs import float_type
from ._records import Records
from ._types import (
    AnyArray,
    DepthRange,
    FloatArray,
    HasFormat,
    IndexArray,
    Out,
    RecordFormat,
    Region,
    Tensor,
)


class OneMatrix(Cropping):
    """The methods of Transform that take arrays."""

    __slots__ = ("_core",)
    _core: Core

    def homogeneous(
        self,
        points: ArrayLike,
        *,
        axis: SupportsIndex = -1,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out:
        """Multiply with no division, from (..., 3) or (..., 4) to (..., 4). Three mean w = 1.

        >>> from affinery import Transform
        >>> Transform.uniform_scale(2).homogeneous([1, 2, 3])
        array([2., 4., 6., 1.])
        """
        return self._apply(_arrays.HOMOGENEOUS, points, axis, dtype, out, threads)

    def normal_deltas(
        self,
        normals: ArrayLike,
        deltas: ArrayLike,
        *,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out:
        """Move what morph targets add to normals, so that every blend of the results is right.

        With N the matrix for normals, the delta d of the normal n becomes N·d / |N·n|. The deltas
        of positions are `directions`.

        Args:
            normals: As they are before they move, of shape (N, 3). For a sparse target, pass
                `normals[indices]`.
            deltas: Of shape (N, 3), or (T, N, 3) for T targets.
            dtype: That of the result, float32 or float64.
            out: Where the result goes. It may be `deltas`.
            threads: The most threads to use.

        >>> from affinery import Transform
        >>> Transform.scale([4, 3, 1]).normal_deltas([[1, 0, 0]], [[0, 0.75, 0]])
        array([[0., 1., 0.]])
        """
        moved = _deltas.move(self._core, _arrays.NORMALS, normals, deltas, dtype, out, threads)
        return cast("Out", moved)

    def tangent_deltas(
        self,
        tangents: ArrayLike,
        deltas: ArrayLike,
        *,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out:
        """As `normal_deltas`, for tangents of shape (N, 4) and their deltas of three components.

        >>> from affinery import Transform
        >>> Transform.scale([4, 2, 1]).tangent_deltas([[1, 0, 0, 1]], [[0, 1, 0]])
        array([[0. , 0.5, 0. ]])
        """
        moved = _deltas.move(self._core, _arrays.TANGENTS, tangents, deltas, dtype, out, threads)
        return cast("Out", moved)

    def clip(
        self, points: ArrayLike, *, depth: DepthRange, threads: int | None = None
    ) -> tuple[FloatArray, NDArray[np.uint8]]:
        """Return `homogeneous(points)`, and for each point an outcode: the sides that it is beyond.

        From the lowest bit on, those are left, right, bottom, top, near and far; the next, 64,
        means at or behind the eye. A point with the code 0 is in view. If all codes share a bit, as
        `np.bitwise_and.reduce(codes)` shows, no triangle between the points is in view.

        >>> from affinery import Transform
        >>> Transform.IDENTITY.clip([[0, 0, 0.5], [-2, 3, 0.5]], depth="zero_to_one")[1].tolist()
        [0, 9]
        """
        source, from_zero = _arrays.rows(points, _arrays.HOMOGENEOUS), is_from_zero(depth)
        moved = np.empty((*source.shape[:-1], 4), working_type(source))
        codes, limit = np.empty(source.shape[:-1], np.uint8), thread_limit(threads)

        def run(rows: AnyArray) -> bool:
            results = moved.reshape(-1, 4), codes.reshape(-1)
            rows = rows.reshape(-1, source.shape[-1])
            return _native.clip(self._core, from_zero, rows, *results, limit)

        is_done = not codes.size or run(source) or run(_arrays.tidy_copy(source))
        assert is_done, "the native module takes all tidy copies"
        return moved, codes

    def bounds(
        self,
        points: ArrayLike,
        *,
        axis: SupportsIndex = -1,
        out: AnyArray | Tensor | HasFormat | None = None,
        threads: int | None = None,
    ) -> tuple[FloatArray, FloatArray]:
        """Return the low and high corners of the box around the moved points.

        The points are not stored, unless you give `out`, which then gets them in the same pass.
        A point with a NaN is left out. With none left it raises ValueError, as `np.min` does.

        >>> from affinery import Transform
        >>> Transform.uniform_scale(2).bounds([[1, 5, 0], [np.nan, 9, 9], [2, 3, 0]])
        (array([2., 6., 0.]), array([ 4., 10.,  0.]))
        """
        if out is not None or (_encoded.is_involved(points, None) and axis == -1):
            stored = _encoded.read(points, _arrays.POINTS, axis)
            return _encoded.bound(self._core, stored, stored.shape, out, threads)
        source, limit = _arrays.rows(points, _arrays.POINTS, axis), thread_limit(threads)
        return _arrays.corners(lambda rows: _native.bounds(self._core, rows, limit), source)

    @overload
    def splats(
        self,
        means: ArrayLike,
        quaternions: ArrayLike,
        log_scales: ArrayLike,
        *,
        threads: int | None = None,
    ) -> tuple[FloatArray, FloatArray, FloatArray]: ...
    @overload
    def splats(
        self,
        means: ArrayLike,
        quaternions: ArrayLike,
        log_scales: ArrayLike,
        harmonics: ArrayLike,
        *,
        threads: int | None = None,
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]: ...
    def splats(
        self,
        means: ArrayLike,
        quaternions: ArrayLike,
        log_scales: ArrayLike,
        harmonics: ArrayLike | None = None,
        *,
        threads: int | None = None,
    ) -> tuple[FloatArray, ...]:
        """Move Gaussian splats as gsplat holds them, and return a new array for each that is given.

        Under a scale that is not uniform, the colours follow only the rotation, with a warning.

        Args:
            means: Of shape (N, 3).
            quaternions: Of shape (N, 4), with w first. They keep their length.
            log_scales: The natural logarithms of the sizes, of shape (N, 3), or (N, 2) for flat
                splats.
            harmonics: Of shape (N, K, 3), up to degree 3. K is 1, 4, 9 or 16 with the constant
                term, and 3, 8 or 15 without it.
            threads: The most threads to use.

        >>> from affinery import Transform
        >>> turn = Transform.rotation_z(degrees=180)
        >>> turn.splats([[1, 0, 0]], [[1, 0, 0, 0]], [[0, 0, 0]])
        (array([[-1.,  0.,  0.]]), array([[0., 0., 0., 1.]]), array([[0., 0., 0.]]))
        """
        centres, limit = _arrays.rows(means, _arrays.MEANS), thread_limit(threads)
        others = quaternions, log_scales, harmonics
        moved = _splats.move_arrays(self._core, centres.shape[:-1], others, limit)
        return self.points(centres, threads=limit), *moved

    def _apply(
        self,
        attribute: Attribute,
        values: object,
        axis: SupportsIndex,
        dtype: DTypeLike | None,
        out: Out | None,
        threads: int | None,
    ) -> Out:
        result = _native.apply(self._core, attribute.meaning, values, axis, dtype, out, threads)
        if result is not None:
            return result  # type: ignore[return-value]  # this spares a call of `cast`
        if _encoded.is_involved(values, out):
            return self._apply_in_formats(attribute, values, axis, dtype, out, threads)
        is_table = hasattr(type(values), "columns")
        if (
            is_table
            and type(axis) is int
            and axis == -1
            and out is None
            and attribute.takes == (3,)
        ):
            columns = _tables.columns_of(values)
            if len(columns) == 3 and all(it.ndim == 1 and it.dtype.kind in "fiu" for it in columns):
                return cast("Out", self._planes(attribute, columns, dtype, threads).T)
        return cast("Out", _arrays.apply(self._core, attribute, values, axis, dtype, out, threads))

    def _apply_encoded(
        self,
        attribute: Attribute,
        stored: _encoded.Stored,
        dtype: DTypeLike | None,
        out: object,
        threads: int | None,
    ) -> object:
        return _encoded.move(self._core, attribute, stored, stored.shape, dtype, out, threads)

    def _apply_to_records(
        self, form: RecordFormat, source: AnyArray, target: AnyArray, threads: int | None
    ) -> bool:
        return _native.move_records(self._core, form, source, target, threads)

    def _crop_records(
        self, source: AnyArray, records: Records, axis: int, box: Region, threads: int | None
    ) -> tuple[AnyArray, IndexArray]:
        splats, source = self._splat_fields(source, records), _crop.flattened(source)
        if (found := _crop.in_one_pass(self._core, source, records.format, box, threads)) is None:
            indices = self._crop_points(records.fields[0].gathered(source), -1, box, threads)
            found = source[indices], indices
            _vertices.move(self, found[0], records, found[0], False, threads)
        if splats is not None:
            _splats.move_fields(self._core, splats, found[0], threads)
        return found

    def _crop_table(
        self, frame: _tables.Frame, indices: IndexArray, wheres: Wheres, threads: int | None
    ) -> _tables.Foreign:
        return self._table(_crop.frame_of(frame.take(indices)), wheres, None, threads)

    def _crop_points(
        self, points: AnyArray, axis: int, box: Region, threads: int | None
    ) -> IndexArray:
        if not points.size:
            return np.empty(0, np.intp)
        points = points.reshape(-1, 3)
        indices = np.empty(len(points), np.intp)
        count = _native.crop_indices(self._core, box, points, indices, threads)
        if count is None:
            tidy = _arrays.tidy_copy(points)
            count = _native.crop_indices(self._core, box, tidy, indices, threads)
        return _arrays.front_of(indices, cast("int", count))

    def _apart_from(self, target: AnyArray) -> OneMatrix:
        return self

    def _planes(
        self,
        attribute: Attribute,
        components: list[AnyArray],
        dtype: DTypeLike | None,
        threads: int | None,
    ) -> FloatArray:
        if len(components) == 3:
            given, limit = common_type(components), thread_limit(threads)
            number = given if dtype is None else float_type(dtype)
            planes = np.empty((3, *components[0].shape), number)
            flat = [np.ascontiguousarray(it, given).reshape(-1) for it in components]
            rows = planes.reshape(3, -1)
            if _native.apply_to_columns(self._core, attribute.meaning, flat, rows, limit):
                return planes
        return super()._planes(attribute, components, dtype, threads)

    def _vertices(
        self,
        source: AnyArray,
        records: Records,
        axis: int,
        dtype: DTypeLike | None,
        out: object,
        threads: int | None,
    ) -> AnyArray:
        splats = self._splat_fields(source, records)
        target = _vertices.target_for(source, axis, dtype, out)
        _vertices.move(self, source, records, target, out is None, threads)
        if splats is not None:
            _splats.move_fields(self._core, splats, target, threads)
        return from_last(target, axis) if out is None else cast("AnyArray", out)

    def _splat_fields(self, source: AnyArray, records: Records) -> _splats.SplatFields | None:
        """Raise unless these vertices can move. Return the fields of any splats among them."""
        self._check(records)
        if not records.has_splats:
            return None
        if (fields := _splats.fields_of(self._core, source.dtype.names or ())) is not None:
            _splats.check_types(fields, source.dtype)
        return fields

    def _check(self, records: Records) -> Core:
        if len(records.fields) > 1 and not self._core.has_normals():
            raise ValueError(
                "a projection has no normals or tangents; pass normal=False and tangent=False to "
                "leave them as they are, or take .affine_part() if its last row is only noise"
            )
        if records.doubtful_names:
            show(_native.unturned_fields(records.doubtful_names, self._core))
        return self._core
