"""First guesses at the contact line: paths on the support that close an open wire."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._kernels.paths import path_length, spaced, tightened
from .._wire import Wire
from .._wire.series import norms
from .base import Support
from .plane import Plane

FEW_POINTS, MANY_POINTS = 17, 129
TURN = 0.25  # radians between the support's normals at neighbouring points of a path that is shortened
DISTINCT = 0.1  # paths that differ by less than this share of their length lead to the same film


class _Paths:
    """A sequence whose items are computed when they are first asked for."""

    def __init__(self, source: Iterator[Floats]) -> None:
        self.source = source
        self.known: list[Floats] = []

    def __getitem__(self, index: int) -> Floats:
        self.known += islice(self.source, max(index + 1 - len(self.known), 0))
        return self.known[index]

    def __iter__(self) -> Iterator[Floats]:
        yield from self.known
        for path in self.source:
            self.known.append(path)
            yield path


def closing_paths(wire: Wire, support: Support, count: int) -> _Paths:
    """Paths of `count` points on the support, from the wire's end to its start. The best guess is first.

    That is the wire's shadow pulled tight, which winds round the support as the wire does. The shadow
    itself and the short way follow, where they differ from it.
    """
    return _Paths(_distinct_paths(wire, support, count))


def short_path(support: Support, first: Floats, last: Floats, count: int) -> Floats | None:
    """`count` points on the short way between two on a support of unit size; None if there is no way."""
    if isinstance(support, Plane):
        return np.linspace(first, last, count)
    direct = _laid(support, np.linspace(first, last, MANY_POINTS))
    return None if direct is None else _spaced(support, _tightened(support, _thinned(support, direct)), count)


def shadow_path(support: Support, points: Floats) -> Floats | None:
    """The shadow of a closed polygon on a support of unit size, with its first point again at the end."""
    return _laid(support, support._project(np.vstack([points, points[0]])))


def _distinct_paths(wire: Wire, support: Support, count: int) -> Iterator[Floats]:
    if isinstance(support, Plane):
        first, last = wire._local.points(wire.interval)
        yield wire._origin + last + np.arange(count)[:, None] / (count - 1) * (first - last)
        return
    local = support._in_frame(wire._origin, wire._size)
    found: list[Floats] = []
    for guess in _guesses(wire, local):
        path = _spaced(local, guess, count)
        if all(norms(path - other).max() > DISTINCT * path_length(other) for other in found):
            found.append(path)
            yield wire._origin + wire._size * path
    if not found:
        raise InputError("no path on the support joins the wire's ends; they must be on one connected piece")


def _guesses(wire: Wire, support: Support) -> Iterator[Floats]:
    start, end = wire.interval
    points = wire._local.points(end + (start - end) / (MANY_POINTS - 1) * np.arange(MANY_POINTS)) / wire._size
    # A few points hold the shadow's winding if the normal turns little between them, the skipped ones too.
    rough, stride = support._project(points), (MANY_POINTS - 1) // (FEW_POINTS - 1)
    simple = _steps(support._normals(rough)).reshape(-1, stride).sum(axis=1).max() < 2 * TURN
    if simple:
        yield _tightened(support, rough[::stride])
    if (shadow := _laid(support, points)) is not None:
        if not simple:
            yield _tightened(support, _thinned(support, shadow))
        yield shadow
    if (direct := _laid(support, np.linspace(points[0], points[-1], MANY_POINTS))) is not None:
        yield _tightened(support, _thinned(support, direct))


def _steps(path: Floats) -> Floats:
    return norms(path[1:] - path[:-1])


def _spaced(support: Support, path: Floats, count: int) -> Floats:
    """`count` points at even distances along the path, on the support."""
    return spaced(support._surface, np.ascontiguousarray(path), count)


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


def _thinned(support: Support, path: Floats) -> Floats:
    turning = path_length(np.ascontiguousarray(support._normals(path)))
    return _spaced(support, path, int(np.clip(turning / TURN, FEW_POINTS, MANY_POINTS)))


def _tightened(support: Support, path: Floats) -> Floats:
    return tightened(support._surface, path, 2 * TURN)
