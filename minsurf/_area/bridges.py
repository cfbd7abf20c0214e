"""The first connected film on several wires: bridges join them into one closed walk, which is spanned."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from .._arrays import Floats, Indices
from .._errors import InputError
from .._kernels.flat import cotangent_system
from .._kernels.spanning import least_triangulation
from .._wire import Wire
from .mesh import INNER, FlatMesh, Loops, labelled, loops_at
from .problem import Problem
from .start import AVOIDED, COARSE, TIE_BREAK, coarse_stops, shadow_start

MAX_BRIDGED = 200
SECOND_LOOK = 2.5  # fineness at which a neck must pinch again: flat triangles make it seem less stable
SMALL_WIRE = 0.5  # of the longest one's length
FORBIDDEN = 1e6
TAUT = 0.05  # weight of squared chord lengths in a tube, which would otherwise lean towards cones
ALL_DIRECTIONS = 4  # up to this many wires, every choice of their directions is tried
SOME_DIRECTIONS = 12  # up to this many, single reversals are


def within_reach(wires: Sequence[Wire]) -> list[list[int]]:
    """Groups of the wires that a film might join. None spans a gap as wide as all of them are long."""
    if len(wires) > MAX_BRIDGED:
        return [list(range(len(wires)))]
    centres, radii = np.array([wire._origin for wire in wires]), np.array([wire._size for wire in wires])
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2) - radii[:, None] - radii
    if gaps.max() < 2 * radii.sum():  # no wire is shorter than its diameter, and lengths take time
        return [list(range(len(wires)))]
    labels = labelled(len(wires), *np.nonzero(gaps < sum(wire.length for wire in wires)))
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]


def connected_starts(problem: Problem, most: int) -> Iterator[tuple[Problem, FlatMesh]]:
    """Guesses at one film on several wires, the likeliest first."""
    if (shadow := shadow_start(problem, most)) is not None:
        yield problem, shadow[0]
    if len(problem.wires) > MAX_BRIDGED:
        raise InputError(
            f"a film may have at most {MAX_BRIDGED} wires, not {len(problem.wires):,}, unless they look like "
            "a plate with holes from some side"
        )
    yield problem, bridged_start(problem, tube=True)
    problem = replace(problem, fineness=SECOND_LOOK)
    yield problem, bridged_start(problem, tube=True)
    yield problem, bridged_start(problem, tube=False)


def bridged_start(problem: Problem, tube: bool, given: tuple[int, ...] | None = None) -> FlatMesh:
    """A film of genus 0 on all the wires, which run in the `given` directions or else in the best ones.

    With `tube`, chords within one wire are avoided.
    """
    count = len(problem.wires)
    loops = loops_at(problem, [coarse_stops(problem, w, max(COARSE // count, 6)) for w in range(count)])
    links = _shortest_bridges(loops)

    def spanned(directions: tuple[int, ...]) -> tuple[float, Indices, Indices]:
        walk = _walk(loops, links, directions)
        triangles, cost = least_triangulation(
            loops.points[walk], TAUT if tube else TIE_BREAK, _penalties(loops, walk, tube)
        )
        return cost[0, -1], walk, triangles

    if given is not None:
        best = spanned(given)
    elif count <= ALL_DIRECTIONS:
        best = min((spanned((1, *rest)) for rest in product((1, -1), repeat=count - 1)), key=lambda s: s[0])
    else:
        directions = _cancelling_directions(loops)
        best = spanned(directions)
        for w in range(count if count <= SOME_DIRECTIONS else 0):
            turned = reversing(directions, [w])
            if (trial := spanned(turned))[0] < best[0]:
                best, directions = trial, turned
    return _glued(loops, *best[1:])


def doubtful_directions(problem: Problem, mesh: FlatMesh) -> tuple[tuple[int, ...], list[int]]:
    """The wires' directions in a relaxed mesh, and the small wires that may be the wrong way round.

    A film pulls a hole outwards. Taken the wrong way, it covers the hole twice and pulls it inwards, at
    a cost in area that is too small for the coarse search to see.
    """
    pull, rim = cotangent_system(mesh.points, mesh.elements, mesh.points)[1], mesh.rim
    directions, doubtful = [1] * len(problem.wires), []
    for low, high in pairwise(rim.starts):
        w, loop = int(rim.wire[low]), rim.ends[low:high, 0]
        directions[w] = 1 - 2 * int(rim.reversed[low])
        inwards = (pull[loop] * (mesh.points[loop] - mesh.points[loop].mean(0))).sum() < 0
        if inwards and problem.lengths[w] < SMALL_WIRE * max(problem.lengths):
            doubtful.append(w)
    return tuple(directions), doubtful


def reversing(directions: tuple[int, ...], wires: list[int]) -> tuple[int, ...]:
    return tuple(-way if w in wires else way for w, way in enumerate(directions))


def _shortest_bridges(loops: Loops) -> dict[int, list[int]]:
    """Prim's tree on the wires, from wire 0: for a vertex, the vertices that its bridges lead to."""
    squares = (loops.points**2).sum(1)
    distances = squares[:, None] + squares - 2 * loops.points @ loops.points.T
    reached, links = loops.wire == 0, dict[int, list[int]]()
    while not reached.all():
        inside, outside = np.flatnonzero(reached), np.flatnonzero(~reached)
        i, j = divmod(int(distances[np.ix_(inside, outside)].argmin()), len(outside))
        links.setdefault(int(inside[i]), []).append(int(outside[j]))
        distances[[inside[i], outside[j]]] += FORBIDDEN  # two bridges at one vertex might cross
        reached |= loops.wire == loops.wire[outside[j]]
    return links


def _cancelling_directions(loops: Loops) -> tuple[int, ...]:
    """Directions that make the wires' vector areas cancel, as those of a plate and its holes do."""
    moments = [loops.points[on].T @ loops.points[loops.following[on]] for on in _by_wire(loops)]
    areas = [moment - moment.T for moment in moments]
    directions, total = [1] * len(areas), np.zeros_like(areas[0])
    for w in np.argsort([-np.linalg.norm(area) for area in areas]):
        directions[w] = -1 if (total * areas[w]).sum() > 0 else 1
        total += directions[w] * areas[w]
    return tuple(directions)


def _by_wire(loops: Loops) -> list[np.ndarray]:
    return [np.flatnonzero(loops.wire == w) for w in range(loops.wire.max() + 1)]


def _walk(loops: Loops, links: dict[int, list[int]], directions: tuple[int, ...]) -> Indices:
    """The vertices met on going round every wire, over each bridge and back."""
    members = _by_wire(loops)

    def tour(first: int) -> list[int]:
        ring = members[loops.wire[first]][:: directions[loops.wire[first]]]
        walk = []
        for vertex in np.roll(ring, -int(np.flatnonzero(ring == first)[0])).tolist():
            walk.append(vertex)
            for far in links.get(vertex, ()):
                walk += [*tour(far), far, vertex]
        return walk

    return np.array(tour(0), np.int32)


def _penalties(loops: Loops, walk: Indices, tube: bool) -> Floats:
    """A chord may not join a vertex to itself, nor repeat a step of the walk."""
    taken = np.eye(len(loops.points))
    taken[walk, np.roll(walk, 1)] = taken[np.roll(walk, 1), walk] = 1
    penalties = FORBIDDEN * taken + tube * AVOIDED * (loops.wire[:, None] == loops.wire)
    return np.ascontiguousarray(penalties[np.ix_(walk, walk)])


def _glued(loops: Loops, walk: Indices, triangles: Indices) -> FlatMesh:
    """Close the bridges. A chord that would then coincide with another gets a vertex in its middle."""
    faces, names, middles = triangles.tolist(), walk.tolist(), list[Floats]()
    chords = sorted({(i, k) for i, _, k in faces if k - i < len(walk) - 1})
    seen = {frozenset(pair) for pair in zip(names, names[1:] + names[:1], strict=True)}
    for i, k in chords:
        if frozenset((names[i], names[k])) in seen:
            names.append(len(loops.points) + len(middles))
            middles.append((loops.points[names[i]] + loops.points[names[k]]) / 2)
            for face in [face for face in faces if i in face and k in face]:
                faces.append([len(names) - 1 if v == i else v for v in face])
                face[face.index(k)] = len(names) - 1
        seen.add(frozenset((names[i], names[k])))
    return Loops(
        np.vstack([loops.points, *middles]),
        np.pad(loops.wire, (0, len(middles)), constant_values=INNER),
        np.pad(loops.parameter, (0, len(middles))),
        np.pad(loops.following, (0, len(middles)), constant_values=-1),
    ).filled(np.array(names)[faces])
