"""Gaussian splats: as the arrays of a trainer, and as the fields of a PLY file."""

from collections.abc import Sequence
from typing import Final, NamedTuple

import numpy as np

from . import _native
from ._arguments import as_numbers, column_of, warn, working_type
from ._arrays import POINTS
from ._fields import Field
from ._findings import show
from ._native import Core
from ._records import Records
from ._tables import Frame
from ._types import AnyArray, FloatArray

# For degrees 0 to 3, without the constant term and with it.
_COEFFICIENTS: Final = (0, 1, 3, 4, 8, 9, 15, 16)

# A rotation that was printed with four decimals stretches by less than this.
_LEAST_STRETCH: Final = 1.0005


_WAY_OUT: Final = '; to move only the centres, pass vertices[["x", "y", "z"]]'


class SplatFields(NamedTuple):
    """The names of the fields that move."""

    rotation: tuple[str, ...]
    scales: tuple[str, ...]
    harmonics: tuple[str, ...]


def move_arrays(
    core: Core,
    shape: tuple[int, ...],
    given: tuple[object, object, object],
    threads: int | None,
) -> list[FloatArray]:
    """Return new quaternions, logarithms of scales, and harmonics if they are given."""
    rotations, scales = as_numbers(given[0], "quaternions"), as_numbers(given[1], "log_scales")
    if rotations.shape != (*shape, 4):
        raise ValueError(f"quaternions must have shape {(*shape, 4)}, not {rotations.shape}")
    if scales.shape not in ((*shape, 3), (*shape, 2)):
        raise ValueError(
            f"log_scales must have shape {(*shape, 3)}, or {(*shape, 2)} for flat splats, "
            f"not {scales.shape}"
        )
    harmonics = None if given[2] is None else _checked_harmonics(given[2], shape)
    _check_step(core, harmonics is not None and harmonics.shape[-2] > 1)
    moved = _moved_shapes(core, rotations, scales, threads)
    if harmonics is not None:
        moved.append(turned := np.array(harmonics, working_type(harmonics), order="C"))
        if turned.shape[-2] > 1:
            _native.turn_harmonics(core, turned.reshape(-1), turned.shape[-2], False, threads)
    return moved


def fields_of(core: Core, names: Sequence[str]) -> SplatFields | None:
    """Return the fields that this transform changes, if any. Warn of any that wrongly stay."""
    try:
        places, findings = _native.splat_fields(names, core)
    except ValueError as error:
        raise ValueError(f"{error}{_WAY_OUT}") from None
    show(findings)
    if places is None:
        return None
    fields = SplatFields(*(tuple(names[place] for place in part) for part in places))
    _check_step(core, bool(fields.harmonics))
    return fields


def check_types(fields: SplatFields, record: np.dtype[np.void]) -> None:
    for name in (name for names in fields for name in names):
        if record[name].kind != "f":
            raise TypeError(f"the splats' {name} must be a float, not {record[name]}{_WAY_OUT}")


def move_fields(core: Core, fields: SplatFields, splats: AnyArray, threads: int | None) -> None:
    """Move the shapes and colours in a structured array."""
    rotation, scales, harmonics = (Field(POINTS, names) for names in fields)
    moved = _moved_shapes(core, rotation.gathered(splats), scales.gathered(splats), threads)
    rotation.store(splats, moved[0])
    scales.store(splats, moved[1])
    if fields.harmonics:
        given = harmonics.gathered(splats)
        turned = np.array(given, working_type(given), order="C")
        _native.turn_harmonics(core, turned.reshape(-1), len(fields.harmonics) // 3, True, threads)
        harmonics.store(splats, turned)


def moved_columns(core: Core, frame: Frame, threads: int | None) -> dict[str, FloatArray]:
    """Return the new shapes and colours for a table."""
    if (fields := fields_of(core, frame.names)) is None:
        return {}
    given = {it: column_of(frame, it) for names in fields for it in names}
    record = [(name, working_type(column)) for name, column in given.items()]
    splats = np.empty(len(given[fields.rotation[0]]), record)
    for name, column in given.items():
        splats[name] = column
    move_fields(core, fields, splats, threads)
    return {name: splats[name].copy() for name in given}


def warn_of_many_matrices(records: Records) -> None:
    if records.has_splats:
        warn(
            "these look like Gaussian splats, of which only the centres move under many matrices; "
            "their shapes and colours follow only a Transform"
        )


def _checked_harmonics(given: object, shape: tuple[int, ...]) -> AnyArray:
    harmonics, hint = as_numbers(given, "harmonics"), ""
    if harmonics.shape[:-2] == shape and harmonics.ndim > 1:
        if harmonics.shape[-2] in _COEFFICIENTS and harmonics.shape[-1] == 3:
            return harmonics
        if harmonics.shape[-2] == 3 and harmonics.shape[-1] in _COEFFICIENTS:
            hint = "; if each colour is a row, pass harmonics.swapaxes(-1, -2)"
    elif harmonics.shape == (*shape, 3):
        hint = "; plain colours do not turn, so leave them out"
    wanted = ", ".join([*map(str, shape), "K", "3"])
    raise ValueError(
        f"harmonics must have shape ({wanted}), with K of 1, 4, 9 or 16, or one less without the "
        f"constant term, not {harmonics.shape}{hint}"
    )


def _check_step(core: Core, has_harmonics: bool) -> None:
    if not core.has_normals():
        raise ValueError("a projection would bend Gaussian splats")
    if has_harmonics and not core.is_similarity():
        linear = np.reshape(core.to_cols_array(), (4, 4))[:3, :3]
        most, _, least = np.linalg.svd(linear, compute_uv=False)
        if most > _LEAST_STRETCH * least:
            warn(
                "the scale is not uniform: the splats' shapes follow it, but their view-dependent "
                "colour follows only the rotation"
            )


def _moved_shapes(
    core: Core, rotations: AnyArray, scales: AnyArray, threads: int | None
) -> list[FloatArray]:
    kinds, sides = (working_type(rotations), working_type(scales)), scales.shape[-1]
    number = np.promote_types(*kinds)
    turned, grown = (
        np.array(rotations, number, order="C"),
        np.empty((*scales.shape[:-1], 3), number),
    )
    # The third side of a flat splat has no length.
    grown[..., :sides], grown[..., sides:] = scales, -np.inf
    _native.move_splat_shapes(core, turned.reshape(-1), grown.reshape(-1), threads)
    return [turned.astype(kinds[0], copy=False), np.ascontiguousarray(grown[..., :sides], kinds[1])]
