"""A calibrated camera."""

from __future__ import annotations

from typing import Any, SupportsFloat, cast, final

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _fields
from ._arguments import (
    as_array,
    as_numbers,
    finite,
    number,
    thread_limit,
    working_type,
)
from ._findings import show
from ._native import Calibration
from ._outputs import float_type, writable_floats
from ._transform import Transform
from ._types import AnyArray, FloatArray, HasMatrix, IndexArray, Out

_EIGHT_BITS = (
    "as when a PNG of 16 bits is read as 8 bits; "
    "read it with cv2.imread(path, cv2.IMREAD_UNCHANGED)"
)


@final
class Camera:
    """A pinhole camera with OpenCV's lens distortion, and its place in the world. It never changes.

    As in OpenCV, x points right, y down and z forward. Pixel centres are at whole numbers, so the
    image is -0.5 <= u < width - 0.5, and likewise for v. Depth is z in the camera's frame.

    Args:
        matrix: The 3x3 intrinsics, or a 3x4 projection such as KITTI's P2.
        size: The image's (width, height). That is the reverse of its array's shape.
        distortion: OpenCV's k1, k2, p1 and p2; then k3; then k4, k5 and k6. A fisheye's four
            coefficients are another model.
        world_to_camera: A Transform or its matrix, from the frame of the points to the camera's.
            If you have the camera's pose in the world, pass its inverse. A 3x4 comes after this.

    >>> camera = Camera([[500, 0, 320], [0, 500, 240], [0, 0, 1]], size=(640, 480))
    >>> camera.project([[1, 0.5, 10], [1, 0.5, -10]])
    array([[370., 265.,  10.],
           [ nan,  nan, -10.]])
    """

    __slots__ = ("_calibration", "_distortion", "_matrix", "_size", "_world_to_camera")
    _world_to_camera: Transform

    def __init__(
        self,
        matrix: ArrayLike,
        size: ArrayLike,
        distortion: ArrayLike | None = None,
        world_to_camera: Transform | ArrayLike | HasMatrix | None = None,
    ) -> None:
        given, self._size = as_numbers(matrix, "the camera matrix"), _width_and_height(size)
        if given.shape not in ((3, 3), (3, 4)):
            hint = _shape_hint(given)
            raise ValueError(
                f"the camera matrix must have shape (3, 3) or (3, 4), not {given.shape}{hint}"
            )
        self._matrix = finite(given, "the camera matrix", given.shape)
        self._distortion = np.empty(0) if distortion is None else _coefficients(distortion)
        make = Calibration if given.shape == (3, 3) else Calibration.from_projection
        self._calibration = make(self._matrix.tolist(), self._size).with_distortion(
            self._distortion
        )
        self._place(world_to_camera)
        show(self._calibration.findings())

    @property
    def size(self) -> tuple[int, int]:
        """The image's (width, height)."""
        return self._size

    def coverage(self) -> float:
        """Return the share of the field of view within the radius where the lens turns back."""
        return self._calibration.coverage()

    def with_world_to_camera(self, world_to_camera: Transform | ArrayLike | HasMatrix) -> Camera:
        """Return this camera in another place, with the rays that `unproject` has found."""
        moved = object.__new__(Camera)
        for name in self.__slots__:
            setattr(moved, name, getattr(self, name))
        moved._place(world_to_camera)
        return moved

    def project(
        self, points: ArrayLike, *, out: Out | None = None, threads: int | None = None
    ) -> Out:
        """Return u, v and depth for points of shape (..., 3), as `Transform.points` takes them.

        Of a structured array it takes the position, which it finds as `Transform.vertices` does.

        u and v may lie outside the image. They are NaN for a point whose depth is not positive,
        and for one so far off the axis that the lens model has turned back.
        """
        native = self._calibration.project
        if (result := native(points, out, threads)) is None:
            source = _arrays.rows(_positions(points), _arrays.BARE_POINTS)
            limit = thread_limit(threads)
            result = _arrays.convert_and_apply(
                lambda rows, into: native(rows, into, limit),
                _arrays.BARE_POINTS,
                source,
                -1,
                None,
                out,
            )
        return result  # type: ignore[return-value]  # this spares a call of `cast`

    def visible(
        self, points: ArrayLike, *, threads: int | None = None
    ) -> tuple[FloatArray, IndexArray]:
        """Return u, v and depth of only the points in the image, in order, and their indices.

        Points of several axes are flattened, in C order. No point is hidden by another.

        >>> camera = Camera([[500, 0, 320], [0, 500, 240], [0, 0, 1]], size=(640, 480))
        >>> camera.visible([[1, 0.5, -10], [1, 0.5, 10], [9, 0.5, 10]])
        (array([[370., 265.,  10.]]), array([1]))
        """
        source = _arrays.rows(_positions(points), _arrays.BARE_POINTS).reshape(-1, 3)
        pixels, threads = np.empty(source.shape, working_type(source)), thread_limit(threads)
        indices = np.empty(len(source), np.intp)
        if not len(source):
            return pixels, indices
        count = self._calibration.visible(source, pixels, indices, threads)
        if count is None:
            tidy = _arrays.tidy_copy(source)
            count = cast("int", self._calibration.visible(tidy, pixels, indices, threads))
        return _arrays.front_of(pixels, count), _arrays.front_of(indices, count)

    def unproject(
        self,
        depth: ArrayLike,
        scale: SupportsFloat | None = None,
        *,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out:
        """Return the point in the world of each pixel of a depth image, with shape (H, W, 3).

        With distortion, the first call finds each pixel's ray, which takes some milliseconds.

        Args:
            depth: Of shape (H, W). A value that is not positive and finite gives a point of NaNs.
            scale: The length that a value of 1 stands for. By default, as in ROS, that is 0.001
                for integers, which are taken to be millimetres, and 1 for floats.
            dtype: Of the points. By default it is float64 for a depth of that type, and otherwise
                float32. Points on a map need float64.
            out: Gets the points, in its own type, and is returned.
            threads: The most threads to use.

        >>> camera = Camera([[2, 0, 1], [0, 2, 0], [0, 0, 1]], size=(3, 1))
        >>> camera.unproject(np.array([[4000, 2000, 0]], np.uint16)).tolist()
        [[[-2.0, 0.0, 4.0], [0.0, 0.0, 2.0], [nan, nan, nan]]]
        """
        image, threads = self._depth_image(depth), thread_limit(threads)
        is_whole, shape = image.dtype.kind != "f", (*image.shape, 3)
        step = (0.001 if is_whole else 1.0) if scale is None else number(scale, "scale")
        # A scale that makes metres of the 8 bits shows that they are meant.
        if image.itemsize == 1 and not 1 / 255 <= step < 1:
            show([("DepthScale", f"the depth image is of {image.dtype}, {_EIGHT_BITS}")])
        stored = np.dtype(np.uint16) if image.dtype.char == "H" else working_type(image)
        if out is None:
            usual = np.dtype(np.float32) if is_whole else stored
            number_type = usual if dtype is None else float_type(dtype)
            out = cast("Out", np.empty(shape, number_type))
        elif dtype is not None:
            raise TypeError("give only one of dtype= and out=")
        target = writable_floats(out, shape)
        values = np.require(image, stored, ["C_CONTIGUOUS", "ALIGNED"]).reshape(-1, 1)

        def run(points: FloatArray) -> bool:
            return self._calibration.unproject(values, step, points.reshape(-1, 3), threads)

        if not (target.flags.c_contiguous and run(target)):
            run(detour := np.empty(shape, working_type(target)))
            target[...] = detour
        return out

    def _place(self, world_to_camera: Transform | ArrayLike | HasMatrix | None) -> None:
        transform = (
            Transform.IDENTITY if world_to_camera is None else _as_transform(world_to_camera)
        )
        self._calibration = self._calibration.with_world_to_camera(transform._core)
        self._world_to_camera = transform

    def _depth_image(self, depth: ArrayLike) -> AnyArray:
        image, shape = as_numbers(depth, "depth"), self._size[::-1]
        if image.shape == (*shape, 1):
            return image[..., 0]
        if image.shape != shape:
            hint = "; a camera's size is (width, height)" if image.shape == self._size else ""
            if image.shape == (*shape, 3) and image.itemsize == 1:
                hint = f"; it has three colours, {_EIGHT_BITS}"
            raise ValueError(
                f"depth must have the shape {shape} of the camera's image, not {image.shape}{hint}"
            )
        return image

    def __reduce__(self) -> tuple[type[Camera], tuple[Any, ...]]:
        return Camera, (self._matrix, self._size, self._distortion.tolist(), self._world_to_camera)

    def __repr__(self) -> str:
        return f"<Camera of {self._size[0]} x {self._size[1]} pixels>"


def _shape_hint(matrix: AnyArray) -> str:
    """Return advice for a camera matrix of the wrong shape."""
    if matrix.size not in matrix.shape:
        return {
            (4, 3): "; it seems to be transposed, so pass matrix.T",
            (4, 4): "; if it is padded, pass matrix[:3]",
        }.get(matrix.shape, "")
    if matrix.size in (9, 12):
        make = Calibration if matrix.size == 9 else Calibration.from_projection
        try:
            make(matrix.reshape(3, -1).tolist(), (1, 1))
        except ValueError as error:
            return f"; as three rows it is refused too: {error}"
        return f"; pass np.reshape(matrix, (3, {matrix.size // 3}))"
    if matrix.size in (4, 8):
        return (
            "; if these are the intrinsics fx, fy, cx and cy, pass [[fx, 0, cx], [0, fy, cy], "
            "[0, 0, 1]], and any further numbers as distortion="
        )
    return ""


def _coefficients(distortion: ArrayLike) -> FloatArray:
    terms = as_numbers(distortion, "distortion")
    if terms.size and terms.size not in terms.shape:
        hint = "; pass a pose as world_to_camera=" if terms.ndim == 2 else ""
        raise ValueError(f"distortion must be one row of numbers, not of shape {terms.shape}{hint}")
    return finite(terms.ravel(), "distortion", (terms.size,))


def _as_transform(world_to_camera: Transform | ArrayLike | HasMatrix) -> Transform:
    try:
        return Transform(world_to_camera)
    except ValueError as error:
        raise ValueError(f"for world_to_camera, make a Transform first: {error}") from None


def _positions(points: ArrayLike) -> ArrayLike:
    if isinstance(points, np.ndarray) and points.dtype.names is not None:
        records = as_array(points, "points")
        return _fields.find(records, None, False, False)[0].gathered(records)
    return points


def _width_and_height(size: ArrayLike) -> tuple[int, int]:
    width, height = finite(size, "size, which is (width, height),", (2,)).tolist()
    if not all(1 <= side < 2**31 and side.is_integer() for side in (width, height)):
        raise ValueError(f"the width and height must be whole and positive, not {(width, height)}")
    return int(width), int(height)
