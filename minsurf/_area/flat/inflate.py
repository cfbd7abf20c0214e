"""Brings a film round a fluid to rest, while keeping its mesh good."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats
from ..._kernels.energy import Iterate
from ..._kernels.flat import creases
from ..._kernels.newton import Equilibrium
from ..._kernels.sheet import INNER
from ..._wire.series import norms
from ..curved.energy import evaluate
from ..curved.newton import minimise, restore
from ..curved.space import Space
from ..model.contacts import contact_lines, depth, on_supports
from ..model.filling import Filling
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from ..monitor import Monitor, log
from .escapes import Watch
from .harmonic import harmonic
from .remesh import remeshed

ROUNDS = 150  # each moves the film by up to an edge, and a body needs about 50 to leave its room
STEPS = 2  # of Newton's method in a round, for each order; more would outrun the mesh
COST = 4  # of a round at order 1, in rounds of a bare film's relaxation
AT_REST = 1e-4  # the change, over the area, that Newton's method may leave to higher orders
NEAR = 0.25  # of the largest edge: a round that moves no vertex further has kept the mesh good
FINEST = 0.02  # of the usual size, down to which bends are followed
ARC = 1.1  # edge length times pressure: a ball then bends by the usual 0.55 an edge, a meniscus by 1.1
LONG = 2.0  # a mesh with edges this many times too long for its pressure is made again
SHORT = 0.03  # of the volume: more than this is made up before the film relaxes
GROWING = 0.5  # but a body that lacks more than this must relax as it grows
FOLDED = 0.0  # cosine of a bend that no resolved film has


def inflate(problem: Problem, filling: Filling, mesh: FlatMesh, monitor: Monitor, order: int = 1) -> FlatMesh:
    """Remesh and take Newton's steps at this order in turn. Raises Escaped."""
    watch = Watch(problem, filling, mesh)
    pressure = filling.pressure or 2 / filling.radius * (not problem.wires)
    for count in range(1, ROUNDS + 1):
        # At order 1 no refinement has been asked for yet, and an early guess at the pressure must not linger.
        sizes = np.minimum(_sizes(problem, filling, mesh, pressure), mesh.sizes if order > 1 else np.inf)
        mesh, skipped = mesh.moved(mesh.points, sizes), 1
        while skipped:
            mesh, skipped, neck = remeshed(problem, mesh, monitor.most_vertices, FINEST, 2)
        mesh = _unfolded(watch.checked(on_supports(problem, mesh), neck))

        equilibrium = _advanced(Space(problem, mesh, order), filling)
        now = equilibrium.iterate
        points = now.nodes[: len(mesh.points)]
        move = norms(points - mesh.points).max()
        mesh = mesh.moved(_lifted_off(problem, mesh, points))
        monitor.flat(problem, mesh, now.area, COST * order**2)
        log.debug("round %d at order %d: %d vertices moved by %.2g", count, order, len(points), move)

        is_near = move < NEAR * problem.largest
        # A body that lacks volume reports the pressure that would fill it in one step, which may be any size.
        if is_near and equilibrium.hessian and _shortfall(now, filling) < SHORT:
            pressure = equilibrium.pressure
        is_at_rest = is_near and equilibrium.remaining < AT_REST * now.area
        if (is_at_rest and _is_resolved(problem, filling, mesh, pressure)) or move == 0 or monitor.is_spent:
            break
    return mesh


def _sizes(problem: Problem, filling: Filling, mesh: FlatMesh, pressure: float) -> Floats:
    """What bends cannot ask for, since flat triangles may span a whole meniscus and show none.

    Those are the pressure's own curvature, a capillary length at the edge, and, where the film overhangs its
    support, edges so short that it stays clear of it.
    """
    radii = 1 / (np.abs(pressure + mesh.points @ filling.weight) + 1e-300)
    sizes = ARC * radii
    sizes[mesh.elements[(mesh.label[mesh.elements] != INNER).all(1)]] /= 2  # no vertex there can show a bend
    if filling.weight.any():
        np.minimum(sizes, np.linalg.norm(filling.weight) ** -0.5, out=sizes, where=mesh.label != INNER)
    for line in contact_lines(problem, mesh):
        clearance = np.radians(180 - line.support._angle)
        sizes[line.nodes] = np.minimum(sizes[line.nodes], ARC * clearance * radii[line.nodes])
    return np.maximum(sizes, FINEST * problem.largest)


def _is_resolved(problem: Problem, filling: Filling, mesh: FlatMesh, pressure: float) -> bool:
    longest = creases(mesh.points, mesh.elements, mesh.neighbours)[0]
    return bool((longest < LONG * _sizes(problem, filling, mesh, pressure)[mesh.elements].max(1)).all())


def _unfolded(mesh: FlatMesh) -> FlatMesh:
    """Harmonic round each fold, since no move along the normals undoes one."""
    folded = creases(mesh.points, mesh.elements, mesh.neighbours)[1] < FOLDED
    if not folded.any():
        return mesh
    free = np.zeros(len(mesh.points), bool)
    free[mesh.elements[folded]] = True
    return mesh.moved(harmonic(mesh, mesh.points, free))


def _advanced(space: Space, filling: Filling) -> Equilibrium:
    """The volume comes first: with too little of it, a stable body may not be."""
    now = evaluate(space, space.lifted())
    if SHORT < _shortfall(now, filling) < GROWING:
        now = restore(space, now.nodes)
        if _shortfall(now, filling) > SHORT:
            return Equilibrium(now)
    return minimise(space, now.nodes, AT_REST, STEPS * space.order, share=0)


def _shortfall(now: Iterate, filling: Filling) -> float:
    if filling.volume is None:
        return 0.0
    return abs(now.excess) / max(abs(filling.volume), SHORT * filling.radius**3)


def _lifted_off(problem: Problem, mesh: FlatMesh, points: Floats) -> Floats:
    """The points, with inner ones that a step has pushed behind a support mirrored in it."""
    if depth(problem, points)[0] <= 0:
        return points
    points = points.copy()
    for support, side in zip(problem.supports, problem.given.sides, strict=True):
        if support._outline is None:
            behind = (side * support._distance(points) < 0) & (mesh.label == INNER)
            points[behind] = 2 * support._project(points[behind]) - points[behind]
    return points
