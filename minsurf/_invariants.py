"""What kind of surface a triangle mesh is. It may lie in any dimension, and need not be a manifold.

A sheet goes on across each edge that has just two faces, unless that edge is among the `cuts` (k, 2). Those
are a frame's rods, on which two sheets may rest.
"""

from __future__ import annotations

import numpy as np

from ._arrays import Flags, Floats, Indices, Labels
from ._kernels.graphs import linked, walk_sheets
from ._meshes import edge_keys


def euler_characteristic(faces: Indices) -> int:
    """V - E + F, over the vertices that the faces use."""
    return len(np.unique(faces)) - len(np.unique(side_names(faces))) + len(faces)


def sheet_labels(faces: Indices, cuts: Indices | None = None) -> Indices:
    """(m,) the sheet of each face, numbered from 0 in the order of their first faces."""
    return _walk_sheets(faces, cuts)[0]


def is_orientable(faces: Indices, cuts: Indices | None = None) -> bool:
    """Whether every sheet has two sides."""
    return _walk_sheets(faces, cuts)[2]


def oriented(faces: Indices, cuts: Indices | None = None) -> Indices:
    """The faces of each sheet turned like its first. On a one-sided sheet they clash along a short seam."""
    return np.where(_walk_sheets(faces, cuts)[1][:, None], faces[:, ::-1], faces)


def self_crossing(vertices: Floats, faces: Indices) -> Floats | None:
    """A point near which the mesh crosses or touches itself, or None if it is embedded."""
    pairs = crossing_pairs(vertices, faces, 1)
    if not len(pairs):
        return None
    corners = vertices[faces[pairs[0]]]
    return corners[np.ptp(corners, axis=1).max(1).argmin()].mean(0)


def piercing_point(vertices: Floats, faces: Indices, edges: Indices) -> Floats | None:
    """A point near which one of the mesh's boundary `edges` (k, 2) passes through it, or None.

    This is much quicker than `self_crossing`. In space it finds the same films, because the curves along
    which a film of least area crosses itself end on its wires.
    """
    with_edges = np.concatenate([faces, edges[:, [0, 1, 1]]])
    pairs = crossing_pairs(vertices, with_edges, 1, len(faces))
    return vertices[with_edges[pairs[0, 1], :2]].mean(0) if len(pairs) else None


def crossing_pairs(vertices: Floats, faces: Indices, most: int, start: int = 0) -> Indices:
    """Up to `most` pairs (k, 2) of faces that meet elsewhere than in their shared corners and side.

    With a `start`, each pair has one face before that one, and one that is not.
    """
    from ._kernels.overlap import Boxes

    points = np.subtract(vertices, vertices[0], order="C")
    points /= np.abs(points).max()
    return Boxes(points, np.ascontiguousarray(faces, np.int32), start).crossings(most)


def side_pairs(faces: Indices, cuts: Indices | None = None) -> tuple[Indices, Indices]:
    """The two sides of each edge within a sheet. Side 3f + k leaves corner k of face f."""
    names = side_names(faces)
    order = np.argsort(names, kind="stable").astype(np.int32)
    edges, starts, counts = np.unique(names[order], return_index=True, return_counts=True)
    starts = starts[(counts == 2) & ~_is_cut(edges, cuts)]
    return order[starts], order[starts + 1]


def border_edges(faces: Indices, cuts: Indices | None = None) -> Indices:
    """The edges (k, 2) on which sheets end."""
    edges, sides, counts = np.unique(side_names(faces), return_index=True, return_counts=True)
    return _side_ends(faces, sides[(counts != 2) | _is_cut(edges, cuts)])


def junction_edges(faces: Indices, cuts: Indices | None = None) -> Indices:
    """The edges (k, 2) with three faces or more, other than the cuts."""
    edges, sides, counts = np.unique(side_names(faces), return_index=True, return_counts=True)
    return _side_ends(faces, sides[(counts > 2) & ~_is_cut(edges, cuts)])


def corner_fans(faces: Indices, cuts: Indices | None = None) -> Indices:
    """(2, m, 3) a number for the front and the back of each corner, shared round a vertex on one side.

    These are the vertices of the sheets' double cover, which has two sides even if a sheet has one.
    """
    first, second = side_pairs(faces, cuts)
    clash = faces.ravel()[first] == faces.ravel()[second]
    here = np.concatenate([first, next_corners(first)])
    ahead = next_corners(second)
    there = np.concatenate([np.where(clash, second, ahead), np.where(clash, ahead, second)])
    there = there + faces.size * np.tile(clash, 2)
    here = np.concatenate([here, here + faces.size])
    there = np.concatenate([there, (there + faces.size) % (2 * faces.size)])
    return linked(2 * faces.size, here, there).reshape(2, -1, 3)


def next_corners(corners: np.ndarray) -> np.ndarray:
    """The next corner of the same face, for corners numbered 3 * face + k."""
    return corners - corners % 3 + (corners + 1) % 3


def _walk_sheets(faces: Indices, cuts: Indices | None) -> tuple[Indices, Flags, bool]:
    cuts = np.empty((0, 2), np.int32) if cuts is None else cuts
    return walk_sheets(np.ascontiguousarray(faces, np.int32), np.ascontiguousarray(cuts, np.int32))


def _side_ends(faces: Indices, sides: np.ndarray) -> Indices:
    return np.column_stack([faces.flat[sides], np.roll(faces, -1, axis=1).flat[sides]])


def _is_cut(names: Labels, cuts: Indices | None) -> Flags:
    if cuts is None:
        return np.zeros(len(names), bool)
    return np.isin(names, edge_keys(cuts[:, 0], cuts[:, 1]))


def side_names(faces: Indices) -> Labels:
    """(3m,) the name of the edge from each corner to the next."""
    return edge_keys(faces, np.roll(faces, -1, axis=1)).ravel()
