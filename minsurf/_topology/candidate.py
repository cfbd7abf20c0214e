"""A relaxed film of flat triangles that the search has found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Indices, Labels
from .._invariants import euler_characteristic, is_orientable, oriented
from .._kernels.chain import Chain
from .._lazy import lazy
from .rules import Rules
from .shares import are_alike, sheet_shares
from .skeleton import Skeleton


@dataclass(frozen=True, eq=False)
class Candidate:
    """Its first vertices are the skeleton's points, so the skeleton's segments are its edges on the wires."""

    skeleton: Skeleton
    own_points: Floats  # in the skeleton's pose
    faces: Indices  # turned alike, if the film is smooth and has two sides
    labels: Labels
    area: float  # in the user's units
    junctions: bool  # whether its sheets may meet in threes

    @classmethod
    def of(cls, chain: Chain, rules: Rules) -> Candidate:
        points, faces, labels = chain.arrays()
        if rules.oriented:
            faces = np.where(labels[:, None] > 0, faces, faces[:, ::-1])
            labels = np.abs(labels)
        elif not rules.junctions:
            faces = oriented(faces)
        area = chain.area * rules.skeleton.rods.scale**2
        return cls(rules.skeleton, points, np.ascontiguousarray(faces), labels, area, rules.junctions)

    @property
    def points(self) -> Floats:
        """In the user's coordinates."""
        return self.skeleton.points_out(self.own_points)

    @lazy
    def euler_characteristic(self) -> int:
        return euler_characteristic(self.faces)

    @lazy
    def orientable(self) -> bool:
        return is_orientable(self.faces)

    @lazy
    def sizes(self) -> Floats:
        """The longest side of the triangles at each vertex, in the skeleton's pose."""
        corners = self.own_points[self.faces]
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(1)
        sizes = np.zeros(len(self.own_points))
        np.maximum.at(sizes, self.faces.ravel(), np.repeat(longest, 3))
        return sizes

    @property
    def directions(self) -> tuple[int, ...]:
        """For each wire, 1 if the faces' sides mostly run along it, and -1 if against."""
        skeleton = self.skeleton
        weights = np.array([len(self.own_points), 1])
        sides = np.stack([self.faces, np.roll(self.faces, -1, axis=1)], axis=2)
        along = np.isin(skeleton.segments @ weights, sides @ weights)
        votes = np.bincount(skeleton.rod, np.where(along, 1, -1) * skeleton.lengths)
        return tuple(np.where(votes > 0, 1, -1).tolist())

    def resembles(self, other: Candidate) -> bool:
        """Whether the two have the same topology, and lie within a triangle of each other.

        With junctions, it is whether their sheets have about the same areas, as a mirror image's do too.
        """
        if self.junctions:
            return are_alike(self._sheet_shares, other._sheet_shares)
        if (self.euler_characteristic, self.orientable) != (other.euler_characteristic, other.orientable):
            return False
        return self._lies_on(other) and other._lies_on(self)

    @lazy
    def _sheet_shares(self) -> Floats:
        return sheet_shares(self.own_points, self.faces, self.labels)

    def _lies_on(self, other: Candidate) -> bool:
        from scipy.spatial import KDTree

        distances, nearest = KDTree(other.own_points).query(self.own_points)
        return bool((distances < other.sizes[nearest]).all())

    def __repr__(self) -> str:
        if self.junctions:
            return f"<Candidate: area {self.area:.5g}, {len(self._sheet_shares)} sheets>"
        sides = "two-sided" if self.orientable else "one-sided"
        return f"<Candidate: area {self.area:.5g}, Euler characteristic {self.euler_characteristic}, {sides}>"
