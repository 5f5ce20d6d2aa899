"""Checking what users pass, and saying what would be right."""

import operator
import sys
import warnings
from typing import Any, SupportsFloat, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ._types import AnyArray, FloatArray

Given = TypeVar("Given")


def warn(message: str) -> None:
    """Warn at the first line on the stack that is not this package's."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def as_array(value: object, name: str) -> AnyArray:
    """Return a plain array, which is a view of `value` where NumPy can make one."""
    refuse_mask(value, name)
    if hasattr(value, "__dlpack__") and not hasattr(value, "__array__"):
        return np.from_dlpack(cast("Any", value))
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
    if hasattr(value, "as_matrix"):
        raise TypeError(f"{name} must hold numbers; pass the {type(value).__name__}'s .as_matrix()")
    array = as_array(value, name)
    if array.dtype.kind == "O":
        try:
            return np.array([float(item) for item in array.flat]).reshape(array.shape)
        except (TypeError, ValueError, OverflowError) as error:
            raise TypeError(f"{name} must hold real numbers: {error}") from None
    if array.dtype.names is not None:
        raise TypeError(
            f"{name} is a structured array; pass one field of numbers, or call `vertices` on it all"
        )
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def working_type(array: AnyArray) -> np.dtype[np.floating[Any]]:
    """Return the native float that an array of numbers is computed in."""
    is_narrow = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    return np.dtype(np.float32 if is_narrow else np.float64)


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
    return cast("list[float]", finite(value, name, (length,)).tolist())


def number(value: SupportsFloat, name: str) -> float:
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
    return float(finite(angle, unit, ())), unit == "degrees"


def is_first(choice: object, name: str, first: str, second: str) -> bool:
    if not isinstance(choice, str) or choice not in (first, second):
        raise ValueError(f'{name} must be "{first}" or "{second}", not {choice!r}')
    return choice == first


def thread_limit(threads: int | None) -> int | None:
    if threads is None:
        return None
    wanted = f"threads must be 1 or more, or None for all that pay, not {threads!r}"
    if isinstance(threads, bool) or not hasattr(threads, "__index__"):
        raise TypeError(wanted)
    if operator.index(threads) < 1:
        raise ValueError(wanted)
    return min(operator.index(threads), sys.maxsize)


def writable(out: object, shape: tuple[int, ...]) -> AnyArray:
    """Return `out` as a plain array, if it has this shape and can be written."""
    if not isinstance(out, np.ndarray):
        hint = "; for a tensor, pass its .numpy()" if hasattr(out, "numpy") else ""
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}{hint}")
    refuse_mask(out, "out")
    if out.shape != shape:
        raise ValueError(f"out must have shape {shape}, but has shape {out.shape}")
    if out.size and any(n > 1 and step == 0 for n, step in zip(shape, out.strides, strict=True)):
        raise ValueError("out is broadcast, so results would overwrite each other; pass a copy")
    if not out.flags.writeable:
        raise ValueError("out is read-only; pass a writable array, or none to get a new one")
    return np.asarray(out)


def writable_floats(out: object, shape: tuple[int, ...]) -> FloatArray:
    """Return `writable(out, shape)`, if results can be stored in it."""
    target = writable(out, shape)
    if not is_float(target.dtype):
        raise TypeError(f"out must be of float32 or float64, not {target.dtype}")
    return target
