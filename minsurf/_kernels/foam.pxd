from minsurf._kernels.chain cimport NODE, Chain, Vertex
from minsurf._kernels.outline cimport Outline

# The kinds of vertex, from the freest. Of two that merge, the later kind keeps its place.
cpdef enum:
    IN_SHEET = 0
    ON_JUNCTION = 1
    AT_POINT = 2  # where junctions meet
    ON_ROD = 3
    LANDING = 4  # where a junction ends inside a rod
    PINNED = 5  # a node, or a rod's corner


cdef struct Span:  # an edge on a rod, in the rod's direction
    int rod, tail, head
    double start, end


cdef class FoamChain(Chain):
    cdef Outline outline

    cdef int[::1] used(self)
    cdef int kind(self, int v) noexcept nogil
    cdef bint span(self, int a, int b, Span* out) noexcept nogil
    cdef double parameter(self, int v, int rod, bint at_end) noexcept nogil
    cdef int insert(self, int a, int b, double fraction) except -1 nogil
    cdef int remove(self, int gone, int kept) except -1 nogil


cdef inline bint is_last(FoamChain chain, int v) noexcept nogil:
    """Whether v is the only vertex inside its rod."""
    cdef const Vertex* vertex = chain.vertex + v
    if vertex.rod < 0:
        return False
    return chain.vertex[vertex.preceding].rod == chain.vertex[vertex.following].rod == NODE


cdef inline bint is_plain(FoamChain chain, int gone, int kept, int sheets) noexcept nogil:
    """Whether `gone` would move within its own sheet, junction or rod."""
    cdef Span span
    cdef int kind = chain.kind(gone)
    if kind == ON_ROD:
        return chain.span(gone, kept, &span) and not is_last(chain, gone)
    return kind == IN_SHEET or (kind == ON_JUNCTION and sheets > 2)
