"""Pinkall and Polthier's step, which makes the positions harmonic on the film as it is.

It never fails, and it undoes folds. It also carries branch points to the wire, where they vanish: a move
along the normals cannot.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._arrays import Flags, Floats
from ..._kernels.flat import cotangent_system
from ..._kernels.frontal import LDL, StoredMatrices
from ..._kernels.hessian import Hessian
from ..._kernels.newton import Newton
from ..._kernels.sheet import INNER
from ..curved.energy import energy_of
from ..curved.space import Space
from ..model.contacts import ContactLine, Contacts
from ..model.mesh import FlatMesh
from ..model.problem import Problem

STRETCHES = (2, 4, 8)  # of a step that creeps
SLIDES = 3  # on one mesh; a contact line that goes further needs a new one


def harmonic(mesh: FlatMesh, values: Floats, free: Flags | None = None) -> Floats:
    """`values` (n, k), with those at the `free` inner vertices, by default all, made harmonic on the film."""
    inner = mesh.label == INNER
    return _solved(_solver(mesh, inner if free is None else inner & free), mesh, values)


def _solver(mesh: FlatMesh, free: Flags) -> LDL:
    return LDL(mesh.tree, mesh.elements, free.view(np.uint8))


def _solved(solver: LDL, mesh: FlatMesh, values: Floats) -> Floats:
    matrices, loads = cotangent_system(mesh.points, mesh.elements, values)
    if not solver.factorise([StoredMatrices(matrices)]):
        return values.copy()
    return solver.corrected(values, loads, 1)


def harmonic_steps(mesh: FlatMesh) -> Iterator[FlatMesh]:
    """The step, and then a second that is stretched for as long as the area falls."""
    solver = _solver(mesh, mesh.label == INNER)
    yield (mesh := mesh.moved(_solved(solver, mesh, mesh.points)))
    lowest = mesh.moved(_solved(solver, mesh, mesh.points))
    move = lowest.points - mesh.points
    for stretch in STRETCHES:
        trial = mesh.moved(mesh.points + stretch * move)
        if trial.area >= lowest.area:
            break
        lowest = trial
    yield lowest


def sliding_steps(problem: Problem, mesh: FlatMesh) -> Iterator[FlatMesh]:
    """Steps with the contact lines free to slide, which couples the coordinates."""
    space = Space(problem, mesh, 1)
    solver = LDL(mesh.tree, space.cells, space.dim * (space.unknown_counts > 0).view(np.uint8))
    hessian = Hessian(energy_of(space), solver, is_free=True)
    for _ in range(SLIDES):
        run = Newton(hessian, mesh.points)
        run.slide()
        yield (mesh := mesh.moved(run.iterate.nodes))


def on_supports(problem: Problem, mesh: FlatMesh) -> FlatMesh:
    """With the contact lines on their supports, and a vertex in each plate corner that they round."""
    if not problem.supports:
        return mesh
    contacts = Contacts(problem.supports, mesh.rim, mesh.rim.ends)
    points = contacts.project(mesh.points.copy())
    for line in contacts.lines if any(support._outline is not None for support in problem.supports) else ():
        _fill_plate_corners(line, mesh.rim.ends[line.edges], points)
    return mesh.moved(points)


def _fill_plate_corners(line: ContactLine, ends: np.ndarray, points: Floats) -> None:
    """Where an edge cuts from one side of a plate to the next, move its nearer end into the corner."""
    if line.support._outline is None:
        return
    on = line.support._surface.at_sides(points[ends.ravel()]).reshape(len(ends), 2, -1)  # (edge, end, side)
    behind = np.roll(on, 1, axis=2)  # corner i lies between sides i - 1 and i
    along_a_side = (on[:, 0] & on[:, 1]).any(1, keepdims=True)
    cuts = ((on[:, 0] & behind[:, 1]) | (on[:, 1] & behind[:, 0])) & ~along_a_side
    for edge, side in zip(*np.nonzero(cuts), strict=True):
        corner, movable = line.support._outline[side], np.intersect1d(ends[edge], line.nodes)
        if len(movable):
            points[movable[np.linalg.norm(points[movable] - corner, axis=1).argmin()]] = corner
