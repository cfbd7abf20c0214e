"""`Coordinates`, as kernels take them."""

from minsurf._kernels.dense cimport MAX_DIM

import numpy as np


cdef class Pose:
    """User's coordinates = origin + scale * (own coordinates @ axes). The `axes` are rows, or None."""

    def __init__(self, origin, double scale, axes):
        self.origin = np.ascontiguousarray(origin, float)
        self.scale = scale
        self.own = self.users = self.origin.shape[0]
        if axes is not None:
            self.axes = axes
            self.own = self.axes.shape[0]
            self.is_turned = True

    cdef void vector_out(self, const double* vector, double* out) noexcept nogil:
        cdef double total
        cdef int i, k
        for k in range(self.users):
            if self.is_turned:
                total = 0
                for i in range(self.own):
                    total += vector[i] * self.axes[i, k]
            else:
                total = vector[k]
            out[k] = self.scale * total

    cdef void point_out(self, const double* point, double* out) noexcept nogil:
        cdef int k
        self.vector_out(point, out)
        for k in range(self.users):
            out[k] += self.origin[k]

    cdef void vector_in(self, const double* vector, double* out) noexcept nogil:
        """Without the change of scale."""
        cdef int i, k
        for i in range(self.own):
            if self.is_turned:
                out[i] = 0
                for k in range(self.users):
                    out[i] += vector[k] * self.axes[i, k]
            else:
                out[i] = vector[i]

    cdef void point_in(self, const double* point, double* out) noexcept nogil:
        cdef double[MAX_DIM] local
        cdef int k
        for k in range(self.users):
            local[k] = (point[k] - self.origin[k]) / self.scale
        self.vector_in(local, out)

    def series_in(self, const double[:, :, ::1] coefficients, const double[::1] origin):
        """Own coefficients for Chebyshev series (pieces, terms, d) in the user's units, about an `origin`."""
        result = np.empty((coefficients.shape[0], coefficients.shape[1], self.own))
        cdef double[:, :, ::1] out = result
        cdef double[MAX_DIM] local
        cdef int i, j, k
        for i in range(out.shape[0]):
            for j in range(out.shape[1]):
                for k in range(self.users):
                    local[k] = coefficients[i, j, k] / self.scale
                    if j == 0:
                        local[k] += (origin[k] - self.origin[k]) / self.scale
                self.vector_in(local, &out[i, j, 0])
        return result
