"""Raises the order on a mesh while that pays, and refines the mesh where it does not."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Flags, Floats
from .._kernels.flat import thin_share
from . import contact
from .estimate import Estimate, corner_exponents, estimate
from .mesh import LARGE, THIN_SHARE, FlatMesh, remeshed
from .monitor import Monitor
from .newton import minimise
from .problem import Problem
from .relax import relax
from .sizing import AIM, HIGHEST, LOWEST, forecast, refined_caps, top_order
from .surface import Space

SKIPPING = 6  # on the way to this order or beyond, order 3 is not worth its time
HOPELESS = 30  # the forecast after that jump is rough, so it must miss by this factor to count
NEWTON_SHARE = 0.01  # of the tolerance that is left to the iteration
NEWTON_STEPS = 12
ROUNDS = 40
MENDINGS = 5  # rounds spent on folds that are too small to matter to the area
COARSENING = 3  # of the sizes in each of those
STIRRING = 5  # least rounds of relaxation for a film with folds, since their cause travels slowly
GROWTH = 8  # a mesh that has grown by this factor without progress has stalled too
PATIENCE = 14  # rounds without progress after which a run has stalled


def converge(problem: Problem, mesh: FlatMesh, tol: float, monitor: Monitor) -> str:
    """Work from a relaxed `mesh` until `monitor.best` meets `tol`. Returns the status."""
    record, size, idle, last, passable = np.inf, 0, 0, False, []
    for attempt in range(ROUNDS):
        if contact.depth(problem, mesh.points)[0] > contact.SUNK:
            break
        corners = corner_exponents(problem, mesh)
        film = climb(problem, mesh, corners[mesh.elements].min(1), tol, monitor, attempt == 0, last)
        if film is None:
            break
        if meets(film, tol):
            passable.append(film)
            if not film.unsound.any() or len(passable) > MENDINGS or len(mesh.points) > LARGE:
                break
        idle += 1
        if film.error < 0.8 * record or attempt == 0:
            record, size, idle = film.error, len(mesh.points), 0
        if last or idle == PATIENCE or (idle > 2 and len(mesh.points) > max(GROWTH * size, LARGE)):
            break
        caps, last = refined_caps(film, corners, tol, monitor.max_nodes)
        if caps is None:
            break
        mesh = _next_mesh(film, caps, tol, monitor, attempt == 0)
    # A fold that stays in any film but a disk is where its topology is giving way.
    if passable and (mesh.euler_characteristic == 1 or not passable[-1].unsound.any()):
        monitor.best = passable[-1]
        return "converged"
    return "max_nodes" if last or mesh.node_count(top_order(tol)) > monitor.max_nodes else "stalled"


def _next_mesh(film: Estimate, caps: Floats, tol: float, monitor: Monitor, first: bool) -> FlatMesh:
    """The relaxed mesh with the sizes `caps` on which to try again."""
    problem, mesh = film.space.problem, film.space.mesh
    points = film.iterate.nodes[: len(mesh.points)]
    if film.unsound.any():
        if meets(film, tol):  # a branch point is caught among tiny elements, and coarser ones let it go
            caps = COARSENING * mesh.caps
        mesh = mesh.moved(mesh.points if film.space.order == 2 else points, caps)
        return relax(problem, mesh, monitor, smooth=True, least=STIRRING if len(points) <= LARGE else 1)
    if first and _distorted(film):  # flat triangles would pull it back to where it was
        mesh = remeshed(problem, mesh.moved(points, caps), monitor.most_vertices).mesh
        return mesh if problem.support is None else contact.settled(mesh, problem.support)
    return relax(problem, mesh.moved(points, caps), monitor, smooth=True)


def meets(film: Estimate, tol: float) -> bool:
    return film.space.order >= LOWEST and film.rise == 1 and film.error <= tol and film.stable


def climb(
    problem: Problem, mesh: FlatMesh, exponents: Floats, tol: float, monitor: Monitor, first: bool, last: bool
) -> Estimate | None:
    """Solve at order 2, 3, ... for as long as `tol` is in sight. None if not even order 2 is allowed.

    The `first` mesh is given up at once if it will not do, and the `last` one is never.
    """
    below, nodes, film, top = (mesh.elements, 1), mesh.points, None, top_order(tol)
    for order in range(2, top + 3):
        if order == LOWEST and top >= SKIPPING and mesh.node_count(order + 1) <= monitor.max_nodes:
            continue
        if mesh.node_count(order) > monitor.max_nodes or order > HIGHEST:
            break
        lower, space = film, Space(problem, mesh, order)
        raised, below = space.interpolate(nodes, *below), (space.cells, order)
        if lower is not None and len(mesh.points) > LARGE:
            space.leave_out(_negligible(lower, NEWTON_SHARE * tol))
        minimum = minimise(space, space.attach(raised.copy()), NEWTON_SHARE * tol, NEWTON_STEPS, monitor.tick)
        film, nodes = estimate(space, raised, minimum, lower, exponents), minimum.iterate.nodes
        monitor.curved(film)
        if meets(film, tol):
            break
        if not film.stable or film.errors[film.unsound].sum() > AIM * tol * film.area:
            # What a failed order has done to the vertices is no basis for the next mesh.
            return replace(lower, unsound=film.unsound) if lower and film.unsound.any() else film
        if last or (order == 2 and not first):
            continue
        expected = forecast(film, exponents, max(top, order + 1)).sum() / film.area
        if expected > tol * (HOPELESS if film.rise > 1 else 1) or (order == 2 and _distorted(film)):
            break
    return film


def _negligible(film: Estimate, share: float) -> Flags:
    """The elements with the least errors, as many as together have this share of the area."""
    ranked = np.sort(film.errors)
    return film.errors < ranked[np.searchsorted(np.cumsum(ranked[:-1]), share * film.area)]


def _distorted(film: Estimate) -> bool:
    """Whether the vertices have moved so far from the flat film that its triangles have grown thin."""
    mesh = film.space.mesh
    return thin_share(film.iterate.nodes, mesh.elements) > THIN_SHARE + thin_share(mesh.points, mesh.elements)
