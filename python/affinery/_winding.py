"""The order of a triangle's corners."""

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import as_numbers
from ._types import AnyArray


def reverse_winding(indices: ArrayLike) -> AnyArray:
    """Return new indices with each triangle turned over, as a mesh needs after a mirror.

    They are flat, or of shape (..., 3). The result has their shape and their type.

    >>> reverse_winding([[0, 1, 2], [2, 3, 0]]).tolist()
    [[0, 2, 1], [2, 0, 3]]
    """
    given = as_numbers(indices, "indices")
    if given.dtype.kind not in "iu" and given.size:
        raise TypeError(f"indices must be integers, not {given.dtype}")
    if given.ndim != 1 and given.shape[-1:] != (3,):
        raise ValueError(f"indices must be flat, or have shape (..., 3), not {given.shape}")
    turned = np.array(given, order="C")
    _native.reverse_winding(turned.view(f"u{turned.itemsize}"))
    return turned
