cdef class ElementMatrices:
    # Write the upper triangle of element e's matrix into `out`, whose rows are `stride` apart.
    cdef void fill(self, int e, double* out, int stride) noexcept nogil
