"""By how much a mesh bends at each of its edges."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Indices
from .boundary import trace_boundary
from .polygons import Polygons, edge_keys
from .welding import WELD, welded_names


def edge_bends(vertices: Floats, faces: Polygons) -> tuple[Indices, Floats]:
    """Each edge (k, 2), in the order of the faces, and the angle in degrees between its faces' normals.

    It is 180 where one face ends, or three meet. The faces need not be oriented alike.
    """
    faces = faces.renamed(welded_names(vertices, faces)).proper()[0]
    width = WELD * np.ptp(vertices[faces.corners], axis=0).max(initial=0) if len(faces) else 0.0
    vertices = np.pad(vertices, [(0, 0), (0, 3 - vertices.shape[1])])
    faces = faces.select(_normals(vertices, faces)[1] > width)  # a sliver's normal is only rounding
    faces = faces.without_repeats()[0]
    if not len(faces):
        return np.empty((0, 2), np.int32), np.empty(0)
    edges = np.column_stack([faces.corners, faces.heads])
    steps = vertices[faces.heads] - vertices[faces.corners]
    inwards = np.cross(_normals(vertices, faces)[0][faces.owners], steps)  # the same for either orientation
    mates = _mates(vertices, faces, width)
    sines = np.linalg.norm(np.cross(inwards, inwards[mates]), axis=1)
    bends = np.degrees(np.arctan2(sines, -np.einsum("ij,ij->i", inwards, inwards[mates])))
    first = np.sort(np.unique(edge_keys(*edges.T), return_index=True)[1])
    return edges[first], bends[first]


def _normals(vertices: Floats, faces: Polygons) -> tuple[Floats, Floats]:
    """Each face's unit normal, by Newell's formula, and its width: twice its area over its perimeter."""
    centres = vertices[faces.corners[faces.starts]][faces.owners]
    tails = vertices[faces.corners] - centres
    heads = vertices[faces.heads] - centres
    if not len(faces):
        return np.empty((0, 3)), np.empty(0)
    normals = np.add.reduceat(np.cross(tails, heads), faces.starts)
    perimeters = np.add.reduceat(np.linalg.norm(heads - tails, axis=1), faces.starts)
    sizes = np.linalg.norm(normals, axis=1)
    tiny = np.finfo(float).tiny
    return normals / (sizes[:, None] + tiny), sizes / (perimeters + tiny)


def _mates(vertices: Floats, faces: Polygons, width: float) -> np.ndarray:
    """For each half-edge, that of the face across it; or itself, if there is not just one."""
    mates = np.arange(len(faces.corners))
    inner = np.flatnonzero(faces.uses == 2)
    first, second = inner[np.argsort(edge_keys(faces.corners[inner], faces.heads[inner]))].reshape(-1, 2).T
    mates[first] = second
    mates[second] = first
    # Where a corner stands on another face's side, the boundary goes out and back along a crack of no width.
    for loop in trace_boundary(vertices, faces).loops:
        arms = vertices[loop.vertices] - vertices[loop.vertices[0]]
        axis = arms[np.linalg.norm(arms, axis=1).argmax()]
        if np.linalg.norm(np.cross(arms, axis), axis=1).max() <= 4 * width * np.linalg.norm(axis):
            tails = arms @ axis
            heads = np.roll(tails, -1)
            middles = (tails + heads)[:, None] / 2
            is_across = ((middles - tails) * (middles - heads) <= 0) & ~np.eye(len(tails), dtype=bool)
            mates[loop.half_edges] = loop.half_edges[is_across.argmax(axis=1)]
    return mates
