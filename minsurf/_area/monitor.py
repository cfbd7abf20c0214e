"""Keeps a run within its budget, tells the user's callback how it goes, and remembers its best film."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._film import Progress
from .estimate import Estimate, flat_estimate
from .mesh import FlatMesh
from .problem import Problem


class Stopped(Exception):
    """The callback asked for the run to end."""


class Monitor:
    def __init__(self, max_nodes: int, callback: Callable[[Progress], Any] | None = None) -> None:
        self.max_nodes, self.callback = max_nodes, callback
        self.most_vertices = max_nodes // 4  # leaves room for order 2, the least that estimates its error
        self.iteration = 0
        self.effort = 0  # vertices times rounds of flat relaxation
        self.best: Estimate | None = None
        self._latest: tuple[Problem, FlatMesh, float] | None = None

    def flat(self, problem: Problem, mesh: FlatMesh, area: float) -> None:
        self._latest = problem, mesh, area
        self.effort += len(mesh.points)
        self.tick()

    def curved(self, estimate: Estimate) -> None:
        if self.best is None or estimate.outranks(self.best):
            self.best = estimate
        self.tick()

    def tick(self) -> None:
        if self.callback is None or (self.best is None and self._latest is None):
            return
        self.iteration += 1
        if self.best is not None:
            space = self.best.space
            problem, area, error, nodes = space.problem, self.best.area, self.best.error, space.count
        elif self._latest is not None:
            problem, mesh, area = self._latest
            error, nodes = np.inf, len(mesh.points)
        if self.callback(Progress(self.iteration, area * problem.frame.scale**2, error, nodes)):
            raise Stopped

    def result(self) -> Estimate:
        """The best film so far."""
        if self.best is not None:
            return self.best
        assert self._latest is not None
        return flat_estimate(*self._latest[:2])
