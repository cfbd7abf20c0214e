"""A film's errors at a higher order, and the edge sizes that would bring them within a tolerance."""

from __future__ import annotations

import math

import numpy as np

from .._arrays import Floats
from .._kernels.flat import creases
from .estimate import FASTEST, Estimate

LOWEST, HIGHEST = 3, 10  # orders at which a film may be called converged; LOWEST has two changes to compare
AIM = 0.35  # share of the tolerance that a refinement aims at, so that one is usually enough
CORNER_AIM = 0.2  # and of an element's share at a corner, where halving the size adds only a few elements
SINGULAR_PART = 4.0  # of a corner element's first change, as measured on polygons with tilted sides


def top_order(tol: float) -> int:
    """The order at which a smooth film reaches `tol` most cheaply."""
    return min(max(round(1 - 0.66 * math.log10(tol)), 4), HIGHEST - 1)


def forecast(film: Estimate, exponents: Floats, order: int) -> Floats:
    """Each element's error at a higher order. At order 2 only corners and failed elements can be judged."""
    now = film.space.order
    if now < LOWEST:
        # r^exponent is a polynomial if the exponent is whole.
        powers = np.minimum(exponents, order)
        errors = SINGULAR_PART * film.changes * np.sin(np.pi * powers) ** 2 * float(order) ** (-4 * powers)
    elif now < order:
        # At a corner, changes that have begun to fall slowly will fall ever more slowly.
        slow = (now / order) ** np.maximum(np.log(film.ratios) / math.log(1 - 1 / now), 4 * exponents)
        errors = film.errors * np.maximum(np.maximum(film.ratios, FASTEST) ** (order - now), slow)
    else:
        errors = film.errors
    return np.where(film.unsound, np.maximum(film.errors, film.iterate.areas), errors + 1e-300)


def refined_caps(film: Estimate, corners: Floats, tol: float, max_nodes: int) -> tuple[Floats | None, bool]:
    """Edge sizes that should meet `tol` with equal errors, and whether `max_nodes` held them back."""
    mesh, order, budget = film.space.mesh, top_order(tol), AIM * tol * film.area
    errors = forecast(film, corners[mesh.elements].min(1), order)

    def children(share: float) -> Floats:
        return np.minimum(np.maximum(errors / share, 1) ** (1 / (order + 1)), 9)

    share, limited = budget / len(errors), False
    for _ in range(3):
        share *= min(budget / float(np.minimum(errors, share) @ children(share)), 10)
    if film.error > tol and film.space.order >= LOWEST:
        share = min(share, errors.max() / 2)
    room = len(errors) * (max_nodes / mesh.node_count(min(order, film.space.order)) - 1)
    while 3 * (children(share) - 1).sum() + 6 * np.count_nonzero(errors > share) > room:
        share, limited = 4 * share, True
        if share > errors.max():
            return None, True

    marked = np.flatnonzero(errors > np.where(film.unsound, 0.01 * share, share))
    excess, vertices = errors[marked, None] / share, mesh.elements[marked]
    # The error goes as size^(2 order + 2), or at a corner as size^(2 exponent).
    factors = np.clip(excess ** (-0.5 / (order + 1)), 0.33, 0.8)
    graded = np.maximum((excess / CORNER_AIM) ** (-0.5 / np.maximum(corners[vertices], 1)), 0.02)
    factors = np.where(film.unsound[marked, None], 0.6, np.minimum(graded, factors))
    longest, caps = creases(film.iterate.nodes, mesh.elements, mesh.neighbours)[0], mesh.caps.copy()
    np.minimum.at(caps, vertices.ravel(), (0.75 * longest[marked, None] * factors).ravel())
    return np.maximum(caps, 1e-11), limited
