"""The first film on a fluid that only supports hold: a ball that meets each at its angle, cut off by them.

Where no one ball meets them all, as between parallel planes, it is the hull of one ball for each.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..._arrays import Floats, Indices
from ..._errors import InputError
from ..._kernels.clipping import clipped
from ..._kernels.sheet import INNER, SLIDING
from ..._kernels.triangulation import find_neighbours
from ..._support import Cylinder, Plane, Support, misses
from ..curved.space import Space
from ..flat.remesh import bisected
from ..model.contacts import on_supports
from ..model.filling import ROOM, Filling
from ..model.mesh import FlatMesh
from ..model.problem import Problem

LEAST_ANGLE = 50.0  # degrees. A flatter drop is a mere sliver of its ball, so it starts at this and spreads
# Weight flattens a drop's foot. With this Bond number it starts at no more than this angle and draws its edge
# in, since from a ball's narrow foot the overhang would sink through the plane before the edge could follow.
HEAVY, HEAVY_ANGLE = 0.1, 120.0
STEPS = 30  # towards the place where the supports are nearest to each other
PARALLEL = 0.05  # supports whose normals differ by a smaller sine do not draw the ball towards their seam
EDGE = 0.3  # of the radius: the size of the triangles, before they are cut
CIRCLE = 32  # balls round the rim of a puddle, or round the inside of a tube
PLUG = 0.9  # a body whose radius is this share of a tube's fills it from wall to wall
LEVEL_LINES = 41  # of the grid from which a level sheet is cut
WITHIN_PLATE = 0.8  # of the distance to a plate's edge
RESIZINGS, CLOSE = 8, 0.02  # until the volume is this near
CLEAR = 1e-3  # of an edge: a cut leaves none shorter


def centres(supports: Sequence[Support], sides: Sequence[int], radius: float) -> Floats:
    """For each support, the centre of a ball that meets it at its angle.

    They are as near to each other as can be, and else to the origin.
    """
    angles = np.radians([max(support._angle, LEAST_ANGLE) for support in supports])
    wanted, point = -radius * np.cos(angles) * sides, np.zeros(3)
    for _ in range(STEPS):
        feet = np.concatenate([support._project(point[None]) for support in supports])
        normals = np.concatenate(
            [support._normals(foot[None]) for support, foot in zip(supports, feet, strict=True)]
        )
        found = feet + wanted[:, None] * normals
        if len(supports) == 1:
            break
        step = np.linalg.lstsq(normals, ((found - point) * normals).sum(1), rcond=PARALLEL)[0]
        step += (feet - point - ((feet - point) * normals).sum(1)[:, None] * normals).mean(0)  # onto plates
        if np.linalg.norm(step) < 1e-9 * (radius + np.ptp(feet, axis=0).max()):
            break
        point = point + step / 2
    return found


def drop_mesh(problem: Problem, filling: Filling) -> FlatMesh:
    """With its faces pointing out of the fluid. Its volume is about right, if that is given."""
    radius = filling.radius
    is_on_one_plane = len(problem.supports) == 1 and isinstance(problem.supports[0], Plane)
    largest = np.inf if is_on_one_plane else _room_on_plates(problem, filling)
    for _ in range(RESIZINGS):
        mesh = _cut_ball(problem, filling, min(radius, largest))
        if filling.volume is None:
            break
        growth = float(np.clip(filling.volume / abs(volume_under(problem, mesh)), 0.1, 10))
        if abs(growth - 1) < CLOSE or (growth > 1 and radius >= largest):
            break
        radius = min(radius, largest) * growth**0.4  # between a ball's power and a column's
    return mesh


def _room_on_plates(problem: Problem, filling: Filling) -> float:
    """The radius of a contact line that starts within every outline, and spreads from there."""
    plates = [support._sides[1].min() for support in problem.supports if support._sides is not None]
    return max(WITHIN_PLATE * min(plates, default=np.inf), filling.radius / 10)


def level_mesh(problem: Problem, filling: Filling) -> FlatMesh | None:
    """A level sheet over the given volume, if the supports make a vessel for it."""
    planes = [
        (s, side)
        for s, side in zip(problem.supports, problem.given.sides, strict=True)
        if isinstance(s, Plane)
    ]
    if filling.volume is None or not (filling.weight.any() or planes):
        return None
    up = -filling.weight if filling.weight.any() else planes[0][1] * planes[0][0]._normal
    axes = np.linalg.svd(up[None])[2]
    axes[0] *= np.sign(axes[0] @ up)
    axes[1] *= np.linalg.det(axes)
    lines = np.linspace(-ROOM / 2, ROOM / 2, LEVEL_LINES) + CLEAR  # off any wall at a round number
    grid = np.stack(np.meshgrid(lines, lines, indexing="ij"), -1).reshape(-1, 2) @ axes[1:]
    low = (np.arange(LEVEL_LINES - 1)[:, None] * LEVEL_LINES + np.arange(LEVEL_LINES - 1)).reshape(-1, 1)
    faces = (
        (low + np.array([0, LEVEL_LINES, 1, 1, LEVEL_LINES, LEVEL_LINES + 1])).reshape(-1, 3).astype(np.int32)
    )
    height, mesh = filling.radius / 2, None
    for _ in range(RESIZINGS):
        points, kept = _within(problem, grid + height * axes[0], faces, CLEAR * EDGE)
        if not len(kept) or np.abs(points @ axes[1:].T).max() > ROOM / 2 - CLEAR * 2:
            return None
        mesh = on_supports(problem, _labelled(problem.supports, points, kept))
        lacking = filling.volume - volume_under(problem, mesh)
        if abs(lacking) < CLOSE * filling.volume:
            break
        height += lacking / mesh.area
    return mesh


def volume_under(problem: Problem, mesh: FlatMesh) -> float:
    body = Space(problem, mesh, 1).body
    assert body is not None
    return body.volume(mesh.points)


def _cut_ball(problem: Problem, filling: Filling, radius: float) -> FlatMesh:
    supports, sides = problem.supports, problem.given.sides
    narrowest = np.sin(np.radians(max(90, *(support._angle for support in supports))))
    first = supports[0]
    if len(supports) == 1 and isinstance(first, Plane):
        return _on_a_plane(problem, filling, first, radius)
    size = radius * min(EDGE, 0.7 * narrowest)  # nine edges round the least contact line
    balls = centres(supports, sides, radius)
    if (
        len(supports) == 1
        and isinstance(first, Cylinder)
        and sides[0] < 0
        and filling.radius > PLUG * first._radius
    ):
        balls = first._center + first._radius * _circle(first._axis)
    return _cut_hull(problem, balls, radius, size)


def _on_a_plane(problem: Problem, filling: Filling, plane: Plane, radius: float) -> FlatMesh:
    """A cap, or a puddle where gravity allows no cap so high. Either is pressed down to a flat angle."""
    up = problem.given.sides[0] * plane._normal
    pressing = max(-float(filling.weight @ up), 1e-300)
    room = _room_on_plates(problem, filling)
    wanted = min(plane._angle, HEAVY_ANGLE if pressing * radius**2 > HEAVY else 180)
    if plane._sides is not None and filling.volume is not None:
        wanted = max(wanted, min(_cap_angle(filling.volume / room**3), HEAVY_ANGLE))
    angle = np.radians(max(wanted, LEAST_ANGLE))
    # A puddle is 2 sin(angle / 2) capillary lengths deep, and a cap 2 sin(angle / 2)^2 radii.
    rim = min(radius, room / np.sin(angle), 1 / (np.sqrt(pressing) * np.sin(angle / 2)))
    spread = min(radius - rim, room - rim * np.sin(angle))
    balls = plane._project(np.zeros((1, 3))) - rim * np.cos(angle) * up
    if spread:
        balls = balls + spread * _circle(up)
    mesh = _cut_hull(problem, balls, rim, rim * min(EDGE, 0.7 * np.sin(max(angle, np.pi / 2))))
    flattening = 1 - np.tan(np.radians(wanted) / 2) / np.tan(angle / 2)
    return mesh.moved(mesh.points - flattening * np.outer(plane._distance(mesh.points), plane._normal))


def _cap_angle(volume: float) -> float:
    """In degrees, of a cap on the unit circle, whose height h has h^3 + 3 h = 6 volume / pi."""
    return float(np.degrees(2 * np.arctan(2 * np.sinh(np.arcsinh(3 * volume / np.pi) / 3))))


def _circle(axis: Floats) -> Floats:
    turns = np.arange(CIRCLE) * 2 * np.pi / CIRCLE
    return np.column_stack([np.cos(turns), np.sin(turns)]) @ np.linalg.svd(axis[None])[2][1:]


def _cut_hull(problem: Problem, balls: Floats, radius: float, size: float) -> FlatMesh:
    points, faces = _hull(balls, radius, size)
    unlabelled = np.full(len(points), INNER, np.int32)
    closed = FlatMesh(points, faces, unlabelled, np.zeros(len(points)), unlabelled, np.ones(len(points)))
    closed = bisected(closed, max(2 * size, EDGE * problem.largest))
    return on_supports(
        problem, _labelled(problem.supports, *_within(problem, closed.points, closed.elements, CLEAR * size))
    )


def _within(problem: Problem, points: Floats, faces: Indices, clear: float) -> tuple[Floats, Indices]:
    for support, side in zip(problem.supports, problem.given.sides, strict=True):
        if len(faces):
            heights = side * support._distance(points)
            points, faces = clipped(points, faces, find_neighbours(faces, len(points)), heights, clear)
    return points, faces


def _hull(centres: Floats, radius: float, size: float) -> tuple[Floats, Indices]:
    """The points and faces of the convex hull of balls, with edges of about this size on each."""
    rays, faces = _unit_ball(int(14 * (radius / size) ** 2))
    if len(centres) == 1:
        return centres + radius * rays, faces
    points = centres[(rays @ centres.T).argmax(1)] + radius * rays
    return points, _convex_faces(points)


@lru_cache(maxsize=8)
def _unit_ball(count: int) -> tuple[Floats, Indices]:
    """A Fibonacci lattice of this many points, and its faces. Most drops start from the same one."""
    k = np.arange(count) + 0.5
    heights, turns = 1 - 2 * k / count, np.pi * (3 - np.sqrt(5)) * k
    rays = np.column_stack([np.cos(turns), np.sin(turns), 0 * k]) * np.sqrt(1 - heights**2)[:, None]
    rays[:, 2] = heights
    return rays, _convex_faces(rays)


def _convex_faces(points: Floats) -> Indices:
    from scipy.spatial import ConvexHull

    hull = ConvexHull(points)
    a, b, c = points[hull.simplices.T]
    inward = (np.cross(b - a, c - a) * hull.equations[:, :3]).sum(1) < 0
    return np.where(inward[:, None], hull.simplices[:, ::-1], hull.simplices).astype(np.int32)


def _labelled(supports: Sequence[Support], points: Floats, faces: Indices) -> FlatMesh:
    if not len(faces) or not (open_sides := find_neighbours(faces, len(points)) < 0).any():
        raise InputError(
            "the fluid finds no room at `near`; give less of it, or a point beside all its supports"
        )
    face, side = np.nonzero(open_sides)
    tails, heads = faces[face, (side + 1) % 3], faces[face, (side + 2) % 3]
    gaps = [misses(support, points[tails]) + misses(support, points[heads]) for support in supports]
    label, following = np.full((2, len(points)), INNER, np.int32)
    label[tails] = SLIDING - np.argmin(gaps, axis=0)
    following[tails] = heads
    return FlatMesh(points, faces, label, np.zeros(len(points)), following, np.full(len(points), np.inf))
