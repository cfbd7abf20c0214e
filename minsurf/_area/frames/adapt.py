"""Refinement for a film with junctions."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.climb import AIM
from ..._kernels.closing import NARROWEST
from ..._kernels.exponents import BRANCHED
from ..._kernels.flat import creases
from ..._kernels.lasting import lifts
from ..._kernels.sizing import MOST
from ..._wire.series import norms
from ..adapt import Adaptation, Solution
from ..curved.estimate import Estimate
from ..curved.junctions import foam_exponents
from ..curved.space import Space
from ..model.foam import FoamMesh
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from ..monitor import Monitor
from .laws import lawful, least_size, uncrossed
from .relax import relax
from .triangles import crossing_point

UNFOLDINGS = 2  # rounds spent on folds; a tip that closes too slowly for these is far below the tolerance
SLACKENING = 0.7  # of the least size, for each round that has made no progress
FASTEST = 0.2  # that an edge may shrink in a round, as the junctions must have time to move
CLEAR = 2  # a new sheet is to be this many times as wide as the narrowest that lasts


def converge(problem: Problem, mesh: FoamMesh, monitor: Monitor, tol: float | None = None) -> Solution:
    """As for a smooth film, and then checked for how its sheets meet, and for crossings."""
    solution = FoamAdaptation.converge(problem, mesh, monitor, tol)
    solution = lawful(problem, solution)
    return uncrossed(problem, solution, crossing_point(solution.film))


class FoamAdaptation(Adaptation):
    def needs_watching(self, mesh: FlatMesh) -> bool:
        return True

    def has_flaws(self, film: Estimate) -> bool:
        return bool(film.folds and len(self.passed) <= UNFOLDINGS)

    def exponents(self, mesh: FlatMesh) -> Floats:
        assert isinstance(mesh, FoamMesh)
        return np.maximum(foam_exponents(mesh), BRANCHED)

    def may_keep_folds(self, mesh: FlatMesh) -> bool:
        """Its topology is free to change, so a fold that stays is at a tip, far below the tolerance."""
        return True

    def has_stalled(self, film: Estimate) -> bool:
        """Refinement is of no use without relaxation."""
        return super().has_stalled(film) or self.monitor.is_spent

    def refute(self, film: Estimate) -> None:
        """A fold may be where a new sheet is coming out, and the film is about to change its form."""
        super().refute(film)
        if self.stable:
            self.passed = [passed for passed in self.passed if not film.is_clearly_below(passed.film)]

    def hold(self, space: Space, lower: Estimate, goal: float) -> None:
        """A fold counts as error in full, and would make the second variation indefinite."""
        super().hold(space, lower, goal)
        space.unknown_counts[space.cells[lower.folded]] = 0

    def next_mesh(self, film: Estimate, sizes: Floats, first: bool) -> FlatMesh:
        mesh = film.space.mesh if film.folds else film.mesh
        assert isinstance(mesh, FoamMesh)
        if film.meets(self.tol) and film.folds:  # finer elements would only have further to go
            sizes = mesh.sizes
        longest = np.zeros(len(sizes))
        np.maximum.at(
            longest, mesh.elements, creases(mesh.points, mesh.elements, mesh.neighbours)[0][:, None]
        )
        sizes = np.maximum(sizes, np.minimum(mesh.sizes, FASTEST * longest))
        lifting = self._make_room(film, mesh, sizes)
        least = least_size(self.tol, film.area) * SLACKENING ** (0 if self.passed else len(self.idle))
        sizes = np.maximum(sizes, np.minimum(mesh.sizes, least))
        return relax(self.problem, mesh.moved(mesh.points, sizes), self.monitor, self.tol, lifting)

    def _make_room(self, film: Estimate, mesh: FoamMesh, sizes: Floats) -> Indices:
        """The vertices where sheets gain most by leaving a rod. Lowers `sizes` so that they can."""
        widths, gains = lifts(mesh, film.space.reference.side, film.conormals)
        ranked = np.argsort(gains)
        wanted = ranked[np.cumsum(gains[ranked]) > AIM * self.tol * film.area]
        ends = mesh.rim.ends[wanted]
        lengths = norms(mesh.points[ends[:, 0]] - mesh.points[ends[:, 1]])
        needed = np.clip(widths[wanted] / (CLEAR * NARROWEST), MOST * lengths, lengths)
        np.minimum.at(sizes, ends.ravel(), np.repeat(needed, 2))
        return ends.ravel()
