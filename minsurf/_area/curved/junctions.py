"""What junctions add to a curved film: their singular points, and errors of their own."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats
from ..._kernels.angles import widest_angles
from ..._kernels.foam import AT_POINT, LANDING
from ..._kernels.lasting import Cones, lifts, slides
from ..model.foam import FoamMesh
from .space import Space


def foam_exponents(mesh: FoamMesh) -> Floats:
    """For each vertex, the power of the distance that the film may grow with; inf where it is smooth.

    With a the widest angle of a sheet there, it is pi / a at a junction point, and between two rods. A
    junction holds its sheets no more than a support does, so where one meets a rod it is half of that.
    But it is no less than 1 for that reason: a junction that is so pulled would leave or slide instead.
    """
    widest = widest_angles(mesh.points, mesh.elements, mesh.loops, mesh.kinds)
    ending = (mesh.junction_counts > 0) & (mesh.kinds != AT_POINT)
    np.maximum(widest, np.minimum(2 * widest, np.pi), out=widest, where=ending)
    np.minimum(widest, np.pi, out=widest, where=mesh.kinds == LANDING)
    return np.divide(np.pi, widest, out=np.full(len(widest), np.inf), where=widest > 0)


def lasting_errors(
    space: Space, mesh: FoamMesh, nodes: Floats, gradient: Floats, conormals: Floats
) -> Floats:
    """For each element, the area that no higher order gains, but junctions would by leaving or sliding."""
    side = space.reference.side
    on_rods = lifts(mesh, side, conormals)[1] + slides(mesh, space.problem.outline, gradient)
    opening = Cones(mesh, side, space.cells, nodes).gains()
    return np.bincount(mesh.rim.sides // 3, on_rods, len(mesh.elements)) + opening
