"""A film's errors at a higher order, and the edge sizes that would bring them within a tolerance."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._kernels.errors import forecast_errors, least_in_elements
from ..._kernels.flat import creases
from ..._kernels.nodes import MAX_ORDER
from ..._kernels.sizing import equal_share, new_elements, refined_sizes
from .estimate import LOWEST, Estimate

ORDERS_A_DIGIT = 0.66  # the order at which a smooth film reaches a tolerance most cheaply, as measured
AIM = 0.35  # share of the tolerance that a refinement aims at, so that one is usually enough


class Refinement(NamedTuple):
    sizes: Floats | None  # None if `max_nodes` allows no refinement at all
    limited: bool  # whether it held them back


@lru_cache(maxsize=16)
def top_order(tol: float) -> int:
    return min(max(round(1 - ORDERS_A_DIGIT * math.log10(tol)), LOWEST + 1), MAX_ORDER - 1)


def forecast(film: Estimate, exponents: Floats, order: int) -> tuple[Floats, float]:
    """Each element's error at a higher order, and their sum."""
    last, ratios, *_ = film.changes
    errors, total = forecast_errors(
        film.errors, last, ratios, exponents, film.folded, film.iterate, film.space.order, order
    )
    if film.lasting is None:
        return errors, total
    np.maximum(errors, film.lasting, out=errors)
    return errors, float(errors.sum())


def refinement(film: Estimate, exponents: Floats, tol: float, max_nodes: int) -> Refinement:
    """Edge sizes that should meet `tol` with the same error in every element. `exponents` are by vertex."""
    mesh, order = film.space.mesh, top_order(tol)
    errors = forecast(film, least_in_elements(exponents, mesh.elements), order)[0]
    share = equal_share(errors, AIM * tol * abs(film.area), order)
    if film.error > tol and film.space.order >= LOWEST:
        share = min(share, errors.max() / 2)  # the forecast has been wrong, so something must be refined

    room = len(errors) * (max_nodes / mesh.node_count(min(order, film.space.order)) - 1)
    limited = False
    while new_elements(errors, share, order) > room:
        limited = True
        share *= 4
        if share > errors.max():
            return Refinement(None, limited)
    longest = creases(film.iterate.nodes, mesh.elements, mesh.neighbours)[0]
    sizes = refined_sizes(mesh.sizes, exponents, mesh.elements, longest, errors, film.folded, share, order)
    return Refinement(sizes, limited)
