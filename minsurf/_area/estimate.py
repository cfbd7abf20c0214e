"""The error of a curved film, element by element, from what the last rise in order changed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats
from .._kernels.flat import creases
from .._kernels.nodes import transfer
from .mesh import SLIDING, FlatMesh
from .newton import Iterate, Minimum, evaluate
from .problem import Problem
from .reference import truncation
from .surface import Space

SAFETY = 2.0  # on the sum of the changes still to come
REFLEX_SAFETY = 4.0  # and more where the film's slope has no bound: a twist may hide in the corner
LEAST_SHARE = 0.15  # of the last change that is counted as still to come, however fast they have fallen
SLOWEST = 0.67  # ratio of successive changes that is assumed at worst
FASTEST = 0.03  # and at best, where it is a forecast
BRANCHED = 2.5 * np.pi  # an angle sum that marks a branch point, where the film may be like r^(1/2)
AT_PLATE = 0.8  # the exponent assumed on a plate, whose edge may put a kink anywhere in the contact line
ALIGNED = 0.2  # an element that turns further from its flat triangle than this cosine is not trusted
CREASED = -0.2  # nor is one that meets a neighbour at a sharper cosine
ROUNDING = 2e-15


@dataclass(frozen=True)
class Estimate:
    space: Space
    iterate: Iterate
    conormals: Floats
    area: float
    error: float  # relative
    errors: Floats  # absolute, for each element
    tails: Floats  # the part of those that higher orders would remove inside the film
    changes: Floats  # the area that the last rise in order gained in each element
    ratios: Floats  # of those changes to the ones before
    unsound: Flags  # elements that are folded or creased
    stable: bool = True
    rise: int = 1  # orders since the film below

    def outranks(self, other: Estimate) -> bool:
        """Every film's area bounds the least from above, so a clearly smaller one wins whatever its error."""
        if abs(self.area - other.area) > 3 * max(self.error, other.error) * self.area:
            return self.area < other.area
        return self.error < other.error


def flat_estimate(problem: Problem, mesh: FlatMesh) -> Estimate:
    """The flat film itself, whose error is unknown."""
    space = Space(problem, mesh, 1)
    iterate, ones = evaluate(space, mesh.points), np.ones(len(mesh.elements))
    conormals, areas = space.conormals(mesh.points), iterate.areas
    return Estimate(space, iterate, conormals, iterate.area, np.inf, areas, areas, areas, ones, ones < 0)


def corner_exponents(problem: Problem, mesh: FlatMesh) -> Floats:
    """For each vertex, the power of the distance that the film may grow with; inf where it is smooth.

    That is pi over the film's angle at a corner or a joint, and half of that at the end of an open wire.
    """
    angles = mesh.angle_sums()
    exponents, rim = np.where(angles > BRANCHED, 0.5, np.inf), mesh.rim
    if problem.support is not None and problem.support._sides is not None:
        exponents[mesh.wire == SLIDING] = AT_PLATE
    if not problem.has_corners:
        return exponents
    for low, high in zip(rim.starts[:-1], rim.starts[1:], strict=True):
        wire, tails = problem.wires[rim.wire[low]], rim.ends[low:high, 0]
        for marks, straight in (
            (wire.corners, np.pi),
            (wire._joints, 2 * np.pi),
            (() if wire.closed else wire.interval, np.pi / 2),
        ):
            if len(marks):
                t, marks = mesh.parameter[tails], np.asarray(marks)
                on = tails[(marks[np.searchsorted(marks[:-1], t)] == t) & (mesh.wire[tails] >= 0)]
                exponents[on] = np.minimum(exponents[on], np.maximum(straight / (angles[on] + 1e-9), 0.5))
    return exponents


def estimate(
    space: Space, raised: Floats, minimum: Minimum, below: Estimate | None, exponents: Floats
) -> Estimate:
    """Compare the `minimum` with the film `below` it, whose nodes in this space are `raised`.

    Changes that fall by the ratio q leave q / (1 - q) of the last one to come. An element at a corner
    may hide under a fast-falling part one that falls as order^(-4 exponent), so there q has a floor.
    """
    rim = _measure_rim(space, minimum.iterate)
    changes = space.elements.difference(minimum.iterate.nodes, raised) + 1e-300
    rise, ratios = 1, np.full(len(changes), 0.25)
    if below is not None:
        # Quadrature and the wire's interpolation change the area without changing the shape.
        changes *= max(1.0, abs(below.area - rim.area) / changes.sum())
        rise, ratios = space.order - below.space.order, (changes / below.changes) ** (1 / below.rise)
        np.minimum(ratios, SLOWEST, out=ratios)
    likely = np.maximum(ratios, (1 - 1 / space.order) ** (4 * exponents))
    tails = changes * np.maximum(SAFETY * likely / (1 - likely), LEAST_SHARE)
    tails[exponents < 0.9] *= REFLEX_SAFETY
    if rise > 1:
        tails *= np.maximum(likely, FASTEST)
    if below is not None and space.left_out is not None:
        tails += below.tails * space.left_out
    return _judged(space, minimum, rim, tails, changes, ratios, rise)


def surplus(space: Space, nodes: Floats) -> Floats:
    """For each element, the area that its highest order accounts for, found without another solve."""
    lower = transfer(nodes, space.cells, truncation(space.order), space.cells, space.count)
    return space.elements.difference(nodes, lower) + 1e-300


def carried_estimate(space: Space, minimum: Minimum, weights: Floats) -> Estimate:
    """The error of a film close to one for which `weights` times the surplus gave the right estimate."""
    changes = surplus(space, minimum.iterate.nodes)
    return _judged(
        space, minimum, _measure_rim(space, minimum.iterate), weights * changes, changes, weights, 1
    )


class _RimMeasure(NamedTuple):
    conormals: Floats
    area: float  # of the whole film, with what its edges miss
    doubts: Floats  # for each edge


def _measure_rim(space: Space, iterate: Iterate) -> _RimMeasure:
    conormals = space.conormals(iterate.nodes)
    missed, doubts = space.gaps(iterate.nodes, conormals)
    return _RimMeasure(conormals, iterate.area + float(missed.sum()), doubts + 0.1 * np.abs(missed))


def _judged(
    space: Space,
    minimum: Minimum,
    rim: _RimMeasure,
    tails: Floats,
    changes: Floats,
    ratios: Floats,
    rise: int,
) -> Estimate:
    """Add to `tails`, the changes still to come, every other source of error."""
    now, mesh = minimum.iterate, space.mesh
    errors = tails + np.bincount(mesh.rim.sides // 3, rim.doubts, len(tails))
    unsound = (now.alignment < ALIGNED) | (creases(now.nodes, mesh.elements, mesh.neighbours)[1] < CREASED)
    np.maximum(errors, now.areas, out=errors, where=unsound)
    error = (float(errors.sum()) + 2 * minimum.remaining + space.problem.noise) / rim.area + ROUNDING
    return Estimate(
        space,
        now,
        rim.conormals,
        rim.area,
        error,
        errors,
        tails,
        changes,
        ratios,
        unsound,
        minimum.stable,
        rise,
    )
