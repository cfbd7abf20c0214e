"""Refinement for a film with junctions."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats
from ..._checks import place
from ..._invariants import self_crossing
from ..._kernels.errors import BRANCHED
from ..._kernels.foam_remesh import NARROWEST
from ..._kernels.plateau import unlawful_vertices
from ..._kernels.sizing import MOST
from ..._wire.series import norms
from ..adapt import Adaptation, Solution
from ..curved.estimate import Estimate
from ..curved.junctions import foam_exponents, lifts
from ..curved.sizing import AIM
from ..model.foam import FoamMesh
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from ..monitor import Monitor
from ..result.triangles import sample
from .relax import relax
from .result import FoamCutter

CLEAR = 2  # a new sheet is to be this many times as wide as the narrowest that lasts


def converge(problem: Problem, mesh: FoamMesh, monitor: Monitor, tol: float | None = None) -> Solution:
    """As for a smooth film. One that breaks Plateau's laws, or crosses itself, has not converged."""
    solution = FoamAdaptation.converge(problem, mesh, monitor, tol)
    if solution.status != "converged":
        return solution
    film = solution.film
    solved = film.mesh
    assert isinstance(solved, FoamMesh)
    if unlawful := unlawful_vertices(solved.chain(problem)):
        where = place(problem.coordinates.points_out(solved.points[unlawful[0]]))
        return Solution(film, "stalled", reason=f"the sheets at {where} do not meet as Plateau's laws ask")
    points, faces, *_ = sample(film, None, monitor.options.max_nodes, FoamCutter)
    if (point := self_crossing(points, faces)) is not None:
        where = place(problem.coordinates.points_out(point))
        return Solution(film, "pierced", reason=f"the film passes through itself, as near {where}")
    return solution


class FoamAdaptation(Adaptation):
    def exponents(self, mesh: FlatMesh) -> Floats:
        assert isinstance(mesh, FoamMesh)
        return np.maximum(foam_exponents(mesh), BRANCHED)

    def next_mesh(self, film: Estimate, sizes: Floats, first: bool) -> FlatMesh:
        mesh = film.space.mesh if film.folded.any() else film.mesh
        assert isinstance(mesh, FoamMesh)
        self._make_room(film, mesh, sizes)
        return relax(self.problem, mesh.moved(mesh.points, sizes), self.monitor, self.tol)

    def _make_room(self, film: Estimate, mesh: FoamMesh, sizes: Floats) -> None:
        """Lower the sizes, in place, so that the sheets that have most to gain can leave their rods."""
        widths, gains = lifts(film.space, mesh, film.conormals)
        ranked = np.argsort(gains)
        wanted = ranked[np.cumsum(gains[ranked]) > AIM * self.tol * film.area]
        ends = mesh.rim.ends[wanted]
        lengths = norms(mesh.points[ends[:, 0]] - mesh.points[ends[:, 1]])
        needed = np.clip(widths[wanted] / (CLEAR * NARROWEST), MOST * lengths, lengths)
        np.minimum.at(sizes, ends.ravel(), np.repeat(needed, 2))
