"""The edge sizes that would bring a film's error within a tolerance."""

from __future__ import annotations

from typing import NamedTuple

from ..._arrays import Floats
from ..._kernels.climb import AIM, top_order
from ..._kernels.errors import LOWEST
from ..._kernels.exponents import least_in_elements
from ..._kernels.flat import creases
from ..._kernels.sizing import equal_share, new_elements, refined_sizes
from .estimate import Estimate


class Refinement(NamedTuple):
    sizes: Floats | None  # None if `max_nodes` allows no refinement at all
    limited: bool  # whether it held them back


def refinement(film: Estimate, exponents: Floats, tol: float, max_nodes: int) -> Refinement:
    """Edge sizes that should meet `tol` with the same error in every element. `exponents` are by vertex."""
    mesh, order = film.space.mesh, top_order(tol)
    errors = film.forecast(least_in_elements(exponents, mesh.elements), order)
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
