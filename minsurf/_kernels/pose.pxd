cdef class Pose:
    cdef const double[::1] origin
    cdef const double[:, :] axes
    cdef bint is_turned
    cdef double scale
    cdef int own, users  # dimensions

    cdef void vector_out(self, const double* vector, double* out) noexcept nogil
    cdef void point_out(self, const double* point, double* out) noexcept nogil
    cdef void vector_in(self, const double* vector, double* out) noexcept nogil
    cdef void point_in(self, const double* point, double* out) noexcept nogil
