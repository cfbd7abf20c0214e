from minsurf._kernels.outline cimport Outline
from minsurf._kernels.tables cimport Side


cdef class Links:
    cdef const int[:, ::1] elements, mates, neighbours
    cdef const int[::1] sides, against, label
    cdef const double[:, ::1] parameters
    cdef int vertices


cdef class Layout:
    cdef Links links
    cdef Outline outline
    cdef Side side
    cdef int d
    cdef int[:, ::1] numbers
    cdef int[:, :, ::1] on_rim  # (2, k, p + 1): the places of its nodes in their elements, and their numbers
    cdef double[:, ::1] t
    cdef object rim_table
    cdef readonly object cells, rim_parameters
    cdef public object unknown_counts
    cdef readonly int count
