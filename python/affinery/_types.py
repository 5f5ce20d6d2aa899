"""Names for the types of arguments and results."""

from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[Any]
"""Of float32 or float64. A checker would not let `np.floating` pass for either."""

AnyArray: TypeAlias = NDArray[Any]
"""Of numbers, or of records."""

Way: TypeAlias = tuple[AnyArray | None, AnyArray | None, AnyArray | None]
"""Rows of joints and of weights; of indices alone; of lengths, last; or none, for instances."""

Convention: TypeAlias = Literal["column", "row"]
"""Which side of a matrix the vector stands on: "column" as in M @ v, "row" as in v @ M."""

Handedness: TypeAlias = Literal["right", "left"]
"""Whether a camera looks along -z, as in OpenGL and glTF, or along +z."""

DepthRange: TypeAlias = Literal["zero_to_one", "minus_one_to_one"]
"""The depths from near to far: as in Vulkan, Direct3D and Metal, or as in OpenGL."""
