"""Lays a guess on a mesh: fixes three points, and grades the disk where the guess is crowded."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._support import closing_paths
from .defects import beyond_limits, defective, refine_boundary
from .guess import TURN, Guess
from .mapping import DiskMap
from .normalisation import Normalisation, middle_node
from .track import norms

if TYPE_CHECKING:
    from .._arrays import Floats
    from .disk import Disk
    from .problem import Options, Problem

PATH_POINTS = 65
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
    return _laid_out(problem, disk, guess, indices, wanted.places, options)


def guided_start(problem: Problem, disk: Disk, guess: Guess, wanted: Normalisation, options: Options) -> DiskMap:
    """A start from a guess at the conformal map, which also picks the fixed points that were not given."""
    indices = np.zeros(1, int) if wanted.indices is None else _start_at(disk, wanted.indices)
    places = np.zeros(1) if wanted.places is None else wanted.places
    angles, count = disk.angles(), len(disk.boundary)
    if problem.track.closed:
        guess = guess.starting_at(places[0])
    if wanted.indices is None and wanted.centre is None:
        last = 2 * count // 3
        if not problem.track.closed:
            last = int(np.abs(angles - guess.angles_at(np.array(problem.track.length))).argmin())
            last = max(min(last, count - 2), 2)
        indices = np.array([0, last // 2, last])
        places = guess.places_at(angles[indices])
        if not problem.track.closed:
            end = guess.angles_at(np.array(problem.track.length))
            middle = guess.places_at(end * angles[indices[1]] / angles[last])
            places = np.array([0, middle, problem.track.length])
    if wanted.centre is None:
        guess = guess.through(angles[indices[1:]], places[1:])
    mapping = _laid_out(problem, disk, guess, indices, places, options)
    if wanted.centre is not None:
        mapping.centre = middle_node(disk), wanted.centre
    return mapping


def _start_at(disk: Disk, indices: np.ndarray) -> np.ndarray:
    """Begin the boundary at the first of `indices`, and return them counted from there."""
    disk.boundary = np.roll(disk.boundary, -indices[0])
    return (indices - indices[0]) % len(disk.boundary)


def _laid_out(
    problem: Problem, disk: Disk, guess: Guess, indices: np.ndarray, pins: Floats, options: Options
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
        if not flags.any() or beyond_limits(mapping, flags):
            return mapping
        refine_boundary(mapping, flags, options)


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
