"""One step of Newton's method on a film with junctions, which its mesh can follow.

A junction moves within its sheets, and the place where it lands moves along a rod. The other vertices go
along, by the smoothest move that keeps them on the film.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._kernels.energy import STRAIN, strain
from ..._kernels.flat import cotangent_system
from ..._kernels.foam import IN_SHEET, LANDING, ON_JUNCTION, ON_ROD
from ..._kernels.frontal import LDL
from ..._kernels.holding import hold_back
from ..._kernels.newton import BACKTRACK
from ..._kernels.nodes import advance, resolve
from ..curved.energy import evaluate, most_exact, second_variation
from ..curved.junctions import SLIDE_STIFFNESS, perpendiculars, rod_derivatives
from ..curved.newton import minimise
from ..curved.space import Space
from ..model.foam import FoamMesh
from ..model.problem import Problem

BACKTRACKS = 4  # a step that must be shorter gains no more than the change of mesh does


class Step(NamedTuple):
    mesh: FoamMesh
    gain: float  # that the whole step promised
    slide: float  # the part of it that is owed to junctions sliding on rods, at least
    strain: float  # of the whole step; at least STRAIN if any of it had to be held back


def step(problem: Problem, mesh: FoamMesh, order: int, stable: bool) -> Step:
    """On flat triangles, or on curved ones of order 2, whose vertices lie far nearer to the true film."""
    space = Space(problem, mesh, order)
    sliding = np.flatnonzero(mesh.kinds == LANDING)
    space.unknown_counts[sliding] = 1
    now = evaluate(space, mesh.points if order == 1 else _bulged(problem, mesh))
    hessian = most_exact(space, now) if stable else second_variation(space, now)
    if hessian is None:
        return Step(mesh, 0.0, 0.0, 0.0)
    moves, gain = hessian.step(now)
    moves = _spread(space, mesh, hessian.directions, moves[: len(mesh.points)])
    slide = SLIDE_STIFFNESS * float((moves[sliding] ** 2).sum())
    whole = strain(mesh.elements, mesh.points, mesh.points + moves)
    held = moves.copy()
    if hold_back(mesh.points, mesh.elements, held, STRAIN):
        whole = max(whole, STRAIN)
    trials = [slid(problem, mesh, held)]
    if order == 1 and stable:
        # Holding back only some vertices may spoil the descent. A shorter step for all of them cannot.
        moves *= min(STRAIN / (whole + 1e-300), BACKTRACK)
        while len(trials) <= BACKTRACKS and (
            trials[-1].area >= now.area or (len(trials) == 1 and whole > STRAIN)
        ):
            hold_back(mesh.points, mesh.elements, moves, STRAIN)
            trials.append(slid(problem, mesh, moves))
            moves *= BACKTRACK
        trials = [min(mesh, *trials, key=lambda trial: trial.area)]
    return Step(trials[0], gain, slide, 0.0 if trials[0] is mesh and whole < STRAIN else whole)


def _bulged(problem: Problem, mesh: FoamMesh) -> Floats:
    """The nodes of order 2 with the least area on these vertices."""
    space = Space(problem, mesh, 2)
    space.unknown_counts[: len(mesh.points)] = 0
    return minimise(space, space.lifted(), 0, 1).iterate.nodes


def _spread(space: Space, mesh: FoamMesh, across: Floats, moves: Floats) -> Floats:
    """Add the moves along sheets, junctions and rods that leave the least Dirichlet energy in the sum.

    `across` has the directions of the space's own unknowns.
    """
    in_sheets, on_junctions, on_rods = (
        np.flatnonzero(mesh.kinds == k) for k in (IN_SHEET, ON_JUNCTION, ON_ROD)
    )
    counts = np.zeros(len(mesh.points), np.uint8)
    counts[in_sheets] = 2
    counts[on_junctions] = counts[on_rods] = 1
    solver = LDL(mesh.tree, mesh.elements, counts)
    problem, rows = space.problem, space.solver.starts
    directions = np.empty((solver.unknowns, 3))
    directions[solver.starts[in_sheets, None] + np.arange(2)] = perpendiculars(across[rows[in_sheets]])
    directions[solver.starts[on_junctions]] = np.cross(
        across[rows[on_junctions]], across[rows[on_junctions] + 1]
    )
    directions[solver.starts[on_rods]] = rod_derivatives(problem, mesh, on_rods)[0]
    elements = (space if space.order == 1 else Space(problem, mesh, 1)).elements
    elements.linearise(mesh.points, directions, 0, solver.widest_element)
    if not solver.factorise([elements]):
        return moves
    loads = resolve(cotangent_system(mesh.points, mesh.elements, moves)[1], solver.starts, directions)
    return advance(moves, solver.starts, directions, solver.solve(loads), 1)


def slid(problem: Problem, mesh: FoamMesh, moves: Floats) -> FoamMesh:
    """The mesh after these moves, with the vertices inside rods still on them."""
    points, parameter = mesh.points + moves, mesh.parameter.copy()
    sliding = np.flatnonzero((mesh.kinds == ON_ROD) | (mesh.kinds == LANDING))
    tangents = rod_derivatives(problem, mesh, sliding)[0]
    t = parameter[sliding] + (moves[sliding] * tangents).sum(1) / (tangents**2).sum(1)
    start, end = mesh.intervals[mesh.label[sliding]].T
    parameter[sliding] = np.where((t < start) | (t >= end), start + (t - start) % (end - start), t)
    points[sliding] = problem.outline.points(mesh.label[sliding], parameter[sliding])
    return replace(mesh, points=points, parameter=parameter)
