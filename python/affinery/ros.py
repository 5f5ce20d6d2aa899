"""The messages of ROS 1 and 2 as arrays. ROS itself is not imported.

For a CameraInfo, see `Camera.from_camera_info`.
"""

from collections.abc import Iterable
from typing import Any, Final, Protocol

import numpy as np

from ._types import AnyArray

__all__ = ["records"]

# By the constants of PointField. Only recent releases of ROS 2 have the last three.
_DATATYPES: Final = dict(
    enumerate(["i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8", "i8", "u8", "?"], start=1)
)

# PCL gives this name to the bytes between its fields.
_PADDING: Final = ("_", "")


class _PointField(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def offset(self) -> int: ...
    @property
    def datatype(self) -> int: ...
    @property
    def count(self) -> int: ...


class _PointCloud2(Protocol):
    @property
    def height(self) -> int: ...
    @property
    def width(self) -> int: ...
    @property
    def fields(self) -> Iterable[_PointField]: ...
    @property
    def is_bigendian(self) -> bool: ...
    @property
    def point_step(self) -> int: ...
    @property
    def row_step(self) -> int: ...
    @property
    def data(self) -> Any: ...


def records(message: _PointCloud2) -> AnyArray:
    """Return a PointCloud2 as a structured array of shape (height, width), with no copy.

    Writing to the array changes the message. The `bytes` of ROS 1 are read-only; to work in place,
    first set `message.data = bytearray(message.data)`. A field whose count is above 1 is a vector.

    Raises:
        ValueError: If a field lies beyond its point, or a point beyond its row or the data.

    >>> from types import SimpleNamespace as Message
    >>> fields = [Message(name="ring", offset=2, datatype=2, count=1)]
    >>> shape = dict(height=1, width=2, point_step=4, row_step=8, is_bigendian=False)
    >>> records(Message(fields=fields, data=bytes(range(8)), **shape))["ring"].tolist()
    [[2, 6]]
    """
    if not hasattr(message, "point_step"):
        raise TypeError(f"the message must be a PointCloud2, not a {type(message).__name__}")
    height, width, step = int(message.height), int(message.width), int(message.point_step)
    if min(height, width, step) < 0:
        raise ValueError(f"the height, width and point_step are {(height, width, step)}")
    record = _record_type(message.fields, step, ">" if message.is_bigendian else "<")
    if not height * width:
        return np.empty((height, width), record)

    # Some drivers leave row_step at 0 for a cloud of one row, where it means nothing.
    row_step = int(message.row_step) if height > 1 else width * step
    if row_step < width * step:
        raise ValueError(
            f"a row has {width} points of {step} bytes, but the row_step is only {row_step}"
        )
    data = message.data
    memory = np.frombuffer(bytes(data) if isinstance(data, list | tuple) else data, np.uint8)
    if len(memory) < (needed := (height - 1) * row_step + width * step):
        raise ValueError(
            f"the message's data has {len(memory)} bytes, but {height} rows of {width} points "
            f"need {needed}"
        )
    return np.ndarray((height, width), record, memory, strides=(row_step, step))


def _record_type(fields: Iterable[_PointField], point_step: int, order: str) -> np.dtype[Any]:
    names: list[str] = []
    formats, offsets = [], []
    for field in fields:
        name, offset, count = field.name, int(field.offset), int(field.count)
        if name in _PADDING:
            continue
        if name in names:
            raise ValueError(f"the message has two fields named {name!r}")
        if field.datatype not in _DATATYPES:
            raise ValueError(f"the field {name!r} has the unknown datatype {field.datatype}")
        # Some drivers leave the count at 0 for one number.
        number = np.dtype(order + _DATATYPES[field.datatype])
        end = offset + max(count, 1) * number.itemsize
        if min(offset, count) < 0 or end > point_step:
            raise ValueError(
                f"the field {name!r} takes bytes {offset} to {end - 1} of a point, but the "
                f"point_step is {point_step}"
            )
        names.append(name)
        formats.append(np.dtype((number, (count,))) if count > 1 else number)
        offsets.append(offset)
    return np.dtype(
        {"names": names, "formats": formats, "offsets": offsets, "itemsize": point_step}
    )
