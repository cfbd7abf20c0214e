"""The error of a curved film, element by element, from what the last rise in order changed.

docs/code.md derives it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._arrays import Flags, Floats
from ..._kernels.flat import creases
from ..._kernels.nodes import transfer
from ..._lazy import lazy
from ..model.contacts import Contacts
from ..model.foam import FoamMesh
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from .energy import ROUNDING, Iterate, evaluate
from .junctions import lasting_errors
from .newton import Equilibrium
from .reference import truncation
from .space import Space

LOWEST = 3  # the order from which a film may be called converged: it has two changes to compare
SAFETY = 2.0  # on the sum of the changes still to come
REFLEX_SAFETY = 4.0  # and more where the film's slope has no bound: a twist may hide in the corner
BODY_SAFETY = 3.0  # and round a fluid, where the area is not what is least, and its changes may cancel
SOFT_SAFETY = 10.0  # a change of shape counts in full until it is this many times the change in area
REFLEX = 0.9  # an exponent below this is clearly less than that of a straight boundary, which is 1
LEAST_SHARE = 0.15  # of the last change that is counted as still to come, however fast they have fallen
SLOWEST = 0.67  # ratio of successive changes that is assumed at worst
FASTEST = 0.03  # and at best, where it is a forecast
TYPICAL = 0.25  # and at order 2, where there is only one change
GAP_SHARE = 0.1  # of the area between an edge and its wire that is doubted, as the conormal is approximate
BRANCHED = 0.5  # the least exponent: that at a branch point, or in a slit
AT_PLATE = 0.8  # the exponent assumed on a plate, whose edge may put a kink anywhere in the contact line
ALIGNED = 0.2  # an element that turns further from its flat triangle than this cosine is not trusted
CREASED = -0.2  # nor is one that meets a neighbour at a sharper cosine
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
    lasting: Floats | float = 0.0  # the part of `errors` that no higher order removes

    @property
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

    @property
    def energy(self) -> float:
        """With what the boundary edges miss, and at exactly the given volume."""
        filled, body = self.iterate.filled, self.space.body
        if filled is None or body is None:
            return self.area
        energy = self.iterate.energy + (self.area - self.iterate.area)
        if body.filling.volume is None:
            return energy
        return energy - filled.pressure * float(filled.residuals[0])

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
        space.conormals(mesh.points),
        iterate.area,
        np.inf,
        iterate.areas,
        Changes(iterate.areas, ones, iterate.areas),
        ones,
        ones < 0,
    )


def corner_exponents(problem: Problem, mesh: FlatMesh) -> Floats:
    """For each vertex, the power of the distance that the film may grow with; inf where it is smooth.

    With a the film's angle there, it is pi / a between two wires or two supports, and half of that between
    a wire and a support. Where only the wire's curvature jumps, it is 2 pi / a.
    """
    angles, branched = mesh.angle_sums()
    exponents, rim = np.where(branched, BRANCHED, np.inf), mesh.rim

    def singular(vertices: np.ndarray | list[int], half_turn: float) -> None:
        own = np.maximum(half_turn / (angles[vertices] + 1e-9), BRANCHED)
        exponents[vertices] = np.minimum(exponents[vertices], own)

    contacts = Contacts(problem.supports, rim, rim.ends)
    for line in contacts.lines:
        if line.support._sides is not None:
            exponents[line.nodes] = AT_PLATE
    for corner in contacts.corners:
        singular([corner.node], np.pi)
    for label, edges, closed in rim.arcs if problem.has_corners else ():
        if label < 0:
            continue
        wire, tails, t = problem.wires[label], rim.ends[edges, 0], rim.parameters[edges, 0]
        for marks, half_turn in ((wire.corners, np.pi), (wire._joints, 2 * np.pi)):
            if len(marks):
                singular(tails[marks[np.searchsorted(marks[:-1], t)] == t], half_turn)
        if not closed:
            singular([tails[0], rim.ends[edges.stop - 1, 1]], np.pi / 2)
    return exponents


def estimate(
    space: Space, raised: Floats, equilibrium: Equilibrium, below: Estimate | None, exponents: Floats
) -> Estimate:
    """Compare the `equilibrium` with the film `below` it, whose nodes in this space are `raised`.

    Changes that fall by the ratio q leave q / (1 - q) of the last one to come. An element at a corner
    may hide under a fast-falling part one that falls as order^(-4 exponent), so there q has a floor.
    """
    rim = _measure_rim(space, equilibrium.iterate)
    last = space.elements.difference(equilibrium.iterate.nodes, raised) + 1e-300
    if below is None:
        rise, ratios = 1, np.full(len(last), TYPICAL)
    else:
        last *= _calibration(last.sum(), abs(below.area - rim.area), equilibrium.gained)
        last *= max(1 - below.equilibrium.remaining / last.sum(), 0.5)  # that part was not the order's doing
        rise = space.order - below.space.order
        ratios = np.minimum(last, below.changes.last) / below.changes.last
        ratios = np.minimum(ratios ** (1 / below.changes.rise), SLOWEST)
    likely = np.maximum(ratios, (1 - 1 / space.order) ** (4 * exponents)) ** space.stride
    tails = last * np.maximum(SAFETY * likely / (1 - likely), LEAST_SHARE)
    tails[exponents < REFLEX] *= REFLEX_SAFETY
    if space.body is not None:
        tails *= BODY_SAFETY
    if rise > space.stride:
        tails *= np.maximum(likely, FASTEST)
    if below is not None and space.left_out is not None:
        tails += below.changes.tails * space.left_out
    return _with_other_errors(space, equilibrium, rim, Changes(last, ratios, tails, rise))


def _calibration(shape: float, area: float, gained: float) -> float:
    """The factor that brings a change of `shape`, in Dirichlet's norm, into line with what else is known.

    Quadrature and the wire's interpolation change the `area` without changing the shape. A move along a
    soft mode changes the shape, but neither the area nor what Newton's method has `gained`.
    """
    return max(area / shape, min(SOFT_SAFETY * max(area, gained) / shape + ROUNDING, 1.0))


def surplus(space: Space, nodes: Floats) -> Floats:
    """For each element, the area that its highest order accounts for, found without another solve."""
    lower = transfer(nodes, space.cells, truncation(space.order), space.cells, space.count)
    return space.elements.difference(nodes, lower) + 1e-300


def carried_estimate(space: Space, equilibrium: Equilibrium, weights: Floats) -> Estimate:
    """The error of a film close to one for which `weights` times the surplus gave the right estimate."""
    last = surplus(space, equilibrium.iterate.nodes)
    rim = _measure_rim(space, equilibrium.iterate)
    return _with_other_errors(space, equilibrium, rim, Changes(last, weights, weights * last))


class _RimMeasure(NamedTuple):
    conormals: Floats
    area: float  # of the whole film, with what its edges miss
    errors: Floats  # for each edge


def _measure_rim(space: Space, iterate: Iterate) -> _RimMeasure:
    conormals = space.conormals(iterate.nodes)
    missed, errors = space.gaps(iterate.nodes, conormals)
    return _RimMeasure(conormals, iterate.area + float(missed.sum()), errors + GAP_SHARE * np.abs(missed))


def _with_other_errors(
    space: Space, equilibrium: Equilibrium, rim: _RimMeasure, changes: Changes
) -> Estimate:
    """Add to the changes still to come: the gap to the wire, folds, the iteration's rest, and rounding."""
    now, mesh = equilibrium.iterate, space.mesh
    errors = changes.tails + np.bincount(mesh.rim.sides // 3, rim.errors, len(mesh.elements))
    lasting: Floats | float = 0.0
    if isinstance(mesh, FoamMesh):
        lasting = SAFETY * lasting_errors(space, mesh, now.gradient, rim.conormals)
        errors += lasting
    bends = creases(now.nodes, mesh.elements, mesh.neighbours)[1]
    folded = (now.alignment < ALIGNED) | (bends < CREASED)
    np.maximum(errors, now.areas, out=errors, where=folded)
    total = float(errors.sum()) + SAFETY * equilibrium.remaining + space.problem.noise
    error = total / abs(rim.area) + ROUNDING / 2
    return Estimate(
        space, equilibrium, rim.conormals, rim.area, error, errors, changes, bends, folded, lasting
    )
