"""One matrix. Stored pickles name this module."""

from __future__ import annotations

from typing import ClassVar, SupportsFloat, final

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _crop, _vertices
from ._arguments import angles, distance, finite, is_first, number, turn, vector
from ._fields import Where
from ._matrices import AFFINE_ROW, from_matrix, of_shape
from ._native import Core
from ._types import AnyArray, Convention, DepthRange, FloatArray, Handedness, IndexArray


@final
class Transform:
    """A mapping of space, held as a 4x4 matrix in float64. It never changes.

    Args:
        matrix: 4x4, 3x4 or 3x3, as in `M @ v`: the translation is in the last column. A camera's
            3x4 projection is no pose: give that to `Camera`.
        convention: "row" for a matrix as in `v @ M`, which may be 4x3. A projection must name its
            convention, since it looks like a translation in the wrong place.

    >>> pose = Transform([[0, -1, 0, 10], [1, 0, 0, 0], [0, 0, 1, 0]])
    >>> pose == Transform.rotation_z(degrees=90).then(Transform.translation([10, 0, 0]))
    True
    >>> np.asarray(pose)[0]
    array([ 0., -1.,  0., 10.])

    The methods for arrays take any shape (..., 3). float32 and float64 keep their type, and are
    read as they lie; float16 becomes float32, and all else float64. They share two keywords:

    - `out` gets the result, and is returned. It may be the input, overlap it, or have the other
      precision, and then the arithmetic is in float64.
    - `threads` is the most threads to use. It never changes a result.
    """

    __slots__ = ("_core",)
    _core: Core

    IDENTITY: ClassVar[Transform]
    """The transform that leaves everything where it is."""

    def __init__(self, matrix: ArrayLike, *, convention: Convention | None = None) -> None:
        if isinstance(matrix, Transform) and convention in (None, "column"):
            self._core = matrix._core
        else:
            self._core = from_matrix(matrix, convention)

    # Arrays

    def points(
        self, points: ArrayLike, *, out: FloatArray | None = None, threads: int | None = None
    ) -> FloatArray:
        """Move positions. Under a projection they are divided by w.

        >>> cloud = np.array([[1, 2, 3, 77]], np.float32)
        >>> _ = Transform.translation([1, 0, 0]).points(cloud[:, :3], out=cloud[:, :3])
        >>> cloud
        array([[ 2.,  2.,  3., 77.]], dtype=float32)
        """
        return _arrays.apply(self._core, _arrays.POINTS, points, out, threads)

    def directions(
        self, directions: ArrayLike, *, out: FloatArray | None = None, threads: int | None = None
    ) -> FloatArray:
        """Turn and scale edges, velocities or rays. A translation leaves them alone.

        >>> Transform.uniform_scale(2).then(Transform.translation([9, 9, 9])).directions([1, 2, 3])
        array([2., 4., 6.])
        """
        return _arrays.apply(self._core, _arrays.DIRECTIONS, directions, out, threads)

    def normals(
        self, normals: ArrayLike, *, out: FloatArray | None = None, threads: int | None = None
    ) -> FloatArray:
        """Keep normals perpendicular to their surface, and on its same side, at unit length.

        A zero normal stays zero. A projection has none, and raises ValueError.

        >>> Transform.scale([4, 3, 1]).normals([1, 1, 0])
        array([0.6, 0.8, 0. ])
        """
        return _arrays.apply(self._core, _arrays.NORMALS, normals, out, threads)

    def tangents(
        self, tangents: ArrayLike, *, out: FloatArray | None = None, threads: int | None = None
    ) -> FloatArray:
        """Turn glTF's tangents, of shape (..., 4): a unit direction, and a sign that mirrors flip.

        >>> Transform.scale([1, 1, -3]).tangents([0, 0, 1, 1])
        array([ 0.,  0., -1., -1.])
        """
        return _arrays.apply(self._core, _arrays.TANGENTS, tangents, out, threads)

    def homogeneous(
        self, points: ArrayLike, *, out: FloatArray | None = None, threads: int | None = None
    ) -> FloatArray:
        """Multiply with no division, from (..., 3) or (..., 4) to (..., 4). Three mean w = 1.

        >>> Transform.uniform_scale(2).homogeneous([1, 2, 3])
        array([2., 4., 6., 1.])
        """
        return _arrays.apply(self._core, _arrays.HOMOGENEOUS, points, out, threads)

    def bounds(
        self, points: ArrayLike, *, threads: int | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Return the low and high corners of the box around the moved points, and store none.

        A point with a NaN is left out. With none left it raises ValueError, as `np.min` does.

        >>> Transform.uniform_scale(2).bounds([[1, 5, 0], [np.nan, 9, 9], [2, 3, 0]])
        (array([2., 6., 0.]), array([ 4., 10.,  0.]))
        """
        return _arrays.bounds(self._core, points, threads)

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
        """Move the position, normal and tangent of whole vertices, and copy all else.

        In an array of shape (..., C), each keyword is an attribute's first column. The position is
        at 0, and there is no normal or tangent unless you say so.

        In a structured array each is a field's name, or a name per component. They are found by
        the usual ones: x y z or position; nx ny nz, normal_x or normal; tangent_x or tangent.
        False leaves a normal or a tangent as it is.

        >>> Transform.scale([-2, 1, 1]).vertices([[1, 2, 3, 1, 0, 0, 77]], normal=3)
        array([[-2.,  2.,  3., -1.,  0.,  0., 77.]])
        >>> scan = np.array([(7, 1, 2, 3)], [("ring", "u2"), ("x", "f4"), ("y", "f4"), ("z", "f4")])
        >>> Transform.uniform_scale(2).vertices(scan).tolist()
        [(7, 2.0, 4.0, 6.0)]
        """
        return _vertices.apply(self._core, vertices, (position, normal, tangent), out, threads)

    def crop(
        self,
        cloud: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        invert: bool = False,
        *,
        position: Where = None,
        normal: Where = None,
        tangent: Where = None,
        threads: int | None = None,
    ) -> tuple[AnyArray, IndexArray]:
        """Move whole vertices as `vertices` does, and keep those whose position lands in a box.

        The faces belong to the box, and a side may be infinite. With `invert`, those outside it are
        kept. A position with a NaN is never kept.

        Returns:
            The moved vertices that are kept, in their order, and their indices. A cloud of several
            axes is flattened, in C order.

        >>> cloud = [[0, 0, 0, 7], [1, 0, 0, 8], [2, 0, 0, 9]]
        >>> kept, indices = Transform.translation([1, 0, 0]).crop(cloud, [2, -1, -1], [3, 1, 1])
        >>> kept.tolist(), indices.tolist()
        ([[2.0, 0.0, 0.0, 8.0], [3.0, 0.0, 0.0, 9.0]], [1, 2])
        """
        region, wheres = _crop.region(low, high, invert), (position, normal, tangent)
        return _crop.crop(self._core, cloud, region, wheres, threads)

    def crop_indices(
        self,
        cloud: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        invert: bool = False,
        *,
        position: Where = None,
        threads: int | None = None,
    ) -> IndexArray:
        """Return only the indices of `crop`, and move nothing.

        >>> Transform.IDENTITY.crop_indices([[0, 0, 0], [5, 0, 0]], [-1] * 3, [1] * 3, invert=True)
        array([1])
        """
        region = _crop.region(low, high, invert)
        return _crop.crop_indices(self._core, cloud, region, position, threads)

    # Steps

    @staticmethod
    def translation(offset: ArrayLike) -> Transform:
        """Move every point by `offset`."""
        return wrap(Core.translation(vector(offset, "offset")))

    @staticmethod
    def scale(factors: ArrayLike) -> Transform:
        """Scale x, y and z about the origin, each by its own factor."""
        if np.isscalar(factors):
            raise ValueError(f"scale takes three factors; for one, use uniform_scale({factors!r})")
        return wrap(Core.scale(vector(factors, "factors")))

    @staticmethod
    def uniform_scale(factor: SupportsFloat) -> Transform:
        """Scale about the origin, alike in all directions."""
        return wrap(Core.scale([number(factor, "factor")] * 3))

    @staticmethod
    def scale_along(axes: ArrayLike, factors: ArrayLike) -> Transform:
        """Scale by `factors[i]` along `axes[i]`, which need be neither orthogonal nor unit."""
        rows = finite(axes, "axes", (3, 3)).tolist()
        return wrap(Core.scale_along(rows, vector(factors, "factors")))

    @staticmethod
    def rotation(
        axis: ArrayLike,
        *,
        degrees: SupportsFloat | None = None,
        radians: SupportsFloat | None = None,
    ) -> Transform:
        """Rotate about `axis`, of any length, by the right-hand rule.

        Quarter turns in degrees are exact.

        >>> Transform.rotation([0, 0, 5], degrees=90).points([1, 0, 0])
        array([0., 1., 0.])
        """
        return wrap(Core.rotation(vector(axis, "axis"), turn(degrees, radians)))

    @staticmethod
    def rotation_x(
        *, degrees: SupportsFloat | None = None, radians: SupportsFloat | None = None
    ) -> Transform:
        """Rotate about the x axis: a positive angle turns y towards z."""
        return wrap(Core.rotation([1, 0, 0], turn(degrees, radians)))

    @staticmethod
    def rotation_y(
        *, degrees: SupportsFloat | None = None, radians: SupportsFloat | None = None
    ) -> Transform:
        """Rotate about the y axis: a positive angle turns z towards x."""
        return wrap(Core.rotation([0, 1, 0], turn(degrees, radians)))

    @staticmethod
    def rotation_z(
        *, degrees: SupportsFloat | None = None, radians: SupportsFloat | None = None
    ) -> Transform:
        """Rotate about the z axis: a positive angle turns x towards y."""
        return wrap(Core.rotation([0, 0, 1], turn(degrees, radians)))

    @staticmethod
    def from_quaternion(quaternion: ArrayLike) -> Transform:
        """Rotate by [x, y, z, w], of any length: the order of SciPy, ROS and glTF."""
        return wrap(Core.from_quaternion(vector(quaternion, "quaternion", 4)))

    @staticmethod
    def from_euler(
        axes: str,
        *,
        intrinsic: bool,
        degrees: ArrayLike | None = None,
        radians: ArrayLike | None = None,
    ) -> Transform:
        """Rotate by three angles, in the order of `axes`: the body's own, or else the world's.

        The roll, pitch and yaw of ROS are "xyz", and not intrinsic.

        >>> Transform.from_euler("xyz", intrinsic=False, degrees=[90, 0, 90]).points([0, 1, 0])
        array([0., 0., 1.])
        """
        if not isinstance(axes, str) or len(axes) != 3 or not set(axes) <= set("xyz"):
            raise ValueError(
                f'axes must be three of x, y and z, such as "zyx", not {axes!r}; '
                "for SciPy's capitals, pass small letters and intrinsic=True"
            )
        given, unit = angles(degrees, radians)
        turns = [(angle, unit == "degrees") for angle in vector(given, unit)]
        return wrap(Core.from_euler(list(axes), turns, intrinsic))

    @staticmethod
    def reflection(plane_normal: ArrayLike) -> Transform:
        """Mirror in the plane through the origin that has this normal, of any length."""
        return wrap(Core.reflection(vector(plane_normal, "plane_normal")))

    @staticmethod
    def from_frame(u: ArrayLike, v: ArrayLike, w: ArrayLike, origin: ArrayLike) -> Transform:
        """Take coordinates in a frame to the space around it: x*u + y*v + z*w + origin."""
        axes = vector(u, "u"), vector(v, "v"), vector(w, "w")
        return wrap(Core.from_frame(*axes, vector(origin, "origin")))

    @staticmethod
    def from_scale_rotation_translation(
        scale: ArrayLike, quaternion: ArrayLike, translation: ArrayLike
    ) -> Transform:
        """Scale, then rotate by [x, y, z, w], then translate: a node of glTF or of an engine."""
        parts = vector(scale, "scale"), vector(quaternion, "quaternion", 4)
        return wrap(Core.from_parts(*parts, vector(translation, "translation")))

    def then(self, following: Transform) -> Transform:
        """Return first this transform, then `following`: the matrix `following @ self`."""
        return wrap(self._core.then(core_of(following, "then")))

    # Cameras

    @staticmethod
    def look_at(
        eye: ArrayLike, target: ArrayLike, up: ArrayLike, *, handedness: Handedness
    ) -> Transform:
        """Take the world into the view of a camera at `eye` that faces `target`.

        >>> Transform.look_at([0, 0, 5], [0, 0, 0], [0, 1, 0], handedness="right").points([1, 2, 0])
        array([ 1.,  2., -5.])
        """
        vectors = vector(eye, "eye"), vector(target, "target"), vector(up, "up")
        return wrap(Core.look_at(*vectors, _is_left(handedness)))

    @staticmethod
    def perspective(
        *,
        degrees: SupportsFloat | None = None,
        radians: SupportsFloat | None = None,
        aspect: SupportsFloat,
        near: SupportsFloat,
        far: SupportsFloat,
        handedness: Handedness,
        depth: DepthRange,
    ) -> Transform:
        """Take view space to clip space, by the vertical field of view and width over height.

        `near` and `far` are distances ahead. Swap them for reversed depth; either may be infinite.
        """
        clip = _is_left(handedness), _is_from_zero(depth)
        distances = [distance(near, "near"), distance(far, "far")]
        view = turn(degrees, radians)
        return wrap(Core.perspective(view, number(aspect, "aspect"), distances, *clip))

    @staticmethod
    def orthographic(
        x: ArrayLike, y: ArrayLike, ahead: ArrayLike, *, handedness: Handedness, depth: DepthRange
    ) -> Transform:
        """Take the box [left, right], [bottom, top], [near, far] in view space to clip space."""
        sides = vector(x, "x", 2), vector(y, "y", 2), vector(ahead, "ahead", 2)
        return wrap(Core.orthographic(sides, _is_left(handedness), _is_from_zero(depth)))

    @staticmethod
    def viewport(corner: ArrayLike, size: ArrayLike) -> Transform:
        """Take normalised device coordinates to pixels, with (-1, 1) at `corner` and y down."""
        return wrap(Core.viewport(vector(corner, "corner", 2), vector(size, "size", 2)))

    # Queries

    def inverse(self) -> Transform:
        """Return the transform that undoes this one, or raise ValueError if it flattens space."""
        return wrap(self._core.inverse())

    def affine_part(self, tolerance: SupportsFloat = 1e-9) -> Transform:
        """Return the same mapping with a last row of exactly [0, 0, 0, 1].

        All is divided by the last entry. It raises ValueError unless the rest of that row is
        within `tolerance` times that entry.
        """
        most = number(tolerance, "tolerance")
        try:
            return wrap(self._core.affine_part(most))
        except ValueError:
            row = self.to_rows()[3].tolist()
            raise ValueError(
                f"the last row is {row}: a projection, and not [0, 0, 0, w] to within {most}"
            ) from None

    def determinant(self) -> float:
        """Return the signed factor by which volumes grow."""
        return self._core.determinant()

    def mirrors(self) -> bool:
        """Return whether triangles need turning over, as with `faces[:, [0, 2, 1]]`."""
        return self._core.mirrors()

    def is_affine(self) -> bool:
        """Return whether the last row is exactly [0, 0, 0, 1]."""
        return self._core.is_affine()

    def is_orthogonal(self, tolerance: SupportsFloat = 1e-9) -> bool:
        """Return whether lengths and angles are kept, as by a rigid motion or a mirror."""
        return self._core.is_orthogonal(number(tolerance, "tolerance"))

    def to_scale_rotation_translation(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the parts of a node, or raise ValueError if it shears, flattens or projects."""
        scale, quaternion, translation = self._core.to_parts()
        return np.array(scale), np.array(quaternion), np.array(translation)

    # Other forms of the matrix

    @staticmethod
    def from_rows(rows: ArrayLike, convention: Convention) -> Transform:
        """Take a 4x4 matrix, as the class itself does."""
        return Transform(of_shape(rows, "rows", (4, 4)), convention=convention)

    @staticmethod
    def from_rows_3x3(rows: ArrayLike, convention: Convention) -> Transform:
        """Take a 3x3 matrix, as the class itself does."""
        return Transform(of_shape(rows, "rows", (3, 3)), convention=convention)

    @staticmethod
    def from_rows_3x4(rows: ArrayLike) -> Transform:
        """Take a pose [R | t], as the class itself does. For a projection, see `Camera`."""
        return Transform(of_shape(rows, "rows", (3, 4)))

    @staticmethod
    def from_cols_array(entries: ArrayLike) -> Transform:
        """Take 16 numbers in the order of OpenGL and glTF, with the translation at 12 to 14."""
        columns = of_shape(entries, "entries", (16,)).reshape(4, 4)
        if columns[3].tolist() == AFFINE_ROW != columns[:, 3].tolist():
            raise ValueError(
                "the translation seems to be at 3, 7 and 11, as row by row; "
                "pass Transform(entries.reshape(4, 4))"
            )
        return Transform(columns, convention="row")

    @staticmethod
    def from_cols_array_3x3(entries: ArrayLike) -> Transform:
        """Take 9 numbers, column by column."""
        return Transform(of_shape(entries, "entries", (9,)).reshape(3, 3), convention="row")

    @staticmethod
    def from_cols_array_3x4(entries: ArrayLike) -> Transform:
        """Take 12 numbers, column by column, of which the last three are the translation.

        For a camera's projection of this shape, see `Camera`.
        """
        return Transform(of_shape(entries, "entries", (12,)).reshape(4, 3), convention="row")

    def to_rows(self, convention: Convention = "column") -> NDArray[np.float64]:
        """Return a new 4x4 matrix, for `M @ v` or for `v @ M`."""
        columns = self.to_cols_array().reshape(4, 4)
        return columns if is_first(convention, "convention", "row", "column") else columns.T.copy()

    def to_cols_array(self) -> NDArray[np.float64]:
        """Return the 16 numbers that `from_cols_array` takes."""
        return np.array(self._core.to_cols_array())

    def to_cols_array_f32(self) -> NDArray[np.float32]:
        """Return those numbers rounded, for a shader's mat4."""
        return self.to_cols_array().astype(np.float32)

    def normal_matrix_f32(self) -> NDArray[np.float32]:
        """Return a shader's matrix for normals, with a column in each row: as in `normals @ N`."""
        return np.array(self._core.normal_matrix_f32(), np.float32)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> AnyArray:
        if copy is False:
            raise ValueError("a Transform holds no array, so its matrix is always a copy")
        return np.asarray(self.to_rows(), dtype)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Transform):
            return NotImplemented
        return self._core.to_cols_array() == other._core.to_cols_array()

    def __hash__(self) -> int:
        return hash(tuple(self._core.to_cols_array()))

    def __repr__(self) -> str:
        rows = self.to_rows().tolist()
        widths = [max(len(repr(row[column])) for row in rows) for column in range(4)]
        lines = (", ".join(map(str.rjust, map(repr, row), widths)) for row in rows)
        convention = "" if rows[3] == AFFINE_ROW else ', convention="column"'
        return "Transform([[" + "],\n           [".join(lines) + f"]]{convention})"

    def __getstate__(self) -> bytes:
        return self._core.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._core = Core.from_bytes(state)


def core_of(transform: Transform, taker: str) -> Core:
    if not isinstance(transform, Transform):
        name = type(transform).__name__
        raise TypeError(f"{taker} takes a Transform, not {name}; pass Transform(matrix)")
    return transform._core


def wrap(core: Core) -> Transform:
    transform = object.__new__(Transform)
    transform._core = core
    return transform


def _is_left(handedness: Handedness) -> bool:
    return is_first(handedness, "handedness", "left", "right")


def _is_from_zero(depth: DepthRange) -> bool:
    return is_first(depth, "depth", "zero_to_one", "minus_one_to_one")


Transform.IDENTITY = Transform.uniform_scale(1)
