"""Arrays under many matrices, once each vertex has its own."""

from __future__ import annotations

import math
from functools import partial
from typing import final

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native, _vertices
from ._arguments import thread_limit, working_type, writable_floats
from ._arrays import Attribute
from ._fields import Where
from ._types import AnyArray, FloatArray, Way


@final
class Choice:
    """The way in which each vertex gets its matrix. A Palette or a Trajectory makes one.

    The methods take arrays, `out` and `threads` as those of Transform do. It may or may not hold a
    copy of its joints, weights, indices or stamps, so make a new one after you change them.
    """

    __slots__ = ("_copies", "_vertices", "_way")

    def __init__(
        self, way: Way, vertices: tuple[int, ...] | int | None, copies: int | None = None
    ) -> None:
        _native.check_way(way)
        self._way, self._copies = way, copies
        self._vertices = vertices  # their shape, or their number, where that is fixed

    def points(
        self, points: ArrayLike, *, out: FloatArray | None = None, threads: int | None = None
    ) -> FloatArray:
        """Move positions."""
        return self._apply(_arrays.POINTS, points, out, threads)

    def directions(
        self, directions: ArrayLike, *, out: FloatArray | None = None, threads: int | None = None
    ) -> FloatArray:
        """Turn and scale edges, velocities or rays."""
        return self._apply(_arrays.DIRECTIONS, directions, out, threads)

    def normals(
        self, normals: ArrayLike, *, out: FloatArray | None = None, threads: int | None = None
    ) -> FloatArray:
        """Keep normals perpendicular to their surface under any scale, and at unit length."""
        return self._apply(_arrays.NORMALS, normals, out, threads)

    def tangents(
        self, tangents: ArrayLike, *, out: FloatArray | None = None, threads: int | None = None
    ) -> FloatArray:
        """Turn tangents of shape (..., 4): a unit direction, and a sign that mirrors flip."""
        return self._apply(_arrays.TANGENTS, tangents, out, threads)

    def points_and_normals(
        self, points: ArrayLike, normals: ArrayLike, *, threads: int | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Return both. In C order and of one type, they share one blend."""
        sources = [self._rows(points, _arrays.POINTS), self._rows(normals, _arrays.NORMALS)]
        if sources[0].shape != sources[1].shape:
            shapes = " and ".join(str(it.shape) for it in sources)
            raise ValueError(f"points and normals must have one shape, not {shapes}")
        if all(it.flags.c_contiguous for it in sources):
            moved, turned = (np.empty(self._shape_for(it), working_type(it)) for it in sources)
            arrays = [it.reshape(-1, 3) for it in (*sources, moved, turned)]
            limit = thread_limit(threads)
            if _native.pose_points_and_normals(self._way, arrays, limit):
                return moved, turned
        return self.points(sources[0], threads=threads), self.normals(sources[1], threads=threads)

    def vertices(
        self,
        vertices: ArrayLike,
        *,
        position: Where = None,
        normal: Where = None,
        tangent: Where = None,
        out: AnyArray | None = None,
        threads: int | None = None,
    ) -> AnyArray:
        """Move whole vertices and copy all else, as `Transform.vertices` does."""
        source, fields = _vertices.read(vertices, (position, normal, tangent))
        self._check_shape(source, "vertices", source.ndim - (source.dtype.names is None))
        choice = self
        if self._copies is not None:
            # Each copy of the vertices is a run.
            count = source.size // (1 if source.dtype.names else source.shape[-1])
            lengths = np.full((self._copies, 1), count, np.uintp)
            choice = Choice((self._way[0], None, None, lengths), count * self._copies)
            source = np.broadcast_to(source, self._shape_for(source))
            out = np.zeros(source.shape, source.dtype) if out is None else out
        mover = _vertices.Mover(choice._apply, partial(_native.pose_records, choice._way))
        return _vertices.move(mover, source, fields, out, thread_limit(threads))

    def bounds(
        self, points: ArrayLike, *, threads: int | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Return the low and high corners of the box around the moved points, and store none."""
        source, threads = self._rows(points, _arrays.POINTS).reshape(-1, 3), thread_limit(threads)
        if self._copies == 0:
            raise ValueError("the palette has no matrices, so there is no box")
        return _arrays.corners(lambda rows: _native.pose_bounds(self._way, rows, threads), source)

    def _apply(
        self, attribute: Attribute, values: ArrayLike, out: FloatArray | None, threads: int | None
    ) -> FloatArray:
        source, threads = self._rows(values, attribute), thread_limit(threads)
        shape, width = self._shape_for(source), source.shape[-1]
        if out is None:
            is_planar = len(shape) == source.ndim == 2 and source.strides[0] == source.itemsize
            target = out = np.empty(shape, working_type(source), "F" if is_planar else "C")
        else:
            target = writable_floats(out, shape)

        def run(rows: AnyArray, into: AnyArray) -> bool:
            rows, into = rows.reshape(-1, width), into.reshape(-1, width)
            return _native.pose(self._way, attribute.meaning, rows, into, threads)

        has_rows = target.ndim <= 2 or target.flags.c_contiguous  # or reshape would copy it
        if target.size and not (has_rows and run(source, target)):
            copy = np.array(source, np.result_type(*map(working_type, (source, target))), order="C")
            if not (has_rows and run(copy, target)):
                run(copy, detour := np.empty(shape, copy.dtype))
                target[...] = detour
        return out

    def _rows(self, values: ArrayLike, attribute: Attribute) -> AnyArray:
        source = _arrays.rows(values, attribute)
        self._check_shape(source, attribute.name, source.ndim - 1)
        return source

    def _check_shape(self, source: AnyArray, name: str, axes: int) -> None:
        """Raise unless its first `axes` count the vertices that this choice is for."""
        wanted = self._vertices
        if isinstance(wanted, tuple) and source.shape[:axes] != wanted:
            has_stamps = isinstance(self._way[0], _native.Sampler)
            raise ValueError(
                f"{name} must have shape {(*wanted, *source.shape[axes:])}, to match the "
                f"{'stamps' if has_stamps else 'joints or indices'}, not {source.shape}"
            )
        if isinstance(wanted, int) and (count := math.prod(source.shape[:axes])) != wanted:
            raise ValueError(f"the runs have {wanted} vertices, but there are {count} {name}")

    def _shape_for(self, source: AnyArray) -> tuple[int, ...]:
        return source.shape if self._copies is None else (self._copies, *source.shape)
