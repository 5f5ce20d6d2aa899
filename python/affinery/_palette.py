"""Many matrices in one call. Stored pickles name this module."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, SupportsIndex, TypeAlias, cast, final, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _encoded, _native
from ._arguments import as_matrices, as_numbers, is_first, working_type
from ._arrays import Attribute, from_last, to_last
from ._bound_matrices import BoundMatrices
from ._findings import show
from ._guards import MatrixLike
from ._meanings import Meanings
from ._native import Matrices
from ._records import Records
from ._transform import Transform, wrap
from ._types import AnyArray, Convention, FloatArray, HasMatrix, IndexArray, Out, SkinMethod

State: TypeAlias = tuple[FloatArray | tuple[Transform, ...]]
"""What a pickle holds: Transforms, or matrices of shape (..., 4, 4) for `v @ M`."""

# Many clouds of fewer points than this are faster with an index for each point. A few of them are
# done before those indices would be made.
_SHORT_CLOUD, _FEW_CLOUDS = 8, 128

# From this many points on, a cloud pays for a call of its own, or for a copy of its matrix where an
# axis of the palette is broadcast.
_LONG_CLOUD = 64

_BEYOND_ALL = np.iinfo(np.uint32).max


@final
class Palette(Meanings, MatrixLike):
    """Affine matrices: one for each cloud of a batch, or for each vertex to choose from or blend.

    `points` and the other methods for arrays match the palette's axes with the first axes of the
    array, and broadcast any of length 1. So B poses move B clouds of shape (B, N, 3), B points of
    shape (B, 3), or one cloud of shape (1, N, 3). They take the keywords that Transform describes.

    A palette can be indexed like an array of Transforms, and `np.asarray` gives its matrices. `@`
    and `inverse` work on all of them at once, in float64. It never changes.

    Args:
        matrices: Of shape (J, 4, 4), (J, 3, 4) or (J, 3, 3), as in `M @ v`; or J Transforms;
            or anything with `as_matrix()`. For a batch, J may be several axes. A camera's 3x4
            projection is no pose: give that to `Camera`.
        convention: "row" for matrices as in `v @ M`, such as glTF's when they are read as they lie.

    >>> palette = Palette([Transform.IDENTITY, Transform.translation([0, 8, 0])])
    >>> palette.skin([[0, 1]], [[0.75, 0.25]]).points([[1, 0, 0]])
    array([[1., 2., 0.]])
    >>> palette.points([[1, 0, 0], [2, 0, 0]])
    array([[1., 0., 0.],
           [2., 8., 0.]])
    """

    __slots__ = ("_known_places", "_matrices", "_shape", "_transforms")
    _known_places: IndexArray | None
    _matrices: Matrices
    _shape: tuple[int, ...]
    _transforms: tuple[Transform, ...] | None
    """If it was made of them. They remember more than their entries."""

    def __init__(
        self,
        matrices: ArrayLike | HasMatrix | Sequence[Transform | HasMatrix],
        *,
        convention: Convention = "column",
    ) -> None:
        by_rows = convention != "column" and is_first(convention, "convention", "row", "column")
        self._known_places = None
        if isinstance(matrices, list | tuple) and any(isinstance(it, Transform) for it in matrices):
            matrices = cast(
                "Sequence[Transform]",
                [Transform(it) if hasattr(it, "as_matrix") else it for it in matrices],
            )
        if isinstance(matrices, list | tuple) and all(isinstance(it, Transform) for it in matrices):
            self._transforms = cast("tuple[Transform, ...]", tuple(matrices))
            self._matrices = Matrices.from_cores([it._core for it in self._transforms])
            self._shape = (len(matrices),)
            return
        given = as_matrices(matrices, "matrices")
        self._matrices, self._shape = _prepared(given, by_rows), given.shape[:-2]
        self._transforms = None
        if given.shape[-1] != given.shape[-2] and given.size:
            show(self._matrices.core(0).findings())

    @staticmethod
    def from_poses(
        rotations: ArrayLike | HasMatrix | Sequence[HasMatrix], translations: ArrayLike
    ) -> Palette:
        """Rotate, then translate: `R @ v + t`, for each pose. Their axes are broadcast.

        Args:
            rotations: Of shape (N, 3, 3), or anything with `as_matrix()`. For quaternions, pass
                SciPy's `Rotation.from_quat(quaternions)`.
            translations: Of shape (N, 3).

        >>> poses = Palette.from_poses([np.eye(3)] * 2, [[1, 0, 0], [2, 0, 0]])
        >>> np.asarray((Transform.uniform_scale(2) @ poses).inverse())[:, 0, 3]
        array([-1., -2.])
        """
        turns, offsets = (
            as_matrices(rotations, "rotations"),
            as_numbers(translations, "translations"),
        )
        if turns.shape[-2:] != (3, 3) or offsets.shape[-1:] != (3,):
            are_quaternions = turns.ndim == 2 and turns.shape[1] == 4
            raise ValueError(
                "rotations and translations must have the shapes (N, 3, 3) and (N, 3), not "
                f"{turns.shape} and {offsets.shape}"
                + "; for quaternions, pass SciPy's Rotation.from_quat(rotations)"
                * are_quaternions
            )
        shape = _broadcast(turns.shape[:-2], offsets.shape[:-1], "rotations and translations")
        if not shape:
            raise ValueError("these are one pose; for that, call Transform.from_pose")
        turns, offsets = (
            np.require(np.broadcast_to(it, shape + sides), np.float64, ["C", "A"]).reshape(-1)
            for it, sides in ((turns, (3, 3)), (offsets, (3,)))
        )
        return wrap_matrices(Matrices.from_poses(turns, offsets, shape), shape)

    def then(self, following: Palette | Transform | HasMatrix) -> Palette:
        """Return first each of these matrices, then `following`. That is `following @ self`."""
        if (other := _as_factor(following)) is None:
            raise TypeError(
                f"then takes a Palette or a Transform, not {type(following).__name__}; "
                "pass Palette(matrices) or Transform(matrix)"
            )
        return self._followed_by(other)

    def __matmul__(self, first: Palette | Transform | HasMatrix) -> Palette:
        """Return the products, in which the right side comes first. Their axes are broadcast.

        With an array on one side, `@` is NumPy's product with the 4x4 matrices, and gives an array.
        """
        other = _as_factor(first)
        return NotImplemented if other is None else other._followed_by(self)

    def __rmatmul__(self, following: Transform | HasMatrix) -> Palette:
        other = _as_factor(following)
        return NotImplemented if other is None else self._followed_by(other)

    def inverse(self) -> Palette:
        """Return the inverse of each matrix, or raise ValueError if one flattens space."""
        return wrap_matrices(self._matrices.inverse(), self._shape)

    def _followed_by(self, following: Palette) -> Palette:
        shape = _broadcast(following._shape, self._shape, "the two palettes")
        first, second = (
            it
            if math.prod(it._shape) in (1, math.prod(shape))
            else it._take(np.broadcast_to(it._places(), shape))
            for it in (self, following)
        )
        return wrap_matrices(first._matrices.then(second._matrices, shape), shape)

    def skin(
        self,
        joints: ArrayLike,
        weights: ArrayLike,
        second_set: tuple[ArrayLike, ArrayLike] | None = None,
        *,
        normalize: bool = False,
        method: SkinMethod = "linear",
    ) -> BoundMatrices:
        """Move each vertex by a weighted blend of its joints.

        Args:
            joints: Of shape (..., K), with K from 1 to 8. A joint without weight may be anything.
            weights: Of the same shape. In uint8 and uint16 the largest value is 1, as in glTF.
            second_set: More joints and their weights, such as glTF's JOINTS_1 and WEIGHTS_1.
            normalize: Whether each weight is divided by its vertex's sum. A vertex whose sum is 0
                then stays as it is. Otherwise there is a warning if they do not add up to 1.
            method: "linear" sums the matrices. "dual_quaternion" keeps the volume of a twisted or
                bent limb, and always normalises. Its joints may only turn, move and scale evenly.

        >>> palette = Palette([np.eye(4), np.diag([5, 5, 5, 1])])
        >>> palette.skin([[0]], [[0.75]], second_set=([[1]], [[0.25]])).points([[1, 2, 3]])
        array([[2., 4., 6.]])
        """
        rows, shares, shape = self._influences(joints, weights)
        given: tuple[object, ...] = (
            (rows, shares) if len(shape) == 2 else (rows.reshape(shape), shares.reshape(shape))
        )
        second = None
        if second_set is not None:
            if not isinstance(second_set, tuple | list) or len(second_set) != 2:
                raise TypeError("second_set must be a pair: its joints, and their weights")
            more_rows, more_shares, more_shape = self._influences(*second_set)
            if more_shape[:-1] != shape[:-1]:
                raise ValueError(
                    f"second_set must be for the vertices of the first, {shape[:-1]}, "
                    f"not for {more_shape[:-1]}"
                )
            second = more_rows, more_shares
            given += ((more_rows.reshape(more_shape), more_shares.reshape(more_shape)),)
        is_dual = method != "linear" and is_first(method, "method", "dual_quaternion", "linear")
        call = (
            partial(Palette.skin, normalize=bool(normalize), method=method)
            if normalize or is_dual
            else Palette.skin
        )
        source = self._list(), rows, shares, None, (second, bool(normalize), is_dual)
        return BoundMatrices(source, shape[:-1], recipe=(call, (self, *given)))

    def _influences(
        self, joints: ArrayLike, weights: ArrayLike
    ) -> tuple[AnyArray, AnyArray, tuple[int, ...]]:
        """Return rows of joints and of weights that the library takes, and the shape they had."""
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
        return self._indices(joints.reshape(-1, width), weights), weights, joints.shape

    def skin_dense(self, weights: ArrayLike) -> BoundMatrices:
        """Skin with weights of shape (..., J), one for each matrix, as in SMPL. All of them count.

        In uint8 and uint16 the largest value is 1, as in `skin`.

        >>> palette = Palette([np.eye(4), np.diag([5, 5, 5, 1])])
        >>> palette.skin_dense([[0.75, 0.25]]).points([[1, 2, 3]])
        array([[2., 4., 6.]])
        """
        matrices, given, count = self._list(), as_numbers(weights, "weights"), len(self)
        if not count:
            raise ValueError("the palette has no matrices to blend")
        if given.shape[-1:] != (count,):
            hint = "; pass weights.T" if given.ndim == 2 and len(given) == count else ""
            raise ValueError(
                f"weights must have shape (..., {count}), one for each matrix, "
                f"not {given.shape}{hint}"
            )
        if given.dtype.kind == "u" and given.itemsize <= 2:
            one = np.iinfo(given.dtype).max
            if given.max(initial=0) == 1:
                raise ValueError(
                    f"in {given.dtype} a whole weight is {one}, but none is above 1; "
                    "if they are ones and zeros, pass np.asarray(weights, float)"
                )
            given = given / one
        given = np.ascontiguousarray(given, working_type(given))
        source = matrices, None, given.reshape(-1, count), None, None
        return BoundMatrices(source, given.shape[:-1], recipe=(Palette.skin_dense, (self, given)))

    def select(self, indices: ArrayLike) -> BoundMatrices:
        """Move each vertex by the matrix at its index. The indices have the vertices' shape, (...).

        >>> Palette([np.eye(4), np.diag([2, 2, 2, 1])]).select([1, 0]).points(np.ones((2, 3)))
        array([[2., 2., 2.],
               [1., 1., 1.]])
        """
        indices = _whole(indices, "indices")
        rows = self._indices(indices.reshape(-1, 1), None)
        recipe = Palette.select, (self, rows.reshape(indices.shape))
        return BoundMatrices((self._list(), rows, None, None, None), indices.shape, recipe=recipe)

    def runs(self, lengths: ArrayLike) -> BoundMatrices:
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
        recipe = Palette.runs, (self, sizes[:, 0])
        return BoundMatrices(
            (self._list(), None, None, sizes, None), int(sizes.sum()), recipe=recipe
        )

    def instances(self) -> BoundMatrices:
        """Move all vertices by each matrix, into a result of shape (J, ..., 3).

        >>> Palette([np.eye(4)] * 5).instances().points(np.ones((8, 3))).shape
        (5, 8, 3)
        """
        return BoundMatrices(
            (self._list(), None, None, None, None), None, len(self), (Palette.instances, (self,))
        )

    def _apply(
        self,
        attribute: Attribute,
        values: object,
        axis: SupportsIndex,
        dtype: DTypeLike | None,
        out: Out | None,
        threads: int | None,
    ) -> Out:
        if type(values) is np.ndarray and not self._has_short_clouds(values, axis):
            matrices, meaning = self._matrices, attribute.meaning
            result = _native.apply(matrices, meaning, values, axis, dtype, out, threads)
            if result is not None:
                return cast("Out", result)
        if _encoded.is_involved(values, out):
            return self._apply_in_formats(attribute, values, axis, dtype, out, threads)
        array, at = _arrays.along(values, attribute, axis)
        palette, source = self._broadcast(to_last(array, at), attribute.name, 1, at)
        mover = palette
        if isinstance(palette, Palette):
            if not palette._has_short_clouds(source, at):
                arguments = attribute, from_last(source, at), at, dtype, out, threads
                return cast("Out", _arrays.apply(palette._matrices, *arguments))
            mover = palette._for_each(math.prod(source.shape[:-1]))
        return mover._apply(attribute, from_last(source, at), at, dtype, out, threads)

    def _apply_encoded(
        self,
        attribute: Attribute,
        stored: _encoded.Stored,
        dtype: DTypeLike | None,
        out: object,
        threads: int | None,
    ) -> object:
        palette, stand_in = self._broadcast(stored.stand_in(attribute), attribute.name, 1, -1)
        stored = stored.broadcast_to(stand_in.shape[:-1])
        count = math.prod(stored.shape)
        mover = palette._for_each(count) if isinstance(palette, Palette) else palette
        return mover._apply_encoded(attribute, stored, dtype, out, threads)

    def _vertices(
        self,
        source: AnyArray,
        records: Records,
        axis: int,
        dtype: DTypeLike | None,
        out: object,
        threads: int | None,
    ) -> AnyArray:
        channel_axes = int(source.dtype.names is None)
        palette, source = self._broadcast(source, "vertices", channel_axes, axis)
        count = math.prod(source.shape[: source.ndim - channel_axes])
        mover = palette._for_each(count) if isinstance(palette, Palette) else palette
        return mover._vertices(source, records, axis, dtype, out, threads)

    def _broadcast(
        self, source: AnyArray, name: str, channel_axes: int, axis: int
    ) -> tuple[Meanings, AnyArray]:
        """Return the source, and a palette that matches its first axes, or what else moves it."""
        ours, axes = self._shape, len(self._shape)
        if source.ndim == channel_axes:
            source = source.reshape((1,) * axes + source.shape)
        counted = source.shape[: source.ndim - channel_axes]
        theirs = counted[:axes]
        if theirs == ours:
            return self, source
        if len(theirs) < axes or any(
            a != b and 1 not in (a, b) for a, b in zip(ours, theirs, strict=True)
        ):
            hint = f"; to move them all by each matrix, pass {name}[{', '.join(['None'] * axes)}]"
            is_one_cloud = axis == -1 and source.ndim == channel_axes + 1
            raise ValueError(
                f"the first axes of {name} must match the palette's {ours}, or be 1, but they "
                f"are {counted}{hint if is_one_cloud else ''}"
            )
        if math.prod(ours) == 1:
            return wrap(self._matrices.core(0)), source
        both = np.broadcast_shapes(ours, theirs)
        spread, cloud = (
            np.broadcast_to(source, both + source.shape[axes:]),
            math.prod(counted[axes:]),
        )
        if both == ours:
            return self, spread
        if math.prod(both) <= _FEW_CLOUDS or cloud >= _least_long_cloud(source, axis):
            return self._take(np.broadcast_to(self._places(), both)), spread
        indices = np.empty((*both, cloud), np.uint32)
        indices[...] = self._places().astype(np.uint32)[..., None]
        return self._selected(indices), spread

    def _has_short_clouds(self, source: AnyArray, axis: SupportsIndex) -> bool:
        count = math.prod(self._shape)
        return count > _FEW_CLOUDS and source.size // 3 < _least_long_cloud(source, axis) * count

    def _for_each(self, vertices: int) -> BoundMatrices:
        """Return matrices of which each has an equal share of consecutive vertices."""
        count = math.prod(self._shape)
        share = vertices // max(count, 1)
        if share >= _SHORT_CLOUD:
            return BoundMatrices(
                (self._matrices, None, None, np.full((count, 1), share, np.uintp), None), vertices
            )
        indices = np.arange(count, dtype=np.uint32)
        return self._selected(indices if share == 1 else indices.repeat(share))

    def _selected(self, indices: AnyArray) -> BoundMatrices:
        """Return matrices for as many vertices as there are indices, in any shape."""
        source = self._matrices, indices.reshape(-1, 1), None, None, None
        return BoundMatrices(source, indices.size)

    def _list(self) -> Matrices:
        """Return the matrices, if one index tells them apart."""
        if len(self._shape) > 1:
            raise ValueError(
                f"this takes a palette of one axis, not of {self._shape}; "
                "make one with Palette(np.reshape(palette, (-1, 4, 4)))"
            )
        return self._matrices

    def _places(self) -> IndexArray:
        """Return the index of each matrix. They are kept, or each lookup would make them all."""
        if self._known_places is None:
            self._known_places = np.arange(math.prod(self._shape)).reshape(self._shape)
        return self._known_places

    def _entries(self, places: IndexArray) -> FloatArray:
        return self._matrices.take(places.astype(np.uintp).ravel()).reshape(*places.shape, 4, 4)

    def _take(self, places: IndexArray) -> Palette:
        if self._transforms is None or places.ndim > 1:
            return Palette(self._entries(places))
        return Palette([self._transforms[place] for place in places])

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
        return self._shape[0]

    @overload
    def __getitem__(self, key: slice | Sequence[int]) -> Palette: ...
    @overload
    def __getitem__(self, key: object) -> Any: ...
    def __getitem__(self, key: Any) -> Transform | Palette:
        """Return a Transform, or a Palette for a slice, a mask or an array of indices.

        >>> palette = Palette([np.diag([size, size, size, 1]) for size in (2, 3, 4)])
        >>> palette[-1] == Transform.uniform_scale(4), len(palette[1:])
        (True, 2)
        """
        if (
            isinstance(key, int | np.integer)
            and not isinstance(key, bool)
            and len(self._shape) == 1
        ):
            place = operator.index(key)
            if not -len(self) <= place < len(self):
                raise IndexError(f"the palette has {len(self)} matrices, and so none at {place}")
            return wrap(self._matrices.core(place % len(self)))
        if isinstance(key, tuple) and sum(it is not None for it in key) > len(self._shape) + any(
            it is ... for it in key
        ):
            raise IndexError(
                f"a palette of shape {self._shape} takes no index for the entries of its matrices; "
                "for those, index np.asarray(palette)"
            )
        places = np.asarray(self._places()[key])
        return self._take(places) if places.ndim else wrap(self._matrices.core(int(places)))

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> AnyArray:
        if copy is False:
            raise ValueError("a Palette holds no array, so its matrices are always a copy")
        return np.asarray(self._entries(self._places()), dtype)

    def __repr__(self) -> str:
        return f"<Palette of {' x '.join(map(str, self._shape))} matrices>"

    def __getstate__(self) -> State:
        return (
            np.asarray(self).swapaxes(-1, -2) if self._transforms is None else self._transforms,
        )

    def __setstate__(self, state: State) -> None:
        Palette.__init__(self, state[0], convention="row")


def wrap_matrices(matrices: Matrices, shape: tuple[int, ...]) -> Palette:
    palette = object.__new__(Palette)
    palette._matrices, palette._shape = matrices, shape
    palette._known_places = palette._transforms = None
    return palette


def _as_factor(other: object) -> Palette | None:
    """Return one side of a product. A single matrix becomes a palette of one."""
    if isinstance(other, Palette):
        return other
    if isinstance(other, Transform):
        return Palette([other])
    if not hasattr(other, "as_matrix"):
        return None
    matrices = as_matrices(other, "the matrices")
    return Palette(matrices if matrices.ndim > 2 else matrices[None])


def _broadcast(first: tuple[int, ...], second: tuple[int, ...], names: str) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(first, second)
    except ValueError:
        raise ValueError(
            f"{names} must be as many, or broadcast, but have the axes {first} and {second}"
        ) from None


def _least_long_cloud(source: AnyArray, axis: SupportsIndex) -> int:
    """Clouds that are not one run would be copied into one, and lose their order in memory."""
    is_one_run = isinstance(axis, int) and axis == -1 and source.flags.c_contiguous
    return _LONG_CLOUD if is_one_run else _SHORT_CLOUD


def _prepared(given: AnyArray, by_rows: bool) -> Matrices:
    try:
        matrices = Matrices.from_array(given, by_rows)
        if matrices is None:
            matrices = Matrices.from_array(_arrays.tidy_copy(given), by_rows)
    except ValueError as error:
        columns = given if by_rows else given.swapaxes(-1, -2)
        if columns[..., 3:, :3].any() or not np.isfinite(given).all():
            raise
        other = "column" if by_rows else "row"
        raise ValueError(
            f'{error}; if they hold translations there, pass convention="{other}"'
        ) from None
    if matrices is None:
        oblong = "(J, 4, 3)" if by_rows else "(J, 3, 4)"
        raise ValueError(
            f"matrices must have shape (J, 4, 4), {oblong} or (J, 3, 3), not {given.shape}"
        )
    return matrices


def _whole(values: ArrayLike, name: str) -> AnyArray:
    array = as_numbers(values, name)
    if array.dtype.kind not in "iu" and array.size:
        raise TypeError(f"{name} must be integers, not {array.dtype}")
    return array
