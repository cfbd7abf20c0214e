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
from ..._kernels.foam import IN_SHEET, LANDING, ON_JUNCTION, ON_ROD
from ..._kernels.frontal import LDL
from ..._kernels.holding import hold_back
from ..._kernels.junctions import SLIDE_STIFFNESS, perpendiculars
from ..._kernels.newton import BACKTRACK
from ..._kernels.nodes import advance, resolve
from ..._wire.series import norms
from ..curved.energy import evaluate, most_exact, second_variation
from ..curved.junctions import rod_velocities
from ..curved.space import Space
from ..model.foam import FoamMesh
from ..model.problem import Problem
from .tips import Tips

BACKTRACKS = 4  # a step that must be shorter gains no more than the change of mesh does
BULGE = 0.2  # of its length, and of the height over it, by which a side may bend; 1/4 can turn it over
KEPT_GAP = 0.01  # of an edge on a rod, that a step must leave: enough for it to be seen, and collapsed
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
    tips = Tips.of(space, mesh, is_tight | is_inverted)
    space.unknown_counts[:count][mesh.kinds == LANDING] = 1
    space.unknown_counts[tips.vertices[:, 0]] = 0
    if (hessian := (most_exact if stable else second_variation)(space, now)) is None:
        return Step(mesh)
    moves, gain = hessian.step(now)
    # There is no line search, so a wild step is damped instead.
    while stable and strain(mesh.elements, now.nodes, now.nodes + moves) > WILD and hessian.soften(now):
        moves, gain = hessian.step(now)
    lateness = tips.lateness(space, now.nodes + moves)
    slides, zips, is_early = tips.corrections(mesh, lateness, now.gradient)
    step = _taken(problem, mesh, _spread(space, mesh, hessian.directions, moves[:count] + slides), gain)
    return step._replace(zips=zips, is_folded=is_early or bool(is_inverted.any()))


def _bulged(space: Space) -> tuple[Iterate, Flags]:
    """A step towards the least area on the mesh's vertices, and the elements that could not take it all."""
    mesh, held = space.mesh, Space(space.problem, space.mesh, 2)
    held.unknown_counts[: len(mesh.points)] = 0
    now = evaluate(held, held.lifted())
    hessian = most_exact(held, now)
    moves = np.zeros_like(now.nodes) if hessian is None else hessian.step(now)[0]
    corners, middles = mesh.points[mesh.elements], space.cells[:, 3:]
    sides, heights = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]], corners - corners[:, [1, 2, 0]]
    lengths = norms(sides) + 1e-150  # a gap may have just closed, and this is squared
    heights -= sides * ((heights * sides).sum(2) / lengths**2)[:, :, None]
    inward = (moves[middles] * heights).sum(2) / ((heights**2).sum(2) + 1e-300)
    excess = np.maximum(inward, norms(moves[middles]) / lengths) / BULGE
    worst = np.ones(len(moves))
    np.maximum.at(worst, middles, excess)
    return evaluate(space, now.nodes + moves / worst[:, None]), excess.max(1) > 1


def _spread(space: Space, mesh: FoamMesh, across: Floats, moves: Floats) -> Floats:
    """Add the moves along sheets, junctions and rods that leave the least Dirichlet energy in the sum.

    `across` has the directions of the space's own unknowns.
    """
    in_sheets, on_junctions, on_rods = (
        np.flatnonzero(mesh.kinds == kind) for kind in (IN_SHEET, ON_JUNCTION, ON_ROD)
    )
    counts = np.zeros(len(mesh.points), np.uint8)
    counts[in_sheets] = 2
    counts[on_junctions] = counts[on_rods] = 1
    solver = LDL(mesh.links, mesh.elements, counts)
    problem, rows = space.problem, space.solver.starts
    directions = np.empty((solver.unknowns, 3))
    directions[solver.starts[in_sheets, None] + np.arange(2)] = perpendiculars(across[rows[in_sheets]])
    directions[solver.starts[on_junctions]] = np.cross(*across[rows[on_junctions] + np.arange(2)[:, None]])
    directions[solver.starts[on_rods]] = rod_velocities(problem, mesh, on_rods)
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
    sliding = np.flatnonzero((mesh.kinds == ON_ROD) | (mesh.kinds == LANDING))
    velocities = rod_velocities(problem, mesh, sliding)
    speeds, tangents, moves = norms(velocities), np.zeros_like(moves), moves.copy()
    tangents[sliding] = velocities / speeds[:, None]
    free = (mesh.kinds < ON_ROD).view(np.uint8)
    is_held = hold_back(mesh.points, mesh.elements, moves, STRAIN, free, tangents)

    points, parameter = mesh.points + moves, mesh.parameter.copy()
    slides = np.zeros(len(points))
    slides[sliding] = (moves * tangents).sum(1)[sliding] / speeds
    is_held |= _keep_order(mesh, slides)
    t = (parameter + slides)[sliding]
    start, end = mesh.intervals[mesh.label[sliding]].T
    parameter[sliding] = np.where((t < start) | (t >= end), start + (t - start) % (end - start), t)
    points[sliding] = problem.outline.points(mesh.label[sliding], parameter[sliding])
    return Step(replace(mesh, points=points, parameter=parameter), gain, slide, max(whole, STRAIN * is_held))


def _keep_order(mesh: FoamMesh, slides: Floats) -> bool:
    """Shorten the `slides` (n,) of the parameters, in place, until none passes a neighbour on its rod.

    The triangles alone do not ensure that: a needle may turn over about its length. Returns whether any was.
    """
    track = mesh.track
    gaps = np.diff(track.parameters)[:, 0] % np.diff(mesh.intervals)[track.label, 0]
    is_held = False
    while (closing := slides[track.ends] @ [1, -1] > (1 - KEPT_GAP) * gaps).any():
        slides[track.ends[closing]] *= BACKTRACK
        is_held = True
    return is_held
