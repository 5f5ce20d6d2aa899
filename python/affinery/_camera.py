"""A calibrated camera."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Literal, SupportsFloat, cast, final, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _camera_info, _depth_image, _fields
from ._arguments import (
    as_array,
    as_numbers,
    common_type,
    finite,
    is_first,
    number,
    thread_limit,
    vector,
    working_type,
)
from ._findings import show
from ._native import Calibration
from ._outputs import float_type, writable_floats
from ._transform import Transform
from ._types import AnyArray, DepthKind, FloatArray, HasMatrix, IndexArray, LensModel, Out, Recipe

_EIGHT_BITS = (
    "as when a PNG of 16 bits is read as 8 bits; "
    "read it with cv2.imread(path, cv2.IMREAD_UNCHANGED)"
)


@final
class Camera:
    """A pinhole camera, a fisheye or a panorama, and its place in the world. It never changes.

    As in OpenCV, x points right, y down and z forward. Pixel centres are at whole numbers, so the
    image is -0.5 <= u < width - 0.5, and likewise for v.

    Args:
        matrix: The 3x3 intrinsics, or a 3x4 projection such as KITTI's P2.
        size: The image's (width, height). That is the reverse of its array's shape.
        distortion: OpenCV's 4, 5, 8, 12 or 14 coefficients, which begin with k1, k2, p1 and p2.
            For a fisheye they are k1 to k4.
        world_to_camera: A Transform or its matrix, from the frame of the points to the camera's.
            If you have the camera's pose in the world, pass its inverse. A 3x4 comes after this.
        model: "fisheye" is that of `cv2.fisheye`, which ROS calls "equidistant". Four coefficients
            may belong to either model, so look at what made the calibration.
        depth: What depth means in all calls: "z" in the camera's frame, or the "distance" along
            the ray. Only with the distance does a fisheye see beyond 90 degrees from its axis.

    >>> camera = Camera([[500, 0, 320], [0, 500, 240], [0, 0, 1]], size=(640, 480))
    >>> camera.project([[1, 0.5, 10], [1, 0.5, -10]])
    array([[370., 265.,  10.],
           [ nan,  nan, -10.]])
    """

    __slots__ = ("_calibration", "_recipe", "_size", "_world_to_camera")
    _calibration: Calibration
    _recipe: Recipe
    """It makes this camera, but for its place in the world."""
    _size: tuple[int, int]
    _world_to_camera: Transform

    def __init__(
        self,
        matrix: ArrayLike,
        size: ArrayLike,
        distortion: ArrayLike | None = None,
        world_to_camera: Transform | ArrayLike | HasMatrix | None = None,
        *,
        model: LensModel = "pinhole",
        depth: DepthKind = "z",
    ) -> None:
        given, sides = as_numbers(matrix, "the camera matrix"), _width_and_height(size)
        if given.shape not in ((3, 3), (3, 4)):
            hint = _shape_hint(given)
            raise ValueError(
                f"the camera matrix must have shape (3, 3) or (3, 4), not {given.shape}{hint}"
            )
        rows = finite(given, "the camera matrix", given.shape)
        terms = np.empty(0) if distortion is None else _coefficients(distortion)
        make = Calibration if given.shape == (3, 3) else Calibration.from_projection
        bare, is_fisheye = (
            make(rows.tolist(), sides),
            is_first(model, "model", "fisheye", "pinhole"),
        )
        calibration = bare.with_fisheye(terms) if is_fisheye else bare.with_distortion(terms)
        call = partial(Camera, model=model, depth=depth)
        recipe = call, (rows, sides, terms.tolist())
        self._begin(_with_depth(calibration, depth), recipe, world_to_camera)
        show(self._calibration.findings())

    @staticmethod
    def panorama(
        size: ArrayLike,
        elevation_degrees: ArrayLike = (-90, 90),
        world_to_camera: Transform | ArrayLike | HasMatrix | None = None,
    ) -> Camera:
        """Make an equirectangular image of all directions, such as a lidar's range image.

        It has the axes of any camera: z is in the middle column, and -y is up. u is
        (atan2(x, z) / 2π + 0.5) * width - 0.5, and the seam is at -0.5. Its depth is the distance.

        Args:
            size: The image's (width, height).
            elevation_degrees: The lowest and the highest. They are at the edges of the image, where
                v is height - 0.5 and -0.5.
            world_to_camera: As for any camera. For a lidar whose x is forward and whose z is up,
                pass [[0, -1, 0], [0, 0, -1], [1, 0, 0]].

        >>> Camera.panorama((360, 180)).project([2, 0, 0])
        array([269.5,  89.5,   2. ])
        """
        given = _width_and_height(size), vector(elevation_degrees, "elevation_degrees", 2)
        return _of(Calibration.panorama(*given), (Camera.panorama, given), world_to_camera)

    @staticmethod
    def from_camera_info(
        message: object,
        rectified: bool = False,
        *,
        world_to_camera: Transform | ArrayLike | HasMatrix | None = None,
        depth: DepthKind = "z",
    ) -> Camera:
        """Take a CameraInfo of ROS 1 or 2, with its region of interest and its binning.

        Args:
            message: Anything with the fields of that message. ROS is not imported.
            rectified: Whether this is for the rectified image, which has P alone and takes points
                in the rectified frame. The raw image has K and the distortion.
            world_to_camera: From the frame of the points to the camera's optical frame.
            depth: "z" or "distance", as for any camera.
        """
        info = _camera_info.read(message)
        calibration = _with_depth(_camera_info.calibration(info, bool(rectified)), depth)
        recipe = partial(Camera.from_camera_info, depth=depth), (info, bool(rectified))
        camera = _of(calibration, recipe, world_to_camera)
        show(calibration.findings())
        return camera

    @property
    def size(self) -> tuple[int, int]:
        """The image's (width, height)."""
        return self._size

    def coverage(self) -> float:
        """Return the share of the field of view within the radius where the lens turns back."""
        return self._calibration.coverage()

    def with_world_to_camera(self, world_to_camera: Transform | ArrayLike | HasMatrix) -> Camera:
        """Return this camera in another place, with the rays that `unproject` has found."""
        return _of(self._calibration, self._recipe, world_to_camera)

    def resized(self, size: ArrayLike) -> Camera:
        """Return the camera of the same view in another (width, height), as `cv2.resize` makes it.

        >>> camera = Camera([[500, 0, 319.5], [0, 500, 239.5], [0, 0, 1]], size=(640, 480))
        >>> camera.resized((320, 240)).project([0, 0, 1])
        array([159.5, 119.5,   1. ])
        """
        sides = _width_and_height(size)
        recipe = Camera.resized, (self, sides)
        return _of(self._calibration.resized(sides), recipe, self._world_to_camera)

    def project(
        self, points: ArrayLike, *, out: Out | None = None, threads: int | None = None
    ) -> Out:
        """Return u, v and depth for points of shape (..., 3), as `Transform.points` takes them.

        Of a structured array it takes the position, which it finds as `Transform.vertices` does.

        u and v may lie outside the image. They are NaN for a point whose depth is not positive,
        for one behind a pinhole, and for one so far off the axis that the lens has turned back.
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

    @overload
    def depth_image(
        self,
        points: ArrayLike,
        return_indices: Literal[False] = False,
        *,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out: ...
    @overload
    def depth_image(
        self,
        points: ArrayLike,
        return_indices: Literal[True],
        *,
        out: Out | tuple[Out, IndexArray] | None = None,
        threads: int | None = None,
    ) -> tuple[Out, IndexArray]: ...
    def depth_image(
        self,
        points: ArrayLike,
        return_indices: bool = False,
        *,
        out: object = None,
        threads: int | None = None,
    ) -> object:
        """Return the smallest depth at each pixel, with shape (H, W), and NaN where no point lands.

        A point lands on the one pixel that is nearest. Among equal depths the first point wins.

        Args:
            points: As `project` takes them. The image has their precision.
            return_indices: Whether to return an image of each pixel's point too, with -1 for none.
                Points of several axes are counted in C order.
            out: Gets the depths, and need not be cleared. With `return_indices` it may be a pair,
                whose second is of `np.intp`.
            threads: The most threads to use. It never changes the result.

        >>> camera = Camera([[2, 0, 1], [0, 2, 0], [0, 0, 1]], size=(3, 1))
        >>> camera.depth_image([[4, 0, 8], [2, 0, 4], [0, 0, 1]], return_indices=True)
        (array([[nan,  1.,  4.]]), array([[-1,  2,  1]]))
        """
        source = _arrays.rows(_positions(points), _arrays.BARE_POINTS).reshape(-1, 3)
        limit = thread_limit(threads)
        return _depth_image.draw(self._calibration, source, bool(return_indices), out, limit)

    def unproject_pixels(
        self,
        pixels: ArrayLike,
        *,
        dtype: DTypeLike | None = None,
        out: Out | None = None,
        threads: int | None = None,
    ) -> Out:
        """Return the point in the world for each u, v and depth of shape (..., 3).

        This is the inverse of `project`, and takes the keywords of `Transform.points`. A depth that
        is not positive and finite gives NaNs, and so does a pixel that the lens does not reach.

        >>> camera = Camera([[500, 0, 320], [0, 500, 240], [0, 0, 1]], size=(640, 480))
        >>> camera.unproject_pixels([370, 265, 10])
        array([ 1. ,  0.5, 10. ])
        """
        source, limit = as_numbers(pixels, "pixels"), thread_limit(threads)
        if source.shape[-1:] != (3,):
            hint = "; add the depths, as in np.column_stack([pixels, depths])"
            raise ValueError(
                f"pixels must have shape (..., 3), for u, v and depth, not {source.shape}"
                + hint * (source.shape[-1:] == (2,))
            )
        if out is None:
            number_type = working_type(source) if dtype is None else float_type(dtype)
            out = cast("Out", np.empty(source.shape, number_type))
        target, rows = writable_floats(out, source.shape, dtype), source.reshape(-1, 3)
        if target.itemsize == 4 and self._world_to_camera is not Transform.IDENTITY:
            show(self._calibration.findings_for_f32(rows[:: len(rows) // 32 + 1, 2].tolist()))

        def run(rows: AnyArray, into: FloatArray) -> bool:
            return self._calibration.unproject_pixels(rows, into.reshape(-1, 3), limit)

        has_rows = target.ndim <= 2 or target.flags.c_contiguous
        if target.size and not (has_rows and run(rows, target)):
            detour = np.array(source, common_type([source, target]), order="C")
            run(detour.reshape(-1, 3), detour)
            target[...] = detour
        return out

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

        With distortion or distances, the first call takes some milliseconds to find the rays.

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
        image, threads = self._stored_depths(depth), thread_limit(threads)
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

    def _begin(
        self,
        calibration: Calibration,
        recipe: Recipe,
        world_to_camera: Transform | ArrayLike | HasMatrix | None,
    ) -> None:
        self._calibration, self._recipe, self._size = calibration, recipe, calibration.size()
        self._place(world_to_camera)

    def _place(self, world_to_camera: Transform | ArrayLike | HasMatrix | None) -> None:
        transform = (
            Transform.IDENTITY if world_to_camera is None else _as_transform(world_to_camera)
        )
        self._calibration = self._calibration.with_world_to_camera(transform._core)
        self._world_to_camera = transform

    def _stored_depths(self, depth: ArrayLike) -> AnyArray:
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

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...], Transform]:
        return *self._recipe, self._world_to_camera

    def __setstate__(self, world_to_camera: Transform) -> None:
        self._place(world_to_camera)

    def __repr__(self) -> str:
        return f"<Camera of {self._size[0]} x {self._size[1]} pixels>"


def _of(
    calibration: Calibration,
    recipe: Recipe,
    world_to_camera: Transform | ArrayLike | HasMatrix | None,
) -> Camera:
    camera = object.__new__(Camera)
    camera._begin(calibration, recipe, world_to_camera)
    return camera


def _with_depth(calibration: Calibration, depth: DepthKind) -> Calibration:
    is_z = is_first(depth, "depth", "z", "distance")
    return calibration if is_z else calibration.with_distance_as_depth()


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
