"""The order and the directions in which a film's edge follows open wires, and its ways between them.

End 2 w is the start of wire w, and 2 w + 1 its end. A pairing joins each end to another along the supports,
and so makes loops of the wires. A tour is a pairing with one loop.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..._arrays import Floats
from ..._checks import place
from ..._errors import InputError
from ..._kernels.graphs import linked
from ..model.connectivity import grouped
from ..model.mesh import Loops
from ..model.problem import Problem
from .polygons import COARSE, LEAST_POINTS, Leg, tour_polygon
from .walls import Walls

ROUND_A_CORNER = np.sqrt(2)  # the way to another support, over the straight distance, for a right angle
TOURS = 4  # that are offered: the shortest, and those that differ from it in two links
WAYS = 3  # that are offered for each link of the shortest

Pairing = dict[int, int]


class Ends:
    """The ends of a problem's open wires. Raises InputError if they cannot be paired."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.walls = Walls(problem)
        self.wires = [w for w, wire in enumerate(problem.wires) if not wire.closed]
        self.points: Floats = np.concatenate(
            [problem.curves[w].points(problem.wires[w].interval) for w in self.wires]
        )
        self.under = [self.walls.under(point) for point in self.points]
        self.piece = self._pieces()[[supports[0] for supports in self.under]]
        self._check_pairs()

    def _pieces(self) -> np.ndarray:
        """A label for each support, shared by those that are connected."""
        meetings = [(j, k) for j, others in enumerate(self.walls.neighbours) for k in others]
        if not meetings:
            return np.arange(len(self.walls.supports))
        return linked(len(self.walls.supports), *np.array(meetings).T)

    def _check_pairs(self) -> None:
        for ends in grouped(self.piece):
            if len(ends) % 2:
                # An end is not to blame if the other end of its wire can take it.
                loose = next(end for end in ends if end ^ 1 not in ends)
                others = (
                    "no other wire ends" if len(ends) == 1 else f"an odd number of wires end, {len(ends)},"
                )
                raise InputError(
                    f"the film's edge cannot close up: {self.name(loose)} is loose, since {others} on "
                    f"support {self.under[loose][0]} or on any that it meets"
                )

    def name(self, end: int) -> str:
        where = place(self.problem.coordinates.points_out(self.points[end]))
        return f"the end of wire {self.wires[end // 2]} at {where}"

    def groups(self) -> list[list[int]]:
        """The open wires that one loop can follow: those that supports connect."""
        if len(self.wires) == 1:
            return [self.wires]
        labels = linked(len(self.walls.supports), self.piece[::2], self.piece[1::2])[self.piece[::2]]
        return [[self.wires[i] for i in group] for group in grouped(labels)]

    def polygons(self) -> Iterator[tuple[Problem, Loops]]:
        """Closed polygons through all the open wires, the likeliest first, with the wires' directions."""
        count = max(COARSE // len(self.problem.wires), LEAST_POINTS)
        offered = False
        for rank, tour in enumerate(_tours(self._costs())):
            entries = _loop(tour, 0)
            ways = [self.walls.ways(self.points[end ^ 1], self.points[tour[end ^ 1]]) for end in entries]
            if not all(ways):
                stuck = entries[ways.index([])] ^ 1
                continue
            problem = self.problem.following(frozenset(self.wires[end // 2] for end in entries if end % 2))
            legs = [Leg(self.wires[end // 2], own[0]) for end, own in zip(entries, ways, strict=True)]
            yield problem, tour_polygon(problem, legs, count)
            offered = True
            detours = [(i, way) for i, own in enumerate(ways) for way in own[1:WAYS]] if rank == 0 else []
            for i, way in detours[:TOURS]:
                yield (
                    problem,
                    tour_polygon(problem, [*legs[:i], Leg(legs[i].wire, way), *legs[i + 1 :]], count),
                )
        if not offered:
            raise InputError(
                f"the film's edge cannot close up: {self.name(stuck)} is loose, since no path along the "
                "supports leads on from it"
            )

    def _costs(self) -> Floats:
        """About the length of the way between each two ends; infinite if there is none."""
        distances = np.linalg.norm(self.points[:, None] - self.points, axis=2)
        on = np.array([np.isin(np.arange(len(self.walls.supports)), own) for own in self.under])
        costs = np.where(on @ on.T, distances, ROUND_A_CORNER * distances)
        return np.where(self.piece[:, None] == self.piece, costs, np.inf)


def _loop(pairing: Pairing, first: int) -> list[int]:
    """The ends at which a loop enters its wires."""
    entries = [first]
    while (end := pairing[entries[-1] ^ 1]) != first:
        entries.append(end)
    return entries


def _tours(costs: Floats) -> list[Pairing]:
    """Pair the nearest ends, join the loops at the least cost, and exchange links while that pays."""
    pairing: Pairing = {}
    for a, b in sorted(combinations(range(len(costs)), 2), key=lambda pair: costs[pair]):
        if a not in pairing and b not in pairing:
            pairing |= {a: b, b: a}
    while 2 * len(entries := _loop(pairing, 0)) < len(costs):
        joined = {*entries, *(end ^ 1 for end in entries)}
        pairing = next(
            pairing | change for _, change in _exchanges(pairing, costs) if len(joined & change.keys()) == 2
        )
    while True:
        rivals = []
        for rise, change in _exchanges(pairing, costs):
            if 2 * len(_loop(pairing | change, 0)) == len(costs):
                rivals.append((rise, pairing | change))
            if len(rivals) == TOURS - 1:
                break
        if not rivals or rivals[0][0] > -1e-9:
            return [pairing, *(rival for _, rival in rivals)]
        pairing = rivals[0][1]


def _exchanges(pairing: Pairing, costs: Floats) -> Iterator[tuple[float, Pairing]]:
    """Each way to pair the ends of two links anew, with the rise in cost, the cheapest first."""
    partner = np.array([pairing[end] for end in range(len(costs))])
    own = costs[np.arange(len(costs)), partner]
    rises = costs + costs[np.ix_(partner, partner)] - own - own[:, None]
    first, second = np.nonzero(np.isfinite(rises))
    # Of the four entries that mean the same exchange, keep the one whose first end is the least.
    once = (first < np.minimum(second, np.minimum(partner[first], partner[second]))) & (
        partner[first] != second
    )
    first, second = first[once], second[once]
    for i in np.argsort(rises[first, second], kind="stable"):
        a, b = int(first[i]), int(second[i])
        yield float(rises[a, b]), {a: b, b: a, pairing[a]: pairing[b], pairing[b]: pairing[a]}
