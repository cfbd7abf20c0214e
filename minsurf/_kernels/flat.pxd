cdef double THIN_SHARE

cpdef double total_area(const double[:, ::1] x, const int[:, ::1] elements) noexcept nogil
cdef void add_cotangents(
    const double[:, ::1] x, const int[:, ::1] elements, const double[:, ::1] values,
    double[:, :, ::1] matrices, double[:, ::1] loads
) noexcept nogil
cdef void find_creases(
    const double* x, int d, const int[:, ::1] elements, const int[:, ::1] neighbours, double* longest,
    double* least
) noexcept nogil
cpdef int sum_angles(const double[:, ::1] x, const int[:, ::1] elements, double[::1] out) except -1 nogil
cpdef double thin_share(const double[:, ::1] x, const int[:, ::1] elements) noexcept nogil
