"""The region between closed wires in a plane: its mesh, and its area by Green's theorem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebval

from ..._arrays import Floats, Indices
from ..._checks import place
from ..._errors import InputError
from ..._kernels.planar import triangulate
from ..._wire import Wire
from ..._wire.crossings import STRAIGHT, Arcs, cross, distance_to_segment, find_crossings
from ..._wire.digits import last_digit
from ..._wire.overshoots import find_overshoots, without
from ..._wire.touching import NUDGE, shrunk, with_corners_drawn_in
from ..curved.quadrature import gauss
from ..flat.remesh import remeshed
from ..model.coordinates import Coordinates
from ..model.mesh import FlatMesh, Loops, loops_at
from ..model.problem import Boundary, Problem

MOST_DOUBLED = 50_000  # points up to which a whole outline is refined to open a thin gap
NEARLY_PLANAR = 1e-5  # thickness over width below which a crossing is taken to be meant as one
ROUND_NUMBERS = 1e-2  # a last digit above this share of the width was chosen, not rounded to
PINCHED = NUDGE / 100  # the height of a triangle that is none; parted outlines are further apart
TRIMMINGS = 4  # loops go first and lenses next, and either may uncover another

Result = TypeVar("Result")


class CrossingError(InputError):
    """Wires in one plane do not bound a region."""


def check_nearly_planar(wire: Wire, coordinates: Coordinates, reach: Floats) -> None:
    """Refuse a wire that crosses itself and is planar but for rounding. Takes its `principal_coordinates`."""
    width = reach[1]
    if reach[2:].max() >= ROUND_NUMBERS * width:
        return
    rounding = last_digit(wire) / coordinates.scale
    if rounding > ROUND_NUMBERS * width:
        rounding = 0
    if reach[2:].max() < max(NEARLY_PLANAR * width, rounding):
        plane = coordinates.first_axes(2)
        trimming([wire], plane, lambda wires: fill(Problem(Boundary(wires), plane)))


def trimming(
    wires: Sequence[Wire], coordinates: Coordinates, attempt: Callable[[Sequence[Wire]], Result]
) -> tuple[Result, list[Floats]]:
    """What `attempt` gives once the overshoots that stop it are trimmed, and the places of those."""
    places: list[Floats] = []
    for _ in range(TRIMMINGS):
        try:
            return attempt(wires), places
        except CrossingError:
            problem = Problem(Boundary(wires), coordinates)
            areas = np.abs([enclosed_area(coordinates, wire) for wire in wires])
            cuts = find_overshoots(wires, problem.outline.points, _arcs(problem), areas)
            if not cuts:
                raise
        places += [wires[cut.wire](cut.low) for cut in cuts]
        wires = without(wires, cuts)
    return attempt(wires), places


def _arcs(problem: Problem) -> Arcs:
    """The stretches between the stops."""
    loops = loops_at(problem, problem.stops)
    periods = np.array([np.ptp(wire.interval) for wire in problem.wires])[loops.label]
    low, high = loops.parameter, loops.parameter[loops.following]
    return Arcs(loops.label, low, high + (high < low) * periods)


def enclosed_area(coordinates: Coordinates, wire: Wire) -> float:
    """The signed area inside a closed planar wire; the rule is exact for its polynomials."""
    coefficients = coordinates.coefficients(wire)
    coefficients[:, 0] -= coefficients[0, 0]
    fractions, weights = gauss(coefficients.shape[1] - 1)
    terms = np.eye(coefficients.shape[1])
    values, slopes = (chebval(2 * fractions - 1, series).T for series in (terms, chebder(terms)))
    return float((cross(values @ coefficients, slopes @ coefficients) @ weights).sum())


def region(problem: Problem, most: int, sweeps: int = 6) -> FlatMesh:
    """A good mesh between the wires. A point is in the region if an odd number of wires surround it."""
    for _ in range(12):
        loops, elements = fill(problem)
        mesh = remeshed(problem, loops.filled(elements), most, sweeps=sweeps).mesh
        a, b, c = mesh.points[mesh.elements.T]
        if (cross(b - a, c - a) > 0).all():
            return mesh
        # A new vertex on a curved wire has crossed a thin gap: start again with it in the outline.
        problem.set_stops([np.sort(mesh.parameter[mesh.label == w]) for w in range(len(problem.wires))])
    worst = cross(b - a, c - a).argmin()
    raise CrossingError(f"the wire touches itself near {place(problem.coordinates.points_out(a[worst]))}")


def fill(problem: Problem) -> tuple[Loops, Indices]:
    """Triangulate the outline of a problem in the plane, adding stops until it is simple."""
    previous = None
    for _ in range(200):
        loops, elements, clash = _triangulated(loops_at(problem, problem.stops))
        if clash is None:
            return loops, elements
        points, tails = loops.points, np.array(clash)
        starts, ends = points[tails], points[loops.following[tails]]
        owners, middles = loops.label[tails], _middles(problem, loops, tails)
        bulges = np.abs(problem.outline.points(owners, middles) - (starts + ends) / 2).max(1)
        where = _meeting(starts, ends)
        if bulges.max() < STRAIGHT:
            break
        if _clearance(starts, ends) > 2 * bulges.sum() + NUDGE:  # the arcs cross as their chords do
            crossed, t = find_crossings(problem.outline.points, _arcs(problem).taken(tails))
            if len(t):
                where = problem.outline.points(crossed[0], t[0])[0]
                break
        reach = np.abs(ends - starts).max() / 2
        if previous is not None and np.abs(where - previous).max() > 8 * reach and len(points) < MOST_DOUBLED:
            tails = np.arange(len(points))
        elif _touch(starts, ends):  # halving both chords at a tangent point would keep their order
            tails = tails[bulges > bulges.max() - STRAIGHT]
        previous = where
        middles = _middles(problem, loops, tails)
        problem.set_stops(
            [np.union1d(t, middles[loops.label[tails] == w]) for w, t in enumerate(problem.stops)]
        )
    first, second = sorted(owners)
    name = "the planar wire" if len(problem.wires) == 1 else f"wire {first}"
    other = "itself" if first == second else f"wire {second}, in the same plane,"
    spot = problem.coordinates.points_out(where)
    spot = np.where(np.abs(spot) < 1e-9 * problem.coordinates.scale, 0, spot)
    raise CrossingError(
        f"{name} crosses or touches {other} at {place(spot)}, so the area inside is not defined"
    )


def _triangulated(loops: Loops) -> tuple[Loops, Indices, tuple[int, int] | None]:
    """The loops, parted where they touch, and their triangles; or else two sides that clash."""
    points, following = loops.points, loops.following

    def is_touch(sides: tuple[int, int]) -> bool:
        return _touch(points[list(sides)], points[following[list(sides)]])

    elements, clash = triangulate(points, following)
    is_settled = not _is_pinched(points, elements) if clash is None else not is_touch(clash)
    if is_settled:
        return loops, elements, clash
    for moved in (shrunk(points, following, loops.label), with_corners_drawn_in(points, following)):
        parted, remaining = triangulate(moved, following)
        if remaining is None and not _is_pinched(moved, parted):
            return loops._replace(points=moved), parted, None
        if clash is not None and remaining is not None and not is_touch(remaining):
            clash = remaining  # the touch had hidden it
    return loops, elements, clash


def _touch(tails: Floats, heads: Floats) -> bool:
    """Whether an end of one of two segments lies on the other."""
    return _clearance(tails, heads) < NUDGE


def _clearance(tails: Floats, heads: Floats) -> float:
    """The least distance from an end of one of two segments to the other."""
    return float(distance_to_segment(np.array([tails, heads]), tails[::-1], heads[::-1]).min())


def _is_pinched(points: Floats, elements: Indices) -> bool:
    """Whether a triangle has no height: only rounding keeps a vertex off a side."""
    a, b, c = points[elements.T]
    return bool((cross(b - a, c - a) < PINCHED * (np.abs(b - a) + np.abs(c - a)).max(1)).any())


def _middles(problem: Problem, loops: Loops, tails: np.ndarray) -> Floats:
    starts, ends = np.array([wire.interval for wire in problem.wires])[loops.label[tails]].T
    low, high = loops.parameter[tails], loops.parameter[loops.following[tails]]
    middles = (low + high + (high < low) * (ends - starts)) / 2
    return np.where(middles >= ends, np.maximum(middles - (ends - starts), starts), middles)


def _meeting(tails: Floats, heads: Floats) -> Floats:
    """Where two segments that are known to meet do so."""
    first, second = heads - tails
    turn = cross(first, second)
    if abs(turn) > 1e-12 * np.linalg.norm(first) * np.linalg.norm(second):
        return tails[0] + first * cross(tails[1] - tails[0], second) / turn
    return tails[0] + first * np.clip((tails[1] - tails[0]) @ first / (first @ first), 0, 1)
