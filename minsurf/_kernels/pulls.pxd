from minsurf._kernels.tables cimport Side


cdef class Pull:
    cdef readonly object rim
    cdef readonly object rule
    cdef Side side
    cdef const int[::1] label
    cdef const double[:, ::1] parameters, gauss
    cdef const double[:, :, ::1] density
    cdef bint is_balanced

    cdef void find_parameters(self, const double[::1] places, double* out) noexcept nogil
    cdef void find_loads(self, const double[::1] places, double* at, double* loads) noexcept nogil
