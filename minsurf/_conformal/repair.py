"""Refinement after the fact: where a map at rest is folded, misses the wire, or is far from conformal."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags
from .corners import seat_corners
from .defects import SHORTEST_ARC
from .iteration import Log, iterate
from .mapping import DiskMap
from .problem import Options
from .quality import Quality
from .track import norms

# When the library picks the start, it refines until these shares of the area are met.
MISSED, DISTORTION = 0.01, 0.04
SHARE = 0.5  # of the error, refined in one round
ROUNDS = 40
MENDS, SEATINGS = 2, 4  # rounds of each cure for folds; more never helped
MENDABLE = 0.02  # a larger overlap is a wrong map, not a coarse one


def polish(mapping: DiskMap, options: Options, log: Log, for_accuracy: bool) -> str:
    """Iterate, and refine away folds and, if asked, the grossest errors. Returns the status."""
    mends = seatings = 0
    for _ in range(ROUNDS):
        status = iterate(mapping, options, log)
        if status != "converged" or options.refinement is None:
            return status
        quality = Quality(mapping)
        edges, triangles = np.zeros(len(mapping.rim), bool), np.zeros(len(quality.areas), bool)
        faulty = (quality.folds & quality.folded) | (quality.areas < 1e-14 * quality.area / len(triangles))
        if faulty.any() and quality.overlap < MENDABLE and seatings < SEATINGS:
            seatings += 1
            if seat_corners(mapping, options, faulty):
                continue
        if for_accuracy and quality.distortion > DISTORTION:
            edges, triangles = quality.poorest(SHARE)
        elif for_accuracy and quality.missed > MISSED:
            edges, triangles = quality.poorest(SHARE, with_distortion=False)
        elif quality.folded and quality.overlap < MENDABLE and mends < MENDS:
            triangles, mends = quality.folds, mends + 1
        if not refine_marked(mapping, edges, triangles, True):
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
