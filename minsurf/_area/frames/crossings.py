"""Finds where a film with junctions has passed through itself, and joins it there.

Sheets do not feel one another, or a rod, until they share a vertex. Once they do, pulling that apart
gives them junctions in place of the crossing.
"""

from __future__ import annotations

import numpy as np

from ..._arrays import Indices
from ..._invariants import crossing_pairs
from ..._kernels.chain import FREE
from ..._wire.series import norms
from ..model.foam import FoamMesh


def welds(mesh: FoamMesh) -> Indices:
    """Rows (k, 2) of a free vertex and the one to join: the nearest of two triangles that cross."""
    pairs = crossing_pairs(mesh.points, mesh.elements, len(mesh.elements))
    if not len(pairs):
        return pairs
    first, second = mesh.elements[pairs.T]
    ends = np.stack(np.broadcast_arrays(first[:, :, None], second[:, None]), axis=-1).reshape(-1, 9, 2)
    ends = np.take_along_axis(ends, mesh.kinds[ends].argsort(2), 2)
    is_shared = (first[:, :, None] == second[:, None]).reshape(-1, 3, 3)
    is_barred = (is_shared.any(2)[:, :, None] | is_shared.any(1)[:, None]).reshape(-1, 9)
    is_barred |= mesh.label[ends[:, :, 0]] != FREE
    lengths = np.where(is_barred, np.inf, norms(mesh.points[ends[:, :, 0]] - mesh.points[ends[:, :, 1]]))
    taken: set[int] = set()
    rows = []
    for pair in lengths.min(1, initial=np.inf).argsort():
        row = ends[pair, lengths[pair].argmin()].tolist()
        if lengths[pair].min() < np.inf and taken.isdisjoint(row):
            taken.update(row)
            rows.append(row)
    return np.array(rows, np.int32).reshape(-1, 2)
