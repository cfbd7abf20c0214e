"""Raises the order on a mesh while that pays, and refines the mesh where it does not."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags, Floats
from .._kernels.flat import corner_angles, creases
from .estimate import Estimate, at_corners, estimate, singular_ratio
from .mesh import FlatMesh
from .monitor import Monitor
from .newton import minimise
from .problem import Problem
from .relax import relax
from .surface import Space

LOWEST, HIGHEST = 3, 10  # orders at which a film may be called converged; LOWEST has two changes to compare
NEWTON_SHARE = 0.01  # of the tolerance that is left to the iteration
AIM = 0.35  # share of the tolerance that a refinement aims at, so that one is usually enough
ROUNDS = 40
PATIENCE = 8  # rounds without progress after which a run has stalled


def top_order(tol: float) -> int:
    """The order at which a smooth film reaches `tol` most cheaply."""
    return int(min(max(round(0.7 - 0.8 * np.log10(tol)), 4), HIGHEST - 1))


def converge(problem: Problem, mesh: FlatMesh, tol: float, monitor: Monitor) -> str:
    """Work from a relaxed `mesh` until `monitor.best` meets `tol`. Returns the status."""
    record, idle, last = np.inf, 0, False
    for _ in range(ROUNDS):
        corners = at_corners(problem, mesh)
        film = climb(problem, mesh, corners, tol, monitor, last)
        if film is None:
            return "max_nodes"
        if meets(film, tol):
            monitor.best = film
            return "converged"
        record, idle = (film.error, 0) if film.error < 0.8 * record else (record, idle + 1)
        if last or idle == PATIENCE:
            break
        caps, last = refined_caps(film, corners, tol, monitor.max_nodes)
        if caps is None:
            return "max_nodes"
        mesh = relax(problem, mesh.moved(film.iterate.nodes[: len(mesh.points)], caps), monitor, smooth=True)
    return "max_nodes" if last else "stalled"


def meets(film: Estimate, tol: float) -> bool:
    return film.space.order >= LOWEST and film.error <= tol and film.stable and not film.unsound.any()


def climb(
    problem: Problem, mesh: FlatMesh, corners: Flags, tol: float, monitor: Monitor, last: bool
) -> Estimate | None:
    """Solve at order 2, 3, ... for as long as `tol` is in sight. None if not even order 2 is allowed."""
    space, nodes, film = Space(problem, mesh, 1), mesh.points, None
    singular, top = corners[mesh.elements].any(1), top_order(tol)
    for order in range(2, top + 2):
        if mesh.node_count(order) > monitor.max_nodes:
            break
        below, space = space, Space(problem, mesh, order)
        raised = space.interpolate(below, nodes)
        minimum = minimise(space, space.attach(raised.copy()), NEWTON_SHARE * tol, 12, monitor.tick)
        film, nodes = estimate(space, raised, minimum, film, singular), minimum.iterate.nodes
        monitor.curved(film)
        if meets(film, tol):
            break
        goal = max(top, order + 1)
        hopeless = order >= LOWEST and forecast(film, singular, goal).sum() > tol * film.area
        if not last and (hopeless or film.unsound.any()):
            break
    return film


def forecast(film: Estimate, singular: Flags, order: int) -> Floats:
    """Each element's error at a higher order."""
    now = film.space.order
    if order <= now:
        return film.errors
    factors = np.maximum(film.ratios, 0.03) ** (order - now)
    # At a corner, changes that have begun to fall slowly will fall ever more slowly.
    exponents = np.log(film.ratios) / np.log(singular_ratio(now, now - 1))
    slow = singular_ratio(order, now) ** np.maximum(exponents, 1)
    return film.errors * np.where(film.unsound, 1, np.where(singular, np.maximum(factors, slow), factors))


def refined_caps(film: Estimate, corners: Flags, tol: float, max_nodes: int) -> tuple[Floats | None, bool]:
    """Edge sizes that should meet `tol` with equal errors, and whether `max_nodes` held them back."""
    mesh, order = film.space.mesh, top_order(tol)
    points = film.iterate.nodes[: len(mesh.points)]
    singular = corners[mesh.elements].any(1)
    errors = forecast(film, singular, order) + 1e-300
    if film.space.order < LOWEST:  # nothing is known yet but where the elements failed
        errors[~film.unsound] = 1e-300
    allowed = len(errors) * max_nodes / mesh.node_count(min(order, film.space.order))
    share, limited = AIM * tol * film.area / len(errors), False
    for _ in range(4):
        counts = np.clip((errors / share) ** (1 / (order + 1)), 1, 9)
        share *= min(AIM * tol * film.area / (np.minimum(errors, share) @ counts), 10)
    share = min(share, errors.max() / 2)
    while len(errors) + 3 * (counts - 1).sum() + 6 * (counts > 1).sum() > allowed:
        share, limited = 4 * share, True
        counts = np.clip((errors / share) ** (1 / (order + 1)), 1, 9)
        if share > errors.max():
            return None, True
    marked = np.flatnonzero((errors > share) | film.unsound)
    excess, vertices = errors[marked, None] / share, mesh.elements[marked]
    factors = np.broadcast_to(np.clip(excess ** (-0.5 / (order + 1)), 0.33, 0.8), vertices.shape)
    factors = np.where(film.unsound[marked, None], 0.6, factors)
    if corners.any():
        # Near a corner of angle a the film is like r^(pi / a), or r^(2 pi / a) past a straight angle.
        angles = np.bincount(mesh.elements.ravel(), corner_angles(points, mesh.elements).ravel())[vertices]
        exponents = np.clip(np.where(angles < np.pi, np.pi, 2 * np.pi) / angles, 1, order)
        graded = np.minimum(np.maximum(excess ** (-0.5 / exponents), 0.02), factors)
        factors = np.where(corners[vertices] & ~film.unsound[marked, None], graded, factors)
    longest = creases(points, mesh.elements, mesh.neighbours)[0]
    caps = mesh.caps.copy()
    np.minimum.at(caps, vertices.ravel(), (0.75 * longest[marked, None] * factors).ravel())
    return np.maximum(caps, 1e-11), limited
