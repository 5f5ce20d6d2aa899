"""The methods for arrays that a Transform, a Palette and a Choice share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, SupportsIndex, cast, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _encoded, _records, _splats, _tables
from ._arguments import as_numbers, column_of, common_type, thread_limit, working_type
from ._arrays import DIRECTIONS, NORMALS, POINTS, TANGENTS, Attribute
from ._fields import Where, Wheres
from ._findings import show, warn_of_narrowing
from ._native import unturned_fields
from ._outputs import float_type
from ._records import Records
from ._types import AnyArray, ColumnMeaning, FloatArray, Out, TableType

if TYPE_CHECKING:
    from ._native import Core

_BY_NAME: Final = {it.name: it for it in (POINTS, DIRECTIONS, NORMALS)}


class Meanings:
    """Moves arrays as what they mean. `Transform` describes the keywords."""

    __slots__ = ()

    def points(
        self,
        points: ArrayLike,
        *,
        axis: SupportsIndex = -1,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out:
        """Move positions. Under a projection they are divided by w.

        >>> from affinery import Transform
        >>> cloud = np.array([[1, 2, 3, 77]], np.float32)
        >>> _ = Transform.translation([1, 0, 0]).points(cloud[:, :3], out=cloud[:, :3])
        >>> cloud
        array([[ 2.,  2.,  3., 77.]], dtype=float32)
        """
        return self._apply(POINTS, points, axis, dtype, out, threads)

    def directions(
        self,
        directions: ArrayLike,
        *,
        axis: SupportsIndex = -1,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out:
        """Turn and scale edges, velocities or rays. A translation leaves them alone.

        >>> from affinery import Transform
        >>> Transform.uniform_scale(2).then(Transform.translation([9, 9, 9])).directions([1, 2, 3])
        array([2., 4., 6.])
        """
        return self._apply(DIRECTIONS, directions, axis, dtype, out, threads)

    def normals(
        self,
        normals: ArrayLike,
        *,
        axis: SupportsIndex = -1,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out:
        """Keep normals perpendicular to their surface, and on its same side, at unit length.

        A zero normal stays zero. A projection has none, and raises ValueError. What a morph target
        adds to a normal is no normal: give that to `Transform.normal_deltas`.

        >>> from affinery import Transform
        >>> Transform.scale([4, 3, 1]).normals([1, 1, 0])
        array([0.6, 0.8, 0. ])
        """
        return self._apply(NORMALS, normals, axis, dtype, out, threads)

    def tangents(
        self,
        tangents: ArrayLike,
        *,
        axis: SupportsIndex = -1,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out:
        """Turn glTF's tangents, of shape (..., 4): a unit direction, and a sign that mirrors flip.

        >>> from affinery import Transform
        >>> Transform.scale([1, 1, -3]).tangents([0, 0, 1, 1])
        array([ 0.,  0., -1., -1.])
        """
        return self._apply(TANGENTS, tangents, axis, dtype, out, threads)

    def columns(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        *,
        meaning: ColumnMeaning = "points",
        dtype: DTypeLike | None = None,
        threads: int | None = None,
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Move three arrays of one shape, as a table holds them, and return three new arrays.

        They are float32 if all three were, and otherwise float64. A null counts as a NaN.

        >>> from affinery import Transform
        >>> Transform.translation([10, 0, 0]).columns([1, 2], [3, 4], [5, 6])
        (array([11., 12.]), array([3., 4.]), array([5., 6.]))
        """
        if meaning not in _BY_NAME:
            raise ValueError(f"meaning must be one of {list(_BY_NAME)}, not {meaning!r}")
        given = [as_numbers(x, "x"), as_numbers(y, "y"), as_numbers(z, "z")]
        if not given[0].shape == given[1].shape == given[2].shape:
            raise ValueError(f"x, y and z must have one shape, not {[it.shape for it in given]}")
        moved = self._planes(_BY_NAME[meaning], given, dtype, threads)
        return moved[0], moved[1], moved[2]

    @overload
    def vertices(
        self,
        vertices: TableType,
        *,
        position: Where = None,
        normal: Where = None,
        tangent: Where = None,
        dtype: DTypeLike | None = None,
        threads: int | None = None,
    ) -> TableType: ...
    @overload
    def vertices(
        self,
        vertices: ArrayLike,
        *,
        position: Where = None,
        normal: Where = None,
        tangent: Where = None,
        axis: SupportsIndex | None = None,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out: ...
    def vertices(
        self,
        vertices: object,
        *,
        position: Where = None,
        normal: Where = None,
        tangent: Where = None,
        axis: SupportsIndex | None = None,
        dtype: DTypeLike | None = None,
        out: object = None,
        threads: int | None = None,
    ) -> object:
        """Move the position, normal and tangent of whole vertices, and copy all else.

        In an array of shape (..., C), each keyword is an attribute's first column. The position is
        at 0, and there is no normal or tangent unless you say so.

        In a structured array, or in a table of pandas, Polars or Arrow, each is a field's name or a
        name per component. They are found by the usual ones: x y z or position; nx ny nz, normal_x
        or normal; tangent_x or tangent. False leaves a normal or a tangent as it is. There, `dtype`
        is that of the position, and Gaussian splats move as they do in a PLY file.

        >>> from affinery import Transform
        >>> Transform.scale([-2, 1, 1]).vertices([[1, 2, 3, 1, 0, 0, 77]], normal=3)
        array([[-2.,  2.,  3., -1.,  0.,  0., 77.]])
        >>> scan = np.array([(7, 1, 2, 3)], [("ring", "u2"), ("x", "f4"), ("y", "f4"), ("z", "f4")])
        >>> Transform.uniform_scale(2).vertices(scan).tolist()
        [(7, 2.0, 4.0, 6.0)]
        """
        wheres, threads = (position, normal, tangent), thread_limit(threads)
        if type(vertices) is not np.ndarray and (frame := _tables.frame_of(vertices)):
            if out is not None or axis is not None:
                raise TypeError("a table takes neither out= nor axis=; the result is a new table")
            return self._table(frame, wheres, dtype, threads)
        source, records, at = _records.read(vertices, wheres, axis)
        if dtype is None or source.dtype.names is None:
            return self._vertices(source, records, at, dtype, out, threads)
        if out is not None:
            raise TypeError("for a structured array, give only one of dtype= and out=")
        wanted, given = float_type(dtype), (source.dtype[it].base for it in records.fields[0].names)
        wide = source.astype(records.with_position_as(source.dtype, np.result_type(wanted, *given)))
        moved = self._vertices(*_records.read(wide, wheres, None), None, None, threads)
        if wanted.itemsize == 4:
            planes = np.moveaxis(records.fields[0].gathered(moved), -1, 0)
            warn_of_narrowing(planes, [wanted] * 3)
        return moved.astype(records.with_position_as(source.dtype, wanted), copy=False)

    def _planes(
        self,
        attribute: Attribute,
        components: list[AnyArray],
        dtype: DTypeLike | None,
        threads: int | None,
    ) -> FloatArray:
        """Return the moved components, along the first axis of one new array."""
        planes = np.array(components, common_type(components))
        moved: FloatArray = self._apply(attribute, planes, 0, dtype, None, threads)
        return np.moveaxis(moved, -planes.ndim, 0)

    def _table(
        self, frame: _tables.Frame, wheres: Wheres, dtype: DTypeLike | None, threads: int | None
    ) -> _tables.Foreign:
        records, moved = _records.of_names(frame.names, wheres), {}
        core = self._check(records)
        for field in records.fields:
            given = [column_of(frame, name) for name in field.names]
            wanted = dtype if field.attribute is POINTS else None
            planes = self._planes(field.attribute, given, wanted, threads)
            if planes.shape[1:] != given[0].shape:
                raise ValueError("the result would have several vertices for each row of the table")
            if field.attribute is POINTS and wanted is None:
                warn_of_narrowing(planes, [it.dtype for it in given])
            for name, before, after in zip(field.names, given, planes, strict=True):
                moved[name] = (
                    after.astype(working_type(before), copy=False) if wanted is None else after
                )
        if core is not None and records.has_splats:
            moved |= _splats.moved_columns(core, frame, threads)
        return frame.with_columns(moved)

    def _check(self, records: Records) -> Core | None:
        """Raise or warn if these attributes cannot all move. Return the matrix, if there is one."""
        _splats.warn_of_many_matrices(records)
        if records.doubtful_names:
            show(unturned_fields(records.doubtful_names, None))
        return None

    def _apply(
        self,
        attribute: Attribute,
        values: object,
        axis: SupportsIndex,
        dtype: DTypeLike | None,
        out: Out | None,
        threads: int | None,
    ) -> Out:
        raise NotImplementedError

    def _apply_in_formats(
        self,
        attribute: Attribute,
        values: object,
        axis: SupportsIndex,
        dtype: DTypeLike | None,
        out: Out | None,
        threads: int | None,
    ) -> Out:
        """Do `_apply` for a call with a vertex format, a blend or indices."""
        stored = _encoded.read(values, attribute, axis)
        return cast("Out", self._apply_encoded(attribute, stored, dtype, out, threads))

    def _apply_encoded(
        self,
        attribute: Attribute,
        stored: _encoded.Stored,
        dtype: DTypeLike | None,
        out: object,
        threads: int | None,
    ) -> object:
        raise NotImplementedError

    def _vertices(
        self,
        source: AnyArray,
        records: Records,
        axis: int,
        dtype: DTypeLike | None,
        out: object,
        threads: int | None,
    ) -> AnyArray:
        """Move what `_records.read` has returned."""
        raise NotImplementedError
