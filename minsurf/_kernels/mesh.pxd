from minsurf._kernels.room cimport Room

cpdef enum:
    LARGE = 10_000  # vertices of a mesh on which a round is too dear to spend on details


cdef struct Arc:
    # A longest run of the rim's edges with one label.
    int label
    int first, stop
    bint closed  # whether it is a whole loop


cdef class Links:
    cdef Room room
    cdef int vertices
    cdef const int[:, ::1] elements, mates, neighbours
    cdef const int[::1] label, following
    cdef const double[::1] parameter

    cdef bint has_rim  # these are the fields of a `Rim`
    cdef const int[:, ::1] ends
    cdef const int[::1] sides, against, edge_label, previous, starts
    cdef const double[:, ::1] parameters
    cdef Arc* arcs
    cdef int arc_count

    cdef bint has_tree
    cdef const int[:, ::1] merges  # the tree of `ordering`

    cdef int find_rim(self) except -1 nogil
    cdef int find_tree(self) except -1 nogil


cdef class Mesh(Links):
    cdef double[:, ::1] points
    cdef const double[::1] sizes
