"""First guesses at the contact line: paths on the support that close an open wire."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._wire import Wire
from .._wire.series import norms
from .base import Support
from .plane import Plane

SHADOW_POINTS = 129
TURN = 0.25  # radians between the support's normals at neighbouring points of a path that is shortened
SHORTENING_STEPS = 30
SETTLED = 1e-4  # the relative gain at which shortening stops; the solvers do the rest
DISTINCT = 0.1  # paths that differ by less than this share of their length lead to the same film


def closing_paths(wire: Wire, support: Support, count: int) -> list[Floats]:
    """Paths of `count` points on the support, from the wire's end to its start. The best guess is first.

    That is the wire's shadow pulled tight, which winds round the support as the wire does. The shadow
    itself and the short way follow, where they differ from it.
    """
    local = support._in_frame(wire._origin, wire._size)
    t, s = wire._length_table
    points = wire._local.points(np.interp(np.linspace(s[-1], 0, SHADOW_POINTS), s, t)) / wire._size
    if isinstance(support, Plane):
        return [wire._origin + wire._size * np.linspace(points[0], points[-1], count)]
    shadow = _laid(local, points)
    direct = _laid(local, np.linspace(points[0], points[-1], SHADOW_POINTS))
    paths: list[Floats] = []
    for guess, tighten in ((shadow, True), (shadow, False), (direct, True)):
        if guess is not None:
            path = _spaced(local, _tightened(local, guess) if tighten else guess, SHADOW_POINTS)
            if all(norms(path - other).max() > DISTINCT * _steps(other).sum() for other in paths):
                paths.append(path)
    if not paths:
        raise InputError("no path on the support joins the wire's ends; they must be on one connected piece")
    return [wire._origin + wire._size * _spaced(local, path, count) for path in paths]


def _steps(path: Floats) -> Floats:
    return norms(path[1:] - path[:-1])


def _spaced(support: Support, path: Floats, count: int) -> Floats:
    """`count` points at even distances along the path, on the support."""
    s = np.append(0, np.cumsum(_steps(path)))
    even = np.linspace(0, s[-1], count)
    spaced = support._project(np.stack([np.interp(even, s, x) for x in path.T], axis=1))
    spaced[0], spaced[-1] = path[0], path[-1]
    return spaced


def _laid(support: Support, points: Floats) -> Floats | None:
    """The points' shadow on the support, with its jumps bridged; None if they cannot be."""
    path = support._project(points)
    path[0], path[-1] = points[0], points[-1]
    # A bridge straight through a centre of symmetry has no side to fall to, so it is pushed a little.
    push = 1e-3 * np.outer(np.sin(np.linspace(0, np.pi, len(path))), np.sqrt(np.arange(2, path.shape[1] + 2)))
    for attempt in range(12):
        path = _spaced(support, path + push * (attempt > 0) * _steps(path).max(), len(path))
        steps = _steps(path)
        if steps.max() < 2 * steps.mean() and np.abs(support._distance(path)).max() < 1e-4:
            path[0], path[-1] = points[0], points[-1]
            return path
    return None


def _tightened(support: Support, path: Floats) -> Floats:
    """Lower the sum of squared steps, in moves too small for the path to jump over the support."""
    turning = _steps(support._normals(path)).sum()
    path = _spaced(support, path, int(np.clip(turning / TURN, 17, SHADOW_POINTS)))
    inner = len(path) - 2
    green = np.linalg.inv(2 * np.eye(inner) - np.eye(inner, k=1) - np.eye(inner, k=-1))
    normals, energy = support._normals(path[1:-1]), (_steps(path) ** 2).sum()
    for _ in range(SHORTENING_STEPS):
        # The straightening move, and the part of it that the normal reactions cancel.
        free = np.linspace(path[0], path[-1], inner + 2)[1:-1] - path[1:-1]
        reactions = np.linalg.solve(green * (normals @ normals.T), np.einsum("ij,ij->i", free, normals))
        move = free - green @ (reactions[:, None] * normals)
        for _ in range(12):
            trial = path.copy()
            trial[1:-1] = support._project(path[1:-1] + move)
            turned, lowered = support._normals(trial[1:-1]), (_steps(trial) ** 2).sum()
            if lowered <= energy * (1 + 1e-12) and norms(turned - normals).max() < 2 * TURN:
                break
            move /= 2
        else:
            break
        path, normals, energy, gain = trial, turned, lowered, 1 - lowered / energy
        if gain < SETTLED:
            break
    return path
