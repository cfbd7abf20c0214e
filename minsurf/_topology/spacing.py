"""How fine the search must be at each place: the gaps between wires decide."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .._checks import place
from .._errors import InputError
from .._kernels.clearance import Clearance
from .._kernels.scatter import spacings
from .rods import Polylines, Rods

# Lengths are in units of the radius of the ball that holds the wires.
SLOPE = 0.5  # of the spacing away from a gap; the points that a gap costs go as its inverse square
NARROWEST = 2e-5  # gap; Delaunay's test squares it, and must still stand well clear of rounding
NEIGHBOURLY = 100 * NARROWEST  # a way along the wire that is too short for a gap, as at a corner of 1 degree
RING_POINTS = 12  # at least this many go round a closed wire
ROD_POINTS = 3  # and along an open one
BUDGET = 1200  # points on the wires, beyond which the finest spacings are raised
MOST_SOURCES = 4 * BUDGET  # beyond these, only the finest in each half spacing is kept
SAG = 0.02  # of its length, by which a segment of the fine polylines may miss the wire
GAP_SAG = 1 / 16  # and of the gap


class Resolution(NamedTuple):
    largest: float  # spacing, far from any gap
    gap_share: float  # the spacing in a gap, over its width
    detour: float  # two points face across a gap if the way along the wire is this many times longer


# A smooth film may need a handle in any gap, so a point must fit between its sides.
FINE = Resolution(0.15, 0.5, 3.0)
# Films with junctions differ in the large, and simply span the wedge between two rods. Many coarse lattices
# serve them better: an octahedron's least film comes from half of these, and from an eighth of the others.
COARSE = Resolution(0.25, 0.8, 40.0)


@dataclass(frozen=True)
class Spacing:
    sources: Floats  # (k, 4) a point, and the spacing there
    largest: float

    def __call__(self, points: Floats) -> Floats:
        return spacings(np.ascontiguousarray(points), self.sources, SLOPE, self.largest)


class Gaps(NamedTuple):
    lines: Polylines  # so fine that they stand in for the rods
    widths: Floats  # (k,) the least gap at each segment
    places: Floats  # (k, 3)


def measure_gaps(rods: Rods, resolution: Resolution) -> Gaps:
    """Raises InputError if the rods touch, or one is too small beside the others."""
    largest, gap_share, detour = resolution
    lines = fine_polylines(rods)
    _check_lengths(lines)
    between = _node_distances(lines)
    while True:
        clearance = Clearance(lines.ends, lines.first, rods.nodes, between)
        widths, fractions = clearance.gaps(largest / gap_share, detour, NEIGHBOURLY, FINE.largest)
        places = lines.ends[:, 0] + fractions[:, None] * (lines.ends[:, 1] - lines.ends[:, 0])
        sags = lines.sags / (GAP_SAG * np.maximum(widths, NARROWEST))
        if (touching := (widths < NARROWEST) & (sags <= 1)).any():
            raise _touch_error(lines, places, widths, int(np.where(touching, widths, np.inf).argmin()))
        if sags.max() <= 1:
            return Gaps(lines, widths, places)
        lines = lines.divided(1 + (sags > 1))


def spacing_for(gaps: Gaps, resolution: Resolution) -> Spacing:
    largest, gap_share, _ = resolution
    lines = gaps.lines
    nodes = lines.rods.nodes
    least_points = np.where(nodes[:, 0] == nodes[:, 1], RING_POINTS, ROD_POINTS)
    on_rods = np.bincount(lines.rod, lines.lengths) / least_points
    wanted = np.minimum(on_rods[lines.rod], gap_share * gaps.widths)
    floor = wanted.min()
    while floor < largest and _point_counts(lines, np.maximum(wanted, floor)).sum() > BUDGET:
        floor *= 1.1
    wanted = np.maximum(wanted, floor)
    chosen = np.flatnonzero(wanted < largest)
    if len(chosen) > MOST_SOURCES:
        stretch = np.cumsum(2 * _point_counts(lines, wanted))[chosen].astype(int)
        ranked = np.lexsort((wanted[chosen], stretch))
        chosen = chosen[ranked[np.unique(stretch[ranked], return_index=True)[1]]]
    return Spacing(np.column_stack([gaps.places[chosen], wanted[chosen]]), largest)


def whole_parts(ratios: Floats) -> np.ndarray:
    """Ratios rounded up, with no regard to rounding in those that are whole."""
    return np.maximum(np.ceil(ratios - 1e-6), 1).astype(int)


def _point_counts(lines: Polylines, wanted: Floats) -> Floats:
    """The points that each segment needs, if the spacing is `wanted` at its middle and grows from there."""
    return 2 / SLOPE * np.log1p(SLOPE * lines.lengths / (2 * wanted))


def fine_polylines(rods: Rods) -> Polylines:
    """Through every corner, with segments that are short and follow every bend."""
    lines = Polylines.through(rods, rods.marks)
    # Enough steps to see every wave of the series. Powers of 2 keep them the same for a refitted wire.
    density = np.array([(c.degree > 1) * max(c.pieces * c.degree / 2, 64) / c.period for c in rods.curves])
    steps = whole_parts(np.diff(lines.parameters)[:, 0] * density[lines.rod])
    lines = lines.divided(2 ** np.ceil(np.log2(steps)).astype(int))
    while True:
        coarse = whole_parts(lines.lengths / (FINE.largest / 2)) > 1
        coarse |= (lines.sags > SAG * lines.lengths) & (lines.lengths > NARROWEST)
        if not coarse.any():
            return lines
        lines = lines.divided(1 + coarse)


def _check_lengths(lines: Polylines) -> None:
    lengths = np.bincount(lines.rod, lines.lengths)
    if lengths.min() < RING_POINTS * NARROWEST:
        scale = lines.rods.scale
        raise InputError(
            f"wire {lengths.argmin()} is only {lengths.min() * scale:.3g} long: beside the others, the "
            f"search for a topology needs a length of at least {RING_POINTS * NARROWEST * scale:.2g}"
        )


def _node_distances(lines: Polylines) -> Floats:
    """The shortest way along the rods between each two nodes, by Floyd's algorithm."""
    nodes = lines.rods.nodes
    between = np.where(np.eye(nodes.max() + 1), 0, np.inf)
    np.minimum.at(between, tuple(nodes.T), np.bincount(lines.rod, lines.lengths))
    between = np.minimum(between, between.T)
    for through in np.unique(nodes[nodes[:, 0] != nodes[:, 1]]):
        between = np.minimum(between, between[:, through, None] + between[through])
    return between


def _touch_error(lines: Polylines, places: Floats, widths: Floats, segment: int) -> InputError:
    rods = lines.rods
    near = np.linalg.norm(places - places[segment], axis=1) < 4 * NARROWEST
    names = np.unique(lines.rod[near & (widths < 2 * NARROWEST)])
    if len(names) > 1:
        what = f"wires {names[0]} and {names[1]} touch"
    else:
        what = ("the wire" if len(rods.curves) == 1 else f"wire {names[0]}") + " touches itself"
    return InputError(
        f"{what} at {rounded_place(rods, places[segment])}: the search for a topology needs a gap of at "
        f"least {NARROWEST * rods.scale:.2g}, which is {NARROWEST:g} of the wires' radius. "
        'Wires that are meant to meet take topology="junctions"'
    )


def rounded_place(rods: Rods, point: Floats) -> str:
    """A place in the user's coordinates, to no more digits than the polylines know."""
    return place(np.round(rods.points_out(point), -int(np.ceil(np.log10(NARROWEST * rods.scale)))))
