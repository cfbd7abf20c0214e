"""A film's errors at a higher order, and the edge sizes that would bring them within a tolerance."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._kernels.flat import creases
from ..._kernels.nodes import MAX_ORDER
from .estimate import FASTEST, LOWEST, Estimate

ORDERS_A_DIGIT = 0.66  # the order at which a smooth film reaches a tolerance most cheaply, as measured
AIM = 0.35  # share of the tolerance that a refinement aims at, so that one is usually enough
CORNER_AIM = 0.2  # and of an element's share at a corner, where halving the size adds only a few elements
FOLD_AIM = 0.01  # and at a fold, which a finer mesh may undo altogether
SINGULAR_PART = 4.0  # of a corner element's first change, as measured on polygons with tilted sides
# In one refinement an element shrinks by a factor between these, since forecasts for less are unreliable,
# and more is lost in the slack that remeshing allows. Grading lets a corner shrink much further.
MOST, LEAST, AT_CORNER, AT_FOLD = 1 / 3, 0.8, 0.02, 0.6
MEAN_EDGE = 0.75  # the size that a triangle has, over its longest side
SMALLEST = 1e-11  # size at which rounding leaves five digits of an edge


class Refinement(NamedTuple):
    sizes: Floats | None  # None if `max_nodes` allows no refinement at all
    limited: bool  # whether it held them back


def top_order(tol: float) -> int:
    return min(max(round(1 - ORDERS_A_DIGIT * math.log10(tol)), LOWEST + 1), MAX_ORDER - 1)


def forecast(film: Estimate, exponents: Floats, order: int) -> Floats:
    """Each element's error at a higher order. At order 2 only corners and folded elements can be judged."""
    now, changes = film.space.order, film.changes
    if now < LOWEST:
        # r^exponent is a polynomial if the exponent is whole.
        powers = np.minimum(exponents, order)
        errors = SINGULAR_PART * changes.last * np.sin(np.pi * powers) ** 2 * float(order) ** (-4 * powers)
    elif now < order:
        # At a corner, changes that have begun to fall slowly will fall ever more slowly.
        slow = (now / order) ** np.maximum(np.log(changes.ratios) / math.log(1 - 1 / now), 4 * exponents)
        errors = film.errors * np.maximum(np.maximum(changes.ratios, FASTEST) ** (order - now), slow)
    else:
        errors = film.errors
    return np.where(
        film.folded, np.maximum(film.errors, film.iterate.areas), np.maximum(errors, film.lasting) + 1e-300
    )


def refinement(film: Estimate, exponents: Floats, tol: float, max_nodes: int) -> Refinement:
    """Edge sizes that should meet `tol` with the same error in every element. `exponents` are by vertex."""
    mesh, order = film.space.mesh, top_order(tol)
    errors = forecast(film, exponents[mesh.elements].min(1), order)
    share = _equal_share(errors, AIM * tol * abs(film.area), order)
    if film.error > tol and film.space.order >= LOWEST:
        share = min(share, errors.max() / 2)  # the forecast has been wrong, so something must be refined

    room = len(errors) * (max_nodes / mesh.node_count(min(order, film.space.order)) - 1)
    limited = False
    while _new_elements(errors, share, order) > room:
        limited = True
        share *= 4
        if share > errors.max():
            return Refinement(None, limited)
    return Refinement(_sizes(film, errors / share, exponents, order), limited)


def _children(errors: Floats, share: float, order: int) -> Floats:
    """Into how many each element must be cut. The error in one goes as size^(2 order + 2)."""
    return np.minimum(np.maximum(errors / share, 1) ** (1 / (order + 1)), MOST**-2)


def _equal_share(errors: Floats, budget: float, order: int) -> float:
    """The error that each element may have, if they are to add up to `budget` after refinement."""
    share = budget / len(errors)
    for _ in range(3):
        share *= min(budget / float(np.minimum(errors, share) @ _children(errors, share, order)), 10)
    return share


def _new_elements(errors: Floats, share: float, order: int) -> float:
    """An upper guess: grading triples the children, and splits the neighbours of each refined element."""
    return 3 * float((_children(errors, share, order) - 1).sum()) + 6 * np.count_nonzero(errors > share)


def _sizes(film: Estimate, excess: Floats, exponents: Floats, order: int) -> Floats:
    """Sizes that remove each element's `excess`, its error over its share.

    At a corner the error goes as size^(2 exponent).
    """
    mesh = film.space.mesh
    marked = np.flatnonzero(excess > np.where(film.folded, FOLD_AIM, 1))
    excess, vertices = excess[marked, None], mesh.elements[marked]
    smooth = np.clip(excess ** (-0.5 / (order + 1)), MOST, LEAST)
    graded = np.maximum((excess / CORNER_AIM) ** (-0.5 / np.maximum(exponents[vertices], 1)), AT_CORNER)
    factors = np.where(film.folded[marked, None], AT_FOLD, np.minimum(graded, smooth))
    longest = creases(film.iterate.nodes, mesh.elements, mesh.neighbours)[0]
    sizes = mesh.sizes.copy()
    np.minimum.at(sizes, vertices.ravel(), (MEAN_EDGE * longest[marked, None] * factors).ravel())
    return np.maximum(sizes, SMALLEST)
