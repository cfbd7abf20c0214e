"""A quick film of flat triangles, from which the paper's method learns how to space its nodes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._support import Support
from .._wire import Wire
from . import planar
from .monitor import Monitor
from .options import DEFAULT_NODES
from .problem import Problem, principal_frame, spatial_problem
from .relax import relax
from .start import first_disk, open_disks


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
        heights = support._distance(wire(np.linspace(*wire.interval, 17)))
        problem = spatial_problem([wire], support, 1 if heights.sum() > 0 else -1)
        mesh = relax(problem, next(open_disks(problem)), Monitor(DEFAULT_NODES))
    elif reach[2:].any():
        problem = spatial_problem([wire])
        mesh = first_disk(problem, Monitor(DEFAULT_NODES))
    else:
        problem = Problem([wire], frame.first_axes(2))
        mesh = planar.region(problem, DEFAULT_NODES)
    boundary = mesh.rim.ends[:, 0]
    return CoarseFilm(
        problem.frame.points_out(mesh.points),
        mesh.elements[:, ::-1].copy() if mesh.rim.reversed[0] else mesh.elements,
        boundary,
        np.where(mesh.wire[boundary] >= 0, mesh.parameter[boundary], np.nan),
        mesh.area * problem.frame.scale**2,
    )
