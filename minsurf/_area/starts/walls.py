"""Ways for a film's edge to go along the supports, from one point to another or round a loop."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from ..._arrays import Floats
from ..._kernels.setting import SUNK
from ..._lazy import lazy
from ..._support import meeting_point, misses, shadow_path, short_path
from ..._wire.series import norms
from ..model.contacts import depth
from ..model.problem import Problem
from .polygons import PATH_POINTS, Path

ON = 1e-7  # a wire's end has been put on its supports to rounding, and this leaves room for a function's
FAR = 100  # supports that meet only further away than this many times the wires' radius do not count
CORNER_SWEEPS = 8  # that shorten a way through several supports; relaxation does the rest
DETOURS = 1  # supports that a way may cross beyond the fewest possible
MOST_WAYS = 24  # between two points; more only arise among dozens of supports


class Walls:
    """A problem's supports, and which of them meet."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.supports = problem.supports

    def under(self, point: Floats) -> list[int]:
        """The supports on which a point lies, or else the nearest."""
        gaps = np.concatenate([misses(support, point[None]) for support in self.supports])
        return np.flatnonzero(gaps <= max(gaps.min(), ON)).tolist()

    @lazy
    def neighbours(self) -> list[list[int]]:
        """For each support, those that it meets."""
        curves = self.problem.curves
        seeds = [
            curve.points(t[[0, len(t) // 2, -1]])
            for curve, t in zip(curves[:3], self.problem.stops, strict=False)
        ]
        found: list[list[int]] = [[] for _ in self.supports]
        for j, k in combinations(range(len(self.supports)), 2):
            if any(self._corner(j, k, seed) is not None for seed in np.concatenate(seeds)):
                found[j].append(k)
                found[k].append(j)
        return found

    def ways(self, first: Floats, last: Floats) -> list[list[Path]]:
        """The ways between two wires' ends: the shortest first, but those behind a support last."""
        laid = (self._laid(route, first, last) for route in self._routes(self.under(first), self.under(last)))
        return sorted(filter(None, laid), key=self._rank)

    def shadows(self, polygon: Floats) -> Iterator[list[Path]]:
        """Closed contact lines under a polygon: on each support, the nearest first, then on several."""
        heights = np.array([np.abs(support._distance(polygon)) for support in self.supports])
        across = self._across_corners(polygon, heights.argmin(0))
        for j in np.argsort(heights.mean(1), kind="stable").tolist():
            path = shadow_path(self.supports[j], polygon)
            if path is not None and depth(self.problem, path)[0] < SUNK:
                yield [Path(j, path)]
        if across:
            yield across

    def _across_corners(self, polygon: Floats, nearest: np.ndarray) -> list[Path] | None:
        changes = np.flatnonzero(nearest != np.roll(nearest, 1))
        corners = [
            self._corner(nearest[i - 1], nearest[i], (polygon[i - 1] + polygon[i]) / 2) for i in changes
        ]
        found = [corner for corner in corners if corner is not None]
        if len(found) < len(corners):
            return None
        paths = []
        for k, low in enumerate(changes):
            following, j = (k + 1) % len(changes), int(nearest[low])
            stretch = np.roll(polygon, -low, axis=0)[: (changes[following] - low) % len(polygon)]
            paths.append(Path(j, np.vstack([found[k], self.supports[j]._project(stretch), found[following]])))
        return paths

    def _corner(self, j: int, k: int, near: Floats) -> Floats | None:
        point = meeting_point(self.supports[j], self.supports[k], near)
        return point if point is not None and np.linalg.norm(point) < FAR else None

    def _routes(self, starts: list[int], ends: list[int]) -> list[list[int]]:
        """Sequences of supports that meet, breadth first."""
        found: list[list[int]] = []
        layer = [[j] for j in starts]
        while layer and not (found and len(layer[0]) > len(found[0]) + DETOURS):
            found += [route for route in layer if route[-1] in ends]
            layer = [
                [*route, k]
                for route in layer[: MOST_WAYS * len(self.supports)]
                for k in self.neighbours[route[-1]]
                if k not in route and k not in starts and route[-1] not in ends
            ]
        return found[:MOST_WAYS]

    def _laid(self, route: Sequence[int], first: Floats, last: Floats) -> list[Path] | None:
        """Short paths along the route. Each corner goes to the middle of its neighbours, again and again."""
        points = np.linspace(first, last, len(route) + 1)
        for _ in range(CORNER_SWEEPS):
            for i, (j, k) in enumerate(pairwise(route), 1):
                if (corner := self._corner(j, k, (points[i - 1] + points[i + 1]) / 2)) is None:
                    return None
                points[i] = corner
        lengths = norms(np.diff(points, axis=0))
        if lengths.min() < ON:  # the route crosses a support at a mere point
            return None
        paths = []
        for j, tail, head in zip(route, points[:-1], points[1:], strict=True):
            if (path := short_path(self.supports[j], tail, head, PATH_POINTS)) is None:
                return None
            paths.append(Path(j, path))
        return paths

    def _rank(self, way: list[Path]) -> tuple[bool, float]:
        points = np.concatenate([path.points for path in way])
        return depth(self.problem, points)[0] > ON, float(norms(np.diff(points, axis=0)).sum())
