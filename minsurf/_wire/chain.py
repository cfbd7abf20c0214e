"""Puts loose pieces in order, from their end points alone."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from .._arrays import Floats
from .._checks import place
from .._errors import InputError
from .series import norms

# The pieces in order, as (index, whether it is reversed), and whether they close up.
Chain: TypeAlias = tuple[list[tuple[int, bool]], bool]


def chain(starts: Floats, ends: Floats, tolerance: float, *, stop_at_forks: bool = False) -> list[Chain]:
    """Loops and open chains, in the order of their first pieces and in those pieces' directions.

    A piece whose own ends meet is a loop by itself, so drop pieces of no length beforehand. A fork is
    an InputError, unless the chains are to stop there. Where an open chain is a fault, raise `gap_error`.
    """
    if not len(starts):
        return []
    mates = _mates(np.asarray(starts, float), np.asarray(ends, float), tolerance, stop_at_forks)
    chains, used = [], [False] * len(starts)
    for first in range(len(starts)):
        if used[first]:
            continue
        ahead, closed = _walk(mates, 2 * first)
        behind = [] if closed else _walk(mates, 2 * first + 1)[0][1:]
        order = [(piece, not flipped) for piece, flipped in reversed(behind)] + ahead
        for piece, _ in order:
            used[piece] = True
        chains.append((order, closed))
    return chains


def gap_error(starts: Floats, ends: Floats, chains: list[Chain]) -> InputError:
    """The error that locates the narrowest gap between loose ends. At least one chain must be open."""
    from scipy.spatial import KDTree

    loose = []
    for order, closed in chains:
        if not closed:
            (first, first_flipped), (last, last_flipped) = order[0], order[-1]
            loose += [(ends if first_flipped else starts)[first], (starts if last_flipped else ends)[last]]
    distances, nearest = map(np.asarray, KDTree(loose).query(loose, k=2))
    i = distances[:, 1].argmin()
    return InputError(
        f"there is a gap of {distances[i, 1]:.3g} between {place(loose[i])} and {place(loose[nearest[i, 1]])}"
    )


def describe_fork(point: Floats) -> str:
    return f"there is a fork at {place(point)}: three or more pieces meet there"


def _mates(starts: Floats, ends: Floats, tolerance: float, stop_at_forks: bool) -> list[int]:
    """For each tip (2 i is the start of piece i, and 2 i + 1 its end), the tip that it meets, or -1."""
    from scipy.spatial import KDTree

    tips = np.stack([starts, ends], axis=1).reshape(2 * len(starts), -1)
    mates = np.arange(len(tips)) ^ 1
    free = np.flatnonzero(np.repeat(norms(ends - starts) > tolerance, 2))
    if len(free):
        distances, nearest = map(np.asarray, KDTree(tips[free]).query(tips[free], k=3))
        forks = distances[:, 2] <= tolerance
        if forks.any() and not stop_at_forks:
            raise InputError(describe_fork(tips[free[forks.argmax()]]))
        other = np.where(nearest[:, 0] == np.arange(len(free)), nearest[:, 1], nearest[:, 0])
        meets = (distances[:, 1] <= tolerance) & ~forks & ~forks[other]
        mates[free] = np.where(meets, free[other], -1)
    return list(mates.tolist())


def _walk(mates: list[int], entry: int) -> Chain:
    """Follow the pieces from the tip `entry` to a loose end, or round to that tip again."""
    order, tip = [], entry
    while True:
        order.append((tip // 2, tip % 2 == 1))
        tip = mates[tip ^ 1]
        if tip in (-1, entry):
            return order, tip == entry
