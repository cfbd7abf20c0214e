"""The film's pull on its boundary: as forces on vertices, and as a gradient for a wire's points."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .._kernels.loads import balanced, parameters_at, point_loads
from .estimate import Estimate
from .mesh import FlatMesh, Rim
from .problem import Problem
from .reference import Reference, gauss, reference

PLANAR_ORDER = 5  # follows a curved edge of a planar mesh to about 1e-8


class Pull(NamedTuple):
    """The area gained by moving the boundary, as a polynomial on each edge of the rim."""

    rim: Rim
    reference: Reference
    parameters: Floats  # (edges, nodes)
    density: Floats  # (edges, nodes, d), for a parameter in [0, 1] on each edge

    def parameters_at(self, places: Floats) -> Floats:
        return parameters_at(self.parameters, self.reference.to_powers, places)

    @property
    def rule(self) -> Floats:
        return gauss(self.reference.order // 2 + 2)

    def loads(self, places: Floats) -> tuple[Floats, Floats]:
        """The places and loads of the `rule` between `places`, which include each edge's start."""
        return point_loads(self.density, self.reference.to_powers, places, self.rule)


def curved_pull(film: Estimate) -> Pull:
    """The conormal, corrected to agree with the reactions at the nodes, which are far more accurate."""
    space, density = film.space, film.conormals.copy()
    weights, rim = space.reference.side_weights, space.mesh.rim
    reactions = film.iterate.gradient[space.rim_nodes]
    previous = np.arange(-1, len(density) - 1)
    previous[rim.starts[:-1]] = rim.starts[1:] - 1
    missing = reactions[:, 0] / weights[0] - density[:, 0] - density[previous, -1]
    speeds = np.sqrt(np.einsum("ij,ij->i", density[:, 0], density[:, 0]))
    share = missing * (speeds / (speeds + speeds[previous]))[:, None]
    density[:, 0] += share
    density[previous, -1] += missing - share
    density[:, 1:-1] = reactions[:, 1:-1] / weights[1:-1, None]
    return Pull(rim, space.reference, space.rim_parameters, density)


def planar_pull(problem: Problem, mesh: FlatMesh) -> Pull:
    table, rim = reference(1 if all(c.degree == 1 for c in problem.curves) else PLANAR_ORDER), mesh.rim
    parameters, points = problem.outline.place(rim.wire, rim.parameters, table.fractions)
    tangents = table.side_slopes @ (points - points[:, :1])
    outward = tangents @ [[0.0, -1.0], [1.0, 0.0]] * (1 - 2 * rim.reversed)[:, None, None]
    return Pull(rim, table, parameters, np.ascontiguousarray(outward))


def vertex_forces(pull: Pull, places: Floats, starts: np.ndarray, points: Floats) -> Floats:
    """The forces on the boundary vertices at `places`, whose loops begin at `starts`."""
    fractions, loads = pull.rule[0], pull.loads(places)[1]
    following = np.arange(1, len(places) + 1)
    following[starts[1:] - 1] = starts[:-1]
    forces = (fractions - 1) @ loads
    forces[following] -= fractions @ loads
    return balanced(points, forces)


def gradients(problem: Problem, pull: Pull) -> list[Floats | None]:
    """For each wire that was made from points, the derivative of the area with respect to them."""
    if all(wire._source is None for wire in problem.wires):
        return [None] * len(problem.wires)
    rim = pull.rim
    places = np.arange(len(rim.wire), dtype=float)
    for low, high in zip(rim.starts[:-1], rim.starts[1:], strict=True):
        wire, high = problem.wires[rim.wire[low]], low + np.count_nonzero(rim.wire[low:high] >= 0)
        if wire._source is not None and len(wire._breaks) - 1 > len(wire.corners) + (not wire.closed):
            # The rule must not straddle those of the user's points that are no vertices.
            t = np.append(pull.parameters[low:high, 0], pull.parameters[high - 1, -1])
            knots = np.where(wire._breaks < t[0], wire._breaks + np.ptp(wire._breaks), wire._breaks)
            inside = np.interp(knots, t, np.arange(low, high + 1))
            places = np.union1d(places, inside[inside < high])
    places, loads = pull.loads(places)
    owners, t = rim.wire[places.astype(np.intp)], pull.parameters_at(places)
    loads = loads.reshape(len(t), -1)
    if problem.support is None:
        loads = balanced(problem.outline.points(owners, t), loads)
    loads = problem.frame.directions_out(loads) * problem.frame.scale
    if len(problem.wires) == 1 and problem.support is None:
        return [problem.wires[0]._pull_back(t, loads)]
    order = np.argsort(owners, kind="stable")
    shares = np.split(order, np.searchsorted(owners[order], np.arange(len(problem.wires))))[1:]
    return [wire._pull_back(t[own], loads[own]) for wire, own in zip(problem.wires, shares, strict=True)]
