"""Wires from DXF drawings, in world coordinates and with each entity's own geometry."""

from functools import partial

from ..._errors import InputError
from ..._warnings import warn_input
from ..forks import rods_or_wires
from ..options import Found, Options
from ..pieces import check_curve_count
from ..strays import assemble_outlines
from .entities import count_curves, to_stroke
from .layouts import Contents, chosen_contents
from .loading import load

# Entities that may hold an outline, but not as lines and curves.
UNREAD = {"REGION", "3DSOLID", "BODY", "MESH", "MLINE", "ACAD_PROXY_ENTITY"}


def read_dxf(data: bytes, options: Options) -> list[Found]:
    contents = chosen_contents(load(data), options.layer)
    check_curve_count(sum(count_curves(entity) for entity, _ in contents.drawn))
    strokes = [to_stroke(entity, placement) for entity, placement in contents.drawn]
    try:
        found = rods_or_wires(strokes, options, partial(assemble_outlines, strokes, options))
    except InputError as error:
        if options.layer is not None or len(contents.layers) == 1:
            raise
        raise InputError(
            f"{error}; --layer (layer= in Python) picks among the layers {contents.listed_layers()}"
        ) from error
    _warn_of_missing(contents)
    return found


def _warn_of_missing(contents: Contents) -> None:
    choose = "or leave its layer out with --layer (layer= in Python)"
    if contents.references:
        names = ", ".join(map(repr, sorted(contents.references)))
        warn_input(f"left out the external reference to {names}; bind it into the drawing, {choose}")
    if unread := contents.others & UNREAD:
        warn_input(f"left out each {', '.join(sorted(unread))}; explode it into curves, {choose}")
