cpdef bint hold_back(
    const double[:, ::1] x, const int[:, ::1] elements, double[:, ::1] moves, double strain,
    const unsigned char[::1] free, const double[:, ::1] tangents
) except -1
