"""Length along a curve."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._kernels.curve import Curve
from .series import norms

# Gauss's rule with 8 points, from the eigenvalues of its Jacobi matrix, on (0, 1).
_K = np.arange(1, 8)
_ROOTS, _VECTORS = np.linalg.eigh(np.diag(_K / np.sqrt(4.0 * _K**2 - 1), -1))
_NODES, _WEIGHTS = (_ROOTS + 1) / 2, _VECTORS[0] ** 2
MAX_HALVINGS = 24  # reached only where the speed vanishes, and there the error falls fourfold each time


def _lengths(curve: Curve, lower: Floats, upper: Floats) -> Floats:
    widths = upper - lower
    speeds = norms(curve.points(lower[:, None] + widths[:, None] * _NODES, 1))
    return speeds.reshape(-1, len(_NODES)) @ _WEIGHTS * widths


def length_table(breaks: Floats, coefficients: Floats) -> tuple[Floats, Floats]:
    """Rising parameters that include the breaks, and the length up to each."""
    if coefficients.shape[1] == 2:
        return breaks, _running_sum(2 * norms(coefficients[:, 1]))
    # Each piece gets a unit interval: one that is a few ulps wide has no room for Gauss's points.
    units = np.arange(len(breaks), dtype=float)
    curve = Curve(units, coefficients, False)
    bent = coefficients[:, 2:].any(axis=(1, 2))
    starts, lengths = [units[:-1][~bent]], [2 * norms(coefficients[~bent, 1])]
    lower, upper = units[:-1][bent], units[1:][bent]
    whole = _lengths(curve, lower, upper)
    tolerance = 1e-14 * (whole.sum() + lengths[0].sum())
    for halvings in range(MAX_HALVINGS + 1):
        if not len(lower):
            break
        middle = (lower + upper) / 2
        lower, upper = np.concatenate([lower, middle]), np.concatenate([middle, upper])
        halves = _lengths(curve, lower, upper)
        change = np.abs(halves.reshape(2, -1).sum(axis=0) - whole)
        done = (np.concatenate([change, change]) <= tolerance) | (halvings == MAX_HALVINGS)
        starts.append(lower[done])
        lengths.append(halves[done])
        lower, upper, whole = lower[~done], upper[~done], halves[~done]
    t = np.concatenate(starts)
    order = np.argsort(t)
    parameters = np.append(np.interp(t[order], units, breaks), breaks[-1])
    return parameters, _running_sum(np.concatenate(lengths)[order])


def _running_sum(lengths: Floats) -> Floats:
    """From 0, and in higher precision, since such a sum drifts."""
    totals = np.zeros(len(lengths) + 1)
    totals[1:] = lengths.cumsum(dtype=np.longdouble)
    return totals
