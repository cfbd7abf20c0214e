"""Loads along a film's boundary: integrating them, and removing their net force and torque."""

from libc.math cimport sqrt

from minsurf._kernels.dense cimport MAX_DIM, dot
from minsurf._kernels.jacobi cimport diagonalise
from minsurf._kernels.memory cimport Pool, release, take_zeros
from minsurf._kernels.nodes cimport MAX_ORDER
from minsurf._kernels.tables cimport Side

import numpy as np


cdef struct Series:
    # The change from its first node of a field of d numbers on one edge, in powers of a place on [-1, 1].
    int edge, d
    const double* first
    double[(MAX_ORDER + 1) * MAX_DIM] powers


cdef void sample(
    Series* series, const double* field, Side side, int edge, double fraction, double* out
) noexcept nogil:
    """`out` (d,) gets a `field` (edges, nodes, d) at a fraction of an edge, which the `series` keeps."""
    cdef int n = side.nodes, d = series.d, i, j, k
    cdef double s = 2 * fraction - 1, total
    if edge != series.edge:
        series.edge = edge
        series.first = field + <Py_ssize_t>edge * n * d
        for i in range(n):
            for k in range(d):
                total = 0
                for j in range(1, n):
                    total += side.to_powers[i, j] * (series.first[j * d + k] - series.first[k])
                series.powers[i * d + k] = total
    for k in range(d):
        total = 0
        for i in range(n - 1, -1, -1):
            total = total * s + series.powers[i * d + k]
        out[k] = series.first[k] + total


def parameters_at(const double[:, ::1] parameters, Side side not None, const double[::1] places):
    """Interpolate each edge's node `parameters` at `places`: an edge's number plus a fraction of it."""
    result = np.empty(places.shape[0])
    cdef double[::1] out = result
    cdef Series series
    cdef int i, e
    series.edge = -1
    series.d = 1
    for i in range(places.shape[0]):
        e = <int>places[i]
        if places[i] == e:
            out[i] = parameters[e, 0]
        else:
            sample(&series, &parameters[0, 0], side, e, places[i] - e, &out[i])
    return result


def point_loads(
    const double[:, :, ::1] density, Side side not None, const double[::1] places, const double[:, ::1] rule
):
    """Gauss's `rule` for a `density` (edges, nodes, d) from each of the n `places` to the next.

    Every edge's start must be among them. Returns the rule's places (n q,), and its loads (n, q, d).
    """
    cdef int n = places.shape[0], count = rule.shape[1], d = density.shape[2], i, q, k, e
    result = np.empty(n * count), np.empty((n, count, d))
    cdef double[::1] at = result[0]
    cdef double[:, :, ::1] loads = result[1]
    cdef Series series
    cdef double width
    series.edge = -1
    series.d = d
    for i in range(n):
        e = <int>places[i]
        width = (places[i + 1] if i + 1 < n else density.shape[0]) - places[i]
        for q in range(count):
            at[i * count + q] = min(places[i] + width * rule[0, q], (e + 1) * (1 - 1e-15))
            sample(&series, &density[0, 0, 0], side, e, places[i] - e + width * rule[0, q], &loads[i, q, 0])
            for k in range(d):
                loads[i, q, k] *= width * rule[1, q]
    return result


def lumped_forces(const double[:, :, ::1] loads, const double[:, ::1] rule, starts):
    """Minus the `point_loads` (n, q, d), shared between the places at both ends. Loops begin at `starts`."""
    result = np.zeros((loads.shape[0], loads.shape[2]))
    cdef double[:, ::1] forces = result
    cdef int low = 0, high, i, following, q, k
    for high in starts[1:]:
        for i in range(low, high):
            following = i + 1 if i + 1 < high else low
            for q in range(loads.shape[1]):
                for k in range(loads.shape[2]):
                    forces[i, k] -= (1 - rule[0, q]) * loads[i, q, k]
                    forces[following, k] -= rule[0, q] * loads[i, q, k]
        low = high
    return result


def spread_reactions(
    const double[:, ::1] reactions, const int[:, ::1] edges, const int[::1] previous, Side side not None,
    const double[:, :, ::1] guess, const double[:, :, ::1] conormals
):
    """The density (k, p + 1, d) on a rim with the nodes `edges`, which has these `reactions` (n, d).

    The two edges at a vertex each keep their `guess`, and share the rest by the lengths of their `conormals`.
    """
    cdef int last = side.nodes - 1, d = reactions.shape[1], e, before, i, k
    result = np.empty((edges.shape[0], side.nodes, d))
    cdef double[:, :, ::1] density = result
    cdef double speed, share, missing
    for e in range(edges.shape[0]):
        before = previous[e]
        speed = sqrt(dot(&conormals[e, 0, 0], &conormals[e, 0, 0], d))
        share = speed / (speed + sqrt(dot(&conormals[before, 0, 0], &conormals[before, 0, 0], d)) + 1e-300)
        for k in range(d):
            missing = reactions[edges[e, 0], k] / side.node_weights[0]
            missing -= guess[e, 0, k] + guess[before, last, k]
            density[e, 0, k] = guess[e, 0, k] + share * missing
            density[before, last, k] = guess[before, last, k] + (1 - share) * missing
            for i in range(1, last):
                density[e, i, k] = reactions[edges[e, i], k] / side.node_weights[i]
    return result


cdef void find_spin(double* inertia, const double* torque, int d, double* axes, double* spin) noexcept nogil:
    """Add to `spin` the skew W with W C + C W = `torque`, for C the `inertia`. That and `axes` are spoilt."""
    cdef double size = 0, rate
    cdef int i, j, a, b
    diagonalise(inertia, axes, d)
    for i in range(d):
        size += inertia[i * d + i]
    for i in range(d):
        for j in range(i):
            if not inertia[i * d + i] + inertia[j * d + j] > 1e-14 * size:
                continue
            rate = 0
            for a in range(d):
                for b in range(d):
                    rate += axes[a * d + i] * torque[a * d + b] * axes[b * d + j]
            rate /= inertia[i * d + i] + inertia[j * d + j]
            for a in range(d):
                for b in range(d):
                    spin[a * d + b] += rate * axes[a * d + i] * axes[b * d + j]
                    spin[a * d + b] -= rate * axes[a * d + j] * axes[b * d + i]


def balanced(const double[:, :] points, const double[:, :] forces):
    """The nearest forces (n, d) with no net force or torque. Each changes in proportion to its own size.

    The change is w (a + W x), with w the weight, x the arm from the weighted centre and W a skew
    matrix. With the inertia C = sum of w x x^T, the torque vanishes if W C + C W = sum of x f^T - f x^T.
    """
    cdef int n = points.shape[0], d = points.shape[1], v, i, j
    result = np.empty((n, d))
    cdef double[:, ::1] out = result
    cdef Pool pool = Pool(NULL)
    cdef double* inertia = take_zeros(&pool, 4 * d * d + 3 * d + n)
    cdef double* torque = inertia + d * d
    cdef double* spin = torque + 2 * d * d
    cdef double* centre = spin + d * d
    cdef double* net = centre + d
    cdef double* arm = net + d
    cdef double* weights = arm + d
    cdef double total = 1e-300
    for v in range(n):
        for i in range(d):
            out[v, i] = forces[v, i]
            net[i] += forces[v, i]
        weights[v] = sqrt(dot(&out[v, 0], &out[v, 0], d))
        total += weights[v]
    for v in range(n):
        weights[v] /= total
        for i in range(d):
            centre[i] += weights[v] * (points[v, i] - points[0, i])
    for v in range(n):
        for i in range(d):
            arm[i] = points[v, i] - points[0, i] - centre[i]
        for i in range(d):
            for j in range(d):
                inertia[i * d + j] += weights[v] * arm[i] * arm[j]
                torque[i * d + j] += arm[i] * out[v, j] - arm[j] * out[v, i]
    find_spin(inertia, torque, d, torque + d * d, spin)
    for v in range(n):
        for i in range(d):
            arm[i] = points[v, i] - points[0, i] - centre[i]
        for i in range(d):
            out[v, i] += weights[v] * (dot(spin + i * d, arm, d) - net[i])
    release(&pool)
    return result
