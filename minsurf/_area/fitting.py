"""Puts the boundary of a mesh from elsewhere on the wires, and lets its inside follow."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Floats, Indices
from .._errors import InputError
from .._kernels.flat import creases
from .mesh import INNER, SLIDING, FlatMesh
from .problem import Problem
from .relax import harmonic
from .user_mesh import UserMesh

SAMPLES = 256  # points by which a loop and a wire are compared
COARSENING = 8  # a user's fine mesh keeps its detail down to this fraction of the largest edge


def fitted(problem: Problem, given: UserMesh) -> FlatMesh:
    """The user's mesh on the problem's wires."""
    return carried(
        problem, matched(problem, given._replace(vertices=problem.frame.points_in(given.vertices)))
    )


def matched(problem: Problem, given: UserMesh) -> FlatMesh:
    """A mesh in the problem's frame, with each loop given parameters on the wire that is nearest to it."""
    from scipy.optimize import linear_sum_assignment

    if len(given.loops) != len(problem.wires):
        raise InputError(
            f"the mesh has {len(given.loops)} boundary loops, but there are {len(problem.wires)} wires"
        )
    used, faces = np.unique(given.faces, return_inverse=True)
    points, loops = (
        given.vertices[used],
        [np.searchsorted(used, v).astype(np.int32) for v in given.loops],
    )
    tracks = [_track(problem, w, np.arange(SAMPLES) / SAMPLES)[1] for w in range(len(loops))]
    misfits = [[_misfit(_resampled(points[loop])[::8], track[::8]) for track in tracks] for loop in loops]
    wire, following = np.full((2, len(used)), INNER, np.int32)
    parameter = np.zeros(len(used))
    for loop, w in zip(loops, linear_sum_assignment(np.array(misfits))[1].tolist(), strict=True):
        loop, fractions = (_along_closed if problem.wires[w].closed else _along_open)(points, loop, tracks[w])
        following[loop], wire[loop] = np.roll(loop, -1), SLIDING
        wire[loop[: len(fractions)]] = w
        parameter[loop[: len(fractions)]] = _track(problem, w, fractions)[0]
    mesh = FlatMesh(points, faces.reshape(-1, 3).astype(np.int32), wire, parameter, following, parameter)
    caps = np.zeros(len(used))
    np.maximum.at(
        caps, mesh.elements.ravel(), np.repeat(creases(points, mesh.elements, mesh.neighbours)[0], 3)
    )
    return snapped(problem, replace(mesh, caps=np.maximum(caps, problem.largest / COARSENING)))


def snapped(problem: Problem, mesh: FlatMesh) -> FlatMesh:
    """Give each stop to the boundary vertex that is nearest to it, so that few need to be inserted."""
    parameter = mesh.parameter.copy()
    for w, stops in enumerate(problem.stops):
        on = np.flatnonzero(mesh.wire == w)
        on = on[np.argsort(parameter[on], kind="stable")]
        nearest_stop = np.searchsorted((stops[1:] + stops[:-1]) / 2, parameter[on])
        nearest_vertex = np.searchsorted((parameter[on[1:]] + parameter[on[:-1]]) / 2, stops)
        mutual = nearest_stop[nearest_vertex] == np.arange(len(stops))
        parameter[on[nearest_vertex[mutual]]] = stops[mutual]
    return replace(mesh, parameter=parameter)


def boundary_moves(problem: Problem, mesh: FlatMesh) -> Floats:
    """For each vertex, the move that puts it at its parameter on its wire, or on the support."""
    moves, on = np.zeros_like(mesh.points), np.flatnonzero(mesh.wire >= 0)
    moves[on] = problem.outline.points(mesh.wire[on], mesh.parameter[on]) - mesh.points[on]
    if problem.support is not None:
        line = mesh.rim.ends[mesh.rim.wire == SLIDING]
        sliding, share = line[1:, 0], (np.arange(1, len(line)) / len(line))[:, None]
        guess = mesh.points[sliding] + (1 - share) * moves[line[0, 0]] + share * moves[line[-1, 1]]
        moves[sliding] = problem.support._project(guess) - mesh.points[sliding]
    return moves


def carried(problem: Problem, mesh: FlatMesh) -> FlatMesh:
    """The mesh with its boundary moved into place, and that move spread smoothly over it."""
    return mesh.moved(mesh.points + harmonic(mesh, boundary_moves(problem, mesh)))


def _track(problem: Problem, wire: int, fractions: Floats) -> tuple[Floats, Floats]:
    """The parameters and points at these fractions of a wire's length."""
    t, lengths = problem.wires[wire]._length_table
    at = np.interp(fractions * lengths[-1], lengths, t)
    if problem.wires[wire].closed:
        at[at >= t[-1]] = t[0]
    return at, problem.curves[wire].points(at)


def _fractions(path: Floats) -> Floats:
    """The share of a path's length up to each of its points; they rise even where points repeat."""
    steps = np.linalg.norm(np.diff(path, axis=0), axis=1)
    lengths = np.append(0, np.cumsum(steps + 1e-10 * steps.mean() + 1e-300))
    return lengths / lengths[-1]


def _resampled(path: Floats, closed: bool = True) -> Floats:
    path = np.vstack([path, path[0]]) if closed else path
    return np.column_stack([np.interp(np.arange(SAMPLES) / SAMPLES, _fractions(path), x) for x in path.T])


def _misfit(a: Floats, b: Floats) -> float:
    squares = ((a[:, None] - b) ** 2).sum(2)
    return float(squares.min(0).mean() + squares.min(1).mean())


def _along_closed(points: Floats, loop: Indices, track: Floats) -> tuple[Indices, Floats]:
    """The loop in the wire's direction, and its vertices' fractions of the wire, by the best correlation."""
    ways = (loop, np.roll(loop[::-1], 1))
    spectra = [
        np.fft.rfft(track, axis=0) * np.fft.rfft(_resampled(points[way]), axis=0).conj() for way in ways
    ]
    way, shift = divmod(int(np.fft.irfft(np.sum(spectra, axis=2)).argmax()), SAMPLES)
    return ways[way], (_fractions(points[np.append(ways[way], loop[0])])[:-1] + shift / SAMPLES) % 1


def _along_open(points: Floats, loop: Indices, track: Floats) -> tuple[Indices, Floats]:
    """The loop from the wire's start, and the fractions of those vertices that go on the wire."""
    loop = np.roll(loop, -int(((points[loop] - track[0]) ** 2).sum(1).argmin()))
    options = []
    for way in (loop, np.roll(loop[::-1], 1)):
        count = 2 + int(((points[way[1:]] - track[-1]) ** 2).sum(1).argmin())
        if count < len(way):
            options.append((_misfit(_resampled(points[way[:count]], False), track), count, way))
    _, count, way = min(options, key=lambda option: option[0])
    return way, _fractions(points[way[:count]])
