"""The formats that can be read, and which of them a file is in."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .._errors import InputError
from .arrays import read_array
from .dxf import read_dxf
from .makegrid import is_coils, read_coils
from .meshes import MESHES, parse_mesh, wires_of
from .options import Found, Options
from .points import PointList, wires_through
from .proteins import read_protein
from .slicer import is_fiducials, read_fiducials, read_markups
from .source import decode, format_suffix
from .svg import read_svg
from .tables import read_text_table
from .topoly import has_arcs, read_arcs
from .vect import is_vect, read_vect

NAME_IT = "name its format with --format (format= in Python)"
HEAD = 10_000  # characters within which a format announces itself


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    read: Callable[[bytes, Options], list[Found]]
    options: set[str]  # those that mean something to it, besides `closed` and `smooth`


def _read_text(data: bytes, options: Options) -> list[Found]:
    """A table, unless the text shows that it is in a format which has no suffix of its own."""
    text = decode(data)
    if options.columns is None and options.group is None:
        for announces, read in ((is_coils, read_coils), (is_vect, read_vect), (is_fiducials, read_fiducials)):
            if announces(text[:HEAD]):
                return read(data, options)
        if has_arcs(text):
            return read_arcs(data, options)
    return read_text_table(data, options)


def _read_mesh_file(suffix: str, data: bytes, options: Options) -> list[Found]:
    geometry = parse_mesh(data, suffix)
    if not options.order:
        return wires_of(geometry, options)
    if len(geometry.faces) or len(geometry.lines):
        raise InputError(
            "--order (order= in Python) is for a cloud of points, but the file has faces or lines"
        )
    return wires_through([PointList(geometry.vertices)], options)


_TABLE_OPTIONS = {"columns", "group", "order"}
_MESH_OPTIONS = {"gap", "order", "sharp"}
FORMATS = (
    Format(
        "text",
        (".csv", ".tsv", ".txt", ".dat", ".xyz", ".pts", ".asc", ".tab", ""),
        _read_text,
        _TABLE_OPTIONS,
    ),
    Format("table", (), read_text_table, _TABLE_OPTIONS),
    Format("npy", (".npy",), read_array, _TABLE_OPTIONS),
    Format("slicer", (".mrk.json", ".json"), read_markups, {"order"}),
    Format("fcsv", (".fcsv",), read_fiducials, {"order"}),
    Format("vect", (".vect",), read_vect, {"gap"}),
    Format("makegrid", (".coils",), read_coils, set()),
    Format("topoly", (".nxyz",), read_arcs, {"gap"}),
    *(Format(suffix[1:], (suffix,), partial(_read_mesh_file, suffix), _MESH_OPTIONS) for suffix in MESHES),
    Format("dxf", (".dxf",), read_dxf, {"layer", "gap"}),
    Format("svg", (".svg", ".svgz"), read_svg, {"layer", "gap"}),
    Format("pdb", (".pdb", ".ent", ".pdb1"), read_protein, {"residues", "gap"}),
    Format("cif", (".cif", ".mmcif"), read_protein, {"residues", "gap"}),
)
FORMAT_NAMES = ", ".join(one.name for one in FORMATS[1:])


def find_format(path: Path, name: str | None) -> Format:
    """The format that the user names, by its name or by a suffix, or else that of the file's name."""
    if name is not None:
        word = str(name).strip().lower().removeprefix(".")
        for one in FORMATS:
            if word and (word == one.name or f".{word}" in one.suffixes):
                return one
        raise InputError(f"there is no format {name!r}; the formats are {FORMAT_NAMES}")
    suffix = format_suffix(path)
    for one in FORMATS:
        if suffix in one.suffixes:
            return one
    if path.name.lower().startswith("coils."):  # MAKEGRID's files end in the name of the machine
        return find_format(path, "makegrid")
    raise InputError(f"cannot read {suffix} files; save it in another format, or {NAME_IT}: {FORMAT_NAMES}")
