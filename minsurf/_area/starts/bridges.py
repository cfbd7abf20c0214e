"""The first connected film on several loops: bridges join them into one closed walk, which is spanned."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.flat import cotangent_system
from ..._kernels.graphs import linked
from ..._kernels.sheet import INNER
from ..._kernels.spanning import least_triangulation, shortest_bridges
from ..._wire import Wire
from ..model.connectivity import grouped
from ..model.mesh import FlatMesh, Loops, loops_at
from ..model.problem import Problem
from .polygons import COARSE, FORBIDDEN, LEAST_POINTS, TIE_BREAK, coarse_stops, penalties

MAX_BRIDGED = 200  # wires; each takes LEAST_POINTS and a bridge, and the search is cubic in those
SMALL_WIRE = 0.5  # of the longest one's length
TAUT = 0.05  # weight of squared chord lengths in a tube, which would otherwise lean towards cones
ALL_DIRECTIONS = 4  # up to this many loops, every choice of their directions is tried
SOME_DIRECTIONS = 12  # up to this many, single reversals are

Directions = tuple[int, ...]  # 1 or -1 for each loop


def within_reach(wires: Sequence[Wire]) -> list[list[int]]:
    """Groups of the wires that a film might join. None spans a gap as wide as all of them are long."""
    first = wires[0]._origin.tolist()
    spread = max(math.dist(wire._origin.tolist(), first) for wire in wires)
    # No wire is shorter than its diameter, and lengths take time.
    if len(wires) > MAX_BRIDGED or spread < sum(wire._size for wire in wires):
        return [list(range(len(wires)))]
    centres, radii = np.array([wire._origin for wire in wires]), np.array([wire._size for wire in wires])
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2) - radii[:, None] - radii
    return grouped(linked(len(wires), *np.nonzero(gaps < sum(wire.length for wire in wires))))


def closed_polygons(problem: Problem) -> Loops:
    """A coarse polygon on each closed wire. There must be one."""
    wires = [w for w, wire in enumerate(problem.wires) if wire.closed]
    count = max(COARSE // len(problem.wires), LEAST_POINTS)
    return loops_at(problem, [coarse_stops(problem, w, count) for w in wires], wires)


class _Spanned(NamedTuple):
    cost: float
    directions: Directions
    walk: Indices
    triangles: Indices


def bridged(loops: Loops, tube: bool, directions: Directions | None = None, taut: float = TAUT) -> FlatMesh:
    """A film of genus 0 on all the loops, which run in these `directions` or else in the best ones.

    With `tube`, chords within one wire are avoided, and `taut` is the weight of squared chord lengths.
    """
    members = _members(loops)
    bridges = _shortest_bridges(loops)

    def spanned(directions: Directions) -> _Spanned:
        walk = _walk(members, bridges, directions)
        triangles, cost = least_triangulation(
            loops.points.take(walk, axis=0), taut if tube else TIE_BREAK, penalties(loops, walk, tube)
        )
        return _Spanned(cost[0, -1], directions, walk, triangles)

    if directions is not None:
        best = spanned(directions)
    elif len(members) <= ALL_DIRECTIONS:
        best = min(
            (spanned((1, *rest)) for rest in product((1, -1), repeat=len(members) - 1)), key=lambda s: s.cost
        )
    else:
        best = spanned(_cancelling_directions(loops, members))
        for k in range(len(members)) if len(members) <= SOME_DIRECTIONS else ():
            best = min(best, spanned(reversing(best.directions, [k])), key=lambda s: s.cost)
    return _glued(loops, best.walk, best.triangles)


def doubtful_directions(problem: Problem, mesh: FlatMesh) -> tuple[Directions, list[int]]:
    """The closed wires' directions in a relaxed mesh, and the small wires that may be the wrong way round.

    A film pulls a hole outwards. Taken the wrong way, it covers the hole twice and pulls it inwards, at
    a cost in area that is too small for the coarse search to see.
    """
    rim, pull = mesh.rim, None
    directions, doubtful = [1] * len(problem.wires), []
    for low, high in pairwise(rim.starts.tolist()):
        w = int(rim.label[low])
        directions[w] = 1 - 2 * int(rim.reversed[low])
        if problem.lengths[w] < SMALL_WIRE * max(problem.lengths):
            pull = cotangent_system(mesh.points, mesh.elements, mesh.points)[1] if pull is None else pull
            loop = rim.ends[low:high, 0]
            if (pull[loop] * (mesh.points[loop] - mesh.points[loop].mean(0))).sum() < 0:
                doubtful.append(w)
    return tuple(directions), doubtful


def reversing(directions: Directions, loops: list[int]) -> Directions:
    return tuple(-way if k in loops else way for k, way in enumerate(directions))


def _members(loops: Loops) -> list[range]:
    """The vertices of each loop."""
    return [range(first, last + 1) for last, first in enumerate(loops.following.tolist()) if first <= last]


def _shortest_bridges(loops: Loops) -> dict[int, list[int]]:
    """For a vertex, the vertices that its bridges lead to. Two at one vertex might cross, so few are."""
    bridges: dict[int, list[int]] = {}
    for near, far in shortest_bridges(loops.points, loops.loop, FORBIDDEN):
        bridges.setdefault(near, []).append(far)
    return bridges


def _cancelling_directions(loops: Loops, members: list[range]) -> Directions:
    """Directions that make the loops' vector areas cancel, as those of a plate and its holes do."""
    moments = [loops.points[own].T @ loops.points[loops.following[own]] for own in members]
    areas = [moment - moment.T for moment in moments]
    directions, total = [1] * len(areas), np.zeros_like(areas[0])
    for k in np.argsort([-np.linalg.norm(area) for area in areas]):
        directions[k] = -1 if (total * areas[k]).sum() > 0 else 1
        total += directions[k] * areas[k]
    return tuple(directions)


def _walk(members: list[range], bridges: dict[int, list[int]], directions: Directions) -> Indices:
    """The vertices met on going round every loop, over each bridge and back."""

    def tour(first: int) -> list[int]:
        ring = next(own[::way] for own, way in zip(members, directions, strict=True) if first in own)
        start, walk = ring.index(first), []
        for vertex in (*ring[start:], *ring[:start]):
            walk.append(vertex)
            for far in bridges.get(vertex, ()):
                walk += [*tour(far), far, vertex]
        return walk

    return np.array(tour(0), np.int32)


def _glued(loops: Loops, walk: Indices, triangles: Indices) -> FlatMesh:
    """Close the bridges. A chord that would then coincide with another gets a vertex in its middle."""
    faces, names = triangles.tolist(), walk.tolist()
    middles: list[Floats] = []
    repeated = {name for name, visits in Counter(names).items() if visits > 1}
    chords = sorted(
        (i, k)
        for i, _, k in faces
        if k - i < len(walk) - 1 and (names[i] in repeated or names[k] in repeated)
    )
    steps = zip(names, names[1:] + names[:1], strict=True)
    seen = {frozenset(pair) for pair in steps if not repeated.isdisjoint(pair)}
    for i, k in chords:
        if frozenset((names[i], names[k])) in seen:
            names.append(len(loops.points) + len(middles))
            middles.append((loops.points[names[i]] + loops.points[names[k]]) / 2)
            for face in [face for face in faces if i in face and k in face]:
                faces.append([len(names) - 1 if v == i else v for v in face])
                face[face.index(k)] = len(names) - 1
        seen.add(frozenset((names[i], names[k])))
    if not middles:
        return loops.filled(walk.take(triangles))
    return Loops(
        np.vstack([loops.points, *middles]),
        np.append(loops.label, np.full(len(middles), INNER, np.int32)),
        np.append(loops.parameter, np.zeros(len(middles))),
        np.append(loops.following, np.full(len(middles), -1, np.int32)),
    ).filled(np.array(names)[faces])
