"""Finds which part of a mesh's boundary belongs on which wire or support, by their shapes."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._checks import place
from ..._errors import InputError
from ..._kernels.flat import creases
from ..._kernels.sheet import INNER, SLIDING
from ..._kernels.tracing import length_fractions
from ..._support import misses
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from .user_mesh import UserMesh
from .walls import Walls

SAMPLES = 256  # points by which a loop and a wire are compared
ROUGHLY = 8  # only every so many of them are needed to tell wires apart
COARSENING = 8  # a user's fine mesh keeps its detail down to this fraction of the largest edge


class _Stretch(NamedTuple):
    """The vertices that go on an open wire, in its direction."""

    misfit: float
    loop: int
    vertices: Indices
    against: bool  # the loop


def matched(problem: Problem, given: UserMesh) -> tuple[Problem, FlatMesh]:
    """A mesh in the problem's coordinates, labelled, and the problem with the directions that it implies."""
    used, faces = np.unique(given.faces, return_inverse=True)
    points = given.vertices[used]
    loops = [np.searchsorted(used, loop).astype(np.int32) for loop in given.loops]
    label, following = np.full((2, len(used)), INNER, np.int32)
    parameter = np.zeros(len(used))

    owners = _closed_wires_loops(problem, points, loops)
    for w, k in owners.items():
        loops[k], fractions = _along_closed(points, loops[k], _track(problem, w))
        label[loops[k]] = w
        parameter[loops[k]] = parameters_at(problem, w, fractions)

    free = [k for k in range(len(loops)) if k not in owners.values()]
    open_wires = [w for w, wire in enumerate(problem.wires) if not wire.closed]
    stretches = {
        w: min(_stretches(points, loops, free, _track(problem, w)), key=lambda s: s.misfit)
        for w in open_wires
    }
    problem, on_wires = _directed(problem, loops, stretches)
    for loop in loops:
        following[loop] = np.roll(loop, -1)
    for w, vertices in on_wires.items():
        label[vertices[:-1]] = w
        parameter[vertices] = parameters_at(problem, w, length_fractions(points[vertices]))
    for k in free:
        _label_contacts(problem, points, loops[k], label)

    mesh = FlatMesh(points, faces.reshape(-1, 3).astype(np.int32), label, parameter, following, parameter)
    _check_ends(problem, mesh, on_wires)
    return problem, replace(mesh, sizes=np.maximum(_edge_lengths(mesh), problem.largest / COARSENING))


def _closed_wires_loops(problem: Problem, points: Floats, loops: list[Indices]) -> dict[int, int]:
    from scipy.optimize import linear_sum_assignment

    closed = [w for w, wire in enumerate(problem.wires) if wire.closed]
    needed = len(closed) + (len(closed) < len(problem.wires))
    if len(loops) < needed or (len(loops) > needed and not problem.supports):
        raise InputError(
            f"the mesh has {len(loops)} boundary loops, but there are {len(problem.wires)} wires"
        )
    outlines = [_resampled(points[loop])[::ROUGHLY] for loop in loops]
    tracks = [_track(problem, w)[::ROUGHLY] for w in closed]
    misfits = np.array([[_misfit(track, outline) for outline in outlines] for track in tracks])
    return dict(
        zip(closed, linear_sum_assignment(misfits.reshape(len(closed), len(loops)))[1].tolist(), strict=True)
    )


def _along_closed(points: Floats, loop: Indices, track: Floats) -> tuple[Indices, Floats]:
    """The loop in the wire's direction, and its vertices' fractions of the wire, by the best correlation."""
    ways = (loop, np.roll(loop[::-1], 1))
    spectra = [
        np.fft.rfft(track, axis=0) * np.fft.rfft(_resampled(points[way]), axis=0).conj() for way in ways
    ]
    way, shift = divmod(int(np.fft.irfft(np.sum(spectra, axis=2)).argmax()), SAMPLES)
    return ways[way], (length_fractions(points[np.append(ways[way], loop[0])])[:-1] + shift / SAMPLES) % 1


def _stretches(points: Floats, loops: list[Indices], free: list[int], track: Floats) -> list[_Stretch]:
    """On each free loop, both ways between the vertices that are nearest to an open wire's ends."""
    found = []
    for k in free:
        loop = np.roll(loops[k], -int(((points[loops[k]] - track[0]) ** 2).sum(1).argmin()))
        for against, way in enumerate((loop, np.roll(loop[::-1], 1))):
            vertices = way[: 2 + int(((points[way[1:]] - track[-1]) ** 2).sum(1).argmin())]
            found.append(
                _Stretch(_misfit(_resampled(points[vertices], False), track), k, vertices, bool(against))
            )
    return found


def _directed(
    problem: Problem, loops: list[Indices], stretches: dict[int, _Stretch]
) -> tuple[Problem, dict[int, Indices]]:
    """Turn each loop, in place, to run as its first open wire does. Wires against it go backwards."""
    turned: dict[int, bool] = {}
    backwards = set()
    for w, stretch in stretches.items():
        if stretch.against != turned.setdefault(stretch.loop, stretch.against):
            backwards.add(w)
    for k in (k for k, against in turned.items() if against):
        loops[k] = loops[k][::-1]
    vertices = {w: stretch.vertices[:: -1 if w in backwards else 1] for w, stretch in stretches.items()}
    return problem.following(problem.backwards ^ backwards), vertices


def _label_contacts(problem: Problem, points: Floats, loop: Indices, label: Indices) -> None:
    """Give each edge of the loop that is on no wire a support, in place: a near one, with few changes."""
    loop = np.roll(loop, -int(label[loop].argmax()))
    middles = (points[loop] + np.roll(points[loop], -1, axis=0)) / 2
    gaps = np.array([misses(support, middles) for support in problem.supports]).T
    sliding = np.flatnonzero(label[loop] < 0)
    for run in np.split(sliding, np.flatnonzero(np.diff(sliding) > 1) + 1) if len(sliding) else ():
        label[loop[run]] = SLIDING - _cheapest_sequence(gaps[run], gaps[run].min(1).sum() / 2)


def _cheapest_sequence(costs: Floats, price: float) -> np.ndarray:
    """A column for each row, for the least sum of `costs` and of the `price` of each change (Viterbi)."""
    totals = costs.copy()
    for row in range(1, len(costs)):
        totals[row] += np.minimum(totals[row - 1], totals[row - 1].min() + price)
    chosen = totals.argmin(1)
    for row in range(len(costs) - 2, -1, -1):
        if totals[row, chosen[row + 1]] <= totals[row].min() + price:
            chosen[row] = chosen[row + 1]
    return chosen


def _check_ends(problem: Problem, mesh: FlatMesh, stretches: dict[int, Indices]) -> None:
    """Each open wire must have its own vertices, and the edge must leave its ends on their supports."""
    walls = Walls(problem)
    for w, vertices in stretches.items():
        before = np.flatnonzero(mesh.following == vertices[0])[0]
        ends = problem.curves[w].points(problem.wires[w].interval)
        for end, label in zip(ends, mesh.label[[before, vertices[-1]]], strict=True):
            if SLIDING - label not in walls.under(end) or (mesh.label[vertices[:-1]] != w).any():
                where = place(problem.coordinates.points_out(end))
                raise InputError(f"the mesh's edge does not go from wire {w} onto its support at {where}")


def _edge_lengths(mesh: FlatMesh) -> Floats:
    """The longest side among the triangles at each vertex."""
    lengths = np.zeros(len(mesh.points))
    longest = creases(mesh.points, mesh.elements, mesh.neighbours)[0]
    np.maximum.at(lengths, mesh.elements.ravel(), np.repeat(longest, 3))
    return lengths


def parameters_at(problem: Problem, wire: int, fractions: Floats) -> Floats:
    """The parameters at these fractions of a wire's length."""
    t, lengths = problem.wires[wire]._length_table
    at = np.interp(fractions * lengths[-1], lengths, t)
    if problem.wires[wire].closed:
        at[at >= t[-1]] = t[0]
    return at


def _track(problem: Problem, wire: int) -> Floats:
    return problem.curves[wire].points(parameters_at(problem, wire, np.arange(SAMPLES) / SAMPLES))


def _resampled(path: Floats, closed: bool = True) -> Floats:
    path = np.vstack([path, path[0]]) if closed else path
    return np.column_stack(
        [np.interp(np.arange(SAMPLES) / SAMPLES, length_fractions(path), x) for x in path.T]
    )


def _misfit(a: Floats, b: Floats) -> float:
    squares = ((a[:, None] - b) ** 2).sum(2)
    return float(squares.min(0).mean() + squares.min(1).mean())
