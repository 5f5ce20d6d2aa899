"""The Rust library. A call that cannot work on its arrays as they lie returns None or False."""

from collections.abc import Sequence
from io import RawIOBase
from typing import ClassVar, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

from ._types import AnyArray, FloatArray, Way

__all__ = [
    "BACKEND",
    "VERSION",
    "Core",
    "Matrices",
    "Meaning",
    "Staged",
    "apply",
    "apply_to_records",
    "bounds",
    "pose",
    "pose_bounds",
    "pose_points_and_normals",
    "stage_file",
]

VERSION: str
BACKEND: str

_Numbers: TypeAlias = Sequence[float]
_Turn: TypeAlias = tuple[float, bool]  # an angle, and whether it is in degrees

@final
class Core:
    @staticmethod
    def from_cols_array(entries: _Numbers, single: bool) -> Core: ...
    @staticmethod
    def from_bytes(data: bytes) -> Core: ...
    @staticmethod
    def translation(offset: _Numbers) -> Core: ...
    @staticmethod
    def scale(factors: _Numbers) -> Core: ...
    @staticmethod
    def scale_along(axes: Sequence[_Numbers], factors: _Numbers) -> Core: ...
    @staticmethod
    def rotation(axis: _Numbers, turn: _Turn) -> Core: ...
    @staticmethod
    def from_euler(axes: list[str], turns: Sequence[_Turn], intrinsic: bool) -> Core: ...
    @staticmethod
    def from_quaternion(quaternion: _Numbers) -> Core: ...
    @staticmethod
    def from_parts(scale: _Numbers, quaternion: _Numbers, translation: _Numbers) -> Core: ...
    @staticmethod
    def reflection(normal: _Numbers) -> Core: ...
    @staticmethod
    def from_frame(u: _Numbers, v: _Numbers, w: _Numbers, origin: _Numbers) -> Core: ...
    @staticmethod
    def viewport(corner: _Numbers, size: _Numbers) -> Core: ...
    @staticmethod
    def look_at(eye: _Numbers, target: _Numbers, up: _Numbers, left: bool) -> Core: ...
    @staticmethod
    def perspective(
        view: _Turn, aspect: float, distances: _Numbers, left: bool, from_zero: bool
    ) -> Core: ...
    @staticmethod
    def orthographic(sides: Sequence[_Numbers], left: bool, from_zero: bool) -> Core: ...
    def then(self, following: Core) -> Core: ...
    def inverse(self) -> Core: ...
    def affine_part(self, tolerance: float) -> Core: ...
    def determinant(self) -> float: ...
    def mirrors(self) -> bool: ...
    def is_affine(self) -> bool: ...
    def is_orthogonal(self, tolerance: float) -> bool: ...
    def has_normals(self) -> bool: ...
    def to_parts(self) -> tuple[list[float], list[float], list[float]]: ...
    def to_cols_array(self) -> list[float]: ...
    def normal_matrix_f32(self) -> list[list[float]]: ...
    def to_bytes(self) -> bytes: ...

@final
class Matrices:
    @staticmethod
    def from_cores(cores: Sequence[Core]) -> Matrices: ...
    @staticmethod
    def from_cols_arrays(entries: NDArray[np.float64], single: bool) -> Matrices: ...
    def check(self, way: Way) -> None: ...

@final
class Meaning:
    POINTS: ClassVar[Meaning]
    DIRECTIONS: ClassVar[Meaning]
    NORMALS: ClassVar[Meaning]
    TANGENTS: ClassVar[Meaning]
    HOMOGENEOUS: ClassVar[Meaning]
    def __int__(self) -> int: ...

@type_check_only
class Choices(TypedDict):
    format: str | None
    columns: list[str] | None
    header: bool | None
    points: list[list[str]]
    directions: list[list[str]]
    normals: list[list[str]]
    decimal_comma: bool
    decimals: int | None
    double: bool
    las_scale: _Numbers | None
    las_offset: _Numbers | None
    threads: int | None

@type_check_only
class Outcome(TypedDict):
    format: str
    vertices: int
    normals: int
    faces: int
    attributes: list[str]
    bounds: tuple[list[float], list[float]] | None
    grid: tuple[list[float], list[float]] | None  # the scales and the offsets
    warnings: list[tuple[str, str]]  # each a kind and a message

@final
class Staged:
    @property
    def outcome(self) -> Outcome: ...
    @property
    def is_committed(self) -> bool: ...
    def commit(self) -> None: ...
    def discard(self) -> None: ...

def apply(
    core: Core, meaning: Meaning, source: object, out: object, threads: int | None, /
) -> FloatArray | None: ...
def bounds(core: Core, source: object, threads: int | None, /) -> list[list[float]] | None: ...
def apply_to_records(
    core: Core,
    description: tuple[bool, int, int, int | None, int | None],
    source: NDArray[np.uint8],
    out: NDArray[np.uint8],
    threads: int | None,
    /,
) -> bool: ...
def pose(
    matrices: Matrices,
    way: Way,
    meaning: Meaning,
    source: AnyArray,
    out: AnyArray,
    threads: int | None,
    /,
) -> bool: ...
def pose_points_and_normals(
    matrices: Matrices, way: Way, arrays: list[AnyArray], threads: int | None, /
) -> bool: ...
def pose_bounds(
    matrices: Matrices, way: Way, source: AnyArray, threads: int | None, /
) -> list[list[float]] | None: ...
def stage_file(
    core: Core,
    source: str,
    pipe: RawIOBase | None,
    destination: str,
    choices: Choices,
    hears_signals: bool,
    /,
) -> Staged: ...
