"""Brings a flat-triangle film to rest while keeping its mesh good. The kernel `relaxation` does the work."""

from __future__ import annotations

import numpy as np

from ..._kernels.mesh import LARGE, Mesh
from ..._kernels.relaxation import NEAR_ROUNDS, SETTLED, Relaxation, finest_share
from ..curved.newton import make_stationary
from ..curved.reference import reference
from ..curved.space import Space
from ..model.contacts import Contacts, on_supports
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from ..monitor import Monitor, log
from .necks import sever
from .remesh import remeshed


def relax(problem: Problem, mesh: FlatMesh, monitor: Monitor, near: bool = False, least: int = 1) -> FlatMesh:
    """Remesh and lower the area in turn, at `least` so often, until the film is smooth and little changes.

    `near` says that the mesh is near a film already, so that its bends are real from the start.
    """
    own = mesh.for_kernel()

    def cut(neck: list[int]) -> None:
        whole = _copy(own)
        if (severed := sever(whole, np.array(neck, np.int32))) is not whole:
            own.load(*severed.arrays(), severed.neighbours)

    def report(area: float) -> None:
        monitor.flat(problem, _copy(own), area, cost=0)

    watch = None if monitor.options.callback is None else report
    run = Relaxation(problem.setting, own, reference(1), Contacts(problem), monitor.most_vertices, cut, watch)
    try:
        run.run(near, least, monitor.effort_left(problem))
    finally:
        monitor.spend(problem, run.effort)
    if run.has_sunk or run.has_run_away or run.is_spent:
        why = "sunk" if run.has_sunk else "run away" if run.has_run_away else "effort"
        log.debug("relaxation given up: %s", why)
    mesh = FlatMesh.of_kernel(own)
    vars(mesh)["area"] = run.area
    log.debug("relaxed in %d rounds: %d vertices, area %.5g", run.rounds, len(mesh.points), run.area)
    return mesh


def _copy(own: Mesh) -> FlatMesh:
    return FlatMesh.of_kernel(Mesh(*own.arrays()))


def settle(problem: Problem, mesh: FlatMesh, monitor: Monitor) -> FlatMesh:
    """Like `relax`, towards the nearest stationary surface. Order 1 would shift a weak saddle too far."""
    for done in range(NEAR_ROUNDS):
        skipped = 1
        while skipped:
            mesh, skipped, _ = remeshed(problem, mesh, monitor.most_vertices, finest_share(done, True))
        mesh = on_supports(problem, mesh)
        space = Space(problem, mesh, 2)
        equilibrium = make_stationary(space, space.lifted(), SETTLED**2, 2)
        mesh = mesh.moved(equilibrium.iterate.nodes[: len(mesh.points)])
        monitor.flat(problem, mesh, equilibrium.iterate.area)
        if equilibrium.settled or len(mesh.points) > LARGE:
            break
    return mesh
