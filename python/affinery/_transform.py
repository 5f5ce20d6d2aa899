"""One matrix. Stored pickles name this module."""

from __future__ import annotations

import math
from typing import ClassVar, SupportsFloat, final

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._arguments import angles, distance, finite, is_first, is_from_zero, number, turn, vector
from ._guards import MatrixLike, constructor
from ._matrices import AFFINE_ROW, from_matrix, from_rotation, of_shape
from ._native import Core
from ._one_matrix import OneMatrix
from ._types import AnyArray, Convention, DepthRange, FloatArray, Handedness, HasMatrix


@final
class Transform(OneMatrix, MatrixLike):
    """A mapping of space, held as a 4x4 matrix in float64. It never changes.

    Args:
        matrix: 4x4, 3x4 or 3x3, as in `M @ v`: the translation is in the last column. Anything
            with `as_matrix()` serves too, such as SciPy's Rotation and RigidTransform. A camera's
            3x4 projection is no pose: give that to `Camera`.
        convention: "row" for a matrix as in `v @ M`, which may be 4x3. A projection must name its
            convention, since it looks like a translation in the wrong place.

    >>> pose = Transform([[0, -1, 0, 10], [1, 0, 0, 0], [0, 0, 1, 0]])
    >>> pose == Transform.rotation_z(degrees=90).then(Transform.translation([10, 0, 0]))
    True
    >>> pose.matrix[0]
    array([ 0., -1.,  0., 10.])

    The methods for arrays take any shape (..., 3). float32 and float64 keep their type, and are
    read as they lie; float16 becomes float32, and all else float64. They share four keywords:

    - `axis` is the one that holds x, y and z: 0 for (3, N) or (3, H, W), and 1 for (B, 3, N).
    - `dtype` is that of the result. If it or the input is float64, so is the arithmetic.
    - `out` gets the result, and is returned. It may be the input, overlap it, have the other
      precision, or be a tensor on the CPU.
    - `threads` is the most threads to use. It never changes a result.
    """

    __slots__ = ()

    IDENTITY: ClassVar[Transform]
    """The transform that leaves everything where it is."""

    def __init__(
        self, matrix: ArrayLike | HasMatrix, *, convention: Convention | None = None
    ) -> None:
        if convention is None and (core := Core.from_array(matrix, False)) is not None:
            self._core = core
        elif isinstance(matrix, Transform) and convention in (None, "column"):
            self._core = matrix._core
        else:
            self._core = from_matrix(matrix, convention)

    # Steps

    @constructor
    def translation(offset: ArrayLike) -> Transform:
        """Move every point by `offset`."""
        return wrap(Core.translation(vector(offset, "offset")))

    @constructor
    def scale(factors: ArrayLike) -> Transform:
        """Scale x, y and z about the origin, each by its own factor."""
        if np.isscalar(factors):
            raise ValueError(f"scale takes three factors; for one, use uniform_scale({factors!r})")
        return wrap(Core.scale(vector(factors, "factors")))

    @constructor
    def uniform_scale(factor: SupportsFloat) -> Transform:
        """Scale about the origin, alike in all directions."""
        return wrap(Core.scale([number(factor, "factor")] * 3))

    @constructor
    def scale_along(axes: ArrayLike, factors: ArrayLike) -> Transform:
        """Scale by `factors[i]` along `axes[i]`, which need be neither orthogonal nor unit."""
        rows = finite(axes, "axes", (3, 3)).tolist()
        return wrap(Core.scale_along(rows, vector(factors, "factors")))

    @constructor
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

    @constructor
    def rotation_x(
        *, degrees: SupportsFloat | None = None, radians: SupportsFloat | None = None
    ) -> Transform:
        """Rotate about the x axis: a positive angle turns y towards z."""
        return wrap(Core.rotation([1, 0, 0], turn(degrees, radians)))

    @constructor
    def rotation_y(
        *, degrees: SupportsFloat | None = None, radians: SupportsFloat | None = None
    ) -> Transform:
        """Rotate about the y axis: a positive angle turns z towards x."""
        return wrap(Core.rotation([0, 1, 0], turn(degrees, radians)))

    @constructor
    def rotation_z(
        *, degrees: SupportsFloat | None = None, radians: SupportsFloat | None = None
    ) -> Transform:
        """Rotate about the z axis: a positive angle turns x towards y."""
        return wrap(Core.rotation([0, 0, 1], turn(degrees, radians)))

    @constructor
    def from_quaternion(
        quaternion: ArrayLike | HasMatrix, *, scalar_first: bool = False
    ) -> Transform:
        """Rotate by [x, y, z, w], of any length: the order of SciPy, ROS and glTF.

        With `scalar_first` it is [w, x, y, z], as in COLMAP, nuScenes and MuJoCo.

        >>> Transform.from_quaternion([1, 0, 0, 1], scalar_first=True).points([1, 0, 0])
        array([0., 1., 0.])
        """
        if hasattr(quaternion, "as_matrix"):
            return wrap(from_rotation(quaternion))
        return wrap(Core.from_quaternion(_scalar_last(quaternion, scalar_first)))

    @constructor
    def from_rotvec(vector: ArrayLike | HasMatrix, *, degrees: bool = False) -> Transform:
        """Rotate about `vector` by its length, which is in radians unless `degrees` is true.

        That is SciPy's rotation vector, and OpenCV's `rvec`.

        >>> Transform.from_rotvec([0, 0, 90], degrees=True).points([1, 0, 0])
        array([0., 1., 0.])
        """
        if hasattr(vector, "as_matrix"):
            return wrap(from_rotation(vector))
        return _about(vector, degrees)

    @constructor
    def from_pose(rotation: ArrayLike | HasMatrix, translation: ArrayLike) -> Transform:
        """Rotate, then translate: `R @ v + t`. The rotation is any 3x3, or has `as_matrix()`.

        >>> Transform.from_pose([[0, -1, 0], [1, 0, 0], [0, 0, 1]], [10, 0, 0]).points([1, 0, 0])
        array([10.,  1.,  0.])
        """
        if (core := Core.from_pose(rotation, translation)) is not None:
            return wrap(core)
        offset = Core.translation(vector(translation, "translation"))
        return wrap(from_rotation(rotation).then(offset))

    @constructor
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

    @constructor
    def reflection(plane_normal: ArrayLike) -> Transform:
        """Mirror in the plane through the origin that has this normal, of any length."""
        return wrap(Core.reflection(vector(plane_normal, "plane_normal")))

    @constructor
    def from_frame(u: ArrayLike, v: ArrayLike, w: ArrayLike, origin: ArrayLike) -> Transform:
        """Take coordinates in a frame to the space around it: x*u + y*v + z*w + origin."""
        axes = vector(u, "u"), vector(v, "v"), vector(w, "w")
        return wrap(Core.from_frame(*axes, vector(origin, "origin")))

    @constructor
    def from_scale_rotation_translation(
        scale: ArrayLike,
        quaternion: ArrayLike | HasMatrix,
        translation: ArrayLike,
        *,
        scalar_first: bool = False,
    ) -> Transform:
        """Scale, then rotate as `from_quaternion` does, then translate: a node of glTF."""
        factors, offset = vector(scale, "scale"), vector(translation, "translation")
        if hasattr(quaternion, "as_matrix"):
            turned = Core.scale(factors).then(from_rotation(quaternion))
            return wrap(turned.then(Core.translation(offset)))
        return wrap(Core.from_parts(factors, _scalar_last(quaternion, scalar_first), offset))

    def then(self, following: Transform | HasMatrix) -> Transform:
        """Return first this transform, then `following`. That is `following @ self`."""
        return wrap(self._core.then(core_of(following, "then")))

    def __matmul__(self, first: Transform | HasMatrix) -> Transform:
        """Return the product of the matrices, in which the right one comes first.

        With an array on one side, `@` is NumPy's product with the 4x4 matrix, and gives an array.

        >>> (Transform.translation([1, 0, 0]) @ Transform.uniform_scale(2)).points([1, 1, 1])
        array([3., 2., 2.])
        """
        if not (isinstance(first, Transform) or hasattr(first, "as_matrix")):
            return NotImplemented
        return wrap(core_of(first, "@").then(self._core))

    def __rmatmul__(self, following: HasMatrix) -> Transform:
        return self.then(following) if hasattr(following, "as_matrix") else NotImplemented

    # Cameras

    @constructor
    def look_at(
        eye: ArrayLike, target: ArrayLike, up: ArrayLike, *, handedness: Handedness
    ) -> Transform:
        """Take the world into the view of a camera at `eye` that faces `target`.

        >>> Transform.look_at([0, 0, 5], [0, 0, 0], [0, 1, 0], handedness="right").points([1, 2, 0])
        array([ 1.,  2., -5.])
        """
        vectors = vector(eye, "eye"), vector(target, "target"), vector(up, "up")
        return wrap(Core.look_at(*vectors, _is_left(handedness)))

    @constructor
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
        clip = _is_left(handedness), is_from_zero(depth)
        distances = [distance(near, "near"), distance(far, "far")]
        view = turn(degrees, radians)
        return wrap(Core.perspective(view, number(aspect, "aspect"), distances, *clip))

    @constructor
    def orthographic(
        x: ArrayLike, y: ArrayLike, ahead: ArrayLike, *, handedness: Handedness, depth: DepthRange
    ) -> Transform:
        """Take the box [left, right], [bottom, top], [near, far] in view space to clip space."""
        sides = vector(x, "x", 2), vector(y, "y", 2), vector(ahead, "ahead", 2)
        return wrap(Core.orthographic(sides, _is_left(handedness), is_from_zero(depth)))

    @constructor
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

    def to_scale_rotation_translation(
        self, *, scalar_first: bool = False
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the parts of a node, or raise ValueError if it shears, flattens or projects.

        A rotation that was printed with four decimals is square enough.
        """
        scale, (x, y, z, w), translation = self._core.to_parts()
        quaternion = [w, x, y, z] if scalar_first else [x, y, z, w]
        return np.array(scale), np.array(quaternion), np.array(translation)

    # Other forms of the matrix

    @property
    def matrix(self) -> NDArray[np.float64]:
        """The 4x4 matrix, as in `M @ v`. It is read-only, since a Transform never changes."""
        rows = self.to_rows()
        rows.flags.writeable = False
        return rows

    @constructor
    def from_rows(rows: ArrayLike | HasMatrix, convention: Convention) -> Transform:
        """Take a 4x4 matrix, as the class itself does."""
        return Transform(of_shape(rows, "rows", (4, 4)), convention=convention)

    @constructor
    def from_rows_3x3(rows: ArrayLike | HasMatrix, convention: Convention) -> Transform:
        """Take a 3x3 matrix, as the class itself does."""
        return Transform(of_shape(rows, "rows", (3, 3)), convention=convention)

    @constructor
    def from_rows_3x4(rows: ArrayLike) -> Transform:
        """Take a pose [R | t], as the class itself does. For a projection, see `Camera`."""
        return Transform(of_shape(rows, "rows", (3, 4)))

    @constructor
    def from_cols_array(entries: ArrayLike) -> Transform:
        """Take 16 numbers in the order of OpenGL and glTF, with the translation at 12 to 14."""
        columns = of_shape(entries, "entries", (16,)).reshape(4, 4)
        if columns[3].tolist() == AFFINE_ROW != columns[:, 3].tolist():
            raise ValueError(
                "the translation seems to be at 3, 7 and 11, as row by row; "
                "pass Transform(entries.reshape(4, 4))"
            )
        return Transform(columns, convention="row")

    @constructor
    def from_cols_array_3x3(entries: ArrayLike) -> Transform:
        """Take 9 numbers, column by column."""
        return Transform(of_shape(entries, "entries", (9,)).reshape(3, 3), convention="row")

    @constructor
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


def core_of(transform: Transform | HasMatrix, taker: str) -> Core:
    if isinstance(transform, Transform):
        return transform._core
    if not hasattr(transform, "as_matrix"):
        name = type(transform).__name__
        hint = "" if isinstance(transform, MatrixLike) else "; pass Transform(matrix)"
        raise TypeError(f"{taker} takes a Transform, not {name}{hint}")
    return from_matrix(transform, None)


def wrap(core: Core) -> Transform:
    transform = object.__new__(Transform)
    transform._core = core
    return transform


def _scalar_last(quaternion: ArrayLike, scalar_first: bool) -> list[float]:
    parts = vector(quaternion, "quaternion", 4)
    return [*parts[1:], parts[0]] if scalar_first else parts


def _about(rotation_vector: ArrayLike, degrees: bool) -> Transform:
    axis = vector(rotation_vector, "the rotation vector")
    if not isinstance(degrees, bool | np.bool_):
        raise TypeError(f"degrees must be True or False, not {degrees!r}; the length is the angle")
    angle = math.hypot(*axis)
    return wrap(Core.rotation(axis, (angle, bool(degrees)))) if angle else Transform.IDENTITY


def _is_left(handedness: Handedness) -> bool:
    return is_first(handedness, "handedness", "left", "right")


Transform.IDENTITY = Transform.uniform_scale(1)
