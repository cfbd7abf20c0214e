"""The paper's check of the boundary triangles, and the limits on what it may refine."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._errors import InputError
from .mapping import DiskMap
from .problem import Options

# Lengths are in units of the mean starting length.
LONG = 2.0  # a longer edge is defective; this reproduces the paper's figures
WIDEST = 2.5  # no node may open a longer gap, so a collapse is refined before it happens
SUDDEN = 4.0  # an edge above the mean that is this much longer than both its neighbours is defective too
SHORT = 0.5  # the angle of a corner never shrinks, so an edge this short passes whatever it skips
SHORTEST_ARC = 2e-13  # of the unit circle: below it, rounding spoils the shapes of the triangles
MOST_BOUNDARY_NODES = 50_000


def widest_gap(mapping: DiskMap, options: Options) -> float:
    return np.inf if options.refinement is None else WIDEST * mapping.spacing


def defective(mapping: DiskMap, options: Options) -> Flags:
    """Which boundary edges to refine."""
    lengths = mapping.lengths() / mapping.spacing
    if options.refinement is None:
        return np.zeros(len(lengths), bool)
    if options.criterion == "distance":
        beside = np.maximum(np.roll(lengths, 1), np.roll(lengths, -1))
        return (lengths > LONG) | (lengths > np.maximum(SUDDEN * beside, 1))
    blocked = lengths > 0.99 * WIDEST  # whatever the criterion, the limit must be slack at the end
    if not callable(options.criterion):
        return blocked | ((_turning(mapping) > LONG) & (lengths > SHORT))
    track = mapping.track
    flags = np.asarray(
        options.criterion(mapping.rim * track.scale + track.origin, mapping.lengths() * track.scale)
    )
    if flags.shape != lengths.shape or flags.dtype != bool:
        raise InputError(
            f"criterion must return {len(lengths)} booleans, one for each boundary edge,"
            f" not {flags.dtype} of shape {flags.shape}"
        )
    return blocked | flags


def _turning(mapping: DiskMap) -> Floats:
    """The angle that the wire turns through along each edge, over the mean. Zero on the support."""
    track, gaps = mapping.track, mapping.gaps()
    turned = np.diff(track.turning(np.append(mapping.places[: len(gaps)], mapping.places[0] + track.length)))
    mean = max(turned.sum(), np.pi) * mapping.spacing / track.length
    return np.append(turned / mean, np.zeros(len(mapping.rim) - len(gaps)))


def is_full(flags: Flags, most: float = np.inf) -> bool:
    """Whether refining these edges would pass `most` boundary nodes, or the limit of every run."""
    return bool(len(flags) + flags.sum() > min(most, MOST_BOUNDARY_NODES))


def refinable(mapping: DiskMap) -> Flags:
    """The edges that are long enough in the disk. The tip of a sharp corner comes from a shorter arc."""
    return mapping.disk.arcs() > SHORTEST_ARC


def refine_boundary(mapping: DiskMap, flags: Flags, options: Options) -> None:
    edges: Indices = mapping.disk.boundary_edges()[flags]
    mapping.refine(edges, regular=options.refinement != "bisection")
