from minsurf._kernels.memory cimport Pool


cdef class Patches:
    cdef const double[:, ::1] nodes, to_control
    cdef const int[:, ::1] cells, powers
    cdef int order
    cdef Pool pool
    cdef int* rim  # for each side: 2 j if it is boundary edge j, 2 j + 1 if it runs the other way, or else -1
    cdef double* local  # (k, padded d) the nodes of the `present` element, negated and relative to its first
    cdef double* control  # (padded d, padded k) and its factors
    cdef int present

    cdef void take_up(self, int e) noexcept nogil
    cdef void evaluate(self, int e, const double* weights, double* out) noexcept nogil
