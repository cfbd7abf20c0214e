"""The flat triangles that users get: a sampling of the curved film."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.flat import creases, thin_share, total_area
from .._kernels.nodes import number_nodes
from .._kernels.sampling import Patches, Pieces
from .._kernels.sheet import Sheet
from .estimate import Estimate
from .mesh import INNER, LARGE, THIN_SHARE
from .reference import lattice

AREA_MATCH = 0.004  # the triangles' own area is this close to the film's
LEAST_FACES = 400  # fewer look coarse
MOST_DIVISIONS = 16
PIECE = 1.4  # bisection leaves sides up to this multiple of their mean length


class Sample(NamedTuple):
    points: Floats
    faces: Indices
    boundary: Indices  # the vertices on it, in the rim's order
    places: Floats  # theirs: the number of a rim edge, plus the fraction along it


def sample(film: Estimate, edge_length: float | None, max_nodes: int) -> Sample:
    """Cut each element, or each piece of it, into equal triangles whose vertices lie on the film."""
    space, mesh, nodes = film.space, film.space.mesh, film.iterate.nodes
    patches = Patches(nodes, space.cells, space.reference.to_control, space.reference.powers)
    whole = np.arange(len(mesh.elements), dtype=np.int32), np.eye(3) + np.zeros((len(mesh.elements), 1, 1))
    rim = np.full(mesh.elements.size, -1, np.int32)
    rim[mesh.rim.sides] = 2 * np.arange(len(mesh.rim.sides)) + mesh.rim.reversed

    def divided(divisions: int, longest: float | None = None) -> Sample:
        elements, neighbours, count, (parent, corners) = (
            mesh.elements,
            mesh.neighbours,
            len(mesh.points),
            whole,
        )
        if longest is not None:
            pieces = Pieces(patches, nodes[:count], elements, parent, corners)
            pieces.bisect(longest)
            elements, neighbours, count = pieces.elements, pieces.neighbours, pieces.vertex_count
            parent, corners = pieces.arrays()
        cells, count = number_nodes(elements, neighbours, count, divisions)
        points, places = patches.sample(
            parent, corners, lattice(divisions) / divisions, cells, count, rim.reshape(-1, 3)
        )
        boundary = np.flatnonzero(places >= 0).astype(np.int32)
        boundary = boundary[np.argsort(places[boundary])]
        faces = cells.take(small_triangles(divisions), axis=1).reshape(-1, 3)
        if thin_share(points, faces) > THIN_SHARE:
            loose = np.full(count, INNER, np.int32)
            faces = Sheet(space.problem.outline, points, faces, loose, places, loose, places).delaunay()
        return Sample(points, faces, boundary, places[boundary])

    if edge_length is not None:
        divisions = _divisions(creases(nodes, mesh.elements, mesh.neighbours)[0], edge_length)
        return divided(divisions, PIECE * divisions * edge_length)
    divisions = int(np.ceil(np.sqrt(LEAST_FACES / len(mesh.elements))))
    while divisions > 1 and mesh.node_count(divisions) > max_nodes:
        divisions -= 1
    # A large mesh is mostly the small triangles along a dense wire, so its few big ones are cut first.
    shares, longest = [0.6, 0.4, 0.25] if 2 * len(mesh.points) > LARGE else [], None
    while True:
        result = divided(divisions, longest)
        if abs(total_area(result.points, result.faces) / film.area - 1) < AREA_MATCH:
            return result
        if shares:
            longest = shares.pop(0) * creases(nodes, mesh.elements, mesh.neighbours)[0].max()
        elif divisions < MOST_DIVISIONS and mesh.node_count(divisions + 1) <= max_nodes:
            divisions += 1
        else:
            return result


def _divisions(longest: Floats, edge_length: float) -> int:
    """As many divisions as leave few triangles much smaller than asked; bisection does the rest."""
    counts = np.arange(1, max(int(longest.max() / edge_length), 1) + 1)
    sizes = np.sort(longest / edge_length)
    small = np.searchsorted(sizes, counts)
    squares = np.append(0, np.cumsum(sizes**2))
    faces = small * counts**2 + squares[-1] - squares[small]
    return int(counts[faces <= 1.15 * faces[0]][-1])


@cache
def small_triangles(divisions: int) -> Indices:
    """The triangles between the nodes of one element of this order, turning as it does."""
    indices = lattice(divisions)
    node = np.zeros((divisions + 2, divisions + 2), np.int32)
    node[indices[:, 1], indices[:, 2]] = np.arange(len(indices))
    i, j = indices[indices[:, 0] > 0, 1:].T
    upright = np.column_stack([node[i, j], node[i + 1, j], node[i, j + 1]])
    inverted = np.column_stack([node[i + 1, j], node[i + 1, j + 1], node[i, j + 1]])
    return np.vstack([upright, inverted[i + j < divisions - 1]])
