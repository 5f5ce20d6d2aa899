"""PLY, OBJ, STL, XYZ, LAS, LAZ, PCD, glTF and GLB files."""

import os
import re
import stat
import threading
import warnings
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import shown, thread_limit, vector
from ._transform import Transform, core_of, wrap
from ._types import HasMatrix

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Names: TypeAlias = str | Sequence[str]
"""Names of fields, as a list or with commas between them."""

Corner: TypeAlias = tuple[float, ...]


class FileWarning(UserWarning):
    """Something was guessed, or looks like geometry and stayed, so the output may be wrong."""

    kind: str = ""
    """What it is about, such as "Unmoved", "Guessed" or "PrecisionLost"."""


@dataclass(frozen=True, kw_only=True)
class FileReport:
    """What a file holds, once transformed."""

    format: str
    vertices: int
    normals: int
    faces: int
    attributes: tuple[str, ...]
    """The names of a vertex's properties or columns."""
    bounds: tuple[Corner, Corner] | None
    """The low and the high corner of the box around the vertices, if there are any."""
    warnings: tuple[FileWarning, ...]
    las_scale: tuple[float, ...] | None = None
    """The steps of a LAS or LAZ file's coordinates, along x, y and z."""
    las_offset: tuple[float, ...] | None = None
    """The point that they count from."""
    meshes: int | None = None
    """How many a glTF or GLB has. Its `bounds` are those of its default scene, in the world."""
    skins: int | None = None
    animations: int | None = None


def transform_file(
    source: Path,
    destination: Path,
    transform: Transform | HasMatrix,
    *,
    format: str | None = None,
    columns: Names | None = None,
    header: bool | None = None,
    points: Names | Iterable[Names] = (),
    directions: Names | Iterable[Names] = (),
    normals: Names | Iterable[Names] = (),
    decimal_comma: bool = False,
    decimals: int | None = None,
    double: bool = False,
    las_scale: ArrayLike | None = None,
    las_offset: ArrayLike | None = None,
    threads: int | None = None,
) -> FileReport:
    """Move a file's points and normals, turn its faces under a mirror, and keep all other bytes.

    The file may have any size, and keeps its format. `destination` may be `source`. Each guess,
    and what looks like geometry but stays, is a FileWarning.

    Any exception means that `destination` is as it was, also Ctrl-C or a warning that is set to be
    an error. A signal that comes at the very moment when the file is replaced is too late: the call
    then succeeds, with a FileWarning of the kind "Interrupted" whose `__cause__` is the exception.

    Args:
        source: The PLY (Gaussian splats too), OBJ, STL, XYZ, LAS, LAZ, PCD, glTF or GLB file.
        destination: The file to write.
        transform: What to apply.
        format: An extension such as "ply" or "laz", whatever the name and the content suggest.
        columns: The names of an XYZ file's columns in order, such as "id,x,y,z".
        header: Whether an XYZ file's first row is a header, where it is numbers.
        points: Further points, by the names of their x, y and z: "cx,cy,cz", or a list of such.
        directions: Directions, in the same way. One may have only x and y, as in "vx,vy".
        normals: Further normals, in the same way.
        decimal_comma: Whether an XYZ file's numbers have decimal commas.
        decimals: How many decimals the numbers that change get in text.
        double: Whether to store the points of a PLY or PCD as double.
        las_scale: The step of a LAS or LAZ output's coordinates, or one for each axis.
        las_offset: The point that those steps count from.
        threads: The most threads to use.

    Raises:
        OSError: If a file cannot be read or written.
        MemoryError: If the system refuses the memory that the file needs.
        ValueError: If the content is malformed or ambiguous, or the options do not suit it.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     scan = pathlib.Path(folder, "scan.xyz")
    ...     _ = scan.write_text("1 2 3")
    ...     transform_file(scan, scan, Transform.uniform_scale(2)).vertices, scan.read_text()
    (1, '2 4 6')
    """
    transform = wrap(core_of(transform, "transform_file"))
    if decimals is not None and decimals not in range(256):
        raise ValueError(f"decimals must be a whole number from 0 to 255, not {decimals!r}")
    if las_scale is not None and np.ndim(las_scale) == 0:
        las_scale = np.full(3, las_scale)
    choices: _native.Choices = {
        "format": None if format is None else str(format),
        "columns": None if columns is None else _names(columns, "columns"),
        "header": None if header is None else bool(header),
        "points": _triples(points, "points"),
        "directions": _triples(directions, "directions"),
        "normals": _triples(normals, "normals"),
        "decimal_comma": bool(decimal_comma),
        "decimals": None if decimals is None else int(decimals),
        "double": bool(double),
        "las_scale": None if las_scale is None else vector(las_scale, "las_scale"),
        "las_offset": None if las_offset is None else vector(las_offset, "las_offset"),
        "threads": thread_limit(threads),
    }
    source, destination = os.fsdecode(source), os.fsdecode(destination)
    staged = _stage(source, destination, transform, choices)
    try:
        report = _report(source, staged.outcome)
        for warning in report.warnings:
            warnings.warn(warning, stacklevel=2)
        staged.commit()
    except BaseException as exception:
        if not staged.is_committed:
            staged.discard()
            raise
        return replace(report, warnings=(*report.warnings, _too_late(exception, destination)))
    return report


def _stage(
    source: str, destination: str, transform: Transform, choices: "_native.Choices"
) -> _native.Staged:
    hears_signals = threading.current_thread() is threading.main_thread()
    # A pipe may keep its reader waiting, and only Python's `read` ends that wait on Ctrl-C.
    may_wait = not stat.S_ISREG(os.stat(source).st_mode) and hears_signals
    if may_wait:
        choices["threads"] = 1  # signals reach the calling thread alone
    with open(source, "rb", buffering=0) if may_wait else nullcontext() as pipe:
        try:
            core = transform._core
            return _native.stage_file(core, source, pipe, destination, choices, hears_signals)
        except ValueError as error:
            raise ValueError(f"{shown(source)}: {_with_keywords(str(error))}") from None


def _warning(kind: str, message: str) -> FileWarning:
    warning = FileWarning(message)
    warning.kind = kind
    return warning


def _too_late(exception: BaseException, destination: str) -> FileWarning:
    """Show a warning past the filters, which could turn it into an exception."""
    warning = _warning(
        "Interrupted",
        f"{shown(destination)}: {type(exception).__name__} came after the file was replaced, so"
        " the call has succeeded; interrupt again to stop the program",
    )
    warning.__cause__ = exception
    warnings.showwarning(warning, FileWarning, __name__, 0)
    return warning


def _report(source: str, outcome: "_native.Outcome") -> FileReport:
    doubts = (
        _warning(kind, f"{shown(source)}: {_with_keywords(message)}")
        for kind, message in outcome["warnings"]
    )
    corners, grid = outcome["bounds"], outcome["grid"]
    meshes, skins, animations = outcome["scene"] or (None, None, None)
    return FileReport(
        format=outcome["format"],
        vertices=outcome["vertices"],
        normals=outcome["normals"],
        faces=outcome["faces"],
        attributes=tuple(outcome["attributes"]),
        bounds=None if corners is None else (tuple(corners[0]), tuple(corners[1])),
        warnings=tuple(doubts),
        las_scale=None if grid is None else tuple(grid[0]),
        las_offset=None if grid is None else tuple(grid[1]),
        meshes=meshes,
        skins=skins,
        animations=animations,
    )


def _names(names: object, option: str) -> list[str]:
    if isinstance(names, str):
        return [name.strip() for name in names.split(",")]
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise TypeError(f'{option} takes names, as in "ax,ay,az" or a list of them, not {names!r}')
    return list(names)


def _triples(given: Names | Iterable[Names], option: str) -> list[list[str]]:
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    items: list[object] = list(given) if is_several else [given]
    if items and all(isinstance(item, str) and "," not in item for item in items):
        items = [items]
    triples = [_names(item, option) for item in items]
    if option == "directions":
        triples = [[*names, ""] if len(names) == 2 else names for names in triples]
    if any(len(names) != 3 for names in triples):
        raise ValueError(f'{option} takes three names at a time, as in "ax,ay,az", not {given!r}')
    return triples


# Text in backticks is quoted from the file.
_FLAG = re.compile(
    r"`[^`]*`|--(?P<flag>points|directions|normals|columns|format|decimals|decimal-comma|double"
    r"|header|no-header|las-scale|las-offset)\b"
    r"(?: '(?P<quoted>[^']*,[^']*)'| (?P<plain>[^\s,]+(?:,[^\s,;]*[^\s,;:])+))?"
    r"(?P<is_subject>(?=:| is for))?"
)

# A flag may repeat, but a keyword takes a list.
_REPEATED = re.compile(r'directions="[^"]*"(?: directions="[^"]*")+')


def _with_keywords(message: str) -> str:
    """Spell the command's flags, which the library's messages name, as this module's keywords."""

    def keyword(found: re.Match[str]) -> str:
        if found["flag"] is None:
            return found[0]
        name = found["flag"].replace("-", "_")
        if names := found["quoted"] or found["plain"]:
            return f'{name}="{names}"'
        if found["is_subject"] is not None:
            return f"`{name}`"
        if name == "no_header":
            return "header=False"
        return f"{name}=True" if name in ("header", "double", "decimal_comma") else f"{name}="

    def as_list(found: re.Match[str]) -> str:
        return "directions=[" + found[0].replace(" directions=", ", ").partition("=")[2] + "]"

    return _REPEATED.sub(as_list, _FLAG.sub(keyword, message))
