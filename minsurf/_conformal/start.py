"""Lays a guess on a mesh: fixes three points, and grades the disk where the guess is crowded."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._support import closing_paths
from .defects import LONG, MOST_BOUNDARY_NODES, defective, refinable, refine_boundary
from .guess import TURN, Guess
from .mapping import DiskMap
from .normalisation import Normalisation, middle_node
from .track import Track, norms

if TYPE_CHECKING:
    from .._arrays import Floats
    from .disk import Disk
    from .problem import Options, Problem

PATH_POINTS = 65
# With fewer edges, the first steps carry corners far round the disk, and they cannot come back.
EDGES_A_SIDE, FINEST = 4, 0.25
CLEAR = 0.4  # radians between a fixed node and a corner: three edges of the paper's first mesh
# Where wire meets support, the map goes as the square root of the distance r. Triangles of size
# GRADING h √r there keep the order 2 that the even size h has elsewhere.
GRADING = 2.5


def even_start(problem: Problem, disk: Disk, wanted: Normalisation, options: Options) -> DiskMap:
    """The paper's start: nodes at equal intervals between the three fixed points."""
    assert wanted.indices is not None and wanted.places is not None
    indices = _start_at(disk, wanted.indices)
    path, end = None, wanted.places[0] + problem.track.length
    if problem.support is not None:
        path = closing_paths(problem.wire, problem.support, PATH_POINTS)[0]
        path = (path - problem.track.origin) / problem.track.scale
        end += norms(np.diff(path, axis=0)).sum()
    guess = Guess(np.append(disk.angles()[indices], TURN), np.append(wanted.places, end), path)
    return _laid_out(problem, disk, guess, indices, wanted.places, options, 0)


def guided_start(
    problem: Problem, disk: Disk, guess: Guess, wanted: Normalisation, options: Options, fineness: int = 0
) -> DiskMap:
    """A start from a guess at the conformal map, which also picks the fixed points that were not given.

    Each side between two sharp corners gets `fineness` times EDGES_A_SIDE edges or more.
    """
    if wanted.indices is None or wanted.places is None:
        if problem.track.closed:
            guess = guess.starting_at(0.0)
        indices, places = _chosen_points(problem.track, disk.angles(), guess)
    else:
        indices, places = wanted.indices, wanted.places
    if wanted.centre is not None:
        indices, places = indices[:1], places[:1]
    indices = _start_at(disk, indices)
    if problem.track.closed:
        guess = guess.starting_at(places[0])
    if wanted.centre is None:
        guess = guess.through(disk.angles()[indices[1:]], places[1:])
    mapping = _laid_out(problem, disk, guess, indices, places, options, fineness)
    if wanted.centre is not None:
        mapping.centre = middle_node(disk), wanted.centre
    return mapping


def _chosen_points(track: Track, angles: Floats, guess: Guess) -> tuple[np.ndarray, Floats]:
    """Three nodes, about evenly spread over the wire, and places for them that hardly change the guess.

    They keep clear of corners and of crowded stretches, where holding a node would fold the map.
    """
    count, places = len(angles), guess.places_at(np.append(angles, TURN))
    crowded = np.flatnonzero(np.diff(places) > LONG * np.ptp(places) / count)
    avoided = np.append(guess.angles_at(track.sharp_corners), angles[crowded] + np.pi / count)

    def clearest(node: int, reach: int) -> int:
        nodes = np.arange(node - reach, node + reach + 1)
        nodes = nodes[np.abs(nodes - node).argsort(kind="stable")]
        distances = np.abs((angles[nodes, None] - avoided + np.pi) % TURN - np.pi)
        return int(nodes[distances.min(axis=1, initial=CLEAR).argmax()])

    if track.closed:
        indices = np.array([clearest(k * count // 3, count // 8) for k in range(3)])
        return indices % count, places[indices % count] - track.length * (indices < 0)
    end = guess.angles_at(np.array(track.length))
    last = max(int(np.abs(angles - end).argmin()), 2)
    middle = clearest(last // 2, last // 4)
    place = guess.places_at(end * angles[middle] / angles[last])
    return np.array([0, middle, last]), np.array([0, place, track.length])


def _start_at(disk: Disk, indices: np.ndarray) -> np.ndarray:
    """Begin the boundary at the first of `indices`, and return them counted from there."""
    disk.boundary = np.roll(disk.boundary, -indices[0])
    return (indices - indices[0]) % len(disk.boundary)


def _laid_out(
    problem: Problem,
    disk: Disk,
    guess: Guess,
    indices: np.ndarray,
    pins: Floats,
    options: Options,
    fineness: int,
) -> DiskMap:
    def positions(fixed: np.ndarray) -> tuple[Floats, Floats]:
        angles = disk.angles()
        places = guess.places_at(angles[: len(fixed)])
        bounds, passed = np.append(pins, pins[0] + problem.track.length), np.cumsum(fixed)
        places = np.where(fixed, bounds[passed - 1], np.clip(places, bounds[passed - 1], bounds[passed]))
        return places, guess.contact_at(angles[len(fixed) :], problem.wire.dim)

    fixed = np.isin(np.arange(len(disk.boundary) if problem.track.closed else indices[-1] + 1), indices)
    places, contact = positions(fixed)
    mapping = DiskMap(problem, disk, places, fixed, contact)
    if options.refinement == "regular" and not problem.track.closed:
        _grade_to_ends(mapping)
    while True:
        mapping.move(*positions(mapping.fixed))
        flags = defective(mapping, options)
        if fineness and options.refinement is not None:
            flags[: len(mapping.gaps())] |= fineness * mapping.gaps() > _side_limits(mapping)
        flags &= refinable(mapping)
        if not flags.any() or len(flags) > MOST_BOUNDARY_NODES:
            return mapping
        refine_boundary(mapping, flags, options)


def _side_limits(mapping: DiskMap) -> Floats:
    """The longest gap that resolves the side which each edge of the wire is on."""
    track, gaps = mapping.track, mapping.gaps()
    if not len(track.sharp_corners):
        return np.full(len(gaps), LONG * mapping.spacing)
    marks = np.concatenate([track.sharp_corners + lap * track.length for lap in (-1, 0, 1)])
    middles = (mapping.places[: len(gaps)] + gaps / 2) % track.length
    sides = np.diff(marks)[np.searchsorted(marks, middles, side="right") - 1]
    return np.clip(sides / EDGES_A_SIDE, FINEST * mapping.spacing, LONG * mapping.spacing)


def _grade_to_ends(mapping: DiskMap) -> None:
    disk = mapping.disk
    ends = disk.uv[disk.boundary[[0, len(mapping.places) - 1]]] @ np.array([1, 1j])
    spacing = TURN / len(disk.boundary)
    while True:
        elements = disk.mesh.elements
        z = (disk.uv @ np.array([1, 1j]))[elements]
        sides = np.abs(np.roll(z, -1, axis=1) - z)
        distances = np.abs(z.mean(axis=1)[:, None] - ends).min(axis=1)
        large = np.flatnonzero(sides.max(axis=1) > GRADING * spacing * np.sqrt(distances))
        if not len(large):
            return
        mapping.refine(disk.longest_edges(large))
