"""The film's pull on its boundary: as forces on vertices, and as a gradient for a wire's points."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats
from ..._kernels.pulls import Pull, spread_reactions
from ..._kernels.volume import VolumeElements
from ..._wire import Wire
from ..curved.energy import evaluate, second_variation
from ..curved.estimate import Estimate
from ..curved.reference import reference
from ..model.mesh import FlatMesh
from ..model.problem import Problem

DIFFERENCE = 1e-6  # the move by which a second derivative is taken, which leaves ten digits
PLANAR_ORDER = 5  # follows a curved edge of a planar mesh to about 1e-8


def curved_pull(film: Estimate) -> Pull:
    """The conormal, corrected to agree with the reactions at the nodes, which are far more accurate."""
    now, body = film.iterate, film.space.body
    if body is None:
        return _spread(film, now.pull, film.conormals, True)
    push = body.filling.potential(film.pressure) @ now.slopes.reshape(4, -1)
    return _spread(film, now.pull - push.reshape(-1, 3), film.conormals, False)


def _spread(film: Estimate, reactions: Floats, guess: Floats, is_balanced: bool) -> Pull:
    """The density with these `reactions` (n, d). The `guess` settles how two edges share a vertex's."""
    space = film.space
    density = spread_reactions(space, reactions, guess, film.conormals)
    return Pull(space.mesh.rim, space.reference, space.rim_parameters, density, is_balanced)


def lid_gradients(film: Estimate) -> list[Floats | None]:
    """For each wire of a body, what its lid adds to the energy's gradient, by following the wire."""
    body = film.space.body
    assert body is not None
    potential = body.filling.potential(film.pressure)
    return [
        None if wire._source is None else gradients(lid.space.problem, _lid_pull(lid, -sign * potential))[0]
        for wire, lid, sign in zip(film.space.problem.wires, body.filling.lids, body.lid_signs, strict=True)
    ]


def _lid_pull(lid: Estimate, potential: Floats) -> Pull:
    """The derivative of a potential's integral under a minimal disk, by the adjoint of Jacobi's equation."""
    space, nodes = lid.space, lid.iterate.nodes
    moments = VolumeElements(space.cells, space.reference.volume_rule).measure(nodes)[1]
    loads = np.tensordot(potential, moments, 1) * (-1 if space.mesh.rim.reversed[0] else 1)
    if (hessian := second_variation(space, lid.iterate)) is not None:
        adjoint = hessian.response(-loads)
        step = DIFFERENCE / (np.abs(adjoint).max() + 1e-100)
        ahead, behind = (evaluate(space, nodes + s * adjoint).pull for s in (step, -step))
        loads += (ahead - behind) / (2 * step)
    return _spread(lid, loads, np.zeros_like(lid.conormals), False)


def planar_pull(problem: Problem, mesh: FlatMesh) -> Pull:
    table, rim = reference(1 if all(c.degree == 1 for c in problem.curves) else PLANAR_ORDER), mesh.rim
    parameters, points = problem.outline.place(rim.label, rim.parameters, table.fractions)
    tangents = table.side_slopes @ (points - points[:, :1])
    outward = tangents @ [[0.0, -1.0], [1.0, 0.0]] * (1 - 2 * rim.reversed)[:, None, None]
    return Pull(rim, table, parameters, np.ascontiguousarray(outward))


def gradients(problem: Problem, pull: Pull) -> list[Floats | None]:
    """For each wire that was made from points, the derivative of the area with respect to them."""
    if all(wire._source is None for wire in problem.wires):
        return [None] * len(problem.wires)
    loads = wire_loads(problem, pull)
    return [wire._pull_back(*loads[w]) for w, wire in enumerate(problem.wires)]


def wire_loads(problem: Problem, pull: Pull) -> dict[int, tuple[Floats, Floats]]:
    """For each wire, the parameters (k,) of a rule along it, and the loads (k, d) in the user's units."""
    return pull.on_wires(problem.outline, problem.coordinates.pose, list(map(_has_knots, problem.wires)))


def _has_knots(wire: Wire) -> bool:
    """Whether some of the user's points are no corners, and so need not be vertices."""
    return wire._source is not None and len(wire._breaks) - 1 > len(wire.corners) + (not wire.closed)
