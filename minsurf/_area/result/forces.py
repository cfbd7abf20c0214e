"""The film's pull on its boundary: as forces on vertices, and as a gradient for a wire's points."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._kernels.loads import balanced, lumped_forces, parameters_at, point_loads, spread_reactions
from ..._kernels.volume import VolumeElements
from ..curved.energy import evaluate, second_variation
from ..curved.estimate import Estimate
from ..curved.quadrature import gauss
from ..curved.reference import Reference, reference
from ..model.mesh import FlatMesh, Rim
from ..model.problem import Problem

DIFFERENCE = 1e-6  # the move by which a second derivative is taken, which leaves ten digits
PLANAR_ORDER = 5  # follows a curved edge of a planar mesh to about 1e-8


class Pull(NamedTuple):
    """The area gained by moving the boundary, as a polynomial on each edge of the rim."""

    rim: Rim
    reference: Reference
    parameters: Floats  # (edges, nodes)
    density: Floats  # (edges, nodes, d), for a parameter in [0, 1] on each edge
    is_balanced: bool = True  # whether it has no net force or torque, as without a fluid

    def parameters_at(self, places: Floats) -> Floats:
        return parameters_at(self.parameters, self.reference.side, places)

    @property
    def rule(self) -> Floats:
        return gauss(self.reference.order // 2 + 2)

    def loads(self, places: Floats) -> tuple[Floats, Floats]:
        """The places and loads of the `rule` between `places`, which include each edge's start."""
        return point_loads(self.density, self.reference.side, places, self.rule)


def curved_pull(film: Estimate) -> Pull:
    """The conormal, corrected to agree with the reactions at the nodes, which are far more accurate."""
    now, body = film.iterate, film.space.body
    if body is None:
        return _spread(film, now.pull, film.conormals)
    push = body.filling.potential(film.pressure) @ now.slopes.reshape(4, -1)
    return _spread(film, now.pull - push.reshape(-1, 3), film.conormals)._replace(is_balanced=False)


def _spread(film: Estimate, reactions: Floats, guess: Floats) -> Pull:
    """The density with these `reactions` (n, d). The `guess` settles how two edges share a vertex's."""
    space, rim = film.space, film.space.mesh.rim
    side = space.reference.side
    density = spread_reactions(reactions, space.rim_nodes, rim.previous, side, guess, film.conormals)
    return Pull(rim, space.reference, space.rim_parameters, density)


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
    return _spread(lid, loads, np.zeros_like(lid.conormals))._replace(is_balanced=False)


def planar_pull(problem: Problem, mesh: FlatMesh) -> Pull:
    table, rim = reference(1 if all(c.degree == 1 for c in problem.curves) else PLANAR_ORDER), mesh.rim
    parameters, points = problem.outline.place(rim.label, rim.parameters, table.fractions)
    tangents = table.side_slopes @ (points - points[:, :1])
    outward = tangents @ [[0.0, -1.0], [1.0, 0.0]] * (1 - 2 * rim.reversed)[:, None, None]
    return Pull(rim, table, parameters, np.ascontiguousarray(outward))


def vertex_forces(pull: Pull, places: Floats, starts: list[int], points: Floats) -> Floats:
    """The forces on the boundary vertices at `places`, whose loops begin at `starts`."""
    forces = lumped_forces(pull.loads(places)[1], pull.rule, starts)
    return balanced(points, forces) if pull.is_balanced else forces


def gradients(problem: Problem, pull: Pull) -> list[Floats | None]:
    """For each wire that was made from points, the derivative of the area with respect to them."""
    if all(wire._source is None for wire in problem.wires):
        return [None] * len(problem.wires)
    loads = wire_loads(problem, pull)
    return [wire._pull_back(*loads[w]) for w, wire in enumerate(problem.wires)]


def wire_loads(problem: Problem, pull: Pull) -> dict[int, tuple[Floats, Floats]]:
    """For each wire, the parameters (k,) of a rule along it, and the loads (k, d) in the user's units."""
    places, loads = pull.loads(_breaks(problem, pull))
    owners, t = pull.rim.label.take(places.astype(np.intp)), pull.parameters_at(places)
    loads = loads.reshape(len(t), -1)
    if pull.is_balanced and all(
        arc.label >= 0 for arc in pull.rim.arcs
    ):  # no support takes a share of the pull
        loads = balanced(problem.outline.points(owners, t), loads)
    loads = problem.coordinates.directions_out(loads) * problem.coordinates.scale
    found = {}
    for label, edges, _ in pull.rim.arcs:
        own = slice(*places.searchsorted((edges.start, edges.stop)).tolist())
        found[label] = t[own], loads[own]
    return found


def _breaks(problem: Problem, pull: Pull) -> Floats:
    """The start of each edge, and those of the user's points that are no vertices: no rule may span one."""
    places = np.arange(len(pull.rim.label), dtype=float)
    for label, edges, _ in pull.rim.arcs:
        if label < 0 or (wire := problem.wires[label])._source is None:
            continue
        if len(wire._breaks) - 1 > len(wire.corners) + (not wire.closed):
            t = np.concatenate([pull.parameters[edges, 0], pull.parameters[edges.stop - 1, -1:]])
            knots = wire._breaks + wire._local.period * (wire._breaks < t[0])
            inside = np.interp(knots, t, np.arange(edges.start, edges.stop + 1))
            places = np.union1d(places, inside[inside < edges.stop])
    return places
