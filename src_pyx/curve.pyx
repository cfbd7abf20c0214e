"""A piecewise Chebyshev curve: the one form that every wire takes inside the solvers."""

from libc.math cimport floor

from minsurf._kernels.bins cimport count_up_to, fill_bins
from minsurf._kernels.dense cimport LANES, MAX_DIM, ZERO, lane, lanes, unrolled, vectorised
from minsurf._kernels.memory cimport release

import numpy as np


cdef inline void clenshaw_in_space(
    const double* series, int degree, double x, double rate, double* point, double* first
) noexcept nogil:
    """Clenshaw's recurrence for three axes side by side, so that their steps overlap. `first` may be NULL."""
    cdef double[3] b1, b2, d1, d2
    cdef double twice = 2 * x
    cdef int axis, k
    for axis in range(3):
        b1[axis] = b2[axis] = d1[axis] = d2[axis] = 0
    for k in range(degree, 0, -1):
        for axis in range(3):
            if first != NULL:
                d1[axis], d2[axis] = (2 * b1[axis] - d2[axis]) + twice * d1[axis], d1[axis]
            b1[axis], b2[axis] = (series[3 * k + axis] - b2[axis]) + twice * b1[axis], b1[axis]
    for axis in range(3):
        if first != NULL:
            first[axis] = (b1[axis] + x * d1[axis] - d2[axis]) * rate
        point[axis] = series[axis] + x * b1[axis] - b2[axis]


cdef inline unrolled points_in_space(
    const double* series, int degree, const lanes* places, int count, double* points
) noexcept nogil:
    cdef lanes[3] b1, b2
    cdef lanes twice = 2 * places[0]
    cdef int axis, k, which
    for axis in range(3):
        b1[axis] = b2[axis] = ZERO
    for k in range(degree, 0, -1):
        for axis in range(3):
            b1[axis], b2[axis] = (series[3 * k + axis] - b2[axis]) + twice * b1[axis], b1[axis]
    for axis in range(3):
        b1[axis] = series[axis] + places[0] * b1[axis] - b2[axis]
        for which in range(count):
            points[3 * which + axis] = lane(b1 + axis)[which]


cdef vectorised clenshaw_in_lanes(
    const double* series, int degree, int dim, const lanes* places, double rate, int count, double* points,
    double* firsts
) noexcept nogil:
    """The same for the first `count` of the `places` in one piece. The results are (count, dim)."""
    cdef lanes x = places[0], twice = 2 * x, b1, b2, d1, d2
    cdef int axis, k, which
    if dim == 3 and firsts == NULL:
        points_in_space(series, degree, places, count, points)
        return
    for axis in range(dim):
        b1 = b2 = d1 = d2 = ZERO
        for k in range(degree, 0, -1):
            d1, d2 = (2 * b1 - d2) + twice * d1, d1
            b1, b2 = (series[k * dim + axis] - b2) + twice * b1, b1
        d1 = (b1 + x * d1 - d2) * rate
        b1 = series[axis] + x * b1 - b2
        for which in range(count):
            points[which * dim + axis] = lane(&b1)[which]
            if firsts != NULL:
                firsts[which * dim + axis] = lane(&d1)[which]


cdef inline double in_interval(Curve curve, double t) noexcept nogil:
    cdef double end = curve.breaks[curve.pieces]
    if t < curve.start or t >= end:
        if curve.closed:
            t -= curve.period * floor((t - curve.start) / curve.period)
        t = min(max(t, curve.start), end)
    return t


cdef class Curve:
    """Read-only once built, so threads may share it. `coefficients` is (pieces, degree + 1, dim)."""

    def __init__(self, const double[::1] breaks, const double[:, :, ::1] coefficients, bint closed):
        self.breaks, self.coefficients, self.closed = breaks, coefficients, closed
        self.pieces = coefficients.shape[0]
        self.degree = coefficients.shape[1] - 1
        self.dim = coefficients.shape[2]
        self.start = breaks[0]
        self.period = breaks[self.pieces] - breaks[0]
        fill_bins(&self.inner_breaks, &breaks[1], self.pieces - 1, &self.pool)

    def __dealloc__(self):
        release(&self.pool)

    def __reduce__(self):
        return Curve, (np.asarray(self.breaks), np.asarray(self.coefficients), self.closed)

    cdef int piece(self, double t) noexcept nogil:
        return count_up_to(&self.inner_breaks, t)

    cdef void evaluate(self, double t, double* point, double* first, double* second) noexcept nogil:
        t = in_interval(self, t)
        cdef int i = self.piece(t), axis, k, dim = self.dim
        cdef double rate = 2 / (self.breaks[i + 1] - self.breaks[i])
        cdef double x = (t - self.breaks[i]) * rate - 1, twice = 2 * x
        cdef const double* series = &self.coefficients[i, 0, 0]
        cdef double b1, b2, d1, d2, s1, s2
        if dim == 3 and second == NULL:
            clenshaw_in_space(series, self.degree, x, rate, point, first)
            return
        # Clenshaw's recurrence, and the same differentiated once (d) and twice (s).
        for axis in range(dim):
            b1 = b2 = d1 = d2 = s1 = s2 = 0
            if first == NULL and second == NULL:
                for k in range(self.degree, 0, -1):
                    b1, b2 = (series[k * dim + axis] - b2) + twice * b1, b1
            else:
                for k in range(self.degree, 0, -1):
                    s1, s2 = (4 * d1 - s2) + twice * s1, s1
                    d1, d2 = (2 * b1 - d2) + twice * d1, d1
                    b1, b2 = (series[k * dim + axis] - b2) + twice * b1, b1
                if first != NULL:
                    first[axis] = (b1 + x * d1 - d2) * rate
                if second != NULL:
                    second[axis] = (2 * d1 + x * s1 - s2) * rate * rate
            point[axis] = series[axis] + x * b1 - b2

    cdef void evaluate_all(
        self, const double* t, Py_ssize_t n, double* points, double* firsts
    ) noexcept nogil:
        cdef Py_ssize_t done = 0
        cdef double at, rate
        cdef int i, count
        cdef lanes x
        while done < n:
            at = in_interval(self, t[done])
            i = self.piece(at)
            rate = 2 / (self.breaks[i + 1] - self.breaks[i])
            x = ZERO
            count = 0
            while True:
                lane(&x)[count] = (at - self.breaks[i]) * rate - 1
                count += 1
                if count == LANES or done + count == n:
                    break
                at = in_interval(self, t[done + count])
                if not self.breaks[i] <= at < self.breaks[i + 1]:
                    break
            clenshaw_in_lanes(
                &self.coefficients[i, 0, 0], self.degree, self.dim, &x, rate, count, points + done * self.dim,
                NULL if firsts == NULL else firsts + done * self.dim
            )
            done += count

    def points(self, t, int derivative=0):
        """The curve, or its first or second derivative, at n parameters; shape (n, dim)."""
        cdef const double[::1] at = np.ascontiguousarray(t, np.float64).ravel()
        cdef Py_ssize_t n = at.shape[0], j
        result = np.empty((n, self.dim))
        cdef double[:, ::1] out = result
        cdef double[MAX_DIM] unwanted
        if n == 0:
            return result
        if derivative == 0:
            self.evaluate_all(&at[0], n, &out[0, 0], NULL)
        else:
            for j in range(n):
                if derivative == 1:
                    self.evaluate(at[j], unwanted, &out[j, 0], NULL)
                else:
                    self.evaluate(at[j], unwanted, NULL, &out[j, 0])
        return result
