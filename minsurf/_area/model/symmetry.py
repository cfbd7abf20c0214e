"""The rigid motions that leave a drop's supports as they are."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats
from ..._kernels.flat import crosses
from .contacts import contact_lines
from .filling import Filling
from .mesh import FlatMesh
from .problem import Problem

EXACT = 1e-8  # a motion that leaves a support more slowly than this, for a unit speed, follows it
MOVING = 0.05  # a turn that moves the origin more slowly than this is one about the body's own axis


def free_directions(problem: Problem, mesh: FlatMesh, filling: Filling) -> Floats:
    """Orthonormal rows along which the body can be carried with no change in its energy."""
    if problem.wires:
        return np.zeros((0, 3))
    rows = _obstacles(problem, mesh)
    if filling.weight.any():
        down = filling.weight / np.linalg.norm(filling.weight)
        rows = np.vstack([rows, _speeds(np.eye(4, 3), np.tile(down, (4, 1)))])
    _, speeds, directions = np.linalg.svd(_null_space(rows)[:, :3], full_matrices=False)
    return directions[speeds > MOVING]


def runs_downhill(problem: Problem, mesh: FlatMesh, filling: Filling) -> bool:
    """Whether the body can fall for ever by a shift along its supports."""
    if problem.wires or any(support._outline is not None for support in problem.supports):
        return False
    shifts = _null_space(_obstacles(problem, mesh)[:, :3])
    return bool(np.linalg.norm(shifts @ filling.weight) > EXACT * np.linalg.norm(filling.weight))


def _obstacles(problem: Problem, mesh: FlatMesh) -> Floats:
    """For each motion, a shift and then a turn about the origin, its speeds against what holds the edge."""
    lines = contact_lines(problem, mesh)
    touched = [line.support for line in lines]
    # A support that the edge does not touch may be wet all the same, as the floor of a cup is.
    feet = [
        (support, support._project(mesh.points)) for support in problem.supports if support not in touched
    ]
    rows = [_speeds(points, support._normals(points)) for support, points in feet]
    for line in lines:
        points = mesh.points[mesh.rim.ends[line.edges].ravel()]
        # Points beside the line too: a bump's slope may vanish all along it.
        around = line.support._project(points * np.linspace(0.5, 1.5, len(points))[:, None])
        rows.append(_speeds(around, line.support._normals(around)))
        if line.support._sides is not None:
            point, side = line.support._surface.at_sides(points).nonzero()
            rows.append(_speeds(points[point], line.support._sides[0][side]))
    return np.concatenate(rows)


def _speeds(arms: Floats, normals: Floats) -> Floats:
    return np.concatenate(
        [normals, crosses(np.ascontiguousarray(arms), np.ascontiguousarray(normals))], axis=1
    )


def _null_space(rows: Floats) -> Floats:
    padded = np.vstack([rows, np.zeros((rows.shape[1], rows.shape[1]))]) / np.sqrt(len(rows))
    _, values, directions = np.linalg.svd(padded, full_matrices=False)
    return directions[values < EXACT]
