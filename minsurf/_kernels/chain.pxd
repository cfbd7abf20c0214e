from minsurf._kernels.labels cimport Label

cdef enum:
    STAR = 256  # the most triangles at a vertex that an edit will look at


# The `rod` of a vertex that is inside none.
cpdef enum:
    FREE = -1
    NODE = -2


cdef struct Triangle:
    int[3] corners  # rising; in an unused slot, the first is the next unused one
    Label label  # 0 in an unused slot


cdef struct Vertex:
    double[3] x
    double size  # the length that edges should have here
    int* star  # its triangles
    int count, room
    int rod  # the one that it is inside, or FREE, or NODE if it never moves
    # The rest serves a `FoamChain`.
    int preceding, following  # along that rod
    double t  # its parameter there
    double requested  # the longest edge that was asked for here
    bint rested  # whether a sheet has come down on the rod here, and so is not to be pulled off again


cdef struct Wing:  # a triangle as seen from a vertex v: (v, p, q) has this label
    int p, q
    Label label


cdef class Chain:
    cdef Vertex* vertex
    cdef Triangle* triangle
    cdef int vertex_count, vertex_room, triangle_count, triangle_room, unused
    cdef bint oriented, junctions
    cdef Py_ssize_t work

    cdef int new_vertex(self, const double* x, double size) except -1 nogil
    cdef int find(self, int a, int b, int c) noexcept nogil
    cdef int add(self, int a, int b, int c, Label label) except -1 nogil
    cdef int add_tetrahedron(self, int a, int b, int c, int d, Label label) except -1 nogil
    cdef Wing wing(self, int t, int v) noexcept nogil
    cdef int hinge(self, int a, int b, Wing* wings) noexcept nogil
    cdef int ring(self, int v, int* ends, int* counts) noexcept nogil
    cdef bint is_wire(self, const Wing* wings, int count) noexcept nogil
    cdef int split_edge(self, int a, int b, const double* x, double size) except -1 nogil
    cdef int merge(self, int gone, int kept) except -1 nogil
    cdef double total_area(self) noexcept nogil


cdef inline bint is_used(const Vertex* vertex) noexcept nogil:
    return vertex.rod != FREE or vertex.count > 0
