"""Transforms NumPy arrays of points, directions, normals and tangents, and files of them.

It is about as fast as a copy, gets normals and mirrors right, and gives the same bits on every CPU.

>>> import numpy as np
>>> from affinery import Transform
>>> model = Transform.scale([2, 1, 1]).then(Transform.translation([3, 4, 5]))
>>> model.points(np.ones((2, 3), np.float32))
array([[5., 5., 6.],
       [5., 5., 6.]], dtype=float32)
"""

from . import _native, ros
from ._bound_matrices import BoundMatrices
from ._camera import Camera
from ._encoded import Encoded, Indexed, Morphed
from ._files import FileReport, FileWarning, transform_file
from ._findings import InputWarning
from ._morph import MorphTargets
from ._palette import Palette
from ._trajectory import Trajectory
from ._transform import Transform
from ._winding import reverse_winding

__all__ = [
    "BACKEND",
    "BoundMatrices",
    "Camera",
    "Choice",
    "Encoded",
    "FileReport",
    "FileWarning",
    "Indexed",
    "InputWarning",
    "MorphTargets",
    "Morphed",
    "Palette",
    "Trajectory",
    "Transform",
    "reverse_winding",
    "ros",
    "transform_file",
]
__version__: str = _native.VERSION

BACKEND: str = _native.BACKEND
"""The instruction set in use: "avx512", "avx2", or "wide" for SSE2 and NEON."""

Choice = BoundMatrices
"""An older name of BoundMatrices."""
