"""The flat triangles that users get of a film with junctions."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._arrays import Floats
from ..._invariants import crossing_pairs
from ..._kernels.mesh import LARGE
from ..curved.estimate import Estimate
from ..result.triangles import Cutter, Sample, sample

DIVISIONS = 2  # of each side, at least
# Pieces at a junction are cut until their sides sag by no more than this share of their length. After the
# divisions, they then leave the junction within two degrees of the film.
SAG = 0.015
GROWTH = 100  # of the number of vertices by that, at most
FLATTENINGS = 4  # tries; flattening an element bends its neighbours, which may then need it too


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
    def least_divisions(self) -> int:
        return max(super().least_divisions(), DIVISIONS if self.vertex_count < LARGE else 1)

    def follow_junctions(self) -> None:
        """Cut the pieces until their angles show Plateau's laws."""
        self.pieces.follow_junctions(SAG, GROWTH * self.vertex_count)
        self.take_pieces()

    def divided(self, divisions: int) -> Sample:
        points, faces, places = self.lattice_points(divisions)
        mesh = self.space.mesh
        inside = len(mesh.points) + np.flatnonzero(places[len(mesh.points) :] >= 0)
        places = np.append(np.arange(len(mesh.track.ends)), places[inside])
        order = np.argsort(places)
        tails = np.append(mesh.track.ends[:, 0], inside).astype(np.int32)
        return Sample(points, faces, tails[order], places[order])
