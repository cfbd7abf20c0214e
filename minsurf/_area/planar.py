"""The region between closed wires in a plane: its mesh, and its area by Green's theorem."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebval

from .._arrays import Floats, Indices
from .._checks import place
from .._errors import InputError
from .._kernels.planar import triangulate
from .._wire import Wire
from .mesh import FlatMesh, Loops, loops_at, remeshed
from .problem import Frame, Problem
from .reference import gauss

STRAIGHT = 1e-12  # two edges that meet and bulge less than this do so on the wires too
NUDGE = 1e-11  # parts a polygon from itself where it only touches, as along the slit of a keyhole
MOST_DOUBLED = 50_000  # points up to which a whole outline is refined to open a thin gap


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def enclosed_area(frame: Frame, wire: Wire) -> float:
    """The signed area inside a closed planar wire; the rule is exact for its polynomials."""
    coefficients = frame.coefficients(wire)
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
        problem.set_stops([np.sort(mesh.parameter[mesh.wire == w]) for w in range(len(problem.wires))])
    worst = cross(b - a, c - a).argmin()
    raise InputError(f"the wire touches itself near {place(problem.frame.points_out(a[worst]))}")


def fill(problem: Problem) -> tuple[Loops, Indices]:
    """Triangulate the outline as seen along all axes but the first two, adding stops until it is simple."""
    previous = None
    for _ in range(200):
        loops = loops_at(problem, problem.stops)
        points = loops.points[:, :2]
        elements, clash = triangulate(points, loops.following)
        if clash is None:
            return loops, elements
        tails = np.array(clash)
        owners, middles = loops.wire[tails], _middles(problem, loops, tails)
        chords = (points[tails] + points[loops.following[tails]]) / 2
        bulges = np.abs(problem.outline.points(owners, middles)[:, :2] - chords).max(1)
        where = _meeting(points[tails], points[loops.following[tails]])
        if bulges.max() < STRAIGHT:
            break
        reach = np.abs(points[tails] - chords).max()
        if previous is not None and np.abs(where - previous).max() > 8 * reach and len(points) < MOST_DOUBLED:
            tails = np.arange(len(points))
            middles = _middles(problem, loops, tails)
        previous = where
        problem.set_stops(
            [np.union1d(t, middles[loops.wire[tails] == w]) for w, t in enumerate(problem.stops)]
        )
    if len(problem.wires) == 1:
        elements, touching = triangulate(_nudged(points), loops.following)
        if touching is None:
            return loops, elements
    first, second = sorted(owners)
    name = "the planar wire" if len(problem.wires) == 1 else f"wire {first}"
    other = "itself" if first == second else f"wire {second}, in the same plane,"
    spot = problem.frame.points_out(np.append(where, np.zeros(loops.points.shape[1] - 2)))
    spot = np.where(np.abs(spot) < 1e-9 * problem.frame.scale, 0, spot)
    raise InputError(f"{name} crosses or touches {other} at {place(spot)}, so the area inside is not defined")


def _middles(problem: Problem, loops: Loops, tails: np.ndarray) -> Floats:
    starts, ends = np.array([wire.interval for wire in problem.wires])[loops.wire[tails]].T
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


def _nudged(points: Floats) -> Floats:
    """A polygon moved a little inwards."""
    steps = np.roll(points, -1, axis=0) - points
    headings = steps / (np.linalg.norm(steps, axis=1, keepdims=True) + 1e-300)
    inward = (
        (headings + np.roll(headings, 1, axis=0)) @ [[0, 1], [-1, 0]] * np.sign(cross(points, steps).sum())
    )
    return points + NUDGE * inward / (np.linalg.norm(inward, axis=1, keepdims=True) + 1e-300)
