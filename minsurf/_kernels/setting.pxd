from minsurf._kernels.memory cimport Pool
from minsurf._kernels.outline cimport Outline

cdef double SUNK


cdef class Setting:
    cdef Outline outline
    cdef list owned
    cdef void** surfaces  # of the supports
    cdef int* sides  # the sign of each one's distance on the film
    cdef int support_count, wire_count
    cdef list marks
    cdef double largest, smallest, noise, lid_error
    cdef bint has_body
    cdef readonly int stride  # from one useful order to the next
    cdef Pool pool

    cdef int find_deepest(self, const double[:, ::1] points, double* depth) except -1 nogil
