"""Finding the position, the normal and the tangent among an array's columns or fields."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, Final, Literal, NamedTuple, TypeAlias, cast

import numpy as np

from ._arguments import is_float
from ._arrays import NORMALS, POINTS, TANGENTS, Attribute
from ._types import AnyArray

Where: TypeAlias = int | str | Sequence[str] | Literal[False] | None
"""A first column, a field of vectors, or fields of numbers. None looks; False leaves it alone."""

Wheres: TypeAlias = tuple[Where, Where, Where]
"""Of the position, the normal and the tangent."""

# In lower case, without what is no letter or digit. Each has one field of vectors, or one per axis.
USUAL_NAMES: Final = {
    "position": "x y z, position, pos, xyz, point, positions, positionx positiony positionz",
    "normal": "nx ny nz, normalx normaly normalz, normal, normals",
    "tangent": "tangentx tangenty tangentz tangentw, tangent, tangents",
}


class WrongWidthError(ValueError):
    """The fields of an attribute do not hold as many numbers as it has."""

    role = way_out = ""
    names: tuple[str, ...] = ()


class Field(NamedTuple):
    """Where one attribute is: in some columns, or in named fields."""

    attribute: Attribute
    place: slice | tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """Those of its fields, of which columns have none."""
        return () if isinstance(self.place, slice) else self.place

    def components(self, array: AnyArray) -> list[AnyArray]:
        """Return a view for each."""
        if isinstance(self.place, slice):
            vectors = array[..., self.place]
        elif len(self.place) == 1:
            vectors = array[self.place[0]]
        else:
            return [array[name] for name in self.place]
        return [vectors[..., axis] for axis in range(vectors.shape[-1])]

    def vectors(self, array: AnyArray) -> AnyArray | None:
        """Return one view for all components, if they are of one type and evenly spaced."""
        if isinstance(self.place, slice):
            return array[..., self.place]
        first, *rest = (array[name] for name in self.place)
        if not rest:
            return np.asarray(first)
        offsets = [offset_of(array.dtype, name) for name in self.place]
        if any(other.dtype != first.dtype for other in rest) or any(
            np.diff(offsets) != first.itemsize
        ):
            return None
        shape, strides = (*first.shape, len(offsets)), (*first.strides, first.itemsize)
        return np.lib.stride_tricks.as_strided(first, shape, strides)

    def gathered(self, array: AnyArray) -> AnyArray:
        """Return `vectors`, or else a copy of the components side by side."""
        view = self.vectors(array)
        return np.stack(self.components(array), axis=-1) if view is None else view

    def store(self, array: AnyArray, vectors: AnyArray) -> None:
        """Write what `gathered` would return."""
        if (view := self.vectors(array)) is not None:
            view[...] = vectors
            return
        for axis, component in enumerate(self.components(array)):
            component[...] = vectors[..., axis]

    def offset(self, array: AnyArray) -> int:
        """Return the bytes before it in a record."""
        if isinstance(self.place, slice):
            return int(self.place.start * array.itemsize)
        return offset_of(array.dtype, self.place[0])


def find(array: AnyArray, position: Where, normal: Where, tangent: Where) -> list[Field]:
    """Return the attributes that are there, with the position first."""
    wanted = [
        ("position", POINTS, position),
        ("normal", NORMALS, normal),
        ("tangent", TANGENTS, tangent),
    ]
    locate = _among_columns if array.dtype.names is None else _among_fields
    found = [locate(array, *choice) for choice in wanted if choice[2] is not False]
    fields = [field for field in found if field is not None]
    if not fields or fields[0].attribute is not POINTS:
        names = f" among the fields {array.dtype.names}" if array.dtype.names else ""
        raise ValueError(f'there is no position{names}; name it, as in position=("x", "y", "z")')
    taken = [
        part
        for _, place in fields
        for part in (range(place.start, place.stop) if isinstance(place, slice) else place)
    ]
    if len(set(taken)) < len(taken):
        raise ValueError(f"position, normal and tangent must not overlap, but take {taken}")
    return fields


def _among_columns(array: AnyArray, role: str, attribute: Attribute, where: Where) -> Field | None:
    if where is None and attribute is not POINTS:
        return None
    first = 0 if where is None else where
    if isinstance(first, bool) or not isinstance(first, int | np.integer):
        raise TypeError(f"{role} must be the number of its first column, not {where!r}")
    first, (width,) = int(first), attribute.takes
    if not array.ndim or not 0 <= first <= array.shape[-1] - width:
        raise ValueError(
            f"the {role} takes columns {first} to {first + width - 1} of the last axis, "
            f"but the shape is {array.shape}"
        )
    return Field(attribute, slice(first, first + width))


def _among_fields(array: AnyArray, role: str, attribute: Attribute, where: Where) -> Field | None:
    present, (width,) = array.dtype.names or (), attribute.takes
    if where is None:
        where = _by_usual_names(present, role)
        if where is None:
            return None
    if not isinstance(where, Sequence):
        raise TypeError(f"{role} must be a field's name, or {width} names, not {where!r}")
    names = (where,) if isinstance(where, str) else tuple(where)
    if missing := [name for name in names if name not in present]:
        raise ValueError(f"{role} names {missing[0]!r}, but the fields are {present}")
    types = [array.dtype[name] for name in names]
    way_out = "" if attribute is POINTS else f"; pass {role}=False to leave it as it is"
    if [dtype.shape for dtype in types] not in ([(width,)], [()] * width):
        error = WrongWidthError(
            f"the {role} must be {width} numbers in fields that are not nested, "
            f"but is {dict(zip(names, map(str, types), strict=True))}{way_out}"
        )
        error.role, error.names, error.way_out = role, names, way_out
        raise error
    if wrong := [dtype.base for dtype in types if not is_float(dtype.base)]:
        raise TypeError(f"the {role} {names} must be float32 or float64, not {wrong[0]}{way_out}")
    return Field(attribute, names)


def _by_usual_names(present: tuple[str, ...], role: str) -> tuple[str, ...] | None:
    spellings: dict[str, list[str]] = {}
    for name in present:
        spellings.setdefault(re.sub(r"[\W_]", "", name).lower(), []).append(name)
    usual = (names.split() for names in USUAL_NAMES[role].split(","))
    found = [[spellings[name] for name in names] for names in usual if spellings.keys() >= {*names}]
    rivals = [name for parts in found for spelt in parts for name in spelt]
    if found and len(rivals) > len(found[0]):
        raise ValueError(f"several of {rivals} could be the {role}; say which, with {role}=")
    if rivals or role == "position":
        return tuple(rivals) or None
    # Most of a vector is not passed over in silence: it is refused for its length.
    for names in USUAL_NAMES[role].split(","):
        if len(some := [spellings[name][0] for name in names.split() if name in spellings]) > 1:
            return tuple(some)
    return None


def offset_of(record: np.dtype[Any], name: str) -> int:
    return int(cast("Mapping[str, tuple[object, int]]", record.fields)[name][1])
