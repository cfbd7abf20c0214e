from minsurf._kernels.surfaces cimport Surface


cdef void hold_if_pressed(
    Surface plate, const double* point, const double* gradient, double least, double* direction, double* band
) noexcept nogil
cdef void fill_plate_corners(
    Surface plate, const int* line, int edges, bint closed, double[:, ::1] points
) noexcept nogil
