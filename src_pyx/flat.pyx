"""Measurements of a mesh of flat triangles in any dimension."""

from libc.math cimport atan2, pi, sin

from minsurf._kernels.dense cimport corner_dot, distance, double_area, hinge_cosine, shape
from minsurf._kernels.triangulation cimport after, before, other_slot

import numpy as np


def total_area(const double[:, ::1] x, const int[:, ::1] elements):
    cdef double total = 0
    cdef int t
    with nogil:
        for t in range(elements.shape[0]):
            total += double_area(
                &x[elements[t, 0], 0], &x[elements[t, 1], 0], &x[elements[t, 2], 0], x.shape[1]
            )
    return 0.5 * total


def cotangent_system(const double[:, ::1] x, const int[:, ::1] elements, const double[:, ::1] values):
    """The elements' cotangent matrices (m, 3, 3), and their sum applied to `values` (n, k), negated."""
    cdef int d = x.shape[1], t, i, k, a, b
    result = np.zeros((elements.shape[0], 3, 3)), np.zeros((x.shape[0], values.shape[1]))
    cdef double[:, :, ::1] matrices = result[0]
    cdef double[:, ::1] loads = result[1]
    cdef double[3] dots
    cdef double twice, weight, pull
    with nogil:
        for t in range(elements.shape[0]):
            for i in range(3):
                dots[i] = corner_dot(
                    &x[elements[t, i], 0], &x[elements[t, after(i)], 0], &x[elements[t, before(i)], 0], d
                )
            twice = double_area(&x[elements[t, 0], 0], &x[elements[t, 1], 0], &x[elements[t, 2], 0], d)
            twice += 1e-9 * (dots[0] + dots[1] + dots[2]) + 1e-300  # keeps a flattened triangle finite
            for i in range(3):
                a, b, weight = after(i), before(i), 0.5 * dots[i] / twice
                matrices[t, a, b] = matrices[t, b, a] = -weight
                matrices[t, a, a] += weight
                matrices[t, b, b] += weight
                for k in range(values.shape[1]):
                    pull = weight * (values[elements[t, b], k] - values[elements[t, a], k])
                    loads[elements[t, a], k] += pull
                    loads[elements[t, b], k] -= pull
    return result


def creases(const double[:, ::1] x, const int[:, ::1] elements, const int[:, ::1] neighbours):
    """Each triangle's longest side, and the least cosine of its bends (-1 where it is folded flat)."""
    cdef int d = x.shape[1], t, i, u, far
    result = np.zeros(elements.shape[0]), np.ones(elements.shape[0])
    cdef double[::1] longest = result[0], least = result[1]
    cdef const double* p
    cdef const double* q
    cdef const double* a
    cdef const double* b
    cdef double cosine
    with nogil:
        for t in range(elements.shape[0]):
            for i in range(3):
                p, q, u = &x[elements[t, after(i)], 0], &x[elements[t, before(i)], 0], neighbours[t, i]
                longest[t] = max(longest[t], distance(p, q, d))
                if u > t:
                    a = &x[elements[t, i], 0]
                    far = other_slot(&elements[u, 0], elements[t, after(i)], elements[t, before(i)])
                    b = &x[elements[u, far], 0]
                    cosine = hinge_cosine(p, q, a, b, d)
                    least[t], least[u] = min(least[t], cosine), min(least[u], cosine)
    return result


def corner_angles(const double[:, ::1] x, const int[:, ::1] elements):
    """The angle at each corner of each triangle, shape (m, 3)."""
    cdef int d = x.shape[1], t, i
    result = np.empty((elements.shape[0], 3))
    cdef double[:, ::1] angles = result
    cdef double twice
    with nogil:
        for t in range(elements.shape[0]):
            twice = double_area(&x[elements[t, 0], 0], &x[elements[t, 1], 0], &x[elements[t, 2], 0], d)
            for i in range(3):
                angles[t, i] = atan2(twice, corner_dot(
                    &x[elements[t, i], 0], &x[elements[t, after(i)], 0], &x[elements[t, before(i)], 0], d
                ))
    return result


def thin_share(const double[:, ::1] x, const int[:, ::1] elements):
    """The share of the triangles that have an angle below 21 degrees."""
    cdef int t, count = 0
    cdef double least = sin(21 * pi / 180) ** 2
    with nogil:
        for t in range(elements.shape[0]):
            count += least > shape(
                &x[elements[t, 0], 0], &x[elements[t, 1], 0], &x[elements[t, 2], 0], x.shape[1]
            )
    return count / <double>elements.shape[0]


def trace_boundary(
    const int[:, ::1] elements, const int[:, ::1] neighbours, const int[::1] following, const int[::1] wire,
    const double[::1] parameter
):
    """The boundary edges, loop after loop, each loop from the least parameter of its wire.

    Returns each edge's two vertices (k, 2), its side 3 t + i, whether it runs against that side's
    direction, and where each loop starts, with k at the end.
    """
    cdef int n = following.shape[0], t, i, a, b, v, first, count = 0, loops = 0
    cdef int[::1] side_at = np.full(n, -1, np.int32)
    table = np.empty((3, n + 1), np.int32)
    pairs = np.empty((n, 2), np.int32)
    cdef int[:, ::1] out = table, ends = pairs
    with nogil:
        for t in range(elements.shape[0]):
            for i in range(3):
                if neighbours[t, i] < 0:
                    a, b = elements[t, after(i)], elements[t, before(i)]
                    side_at[a if following[a] == b else b] = 3 * t + i
        for v in range(n):
            if side_at[v] < 0 or wire[v] < 0:
                continue
            first, a = v, following[v]
            while a != v:
                if wire[a] >= 0 and parameter[a] < parameter[first]:
                    first = a
                a = following[a]
            out[2, loops], loops, a = count, loops + 1, first
            while side_at[a] >= 0:
                t, i = side_at[a] // 3, side_at[a] % 3
                ends[count, 0], ends[count, 1] = a, following[a]
                out[0, count], out[1, count] = side_at[a], elements[t, after(i)] != a
                side_at[a], count = -1, count + 1
                a = following[a]
        out[2, loops] = count
    return pairs[:count], table[0, :count], table[1, :count], table[2, :loops + 1]
