"""Interpolates a wire's function on every piece, and judges the series by their last terms and their ends."""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs

from minsurf._kernels.chebyshev cimport chopped, close_gaps, width
from minsurf._kernels.dense cimport vectorised
from minsurf._kernels.room cimport Room
from minsurf._kernels.views cimport as_real_rows, new_flags, new_real_blocks, new_real_rows, new_reals

import numpy as np

cpdef enum:
    TERMS = 32
    TAIL = 5  # a piece fits when this many last terms are noise
    END_SLACK = 200  # how many times the noise a piece's end may be off: a kink is located no better
    NARROWEST = 1024  # in ulps; a piece this narrow is taken as straight


cdef vectorised transformed(const double* values, const double* transform, double* series) noexcept nogil:
    cdef double[TERMS] sums
    cdef int j, k
    for k in range(TERMS):
        sums[k] = 0
    for j in range(TERMS):
        for k in range(TERMS):
            sums[k] += transform[j * TERMS + k] * values[j]
    for k in range(TERMS):
        series[k] = sums[k]


cdef void at_end(
    const double[:, :, ::1] coefficients, const double[::1] breaks, int i, int axis, int side, double* jet
) noexcept nogil:
    """Piece i's value and first two derivatives at its start (side -1) or end (side 1)."""
    cdef double rate = side * 2 / (breaks[i + 1] - breaks[i]), term
    cdef int k
    jet[0] = jet[1] = jet[2] = 0
    for k in range(coefficients.shape[1] - 1, -1, -1):
        term = coefficients[i, k, axis] * (side if k % 2 else 1)
        jet[0] += term
        jet[1] += term * rate * k * k
        jet[2] += term * rate * rate * k * k * (k * k - 1) / 3


cdef class Fit:
    """Series through `points` (pieces, TERMS + 2, dim) at t, of which each piece's first and last are checks.

    `transform` maps values to coefficients, transposed. An `ulp` is that of the parameter, and the values
    `scatter` by this much. The `coefficients` are relative to `origin`, and chopped. `offset` is its largest
    coordinate, and `size` that of the points about it.
    """

    cdef readonly object breaks, t, points, origin, coefficients
    cdef readonly double size, offset
    cdef readonly bint has_failed, has_narrow  # pieces
    cdef readonly bint has_rough  # breaks. This and the next are set by `compare_ends`
    cdef readonly double largest_gap
    cdef Room room
    cdef int pieces, dim
    cdef const double[::1] limits
    cdef const double[:, :, ::1] values
    cdef double[::1] centre, noises, misfits
    cdef double[:, :, ::1] series
    cdef double[:, ::1] largest, jumps
    cdef unsigned char[::1] is_narrow, is_failed, is_rough

    def __init__(self, breaks, t, points, const double[:, ::1] transform, double ulp, double scatter):
        self.limits = self.breaks = breaks
        self.values = self.points = points
        self.t = t
        self.pieces = self.values.shape[0]
        self.dim = self.values.shape[2]
        self.centre = self.origin = np.zeros(self.dim)
        self.room = Room.__new__(Room)
        self.series = new_real_blocks(&self.room.pool, self.pieces, TERMS, self.dim)
        self.largest = new_real_rows(&self.room.pool, self.pieces, TERMS)
        self.jumps = new_real_rows(&self.room.pool, self.pieces, self.dim)
        self.noises = new_reals(&self.room.pool, self.pieces)
        self.misfits = new_reals(&self.room.pool, self.pieces)
        self.is_narrow = new_flags(&self.room.pool, self.pieces)
        self.is_failed = new_flags(&self.room.pool, self.pieces)
        self.is_rough = new_flags(&self.room.pool, self.pieces)
        self.largest[:, :] = 0
        self.misfits[:] = 0
        cdef int axis, i
        for axis in range(self.dim):
            self.interpolate(axis, &transform[0, 0])
        for i in range(self.pieces):
            self.judge(i, ulp, scatter)
        self.coefficients = chopped(self.series, self.noises)
        self.series = self.coefficients

    cdef void interpolate(self, int axis, const double* transform) noexcept:
        cdef double[TERMS] values, series
        cdef double middle, first, last
        cdef int i, k
        for i in range(self.pieces):
            self.centre[axis] += (self.values[i, TERMS // 2, axis] - self.values[0, 0, axis]) / self.pieces
        self.centre[axis] += self.values[0, 0, axis]
        self.offset = max(self.offset, fabs(self.centre[axis]))
        for i in range(self.pieces):
            middle = self.values[i, TERMS // 2, axis]  # taken out, so that the sums round less
            for k in range(TERMS):
                values[k] = self.values[i, k + 1, axis] - middle
                self.size = max(self.size, fabs(self.values[i, k + 1, axis] - self.centre[axis]))
            transformed(values, transform, series)
            first = middle - self.values[i, 0, axis]
            last = middle - self.values[i, TERMS + 1, axis]
            for k in range(TERMS):
                self.series[i, k, axis] = series[k]
                self.largest[i, k] = max(self.largest[i, k], fabs(series[k]))
                first += -series[k] if k % 2 else series[k]
                last += series[k]
            self.series[i, 0, axis] += middle - self.centre[axis]
            self.misfits[i] = max(self.misfits[i], fabs(first), fabs(last))

    cdef void judge(self, int i, double ulp, double scatter) noexcept:
        """Rounding the values costs an ulp of them, and rounding t costs an ulp of it times the speed."""
        cdef double span = self.limits[i + 1] - self.limits[i], speed = 0
        cdef double misfit = self.misfits[i] / END_SLACK
        cdef int k
        self.noises[i] = scatter + DBL_EPSILON * (self.offset + 2 * self.size)
        self.is_narrow[i] = span <= NARROWEST * ulp
        self.is_failed[i] = False
        if self.is_narrow[i]:
            self.has_narrow = True
            self.straighten(i)
            return
        for k in range(TERMS):
            speed += 2 * k * self.largest[i, k] / span
        for k in range(TERMS - TAIL, TERMS):
            misfit = max(misfit, self.largest[i, k])
        self.noises[i] += ulp * speed
        self.is_failed[i] = misfit > self.noises[i]
        self.has_failed |= self.is_failed[i]

    cdef void straighten(self, int i) noexcept:
        cdef double first, last
        cdef int axis
        self.series[i, :, :] = 0
        for axis in range(self.dim):
            first = self.values[i, 0, axis] - self.centre[axis]
            last = self.values[i, TERMS + 1, axis] - self.centre[axis]
            self.series[i, 0, axis] = (last + first) / 2
            self.series[i, 1, axis] = (last - first) / 2

    @property
    def terms(self):
        """(pieces, TERMS), the largest coefficient of each order before chopping."""
        return self.room.real_rows(self.largest)

    @property
    def noise(self):
        return self.room.reals(self.noises)

    @property
    def narrow(self):
        return self.room.flags(self.is_narrow)

    @property
    def failed(self):
        return self.room.flags(self.is_failed)

    @property
    def gaps(self):
        """(pieces, dim), from the end of the piece before, round the loop, to the start of each."""
        return self.room.real_rows(self.jumps)

    @property
    def rough(self):
        """Whether the speed vanishes at each piece's start, or a first or second derivative jumps there."""
        return self.room.flags(self.is_rough)

    @property
    def width(self):
        """Of the points, as from the kernel `chebyshev`."""
        return width(as_real_rows(&self.values[0, 0, 0], self.pieces * (TERMS + 2), self.dim))

    def compare_ends(self, bint closed):
        """Set the `gaps`, and which breaks are `rough`: by more than noise explains, and enough to matter."""
        cdef int i
        self.jumps[0, :] = 0
        self.is_rough[0] = False
        for i in range(not closed, self.pieces):
            self.is_rough[i] = self.compare_at(i, i - 1 if i else self.pieces - 1)
            self.has_rough |= self.is_rough[i]

    cdef bint compare_at(self, int i, int before) noexcept:
        cdef double[3] left, right, jump = [0, 0, 0], size = [0, 0, 0]
        cdef int axis, m
        for axis in range(self.dim):
            at_end(self.series, self.limits, before, axis, 1, left)
            at_end(self.series, self.limits, i, axis, -1, right)
            self.jumps[i, axis] = right[0] - left[0]
            self.largest_gap = max(self.largest_gap, fabs(self.jumps[i, axis]))
            for m in range(1, 3):
                jump[m] = max(jump[m], fabs(right[m] - left[m]))
                size[m] = max(size[m], fabs(right[m]))
        # Markov's inequality: each derivative of a polynomial with n terms multiplies noise by up to n².
        cdef double n = self.series.shape[1] + 3, own = self.noises[i], other = self.noises[before]
        cdef double rate = 2 * n * n / (self.limits[i + 1] - self.limits[i])
        cdef double earlier = 2 * n * n / (self.limits[before + 1] - self.limits[before])
        return (
            size[1] < 4 * own * rate
            or jump[1] > 4 * (own * rate + other * earlier) + 1e-6 * size[1]
            or jump[2] > own * rate * rate + other * earlier * earlier + 1e-3 * size[2]
        )

    def close_gaps(self):
        """Each piece moves by half of each gap, or by all of it if it is narrow and its neighbour is not."""
        cdef double[::1] shares = new_reals(&self.room.pool, self.pieces)
        cdef int i
        for i in range(self.pieces):
            shares[i] = 0.5 * (1 + self.is_narrow[i] - self.is_narrow[i - 1 if i else self.pieces - 1])
        close_gaps(self.series, self.jumps, shares)

    def reversals(self):
        """The flat indices of the inner points of all pieces where their path turns past a right angle."""
        cdef const double* a = NULL
        cdef const double* b = NULL
        cdef const double* c = NULL
        cdef double product
        cdef int i, j, axis
        found = []
        for i in range(self.pieces):
            for j in range(TERMS):
                a, b, c = b, c, &self.values[i, j + 1, 0]
                if a == NULL:
                    continue
                product = 0
                for axis in range(self.dim):
                    product += (b[axis] - a[axis]) * (c[axis] - b[axis])
                if product < 0:
                    found.append(i * TERMS + j - 1)
        return found
