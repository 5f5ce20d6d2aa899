"""Checking what users pass, and saying what would be right."""

import operator
import sys
import warnings
from typing import Any, SupportsFloat, SupportsIndex, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _tables
from ._types import AnyArray, DepthRange, FloatArray

Given = TypeVar("Given")

_SINGLE, _DOUBLE = np.dtype(np.float32), np.dtype(np.float64)


def warn(message: str | Warning) -> None:
    """Warn at the first line on the stack that is not this package's."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def as_array(value: object, name: str) -> AnyArray:
    """Return a plain array, which is a view of `value` where NumPy can make one."""
    if type(value) is np.ndarray:
        return value
    if not isinstance(value, list | tuple):
        # NumPy would read a tensor without `__array__`, such as Open3D's, number by number.
        if not hasattr(value, "__array__"):
            if callable(to_numpy := getattr(value, "numpy", None)):
                return np.asarray(to_numpy())
            if hasattr(value, "__dlpack__"):
                return np.from_dlpack(cast("Any", value))
        refuse_mask(value, name)
        _tables.refuse_las(value, name)
        if (array := _tables.to_array(value)) is not None:
            return array
    try:
        return np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must have rows of one length: {error}") from None


def refuse_mask(value: object, name: str) -> None:
    # NumPy 2 imports that module on first use, which takes milliseconds.
    if "numpy.ma" in sys.modules and isinstance(value, np.ma.MaskedArray):
        raise TypeError(f"{name} is a masked array, whose mask would be lost; use .filled(value)")


def as_numbers(value: object, name: str) -> AnyArray:
    """Return an array of real numbers, of any type."""
    if type(value) is np.ndarray:
        if value.dtype.kind in "fiub":
            return value
    elif hasattr(type(value), "as_matrix"):
        raise TypeError(f"{name} must hold real numbers, and not be a {type(value).__name__}")
    array = as_array(value, name)
    if array.dtype.kind in "fiub":
        return array
    if array.dtype.kind == "O":
        try:
            return np.fromiter(map(float, array.flat), float, array.size).reshape(array.shape)
        except (TypeError, ValueError, OverflowError) as error:
            raise TypeError(f"{name} must hold real numbers: {error}") from None
    if array.dtype.names is not None:
        raise TypeError(
            f"{name} is a structured array; pass one field of numbers, or call `vertices` on it all"
        )
    raise TypeError(f"{name} must hold real numbers, not {array.dtype}")


def shown(text: str) -> str:
    """Spell a name or a path with escapes for what a terminal would obey or not show."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def column_of(frame: _tables.Frame, name: str) -> AnyArray:
    """Return the real numbers in a column of a table."""
    return as_numbers(frame.column(name), f"the column {shown(name)}")


def as_matrices(value: object, name: str) -> AnyArray:
    """Return numbers, also from anything with `as_matrix()` or from a list of such things."""
    if type(value) is not np.ndarray:
        if isinstance(value, list | tuple):
            value = [it.as_matrix() if hasattr(it, "as_matrix") else it for it in value]
        elif hasattr(value, "as_matrix"):
            value = value.as_matrix()
    return as_numbers(value, name)


def working_type(array: AnyArray) -> np.dtype[np.floating[Any]]:
    """Return the native float that an array of numbers is computed in."""
    is_narrow = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    return _SINGLE if is_narrow else _DOUBLE


def common_type(components: list[AnyArray]) -> np.dtype[np.floating[Any]]:
    """Return the float that vectors with these components are computed in."""
    return _DOUBLE if any(working_type(it) is _DOUBLE for it in components) else _SINGLE


def is_float(dtype: np.dtype[Any]) -> bool:
    """Return whether results can be stored as this, in either byte order."""
    return dtype.char in "fd"


def finite(value: object, name: str, shape: tuple[int, ...]) -> FloatArray:
    """Return finite float64 of this shape. A vector may also come as one row or one column."""
    array = as_numbers(value, name).astype(np.float64)
    if len(shape) == 1 and array.shape in ((1, *shape), (*shape, 1)):
        array = array.ravel()
    if array.shape != shape:
        wanted = f"have shape {shape}" if shape else "be one number"
        raise ValueError(f"{name} must {wanted}, but has shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but is {array.tolist()}")
    return array


def vector(value: ArrayLike, name: str, length: int = 3) -> list[float]:
    parts = _native.vector(value, length)
    return parts or cast("list[float]", finite(value, name, (length,)).tolist())


def number(value: SupportsFloat, name: str) -> float:
    if type(value) in (float, int) and abs(cast("float", value)) <= sys.float_info.max:
        return float(value)
    return float(finite(value, name, ()))


def distance(value: SupportsFloat, name: str) -> float:
    """Return one number, which may be infinite."""
    return np.inf if np.array_equal(as_numbers(value, name), np.inf) else number(value, name)


def angles(degrees: Given | None, radians: Given | None) -> tuple[Given, str]:
    """Return the one that was given, and its name."""
    if degrees is not None and radians is None:
        return degrees, "degrees"
    if radians is not None and degrees is None:
        return radians, "radians"
    raise TypeError("give the angle as exactly one of degrees= and radians=")


def turn(degrees: SupportsFloat | None, radians: SupportsFloat | None) -> tuple[float, bool]:
    """Return the angle, and whether it is in degrees."""
    angle, unit = angles(degrees, radians)
    return number(angle, unit), unit == "degrees"


def is_first(choice: object, name: str, first: str, second: str) -> bool:
    if not isinstance(choice, str) or choice not in (first, second):
        raise ValueError(f'{name} must be "{first}" or "{second}", not {choice!r}')
    return choice == first


def is_from_zero(depth: DepthRange) -> bool:
    return is_first(depth, "depth", "zero_to_one", "minus_one_to_one")


def thread_limit(threads: int | None) -> int | None:
    if threads is None:
        return None
    if type(threads) is int and 1 <= threads <= sys.maxsize:
        return threads
    wanted = f"threads must be 1 or more, or None for all that pay, not {threads!r}"
    if isinstance(threads, bool) or not hasattr(threads, "__index__"):
        raise TypeError(wanted)
    if operator.index(threads) < 1:
        raise ValueError(wanted)
    return min(operator.index(threads), sys.maxsize)


def axis_from_end(axis: SupportsIndex, shape: tuple[int, ...], name: str) -> int:
    """Return an axis of an array of this shape, as a negative number."""
    if type(axis) is int and axis == -1:
        return -1
    if isinstance(axis, bool) or not hasattr(axis, "__index__"):
        raise TypeError(f"axis must be one integer, not {axis!r}")
    at = operator.index(axis)
    if at != -1 and not -len(shape) <= at < len(shape):
        raise ValueError(f"{name} has shape {shape}, and so no axis {at}")
    return at if at < 0 else at - len(shape)
