"""The fields of a CameraInfo, which ROS 1 writes in capitals and ROS 2 in small letters."""

import operator
from types import SimpleNamespace
from typing import Any

from ._arguments import as_numbers
from ._native import Calibration


def read(message: object) -> SimpleNamespace:
    """Return a copy with the names of ROS 2, which can be pickled without ROS."""
    region = _field(message, "roi")
    return SimpleNamespace(
        **_counts(message, "width", "height", "binning_x", "binning_y"),
        roi=SimpleNamespace(**_counts(region, "x_offset", "y_offset", "width", "height")),
        distortion_model=str(_field(message, "distortion_model")),
        d=_numbers(message, "d", None),
        k=_numbers(message, "k", 9),
        p=_numbers(message, "p", 12),
    )


def calibration(info: SimpleNamespace, rectified: bool) -> Calibration:
    """Take what `read` has returned."""
    pairs = [
        (info.width, info.height),
        (info.binning_x, info.binning_y),
        (info.roi.x_offset, info.roi.y_offset),
        (info.roi.width, info.roi.height),
    ]
    model = info.distortion_model
    return Calibration.from_camera_info(pairs, model, info.d, info.k, info.p, rectified)


def _field(message: object, name: str) -> Any:
    for spelling in name, name.upper():
        if hasattr(message, spelling):
            return getattr(message, spelling)
    raise TypeError(
        f"the message must be a CameraInfo, but its {type(message).__name__} has no field {name!r}"
    )


def _counts(message: object, *names: str) -> dict[str, int]:
    counts = {name: operator.index(_field(message, name)) for name in names}
    if wrong := {name: count for name, count in counts.items() if not 0 <= count < 2**32}:
        raise ValueError(f"the counts of a CameraInfo must fit a uint32, but it has {wrong}")
    return counts


def _numbers(message: object, name: str, count: int | None) -> list[float]:
    numbers = as_numbers(_field(message, name), f"{name.upper()} of the CameraInfo").ravel()
    if count not in (None, numbers.size):
        raise ValueError(
            f"{name.upper()} of the CameraInfo must have {count} numbers, not {numbers.size}"
        )
    return [float(it) for it in numbers]
