"""Refinement after the fact: where a map at rest is folded, misses the wire, or is far from conformal."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags
from .corners import part_tied_nodes, seat_corners
from .defects import SHORTEST_ARC
from .iteration import Log, iterate
from .mapping import DiskMap
from .problem import Options
from .quality import Quality
from .track import norms

# When the library picks the start, it refines until these shares of the area are met. They are for the
# paper's 48 boundary nodes, and fall in proportion up to 400, past which each round costs seconds.
MISSED, DISTORTION, FEWEST, MOST = 0.01, 0.04, 48, 400
LENIENT = 3.5  # times those shares, with the paper's three fixed points: just short of a fault
SHARE = 0.5  # of the error, refined in one round
ROUNDS, MOST_ADDED = 40, 20_000  # nodes; a star with 16 long spikes takes a fifth of them
MENDS = 4  # rounds of each cure for folds; more hardly ever helps
MENDABLE = 0.02  # a larger overlap is a wrong map, not a coarse one


def polish(mapping: DiskMap, options: Options, log: Log, for_accuracy: bool) -> str:
    """Iterate, and refine away folds and the grossest errors. Returns the status."""
    starting_nodes = np.count_nonzero(mapping.disk.boundary < mapping.disk.first_inserted)
    slack = FEWEST / np.clip(starting_nodes, FEWEST, MOST) if for_accuracy else LENIENT
    mends = seatings = 0
    for _ in range(ROUNDS):
        status = iterate(mapping, options, log)
        if status != "converged" or options.refinement is None:
            return status
        quality = Quality(mapping)
        mendable = quality.overlap < MENDABLE
        if quality.distortion > slack * DISTORTION:
            marked = quality.poorest(SHARE)
        elif quality.missed > slack * MISSED:
            marked = quality.poorest(SHARE, with_distortion=False)
        elif mendable and seatings < MENDS and seat_corners(mapping, options, quality.faulty()):
            seatings += 1
            continue
        elif mendable and mends < MENDS and quality.folded:
            # The map is slow at an inward corner, so that errors from far away fold it there.
            marked, mends = quality.poorest(SHARE), mends + 1
        else:
            if for_accuracy and not quality.folded:
                part_tied_nodes(mapping, options)
            return status
        added = len(mapping.disk.uv) - mapping.disk.first_inserted + 2 * marked[1].sum()
        if added > MOST_ADDED or not refine_marked(mapping, *marked, regular=True):
            return status
    return iterate(mapping, options, log)


def refine_marked(mapping: DiskMap, edges: Flags, triangles: Flags, regular: bool) -> bool:
    """Refine these boundary edges and triangles. Returns whether any was large enough.

    Bisection cuts boundary edges only, so for a triangle it cuts those that it touches.
    """
    disk = mapping.disk
    if not (edges.any() or triangles.any()):
        return False
    pairs = disk.boundary_edges()
    if regular:
        pairs = np.vstack([pairs[edges], disk.longest_edges(np.flatnonzero(triangles))])
    else:
        pairs = pairs[edges | np.isin(pairs, disk.mesh.elements[triangles]).any(axis=1)]
    pairs = pairs[norms(disk.uv[pairs[:, 0]] - disk.uv[pairs[:, 1]]) > SHORTEST_ARC]
    if len(pairs):
        mapping.refine(pairs, regular)
    return len(pairs) > 0
