"""Finds why a polynomial does not fit a function: noise, a kink or a jump, or a cusp."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._arrays import Flags, Floats
from .._kernels.curve import Curve
from .series import norms

_GRID = np.linspace(0, 1, 33)
# Each zoom is eightfold, so fourth differences fall by 8^4 where a function is smooth, and by at most
# 8^3 where it or one of its first three derivatives jumps. This lies between.
SMOOTH_DECAY = 1500


def noise_level(sample: Callable[[Floats], Floats], start: float, end: float) -> float:
    """The scatter of a function's values, from eighth differences at 31 scattered places."""
    places = (np.arange(1, 32) * 0.6180339887) % 1 * 0.99
    step = 2.3e-6  # above the spacing of float32, below the detail of any wire
    values = sample(start + (end - start) * (places[:, None] + step * np.arange(16)))
    differences = np.abs(np.diff(values, 8, axis=1)).max(axis=(1, 2))
    return float(np.median(differences)) / 113  # the root of the sum of the squared binomial weights


def zoom(
    sample: Callable[[Floats], Floats], lower: Floats, upper: Floats, noise: Floats, ulp: float
) -> tuple[Floats, Floats, Flags]:
    """The roughest place in each interval, how sharply it is located, and whether it is singular."""
    lower, upper = lower.copy(), upper.copy()
    roughness, singular = np.full(len(lower), np.inf), np.zeros(len(lower), bool)
    active = np.arange(len(lower))
    while len(active):
        t = lower[active, None] + (upper - lower)[active, None] * _GRID
        differences = np.abs(np.diff(sample(t), 4, axis=1)).max(axis=2)
        rows, worst = np.arange(len(t)), differences.argmax(axis=1)
        lower[active], upper[active] = t[rows, worst], t[rows, worst + 4]
        peak = differences[rows, worst]
        visible = peak > 16 * noise[active]
        active, peak = active[visible], peak[visible]
        singular[active] = roughness[active] < SMOOTH_DECAY * peak
        roughness[active] = peak
        active = active[(upper - lower)[active] > 3 * ulp]
    return (lower + upper) / 2, np.maximum(upper - lower, ulp), singular


def cusps(curve: Curve, lower: Floats, upper: Floats, size: float) -> Floats:
    """Parameters where a smooth function stops and turns back, sought in rising intervals."""
    for _ in range(52):  # bisect for the least speed
        middle = (lower + upper) / 2
        slowing = np.einsum("ij,ij->i", curve.points(middle, 1), curve.points(middle, 2)) < 0
        lower, upper = np.where(slowing, middle, lower), np.where(slowing, upper, middle)
    found = upper[norms(curve.points(upper, 1)) < 1e-9 * size / curve.period]
    return found[np.diff(found, prepend=-np.inf) > 1e-6 * curve.period]
