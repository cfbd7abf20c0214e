from minsurf._kernels.dense cimport dot


cdef class ArcTable:
    cdef int d
    cdef list curved  # each wire's Curve, or None if all its arcs are straight
    cdef const int[::1] owner
    cdef const double[:, ::1] limits, lengths
    cdef const double[:, :, ::1] chords
    cdef const double[::1] sags
    cdef int[:, ::1] first_and_last
    cdef unsigned char[::1] is_closed

    cdef int point(self, int arc, double fraction, double* out) except -1
    cdef int tangent(self, int arc, double fraction, double* out) except -1
    cdef double foot(self, int arc, const double* x, double* offset) except -1
    cdef bint ends_wire(self, int arc, double fraction) noexcept
    cdef double lap(self, int wire) noexcept


cdef inline double between(const double* limits, double fraction) noexcept:
    """Exact at the fractions 0 and 1."""
    return (1 - fraction) * limits[0] + fraction * limits[1]


cdef inline double share(const double* vector, const double* direction, int d) noexcept:
    """The multiple of the direction that is nearest to the vector."""
    return dot(vector, direction, d) / (dot(direction, direction, d) + 1e-300)


cdef inline double clipped(double fraction) noexcept:
    return max(0, min(fraction, 1))
