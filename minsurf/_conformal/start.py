"""Lays a guess on a mesh: fixes three points, and grades the disk where the guess is crowded."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._support import closing_paths
from .defects import LONG, defective, is_full, refinable, refine_boundary
from .guess import TURN, Guess
from .mapping import DiskMap
from .normalisation import Normalisation, middle_node
from .track import Track, norms

if TYPE_CHECKING:
    from .._arrays import Floats
    from .disk import Disk
    from .problem import Options, Problem

PATH_POINTS = 65
THINNEST_LENS = 1 / 3  # its triangles are squeezed as much; refinement takes over at sharper angles
# With fewer edges, the first steps carry corners far round the disk, and they cannot come back.
EDGES_A_SIDE, FINEST = 4, 0.25
SPARE = 0.9  # of the longest sound edge, so that the first steps seldom call for another mesh
CLEAR = 0.4  # radians between a fixed node and a corner: three edges of the paper's first mesh


def even_start(problem: Problem, disk: Disk, wanted: Normalisation, options: Options) -> DiskMap:
    """The paper's start: nodes at equal intervals between the three fixed points."""
    assert wanted.indices is not None and wanted.places is not None
    indices = _start_at(disk, wanted.indices)
    even, path, end = np.append(disk.angles(), TURN), None, wanted.places[0] + problem.track.length
    if problem.support is not None:
        path = closing_paths(problem.wire, problem.support, PATH_POINTS)[0]
        path = (path - problem.track.origin) / problem.track.scale
        end += norms(np.diff(path, axis=0)).sum()
        _fit_to_ends(problem, disk, indices[-1], path)
    places = np.interp(even, even[[*indices, -1]], np.append(wanted.places, end))
    guess = Guess(np.append(disk.angles(), TURN), places, path)
    return _laid_out(problem, disk, guess, indices, wanted.places, options, 0)


def guided_start(
    problem: Problem, disk: Disk, guess: Guess, wanted: Normalisation, options: Options, fineness: int = 0
) -> DiskMap:
    """A start from a guess at the conformal map, which also picks the fixed points that were not given.

    Each side between two sharp corners gets `fineness` times EDGES_A_SIDE edges or more.
    """
    track = problem.track
    if wanted.indices is not None and wanted.places is not None:
        indices, places = wanted.indices, wanted.places
    elif track.closed:
        indices, places = _chosen_on_loop(track, disk.angles(), guess.starting_at(0.0))
    else:
        indices, places = _chosen_on_arc(track, disk.angles(), guess), np.array([0, np.nan, track.length])
    if wanted.centre is not None:
        indices, places = indices[:1], places[:1]
    indices = _start_at(disk, indices)
    if guess.path is None:
        guess = guess.starting_at(places[0])
    else:
        _fit_to_ends(problem, disk, indices[-1], guess.path)
        if wanted.indices is None:
            middle, last = disk.angles()[indices[1:]]
            places[1] = guess.places_at(guess.angles_at(places[2:]) * middle / last)[0]
    if wanted.centre is None:
        guess = guess.through(disk.angles()[indices[1:]], places[1:])
    mapping = _laid_out(problem, disk, guess, indices, places, options, fineness)
    if wanted.centre is not None:
        mapping.centre = middle_node(disk), wanted.centre
    return mapping


def _chosen_on_loop(track: Track, angles: Floats, guess: Guess) -> tuple[np.ndarray, Floats]:
    """Three nodes about a third of the circle apart, and the places that the guess has for them."""
    count = len(angles)
    indices = np.array([_clearest(track, angles, guess, k * count // 3, count // 8) for k in range(3)])
    return indices % count, guess.places_at(angles[indices]) - track.length * (indices < 0)


def _chosen_on_arc(track: Track, angles: Floats, guess: Guess) -> np.ndarray:
    """The nodes for the start, the middle and the end of an open wire."""
    last = max(int(np.abs(angles - guess.angles_at(np.array(track.length))).argmin()), 2)
    return np.array([0, _clearest(track, angles, guess, last // 2, last // 4), last])


def _clearest(track: Track, angles: Floats, guess: Guess, node: int, reach: int) -> int:
    """A node within reach that is clear of corners and crowded stretches: holding one there folds the map."""
    places = guess.places_at(np.append(angles, TURN))
    crowded = np.diff(places) > LONG * np.ptp(places) / len(angles)
    avoided = np.append(guess.angles_at(track.sharp_corners), angles[crowded] + np.pi / len(angles))
    nodes = np.arange(node - reach, node + reach + 1)
    nodes = nodes[np.abs(nodes - node).argsort(kind="stable")]
    avoided = np.sort(np.concatenate([avoided - TURN, avoided, avoided + TURN, [-np.inf, np.inf]]))
    after = np.searchsorted(avoided, angles[nodes])
    distances = np.minimum(avoided[after] - angles[nodes], angles[nodes] - avoided[after - 1])
    return int(nodes[np.minimum(distances, CLEAR).argmax()])


def _fit_to_ends(problem: Problem, disk: Disk, last: int, path: Floats) -> None:
    """Give a ring mesh the sharper of the film's angles at the wire's ends.

    The film stands upright on the support, so it has the wire's slope there, or the rest of π.
    """
    assert problem.surface is not None
    ends = problem.track.samples[[0, -1]]
    along_wire, along_support = problem.track.samples[[1, -2]] - ends, path[[-2, 1]] - path[[-1, 0]]
    rises = np.abs(np.einsum("ij,ij->i", along_wire, problem.surface._normals(ends))) / norms(along_wire)
    slopes = np.arcsin(np.minimum(rises, 1)) / np.pi
    shares = np.where(np.einsum("ij,ij->i", along_wire, along_support) > 0, slopes, 1 - slopes)
    if disk.rings:
        disk.squeeze(last, max(float(shares.min()), THINNEST_LENS))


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
    while True:
        mapping.move(*positions(mapping.fixed))
        flags = defective(mapping, options)
        if fineness and options.refinement is not None:
            flags[: len(mapping.gaps())] |= fineness * mapping.gaps() > _side_limits(mapping)
        flags &= refinable(mapping)
        if not flags.any() or is_full(flags):
            return mapping
        refine_boundary(mapping, flags, options)


def _side_limits(mapping: DiskMap) -> Floats:
    """The longest gap that resolves the side which each edge of the wire is on."""
    track, gaps = mapping.track, mapping.gaps()
    if not len(track.sharp_corners):
        return np.full(len(gaps), SPARE * LONG * mapping.spacing)
    marks = np.concatenate([track.sharp_corners + lap * track.length for lap in (-1, 0, 1)])
    middles = (mapping.places[: len(gaps)] + gaps / 2) % track.length
    sides = np.diff(marks)[np.searchsorted(marks, middles, side="right") - 1]
    return np.clip(sides / EDGES_A_SIDE, FINEST * mapping.spacing, SPARE * LONG * mapping.spacing)
