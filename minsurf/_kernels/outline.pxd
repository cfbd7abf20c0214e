from minsurf._kernels.bins cimport Bins
from minsurf._kernels.memory cimport Pool
from minsurf._kernels.tables cimport Side


cdef class Outline:
    cdef tuple owned
    cdef void** curves
    cdef readonly int dim
    cdef const double[::1] stops
    cdef const int[::1] offsets
    cdef Bins* binned_stops  # of each wire
    cdef Pool pool

    cdef void point(self, int wire, double t, double* out) noexcept nogil
    cdef double unwrap(self, int wire, double t0, double t1) noexcept nogil
    cdef double wrap(self, int wire, double t) noexcept nogil
    cdef int stops_up_to(self, int wire, double t) noexcept nogil
    cdef bint is_stop(self, int wire, double t) noexcept nogil
    cdef int skipped(self, int wire, double t0, double t1) noexcept nogil
    cdef double farthest_stop(self, int wire, double t0, double t1) noexcept nogil
    cdef void spread(
        self, int wire, double t0, double t1, const double* fractions, int count, double* out
    ) noexcept nogil
    cdef double between(self, int wire, double t0, double t1, double fraction) noexcept nogil
    cdef void points_on(self, int wire, const double* t, int count, double* out) noexcept nogil
    cdef void find_gap(
        self, int wire, const double* t, const double* nodes, const int* edge, const double* conormals,
        Side side, double* missed, double* doubt
    ) noexcept nogil
