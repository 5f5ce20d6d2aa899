"""A pose for every time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, SupportsFloat, cast, final, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import as_array, as_matrices, as_numbers, number, vector
from ._bound_matrices import BoundMatrices
from ._findings import show
from ._matrices import padded
from ._native import Core, Poses
from ._palette import Palette, wrap_matrices
from ._transform import Transform, core_of, wrap
from ._types import AnyArray, HasMatrix, Recipe


@final
class Trajectory:
    """The motion of a sensor: rigid poses at rising times, or a constant velocity.

    Between two poses the rotation takes the shorter arc at an even rate, and the origin a straight
    line, as in tf2 and in SciPy's `Slerp`. A trajectory never changes.

    Args:
        times: Of shape (J,), rising, in any unit. Integers lose no precision, not even Unix times
            in nanoseconds.
        poses: J rigid Transforms, or matrices of shape (J, 4, 4) or (J, 3, 4) as in `M @ v`, which
            may come from `as_matrix()`. A rotation that is right to four decimals is replaced by
            the nearest exact one.

    >>> path = Trajectory([0, 1], [Transform.IDENTITY, Transform.translation([2, 0, 0])])
    >>> path.sample([0.25, 0.5]).points([[0, 5, 0], [0, 5, 0]])
    array([[0.5, 5. , 0. ],
           [1. , 5. , 0. ]])
    """

    __slots__ = ("_poses", "_recipe")
    _poses: Poses
    _recipe: Recipe | _Parts

    def __init__(
        self, times: ArrayLike, poses: ArrayLike | HasMatrix | Sequence[Transform | HasMatrix]
    ) -> None:
        given = _as_times(times, "times")
        moments = np.array(given, _stamp_type(given.dtype))
        if moments.ndim != 1:
            raise ValueError(f"times must have shape (J,), one for each pose, not {moments.shape}")
        matrices = padded(as_matrices(poses, "poses"), "poses")
        columns = np.ascontiguousarray(matrices.transpose(0, 2, 1), np.float64)
        self._poses = Poses(moments.reshape(-1, 1), columns.reshape(-1, 16))
        self._recipe = Trajectory, (moments, matrices)
        show(self._poses.findings())

    @staticmethod
    def from_velocity(linear: ArrayLike, angular: ArrayLike) -> Trajectory:
        """Follow the screw of a constant velocity, as KISS-ICP does, from the identity at time 0.

        Both are in the moving frame, and `angular` is in radians. The range is ±1e9, so that an
        epoch time is refused.

        >>> path = Trajectory.from_velocity([1, 0, 0], [0, 0, np.pi / 2])
        >>> path.at(1).points([0, 0, 0]).round(4)
        array([0.6366, 0.6366, 0.    ])
        """
        twist = vector(linear, "linear"), vector(angular, "angular")
        return _of(Poses.from_velocity(*twist), (Trajectory.from_velocity, twist))

    @overload
    def at(self, time: AnyArray | Sequence[float]) -> Palette: ...  # type: ignore[overload-overlap]
    @overload
    def at(self, time: SupportsFloat) -> Transform: ...
    def at(self, time: SupportsFloat | ArrayLike) -> Transform | Palette:
        """Return the pose at this time, or a Palette of poses for an array of times, in its shape.

        A time that is out of range raises ValueError.

        >>> poses = Trajectory.from_velocity([8, 0, 0], [0, 0, 0]).at([0.25, 0.5])
        >>> np.asarray(poses)[:, 0, 3]
        array([2., 4.])
        """
        if isinstance(time, float | int) or not as_array(time, "time").ndim:
            return wrap(self._poses.at(self._moment(cast("SupportsFloat", time), "time")))
        given = _as_times(cast("ArrayLike", time), "times")
        times = np.ascontiguousarray(given, _stamp_type(given.dtype)).reshape(-1, 1)
        poses = wrap_matrices(self._poses.at_times(times, given.shape), given.shape)
        if times.size and times.dtype == np.float32:
            show(self._poses.findings_for(float(np.abs(times).max())))
        return poses

    def then(self, after: Transform | HasMatrix) -> Trajectory:
        """Return this motion with an affine transform after every pose.

        `path.then(path.at(end).inverse())` moves a sweep into the sensor's frame at its end. That
        is done in float64, so poses on a map lose no digits.
        """
        core = core_of(after, "then")
        poses, (motion, before, earlier) = self._poses.then(core), self._taken_apart()
        return _of(poses, _Parts(motion, before, earlier.then(_affine(core))))

    def mounted(self, sensor_to_body: Transform | HasMatrix) -> Trajectory:
        """Return the motion of a sensor that is fixed to this body, and swings about its origin."""
        core = core_of(sensor_to_body, "mounted")
        poses, (motion, later, after) = self._poses.mounted(core), self._taken_apart()
        return _of(poses, _Parts(motion, _affine(core).then(later), after))

    def sample(
        self,
        stamps: ArrayLike,
        unit: SupportsFloat = 1.0,
        origin: SupportsFloat = 0.0,
        extrapolate: bool = False,
        *,
        nan_outside: bool = False,
    ) -> BoundMatrices:
        """Move each vertex by the pose at its own time, which is `origin + unit * stamp`.

        Args:
            stamps: Floats or integers in any order, with the vertices' shape, (...), or one that
                broadcasts to it, such as (W,) for a scan of (H, W, 3). They may be a field or a
                column of the very array that moves. A NaN makes its vertex NaN. They may or may
                not be copied, so call `sample` again after you change them.
            unit: The time from one stamp to the next: 1e-9 for nanoseconds, if times are seconds.
            origin: The trajectory's time at the stamp 0, such as the start of the sweep. A constant
                velocity begins at time 0, so epoch stamps then need `origin=-start`.
            extrapolate: Whether the motion at each end goes on. Otherwise a time out of range
                raises ValueError.
            nan_outside: Whether such a time makes its vertex NaN instead, so that `crop` drops it.
        """
        given = _as_times(stamps, "stamps")
        rows = np.ascontiguousarray(given, _stamp_type(given.dtype)).reshape(-1, 1)
        clock = number(unit, "unit"), self._moment(origin, "origin")
        sampler = self._poses.sampler(*clock, bool(extrapolate), bool(nan_outside))
        call = partial(Trajectory.sample, nan_outside=True) if nan_outside else Trajectory.sample
        recipe = call, (self, rows.reshape(given.shape), *clock, bool(extrapolate))
        return BoundMatrices((sampler, rows, None, None, None), given.shape, recipe=recipe)

    def _moment(self, time: SupportsFloat, name: str) -> float:
        """Return one time. An integer of up to 64 bits stays one, as a float would round it."""
        if type(time) is float:
            return number(time, name)
        given, nearest = as_numbers(time, name), number(time, name)
        if given.dtype.kind in "iu":
            return int(given)
        if given.dtype.kind == "f" and given.itemsize <= 4:
            show(self._poses.findings_for(nearest))
        return nearest

    def _taken_apart(self) -> _Parts:
        if isinstance(self._recipe, _Parts):
            return self._recipe
        return _Parts(self, Transform.IDENTITY._core, Transform.IDENTITY._core)

    def __reduce__(self) -> Recipe:
        if not isinstance(self._recipe, _Parts):
            return self._recipe
        motion, before, after = self._recipe
        if wrap(after) == Transform.IDENTITY:
            return Trajectory.mounted, (motion, wrap(before))
        return Trajectory.then, (motion.mounted(wrap(before)), wrap(after))


class _Parts(NamedTuple):
    """What a pickle holds. A recipe for each call of `then` could nest too deeply for that."""

    motion: Trajectory
    before: Core
    """All mounts as one."""
    after: Core


def _of(poses: Poses, recipe: Recipe | _Parts) -> Trajectory:
    path = object.__new__(Trajectory)
    path._poses, path._recipe = poses, recipe
    return path


def _affine(core: Core) -> Core:
    """Return a step that a trajectory has accepted, with a last row of 0 0 0 1."""
    return core if core.is_affine() else core.affine_part(0)


def _as_times(values: ArrayLike, name: str) -> AnyArray:
    array = as_array(values, name)
    if array.dtype.kind in "mM":
        raise TypeError(
            f"{name} must hold numbers, not {array.dtype}; pass {name}.astype(np.int64), "
            f"which counts in {np.datetime_data(array.dtype)[0]}"
        )
    return as_numbers(array, name)


def _stamp_type(given: np.dtype[Any]) -> np.dtype[Any]:
    """Return the native type of the library's that holds every such stamp, or else float64."""
    if given.kind == "f":
        return np.dtype(np.float32 if given.itemsize <= 4 else np.float64)
    return np.promote_types(given, np.int32 if given.kind == "i" else np.uint16)
