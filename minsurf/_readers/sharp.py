"""The sharp edges of a mesh, as the lines of a frame."""

import numpy as np

from .._arrays import Indices
from .._checks import real_array
from .._errors import InputError
from .._meshes import edge_bends
from .._warnings import warn_input
from .geometry import Geometry

SHARP = 30.0  # degrees, as in Blender: an icosahedron bends by 42, and a cylinder of 12 sides by just 30
DOUBTFUL = 20.0  # a cylinder of 18 sides or more is surely meant to be round
TIE = 0.01  # degrees that rounding in a file may add to a bend, so that equal ones would fall on both sides
OPTION = "--sharp (sharp= in Python)"


def sharp_edges(geometry: Geometry, sharp: float | None) -> Indices:
    """(k, 2) those that bend by more than `sharp` degrees, with the file's own lines."""
    limit = SHARP if sharp is None else _checked(sharp)
    if not len(geometry.faces):
        return geometry.lines
    edges, bends = edge_bends(geometry.vertices, geometry.faces)
    is_sharp = bends > limit + TIE
    sharpest = bends[~is_sharp].max(initial=0)
    if not is_sharp.any() and not len(geometry.lines):
        raise InputError(
            f"the mesh has no sharp edges: it bends by at most {sharpest:.3g} degrees, and a rod needs more "
            f"than {limit:g}; {OPTION} sets that angle"
        )
    if sharp is None and sharpest > DOUBTFUL + TIE:
        warn_input(
            f"left out {np.sum(bends[~is_sharp] > DOUBTFUL + TIE):,} edges at which the mesh bends by up to "
            f"{sharpest:.3g} degrees, since a rod needs more than {limit:g}; {OPTION} sets that angle"
        )
    return np.concatenate([geometry.lines, edges[is_sharp]])


def _checked(sharp: float) -> float:
    angle = real_array(sharp, "sharp")
    if isinstance(sharp, bool) or angle.ndim or not 0 <= angle < 180 - TIE:
        raise InputError(f"sharp must be an angle in degrees, from 0 to below 180, not {sharp!r}")
    return float(angle)
