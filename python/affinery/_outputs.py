"""Where results go: the keywords `out` and `dtype`."""

import sys
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ._arguments import is_float, refuse_mask
from ._types import AnyArray, FloatArray


def float_type(dtype: DTypeLike | None) -> np.dtype[Any]:
    """Return the type that `dtype=` names, if results can be stored as it."""
    number = np.dtype(dtype)
    if not is_float(number):
        hint = "; for halves, give `points` or `normals` a float16 array as out=" * (number == "f2")
        raise TypeError(f"dtype must be float32 or float64, not {number}{hint}")
    return number


def writable(out: object, shape: tuple[int, ...]) -> AnyArray:
    """Return `out` as a plain array, if it has this shape and can be written."""
    refuse_mask(out, "out")
    array = np.asarray(out) if isinstance(out, np.ndarray) else _memory_of(out)
    if array.shape != shape:
        raise ValueError(f"out must have shape {shape}, but has shape {array.shape}")
    steps = zip(shape, array.strides, strict=True)
    if 0 in array.strides and array.size and any(n > 1 and step == 0 for n, step in steps):
        raise ValueError("out is broadcast, so results would overwrite each other; pass a copy")
    if not array.flags.writeable:
        raise ValueError("out is read-only; pass a writable array, or none to get a new one")
    return array


def writable_floats(
    out: object, shape: tuple[int, ...], dtype: DTypeLike | None = None
) -> FloatArray:
    """Return `writable(out, shape)`, if results can be stored in it and it has any `dtype`."""
    target = writable(out, shape)
    if not is_float(target.dtype):
        hint = "; `points`, `normals` and the like also take out=Encoded(array, format)"
        raise TypeError(f"out must be of float32 or float64, not {target.dtype}{hint}")
    if dtype is not None and float_type(dtype) != target.dtype:
        raise TypeError(f"out is of {target.dtype}, not of {np.dtype(dtype)}; leave out dtype=")
    return target


def _memory_of(tensor: Any) -> AnyArray:
    """Return an array on the memory of a tensor."""
    name = type(tensor).__name__
    if not callable(getattr(tensor, "numpy", None)):
        raise TypeError(f"out must be a CPU tensor or a NumPy array, not {name}")
    try:
        array, again = np.asarray(tensor.numpy()), tensor.numpy()
    except (RuntimeError, TypeError) as error:
        raise TypeError(f"out must be on the CPU and need no gradient: {error}") from None
    if array.size and not np.may_share_memory(array, again):
        raise TypeError(f"a {name} cannot be `out`, since its .numpy() is a copy; leave out out=")
    # Autograd would use the new numbers for the gradients of the old, unless it is told.
    torch = sys.modules.get("torch")
    if torch is not None and torch.is_tensor(tensor) and not tensor.is_inference():
        torch.autograd.graph.increment_version(tensor)
    return array
