"""One attribute, where the native module declined: convert the arrays, or say what is wrong."""

from collections.abc import Callable
from functools import partial
from typing import Final, NamedTuple, cast

import numpy as np

from . import _native
from ._arguments import as_numbers, thread_limit, working_type, writable_floats
from ._native import Core, Meaning
from ._types import AnyArray, FloatArray


class Attribute(NamedTuple):
    """What the rows of an array mean."""

    name: str
    meaning: Meaning
    takes: tuple[int, ...]
    """The lengths that the last axis may have. That of a result has the last of them."""


POINTS: Final = Attribute("points", Meaning.POINTS, (3,))
BARE_POINTS: Final = Attribute("points", Meaning.POINTS, (3,))
"""For a caller that has no `vertices` to recommend."""
DIRECTIONS: Final = Attribute("directions", Meaning.DIRECTIONS, (3,))
NORMALS: Final = Attribute("normals", Meaning.NORMALS, (3,))
TANGENTS: Final = Attribute("tangents", Meaning.TANGENTS, (4,))
HOMOGENEOUS: Final = Attribute("points", Meaning.HOMOGENEOUS, (3, 4))


def apply(
    core: Core, attribute: Attribute, values: object, out: FloatArray | None, threads: int | None
) -> FloatArray:
    """Return `out` or a new array, with no copy if the arrays allow that."""
    result = _native.apply(core, attribute.meaning, values, out, threads)
    if result is not None:
        return result
    native = partial(_native.apply, core, attribute.meaning)
    return convert_and_apply(native, attribute, values, out, threads)


def convert_and_apply(
    native: Callable[[object, object, int | None], FloatArray | None],
    attribute: Attribute,
    values: object,
    out: FloatArray | None,
    threads: int | None,
) -> FloatArray:
    """Make a native call, of a source, a target and threads, on arguments that it takes."""

    def run(source: AnyArray, target: AnyArray | None) -> FloatArray | None:
        return native(source, target, threads)

    source, threads = rows(values, attribute), thread_limit(threads)
    shape = (*source.shape[:-1], attribute.takes[-1])
    if out is None:
        if (result := run(source, None)) is not None:
            return result
        copy = tidy_copy(source)
        return cast("FloatArray", run(copy, copy if copy.shape == shape else None))

    target = writable_floats(out, shape)
    if run(source, target) is None and run(copy := tidy_copy(source), target) is None:
        detour = np.empty(shape, working_type(target))
        target[...] = run(copy, detour)
    return out


def bounds(core: Core, points: object, threads: int | None) -> tuple[FloatArray, FloatArray]:
    source, threads = rows(points, POINTS), thread_limit(threads)
    return corners(lambda array: _native.bounds(core, array, threads), source)


def corners(
    find: Callable[[AnyArray], list[list[float]] | None], source: AnyArray
) -> tuple[FloatArray, FloatArray]:
    """Return the box that a native call finds, in `source` or else in a copy."""
    found = find(source)
    if found is None:
        found = find(tidy_copy(source))
    if not found:
        why = "every point comes out with a NaN" if source.size else "there are no points"
        raise ValueError(f"{why}, so there is no box; bounds need one point at least")
    low, high = np.array(found, working_type(source))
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


def rows(values: object, attribute: Attribute) -> AnyArray:
    """Return numbers with a last axis that suits the attribute."""
    name, _, takes = attribute
    array = as_numbers(values, name)
    if isinstance(values, list | tuple) and not values:
        return array.reshape(0, takes[0])
    if array.ndim and array.shape[-1] in takes:
        return array
    hints = []
    if array.ndim == 2 and (len(array) in takes or takes[0] < len(array) < array.shape[1]):
        first = "" if len(array) in takes else f"[:{takes[0]}]"
        hints.append(f"if each is a column, pass {name}{first}.T, which copies nothing")
    if array.ndim == 1 and array.size % takes[0] == 0:
        hints.append(f"if it is flat, pass {name}.reshape(-1, {takes[0]})")
    if array.ndim > 1 and array.shape[-1] > takes[-1]:
        rest = ", or call `vertices` to keep the rest" if attribute is POINTS else ""
        hints.append(f"if they are the first columns, pass {name}[..., :{takes[0]}]{rest}")
    wanted = " or ".join(f"(..., {length})" for length in takes)
    raise ValueError("; ".join([f"{name} must have shape {wanted}, not {array.shape}", *hints]))
