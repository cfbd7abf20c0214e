from minsurf._kernels.outline cimport Outline
from minsurf._kernels.triangulation cimport Triangulation

cdef enum:
    INNER = -1
    SLIDING = -2
    RING = 256  # the most neighbours of a vertex that an edit will look at


cdef struct Vertex:
    int wire  # its index, or INNER, or SLIDING on the support
    int following, preceding  # along the boundary; -1 inside
    bint stop
    double t  # parameter on the wire
    double cap  # the longest edge that was asked for here
    double bend  # the longest that follows the film's curvature; it lasts for one remeshing
    double size  # the lesser of these, lowered so that sizes change gradually


cdef class Sheet(Triangulation):
    cdef Outline outline
    cdef int d, room, top, stack_room
    cdef double* x
    cdef Vertex* vertex
    cdef int* stack

    cdef int push(self, int t) except -1 nogil
    cdef double length(self, int t, int i) noexcept nogil
    cdef int tail(self, int t, int i) noexcept nogil
    cdef int skipped(self, int a) noexcept nogil
    cdef int legalise(self) except -1 nogil
    cdef int flip_all(self) except -1 nogil
    cdef int insert(self, int t, int i, double fraction) except -1 nogil
    cdef void remove(self, int t, int i, int gone) noexcept nogil
