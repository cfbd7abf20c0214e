"""The film on wires that lie in one plane. It is the region between them, so nothing needs solving."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._checks import EPS, place
from ..._film import Film
from ..._warnings import warn_input
from ..._wire import Wire
from ..model.connectivity import wire_groups
from ..model.coordinates import Coordinates
from ..model.options import MAX_VERTICES, Options
from ..model.problem import Boundary, Problem
from ..result.film import make_film, separated
from ..result.forces import planar_pull
from ..result.messages import describe
from ..result.triangles import AREA_MATCH, Sample
from ..starts import planar, state

FINENESS = 2.5  # the mesh is the output, so it starts as fine as `AREA_MATCH` needs on a circle
CURVE_ROUNDING = 20  # a fitted curve is this much less exact than a polygon


def planar_film(wires: Sequence[Wire], coordinates: Coordinates, options: Options) -> Film:
    film, trimmed = planar.trimming(
        wires, coordinates, lambda wires: _region_film(wires, coordinates, options)
    )
    if trimmed:
        others = f", and at {len(trimmed) - 1:,} more" if len(trimmed) > 1 else ""
        warn_input(
            f"an outline overshoots by no more than rounding at {place(trimmed[0])}{others}; the overshoot "
            "was trimmed, which more digits in the coordinates would make needless"
        )
    return film


def _region_film(wires: Sequence[Wire], coordinates: Coordinates, options: Options) -> Film:
    problem = Problem(Boundary(wires), coordinates, fineness=1 if options.edge_length else FINENESS)
    enclosed = np.array([planar.enclosed_area(coordinates, wire) for wire in wires])
    options.check_size(problem, np.abs(enclosed).max())
    if options.edge_length is not None:
        problem = replace(problem, longest=options.edge_length / coordinates.scale)
    while True:
        mesh = planar.region(problem, MAX_VERTICES if options.edge_length else options.max_nodes)
        first = mesh.rim.starts[:-1]
        area = float(enclosed[mesh.rim.label[first]] @ (1 - 2 * mesh.rim.reversed[first]))
        matched = abs(mesh.area / area - 1) < AREA_MATCH
        if matched or options.edge_length or 2 * problem.stop_count > options.max_nodes:
            break
        problem = replace(problem, fineness=2 * problem.fineness)

    rounding = 4 * EPS * (1 if all(curve.degree == 1 for curve in problem.curves) else CURVE_ROUNDING)
    error = (rounding * sum(problem.lengths) + problem.noise) / area
    options.report(area * coordinates.scale**2, error, len(mesh.points))
    status, boundary = "converged" if error <= options.tol else "stalled", mesh.rim.ends[:, 0].copy()
    groups = wire_groups(mesh)
    film = make_film(
        problem,
        mesh,
        Sample(mesh.points, mesh.elements, boundary, np.arange(len(boundary), dtype=float)),
        planar_pull(problem, mesh),
        area,
        status,
        error=error,
        message=describe(status, error, options),
        _index=0,
        _state=state.remember_mesh(problem, mesh) if len(groups) == 1 else state.remember_groups(groups),
    )
    return film if len(groups) == 1 else separated(film, separate_regions(groups))


def separate_regions(groups: Sequence[Sequence[int]]) -> str:
    """Outlines side by side in a plane are no surprise, so the message does not list them."""
    return f"the outlines bound {len(groups):,} separate regions"
