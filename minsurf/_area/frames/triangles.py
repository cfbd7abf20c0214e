"""The flat triangles that users get of a film with junctions."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._arrays import Flags, Floats, Indices
from ..._invariants import crossing_pairs
from ..._kernels.nodes import number_nodes
from ..._wire.series import norms
from ..curved.estimate import Estimate
from ..curved.reference import lattice
from ..model.foam import first_sides
from ..model.mesh import LARGE
from ..result.triangles import Cutter, Sample, sample

DIVISIONS = 2  # of each side, at least
# Pieces at a junction are cut until their sides sag by no more than this share of their length. After the
# divisions, they then leave the junction within two degrees of the film.
SAG = 0.015
HALVINGS = 40  # rounds of that; each point where junctions meet takes about ten
GROWTH = 100  # of the number of vertices by those, at most
FLATTENINGS = 4  # tries; flattening an element bends its neighbours, which may then need it too

Wanted = Callable[[Floats, Indices, Floats], Flags]


def foam_sample(film: Estimate, edge_length: float | None, max_nodes: int) -> tuple[Sample, Floats | None]:
    """The triangles, and a point where they cross, if they do.

    The `boundary` has the first vertex of each edge along the rods, so it may repeat a node.
    """

    def cut(cutter: FoamCutter) -> Sample:
        if edge_length is None and cutter.vertex_count < min(LARGE, max_nodes // GROWTH):
            cutter.follow_junctions()
        return sample(film, edge_length, max_nodes, cutter)

    return _untangled(film, cut)


def crossing_point(film: Estimate) -> Floats | None:
    """From fewer triangles."""
    return _untangled(film, lambda cutter: cutter.divided(DIVISIONS))[1]


def _untangled(film: Estimate, cut: Callable[[FoamCutter], Sample]) -> tuple[Sample, Floats | None]:
    """A junction that leaves a rod along the tangent may dip behind it, by far less than the error.

    The elements that do so are flattened, which leaves only the crossings that are real.
    """
    space, nodes = film.space, film.iterate.nodes.copy()
    flat = space.interpolate(nodes, space.mesh.elements, 1)
    flat[space.rim_nodes] = nodes[space.rim_nodes]
    tangled: np.ndarray = film.folded.nonzero()[0]
    for _ in range(FLATTENINGS):
        nodes[space.cells[tangled]] = flat[space.cells[tangled]]
        cutter = FoamCutter(film, nodes)
        triangles = cut(cutter)
        pairs = crossing_pairs(triangles.points, triangles.faces, len(triangles.faces))
        if not len(pairs):
            return triangles, None
        tangled = cutter.parent[pairs.ravel() // (len(triangles.faces) // len(cutter.parent))]
    return triangles, triangles.points[triangles.faces[pairs[0, 0]]].mean(0)


class FoamCutter(Cutter):
    """It bisects where three triangles share an edge too."""

    def least_divisions(self) -> int:
        return max(super().least_divisions(), DIVISIONS if self.vertex_count < LARGE else 1)

    def bisect(self, longest: float) -> None:
        def is_long(points: Floats, ends: Indices, _: Floats) -> Flags:
            return norms(points[ends[:, 0]] - points[ends[:, 1]]) > longest

        while self._halve(is_long):
            pass

    def follow_junctions(self) -> None:
        """Cut the pieces until their angles show Plateau's laws."""

        def sags(points: Floats, ends: Indices, middles: Floats) -> Flags:
            chords, bulges = points[ends[:, 1]] - points[ends[:, 0]], middles - points[ends[:, 0]]
            sheets = np.bincount(self._cells()[:, 3:].ravel() - len(points))
            is_near = np.isin(ends, ends[sheets > 2]).any(1)
            return is_near & (norms(np.cross(chords, bulges)) > SAG * (chords**2).sum(1))

        for _ in range(HALVINGS):
            if not self._halve(sags):
                return

    def _cells(self) -> Indices:
        return number_nodes(self.elements, self.mates, self.vertex_count, 2)[0]

    def _halve(self, wanted: Wanted) -> bool:
        """A round of Rivara's method: an edge is halved when it is the longest of every triangle on it.

        `wanted` picks edges from the vertices, and each edge's ends and middle. Returns whether it did.
        """
        cells, count = self._cells(), self.vertex_count
        points = self.patches.sample(self.parent, self.corners, lattice(2) / 2, cells, cells.max() + 1)[0]
        edges = cells[:, 3:] - count
        ends = np.empty((len(points) - count, 2), np.int32)
        ends[edges] = np.stack([self.elements[:, [1, 2, 0]], self.elements[:, [2, 0, 1]]], axis=2)
        marked = wanted(points[:count], ends, points[count:])
        if not marked.any():
            return False
        side = norms(points[ends[:, 0]] - points[ends[:, 1]]).argsort().argsort()[edges].argmax(1)
        longest = edges[np.arange(len(edges)), side]
        while not marked[blocking := longest[marked[edges].any(1)]].all():
            marked[blocking] = True
        marked &= np.bincount(longest, minlength=len(ends)) == np.bincount(edges.ravel())
        cut = np.flatnonzero(marked[longest])
        self._split(cut, side[cut], count + (np.cumsum(marked) - 1)[longest[cut]])
        self.vertex_count += int(marked.sum())
        return True

    def _split(self, cut: np.ndarray, side: np.ndarray, middles: np.ndarray) -> None:
        count, after, before = len(self.elements), (side + 1) % 3, (side + 2) % 3
        weights = (self.corners[cut, after] + self.corners[cut, before]) / 2
        source = np.append(np.arange(count), cut)
        self.elements = self.elements[source]
        self.corners = self.corners[source]
        self.parent = self.parent[source]
        for rows, slot in (cut, after), (count + np.arange(len(cut)), before):
            self.elements[rows, slot] = middles
            self.corners[rows, slot] = weights
        self.mates = first_sides(self.elements)[0] // 3

    def divided(self, divisions: int) -> Sample:
        points, faces, places = self.lattice_points(divisions)
        mesh = self.space.mesh
        inside = len(mesh.points) + np.flatnonzero(places[len(mesh.points) :] >= 0)
        places = np.append(np.arange(len(mesh.track.ends)), places[inside])
        order = np.argsort(places)
        tails = np.append(mesh.track.ends[:, 0], inside).astype(np.int32)
        return Sample(points, faces, tails[order], places[order])
