"""First guesses at a disk on one open wire that has both its ends on one support."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._arrays import Floats
from ..._kernels.spanning import cheapest_walls, least_triangulation
from ..._support import Plane, closing_paths
from ..._wire.series import norms
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from .polygons import COARSE, PATH_POINTS, TIE_BREAK, Leg, Path, coarse_stops, penalties, tour_polygon

LOW_WALL = 0.7  # a wire this much cheaper to wall down to the support than to span starts as that wall
WALL_PRICE = 1.02  # a straight contact line is kept unless walls are clearly smaller
JUMP = 3  # a shadow whose step is this many times the wire's has jumped to another part of the support


def arch_disks(problem: Problem, j: int = 0) -> Iterator[FlatMesh]:
    """Disks on the wire and on paths along support j that close it, the likeliest first."""
    support, curve = problem.supports[j], problem.curves[0]

    def closed_by(path: Floats, wall: bool = False) -> FlatMesh:
        """No chord lies on the support, and in a `wall` none joins two points of the wire."""
        loops = tour_polygon(problem, [Leg(0, [Path(j, path)])], COARSE)
        costs = penalties(loops, np.arange(len(loops.points), dtype=np.int32), wall)
        return loops.filled(least_triangulation(loops.points, TIE_BREAK, costs)[0])

    if isinstance(support, Plane):
        yield closed_by(_feet(support, curve.points(coarse_stops(problem, 0, COARSE)[::-1].copy())))
        return
    points = curve.points(problem.stops[0][::-1])
    heights, steps = np.abs(support._distance(points)), norms(np.diff(points, axis=0))
    wall_area = steps @ (heights[1:] + heights[:-1]) / 2
    for attempt, path in enumerate(closing_paths(problem.wires[0], problem.given.supports[j], PATH_POINTS)):
        mesh = closed_by(problem.coordinates.points_in(path), wall=attempt > 0)
        if attempt == 0 and wall_area < LOW_WALL * mesh.area:
            shadow = support._project(points)
            if (norms(np.diff(shadow, axis=0)) < JUMP * steps).all():
                yield closed_by(shadow, wall=True)
        yield mesh


def _feet(plane: Plane, points: Floats) -> Floats:
    """The contact line of least area among those that drop walls to a plane from chords of the polygon."""
    feet, spans = plane._project(points), least_triangulation(points, 0)[1]
    return feet.take(cheapest_walls(spans, feet, plane._distance(points), WALL_PRICE), axis=0)
