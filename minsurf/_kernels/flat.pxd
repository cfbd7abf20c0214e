cdef void find_creases(
    const double* x, int d, const int[:, ::1] elements, const int[:, ::1] neighbours, double* longest,
    double* least
) noexcept nogil
