"""The graph of stretches: which of them lie on loops, and which cuts are not needed."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby

from .cutting import Stretch


def degrees(stretches: Sequence[Stretch]) -> Counter[int]:
    """The number of ends at each node."""
    return Counter(node for stretch in stretches for node in (stretch.tail, stretch.head))


def bridges(stretches: Sequence[Stretch]) -> set[int]:
    """The numbers of those that lie on no loop.

    In a depth-first search, a stretch is a bridge if nothing beyond it leads back above it (Tarjan).
    """
    leaving = defaultdict(list)
    for number, stretch in enumerate(stretches):
        leaving[stretch.tail].append((number, stretch.head))
        leaving[stretch.head].append((number, stretch.tail))
    found = set()
    depth: dict[int, int] = {}
    highest: dict[int, int] = {}  # the least depth to which a node, or one beyond it, leads back
    for root in leaving:
        if root in depth:
            continue
        depth[root] = highest[root] = 0
        path = [(root, -1)]
        while path:
            node, arrival = path[-1]
            if leaving[node]:
                number, other = leaving[node].pop()
                if other not in depth:
                    depth[other] = highest[other] = len(path)
                    path.append((other, number))
                elif number != arrival:
                    highest[node] = min(highest[node], depth[other])
            elif path.pop()[0] != root:
                parent = path[-1][0]
                highest[parent] = min(highest[parent], highest[node])
                if highest[node] == depth[node]:
                    found.add(arrival)
    return found


def mended(stretches: Sequence[Stretch], degree: Counter[int]) -> list[Stretch]:
    """Without the cuts at which a wire meets nothing but itself going on."""

    def goes_on(before: Stretch, after: Stretch) -> bool:
        return before.stop == after.start and degree[before.head] == 2

    result = []
    for _, group in groupby(stretches, key=lambda stretch: stretch.wire):
        parts: list[Stretch] = []
        for stretch in group:
            if parts and goes_on(parts[-1], stretch):
                parts[-1] = parts[-1]._replace(stop=stretch.stop, head=stretch.head)
            else:
                parts.append(stretch)
        if len(parts) > 1 and goes_on(parts[-1], parts[0]):
            first = parts.pop(0)
            parts[-1] = parts[-1]._replace(stop=first.stop, head=first.head)
        result += parts
    return result
