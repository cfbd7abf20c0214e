"""Keeps a run within its budget, tells the user's callback how it goes, and remembers its best film."""

from __future__ import annotations

import logging
from collections.abc import Callable

import numpy as np

from .._film import Progress
from .curved.estimate import Estimate, flat_estimate
from .model.mesh import FlatMesh
from .model.options import Options
from .model.problem import Problem

# Vertices times rounds after which relaxations are cut short: about ten seconds, or this much for each stop.
EFFORT, EFFORT_PER_STOP = 600_000, 150

log = logging.getLogger("minsurf")


class Stopped(Exception):
    """The callback asked for the run to end."""


class Monitor:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.most_vertices = options.max_nodes // 4  # leaves room for order 2, the least that has an estimate
        self.iteration = 0
        self.effort = 0  # vertices times rounds of flat relaxation, since this start
        self._allowed = EFFORT
        self._best: Estimate | None = None
        self._latest: tuple[Problem, FlatMesh, float] | None = None

    @property
    def is_spent(self) -> bool:
        return self.effort > self._allowed

    def effort_left(self, problem: Problem) -> int:
        return _allowance(problem) - self.effort

    def spend(self, problem: Problem, effort: int) -> None:
        self._allowed = _allowance(problem)
        self.effort += effort

    def starting(self, name: str) -> None:
        log.debug("start: %s", name)
        self.effort = 0

    def flat(self, problem: Problem, mesh: FlatMesh, area: float, cost: int = 1) -> None:
        """After a round that took as long as `cost` rounds of flat relaxation."""
        self._latest = problem, mesh, area
        self.spend(problem, cost * len(mesh.points))
        self.tick()

    def curved(self, film: Estimate) -> None:
        if self._best is None or film.outranks(self._best):
            self._best = film
        self.tick()

    @property
    def ticker(self) -> Callable[[], None] | None:
        """`tick`, unless it would do nothing. A kernel must take the GIL to call it."""
        return None if self.options.callback is None else self.tick

    def tick(self) -> None:
        """Call the callback, which may stop the run."""
        if self.options.callback is None:
            return
        if self._best is not None:
            space = self._best.space
            problem, area, error, nodes = space.problem, self._best.area, self._best.error, space.count
        elif self._latest is not None:
            problem, mesh, area = self._latest
            error, nodes = np.inf, len(mesh.points)
        else:
            return
        self.iteration += 1
        if self.options.callback(Progress(self.iteration, area * problem.coordinates.scale**2, error, nodes)):
            raise Stopped

    def best(self) -> Estimate:
        """The best film so far, from any start."""
        if self._best is not None:
            return self._best
        assert self._latest is not None
        return flat_estimate(*self._latest[:2])


def _allowance(problem: Problem) -> int:
    return max(EFFORT, EFFORT_PER_STOP * problem.stop_count)
