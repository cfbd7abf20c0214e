"""The wires of a mesh file: its lines, or the boundary loops of its faces."""

from functools import partial

import numpy as np

from .._arrays import Floats, Indices
from .._checks import place
from .._errors import InputError
from .._meshes import Polygons, rims_of, trace_boundary, triangulate, welded_names
from .._wire import Wire
from .forks import rods_or_wires
from .geometry import Geometry
from .obj import parse_obj
from .off import parse_off
from .options import Found, Options
from .pieces import AS_FRAME, Stroke, assemble, chain_segments, check_no_fork, is_straight
from .ply import parse_ply
from .sharp import sharp_edges
from .stl import parse_stl

PARSERS = {".obj": parse_obj, ".stl": parse_stl, ".ply": parse_ply, ".off": parse_off}
MESHES = tuple(PARSERS)


def parse_mesh(data: bytes, suffix: str) -> Geometry:
    return PARSERS[suffix](data)


def wires_of(geometry: Geometry, options: Options) -> list[Found]:
    """The file's lines if it has any, and else its mesh's boundary. A frame has the sharp edges too."""
    vertices, faces = geometry.vertices, geometry.faces
    lines = sharp_edges(geometry, options.sharp) if options.frame else geometry.lines
    if len(lines):
        strokes = chain_segments(vertices, lines)
        return rods_or_wires(strokes, options, partial(_separate_wires, strokes, options))
    if not len(faces):
        raise InputError("the file has no lines and no faces")
    faces = faces.renamed(welded_names(vertices, faces))
    loops, strays, faults = trace_boundary(vertices, faces)
    if not loops and not strays:
        raise InputError(
            f"the mesh is closed, so it has no boundary to serve as a wire; {AS_FRAME} takes its sharp edges"
        )
    if strays and (options.gap is not None or not (options.closed or loops)):
        strokes = [Stroke([vertices[np.append(one.vertices, one.vertices[0])]], closed=True) for one in loops]
        return assemble(strokes + [Stroke([vertices[one.vertices]]) for one in strays], options)
    # A crack with no width, where one face's corner stands on another's side, bounds nothing.
    loops = [loop for loop in loops if not is_straight(vertices[loop.vertices])] or loops
    found = [Found(_wire(vertices[loop.vertices], options)) for loop in loops]
    if vertices.shape[1] == 3 and not options.smooth:
        found = [
            one._replace(rim=rim) for one, rim in zip(found, rims_of(vertices, faces, loops), strict=True)
        ]
    return found + [Found(InputError(fault)) for fault in dict.fromkeys(faults)]


def _separate_wires(strokes: list[Stroke], options: Options) -> list[Found]:
    check_no_fork(strokes, 0.0)
    return assemble(strokes, options)


def _wire(points: Floats, options: Options) -> Wire | InputError:
    try:
        return Wire.from_points(points, smooth=options.smooth)
    except InputError as error:
        return InputError(f"the boundary loop through {place(points[0])}: {error}")


def weld(vertices: Floats, faces: Polygons) -> tuple[Floats, Indices]:
    """Triangles with the file's seams closed, and the vertices that they use."""
    triangles = triangulate(vertices, faces.renamed(welded_names(vertices, faces)).proper()[0])
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    used = np.bincount(triangles.ravel(), minlength=len(vertices)) > 0
    return vertices[used], (np.cumsum(used, dtype=np.int32) - 1)[triangles]
