"""Names for the types of arguments and results."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final, Literal, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[Any]
"""Of float32 or float64. A checker would not let `np.floating` pass for either."""

IndexArray: TypeAlias = NDArray[np.intp]
"""Places among the vertices, counted in C order."""

AnyArray: TypeAlias = NDArray[Any]
"""Of numbers, or of records."""


class HasMatrix(Protocol):
    """A rotation or a pose of another library, such as SciPy's Rotation and RigidTransform."""

    def as_matrix(self) -> ArrayLike:
        """Return its matrix, as in M @ v."""


class Tensor(Protocol):
    """An array of another library, such as torch or Open3D."""

    def numpy(self) -> AnyArray:
        """Return its numbers."""


class HasFormat(Protocol):
    """An `Encoded` array."""

    @property
    def format(self) -> str:
        """The name of its vertex format."""


class Table(Protocol):
    """A table of pandas, Polars or Arrow."""

    @property
    def columns(self) -> object:
        """Its columns, or their names."""


TableType = TypeVar("TableType", bound=Table)

# The type of `out`, which is returned. Without one, the result is a NumPy array.
if TYPE_CHECKING:
    import typing_extensions

    Out = typing_extensions.TypeVar("Out", bound=AnyArray | Tensor | HasFormat, default=AnyArray)
else:
    Out = TypeVar("Out")

Recipe: TypeAlias = tuple[Callable[..., object], tuple[object, ...]]
"""The public call that made an object, and its arguments. That is what a pickle holds."""

ColumnMeaning: TypeAlias = Literal["points", "directions", "normals"]
"""What three columns hold."""

RecordFormat: TypeAlias = tuple[bool, int, int, int | None, int | None]
"""Whether the floats are float64; a record's bytes; the offsets of position, normal and tangent."""

Findings: TypeAlias = list[tuple[str, str]]
"""What the library doubts: the kind of each finding, and its message."""

Region: TypeAlias = tuple[list[float], list[float], bool, list[float] | None]
"""The corners of a box, whether it is the outside that counts, and any distances near and far."""

LensModel: TypeAlias = Literal["pinhole", "fisheye"]
"""Which of OpenCV's models a camera's distortion belongs to."""

DepthKind: TypeAlias = Literal["z", "distance"]
"""What a camera means by depth: z in its frame, or the distance along the ray."""

VertexFormat: TypeAlias = Literal[
    "float16", "float32", "float64", "uint8", "sint8", "uint16", "sint16", "unorm8", "unorm16",
    "snorm8", "snorm16", "snorm10_10_10_2", "octahedral8", "octahedral16",
]  # fmt: skip
"""How each component of a vertex is stored, under the names that WebGPU has for it."""

OCTAHEDRAL: Final = frozenset({"octahedral8", "octahedral16"})
"""The formats that hold a unit vector as two numbers."""

Topology: TypeAlias = Literal["triangles", "strip", "fan"]
"""How indices make triangles."""

SkinMethod: TypeAlias = Literal["linear", "dual_quaternion"]
"""What is blended: the joints' matrices, or their dual quaternions."""

Convention: TypeAlias = Literal["column", "row"]
"""Which side of a matrix the vector stands on: "column" as in M @ v, "row" as in v @ M."""

Handedness: TypeAlias = Literal["right", "left"]
"""Whether a camera looks along -z, as in OpenGL and glTF, or along +z."""

DepthRange: TypeAlias = Literal["zero_to_one", "minus_one_to_one"]
"""The depths from near to far: as in Vulkan, Direct3D and Metal, or as in OpenGL."""
