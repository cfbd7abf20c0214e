"""The error of a curved film, element by element, from what the last rise in order changed.

docs/code.md derives it, and the kernel `errors` has its constants.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._arrays import Flags, Floats, Indices
from ..._kernels.energy import Iterate
from ..._kernels.errors import BRANCHED, SAFETY, add_doubts, find_changes, mark_corners
from ..._lazy import lazy
from ..model.contacts import Contacts
from ..model.foam import FoamMesh
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from .energy import evaluate
from .junctions import lasting_errors
from .newton import Equilibrium
from .reference import comparison, truncation
from .space import Space

LOWEST = 3  # the order from which a film may be called converged: it has two changes to compare
AT_PLATE = 0.8  # the exponent assumed on a plate, whose edge may put a kink anywhere in the contact line
CLEARLY = 3  # areas that differ by this many errors are those of different films


class Changes(NamedTuple):
    """How the area in each element changes as the order rises."""

    last: Floats  # from the film below to this one
    ratios: Floats  # of those to the ones before, for one order
    tails: Floats  # the sum of those still to come
    rise: int = 1  # orders since the film below


@dataclass(frozen=True)
class Estimate:
    """A curved film, and what is known of its error."""

    space: Space
    equilibrium: Equilibrium
    conormals: Floats
    area: float  # with what the boundary edges miss
    error: float  # relative
    errors: Floats  # absolute, for each element
    changes: Changes
    bends: Floats  # for each element, the least cosine between its flat triangle and a neighbour's
    folded: Flags
    folds: int  # how many are
    lasting: Floats | None = None  # the part of `errors` that no higher order removes

    @lazy
    def iterate(self) -> Iterate:
        return self.equilibrium.iterate

    @property
    def mesh(self) -> FlatMesh:
        """The space's mesh, with its vertices on this film."""
        return self.space.mesh.moved(self.iterate.nodes[: len(self.space.mesh.points)])

    @property
    def is_measured(self) -> bool:
        """Whether the error comes from two changes, the last over one stride. Or else it is a forecast."""
        return self.space.order >= LOWEST and self.changes.rise <= self.space.stride

    @lazy
    def pressure(self) -> float:
        return self.equilibrium.pressure

    @lazy
    def energy(self) -> float:
        """With what the boundary edges miss, and at exactly the given volume."""
        if self.space.body is None:
            return self.area
        now = self.iterate
        return now.energy + (self.area - now.area) - now.pressure * now.excess

    def forget_factor(self) -> None:
        """Free what most of the memory goes to. `stability` would make it again, but `pressure` cannot."""
        vars(self.space).pop("solver", None)
        if self.equilibrium.hessian is not None:
            self.equilibrium.hessian.forget()

    def differs_from(self, other: Estimate) -> bool:
        return abs(self.energy - other.energy) > CLEARLY * max(self.error, other.error) * self.area

    def is_clearly_below(self, other: Estimate) -> bool:
        """Whether this surface, however poor, shows that the other is not at the bottom of its valley."""
        return self.energy < other.energy - CLEARLY * other.error * other.area

    def outranks(self, other: Estimate) -> bool:
        """Every film bounds the least energy from above, so a clearly lower one wins whatever its error."""
        return self.energy < other.energy if self.differs_from(other) else self.error < other.error


def flat_estimate(problem: Problem, mesh: FlatMesh) -> Estimate:
    """The flat film itself, whose error is unknown."""
    space = Space(problem, mesh, 1)
    iterate = evaluate(space, mesh.points)
    ones = np.ones(len(mesh.elements))
    return Estimate(
        space,
        Equilibrium(iterate, 0.0, np.inf, False, None),
        space.measure_rim(mesh.points)[0],
        iterate.area,
        np.inf,
        iterate.areas,
        Changes(iterate.areas, ones, iterate.areas),
        ones,
        ones < 0,
        0,
    )


def corner_exponents(problem: Problem, mesh: FlatMesh) -> Floats:
    """For each vertex, the power of the distance that the film may grow with; inf where it is smooth.

    With a the film's angle there, it is pi / a between two wires or two supports, and half of that between
    a wire and a support. Where only the wire's curvature jumps, it is 2 pi / a.
    """
    angles, branched = mesh.angle_sums()
    exponents, rim = np.where(branched, BRANCHED, np.inf), mesh.rim

    def singular(vertex: int, half_turn: float) -> None:
        exponents[vertex] = min(exponents[vertex], max(half_turn / (angles[vertex] + 1e-9), BRANCHED))

    if len(problem.supports) > 1 or any(support._sides is not None for support in problem.supports):
        contacts = Contacts(problem.supports, rim, rim.ends)
        for line in contacts.lines:
            if line.support._sides is not None:
                exponents[line.nodes] = AT_PLATE
        for corner in contacts.corners:
            singular(corner.node, np.pi)
    for label, edges, closed in rim.arcs if problem.has_corners else ():
        if label < 0:
            continue
        wire, tails, t = problem.wires[label], rim.ends[edges, 0], rim.parameters[edges, 0]
        for marks, half_turn in ((wire.corners, np.pi), (wire._joints, 2 * np.pi)):
            if len(marks):
                mark_corners(exponents, angles, tails, t, marks, half_turn)
        if not closed:
            singular(tails[0], np.pi / 2)
            singular(rim.ends[edges.stop - 1, 1], np.pi / 2)
    return exponents


def surface_of(mesh: FlatMesh, film: Estimate | None) -> tuple[Floats, Indices, int]:
    """The nodes, cells and order of a film on the mesh, or else of its flat triangles."""
    if film is None:
        return mesh.points, mesh.elements, 1
    return film.iterate.nodes, film.space.cells, film.space.order


def estimate(space: Space, equilibrium: Equilibrium, below: Estimate | None, exponents: Floats) -> Estimate:
    """Compare the `equilibrium` with the film `below` it, or else with the flat triangles."""
    nodes, cells, order = surface_of(space.mesh, below)
    last = space.elements.difference(equilibrium.iterate.nodes, nodes, cells, comparison(order, space.order))
    rim = _measure_rim(space, equilibrium.iterate)
    rise, known = 1, None
    if below is not None:
        rise, earlier = space.order - below.space.order, below.changes
        change = abs(below.area - rim.area)
        # What Newton's method left of a body's area has either sign, so it explains none of that.
        left = below.equilibrium.remaining if space.body is None else 0.0
        known = earlier.last, earlier.rise, rise, change, equilibrium.gained, left
    ratios, tails = find_changes(equilibrium.iterate, last, exponents, known, space.stride)
    if below is not None and space.left_out is not None:
        tails += below.changes.tails * space.left_out
    return _with_other_errors(space, equilibrium, rim, Changes(last, ratios, tails, rise))


def surplus(space: Space, nodes: Floats) -> Floats:
    """For each element, the area that its highest order accounts for, found without another solve."""
    return space.elements.difference(nodes, nodes, space.cells, truncation(space.order))


def carried_estimate(space: Space, equilibrium: Equilibrium, weights: Floats) -> Estimate:
    """The error of a film close to one for which `weights` times the surplus gave the right estimate."""
    last = surplus(space, equilibrium.iterate.nodes)
    rim = _measure_rim(space, equilibrium.iterate)
    return _with_other_errors(space, equilibrium, rim, Changes(last, weights, weights * last))


def settled_further(film: Estimate, equilibrium: Equilibrium) -> Estimate:
    """The same film after more steps in its space, which are too small to alter the forecast."""
    return _with_other_errors(
        film.space, equilibrium, _measure_rim(film.space, equilibrium.iterate), film.changes
    )


class _RimMeasure(NamedTuple):
    conormals: Floats
    area: float  # of the whole film, with what its edges miss
    gaps: Floats  # as from `Space.measure_rim`


def _measure_rim(space: Space, iterate: Iterate) -> _RimMeasure:
    conormals, gaps, missed = space.measure_rim(iterate.nodes)
    return _RimMeasure(conormals, iterate.area + missed, gaps)


def _with_other_errors(
    space: Space, equilibrium: Equilibrium, rim: _RimMeasure, changes: Changes
) -> Estimate:
    """Add to the changes still to come: the gap to the wire, folds, the iteration's rest, and rounding."""
    now, mesh = equilibrium.iterate, space.mesh
    tails = changes.tails
    lasting = None
    if isinstance(mesh, FoamMesh):
        lasting = SAFETY * lasting_errors(space, mesh, now.nodes, now.gradient, rim.conormals)
        tails = tails + lasting
    elsewhere = SAFETY * equilibrium.remaining + space.problem.noise
    if space.body is not None:  # a lid that is off moves the volume, and with it the area
        elsewhere += SAFETY * rim.area * max((lid.error for lid in space.body.filling.lids), default=0)
    errors, bends, folded, folds, error = add_doubts(tails, rim.gaps, mesh.links, now, elsewhere, rim.area)
    return Estimate(
        space, equilibrium, rim.conormals, rim.area, error, errors, changes, bends, folded, folds, lasting
    )
