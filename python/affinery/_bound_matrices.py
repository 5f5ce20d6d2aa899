"""Arrays under many matrices, once each vertex has its own."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, SupportsIndex, cast, final

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _crop, _encoded, _native, _tables, _vertices
from ._arguments import thread_limit, working_type
from ._arrays import Attribute, from_last, to_last
from ._crop import Cropping
from ._fields import Wheres
from ._findings import show, warn_of_narrowing
from ._outputs import float_type, writable_floats
from ._records import Records
from ._types import (
    AnyArray,
    FloatArray,
    HasFormat,
    IndexArray,
    Out,
    Recipe,
    RecordFormat,
    Region,
    Tensor,
)

if TYPE_CHECKING:
    from ._native import _MatrixSource, _SourceRows


@final
class BoundMatrices(Cropping):
    """Matrices, with what gives each vertex its own. A Palette or a Trajectory makes them.

    The methods take arrays and keywords as those of Transform do. This object may or may not hold
    a copy of its joints, weights, indices or stamps, so make a new one after you change them. Those
    may lie in the array that is written, and their shape is broadcast to that of the vertices.
    """

    __slots__ = ("_copies", "_findings", "_matrices", "_recipe", "_shape")

    def __init__(
        self,
        matrices: _MatrixSource,
        vertices: tuple[int, ...] | int | None,
        copies: int | None = None,
        recipe: Recipe | None = None,
    ) -> None:
        self._findings = _native.check_matrices(matrices)
        if self._findings and isinstance(matrices[0], _native.Sampler):
            show(self._findings)
            self._findings = []
        self._matrices, self._copies, self._recipe = matrices, copies, recipe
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
        """Return both. In C order and of one type, they share one blend of matrices."""
        if dtype is None and _encoded.Morphed in (type(points), type(normals)):
            pair = (
                _encoded.read(points, _arrays.POINTS, axis),
                _encoded.read(normals, _arrays.NORMALS, axis),
            )
            if pair[0].shape == pair[1].shape and pair[0].is_double == pair[1].is_double:
                matrices, counted = self._for_stored(pair[0], _arrays.POINTS)
                moved, turned = (it.new_floats(counted, 3) for it in pair)
                outs = [moved.reshape(-1, 3), turned.reshape(-1, 3)]
                if _native.move_points_and_normals(
                    matrices, [it.as_source() for it in pair], outs, thread_limit(threads)
                ):
                    return moved, turned
        points, at = _arrays.along(points, _arrays.POINTS, axis)
        normals, _ = _arrays.along(normals, _arrays.NORMALS, axis)
        if points.shape != normals.shape:
            shapes = f"{points.shape} and {normals.shape}"
            raise ValueError(f"points and normals must have one shape, not {shapes}")
        if at == -1 and dtype is None and points.flags.c_contiguous and normals.flags.c_contiguous:
            matrices = self._fitted(points, "points", points.ndim - 1, at)._matrices
            shape = self._shape_for(points)
            moved, turned = (np.empty(shape, working_type(it)) for it in (points, normals))
            sources: list[_SourceRows] = [
                ((it.reshape(-1, 3), None, 3), None, None) for it in (points, normals)
            ]
            outs, limit = [moved.reshape(-1, 3), turned.reshape(-1, 3)], thread_limit(threads)
            is_alike = moved.dtype == turned.dtype
            if is_alike and _native.move_points_and_normals(matrices, sources, outs, limit):
                show(self._findings)
                return moved, turned
        return (
            self.points(points, axis=at, dtype=dtype, threads=threads),
            self.normals(normals, axis=at, dtype=dtype, threads=threads),
        )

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
        """
        if out is not None or (_encoded.is_involved(points, None) and axis == -1):
            stored = _encoded.read(points, _arrays.POINTS, axis)
            matrices, shape = self._for_stored(stored, _arrays.POINTS)
            return _encoded.bound(matrices, stored, shape, out, threads)
        matrices, source, _ = self._rows(points, _arrays.POINTS, axis)
        source, limit = source.reshape(-1, 3), thread_limit(threads)
        if self._copies == 0:
            raise ValueError("the palette has no matrices, so there is no box")
        return _arrays.corners(lambda rows: _native.bounds(matrices, rows, limit), source)

    def _apply(
        self,
        attribute: Attribute,
        values: object,
        axis: SupportsIndex,
        dtype: DTypeLike | None,
        out: Out | None,
        threads: int | None,
    ) -> Out:
        if _encoded.is_involved(values, out):
            return self._apply_in_formats(attribute, values, axis, dtype, out, threads)
        (matrices, source, at), threads = self._rows(values, attribute, axis), thread_limit(threads)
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
            if rows.ndim != 2 or into.ndim != 2:
                rows, into = rows.reshape(-1, width), into.reshape(-1, width)
            return _native.move_rows(matrices, attribute.meaning, rows, into, threads)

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
                if attribute is _arrays.POINTS:
                    warn_of_narrowing(np.moveaxis(detour, -1, 0), [target.dtype] * 3)
                target[...] = detour
        return cast("Out", result)

    def _apply_encoded(
        self,
        attribute: Attribute,
        stored: _encoded.Stored,
        dtype: DTypeLike | None,
        out: object,
        threads: int | None,
    ) -> object:
        matrices, shape = self._for_stored(stored, attribute)
        return _encoded.move(matrices, attribute, stored, shape, dtype, out, threads)

    def _for_stored(
        self, stored: _encoded.Stored, attribute: Attribute
    ) -> tuple[_MatrixSource, tuple[int, ...]]:
        """Return the matrices for these vertices, and the axes that count the results."""
        if stored.shape == self._shape and not self._findings:
            return self._matrices, stored.shape
        matrices, stand_in, _ = self._rows(stored.stand_in(attribute), attribute, -1)
        return matrices, self._shape_for(stand_in)[:-1]

    def _apply_to_records(
        self, form: RecordFormat, source: AnyArray, target: AnyArray, threads: int | None
    ) -> bool:
        return _native.move_records(self._matrices, form, source, target, threads)

    def _vertices(
        self,
        source: AnyArray,
        records: Records,
        axis: int,
        dtype: DTypeLike | None,
        out: object,
        threads: int | None,
    ) -> AnyArray:
        bound = self._fitted(source, "vertices", source.ndim - (source.dtype.names is None), axis)
        self._check(records)
        if self._findings:
            show(self._findings)
            bound = bound._with_numbers(np.asarray, bound._shape)  # it does not warn again
        if self._copies is not None:
            # Each copy of the vertices is a run.
            count = source.size // (1 if source.dtype.names else source.shape[-1])
            lengths = np.full((self._copies, 1), count, np.uintp)
            bound = BoundMatrices(
                (self._matrices[0], None, None, lengths, None), count * self._copies
            )
            source = np.broadcast_to(source, self._shape_for(source))
        target = _vertices.target_for(source, axis, dtype, out)
        _vertices.move(bound, source, records, target, out is None, threads)
        return from_last(target, axis) if out is None else cast("AnyArray", out)

    def _crop_records(
        self, source: AnyArray, records: Records, axis: int, box: Region, threads: int | None
    ) -> tuple[AnyArray, IndexArray]:
        if records.format is None or source.dtype.hasobject or not source.size:
            indices = self._crop_points(records.fields[0].gathered(source), -1, box, threads)
            moved = self._vertices(source, records, axis, None, None, threads)
            return _crop.flattened(to_last(moved, axis))[indices], indices
        matrices = self._for_crop(source, source.ndim - (source.dtype.names is None), axis)
        self._check(records)
        # Only a copy of whole records keeps their padding.
        whole = np.dtype((np.void, source.itemsize))
        source = _crop.flattened(np.ascontiguousarray(source.view(whole)).view(source.dtype))
        found = _crop.in_one_pass(matrices, source, records.format, box, threads)
        return cast("tuple[AnyArray, IndexArray]", found)

    def _crop_table(
        self, frame: _tables.Frame, indices: IndexArray, wheres: Wheres, threads: int | None
    ) -> _tables.Foreign:
        return _crop.frame_of(self._table(frame, wheres, None, threads)).take(indices)

    def _crop_points(
        self, points: AnyArray, axis: int, box: Region, threads: int | None
    ) -> IndexArray:
        matrices, tidy = self._for_crop(points, points.ndim - 1, axis), _arrays.tidy_copy(points)
        form = tidy.itemsize == 8, 3 * tidy.itemsize, 0, None, None
        found = _crop.in_one_pass(matrices, tidy.reshape(-1, 3), form, box, threads)
        return np.empty(0, np.intp) if found is None else found[1]

    def _for_crop(self, source: AnyArray, axes: int, axis: int) -> _MatrixSource:
        if not isinstance(self._matrices[0], _native.Sampler):
            raise ValueError(
                "only a Transform and the sample of a Trajectory can crop; move the vertices by "
                "the palette first, and pass them to Transform.IDENTITY.crop"
            )
        return self._fitted(source, "cloud", axes, axis)._matrices

    def _rows(
        self, values: object, attribute: Attribute, axis: SupportsIndex
    ) -> tuple[_MatrixSource, AnyArray, int]:
        """Return the matrices, the vectors with their components last, and where that axis was."""
        source, at = _arrays.along(values, attribute, axis)
        if at != -1:
            source = to_last(source, at)
        matrices = self._fitted(source, attribute.name, source.ndim - 1, at)._matrices
        # Normals and tangents get unit length, whatever the sum of their weights.
        if self._findings and attribute not in (_arrays.NORMALS, _arrays.TANGENTS):
            show(self._findings)
        return matrices, source, at

    def _fitted(self, source: AnyArray, name: str, axes: int, axis: int) -> BoundMatrices:
        """Return these matrices for the vertices that the first `axes` count, or raise."""
        wanted, counted = self._shape, source.shape[:axes]
        if isinstance(wanted, int) and (count := math.prod(counted)) != wanted:
            raise ValueError(f"the runs have {wanted} vertices, but there are {count} {name}")
        if not isinstance(wanted, tuple) or counted == wanted:
            return self
        # One stamp or index for all vertices is more likely a mistake than a way to get one matrix.
        if _broadcasts(wanted, counted) and math.prod(wanted) > 1:
            return self._with_numbers(lambda rows: _spread(rows, wanted, counted), counted)
        numbers = (
            "stamps"
            if isinstance(self._matrices[0], _native.Sampler)
            else "joints, weights or indices"
        )
        shape, hint = list(wanted), ""
        if axes < source.ndim:
            shape.insert(max(0, len(wanted) + 1 + axis), source.shape[-1])
        if wanted and counted[: len(wanted)] == wanted:
            padded = wanted + (1,) * (axes - len(wanted))
            hint = f"; to repeat the {numbers} along the further axes, give them the axes {padded}"
        raise ValueError(
            f"{name} must have shape {tuple(shape)}, to match the {numbers}, "
            f"not {from_last(source, axis).shape}{hint}"
        )

    def _apart_from(self, target: AnyArray) -> BoundMatrices:
        _, first, second, _, options = self._matrices
        numbers = (first, second, *((options and options[0]) or ()))
        if any(it is not None and np.may_share_memory(it, target) for it in numbers):
            return self._with_numbers(np.copy, self._shape)
        return self

    def _with_numbers(
        self, change: Callable[[AnyArray], AnyArray], vertices: tuple[int, ...] | int | None
    ) -> BoundMatrices:
        """Return matrices for one call, with changed joints, weights, indices or stamps."""
        matrices, first, second, lengths, options = self._matrices
        first, second = (None if it is None else change(it) for it in (first, second))
        if options is not None and (second_set := options[0]) is not None:
            options = (change(second_set[0]), change(second_set[1])), *options[1:]
        bound = object.__new__(BoundMatrices)
        bound._matrices, bound._shape = (matrices, first, second, lengths, options), vertices
        bound._copies, bound._findings, bound._recipe = self._copies, [], None
        return bound

    def _shape_for(self, source: AnyArray) -> tuple[int, ...]:
        return source.shape if self._copies is None else (self._copies, *source.shape)

    def __reduce__(self) -> Recipe:
        return cast("Recipe", self._recipe)


def _broadcasts(shape: tuple[int, ...], to: tuple[int, ...]) -> bool:
    pairs = zip(reversed(shape), reversed(to), strict=False)
    return len(shape) <= len(to) and all(ours in (1, theirs) for ours, theirs in pairs)


def _spread(rows: AnyArray, shape: tuple[int, ...], to: tuple[int, ...]) -> AnyArray:
    """Return a row for each vertex of the shape `to`, from one for each of `shape`."""
    width = rows.shape[1]
    repeated = np.broadcast_to(rows.reshape(*shape, width), (*to, width))
    return np.ascontiguousarray(repeated).reshape(-1, width)
