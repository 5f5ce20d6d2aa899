"""Warnings of numbers that were most likely not meant. The library finds them."""

from typing import Any, Final

import numpy as np

from . import _native
from ._arguments import warn
from ._types import OCTAHEDRAL, Findings, FloatArray, VertexFormat

_SAMPLE: Final = 64

# What the library's advice is called in Python.
_IN_PYTHON: Final = {
    "CoarseResults": "; for that, pass dtype=np.float64, or convert the points first",
    "WeightSum": "; write skin(joints, weights, normalize=True)",
    "ProjectionAsPose": "; for pixels, use Camera(matrix, size). If you do mean the plain product, "
    "add the row [0, 0, 0, 1]",
}


class InputWarning(UserWarning):
    """A number is most likely a mistake, such as a missing unit. The call used it as it is."""

    kind: str = ""
    """What it is about, such as "StampUnit", "Intrinsics" or "WeightSum"."""


def show(findings: Findings) -> None:
    """Warn of each. The native module calls this too."""
    for kind, message in findings:
        warning = InputWarning(message + _IN_PYTHON.get(kind, ""))
        warning.kind = kind
        warn(warning)


def warn_of_clamping(count: int, total: int, format: VertexFormat | None, name: str) -> None:
    """Warn that `count` of the `total` vertices did not fit. The native module calls this too."""
    outcome = "have an infinity" if format == "float16" else "were clamped, with NaN as 0"
    if format in OCTAHEDRAL:
        outcome = "have lost their meaning: it holds no vector of zero length, and no NaN"
    show([("Clamped", f"{count} of the {total} {name} do not fit {format}, and {outcome}")])


def warn_of_narrowing(moved: FloatArray, types: list[np.dtype[Any]]) -> None:
    """Warn if x, y and z were moved in float64, and one is to be stored in too coarse a type."""
    if moved.itemsize == 4:
        return
    narrow = [axis for axis, it in enumerate(types) if it.kind == "f" and it.itemsize <= 4]
    if not narrow or not moved.size:
        return
    planes, sample = np.zeros((3, _SAMPLE)), np.linspace(0, moved[0].size - 1, _SAMPLE).astype(int)
    planes[narrow] = [moved[axis].flat[sample] for axis in narrow]
    points = planes.T[np.isfinite(planes).all(axis=0)]
    if len(points):
        # They are the same as small points under a large translation.
        to_place = _native.Core.translation(points[0].tolist())
        local = (points - points[0]).astype(np.float32)
        _native.apply(to_place, _native.Meaning.POINTS, local, -1, None, None, 1)
