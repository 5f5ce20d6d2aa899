"""Names for the types of arguments and results."""

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ._native import Matrices, Sampler

FloatArray: TypeAlias = NDArray[Any]
"""Of float32 or float64. A checker would not let `np.floating` pass for either."""

IndexArray: TypeAlias = NDArray[np.intp]
"""Places among the vertices, counted in C order."""

AnyArray: TypeAlias = NDArray[Any]
"""Of numbers, or of records."""

Way: TypeAlias = "tuple[Matrices | Sampler, AnyArray | None, AnyArray | None, AnyArray | None]"
"""Where the matrices come from. Then rows of joints and of weights; of indices or stamps alone; of
lengths, last; or none, for instances."""

RecordFormat: TypeAlias = tuple[bool, int, int, int | None, int | None]
"""Whether the floats are float64; a record's bytes; the offsets of position, normal and tangent."""

Region: TypeAlias = tuple[list[float], list[float], bool]
"""The low and the high corner of a box, and whether it is the outside that counts."""

Convention: TypeAlias = Literal["column", "row"]
"""Which side of a matrix the vector stands on: "column" as in M @ v, "row" as in v @ M."""

Handedness: TypeAlias = Literal["right", "left"]
"""Whether a camera looks along -z, as in OpenGL and glTF, or along +z."""

DepthRange: TypeAlias = Literal["zero_to_one", "minus_one_to_one"]
"""The depths from near to far: as in Vulkan, Direct3D and Metal, or as in OpenGL."""
