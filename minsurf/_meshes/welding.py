"""Finds the vertices that a mesh repeats along its seams."""

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.graphs import linked
from .polygons import Polygons, edge_keys

WELD = 1e-6  # of the mesh's size: single precision's rounding, with room to spare
WELD_OF_EDGE = 0.01  # and never more than this share of the shortest edge
NO_LENGTH = 1e-12  # of the mesh's size: a shorter edge is rounding, and does not count as the shortest
MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio, whose products spread bits well


def welded_names(vertices: Floats, faces: Polygons) -> Indices:
    """For each vertex, the first boundary vertex at the same place. Inner vertices keep their own names."""
    from scipy.spatial import KDTree

    names = np.arange(len(vertices), dtype=np.int32)
    rim = _boundary_vertices(faces, len(vertices))
    if not len(rim):
        return names
    # Exact copies go first, by sorting: among loose faces every vertex is one, six times over.
    names[rim] = rim[first_equal_rows(vertices[rim])]
    if (names[rim] != rim).any():
        rim = _boundary_vertices(faces.renamed(names), len(vertices))
    tree = KDTree(vertices[rim])
    used = np.bincount(faces.corners, minlength=len(vertices)) > 0
    size = max(np.ptp(axis[used]) for axis in vertices.T)
    if len(tree.query_pairs(WELD * size, output_type="ndarray")):
        sides = np.linalg.norm(vertices[faces.corners] - vertices[faces.heads], axis=1)
        tolerance = min(WELD * size, WELD_OF_EDGE * sides[sides > NO_LENGTH * size].min(initial=size))
        labels = linked(len(rim), *tree.query_pairs(tolerance, output_type="ndarray").T)
        merged = np.arange(len(vertices), dtype=np.int32)
        merged[rim] = rim[np.unique(labels, return_index=True)[1]][labels]
        names = merged[names]
    return names


def close_seams(vertices: Floats, faces: Polygons) -> Polygons:
    """The faces, joined where boundary edges lie on one another. Vertices that merely touch stay apart."""
    names = welded_names(vertices, faces)
    on_boundary = faces.uses == 1
    tails, heads = faces.corners[on_boundary], faces.heads[on_boundary]
    _, edge, uses = np.unique(edge_keys(names[tails], names[heads]), return_inverse=True, return_counts=True)
    seam = (uses[edge] > 1) & (names[tails] != names[heads])
    if not seam.any():
        return faces
    if 2 * seam.sum() > len(faces.corners):  # loose faces, whose indices say nothing of what is joined
        return faces.renamed(names)
    on_seam = np.zeros(len(vertices), bool)
    on_seam[names[tails[seam]]] = True
    on_seam[names[heads[seam]]] = True
    return faces.renamed(np.where(on_seam[names], names, np.arange(len(vertices), dtype=np.int32)))


def _boundary_vertices(faces: Polygons, count: int) -> Indices:
    faces = faces.proper()[0]
    on_boundary = np.zeros(count, bool)
    on_boundary[faces.corners[faces.uses == 1]] = True
    on_boundary[faces.heads[faces.uses == 1]] = True
    return np.flatnonzero(on_boundary).astype(np.int32)


def first_equal_rows(points: Floats) -> Indices:
    """For each point, the first one that is exactly the same."""
    # Sorting by a hash is far faster than by each coordinate, and as good unless two rows share one.
    hashes = _hashes(points)
    first = _first_of_runs(np.argsort(hashes), hashes[:, None])
    if (points.take(first, axis=0) == points).all():
        return first
    return _first_of_runs(np.lexsort(points.T), points)


def _first_of_runs(order: np.ndarray, rows: np.ndarray) -> Indices:
    """For each row, the first of those that equal it and stand next to it in this order."""
    ordered = rows.take(order, axis=0)
    leads = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    first = np.empty(len(rows), np.int32)
    first[order] = np.minimum.reduceat(order, np.flatnonzero(leads))[np.cumsum(leads) - 1]
    return first


def _hashes(points: Floats) -> np.ndarray:
    hashes = np.zeros(len(points), np.uint64)
    for axis in points.T:
        hashes ^= np.add(axis, 0.0, dtype=float).view(np.uint64)  # the sum turns -0 into 0
        hashes ^= hashes >> np.uint64(32)
        hashes *= MIXER
        hashes ^= hashes >> np.uint64(29)
    return hashes
