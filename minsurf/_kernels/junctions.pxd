from minsurf._kernels.tables cimport Side


cdef double SLIDE_STIFFNESS


cdef void find_perpendiculars(const double* vector, double* out) noexcept nogil


cdef inline void find_tangent(
    Side side, const double* nodes, const int* cell, const int* places, double* out
) noexcept nogil:
    """`out` (3,) gets the derivative at the start of the side through the nodes cell[places[j]]."""
    cdef int j, k
    for k in range(3):
        out[k] = 0
        for j in range(side.nodes):
            out[k] += side.node_slopes[0, j] * nodes[3 * <Py_ssize_t>cell[places[j]] + k]
