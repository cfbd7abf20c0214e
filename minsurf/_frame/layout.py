"""Which stretches of the user's wires are the rods of their frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import Indices
from .._errors import InputError
from .._network import Network, Stretch, bridges, degrees, mended, survey
from .._warnings import warn_input
from .._wire import Wire
from .doubts import Namer, describe_loose, describe_miss, describe_no_loop

MOST_RODS = 1000  # the search for a film measures the gaps between them, at the cost of their square
MOST_WIRES = 10 * MOST_RODS  # before repeats and loose ones are left out


class Layout(NamedTuple):
    rods: list[Stretch]
    nodes: Indices  # (r, 2), numbered from 0 in the order in which they appear
    is_loop: list[bool]  # whether each rod is a closed wire that meets nothing
    network: Network


def lay_out(wires: Sequence[Wire], name: Namer, gap: float | None, default: float) -> Layout:
    """Warns of the rods that are left out, and of near misses. `gap` and `default` are those of `survey`."""
    check_count(len(wires))
    check_dimension(wires[0].dim)
    network = survey(wires, gap, default)
    stretches, arcs = network.stretches, network.arcs
    off_loops = bridges(stretches)
    loose = mended([stretches[i] for i in sorted(off_loops)], degrees(stretches))
    kept = [stretch for i, stretch in enumerate(stretches) if i not in off_loops]
    if not kept:
        raise InputError(describe_no_loop(arcs, loose))
    degree = degrees(kept)
    rods = mended(kept, degree)
    if len(rods) > MOST_RODS:
        raise InputError(f"a frame may have at most {MOST_RODS:,} rods between its nodes, not {len(rods):,}")
    if loose:
        warn_input(describe_loose(arcs, loose, degrees(stretches), name))
    if len(network.misses.arc):
        warn_input(describe_miss(arcs, network.misses, name))
    numbers = {node: number for number, node in enumerate(degrees(rods))}
    nodes = np.array([(numbers[rod.tail], numbers[rod.head]) for rod in rods], np.int32)
    is_loop = [wires[rod.wire].closed and rod.start == rod.stop and degree[rod.tail] == 2 for rod in rods]
    return Layout(rods, nodes, is_loop, network)


def check_count(wires: int) -> None:
    if wires > MOST_WIRES:
        raise InputError(f"a frame may have at most {MOST_RODS:,} rods, but {wires:,} were given")


def check_dimension(dim: int) -> None:
    if dim not in (2, 3):
        raise InputError(f"a frame must have 2 or 3 coordinates, not {dim}")
