"""Where the middle of a wire is, and how far it reaches from a point."""

from libc.math cimport sqrt

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.dense cimport MAX_DIM, distance, dot

import numpy as np


def add_moments(
    Curve curve not None, const double[::1] shift, const double[::1] nodes, const double[::1] weights,
    double[::1] totals
):
    """Add to `totals` (d + 1,) the integrals by length of the curve plus a `shift` (d,), and of 1.

    The rule for each piece has the `nodes` (k,) and `weights` (k,) on [-1, 1].
    """
    cdef double[MAX_DIM] point, velocity
    cdef double half, step
    cdef int d = curve.dim, piece, i, k
    with nogil:
        for piece in range(curve.pieces):
            half = (curve.breaks[piece + 1] - curve.breaks[piece]) / 2
            for i in range(nodes.shape[0]):
                curve.evaluate(curve.breaks[piece] + half * (nodes[i] + 1), point, velocity, NULL)
                step = half * weights[i] * sqrt(dot(velocity, velocity, d))
                for k in range(d):
                    totals[k] += step * (point[k] + shift[k])
                totals[d] += step


def farthest(Curve curve not None, const double[::1] t, const double[::1] centre, double tie):
    """The first parameter in t (k,) that is farthest from the `centre` (d,), up to a `tie`; and how far."""
    cdef double[::1] distances = np.empty(t.shape[0])
    cdef double[MAX_DIM] point
    cdef double most = 0
    cdef int i
    with nogil:
        for i in range(t.shape[0]):
            curve.evaluate(t[i], point, NULL, NULL)
            distances[i] = distance(point, &centre[0], curve.dim)
            most = max(most, distances[i])
        i = 0
        while distances[i] < most - tie:
            i += 1
    return t[i], distances[i]
