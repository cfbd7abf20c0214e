"""A quick film of flat triangles, from which the paper's method learns how to space its nodes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._support import Support
from .._wire import Wire
from . import planar
from .monitor import Monitor
from .problem import Problem, principal_frame, spatial_problem
from .relax import relax
from .run import _first_axes, first_disk, open_starts

MAX_NODES = 4_000_000


class CoarseFilm(NamedTuple):
    vertices: Floats
    faces: Indices
    boundary: Indices  # in the wire's direction
    parameters: Floats  # of those; NaN on a free edge
    area: float


def coarse_film(wire: Wire, support: Support | None = None) -> CoarseFilm:
    """The relaxed, well-shaped film on a closed wire, or on an open one that is attached to `support`."""
    frame, reach = principal_frame([wire])
    if support is not None:
        problem = spatial_problem([wire], support)
        mesh = relax(problem, next(open_starts(problem, support)), Monitor(MAX_NODES))
    elif reach[2:].any():
        problem = spatial_problem([wire])
        mesh = first_disk(problem, Monitor(MAX_NODES))
    else:
        problem = Problem([wire], _first_axes(frame, 2))
        mesh = planar.region(problem, MAX_NODES)
    boundary = mesh.rim.ends[:, 0]
    return CoarseFilm(
        problem.frame.points_out(mesh.points),
        mesh.elements[:, ::-1].copy() if mesh.rim.reversed[0] else mesh.elements,
        boundary,
        np.where(mesh.wire[boundary] >= 0, mesh.parameter[boundary], np.nan),
        mesh.area * problem.frame.scale**2,
    )
