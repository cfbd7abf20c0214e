cpdef int solve_banded(
    const int[::1] rows, const int[::1] columns, const double[::1] values, const int[::1] rank,
    double[:, ::1] x
) except -1
