"""One step of Newton's method on a film with junctions, which its mesh can follow.

A junction moves within its sheets, and the place where it lands moves along a rod. The other vertices go
along, by the smoothest move that keeps them on the film.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._arrays import Flags, Floats, Indices
from ..._kernels.energy import STRAIN, Iterate, strain
from ..._kernels.flat import cotangent_system
from ..._kernels.foam import LANDING
from ..._kernels.frontal import LDL
from ..._kernels.junctions import SLIDE_STIFFNESS
from ..._kernels.newton import BACKTRACK
from ..._kernels.nodes import advance, resolve
from ..._kernels.stepping import Stepper, directions_along, limit_bulges
from ..._kernels.tips import Tips
from ..curved.energy import evaluate, most_exact, second_variation
from ..curved.space import Space
from ..model.foam import FoamMesh
from ..model.problem import Problem

BACKTRACKS = 4  # a step that must be shorter gains no more than the change of mesh does
WILD = 2.0  # the strain of a step that says nothing of where the film should go


class Step(NamedTuple):
    mesh: FoamMesh
    gain: float = 0.0  # that the whole step promised
    slide: float = 0.0  # the part of it that is owed to junctions sliding on rods, at least
    strain: float = 0.0  # of the whole step; at least STRAIN if any of it had to be held back
    zips: Indices = np.zeros((0, 3), np.int32)  # the `Tips` that are to close and cannot slide
    is_folded: bool = False  # whether a curved element had turned over, or a tip was about to


def flat_step(problem: Problem, mesh: FoamMesh) -> Step:
    """It never adds area."""
    space = Space(problem, mesh, 1)
    space.unknown_counts[mesh.kinds == LANDING] = 1
    now = evaluate(space, mesh.points)
    if (hessian := most_exact(space, now)) is None:
        return Step(mesh)
    moves, gain = hessian.step(now)
    moves = _spread(space, mesh, hessian.directions, moves)
    whole = _taken(problem, mesh, moves, gain)
    # Holding back only some vertices may spoil the descent. A shorter step for all of them cannot.
    meshes = [whole.mesh]
    share = min(STRAIN / (whole.strain + 1e-300), BACKTRACK)
    for count in range(BACKTRACKS):
        if meshes[-1].area < now.area and (count > 0 or whole.strain <= STRAIN):
            break
        meshes.append(_taken(problem, mesh, share * BACKTRACK**count * moves, gain).mesh)
    best = min(mesh, *meshes, key=lambda trial: trial.area)
    return Step(mesh) if best is mesh and whole.strain < STRAIN else whole._replace(mesh=best)


def curved_step(problem: Problem, mesh: FoamMesh, stable: bool) -> Step:
    """On elements of order 2, whose vertices lie far nearer to the true film than those of flat ones."""
    space, count = Space(problem, mesh, 2), len(mesh.points)
    now, is_tight = _bulged(space)
    is_inverted = now.alignment < 0
    tips = Tips(mesh, space.cells, (is_tight | is_inverted).view(np.uint8))
    space.unknown_counts[:count][mesh.kinds == LANDING] = 1
    space.unknown_counts[tips.vertices] = 0
    if (hessian := (most_exact if stable else second_variation)(space, now)) is None:
        return Step(mesh)
    moves, gain = hessian.step(now)
    # There is no line search, so a wild step is damped instead.
    while stable and strain(mesh.elements, now.nodes, now.nodes + moves) > WILD and hessian.soften(now):
        moves, gain = hessian.step(now)
    slides, zips, is_early = tips.corrections(now.nodes + moves, now.gradient)
    step = _taken(problem, mesh, _spread(space, mesh, hessian.directions, moves[:count] + slides), gain)
    return step._replace(zips=zips, is_folded=is_early or bool(is_inverted.any()))


def _bulged(space: Space) -> tuple[Iterate, Flags]:
    """A step towards the least area on the mesh's vertices, and the elements that could not take it all."""
    mesh, held = space.mesh, Space(space.problem, space.mesh, 2)
    held.unknown_counts[: len(mesh.points)] = 0
    now = evaluate(held, held.lifted())
    hessian = most_exact(held, now)
    moves = np.zeros_like(now.nodes) if hessian is None else hessian.step(now)[0]
    is_tight = limit_bulges(mesh.points, space.cells, moves)
    return evaluate(space, now.nodes + moves), is_tight


def _spread(space: Space, mesh: FoamMesh, across: Floats, moves: Floats) -> Floats:
    """Add the moves along sheets, junctions and rods that leave the least Dirichlet energy in the sum.

    `across` has the directions of the space's own unknowns.
    """
    problem, places = space.problem, (mesh.kinds, mesh.label, mesh.parameter)
    counts, directions = directions_along(problem.outline, *places, across, space.solver.starts)
    solver = LDL(mesh.links, mesh.elements, counts)
    elements = (space if space.order == 1 else Space(problem, mesh, 1)).elements
    elements.linearise(mesh.points, directions, 0, solver.widest_element)
    if not solver.factorise([elements]):
        return moves
    loads = resolve(cotangent_system(mesh.points, mesh.elements, moves)[1], solver.starts, directions)
    return advance(moves, solver.starts, directions, solver.solve(loads), 1)


def _taken(problem: Problem, mesh: FoamMesh, moves: Floats, gain: float) -> Step:
    """As much of the `moves` as each triangle can follow, with the vertices inside rods still on them."""
    whole = strain(mesh.elements, mesh.points, mesh.points + moves)
    slide = SLIDE_STIFFNESS * float((moves[mesh.kinds == LANDING] ** 2).sum())
    points, parameter, is_held = Stepper(problem.outline, mesh).follow(moves, STRAIN)
    return Step(replace(mesh, points=points, parameter=parameter), gain, slide, max(whole, STRAIN * is_held))
