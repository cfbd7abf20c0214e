"""Removes the net force and torque from loads."""

from libc.math cimport sqrt

from minsurf._kernels.dense cimport dot
from minsurf._kernels.jacobi cimport diagonalise
from minsurf._kernels.memory cimport Pool, release, take_zeros

import numpy as np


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


def balanced(points, forces):
    """New forces after `balance`."""
    result = np.array(forces, float, order="C")
    balance(np.ascontiguousarray(points, float), result)
    return result


cdef int balance(const double[:, ::1] points, double[:, ::1] forces) except -1 nogil:
    """Give the `forces` (n, d) no net force or torque. Each changes in proportion to its own size.

    The change is w (a + W x), with w the weight, x the arm from the weighted centre and W a skew
    matrix. With the inertia C = sum of w x x^T, the torque vanishes if W C + C W = sum of x f^T - f x^T.
    """
    cdef int n = points.shape[0], d = points.shape[1], v, i, j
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
            net[i] += forces[v, i]
        weights[v] = sqrt(dot(&forces[v, 0], &forces[v, 0], d))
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
                torque[i * d + j] += arm[i] * forces[v, j] - arm[j] * forces[v, i]
    find_spin(inertia, torque, d, torque + d * d, spin)
    for v in range(n):
        for i in range(d):
            arm[i] = points[v, i] - points[0, i] - centre[i]
        for i in range(d):
            forces[v, i] += weights[v] * (dot(spin + i * d, arm, d) - net[i])
    release(&pool)
    return 0
