"""The arrays that a depth image is drawn into."""

from typing import Any

import numpy as np

from ._arguments import working_type
from ._arrays import tidy_copy
from ._native import Calibration
from ._outputs import writable, writable_floats
from ._types import AnyArray


def draw(
    camera: Calibration, points: AnyArray, has_indices: bool, out: object, threads: int | None
) -> object:
    """Return the depths of rows of points, or those and their indices."""
    shape, number = camera.size()[::-1], working_type(points)
    if out is None and not has_indices:
        image = np.empty(shape, number)
        _draw_into(camera, points, [image], threads)
        return image
    if isinstance(out, tuple) and not (has_indices and len(out) == 2):
        raise TypeError("out must be one array, or with return_indices=True a pair of them")
    depths, indices = out if isinstance(out, tuple) else (out, None)
    if depths is None:
        depths = np.empty(shape, number)
    if has_indices and indices is None:
        indices = np.empty(shape, np.intp)
    targets = [writable_floats(depths, shape)]
    if has_indices:
        targets.append(writable(indices, shape))
        if targets[1].dtype != np.intp:
            raise TypeError(f"the indices in out must be of np.intp, not {targets[1].dtype}")
        if np.shares_memory(targets[0], targets[1]):
            raise ValueError("the depths and the indices in out must not overlap")

    images = [
        _image_for(it, np.dtype(np.intp) if at else number, points) for at, it in enumerate(targets)
    ]
    _draw_into(camera, points, images, threads)
    for target, image in zip(targets, images, strict=True):
        if image is not target:
            target[...] = image
    return (depths, indices) if has_indices else depths


def _draw_into(
    camera: Calibration, points: AnyArray, images: list[AnyArray], threads: int | None
) -> None:
    """Fill the depths, and any indices after them."""
    depths, indices = images[0].ravel().view(np.uint8), images[1].ravel() if images[1:] else None
    if not camera.depth_image(points, depths, indices, threads):
        # The native module takes no empty array, and a NaN lands nowhere.
        tidy = tidy_copy(points) if len(points) else np.full((1, 3), np.nan, images[0].dtype)
        camera.depth_image(tidy, depths, indices, threads)


def _image_for(target: AnyArray, number: np.dtype[Any], points: AnyArray) -> AnyArray:
    """Return the target if the library can draw into it, and otherwise a new array."""
    is_plain = target.dtype == number and target.flags.c_contiguous and target.flags.aligned
    if is_plain and not np.may_share_memory(target, points):
        return target
    return np.empty(target.shape, number)
