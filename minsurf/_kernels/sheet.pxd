from libc.math cimport pi

from minsurf._kernels.mesh cimport Mesh
from minsurf._kernels.outline cimport Outline
from minsurf._kernels.triangulation cimport Triangulation

# The label of a boundary edge is the index of its wire, or SLIDING - j on support j.
cpdef enum:
    INNER = -1
    SLIDING = -2


cdef enum:
    RING = 256  # the most neighbours of a vertex that an edit will look at


cdef struct Vertex:
    int label  # of the boundary edge that starts here, or INNER
    int following, preceding  # along the boundary; -1 inside
    bint stop  # whether it is a place on a wire that must stay a vertex
    double t  # parameter on the wire
    double requested  # the longest edge that was asked for here
    double bend  # the longest that follows the film's curvature; it lasts for one remeshing
    double size  # the lesser of these, lowered so that sizes change gradually


cdef class Sheet(Triangulation):
    cdef Outline outline
    cdef int d, room, top, stack_room
    cdef double* x
    cdef Vertex* vertex
    cdef int* stack

    cdef int load(self, Mesh mesh) except -1 nogil
    cdef int store(self, Mesh mesh, int* number) except -1 nogil
    cdef int breadth_first(self, int* order, int* seen) except -1 nogil
    cdef int push(self, int t) except -1 nogil
    cdef double length(self, int t, int i) noexcept nogil
    cdef int tail(self, int t, int i) noexcept nogil
    cdef int skipped(self, int a) noexcept nogil
    cdef int legalise(self) except -1 nogil
    cdef int flip_all(self) except -1 nogil
    cdef int insert(self, int t, int i, double fraction) except -1 nogil
    cdef void remove(self, int t, int i, int gone) noexcept nogil


cdef inline double* position(Sheet s, int v) noexcept nogil:
    return s.x + <Py_ssize_t>v * s.d


cdef inline bint ends_arc(Sheet s, int v) noexcept nogil:
    """Whether the boundary changes its label at v: at a wire's end, or where two supports meet."""
    return s.vertex[v].label != INNER and s.vertex[v].label != s.vertex[s.vertex[v].preceding].label


cdef inline bint slides(Sheet s, int v) noexcept nogil:
    """Whether v is on a contact line, and not at its end."""
    return s.vertex[v].label <= SLIDING and not ends_arc(s, v)


cdef inline bint is_branch_point(double angle_sum, bint inner) noexcept nogil:
    """Whether the film winds round a vertex more often than an immersed one does.

    Inside, the angles add up to 2 pi, or to 4 pi at a branch point, which flat triangles spread over a few
    vertices. On the boundary they add up to less than 2 pi, even at a reflex corner.
    """
    return angle_sum > (2.7 * pi if inner else 2.1 * pi)
