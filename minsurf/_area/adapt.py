"""Raises the order on a mesh while that pays, and refines the mesh where it does not."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Floats
from .._kernels.flat import creases
from . import contact
from .estimate import FASTEST, Estimate, corner_exponents, estimate
from .mesh import LARGE, FlatMesh
from .monitor import Monitor
from .newton import minimise
from .problem import Problem
from .relax import relax
from .surface import Space

LOWEST, HIGHEST = 3, 10  # orders at which a film may be called converged; LOWEST has two changes to compare
SKIPPING = 6  # on the way to this order or beyond, order 3 is not worth its time
NEWTON_SHARE = 0.01  # of the tolerance that is left to the iteration
AIM = 0.35  # share of the tolerance that a refinement aims at, so that one is usually enough
ROUNDS = 40
MENDINGS = 3  # rounds spent on folds that are too small to matter to the area
PATIENCE = 10  # rounds without progress after which a run has stalled


def top_order(tol: float) -> int:
    """The order at which a smooth film reaches `tol` most cheaply."""
    return int(min(max(round(0.7 - 0.8 * np.log10(tol)), 4), HIGHEST - 1))


def converge(problem: Problem, mesh: FlatMesh, tol: float, monitor: Monitor) -> str:
    """Work from a relaxed `mesh` until `monitor.best` meets `tol`. Returns the status."""
    record, idle, last, passable = np.inf, 0, False, []
    for _ in range(ROUNDS):
        if contact.depth(problem, mesh.points)[0] > contact.SUNK:
            break
        corners = corner_exponents(problem, mesh)
        film = climb(problem, mesh, corners, tol, monitor, last)
        if film is None:
            break
        if meets(film, tol):
            passable.append(film)
            if not film.unsound.any() or len(passable) > MENDINGS or len(mesh.points) > LARGE:
                break
        record, idle = (film.error, 0) if film.error < 0.8 * record else (record, idle + 1)
        if last or idle == PATIENCE:
            break
        caps, last = refined_caps(film, corners, tol, monitor.max_nodes)
        if caps is None:
            break
        mesh = relax(problem, mesh.moved(film.iterate.nodes[: len(mesh.points)], caps), monitor, smooth=True)
    # A fold that stays in any film but a disk is where its topology is giving way.
    if passable and (mesh.euler_characteristic == 1 or not passable[-1].unsound.any()):
        monitor.best = passable[-1]
        return "converged"
    return "max_nodes" if last or mesh.node_count(top_order(tol)) > monitor.max_nodes else "stalled"


def meets(film: Estimate, tol: float) -> bool:
    return film.space.order >= LOWEST and film.rise == 1 and film.error <= tol and film.stable


def climb(
    problem: Problem, mesh: FlatMesh, corners: Floats, tol: float, monitor: Monitor, last: bool
) -> Estimate | None:
    """Solve at order 2, 3, ... for as long as `tol` is in sight. None if not even order 2 is allowed."""
    space, nodes, film = Space(problem, mesh, 1), mesh.points, None
    singular, top = corners[mesh.elements].min(1), top_order(tol)
    for order in range(2, top + 2):
        if order == LOWEST and top >= SKIPPING and mesh.node_count(order + 1) <= monitor.max_nodes:
            continue
        if mesh.node_count(order) > monitor.max_nodes:
            break
        below, space = space, Space(problem, mesh, order)
        raised = space.interpolate(below, nodes)
        minimum = minimise(space, space.attach(raised.copy()), NEWTON_SHARE * tol, 12, monitor.tick)
        lower = film
        film, nodes = estimate(space, raised, minimum, film, singular), minimum.iterate.nodes
        monitor.curved(film)
        if meets(film, tol):
            break
        if not film.stable or film.errors[film.unsound].sum() > AIM * tol * film.area:
            # What a failed order has done to the vertices is no basis for the next mesh.
            return replace(lower, unsound=film.unsound) if lower and film.unsound.any() else film
        if order >= LOWEST and not last and forecast(film, singular, max(top, order + 1)).sum() > tol * film.area:
            break
    return film


def forecast(film: Estimate, singular: Floats, order: int) -> Floats:
    """Each element's error at a higher order."""
    now = film.space.order
    if order <= now:
        return film.errors
    factors = np.maximum(film.ratios, FASTEST) ** (order - now)
    # At a corner, changes that have begun to fall slowly will fall ever more slowly.
    slow = (now / order) ** np.maximum(np.log(film.ratios) / np.log(1 - 1 / now), 4 * singular)
    return film.errors * np.where(film.unsound, 1, np.maximum(factors, slow))


def refined_caps(film: Estimate, corners: Floats, tol: float, max_nodes: int) -> tuple[Floats | None, bool]:
    """Edge sizes that should meet `tol` with equal errors, and whether `max_nodes` held them back."""
    mesh, order = film.space.mesh, top_order(tol)
    points = film.iterate.nodes[: len(mesh.points)]
    singular = corners[mesh.elements].min(1)
    errors = forecast(film, singular, order) + 1e-300
    if film.space.order < LOWEST and film.unsound.any():  # nothing is known yet but where elements failed
        errors = np.where(film.unsound, film.iterate.areas, 1e-300)
    allowed = len(errors) * max_nodes / mesh.node_count(min(order, film.space.order))
    share, limited = AIM * tol * film.area / len(errors), False
    for _ in range(4):
        counts = np.clip((errors / share) ** (1 / (order + 1)), 1, 9)
        share *= min(AIM * tol * film.area / (np.minimum(errors, share) @ counts), 10)
    if film.error > tol:
        share = min(share, errors.max() / 2)
    while len(errors) + 3 * (counts - 1).sum() + 6 * (counts > 1).sum() > allowed:
        share, limited = 4 * share, True
        counts = np.clip((errors / share) ** (1 / (order + 1)), 1, 9)
        if share > errors.max():
            return None, True
    marked = np.flatnonzero((errors > share) | (film.unsound & (film.iterate.areas > 0.01 * share)))
    excess, vertices = errors[marked, None] / share, mesh.elements[marked]
    factors = np.broadcast_to(np.clip(excess ** (-0.5 / (order + 1)), 0.33, 0.8), vertices.shape)
    graded = np.minimum(np.maximum(excess ** (-0.5 / np.maximum(corners[vertices], 1)), 0.02), factors)
    factors = np.where(film.unsound[marked, None], 0.6, graded)
    longest = creases(points, mesh.elements, mesh.neighbours)[0]
    caps = mesh.caps.copy()
    np.minimum.at(caps, vertices.ravel(), (0.75 * longest[marked, None] * factors).ravel())
    return np.maximum(caps, 1e-11), limited
