cdef double SLIDE_STIFFNESS


cdef void find_perpendiculars(const double* vector, double* out) noexcept nogil
