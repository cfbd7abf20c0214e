"""Reads the conformal map's boundary values off any film: an arc's angle is its harmonic measure."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from .._arrays import Floats, Indices
from .._errors import InputError
from .._film import Film
from .._kernels.matrix import ListMatrix
from .._kernels.refinement import Refiner
from .._wire import Wire
from .disk import NO_PAIRS
from .guess import TURN, Guess
from .locate import barycentric
from .meshes import checked_triangles, disk_boundary
from .problem import Problem
from .track import norms, running_sum

TRIANGLES = 2500  # a film is subdivided to this many, since a node must start on the right side of a corner
ARCS = 32  # of equal length, whose measures pick the most central vertex
SIDES = 1000  # a polygon with far more is stood in for by one with about this many
LEAST_MEASURE = 1e-18


def guess_from_coarse_film(problem: Problem, centre: Floats | None) -> Guess:
    from .._area import coarse_film

    track, film = problem.track, None
    if len(track.corners) > 2 * SIDES:
        marks = np.linspace(0, track.length, SIDES + 1)
        marks = np.union1d(marks, track.sharp_corners) if len(track.sharp_corners) < SIDES else marks
        outline = track.points(marks)
        with suppress(InputError):  # fewer sides may cross each other
            polygon = Wire.from_points(outline * track.scale + track.origin, closed=track.closed)
            film, lengths = (
                coarse_film(polygon, problem.support),
                running_sum(norms(np.diff(outline, axis=0))),
            )
            places = np.interp(np.asarray(film.parameters) * (lengths[-1] / TURN), lengths, marks)
    if film is None:
        film = coarse_film(problem.wire, problem.support)
        places = track.places_of(np.asarray(film.parameters))
    points = (film.vertices - track.origin) / track.scale
    return _guess(problem, points, film.faces, np.asarray(film.boundary), places, centre)


def guess_from_start(problem: Problem, start: Any, centre: Floats | None) -> Guess:
    """From a film of `solve` or a pair (vertices, faces), whose edge is on or near the wire."""
    from scipy.spatial import KDTree

    pair = (start.vertices, start.faces) if isinstance(start, Film) else start
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(f"start must be a film or a pair (vertices, faces), not {type(start).__name__}")
    vertices, faces = checked_triangles(pair[0], pair[1], "the start")
    track = problem.track
    if vertices.shape[1] != problem.wire.dim:
        raise InputError(
            f"the start is in {vertices.shape[1]} dimensions, but the wire in {problem.wire.dim}"
        )
    loop, points = disk_boundary(vertices, faces, "the start"), (vertices - track.origin) / track.scale
    along = np.union1d(track.places, np.linspace(0, track.length, 16 * len(loop)))
    misses, nearest = map(np.asarray, KDTree(track.points(along)).query(points[loop]))
    places = along[nearest]
    if track.closed:
        places = np.unwrap(np.append(places, places[0]), period=track.length)
        if abs(abs(places[-1] - places[0]) - track.length) > track.length / 2:
            raise InputError("the edge of the start does not go once round the wire")
        if places[-1] < places[0]:
            loop, places = np.roll(loop[::-1], 1), places[::-1]
        return _guess(problem, points, faces, loop, places[:-1], centre)
    first, last = (norms(points[loop] - end).argmin() for end in track.samples[[0, -1]])
    ways = [(first + step * np.arange(len(loop))) % len(loop) for step in (1, -1)]
    order = min(ways, key=lambda way: misses[way[: (way == last).argmax() + 1]].mean())
    places, count = places[order], (order == last).argmax() + 1
    if count < 2:
        raise InputError("the edge of the start does not run along the wire")
    places[0], places[count - 1], places[count:] = 0, track.length, np.nan
    return _guess(problem, points, faces, loop[order], places, centre)


def _guess(
    problem: Problem, points: Floats, faces: Indices, loop: Indices, places: Floats, centre: Floats | None
) -> Guess:
    """The vertices `loop` run along the wire at `places`, which are NaN on a free edge."""
    track, path = problem.track, None
    if track.closed:
        places = np.append(places[0] + (places - places[0]) % track.length, places[0] + track.length)
        places = _rising(places, track.length)
    else:
        first = np.nanargmin(places)
        loop, places = np.roll(loop, -first), np.roll(places, -first)
        count = np.count_nonzero(~np.isnan(places))
        path = points[np.append(loop[count - 1 :], loop[0])]
        onward = track.length + running_sum(norms(np.diff(path, axis=0)))
        places = np.append(np.maximum.accumulate(places[: count - 1]), onward)
    mesh, points, fine = _subdivided(points, faces, loop)
    places = np.interp(np.linspace(0, len(loop), len(fine) + 1), np.arange(len(loop) + 1), places)
    lengths = np.maximum(np.diff(places), 1e-15)
    density = _harmonic_measure(problem, mesh, points, fine, lengths, centre) / (
        lengths + np.roll(lengths, 1)
    )
    angles = running_sum((density + np.roll(density, -1)) * lengths)
    guess = Guess(angles * (TURN / angles[-1]), places, path)
    return guess.centred() if centre is None else guess


def _rising(places: Floats, length: float) -> Floats:
    """Places that step back a little, as those of nearest points may, stand still instead."""
    steps = np.diff(places)
    steps[steps < 0] += length
    if steps.sum() > 1.5 * length:
        steps[steps > length / 2] = 0
    return places[0] + running_sum(steps * (length / steps.sum()))


def _subdivided(points: Floats, faces: Indices, loop: Indices) -> tuple[Refiner, Floats, Indices]:
    faces = np.asarray(faces, np.int32)
    if not ((faces == loop[0]) & (np.roll(faces, -1, axis=1) == loop[1])).any():
        faces = faces[:, ::-1]
    mesh = Refiner(np.ascontiguousarray(faces), len(points), NO_PAIRS, NO_PAIRS)
    while mesh.triangle_count < TRIANGLES or mesh.vertex_count == len(mesh.boundary(loop[0])):
        mesh.quarter(np.column_stack([mesh.elements.ravel(), np.roll(mesh.elements, -1, axis=1).ravel()]))
    fine = np.empty((mesh.vertex_count, points.shape[1]))
    fine[: len(points)] = points
    mesh.interpolate(fine, len(points), False)
    return mesh, fine, mesh.boundary(loop[0])


def _harmonic_measure(
    problem: Problem, mesh: Refiner, points: Floats, loop: Indices, lengths: Floats, centre: Floats | None
) -> Floats:
    """The chance that a random walk from `centre`, or from a central vertex, ends at each of `loop`."""
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import splu

    matrix, nodes = ListMatrix(), np.arange(len(points), dtype=np.int32)
    matrix.assemble(mesh, points, nodes)
    inner = np.setdiff1d(nodes, loop, assume_unique=True)
    rows = csr_array(matrix.to_csr())[inner]
    coupling, block = -rows[:, loop], rows[:, inner].tocsc()
    block.setdiag(block.diagonal() + 1e-12)  # in case a vertex has only triangles of no area
    solve = splu(block, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve
    source = np.zeros(len(points))
    if centre is None:
        arcs = np.unique(
            (running_sum(lengths)[:-1] * (ARCS / lengths.sum())).astype(int), return_inverse=True
        )[1]
        seen = solve(np.asarray(coupling @ np.eye(arcs.max() + 1)[arcs]))
        source[inner[np.log(np.maximum(seen, 1e-300)).sum(axis=1).argmax()]] = 1
    else:
        assert problem.track.plane is not None
        flat = (points - centre) @ problem.track.plane.T
        weights = barycentric(flat[mesh.elements], np.zeros(2))
        holder = np.nan_to_num(weights.min(axis=1), nan=-np.inf).argmax()
        source[mesh.elements[holder]] = np.maximum(weights[holder], 0)
        source[inner[norms(flat[inner]).argmin()]] += 1e-3  # the film's edge cuts off what is near the wire
    return np.maximum(coupling.T @ solve(source[inner]) + source[loop], LEAST_MEASURE)
