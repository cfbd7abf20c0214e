cpdef object chopped(const double[:, :, ::1] coefficients, const double[::1] noise)
cpdef void close_gaps(
    double[:, :, ::1] coefficients, const double[:, ::1] gaps, const double[::1] shares
) noexcept
cpdef double width(const double[:, ::1] points) noexcept
