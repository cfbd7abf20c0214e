cpdef enum:
    MAX_ORDER = 10  # of an element. It reaches rounding on a coarse mesh, and sizes the kernels' buffers


cdef enum:
    MAX_ELEMENT_NODES = (MAX_ORDER + 1) * (MAX_ORDER + 2) // 2


cdef int number_cells(
    const int[:, ::1] elements, const int[:, ::1] mates, int n, int order, int[:, ::1] cells
) noexcept nogil
cdef int transfer_into(
    const double* nodes, int d, const int[:, ::1] cells, const double[:, ::1] matrix,
    const int[:, ::1] new_cells, double* out
) except -1 nogil
