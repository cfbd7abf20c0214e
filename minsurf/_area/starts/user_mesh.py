"""Checks a user's triangle mesh, orients it if it can be, and finds its boundary loops."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._checks import check_dimension, place, triangle_mesh
from ..._errors import InputError
from ..._invariants import oriented
from ..._kernels.edges import Edges
from ..._kernels.graphs import linked
from ..._kernels.triangulation import find_neighbours
from ..model.connectivity import components, fan_counts

SEAM = 1e-12  # of the boundary's extent


class UserMesh(NamedTuple):
    vertices: Floats
    faces: Indices
    loops: list[Indices]


def welded_mesh(start: Any) -> tuple[Floats, Indices]:
    """Any number of faces may share an edge."""
    try:
        vertices, faces = start
    except (TypeError, ValueError):
        raise InputError("start must be an earlier film, or a pair (vertices, faces)") from None
    vertices, faces = triangle_mesh(vertices, faces, "the mesh")
    check_dimension(vertices.shape[1], "the nodes of the mesh")
    return vertices, _welded(vertices, faces)


def has_junctions(vertices: Floats, faces: Indices) -> bool:
    return bool((find_neighbours(faces, len(vertices)) == -2).any())


def checked_mesh(start: Any) -> UserMesh:
    return manifold_mesh(*welded_mesh(start))


def manifold_mesh(vertices: Floats, faces: Indices) -> UserMesh:
    _check_manifold(vertices, faces)
    faces = np.ascontiguousarray(oriented(faces))
    return UserMesh(vertices, faces, _boundary_loops(faces, find_neighbours(faces, len(vertices))))


def _welded(vertices: Floats, faces: Indices) -> Indices:
    """The faces with seams closed: boundary vertices that coincide become the first of them."""
    from scipy.spatial import KDTree

    table = Edges(faces, len(vertices))
    rim = np.bincount(table.ends[table.counts == 1].ravel()).nonzero()[0]
    if not len(rim):
        return faces
    reach = SEAM * np.ptp(vertices[rim], axis=0).max()
    pairs = KDTree(vertices[rim]).query_pairs(reach, output_type="ndarray")
    welded = faces
    if len(pairs):
        labels = linked(len(rim), *pairs.T)
        names = np.arange(len(vertices), dtype=np.int32)
        names[rim] = rim[np.unique(labels, return_index=True)[1]][labels]
        welded = names[faces]
    welded = welded[(welded != welded[:, [2, 0, 1]]).all(1)]
    return np.ascontiguousarray(welded) if len(welded) else faces


def _check_manifold(vertices: Floats, faces: Indices) -> None:
    neighbours = find_neighbours(faces, len(vertices))
    if (neighbours == -2).any():
        face, side = np.argwhere(neighbours == -2)[0]
        a, b = sorted(np.delete(faces[face], side))
        raise InputError(
            f"the mesh is not a manifold: more than two faces share the edge from vertex {a} to vertex {b}, "
            f"at {place((vertices[a] + vertices[b]) / 2)}"
        )
    counts = fan_counts(faces, neighbours)
    if counts.max() > 1:
        raise InputError(
            f"the mesh is not a manifold: separate fans of faces meet at vertex {counts.argmax()}, "
            f"at {place(vertices[counts.argmax()])}"
        )
    labels = components(neighbours)
    closed = ~np.isin(labels, labels[(neighbours < 0).any(1)])
    if closed.any():
        what = "the mesh" if closed.all() else "a part of the mesh"
        raise InputError(
            f"{what} is closed, so it has no boundary to hold a film: it has face {closed.argmax()}, "
            f"at {place(vertices[faces[closed.argmax()]].mean(0))}"
        )


def _boundary_loops(faces: Indices, neighbours: Indices) -> list[Indices]:
    face, side = np.nonzero(neighbours < 0)
    ahead: dict[int, list[int]] = {}
    for a, b in zip(faces[face, (side + 1) % 3].tolist(), faces[face, (side + 2) % 3].tolist(), strict=True):
        ahead.setdefault(a, []).insert(0, b)
        ahead.setdefault(b, []).append(a)
    loops = []
    for first in sorted(ahead):
        if first in ahead:
            loop = [first, ahead.pop(first)[0]]
            while loop[-1] != first:
                a, b = ahead.pop(loop[-1])
                loop.append(b if a == loop[-2] else a)
            loops.append(np.array(loop[:-1], np.int32))
    return loops
