"""Measures the angles at a film's junctions, and refines it until they are those of Plateau's laws.

The area barely feels an angle among small elements, so a film may meet its tolerance long before that.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._arrays import Floats
from ..._kernels.angles import misses_along, misses_at_points
from ..._kernels.climb import NEWTON_STEPS
from ..._kernels.foam import ON_JUNCTION
from ..._kernels.graphs import linked
from ..._wire.series import norms
from ..adapt import Solution
from ..curved.estimate import Estimate, settled_further
from ..curved.newton import newton_for
from ..model.foam import FoamMesh
from ..model.problem import Problem
from ..monitor import Monitor, log
from .adapt import converge
from .laws import least_size, unlawful_at
from .relax import relax

# The most by which an angle may be off. A junction turns as r^0.6 from its point, so the tangents there are
# far less exact than the area, and than the angles along it.
GOAL, LIMIT = np.radians(8), np.radians(15)
# A point that is off by more has outrun its elements, and coarser ones let it come to rest.
WILD, COARSER = np.radians(45), 3
ROUNDS = 6  # each halves the edges at a point, and leaves two thirds of its miss
FINEST = 0.15  # of the least size: the edges at a point, which give its tangents to the GOAL
FINER = 0.4  # of the shortest edge of a junction where an angle is off: the size that has it halved
NEWTON_SHARE = 1e-6  # of the tolerance: about what a turn by the GOAL changes among the finest elements


def with_true_angles(problem: Problem, solution: Solution, monitor: Monitor) -> Solution:
    """The `solution` with its angles as exact as can be had. It has stalled if they pass the LIMIT."""
    if solution.status != "converged":
        return solution
    tol = monitor.options.tol
    best, least = latest, misses = _settled(solution, monitor)
    if least.max() > GOAL:
        monitor.starting("finer elements at the junctions")
    for _ in range(ROUNDS):
        if least.max() <= GOAL or monitor.is_spent or not latest.film.is_measured:
            break
        log.debug("an angle is off by %.1f degrees", np.degrees(misses.max()))
        mesh = relax(problem, _finer(latest.film, misses, tol), monitor, tol, is_careful=True)
        latest, misses = _settled(converge(problem, mesh, monitor), monitor)
        is_sound = latest.status == "converged" and not best.film.is_clearly_below(latest.film)
        has_given_way = monitor.options.stable and latest.film.is_clearly_below(best.film)
        if has_given_way or (is_sound and (best.status != "converged" or misses.max() < least.max())):
            best, least = latest, misses
    if best.status == "converged" and least.max() > LIMIT:
        return unlawful_at(problem, best, best.film.iterate.nodes[least.argmax()])
    return best


def _settled(solution: Solution, monitor: Monitor) -> tuple[Solution, Floats]:
    """With the misses of its angles, after more steps of Newton's method if they need them."""
    film, options = solution.film, monitor.options
    misses = _misses(film, options.tol)
    if misses.max() <= GOAL or solution.status != "converged":
        return solution, misses
    goal = NEWTON_SHARE * options.tol
    rest = newton_for(options.stable)(film.space, film.iterate.nodes, goal, NEWTON_STEPS, monitor.ticker, 0)
    further = settled_further(film, rest)
    if not rest.settled or further.folds > film.folds or further.error > options.tol:
        return solution, misses
    return replace(solution, film=further), _misses(further, options.tol)


def _finer(film: Estimate, misses: Floats, tol: float) -> FoamMesh:
    mesh = film.space.mesh if film.folds else film.mesh
    assert isinstance(mesh, FoamMesh)
    is_wild = misses > WILD
    is_wild[mesh.elements[film.folded]] = True
    ends, sizes = film.space.junction_nodes[:, [0, -1]], np.where(is_wild, COARSER * mesh.sizes, mesh.sizes)
    wanted = np.maximum(FINER * _edge_lengths(film), FINEST * least_size(tol, film.area))
    np.minimum.at(sizes, ends, np.where(((misses > GOAL) & ~is_wild)[ends], wanted[:, None], np.inf))
    return mesh.moved(mesh.points, sizes)


def _misses(film: Estimate, tol: float) -> Floats:
    """For each vertex, in radians. The ends of a junction that is too short for this tolerance have none."""
    mesh, along = film.space.mesh, film.space.junction_nodes
    assert isinstance(mesh, FoamMesh)
    if not len(along):
        return np.zeros(len(mesh.points))
    at_points = misses_at_points(mesh, film.space.reference.side, film.space.cells, film.iterate.nodes)
    misses = np.maximum(_misses_along(film, mesh), at_points)
    misses[along[_junction_lengths(film, mesh) < 2 * least_size(tol, film.area)][:, [0, -1]]] = 0
    return misses


def _misses_along(film: Estimate, mesh: FoamMesh) -> Floats:
    space = film.space
    sides = np.flatnonzero(mesh.at_junctions).astype(np.int32)
    local = space.reference.sides[0, sides % 3]
    conormals = space.elements.conormals(film.iterate.nodes, sides, local)
    on_sides = space.cells[sides[:, None] // 3, local]
    return misses_along(mesh.kinds, space.junction_nodes, on_sides, conormals, space.count)


def _edge_lengths(film: Estimate) -> Floats:
    along, nodes = film.space.junction_nodes, film.iterate.nodes
    return norms(nodes[along[:, 0]] - nodes[along[:, -1]])


def _junction_lengths(film: Estimate, mesh: FoamMesh) -> Floats:
    """For each edge, the length of the whole junction that it is part of."""
    ends = film.space.junction_nodes[:, [0, -1]]
    edge, end = (mesh.kinds[ends] == ON_JUNCTION).nonzero()
    junction = linked(len(ends) + len(mesh.points), edge, len(ends) + ends[edge, end])[: len(ends)]
    return np.asarray(np.bincount(junction, _edge_lengths(film))[junction], float)
