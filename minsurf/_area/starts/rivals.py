"""Starts for the other disks that a tangled wire may bound.

Where a wire passes close to itself, a film either bridges the passage or goes the long way round, and no
relaxation turns one into the other. So a rival is the least triangulation through a chord that is short
in space, but long within every disk that has been seen so far.
"""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats
from ..._kernels.flat import distances_within
from ..._kernels.mesh import LARGE
from ..._kernels.spanning import least_triangulation
from ..._wire.series import norms
from ..model.mesh import FlatMesh, loops_at
from ..model.problem import Problem
from .polygons import AVOIDED, TIE_BREAK, coarse_stops

POINTS = 100  # of the polygon whose chords are looked at; the costs of all of them take 2 ms
# A chord is tried if the way within the films is DETOUR times as long, and a factor exp(PRICE) more for each
# unit of relative area that it costs. On random polygons, every chord that led to a smaller disk had at least
# 2.0 and left a factor of 1.35 after that price.
DETOUR, PRICE, PROMISE = 1.5, 6.0, 1.1
SAME = 1.35  # disks in which no distance differs by this factor are one; other meshes of one differ by 1.15


class Chords:
    """The chords of a coarse polygon on one closed wire."""

    def __init__(self, problem: Problem) -> None:
        self.loops = loops_at(problem, [coarse_stops(problem, 0, POINTS)])
        points = self.loops.points
        self.lengths = norms(points[:, None] - points) + 1e-300
        self.detours = np.full_like(self.lengths, np.inf)  # the least in any disk that has been seen
        self._excess: Floats | None = None

    def seen(self, mesh: FlatMesh) -> Floats:
        """Take note of a disk, and return its distances between the polygon's points."""
        if len(mesh.points) > LARGE:  # they would cost more than the disk did, so it passes for any other
            self.detours[:] = 1
            return self.lengths
        t, rim = self.loops.parameter, mesh.rim
        nearest = np.searchsorted((rim.parameters[1:, 0] + rim.parameters[:-1, 0]) / 2, t)
        distances = distances_within(mesh.points, mesh.elements, mesh.neighbours, rim.ends[nearest, 0])
        np.minimum(self.detours, distances / self.lengths, out=self.detours)
        return distances

    def rival(self) -> FlatMesh | None:
        """The least triangulation through the most promising chord that no disk so far has taken."""
        if self.detours.max() < DETOUR:
            return None
        promise = np.where(self.detours > DETOUR, self.detours * np.exp(-PRICE * self._excess_areas()), 0)
        if promise.max() < PROMISE:
            return None
        i, j = sorted(divmod(int(promise.argmax()), len(promise)))
        bonus = np.zeros_like(promise)
        bonus[i, j] = -AVOIDED
        mesh = self.loops.filled(least_triangulation(self.loops.points, TIE_BREAK, bonus)[0])
        self.detours[i, j] = self.detours[j, i] = 1
        self.seen(mesh)
        return mesh

    def _excess_areas(self) -> Floats:
        """By what share the least triangulation through each chord exceeds the least of all."""
        if self._excess is None:
            points, count = self.loops.points, len(self.lengths)
            costs = least_triangulation(np.vstack([points, points]), TIE_BREAK)[1]  # twice round: both sides
            through = np.triu(
                costs[:count, :count] + costs[:count, count:].T - TIE_BREAK * self.lengths**2, 1
            )
            self._excess = np.maximum((through + through.T) / costs[0, count - 1] - 1, 0)
        return self._excess


def are_one_disk(first: Floats, second: Floats) -> bool:
    """From the distances that `Chords.seen` gave for each."""
    return bool((first <= SAME * second).all() and (second <= SAME * first).all())
