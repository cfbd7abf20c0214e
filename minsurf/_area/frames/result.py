"""From a curved film with junctions to the `Film` that users get."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Indices
from ..._film import Film
from ..._invariants import oriented
from ..._kernels.loads import balanced
from ..._meshes import edge_keys
from ..._wire.series import norms
from ..adapt import Solution
from ..curved.estimate import Estimate
from ..model.foam import FoamMesh
from ..model.mesh import LARGE
from ..model.options import Options
from ..result.forces import Pull, wire_loads
from ..result.messages import describe, folds
from ..result.triangles import Cutter, Sample, sample
from .problem import FrameProblem
from .state import remember

DIVISIONS = (
    3  # of a side, at least, so that the triangles show the angles at the junctions to a degree or two
)


def foam_film(problem: FrameProblem, solution: Solution, options: Options) -> Film:
    film, coordinates, mesh = solution.film, problem.coordinates, solution.film.mesh
    assert isinstance(mesh, FoamMesh)
    edge_length = options.edge_length and options.edge_length / coordinates.scale
    points, faces, tails, places = sample(film, edge_length, options.max_nodes, FoamCutter)
    pull, track = _pull(film, mesh), mesh.track
    starts = np.searchsorted(places, track.starts)
    heads = np.roll(tails, -1)
    heads[starts[1:] - 1] = track.ends[track.starts[1:] - 1, 1]

    vertices, t, paths = coordinates.points_out(points), pull.parameters_at(places), []
    for rod, low, high in zip(problem.wires, starts[:-1], starts[1:], strict=True):
        paths.append(tails[low:high] if rod.closed else np.append(tails[low:high], heads[high - 1]))
        vertices[paths[-1]] = rod(np.append(t[low:high], rod.interval[1])[: len(paths[-1])])
    forces = _forces(pull, places, tails, heads, points)
    loads = wire_loads(problem, pull)
    status = describe("stalled" if solution.status == "pierced" else solution.status, film.error, options)
    return Film(
        vertices=vertices,
        faces=oriented(faces, np.column_stack([tails, heads])),
        boundaries=paths,
        area=film.area * coordinates.scale**2,
        error=film.error,
        converged=solution.status == "converged",
        status=solution.status,
        message="; ".join(filter(None, [solution.reason, status])) + folds(film),
        forces=coordinates.scale * coordinates.directions_out(forces),
        gradient=problem.frame._pull_back([loads[w] for w in range(len(paths))]),
        _index=solution.index,
        _wires=problem.frame._rods,
        _frame=problem.frame,
        _state=remember(problem, mesh),
    )


def _pull(film: Estimate, mesh: FoamMesh) -> Pull:
    """The sum of the sheets' conormals, corrected to agree with the far more accurate reactions."""
    space, reactions = film.space, film.iterate.pull
    once = np.flatnonzero(np.diff(mesh.rod_edges, prepend=-1))
    nodes, weights = space.rim_nodes[once], space.reference.side_weights
    density = np.add.reduceat(film.conormals, once)
    shares = norms(film.conormals[once]) + 1e-300
    missing = reactions.copy()
    np.subtract.at(missing, nodes, density * weights[:, None])
    density += (
        missing[nodes] * (shares / np.bincount(nodes.ravel(), shares.ravel())[nodes] / weights)[..., None]
    )
    return Pull(mesh.track, space.reference, space.rim_parameters[once], density)


def _forces(pull: Pull, places: Floats, tails: Indices, heads: Indices, points: Floats) -> Floats:
    fractions, loads = pull.rule[0], pull.loads(places)[1]
    forces = np.zeros_like(points)
    np.add.at(forces, tails, (fractions - 1) @ loads)
    np.subtract.at(forces, heads, fractions @ loads)
    return balanced(points, forces)


class FoamCutter(Cutter):
    """Its samples' `boundary` has the first vertex of each edge along the rods, so it may repeat a node."""

    def __init__(self, film: Estimate) -> None:
        super().__init__(film)
        self.points = self.nodes[: self.vertex_count]

    def least_divisions(self) -> int:
        return max(super().least_divisions(), DIVISIONS if len(self.points) < LARGE else 1)

    def bisect(self, longest: float) -> None:
        """Rivara's method: an edge is halved when it is the longest of every triangle on it."""
        while True:
            tails, heads = self.elements[:, [1, 2, 0]], self.elements[:, [2, 0, 1]]
            _, first, edge, counts = np.unique(
                edge_keys(tails, heads), return_index=True, return_inverse=True, return_counts=True
            )
            edge, ends = edge.reshape(-1, 3), np.column_stack([tails.flat[first], heads.flat[first]])
            self.mates = (first[edge] // 3).astype(np.int32)
            lengths = norms(self.points[ends[:, 0]] - self.points[ends[:, 1]])
            side = lengths.argsort().argsort()[edge].argmax(1)
            chosen = edge[np.arange(len(edge)), side]
            halved = (np.bincount(chosen, minlength=len(counts)) == counts) & (lengths > longest)
            if not halved.any():
                return
            cut = np.flatnonzero(halved[chosen])
            self._halve(cut, side[cut], len(self.points) + (np.cumsum(halved) - 1)[chosen[cut]])
            self.points = np.vstack([self.points, self.points[ends[halved]].mean(1)])
            self.vertex_count = len(self.points)

    def _halve(self, cut: np.ndarray, side: np.ndarray, middles: np.ndarray) -> None:
        count, after, before = len(self.elements), (side + 1) % 3, (side + 2) % 3
        weights = (self.corners[cut, after] + self.corners[cut, before]) / 2
        source = np.append(np.arange(count), cut)
        self.elements, self.corners, self.parent = (
            self.elements[source],
            self.corners[source],
            self.parent[source],
        )
        for rows, slot in (cut, after), (count + np.arange(len(cut)), before):
            self.elements[rows, slot] = middles
            self.corners[rows, slot] = weights

    def divided(self, divisions: int) -> Sample:
        points, faces, places = self.lattice_points(divisions)
        mesh = self.space.mesh
        inside = len(mesh.points) + np.flatnonzero(places[len(mesh.points) :] >= 0)
        places = np.append(np.arange(len(mesh.track.ends)), places[inside])
        order = np.argsort(places)
        return Sample(
            points, faces, np.append(mesh.track.ends[:, 0], inside).astype(np.int32)[order], places[order]
        )
