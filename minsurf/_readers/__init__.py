"""Wires and meshes from files."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .._arrays import Floats, Indices
from .._checks import positive_number
from .._errors import InputError
from .._warnings import collected_input_warnings, warn_input
from .._wire import Wire
from .formats import FORMAT_NAMES, find_format
from .geometry import Geometry
from .meshes import MESHES, parse_mesh, weld
from .options import Found, Options, sound_wires
from .pieces import DRAWN_GAP
from .source import read_bytes
from .tails import Tail

__all__ = [
    "DRAWN_GAP",
    "FORMAT_NAMES",
    "SPECIAL_OPTIONS",
    "Found",
    "Geometry",
    "Options",
    "Tail",
    "find_strictly",
    "find_wires",
    "given_options",
    "naming",
    "read_geometry",
    "read_mesh",
    "read_wires",
    "sound_wires",
    "usable_options",
]

SPECIAL_OPTIONS = ("columns", "group", "layer", "gap", "residues", "order", "sharp")  # for some formats only


def read_wires(
    path: str | os.PathLike[str],
    *,
    closed: bool = True,
    smooth: bool = False,
    columns: str | Sequence[str | int] | None = None,
    group: str | int | None = None,
    layer: str | None = None,
    gap: float | None = None,
    residues: str | None = None,
    order: bool = False,
    format: str | None = None,
) -> list[Wire]:
    """The wires in a table, a mesh, a drawing or a protein structure. The suffix names the format.

    closed: False allows an open wire, for use with a support. A loop in the file stays a loop.
    smooth: a spline through the points, in place of the polygon.
    columns: a table's coordinates, by name or by number from 1, as a list or as "x,y,z".
    group: the column that tells a table's wires or time frames apart.
    layer: the DXF or SVG layers to read, with commas between them.
    gap: the widest gap between two pieces, or two residues, that is bridged.
    residues: ranges of a protein, such as "A96-A146", in place of its disulfide loops.
    order: the points are in no order, so find the curve that they trace.
    format: the format, such as "table", "makegrid" or "svg", where the suffix does not name it.

    Where a file could mean something else, an InputWarning names the option that settles it.
    """
    options = Options(closed, smooth, columns, group, layer, gap, residues, bool(order), format)
    return sound_wires(find_strictly(path, options))


def find_strictly(path: str | os.PathLike[str], options: Options) -> list[Found]:
    """As `find_wires`, but an option for another format is an error."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    usable = usable_options(path, options.format) | ({"gap"} if options.frame else set())
    for name in given_options(options):
        if name not in usable:
            raise InputError(f"{os.fspath(path)}: {name} does not apply to a file of this kind")
    return find_wires(path, options)


def read_mesh(path: str | os.PathLike[str], format: str | None = None) -> tuple[Floats, Indices]:
    """The vertices and triangles of a mesh file, with its seams closed."""
    mesh = read_geometry(path, format)
    return weld(mesh.vertices, mesh.faces)


def read_geometry(path: str | os.PathLike[str], format: str | None = None) -> Geometry:
    """The vertices and faces of a mesh file, as it lists them."""
    with naming(path):
        suffix = f".{find_format(Path(path), format).name}"
        if suffix not in MESHES:
            raise InputError(f"a mesh must be one of {', '.join(MESHES)}")
        mesh = parse_mesh(read_bytes(Path(path)), suffix)
        if not len(mesh.faces):
            raise InputError("the file has no faces")
    return mesh


def find_wires(path: str | os.PathLike[str], options: Options) -> list[Found]:
    """Each wire of a file with its name. Options for other formats are ignored."""
    if options.gap is not None:
        positive_number(options.gap, "gap")
    with naming(path):
        found = find_format(Path(path), options.format).read(read_bytes(Path(path)), options)
    return [
        one._replace(wire=InputError(f"{os.fspath(path)}: {one.wire}"))
        if isinstance(one.wire, InputError)
        else one
        for one in found
    ]


def usable_options(path: str | os.PathLike[str], format: str | None = None) -> set[str]:
    """Those of SPECIAL_OPTIONS that apply to a file. Refuses a format that cannot be read."""
    with naming(path):
        return find_format(Path(path), format).options


def given_options(options: object) -> list[str]:
    """Those of SPECIAL_OPTIONS that are set, in `Options` or in the command line's arguments."""
    values = {name: getattr(options, name) for name in SPECIAL_OPTIONS}
    return [name for name, value in values.items() if value is not None and value is not False]


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Puts the path before an error and before each warning."""
    doubts: list[str] = []
    try:
        with collected_input_warnings() as doubts:
            yield
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from error.__cause__
    finally:  # a warning may explain the error
        for doubt in dict.fromkeys(doubts):
            warn_input(f"{os.fspath(path)}: {doubt}")
