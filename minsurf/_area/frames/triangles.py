"""The flat triangles that users get of a film with junctions."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._arrays import Floats
from ..._invariants import crossing_pairs
from ..._kernels.angles import mean_miss
from ..._kernels.mesh import LARGE
from ..curved.estimate import Estimate
from ..result.triangles import Cutter, Sample, sample

DIVISIONS = 2  # of each side, at least
# Pieces at a junction are cut until their sides sag by no more than this share of their length. After the
# divisions, they then leave the junction within two degrees of the film. The film's own miss adds to that, so
# the later shares are tried while the triangles miss 120 degrees by more than MEAN_MISS.
SAGS = (0.015, 0.0075, 0.00375)
MEAN_MISS = np.radians(2.5)  # along the junctions
GROWTH = 100  # of the number of vertices by that, at most
# How far the elements that cross are flattened, in turn. A little often does, and keeps the angles. It bends
# their neighbours, which may then need it too.
FLATTENINGS = (0.25, 0.5, 1, 1, 1)


def foam_sample(film: Estimate, edge_length: float | None, max_nodes: int) -> tuple[Sample, Floats | None]:
    """The triangles, and a point where they cross, if they do.

    The `boundary` has the first vertex of each edge along the rods, so it may repeat a node.
    """

    def cut(cutter: FoamCutter) -> Sample:
        if edge_length is not None or cutter.vertex_count >= min(LARGE, max_nodes // GROWTH):
            return sample(film, edge_length, max_nodes, cutter)
        for sag in SAGS:
            cutter.follow_junctions(sag)
            triangles = sample(film, None, max_nodes, cutter)
            if mean_miss(triangles.points, triangles.faces) <= MEAN_MISS:
                break
        return triangles

    return _untangled(film, cut)


def crossing_point(film: Estimate) -> Floats | None:
    """From fewer triangles."""
    return _untangled(film, lambda cutter: cutter.divided(DIVISIONS))[1]


def _untangled(film: Estimate, cut: Callable[[FoamCutter], Sample]) -> tuple[Sample, Floats | None]:
    """A junction that leaves a rod along the tangent may dip behind it, by far less than the error.

    The elements that do so are flattened, which leaves only the crossings that are real.
    """
    shares = film.folded.astype(float)
    for share in (*FLATTENINGS, 1):
        cutter = FoamCutter(film, _flattened(film, shares))
        triangles = cut(cutter)
        pairs = crossing_pairs(triangles.points, triangles.faces, len(triangles.faces))
        if not len(pairs):
            return triangles, None
        tangled = cutter.parent[pairs.ravel() // (len(triangles.faces) // len(cutter.parent))]
        shares[tangled] = np.maximum(shares[tangled], share)
    return triangles, triangles.points[triangles.faces[pairs[0, 0]]].mean(0)


def _flattened(film: Estimate, shares: Floats) -> Floats:
    """The nodes, with each element taken its share (m,) of the way to its flat triangle."""
    space, nodes = film.space, film.iterate.nodes
    if not shares.any():
        return nodes
    at_nodes = np.zeros(len(nodes))
    np.maximum.at(at_nodes, space.cells, shares[:, None])
    at_nodes[space.rim_nodes] = 0
    moves = at_nodes[:, None] * (space.interpolate(nodes, space.mesh.elements, 1) - nodes)
    # A neighbour would fold over if its inner nodes stayed behind its side.
    others = space.cells[shares == 0]
    on_sides = others[:, space.reference.sides[0, :, 1:-1]]
    moves[others[:, 3 * space.order :]] = np.einsum("sij,esjd->eid", space.reference.blend, moves[on_sides])
    return nodes + moves


class FoamCutter(Cutter):
    def least_divisions(self) -> int:
        return max(super().least_divisions(), DIVISIONS if self.vertex_count < LARGE else 1)

    def follow_junctions(self, sag: float) -> None:
        """Cut the pieces until their angles show Plateau's laws."""
        self.pieces.follow_junctions(sag, GROWTH * len(self.space.mesh.points))
        self.take_pieces()

    def divided(self, divisions: int) -> Sample:
        points, faces, places = self.lattice_points(divisions)
        mesh = self.space.mesh
        inside = len(mesh.points) + np.flatnonzero(places[len(mesh.points) :] >= 0)
        places = np.append(np.arange(len(mesh.track.ends)), places[inside])
        order = np.argsort(places)
        tails = np.append(mesh.track.ends[:, 0], inside).astype(np.int32)
        return Sample(points, faces, tails[order], places[order])
