"""The flat triangles that users get: a sampling of the curved film."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.flat import THIN_SHARE, creases, thin_share, total_area
from ..._kernels.mesh import LARGE
from ..._kernels.nodes import number_nodes
from ..._kernels.pieces import Pieces
from ..._kernels.sampling import Patches, along_rim, divide_evenly
from ..._kernels.sheet import delaunay
from ..._kernels.triangulation import find_neighbours
from ..._lazy import lazy
from ..curved.estimate import Estimate
from ..curved.reference import division, lattice

AREA_MATCH = 0.004  # the triangles' own area is this close to the film's
LEAST_FACES = 400  # fewer look coarse
MOST_DIVISIONS = 16  # of a side; a film that needs more to match its area is folded
PIECE = 1.4  # bisection leaves sides up to this multiple of their mean length
BISECTIONS = (0.6, 0.4, 0.25)  # of the longest side: how far a large mesh's big elements are cut, in turn
WASTE = 1.15  # even division may give this many times the triangles that bisection alone would


class Sample(NamedTuple):
    points: Floats
    faces: Indices
    boundary: Indices  # the vertices on it, in the rim's order
    places: Floats  # theirs: the number of a rim edge, plus the fraction along it


def sample(film: Estimate, edge_length: float | None, max_nodes: int, cutter: Cutter | None = None) -> Sample:
    """Cut each element, or each piece of it, into equal triangles whose vertices lie on the film."""
    cutter, mesh = cutter or Cutter(film), film.space.mesh
    if edge_length is not None:
        divisions = _divisions(cutter.longest_sides(), edge_length)
        cutter.bisect(PIECE * divisions * edge_length)
        return cutter.divided(divisions)

    divisions = cutter.least_divisions()
    while divisions > 1 and mesh.node_count(divisions) > max_nodes:
        divisions -= 1
    # A large mesh is mostly the small triangles along a dense wire, so its few big ones are cut first.
    bisections = list(BISECTIONS) if 2 * len(mesh.points) > LARGE else []
    while True:
        result = cutter.divided(divisions)
        if abs(total_area(result.points, result.faces) / film.area - 1) < AREA_MATCH:
            return result
        if bisections:
            cutter.bisect(bisections.pop(0) * cutter.longest_sides().max())
        elif divisions < MOST_DIVISIONS and mesh.node_count(divisions + 1) <= max_nodes:
            divisions += 1
        else:
            return result


class Cutter:
    """A film's elements, or pieces of them."""

    def __init__(self, film: Estimate, nodes: Floats | None = None) -> None:
        self.space = space = film.space
        self.nodes = film.iterate.nodes if nodes is None else nodes
        self.elements = space.mesh.elements
        self.mates = space.mesh.mates
        self.vertex_count = len(space.mesh.points)
        self.is_whole = True  # whether no element has been cut into pieces

    @lazy
    def patches(self) -> Patches:
        table, track = self.space.reference, self.space.mesh.track
        return Patches(
            self.nodes, self.space.cells, table.to_control, table.powers, track.sides, track.reversed
        )

    @lazy
    def parent(self) -> Indices:
        return np.arange(len(self.elements), dtype=np.int32)

    @lazy
    def corners(self) -> Floats:
        return _weights(1)[None].repeat(len(self.elements), axis=0)

    @lazy
    def pieces(self) -> Pieces:
        return Pieces(self.patches, self.nodes[: self.vertex_count], self.elements)

    def least_divisions(self) -> int:
        return math.ceil(math.sqrt(LEAST_FACES / len(self.elements)))

    def longest_sides(self) -> Floats:
        return creases(self.nodes, self.space.mesh.elements, self.space.mesh.neighbours)[0]

    def bisect(self, longest: float) -> None:
        self.pieces.bisect(longest)
        self.take_pieces()

    def take_pieces(self) -> None:
        self.elements, self.mates, self.parent, self.corners = self.pieces.arrays()
        self.vertex_count = self.pieces.vertex_count
        self.is_whole = False

    def lattice_points(self, divisions: int) -> tuple[Floats, Indices, Floats]:
        """The points, the faces, and each point's place on the rim, which is negative off it."""
        cells, count = number_nodes(self.elements, self.mates, self.vertex_count, divisions)
        points, places = self.patches.sample(self.parent, self.corners, _weights(divisions), cells, count)
        return points, cells.take(small_triangles(divisions), axis=1).reshape(-1, 3), places

    def divided(self, divisions: int) -> Sample:
        if self.is_whole:
            tables = division(self.space.order, divisions), small_triangles(divisions)
            points, faces, boundary, places = divide_evenly(self.space, self.nodes, *tables, divisions)
        else:
            points, faces, places = self.lattice_points(divisions)
            boundary, places = along_rim(places)
        if thin_share(points, faces) > THIN_SHARE:
            faces = delaunay(self.space.problem.outline, points, faces, find_neighbours(faces, len(points)))
        return Sample(points, faces, boundary, places)


def _divisions(longest: Floats, edge_length: float) -> int:
    """As many divisions as leave few triangles much smaller than asked; bisection does the rest."""
    counts = np.arange(1, max(int(longest.max() / edge_length), 1) + 1)
    sizes = np.sort(longest / edge_length)
    small = np.searchsorted(sizes, counts)
    squares = np.append(0, np.cumsum(sizes**2))
    faces = small * counts**2 + squares[-1] - squares[small]
    return int(counts[faces <= WASTE * faces[0]][-1])


@cache
def _weights(divisions: int) -> Floats:
    """The barycentric coordinates of the points that divide a triangle so."""
    return lattice(divisions) / divisions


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
