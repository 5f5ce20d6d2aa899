"""Many matrices in one call. Stored pickles name this module."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast, final

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import as_numbers, is_first, working_type
from ._choice import Choice
from ._matrices import for_row_vectors, warn_of_projection
from ._native import Matrices
from ._transform import Transform
from ._types import AnyArray, Convention, FloatArray

_BEYOND_ALL = np.iinfo(np.uint32).max


@final
class Palette:
    """Affine matrices, of which each vertex takes one, or a blend of several.

    Args:
        matrices: Of shape (J, 4, 4), (J, 3, 4) or (J, 3, 3), as in `M @ v`; or J Transforms.
            A camera's 3x4 projection is no pose: give that to `Camera`.
        convention: "row" for matrices as in `v @ M`, such as glTF's when they are read as they lie.

    >>> palette = Palette([Transform.IDENTITY, Transform.translation([0, 8, 0])])
    >>> palette.skin([[0, 1]], [[0.75, 0.25]]).points([[1, 0, 0]])
    array([[1., 2., 0.]])
    """

    __slots__ = ("_given", "_matrices")
    _given: FloatArray | tuple[Transform, ...]
    """Transforms, or matrices of shape (J, 4, 4) for `v @ M`."""

    def __init__(
        self, matrices: ArrayLike | Sequence[Transform], *, convention: Convention = "column"
    ) -> None:
        by_rows = is_first(convention, "convention", "row", "column")
        if isinstance(matrices, list | tuple) and all(isinstance(it, Transform) for it in matrices):
            self._given = cast("tuple[Transform, ...]", tuple(matrices))
            self._matrices = Matrices.from_cores([it._core for it in self._given])
            return
        given = as_numbers(matrices, "matrices")
        self._given = whole = for_row_vectors(given, "matrices", by_rows)
        entries, single = whole.astype(np.float64).reshape(-1, 16), whole.dtype == np.float32
        try:
            self._matrices = Matrices.from_cols_arrays(entries, single)
        except ValueError as error:
            if whole[:, 3, :3].any() or not np.isfinite(whole).all():
                raise
            other = "column" if by_rows else "row"
            raise ValueError(
                f'{error}; if they hold translations there, pass convention="{other}"'
            ) from None
        if len(whole) and given.shape[1] != given.shape[2]:
            warn_of_projection(whole[0].T[:3].tolist())

    def skin(self, joints: ArrayLike, weights: ArrayLike) -> Choice:
        """Move each vertex by the sum of its joints' matrices, each times its weight.

        Both have shape (..., K), with K from 1 to 8. Weights are used as they are; in uint8 and
        uint16 the largest value is 1, as in glTF. A joint without weight may be anything.
        """
        joints, weights = _whole(joints, "joints"), as_numbers(weights, "weights")
        if not joints.ndim or joints.shape != weights.shape or not 1 <= joints.shape[-1] <= 8:
            raise ValueError(
                "joints and weights must have one shape (..., K), with K from 1 to 8, "
                f"not {joints.shape} and {weights.shape}"
            )
        is_fraction = weights.dtype.kind == "u" and weights.itemsize <= 2
        kind = weights.dtype.newbyteorder("=") if is_fraction else working_type(weights)
        width = joints.shape[-1]
        weights = np.ascontiguousarray(weights, kind).reshape(-1, width)
        rows = self._indices(joints.reshape(-1, width), weights)
        return Choice((self._matrices, rows, weights, None), joints.shape[:-1])

    def select(self, indices: ArrayLike) -> Choice:
        """Move each vertex by the matrix at its index. The indices have the vertices' shape, (...).

        >>> Palette([np.eye(4), np.diag([2, 2, 2, 1])]).select([1, 0]).points(np.ones((2, 3)))
        array([[2., 2., 2.],
               [1., 1., 1.]])
        """
        indices = _whole(indices, "indices")
        rows = self._indices(indices.reshape(-1, 1), None)
        return Choice((self._matrices, rows, None, None), indices.shape)

    def runs(self, lengths: ArrayLike) -> Choice:
        """Move the first `lengths[0]` vertices by the first matrix, and so on. A run may be empty.

        >>> Palette([np.eye(4), np.diag([2, 2, 2, 1])]).runs([2, 1]).points(np.ones((3, 3)))[:, 0]
        array([1., 1., 2.])
        """
        lengths = _whole(lengths, "lengths")
        if lengths.shape != (len(self),):
            raise ValueError(
                f"lengths must have shape ({len(self)},), one for each matrix, not {lengths.shape}"
            )
        if (lengths < 0).any():
            raise ValueError(f"run {np.argmax(lengths < 0)} has a negative length")
        sizes = lengths.astype(np.uintp).reshape(-1, 1)
        return Choice((self._matrices, None, None, sizes), int(sizes.sum()))

    def instances(self) -> Choice:
        """Move all vertices by each matrix, into a result of shape (J, ..., 3).

        >>> Palette([np.eye(4)] * 5).instances().points(np.ones((8, 3))).shape
        (5, 8, 3)
        """
        return Choice((self._matrices, None, None, None), None, copies=len(self))

    def _indices(self, rows: AnyArray, weights: AnyArray | None) -> AnyArray:
        """Return them in a type that the library takes."""
        if rows.dtype.kind == "u" and rows.itemsize <= 4:
            return np.ascontiguousarray(rows, rows.dtype.newbyteorder("="))
        if rows.size and not 0 <= rows.min() <= rows.max() <= _BEYOND_ALL:
            is_wrong = (rows < 0) | (rows >= len(self))
            is_wrong &= weights is None or weights != 0
            if is_wrong.any():
                vertex, joint = np.argwhere(is_wrong)[0]
                raise ValueError(
                    f"vertex {vertex} names matrix {rows[vertex, joint]}, but the palette has "
                    f"{len(self)}, numbered from 0"
                )
        return np.ascontiguousarray(rows, np.uint32)

    def __len__(self) -> int:
        return len(self._given)

    def __repr__(self) -> str:
        return f"<Palette of {len(self)} matrices>"

    def __getstate__(self) -> tuple[FloatArray | tuple[Transform, ...]]:
        return (self._given,)

    def __setstate__(self, state: tuple[FloatArray | tuple[Transform, ...]]) -> None:
        Palette.__init__(self, state[0], convention="row")


def _whole(values: ArrayLike, name: str) -> AnyArray:
    array = as_numbers(values, name)
    if array.dtype.kind not in "iu" and array.size:
        raise TypeError(f"{name} must be integers, not {array.dtype}")
    return array
