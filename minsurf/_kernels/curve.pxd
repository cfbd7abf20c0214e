from minsurf._kernels.bins cimport Bins
from minsurf._kernels.memory cimport Pool


cdef class Curve:
    # Piece i covers [breaks[i], breaks[i + 1]] with the Chebyshev series coefficients[i, :, axis].
    cdef const double[::1] breaks
    cdef const double[:, :, ::1] coefficients
    cdef readonly int pieces, degree, dim
    cdef readonly bint closed
    cdef readonly double start, period
    cdef Bins inner_breaks
    cdef Pool pool

    # The piece that holds t, which must lie in [start, start + period].
    cdef int piece(self, double t) noexcept nogil
    # Point, first and second derivative at t; `first` and `second` may be NULL.
    # A closed curve wraps t and an open one clamps it. At a break, the later piece counts.
    cdef void evaluate(self, double t, double* point, double* first, double* second) noexcept nogil
    # The same at n parameters, several at a time: `points` (n, dim), and `firsts` (n, dim) or NULL.
    cdef void evaluate_all(self, const double* t, Py_ssize_t n, double* points, double* firsts) noexcept nogil
