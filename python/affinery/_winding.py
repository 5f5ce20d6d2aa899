"""The order of a triangle's corners."""

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import as_numbers
from ._types import AnyArray, Topology


def reverse_winding(
    indices: ArrayLike, topology: Topology = "triangles", *, restart: bool | None = None
) -> AnyArray:
    """Return new indices with each triangle turned over, as a mesh needs after a mirror.

    They have the type of the old ones. A strip of an even length gains an index, which makes a
    triangle with no area.

    Args:
        indices: They are flat, or for a list of triangles may have shape (..., 3). For a mesh
            without indices, pass its number of vertices, and draw or index it with the result.
        topology: "triangles", "strip" or "fan".
        restart: Whether the largest unsigned integer, or -1, begins a new strip, fan or list.
            By default it does so in strips and fans, as in WebGL 2 and WebGPU.

    >>> reverse_winding([[0, 1, 2], [2, 3, 0]]).tolist()
    [[0, 2, 1], [2, 0, 3]]
    >>> reverse_winding([0, 1, 2, -1, 3, 4, 5, 6], topology="strip").tolist()
    [2, 1, 0, -1, 3, 3, 4, 5, 6]
    >>> reverse_winding(4, topology="fan").tolist()
    [0, 3, 2, 1]
    """
    given = as_numbers(indices, "indices")
    if given.dtype.kind not in "iu" and given.size:
        raise TypeError(f"indices must be integers, not {given.dtype}")
    if not given.ndim:
        if given < 0:
            raise ValueError(f"the number of vertices must be 0 or more, not {given}")
        return _native.reversed_winding_of_vertices(int(given), topology)
    unsigned = f"u{given.itemsize}"
    if topology == "triangles" and not restart:
        if given.ndim != 1 and given.shape[-1:] != (3,):
            raise ValueError(f"indices must be flat, or have shape (..., 3), not {given.shape}")
        turned = np.array(given, order="C")
        _native.reverse_winding(turned.view(unsigned))
        return turned
    if given.ndim != 1:
        raise ValueError(
            f"the indices of strips, of fans and with restarts must be flat, not {given.shape}"
        )
    column = np.array(given).view(unsigned).reshape(-1, 1)
    restarts = restart is None or bool(restart)
    return _native.reversed_winding(column, topology, restarts).view(given.dtype)
