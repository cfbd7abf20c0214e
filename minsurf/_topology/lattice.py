"""Random tetrahedra that have the skeleton among their edges, and the least film among their faces."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.annealing import anneal, eliminate
from .._kernels.chain import Chain
from .._kernels.flat import crosses
from .._kernels.scatter import scatter
from .._wire.series import norms
from .rules import Rules
from .skeleton import Skeleton
from .spacing import FINE, SLOPE

MOST_FILLING = 100_000  # points; it bounds the memory, and only a skeleton far past its budget comes near it
ELBOW_ROOM = 0.7  # of the spacing, the radius that a point of the wire keeps clear
SHELTER = 0.52  # of its length, the radius that a segment keeps clear round its middle
JITTER = 1e-4  # of a point's shortest segment; it breaks the ties among points on a circle or a line
HOTTEST = 3.0  # temperature, in faces; below 1, a film stays caught on the tetrahedra that it starts among
COLDEST = 0.15  # only slivers still move at this
SWEEPS = 1000  # with 400, the least film is missed a third more often; more cost as much as a new lattice
# A frame with more loops than a cube gets more sweeps. With 15 loops, ten times as many bring the median film
# from 5% above the least to 1%, and take about as long as its relaxation does.
FEW_LOOPS, MOST_CROWDING = 5, 10
FROZEN_SWEEPS = 20  # with no temperature, which take away the last bumps
OPPOSITE = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])


@dataclass(frozen=True)
class Lattice:
    """Vertices are numbered by distance from a point, as `eliminate` needs. See `annealing` for the rest."""

    skeleton: Skeleton
    points: Floats  # the skeleton's, and then the filling
    source: Indices  # for each vertex, its row in `points`
    faces: Indices
    areas: Floats
    sides: Indices
    neighbours: Indices

    @classmethod
    def around(cls, skeleton: Skeleton, random: np.random.Generator) -> Lattice:
        from scipy.spatial import Delaunay

        points = np.vstack([skeleton.points, _filling(skeleton, random)])
        shaken = points.copy()
        shaken[: len(skeleton.points)] += _jitter(skeleton, random)
        centre = points[random.integers(len(points))]
        source = np.argsort(np.linalg.norm(shaken - centre, axis=1)).astype(np.int32)
        mesh = Delaunay(shaken[source])
        slots = np.argsort(mesh.simplices, axis=1)
        neighbours = np.take_along_axis(mesh.neighbors, slots, 1)
        faces, sides = _faces(np.take_along_axis(mesh.simplices, slots, 1), neighbours)
        a, b, c = points[source].take(faces.T, axis=0)
        areas = norms(crosses(b - a, c - a)) / 2
        return cls(skeleton, points, source, faces, areas, sides, neighbours)

    def least_film(self, rules: Rules, random: np.random.Generator) -> Chain | None:
        """An annealed film, or None if rounding has spoilt the tetrahedra."""
        first = np.searchsorted(self.faces[:, 2], np.arange(len(self.points) + 1)).astype(np.int32)
        edges = np.argsort(self.source).astype(np.int32)[self.skeleton.segments]
        labels = eliminate(self.faces, first, edges, rules.boundary, rules.oriented)
        if labels is None:
            return None
        sweeps = _sweeps(rules)
        temperatures = np.append(np.linspace(HOTTEST, COLDEST, sweeps), np.zeros(FROZEN_SWEEPS))
        anneal(self.sides, self.neighbours, self.areas, labels, rules.oriented, temperatures, _seed(random))
        film = labels != 0
        return rules.chain(self.points, self.source[self.faces[film]], labels[film])


def _sweeps(rules: Rules) -> int:
    """A sheet crosses the lattice as a random walk, and a frame's sheets hold each other back."""
    skeleton = rules.skeleton
    loops = len(skeleton.segments) - len(skeleton.points) + 1 if rules.junctions else 1
    crowding = min(max(loops / FEW_LOOPS, 1) ** 2, MOST_CROWDING)
    return round(SWEEPS * crowding * (FINE.largest / skeleton.largest) ** 2)


def _seed(random: np.random.Generator) -> int:
    return int(random.integers(2**63))


def _filling(skeleton: Skeleton, random: np.random.Generator) -> Floats:
    at_points = np.column_stack([skeleton.points, ELBOW_ROOM * skeleton.spacing])
    on_segments = np.column_stack([skeleton.points[skeleton.segments].mean(1), SHELTER * skeleton.lengths])
    sources = np.column_stack([skeleton.points, skeleton.spacing])[skeleton.spacing < skeleton.largest]
    return scatter(
        np.vstack([at_points, on_segments]), sources, SLOPE, skeleton.largest, MOST_FILLING, _seed(random)
    )


def _jitter(skeleton: Skeleton, random: np.random.Generator) -> Floats:
    shortest = np.full(len(skeleton.points), np.inf)
    np.minimum.at(shortest, skeleton.segments.ravel(), np.repeat(skeleton.lengths, 2))
    return JITTER * shortest[:, None] * random.uniform(-1, 1, skeleton.points.shape)


def _faces(tetrahedra: Indices, neighbours: Indices) -> tuple[Indices, Indices]:
    """Each face once, sorted by its last vertex; and the face opposite each corner of each tetrahedron."""
    owner, slot = np.nonzero(neighbours < np.arange(len(tetrahedra))[:, None])
    faces = tetrahedra[owner[:, None], OPPOSITE[slot]]
    order = np.argsort(faces[:, 2], kind="stable")
    owner = owner[order]
    slot = slot[order]
    sides = np.empty_like(tetrahedra)
    sides[owner, slot] = np.arange(len(faces))
    other = neighbours[owner, slot]
    inner = np.flatnonzero(other >= 0)
    sides[other[inner], (neighbours[other[inner]] == owner[inner, None]).argmax(1)] = inner
    return faces[order], sides
