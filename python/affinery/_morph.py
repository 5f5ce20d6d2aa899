"""Morph targets. Stored pickles name this module."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import SupportsIndex, TypeAlias, final

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _encoded, _native
from ._arguments import as_numbers
from ._encoded import Encoded, Indexed, Morphed, Stored
from ._types import AnyArray, FloatArray, Recipe

Target: TypeAlias = tuple[ArrayLike | None, ArrayLike]
"""The indices of a sparse target, or None for a dense one; and its deltas."""


@final
class MorphTargets:
    """The morph targets, or blend shapes, of one attribute of a mesh, such as its positions.

    Make it once for a mesh, and call `blend` for each frame. It keeps its own copy of the deltas,
    and where most of them are zero, only the others. `np.asarray` gives them back, dense.

    Args:
        deltas: Of shape (T, N, 3), or T arrays of shape (N, 3). They may be `Encoded`.

    >>> targets = MorphTargets([[[0, 2, 0]], [[0, 0, 4]]])
    >>> np.asarray(targets.blend([[1, 0, 0]], [0.5, -0.25]))
    array([[ 1.,  1., -1.]])
    """

    __slots__ = ("_count", "_is_double", "_tables", "_vertex_count")

    def __init__(self, deltas: ArrayLike | Iterable[ArrayLike]) -> None:
        if isinstance(deltas, Iterable) and not hasattr(deltas, "__array__"):
            stored = [_deltas(it, number) for number, it in enumerate(deltas)]
            count = stored[0].shape[0] if stored else 0
        else:
            whole = _encoded.read(deltas, _arrays.DELTAS, -1)
            if len(whole.shape) != 2:
                hint = "; for one target, pass [deltas]" if len(whole.shape) == 1 else ""
                shape = (*whole.shape, 3)
                raise ValueError(f"deltas must have shape (T, N, 3), not {shape}{hint}")
            whole = whole.materialized() if whole.indices is not None else whole
            stored, count = [whole._replace(numbers=it) for it in whole.numbers], whole.shape[1]
        self._prepare(count, [(None, it) for it in stored])

    @staticmethod
    def from_sparse(vertex_count: SupportsIndex, targets: Iterable[Target]) -> MorphTargets:
        """Take each target as its indices and a delta for each, as a sparse accessor of glTF has.

        The indices may come in any order, but each only once. For a dense target they are None.

        >>> targets = MorphTargets.from_sparse(3, [([2], [[0, 8, 0]]), (None, np.ones((3, 3)))])
        >>> np.asarray(targets.blend(np.zeros((3, 3)), [0.5, 1]))[2]
        array([1., 5., 1.])
        """
        count, pairs = operator.index(vertex_count), []
        if not 0 <= count < 2**32:
            raise ValueError(f"vertex_count must be from 0 to below 2³², not {count}")
        for number, target in enumerate(targets):
            if not isinstance(target, tuple | list) or len(target) != 2:
                raise TypeError(f"morph target {number} must be a pair: its indices and its deltas")
            indices = None if target[0] is None else _indices(target[0], number, count)
            pairs.append((indices, _deltas(target[1], number)))
        result = object.__new__(MorphTargets)
        result._prepare(count, pairs)
        return result

    def _prepare(self, vertex_count: int, targets: list[tuple[AnyArray | None, Stored]]) -> None:
        self._count, self._vertex_count = len(targets), vertex_count
        self._is_double = any(deltas.is_double and deltas.numbers.size for _, deltas in targets)
        # For each precision that a rest pose has had, by whether that is float64.
        self._tables = {self._is_double: _table(vertex_count, targets, self._is_double)}

    @property
    def vertex_count(self) -> int:
        """The number of vertices of the mesh."""
        return self._vertex_count

    def blend(self, rest: ArrayLike, weights: ArrayLike) -> Morphed:
        """Return the rest pose plus each target times its weight, as the input of any call.

        That call blends each vertex as it reads it, in the precision of `rest`. The products are
        added in the order of the targets, and a target whose weight is 0 is not read.

        Args:
            rest: Of shape (N, 3), or (N, 4) for tangents, whose w stays. It may be `Encoded`.
                It may or may not be copied, so blend again after you change it.
            weights: One for each target.
        """
        if not isinstance(rest, Encoded):
            rest = as_numbers(rest, "rest")
        stored = _encoded.read(rest, _arrays.REST, -1)
        if stored.numbers.ndim != 2 or (self._count and len(stored.numbers) != self._vertex_count):
            raise ValueError(
                f"rest must have the {self._vertex_count} vertices of the morph targets along one "
                f"axis, but has {stored.shape}"
            )
        given = as_numbers(weights, "weights")
        if given.shape != (self._count,):
            raise ValueError(
                f"weights must have shape ({self._count},), one for each morph target, "
                f"not {given.shape}"
            )
        if stored.is_double not in self._tables:
            targets = [
                (_indices(at, 0, len(stored.numbers)), _deltas(it, 0)) for at, it in self._sparse()
            ]
            self._tables[stored.is_double] = _table(self._vertex_count, targets, stored.is_double)
        table = self._tables[stored.is_double]
        column = table.weights(given.tolist())
        recipe = MorphTargets.blend, (self, rest, column[:, 0])
        return Morphed(rest, Stored(*stored[:4], blend=(table, column)), recipe)

    def _dense(self) -> Iterator[FloatArray]:
        """Yield the deltas of each target."""
        zeros = np.zeros((self._vertex_count, 3), np.float64 if self._is_double else np.float32)
        for target in range(self._count):
            yield np.asarray(self.blend(zeros, np.arange(self._count) == target))

    def _sparse(self) -> Iterator[tuple[AnyArray, FloatArray]]:
        """Yield the indices and the deltas of the vertices that each target moves."""
        for deltas in self._dense():
            indices = np.flatnonzero(deltas.any(axis=1)).astype(np.uint32)
            yield indices, deltas[indices]

    def __len__(self) -> int:
        return self._count

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> AnyArray:
        if copy is False:
            raise ValueError("MorphTargets holds no array, so its deltas are always a copy")
        return np.array(list(self._dense()), dtype).reshape(self._count, self._vertex_count, 3)

    def __repr__(self) -> str:
        return f"<MorphTargets: {self._count} for {self._vertex_count} vertices>"

    def __reduce__(self) -> Recipe:
        return MorphTargets.from_sparse, (self._vertex_count, list(self._sparse()))


def _deltas(given: object, number: int) -> Stored:
    try:
        stored = _encoded.read(given, _arrays.DELTAS, -1)
        if len(stored.shape) != 1:
            raise ValueError(f"deltas must have shape (N, 3), not {(*stored.shape, 3)}")
    except ValueError as error:
        raise ValueError(f"in morph target {number}, {error}") from None
    return stored.materialized() if isinstance(given, Indexed | Morphed) else stored


def _indices(given: ArrayLike, number: int, count: int) -> AnyArray:
    """Return a column that the library takes."""
    name = f"the indices of morph target {number}"
    indices = as_numbers(given, name)
    if indices.dtype.kind not in "iu" and indices.size:
        raise TypeError(f"{name} must be integers, not {indices.dtype}")
    if indices.ndim != 1:
        raise ValueError(f"{name} must have one axis, not the shape {indices.shape}")
    if (beyond := indices[(indices < 0) | (indices >= count)]).size:
        raise ValueError(
            f"morph target {number} names vertex {beyond[0]}, but there are {count}, "
            "numbered from 0"
        )
    return indices.astype(np.uint32)[:, None]


def _table(
    vertex_count: int, targets: Sequence[tuple[AnyArray | None, Stored]], in_double: bool
) -> _native.Targets:
    given = [(it.tidied().rows() if it.numbers.size else None, indices) for indices, it in targets]
    return _native.Targets(vertex_count, given, in_double)
