"""Polylines on a support: even points along one, and pulling one tight."""

from libc.string cimport memcpy

from minsurf._kernels.dense cimport corner_dot, distance, dot
from minsurf._kernels.memory cimport Pool, release, take_zeros
from minsurf._kernels.surfaces cimport Surface

import numpy as np

cdef enum:
    STEPS = 30  # of shortening
    HALVINGS = 12  # of one of those

cdef double SETTLED = 1e-2  # the relative gain at which shortening stops; the solvers do the rest


cdef double length_of(const double[:, ::1] path) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(path.shape[0] - 1):
        total += distance(&path[i, 0], &path[i + 1, 0], path.shape[1])
    return total


def path_length(const double[:, ::1] path):
    return length_of(path)


def spaced(Surface surface not None, const double[:, ::1] path, int count):
    """`count` points at even distances along a `path` (n, d), all but its ends moved onto the surface."""
    cdef int n = path.shape[0], d = path.shape[1], i = 0, j, k
    result = np.empty((count, d))
    cdef double[:, ::1] out = result
    cdef double spacing = length_of(path) / (count - 1), reached = 0, share
    cdef double step = distance(&path[0, 0], &path[1, 0], d)
    for j in range(1, count - 1):
        while i < n - 2 and reached + step < j * spacing:
            reached += step
            i += 1
            step = distance(&path[i, 0], &path[i + 1, 0], d)
        share = (j * spacing - reached) / step if step > 0 else 0
        for k in range(d):
            out[j, k] = path[i, k] + share * (path[i + 1, k] - path[i, k])
    for k in range(d):
        out[0, k] = path[0, k]
        out[count - 1, k] = path[n - 1, k]
    if count > 2:
        surface.move_onto(&out[1, 0], count - 2, d)
    return result


cdef inline double green(int i, int j, int n) noexcept nogil:
    """For n inner points, an entry of the inverse of the second difference, up to a factor."""
    return (min(i, j) + 1.0) * (n - max(i, j))


cdef void solve_definite(double* a, double* x, int n) noexcept nogil:
    """Gauss's elimination on the upper triangle of `a` (n, n; spoilt). x is in and out."""
    cdef int i, j, k
    cdef double factor
    for i in range(n):
        for j in range(i + 1, n):
            factor = a[i * n + j] / a[i * n + i]
            x[j] -= factor * x[i]
            for k in range(j, n):
                a[j * n + k] -= factor * a[i * n + k]
    for i in range(n - 1, -1, -1):
        for j in range(i + 1, n):
            x[i] -= a[i * n + j] * x[j]
        x[i] /= a[i * n + i]


cdef void straightening(
    const double* path, const double* normals, int n, int d, double* move, double* scratch
) noexcept nogil:
    """`move` (n, d; out) takes the inner points to the chord, less the part that normal reactions cancel."""
    cdef double* reactions = scratch + n * n
    cdef int i, j, k
    for i in range(n):
        for k in range(d):
            move[i * d + k] = path[k] + (i + 1) * (path[(n + 1) * d + k] - path[k]) / (n + 1)
            move[i * d + k] -= path[(i + 1) * d + k]
        reactions[i] = dot(move + i * d, normals + i * d, d)
        for j in range(i, n):
            scratch[i * n + j] = green(i, j, n) * dot(normals + i * d, normals + j * d, d)
    solve_definite(scratch, reactions, n)
    for i in range(n):
        for j in range(n):
            for k in range(d):
                move[i * d + k] -= green(i, j, n) * reactions[j] * normals[j * d + k]


cdef double squared_steps(const double* path, int count, int d) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(count - 1):
        total += corner_dot(path + i * d, path + (i + 1) * d, path + (i + 1) * d, d)
    return total


cdef bint are_near(const double* first, const double* second, int n, int d, double reach) noexcept nogil:
    cdef int i
    for i in range(n):
        if not distance(first + i * d, second + i * d, d) < reach:
            return False
    return True


cdef int tighten(Surface surface, double* path, int count, int d, double turn, Pool* pool) except -1:
    cdef int n = count - 2, i, halvings, _
    cdef double* trial = take_zeros(pool, (count + 3 * n) * d + n * n + n)
    cdef double* normals = trial + count * d
    cdef double* turned = normals + n * d
    cdef double* move = turned + n * d
    cdef double energy = squared_steps(path, count, d), lowered
    memcpy(trial, path, count * d * sizeof(double))
    surface.measure(path + d, n, d, NULL, normals, NULL)
    for _ in range(STEPS):
        straightening(path, normals, n, d, move, move + n * d)
        for halvings in range(HALVINGS):
            for i in range(n * d):
                trial[d + i] = path[d + i] + move[i] / (1 << halvings)
            surface.move_onto(trial + d, n, d)
            surface.measure(trial + d, n, d, NULL, turned, NULL)
            lowered = squared_steps(trial, count, d)
            if lowered <= energy * (1 + 1e-12) and are_near(turned, normals, n, d, turn):
                break
        else:
            break
        memcpy(path, trial, count * d * sizeof(double))
        normals, turned = turned, normals
        if 1 - lowered / energy < SETTLED and halvings == 0:
            break
        energy = lowered
    return 0


def tightened(Surface surface not None, path, double turn):
    """A `path` (n, d) on the surface with the same ends, and a lower sum of squared steps.

    No move turns the surface's normal by more than `turn`, so that the path cannot jump over the support.
    """
    result = np.array(path, float, order="C")
    cdef double[:, ::1] out = result
    cdef Pool pool = Pool(NULL)
    try:
        tighten(surface, &out[0, 0], out.shape[0], out.shape[1], turn, &pool)
    finally:
        release(&pool)
    return result
