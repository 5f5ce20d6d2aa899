"""Arrays under many matrices, once each vertex has its own."""

from __future__ import annotations

import math
from typing import SupportsIndex, cast, final

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _native, _vertices
from ._arguments import thread_limit, working_type
from ._arrays import Attribute, from_last, to_last
from ._meanings import Meanings
from ._outputs import float_type, writable_floats
from ._records import Records
from ._types import AnyArray, FloatArray, Out, Recipe, RecordFormat, Way


@final
class Choice(Meanings):
    """The way in which each vertex gets its matrix. A Palette or a Trajectory makes one.

    The methods take arrays and keywords as those of Transform do. It may or may not hold a copy of
    its joints, weights, indices or stamps, so make a new one after you change them.
    """

    __slots__ = ("_copies", "_recipe", "_shape", "_way")

    def __init__(
        self,
        way: Way,
        vertices: tuple[int, ...] | int | None,
        copies: int | None = None,
        recipe: Recipe | None = None,
    ) -> None:
        _native.check_way(way)
        self._way, self._copies, self._recipe = way, copies, recipe
        self._shape = vertices  # their shape, or their number, where that is fixed

    def points_and_normals(
        self,
        points: ArrayLike,
        normals: ArrayLike,
        *,
        axis: SupportsIndex = -1,
        dtype: DTypeLike | None = None,
        threads: int | None = None,
    ) -> tuple[FloatArray, FloatArray]:
        """Return both. In C order and of one type, they share one blend."""
        points, at = _arrays.along(points, _arrays.POINTS, axis)
        normals, _ = _arrays.along(normals, _arrays.NORMALS, axis)
        if points.shape != normals.shape:
            shapes = f"{points.shape} and {normals.shape}"
            raise ValueError(f"points and normals must have one shape, not {shapes}")
        if at == -1 and dtype is None and points.flags.c_contiguous and normals.flags.c_contiguous:
            self._check_shape(points, "points", points.ndim - 1, at)
            shape = self._shape_for(points)
            moved, turned = (np.empty(shape, working_type(it)) for it in (points, normals))
            arrays = [it.reshape(-1, 3) for it in (points, normals, moved, turned)]
            if _native.pose_points_and_normals(self._way, arrays, thread_limit(threads)):
                return moved, turned
        return (
            self.points(points, axis=at, dtype=dtype, threads=threads),
            self.normals(normals, axis=at, dtype=dtype, threads=threads),
        )

    def bounds(
        self, points: ArrayLike, *, axis: SupportsIndex = -1, threads: int | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Return the low and high corners of the box around the moved points, and store none."""
        source = self._rows(points, _arrays.POINTS, axis)[0].reshape(-1, 3)
        limit = thread_limit(threads)
        if self._copies == 0:
            raise ValueError("the palette has no matrices, so there is no box")
        return _arrays.corners(lambda rows: _native.pose_bounds(self._way, rows, limit), source)

    def _apply(
        self,
        attribute: Attribute,
        values: object,
        axis: SupportsIndex,
        dtype: DTypeLike | None,
        out: Out | None,
        threads: int | None,
    ) -> Out:
        (source, at), threads = self._rows(values, attribute, axis), thread_limit(threads)
        shape, width = self._shape_for(source), source.shape[-1]
        arranged = shape if at == -1 else (*shape[:at], width, *shape[at:-1])
        if out is None:
            number = working_type(source) if dtype is None else float_type(dtype)
            is_planar = len(shape) == source.ndim == 2 and source.strides[0] == source.itemsize
            result: object = np.empty(arranged, number, "F" if is_planar and at == -1 else "C")
            target = to_last(cast("FloatArray", result), at)
        else:
            result, target = out, to_last(writable_floats(out, arranged, dtype), at)

        def run(rows: AnyArray, into: AnyArray) -> bool:
            rows, into = rows.reshape(-1, width), into.reshape(-1, width)
            return _native.pose(self._way, attribute.meaning, rows, into, threads)

        # Otherwise `reshape` would copy it.
        has_rows = (
            target.ndim <= 2
            or target.flags.c_contiguous
            or from_last(target, -target.ndim).flags.c_contiguous
        )
        if target.size and not (has_rows and run(source, target)):
            copy = np.array(source, np.result_type(*map(working_type, (source, target))), order="C")
            if not (has_rows and run(copy, target)):
                run(copy, detour := np.empty(shape, copy.dtype))
                target[...] = detour
        return cast("Out", result)

    def _apply_to_records(
        self, form: RecordFormat, source: AnyArray, target: AnyArray, threads: int | None
    ) -> bool:
        return _native.pose_records(self._way, form, source, target, threads)

    def _vertices(
        self,
        source: AnyArray,
        records: Records,
        axis: int,
        dtype: DTypeLike | None,
        out: object,
        threads: int | None,
    ) -> AnyArray:
        self._check_shape(source, "vertices", source.ndim - (source.dtype.names is None), axis)
        self._check(records)
        choice = self
        if self._copies is not None:
            # Each copy of the vertices is a run.
            count = source.size // (1 if source.dtype.names else source.shape[-1])
            lengths = np.full((self._copies, 1), count, np.uintp)
            choice = Choice((self._way[0], None, None, lengths), count * self._copies)
            source = np.broadcast_to(source, self._shape_for(source))
        target = _vertices.target_for(source, axis, dtype, out)
        _vertices.move(choice, source, records, target, out is None, threads)
        return from_last(target, axis) if out is None else cast("AnyArray", out)

    def _rows(
        self, values: object, attribute: Attribute, axis: SupportsIndex
    ) -> tuple[AnyArray, int]:
        """Return vectors with their components last, and where that axis was."""
        array, at = _arrays.along(values, attribute, axis)
        source = to_last(array, at)
        self._check_shape(source, attribute.name, source.ndim - 1, at)
        return source, at

    def _check_shape(self, source: AnyArray, name: str, axes: int, axis: int) -> None:
        """Raise unless its first `axes` count the vertices that this choice is for."""
        wanted = self._shape
        if isinstance(wanted, tuple) and source.shape[:axes] != wanted:
            has_stamps = isinstance(self._way[0], _native.Sampler)
            shape = list(wanted)
            if axes < source.ndim:
                shape.insert(max(0, len(wanted) + 1 + axis), source.shape[-1])
            raise ValueError(
                f"{name} must have shape {tuple(shape)}, to match the "
                f"{'stamps' if has_stamps else 'joints, weights or indices'}, "
                f"not {from_last(source, axis).shape}"
            )
        if isinstance(wanted, int) and (count := math.prod(source.shape[:axes])) != wanted:
            raise ValueError(f"the runs have {wanted} vertices, but there are {count} {name}")

    def _shape_for(self, source: AnyArray) -> tuple[int, ...]:
        return source.shape if self._copies is None else (self._copies, *source.shape)

    def __reduce__(self) -> Recipe:
        return cast("Recipe", self._recipe)
