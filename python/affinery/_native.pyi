"""The Rust library. A call that cannot work on its arrays as they lie returns None or False."""

from collections.abc import Sequence
from io import RawIOBase
from typing import ClassVar, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

from ._types import AnyArray, Findings, FloatArray, IndexArray, RecordFormat, Region

__all__ = [
    "BACKEND",
    "VERSION",
    "Calibration",
    "Core",
    "Matrices",
    "Meaning",
    "Poses",
    "Sampler",
    "Staged",
    "Targets",
    "apply",
    "apply_to_columns",
    "bound_encoded",
    "bounds",
    "check_matrices",
    "clip",
    "crop",
    "crop_indices",
    "look_like_splats",
    "move_deltas",
    "move_encoded",
    "move_points_and_normals",
    "move_records",
    "move_rows",
    "move_splat_shapes",
    "reverse_winding",
    "reversed_winding",
    "reversed_winding_of_vertices",
    "splat_fields",
    "stage_file",
    "turn_harmonics",
    "unturned_fields",
    "vector",
    "write_blend",
]

VERSION: str
BACKEND: str

_Numbers: TypeAlias = Sequence[float]
_Turn: TypeAlias = tuple[float, bool]  # an angle, and whether it is in degrees
# An array with a row for each vertex, its format unless it has plain floats, and its components.
_EncodedRows: TypeAlias = tuple[AnyArray, str | None, int]
# Those; perhaps morph targets with a column of their weights; and perhaps a column of indices.
_SourceRows: TypeAlias = tuple[_EncodedRows, tuple[Targets, FloatArray] | None, AnyArray | None]
# Perhaps a second set of joints and weights; whether to normalise; whether to use dual quaternions.
_SkinOptions: TypeAlias = tuple[tuple[AnyArray, AnyArray] | None, bool, bool]

# A palette with rows of joints and of weights, and last perhaps options for them; with weights
# or indices alone; with lengths; or with none of those, for instances. Or a sampler with stamps.
_MatrixSource: TypeAlias = tuple[
    Matrices | Sampler,
    AnyArray | None,
    AnyArray | None,
    AnyArray | None,
    _SkinOptions | None,
]

@final
class Core:
    @staticmethod
    def from_cols_array(entries: _Numbers, single: bool) -> Core: ...
    @staticmethod
    def from_array(matrix: object, may_project: bool) -> Core | None: ...
    @staticmethod
    def from_pose(rotation: object, translation: object) -> Core | None: ...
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
    def findings(self) -> Findings: ...
    def determinant(self) -> float: ...
    def mirrors(self) -> bool: ...
    def is_affine(self) -> bool: ...
    def is_orthogonal(self, tolerance: float) -> bool: ...
    def has_normals(self) -> bool: ...
    def is_similarity(self) -> bool: ...
    def to_parts(self) -> tuple[list[float], list[float], list[float]]: ...
    def to_cols_array(self) -> list[float]: ...
    def normal_matrix_f32(self) -> list[list[float]]: ...
    def to_bytes(self) -> bytes: ...

@final
class Matrices:
    @staticmethod
    def from_cores(cores: list[Core]) -> Matrices: ...
    @staticmethod
    def from_array(array: object, by_rows: bool) -> Matrices | None: ...
    @staticmethod
    def from_poses(
        rotations: FloatArray, translations: FloatArray, shape: Sequence[int]
    ) -> Matrices: ...
    def then(self, next: Matrices, shape: Sequence[int]) -> Matrices: ...
    def inverse(self) -> Matrices: ...
    def core(self, index: int) -> Core: ...
    def take(self, indices: NDArray[np.uintp]) -> FloatArray: ...

@final
class Targets:
    def __new__(
        cls,
        vertex_count: int,
        targets: Sequence[tuple[_EncodedRows | None, AnyArray | None]],
        in_double: bool,
    ) -> Targets: ...
    def weights(self, weights: _Numbers) -> FloatArray: ...

@final
class Poses:
    def __new__(cls, times: AnyArray, entries: NDArray[np.float64]) -> Poses: ...
    def findings(self) -> Findings: ...
    @staticmethod
    def from_velocity(linear: _Numbers, angular: _Numbers) -> Poses: ...
    def findings_for(self, time: float) -> Findings: ...
    def then(self, after: Core) -> Poses: ...
    def mounted(self, sensor_to_body: Core) -> Poses: ...
    def at(self, time: float) -> Core: ...
    def at_times(self, times: AnyArray, shape: Sequence[int]) -> Matrices: ...
    def sampler(
        self, unit: float, origin: float, extrapolate: bool, nan_outside: bool
    ) -> Sampler: ...

@final
class Sampler: ...

@final
class Calibration:
    def __new__(cls, rows: Sequence[_Numbers], size: Sequence[int]) -> Calibration: ...
    @staticmethod
    def from_projection(rows: Sequence[_Numbers], size: Sequence[int]) -> Calibration: ...
    def with_distortion(self, coefficients: FloatArray) -> Calibration: ...
    @staticmethod
    def panorama(size: Sequence[int], elevation_degrees: _Numbers) -> Calibration: ...
    @staticmethod
    def from_camera_info(
        pairs: Sequence[Sequence[int]],
        model: str,
        d: _Numbers,
        k: _Numbers,
        p: _Numbers,
        rectified: bool,
    ) -> Calibration: ...
    def with_fisheye(self, coefficients: FloatArray) -> Calibration: ...
    def with_distance_as_depth(self) -> Calibration: ...
    def resized(self, size: Sequence[int]) -> Calibration: ...
    def size(self) -> tuple[int, int]: ...
    def with_world_to_camera(self, world_to_camera: Core) -> Calibration: ...
    def coverage(self) -> float: ...
    def findings(self) -> Findings: ...
    def project(self, source: object, out: object, threads: int | None, /) -> FloatArray | None: ...
    def visible(
        self, source: AnyArray, pixels: FloatArray, indices: IndexArray, limit: int | None, /
    ) -> int | None: ...
    def depth_image(
        self,
        source: AnyArray,
        depths: NDArray[np.uint8],
        indices: IndexArray | None,
        limit: int | None,
        /,
    ) -> bool: ...
    def unproject_pixels(self, source: AnyArray, out: FloatArray, limit: int | None, /) -> bool: ...
    def findings_for_f32(self, depths: _Numbers) -> Findings: ...
    def unproject(
        self, depths: AnyArray, scale: float, out: FloatArray, limit: int | None, /
    ) -> bool: ...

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
    scene: tuple[int, int, int] | None  # the counts of meshes, skins and animations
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
    matrices: Core | Matrices,
    meaning: Meaning,
    source: object,
    axis: object,
    dtype: object,
    out: object,
    threads: int | None,
    /,
) -> FloatArray | None: ...
def vector(given: object, len: int, /) -> list[float] | None: ...
def bounds(
    matrices: Core | _MatrixSource, source: object, limit: int | None, /
) -> list[list[float]] | None: ...
def apply_to_columns(
    core: Core, meaning: Meaning, columns: list[AnyArray], out: FloatArray, limit: int | None, /
) -> bool: ...
def move_records(
    matrices: Core | _MatrixSource,
    description: RecordFormat,
    source: AnyArray,
    out: AnyArray,
    limit: int | None,
    /,
) -> bool: ...
def move_splat_shapes(
    core: Core, rotations: FloatArray, log_scales: FloatArray, threads: int | None, /
) -> None: ...
def turn_harmonics(
    core: Core, harmonics: FloatArray, coefficients: int, by_colour: bool, threads: int | None, /
) -> None: ...
def move_rows(
    matrices: Core | _MatrixSource,
    meaning: Meaning,
    source: AnyArray,
    out: AnyArray,
    threads: int | None,
    /,
) -> bool: ...
def move_points_and_normals(
    matrices: Core | _MatrixSource,
    sources: list[_SourceRows],
    outs: list[FloatArray],
    limit: int | None,
    /,
) -> bool: ...
def move_encoded(
    matrices: Core | _MatrixSource,
    meaning: Meaning,
    source: _SourceRows,
    out: _EncodedRows,
    in_double: bool,
    threads: int | None,
    /,
) -> int | None: ...
def bound_encoded(
    matrices: Core | _MatrixSource,
    source: _SourceRows,
    out: _EncodedRows | None,
    in_double: bool,
    limit: int | None,
    /,
) -> tuple[int, list[list[float]]] | None: ...
def write_blend(source: _SourceRows, out: FloatArray, /) -> bool: ...
def move_deltas(
    core: Core, vectors: AnyArray, deltas: AnyArray, out: FloatArray, limit: int | None, /
) -> bool: ...
def clip(
    core: Core,
    from_zero: bool,
    source: AnyArray,
    out: FloatArray,
    outcodes: NDArray[np.uint8],
    limit: int | None,
    /,
) -> bool: ...
def reverse_winding(indices: AnyArray, /) -> None: ...
def reversed_winding(indices: AnyArray, topology: str, restart: bool, /) -> NDArray[np.uint8]: ...
def reversed_winding_of_vertices(count: int, topology: str, /) -> NDArray[np.uint32]: ...
def unturned_fields(names: Sequence[str], core: Core | None, /) -> Findings: ...
def look_like_splats(names: Sequence[str], /) -> bool: ...
def splat_fields(
    names: Sequence[str], core: Core, /
) -> tuple[list[list[int]] | None, Findings]: ...
def check_matrices(matrices: _MatrixSource, /) -> Findings: ...
def crop(
    matrices: Core | _MatrixSource,
    region: Region,
    description: RecordFormat,
    source: AnyArray,
    out: AnyArray,
    indices: IndexArray,
    limit: int | None,
    /,
) -> int | None: ...
def crop_indices(
    core: Core, region: Region, source: AnyArray, indices: IndexArray, limit: int | None, /
) -> int | None: ...
def stage_file(
    core: Core,
    source: str,
    pipe: RawIOBase | None,
    destination: str,
    choices: Choices,
    hears_signals: bool,
    /,
) -> Staged: ...
