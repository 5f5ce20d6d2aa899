"""One attribute, where the native module declined: convert the arrays, or say what is wrong."""

from collections.abc import Callable
from typing import Final, NamedTuple, SupportsIndex, cast

import numpy as np
from numpy.typing import DTypeLike

from . import _native, _tables
from ._arguments import as_array, as_numbers, axis_from_end, thread_limit, working_type
from ._native import Core, Matrices, Meaning
from ._outputs import float_type, writable_floats
from ._types import AnyArray, FloatArray

# A longer last axis is more likely to count vertices than to hold the numbers of one.
MOST_COLUMNS: Final = 16

# The arguments of the calls that take `axis`.
_HAVE_AXIS: Final = frozenset({"points", "directions", "normals", "tangents"})


class Attribute(NamedTuple):
    """What the rows of an array mean."""

    name: str
    meaning: Meaning
    takes: tuple[int, ...]
    """The lengths that the last axis may have. That of a result has the last of them."""


POINTS: Final = Attribute("points", Meaning.POINTS, (3,))
MEANS: Final = Attribute("means", Meaning.POINTS, (3,))
BARE_POINTS: Final = Attribute("points", Meaning.POINTS, (3,))
"""This and MEANS are for callers that have no `axis`, `columns` or `vertices` to recommend."""
DIRECTIONS: Final = Attribute("directions", Meaning.DIRECTIONS, (3,))
NORMALS: Final = Attribute("normals", Meaning.NORMALS, (3,))
TANGENTS: Final = Attribute("tangents", Meaning.TANGENTS, (4,))
HOMOGENEOUS: Final = Attribute("points", Meaning.HOMOGENEOUS, (3, 4))
DELTAS: Final = Attribute("deltas", Meaning.DIRECTIONS, (3,))
REST: Final = Attribute("rest", Meaning.HOMOGENEOUS, (3, 4))
"""This is for vertices that are stored as they are, with any number of components."""


def apply(
    matrices: Core | Matrices,
    attribute: Attribute,
    values: object,
    axis: SupportsIndex,
    dtype: DTypeLike | None,
    out: object,
    threads: int | None,
) -> FloatArray:
    """Return `out` or a new array, of values that may need converting."""
    if type(values) is not np.ndarray and hasattr(type(values), "numpy"):
        values = as_array(values, attribute.name)
        result = _native.apply(matrices, attribute.meaning, values, axis, dtype, out, threads)
        if result is not None:
            return result
    (source, at), threads = along(values, attribute, axis), thread_limit(threads)

    def native(source: AnyArray, target: AnyArray | None) -> FloatArray | None:
        return _native.apply(matrices, attribute.meaning, source, at, None, target, threads)

    return convert_and_apply(native, attribute, source, at, dtype, out)


def convert_and_apply(
    native: Callable[[AnyArray, AnyArray | None], FloatArray | None],
    attribute: Attribute,
    source: AnyArray,
    axis: int,
    dtype: DTypeLike | None,
    out: object,
) -> FloatArray:
    """Make a native call, of a source and a target, on arrays that it takes."""
    sides = list(source.shape)
    sides[axis] = attribute.takes[-1]
    shape = tuple(sides)
    if out is None and dtype is None:
        if (result := native(source, None)) is not None:
            return result
        copy = tidy_copy(source)
        return cast("FloatArray", native(copy, copy if copy.shape == shape else None))

    if out is None:
        out = target = np.empty_like(source, float_type(dtype), shape=shape)
    else:
        target = writable_floats(out, shape, dtype)
    if native(source, target) is None and native(copy := tidy_copy(source), target) is None:
        detour = np.empty(shape, working_type(target))
        target[...] = native(copy, detour)
    return cast("FloatArray", out)


def corners(
    find: Callable[[AnyArray], list[list[float]] | None], source: AnyArray
) -> tuple[FloatArray, FloatArray]:
    """Return the box that a native call finds, in `source` or else in a copy."""
    found = find(source)
    if found is None:
        found = find(tidy_copy(source))
    return box_of(found or [], source.size > 0, working_type(source))


def box_of(
    found: list[list[float]], has_points: bool, number: DTypeLike
) -> tuple[FloatArray, FloatArray]:
    """Return the corners that a native call has found, or raise if there are none."""
    if not found:
        why = "every point comes out with a NaN" if has_points else "there are no points"
        raise ValueError(f"{why}, so there is no box; bounds need one point at least")
    low, high = np.array(found, number)
    return low, high


def front_of(array: AnyArray, count: int) -> AnyArray:
    """Return the first rows. A few are copied, so that they do not keep all the rest alive."""
    if 2 * count >= len(array):
        return array[:count]
    if array.dtype.names is None:
        return array[:count].copy()
    # Only a copy of whole records keeps their padding.
    return array[:count].view(np.dtype((np.void, array.itemsize))).copy().view(array.dtype)


def tidy_copy(source: AnyArray) -> FloatArray:
    """Return a copy that the native module never declines."""
    return np.array(source, working_type(source), order="C")


def to_last(array: AnyArray, axis: int) -> AnyArray:
    """Return `np.moveaxis(array, axis, -1)`, without its slow checks."""
    if axis == -1:
        return array
    order = list(range(array.ndim))
    order.append(order.pop(axis))
    return array.transpose(order)


def from_last(array: AnyArray, axis: int) -> AnyArray:
    """Undo `to_last`, for a negative axis."""
    if axis == -1:
        return array
    order = list(range(array.ndim - 1))
    order.insert(array.ndim + axis, array.ndim - 1)
    return array.transpose(order)


def rows(values: object, attribute: Attribute, axis: SupportsIndex = -1) -> AnyArray:
    """Return numbers with a last axis that suits the attribute."""
    return to_last(*along(values, attribute, axis))


def along(values: object, attribute: Attribute, axis: SupportsIndex) -> tuple[AnyArray, int]:
    """Return numbers whose `axis` suits the attribute, and that axis counted from the end."""
    name, _, takes = attribute
    array = as_numbers(values, name)
    if array is not values and name == "points" and hasattr(values, "_check_holds_points"):
        values._check_holds_points()
    if isinstance(values, list | tuple) and not values:
        return array.reshape(0, takes[0]), -1
    at = axis_from_end(axis, array.shape, name)
    if array.ndim and array.shape[at] in takes:
        return array, at
    if at == -1:
        wanted = "shape " + " or ".join(f"(..., {length})" for length in takes)
    else:
        wanted = f"a shape with {' or '.join(map(str, takes))} along axis {axis}"
    hints = _hints(values, array.shape, attribute, at)
    raise ValueError("; ".join([f"{name} must have {wanted}, not {array.shape}", *hints]))


def _hints(values: object, shape: tuple[int, ...], attribute: Attribute, at: int) -> list[str]:
    """Return the likely ways out, for an array whose axis `at` has the wrong length."""
    name, _, takes = attribute
    is_bare = attribute is BARE_POINTS or name not in _HAVE_AXIS
    width, hints = takes[0], []
    if _tables.frame_of(values):
        if is_bare:
            return [f'pass only its columns, as in {name}[["x", "y", "z"]]']
        return ["`vertices` finds the columns of a table by their names"]
    if isinstance(values, list | tuple) and len(shape) == 2 and shape[0] == 3 and not is_bare:
        meaning = "" if name == "points" else f', meaning="{name}"'
        if takes == (3,):
            hints.append(f"if these are x, y and z, call columns(x, y, z{meaning})")
    if not isinstance(values, np.ndarray):
        name = f"np.asarray({name})"
    if len(shape) == 1 and shape[0] % width == 0:
        hints.append(f"if it is flat, pass {name}.reshape(-1, {width})")
    fitting = [axis for axis, length in enumerate(shape) if length in takes]
    for axis in fitting:
        ways = [] if is_bare else [f"axis={axis}"]
        if at == -1 and isinstance(values, np.ndarray) and len(shape) == 2:
            ways.append(f"{name}.T")
        elif is_bare:
            ways.append(f"np.moveaxis({name}, {axis}, -1)")
        hints.append(f"if the components lie along axis {axis}, pass {' or '.join(ways)}")
    if len(shape) < 2 or shape[at] < takes[-1]:
        return hints

    # Further channels, such as an intensity, may follow the components.
    rest = ", or call `vertices` to keep the rest" if attribute is POINTS else ""
    roomy = [axis for axis, length in enumerate(shape) if takes[-1] < length <= MOST_COLUMNS]
    own = len(shape) + at
    if own in roomy or not (fitting or roomy):
        roomy = [own]
    elif fitting:
        roomy = []
    for axis in roomy:
        if axis == len(shape) - 1:
            first = f"{name}[..., :{width}]"
        else:
            first = f"{name}[{':, ' * axis}:{width}]"
        if axis != own:
            first = f"np.moveaxis({first}, {axis}, -1)" if is_bare else f"{first}, axis={axis}"
        hints.append(f"if they are the first along axis {axis}, pass {first}{rest}")
    return hints
