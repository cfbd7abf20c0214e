"""Chebyshev series on consecutive intervals. Coefficients have the shape (pieces, degree + 1, dim)."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats

NONE = np.empty(0)
# Bends below this angle, in radians, come from the digits kept in a drawing and are not corners.
LEAST_TURN = 1e-6
# Where the speed vanishes, the direction is sought in the derivatives up to this order.
HIGHEST_DERIVATIVE = 5


class Shape(NamedTuple):
    """Everything that defines a wire's geometry."""

    origin: Floats
    breaks: Floats
    coefficients: Floats  # relative to `origin`
    closed: bool
    corners: Floats
    joints: Floats  # where the tangent is continuous, but the curvature or the speed may jump
    rounding: float  # how far the given coordinates may be from those that were meant


def norms(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Along the last axis. A vector of no length stays so."""
    return vectors / np.maximum(norms(vectors), np.finfo(float).tiny)[..., None]


def summed_rows(index: np.ndarray, values: Floats, count: int) -> Floats:
    """`count` rows, to which each row of the `values` is added at its `index`."""
    return np.column_stack([np.bincount(index, column, count) for column in values.T])


@cache
def interpolation(count: int) -> tuple[Floats, Floats]:
    """Chebyshev nodes inside (0, 1), rising, and the matrix from values there to coefficients."""
    odd = 2 * np.arange(count)[::-1] + 1
    matrix = np.cos(np.outer(np.arange(count), odd) % (4 * count) * (np.pi / (2 * count))) * (2 / count)
    matrix[0] /= 2
    return np.cos(odd * (np.pi / (4 * count))) ** 2, matrix


@cache
def end_derivatives(count: int, order: int) -> Floats:
    """The derivatives 0 to `order` of `count` Chebyshev polynomials at -1 and 1: (2, order + 1, count)."""
    k, m = np.arange(count), np.arange(order + 1)[:, None]
    right = np.cumprod(np.where(m == 0, 1.0, (k**2 - (m - 1) ** 2) / (2 * m - 1)), axis=0)
    return np.stack([right * (-1.0) ** (k + m), right])


def ends(coefficients: Floats) -> tuple[Floats, Floats]:
    """The first and the last point of each piece."""
    points = end_derivatives(coefficients.shape[1], 0)[:, 0] @ coefficients
    return points[:, 0], points[:, 1]


def move_ends(coefficients: Floats, first: Floats | float, last: Floats | float) -> None:
    """Shift each piece's first and last point, in place, by adding a linear term."""
    coefficients[:, 0] += (last + first) / 2
    coefficients[:, 1] += (last - first) / 2


def resample(function: Callable[[Floats], Floats], lower: Floats, upper: Floats, count: int) -> Floats:
    """`count` coefficients of a function on each of the intervals from `lower` to `upper`."""
    nodes, matrix = interpolation(count)
    t = lower[:, None] + (upper - lower)[:, None] * nodes
    return matrix @ function(t.ravel()).reshape(len(t), count, -1)


def reversed_pieces(breaks: Floats, coefficients: Floats) -> tuple[Floats, Floats]:
    """The same pieces run backwards over the same interval."""
    mirrored = breaks[0] + breaks[-1] - breaks[::-1]
    mirrored[0], mirrored[-1] = breaks[0], breaks[-1]
    return mirrored, coefficients[::-1] * end_derivatives(coefficients.shape[1], 0)[0].T


def without_empty_pieces(breaks: Floats, coefficients: Floats) -> tuple[Floats, Floats]:
    """Drop the pieces that rounding left with no width after a change of parameter."""
    breaks = np.maximum.accumulate(breaks)
    wide = breaks[1:] > breaks[:-1]
    return np.append(breaks[:-1][wide], breaks[-1]), coefficients[wide]


def end_tangents(coefficients: Floats, noise: Floats | float) -> tuple[Floats, Floats]:
    """Unit tangents at both ends of each piece, (pieces, 2, dim), and the angle each may be off by.

    Where the speed vanishes, the first derivative that stands out from the noise gives the direction.
    """
    count, orders = coefficients.shape[1], np.arange(HIGHEST_DERIVATIVE)
    table = end_derivatives(count + 2, HIGHEST_DERIVATIVE)[:, 1:]
    derivatives = table[:, :, :count] @ coefficients[:, None]
    derivatives[:, 1] *= ((-1.0) ** orders)[:, None]
    dropped = count + 1 - np.argmax(coefficients[:, ::-1].any(axis=2), axis=1)
    doubt = (2 * noise * dropped)[:, None] * table[1][:, np.maximum(dropped, 2)].T
    sizes = norms(derivatives) + 1e-300
    angles = np.where(doubt > 0, doubt, np.inf)[:, None] / np.maximum(sizes, 1e-100)
    clear = angles < 0.1
    order = np.argmax(clear, axis=2)
    chosen = np.arange(len(order))[:, None], np.arange(2), order
    return derivatives[chosen] / sizes[chosen][..., None], angles[chosen]


def turns(coefficients: Floats, noise: Floats | float) -> Flags:
    """Whether each piece starts at an angle to the one before; the first is compared with the last."""
    tangents, doubt = end_tangents(coefficients, noise)
    moving = np.flatnonzero(coefficients[:, 1:].any(axis=(1, 2)))
    before = np.roll(moving, 1)
    result = np.zeros(len(coefficients), bool)
    result[moving] = norms(tangents[moving, 0] - tangents[before, 1]) > (
        LEAST_TURN + doubt[moving, 0] + doubt[before, 1]
    )
    return result
