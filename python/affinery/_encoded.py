"""Vertices in the formats of a GPU or a file, and vertices that are blended or picked."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Final, NamedTuple, SupportsIndex, final

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _native
from ._arguments import as_numbers, axis_from_end, thread_limit, working_type
from ._arrays import Attribute
from ._findings import warn_of_clamping
from ._outputs import float_type, writable, writable_floats
from ._types import OCTAHEDRAL, AnyArray, FloatArray, Recipe, VertexFormat

if TYPE_CHECKING:
    from ._native import Core, Targets, _EncodedRows, _MatrixSource, _SourceRows

# The types of array that may hold each format.
_STORED_AS: Final[dict[VertexFormat, tuple[str, ...]]] = {
    "float16": ("float16",),
    "float32": ("float32",),
    "float64": ("float64",),
    "uint8": ("uint8",),
    "sint8": ("int8",),
    "uint16": ("uint16",),
    "sint16": ("int16",),
    "unorm8": ("uint8",),
    "unorm16": ("uint16",),
    "snorm8": ("int8",),
    "snorm16": ("int16",),
    "snorm10_10_10_2": ("uint32", "int32"),
    "octahedral8": ("int8",),
    "octahedral16": ("int16",),
}
# What a plain array holds, by its kind and size, which NumPy tells much faster than its name.
_PLAIN: Final[dict[tuple[str, int], VertexFormat]] = {
    ("f", 2): "float16",
    ("u", 1): "uint8",
    ("i", 1): "sint8",
    ("u", 2): "uint16",
    ("i", 2): "sint16",
}
# The formats whose numbers stand for themselves.
_LITERAL: Final = frozenset({*_PLAIN.values(), "float32", "float64"})
_TYPES: Final = {
    format: {(np.dtype(it).kind, np.dtype(it).itemsize) for it in types}
    for format, types in _STORED_AS.items()
}


@final
class Encoded:
    """An array in a vertex format, as the input of `points`, `normals` and the like, or as `out=`.

    The components lie along its last axis. An octahedral format has two there, and
    "snorm10_10_10_2" has one uint32 for each vertex and no such axis. It is decoded to float32,
    unless `dtype=` or `out=` asks for float64. Encoding rounds to the nearest.

    >>> from affinery import Transform
    >>> normals = Encoded(np.array([[76, 102, 0]], np.int8), "snorm8")
    >>> Transform.scale([2, 1, 1]).normals(normals, out=normals).array.tolist()
    [[44, 119, 0]]
    """

    __slots__ = ("_array", "_format", "clamped")  # the native module uses these too

    def __init__(self, array: ArrayLike, format: VertexFormat) -> None:
        if not isinstance(format, str) or format not in _STORED_AS:
            raise ValueError(f"format must be one of {', '.join(_STORED_AS)}, not {format!r}")
        numbers = as_numbers(array, "array")
        if (numbers.dtype.kind, numbers.itemsize) not in _TYPES[format]:
            wanted = _STORED_AS[format][0]
            raise TypeError(
                f"{format} is stored as {wanted}, not as {numbers.dtype}; "
                f"if the array has those bits, pass array.view(np.{wanted})"
            )
        if format in OCTAHEDRAL and numbers.shape[-1:] != (2,):
            raise ValueError(f"an array of {format} must have shape (..., 2), not {numbers.shape}")
        self._array, self._format = numbers, format
        self.clamped: int = 0
        """How many vertices did not fit the format, in the latest call that had this as `out=`."""

    @property
    def array(self) -> AnyArray:
        """The stored numbers. They are no copy."""
        return self._array

    @property
    def format(self) -> VertexFormat:
        """The name of the format."""
        return self._format

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> AnyArray:
        """Return the decoded numbers. Of "snorm10_10_10_2", those are x, y and z."""
        if copy is False:
            raise ValueError("decoded numbers are always a copy")
        if self._format in _LITERAL:
            return np.array(
                self._array, dtype or (np.float64 if self._array.itemsize == 8 else np.float32)
            )
        has_four = self._format != "snorm10_10_10_2" and self._array.shape[-1:] == (4,)
        stored = read(self, _arrays.HOMOGENEOUS if has_four else _arrays.DIRECTIONS, -1)
        is_double = dtype is not None and np.dtype(dtype).itemsize == 8
        return np.asarray(stored._replace(is_double=is_double).materialized().numbers, dtype)

    def _check_holds_points(self) -> None:
        """For the calls that take no formats, and so only see the decoded numbers."""
        if self._format in OCTAHEDRAL:
            raise ValueError(f"{self._format} holds only unit vectors, and no points")

    def __repr__(self) -> str:
        return f"<Encoded {self._format} in an array of shape {self._array.shape}>"


@final
class Indexed:
    """The rows of `vertices` at `indices`, as the input of a call, which needs no copy of them.

    The vertices are an array of two axes, or an `Encoded` one. The result has the axes of `indices`
    and one for the components. An index may not be negative.

    >>> from affinery import Transform
    >>> Transform.uniform_scale(2).points(Indexed([[1, 0, 0], [2, 0, 0]], [1, 1, 0]))[:, 0]
    array([4., 4., 2.])
    """

    __slots__ = ("_indices", "_vertices")

    def __init__(self, vertices: ArrayLike, indices: ArrayLike) -> None:
        self._vertices = (
            vertices if isinstance(vertices, Encoded) else as_numbers(vertices, "vertices")
        )
        self._indices = as_numbers(indices, "indices")
        if self._indices.dtype.kind not in "iu" and self._indices.size:
            raise TypeError(f"indices must be integers, not {self._indices.dtype}")

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> AnyArray:
        if copy is False:
            raise ValueError("the picked vertices are always a copy")
        vertices = np.asarray(self._vertices, dtype)
        _check_indices(self._indices, len(vertices))
        return np.take(vertices, self._indices.astype(np.intp), axis=0)

    def __repr__(self) -> str:
        return f"<Indexed with indices of shape {self._indices.shape}>"


@final
class Morphed:
    """A rest pose plus weighted morph targets, from `MorphTargets.blend`.

    It is the input of a call, which blends each vertex as it reads it. `np.asarray` gives its
    values. Blended normals and tangents get unit length only from `normals` and `tangents`.
    """

    __slots__ = ("_recipe", "_rest", "_stored")

    def __init__(self, rest: AnyArray | Encoded, stored: Stored, recipe: Recipe) -> None:
        self._rest, self._stored, self._recipe = rest, stored, recipe

    def __len__(self) -> int:
        return len(self._stored.numbers)

    def __getitem__(self, key: Any) -> Any:
        """Index its values, which are all blended for that."""
        return np.asarray(self)[key]

    def __iter__(self) -> Iterator[FloatArray]:
        return iter(np.asarray(self))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> AnyArray:
        if copy is False:
            raise ValueError("the blended vertices are always a copy")
        return np.asarray(self._stored.materialized().numbers, dtype)

    def _check_holds_points(self) -> None:
        if isinstance(self._rest, Encoded):
            self._rest._check_holds_points()

    def __repr__(self) -> str:
        return f"<Morphed: a blend of {len(self)} vertices>"

    def __reduce__(self) -> Recipe:
        return self._recipe


class Stored(NamedTuple):
    """The vertices of a source or of a destination."""

    numbers: AnyArray
    """With those of one vertex along the last axis."""
    format: VertexFormat | None
    """None for float32 and float64."""
    components: int
    is_double: bool
    """Whether it calls for float64, as a plain array of integers does."""
    indices: AnyArray | None = None
    blend: tuple[Targets, FloatArray] | None = None
    """Morph targets for its numbers, and a column of their weights."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The axes that count its vertices."""
        return self.numbers.shape[:-1] if self.indices is None else self.indices.shape

    def stand_in(self, attribute: Attribute) -> AnyArray:
        """Return an array that takes no memory, with the shape of the decoded vertices."""
        return np.broadcast_to(np.float32(0), (*self.shape, attribute.takes[0]))

    def broadcast_to(self, shape: tuple[int, ...]) -> Stored:
        if self.indices is not None:
            return self._replace(indices=np.broadcast_to(self.indices, shape))
        if self.blend is not None and shape != self.shape:
            return self.materialized().broadcast_to(shape)
        width = self.numbers.shape[-1]
        return self._replace(numbers=np.broadcast_to(self.numbers, (*shape, width)))

    def rows(self) -> _EncodedRows:
        """Return its numbers as the native module takes them, if they are not empty."""
        numbers, format, components = self[:3]
        rows = numbers if numbers.ndim == 2 else numbers.reshape(-1, numbers.shape[-1])
        return rows, format, components

    def as_source(self) -> _SourceRows:
        return self.rows(), self.blend, _index_column(self)

    def tidied(self) -> Stored:
        """Return a copy that the native module never declines."""
        number = self.numbers.dtype.newbyteorder("=")
        return self._replace(numbers=np.array(self.numbers, number, order="C"))

    def new_floats(self, shape: tuple[int, ...], components: int) -> FloatArray:
        return np.empty((*shape, components), np.float64 if self.is_double else np.float32)

    def materialized(self) -> Stored:
        """Return its vertices as plain floats: decoded, blended and picked."""
        floats = self.new_floats(self.shape, self.components)
        if floats.size and not _native.write_blend(
            self.as_source(), rows := floats.reshape(-1, self.components)
        ):
            is_done = _native.write_blend(self.tidied().as_source(), rows)
            assert is_done, "the native module takes all tidy copies"
        return Stored(floats, None, self.components, self.is_double)


def is_involved(values: object, out: object) -> bool:
    """Return whether a call with this input and this `out` is one for this module."""
    if type(values) in (Encoded, Indexed, Morphed):
        return True
    return out is not None and (
        type(out) is Encoded or (isinstance(out, np.ndarray) and out.dtype.char == "e")
    )


def read(values: object, attribute: Attribute, axis: SupportsIndex) -> Stored:
    """Return the input of a call, if it suits the attribute."""
    if isinstance(values, Indexed):
        stored = read(values._vertices, attribute, -1)
        if len(stored.shape) != 1:
            raise ValueError(f"indexed vertices must lie along one axis, not {stored.shape}")
        stored = stored._replace(indices=values._indices)
    elif isinstance(values, Morphed):
        stored = values._stored
        # What a format holds, and whether it suits, may depend on the attribute.
        if stored.format is not None or stored.components not in attribute.takes:
            stored = read(values._rest, attribute, -1)._replace(blend=stored.blend)
    elif isinstance(values, Encoded):
        stored = _open(values, attribute.takes[0])
        if stored.components not in attribute.takes:
            _arrays.along(values.array, attribute, -1)
    else:
        array = _arrays.rows(values, attribute, axis)
        format, number = _PLAIN.get((array.dtype.kind, array.itemsize)), working_type(array)
        # The formats without a sign are refused for normals, but a plain array may hold any.
        if format is None or attribute in (_arrays.NORMALS, _arrays.TANGENTS):
            array, format = array.astype(number, copy=False), None
        stored = Stored(array, format, array.shape[-1], number.itemsize == 8)
    if axis != -1 and axis_from_end(axis, (*stored.shape, 0), attribute.name) != -1:
        raise ValueError(
            "with a vertex format, a blend, indices or the out= of bounds, the components must lie "
            "along the last axis; leave out axis=, and pass views from np.moveaxis"
        )
    return stored


def move(
    matrices: Core | _MatrixSource,
    attribute: Attribute,
    source: Stored,
    shape: tuple[int, ...],
    dtype: DTypeLike | None,
    out: object,
    threads: int | None,
) -> object:
    """Return `out` or a new array, with `shape` as the axes that count its vertices."""
    width, limit = attribute.takes[-1], thread_limit(threads)
    if out is None and dtype is None:
        out = source.new_floats(shape, width)
        target = Stored(out, None, width, source.is_double)
    else:
        out = np.empty((*shape, width), float_type(dtype)) if out is None else out
        target = _destination(out, shape, width, dtype)
    meaning, in_double = attribute.meaning, source.is_double or target.is_double

    def run(given: _SourceRows, wanted: _EncodedRows) -> int | None:
        return _native.move_encoded(matrices, meaning, given, wanted, in_double, limit)

    _store(run, source, target, out, attribute.name)
    return out


def bound(
    matrices: Core | _MatrixSource,
    source: Stored,
    shape: tuple[int, ...],
    out: object,
    threads: int | None,
) -> tuple[FloatArray, FloatArray]:
    """Return the box around the moved points, and store those in any `out`, as `move` does."""
    target = None if out is None else _destination(out, shape, 3, None)
    limit, in_double = thread_limit(threads), source.is_double or bool(target and target.is_double)
    corners: list[list[float]] = []

    def run(given: _SourceRows, wanted: _EncodedRows | None) -> int | None:
        found = _native.bound_encoded(matrices, given, wanted, in_double, limit)
        corners.extend(found[1] if found else [])
        return found[0] if found else None

    if target is not None:
        _store(run, source, target, out, "points")
    elif math.prod(shape) and run(source.as_source(), None) is None:
        run(source.tidied().as_source(), None)
    return _arrays.box_of(corners, math.prod(shape) > 0, np.float64 if in_double else np.float32)


def _store(
    run: Callable[[_SourceRows, _EncodedRows], int | None],
    source: Stored,
    target: Stored,
    out: object,
    name: str,
) -> None:
    """Make a native call that returns how many did not fit, by way of copies if it declines."""
    clamped: int | None = 0
    if target.numbers.size:
        into = target.rows()
        is_a_view = target.numbers.ndim <= 2 or np.may_share_memory(into[0], target.numbers)
        if not is_a_view or (clamped := run(source.as_source(), into)) is None:
            # This starts with the old numbers, since three components leave two of 32 bits alone.
            detour = target.tidied()
            clamped = run(source.tidied().as_source(), detour.rows())
            target.numbers[...] = detour.numbers
    assert clamped is not None, "the native module takes all tidy copies"
    if isinstance(out, Encoded):
        out.clamped = clamped
    if clamped:
        warn_of_clamping(clamped, math.prod(target.shape), target.format, name)


def _open(encoded: Encoded, components: int) -> Stored:
    """`components` are those of a format whose array does not tell."""
    array, format = encoded.array, encoded.format
    if format == "snorm10_10_10_2":
        return Stored(array[..., None], format, components, False)
    if format in OCTAHEDRAL:
        return Stored(array, format, components, False)
    plain = format in ("float32", "float64")
    width = array.shape[-1] if array.ndim else 0
    return Stored(array, None if plain else format, width, format == "float64")


def _destination(
    out: object, shape: tuple[int, ...], components: int, dtype: DTypeLike | None
) -> Stored:
    if isinstance(out, np.ndarray) and out.dtype.char == "e":
        out = Encoded(writable(out, (*shape, components)), "float16")
    if not isinstance(out, Encoded):
        array: FloatArray = writable_floats(out, (*shape, components), dtype)
        return Stored(array, None, components, array.itemsize == 8)
    if dtype is not None:
        raise TypeError(f"out is of {out.format}; leave out dtype=")
    if out.format == "snorm10_10_10_2":
        writable(out.array, shape)
    else:
        writable(out.array, (*shape, 2 if out.format in OCTAHEDRAL else components))
    return _open(out, components)


def _index_column(source: Stored) -> AnyArray | None:
    """Return the indices in a type that the library takes. It checks the unsigned ones itself."""
    if (indices := source.indices) is None:
        return None
    is_taken = indices.dtype.kind == "u" and indices.itemsize <= 4
    if not is_taken or not len(source.numbers):
        _check_indices(indices, min(len(source.numbers), 2**32))
    number = indices.dtype.newbyteorder("=") if is_taken else np.dtype(np.uint32)
    return np.require(indices, number, ["C_CONTIGUOUS", "ALIGNED"]).reshape(-1, 1)


def _check_indices(indices: AnyArray, count: int) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < count:
        place = np.flatnonzero((indices < 0) | (indices >= count))[0]
        raise ValueError(
            f"index {place} names vertex {indices.flat[place]}, but there are {count}, "
            "numbered from 0"
        )
