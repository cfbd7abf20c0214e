"""Takes out of a film the sheets and junctions that have all but vanished."""

from minsurf._kernels.chain cimport FREE, STAR, Chain, Vertex, Wing
from minsurf._kernels.dense cimport corner_dot, distance, double_area
from minsurf._kernels.foam cimport IN_SHEET, ON_JUNCTION, PINNED, FoamChain, Span, is_last, is_plain
from minsurf._kernels.proportions cimport GAP
from minsurf._kernels.surgery cimport each_edge

NARROWEST = GAP
cdef double SHUT = 0.005  # of the size: a gap this narrow is closed even if it would stay open


def close_gaps(FoamChain chain):
    """Merge each junction or point that has come very near to another, or to a rod. Returns how many."""
    cdef int count
    with nogil:
        count = each_edge(chain, close_gap)
    return count


cdef int close_gap(Chain chain, int a, int b) except -1 nogil:
    return close_edge(<FoamChain>chain, a, b) or close_sliver(<FoamChain>chain, a, b)


cdef int close_edge(FoamChain chain, int a, int b) except -1 nogil:
    cdef Wing[STAR] wings
    cdef Span span
    cdef const Vertex* vertex = chain.vertex
    if distance(vertex[a].x, vertex[b].x, 3) >= GAP * min(vertex[a].size, vertex[b].size):
        return 0
    cdef int sheets = chain.hinge(a, b, wings)
    if chain.kind(a) > chain.kind(b):
        a, b = b, a
    if sheets == 0 or chain.kind(a) == PINNED or is_last(chain, a) or is_plain(chain, a, b, sheets):
        return 0
    if chain.vertex[a].rod != FREE and not chain.span(a, b, &span):
        return 0
    if not is_vanishing(chain, a, vertex[b].x, vertex[b].rod != FREE):
        return 0
    return come_to_rest(chain, a, b)


cdef int close_sliver(FoamChain chain, int a, int b) except -1 nogil:
    """If the edge ends a sheet, and a triangle on it has next to no height, put the apex on the edge."""
    cdef Wing[STAR] wings
    cdef Span span
    cdef int sheets = chain.hinge(a, b, wings), k, apex, axis
    cdef double[3] foot
    cdef bint on_rod = chain.span(a, b, &span)
    cdef Vertex* vertex = chain.vertex
    if sheets <= 2 and not on_rod:
        return 0
    if on_rod and chain.outline.skipped(span.rod, span.start, span.end):
        return 0
    cdef double length = distance(vertex[a].x, vertex[b].x, 3), fraction, height
    for k in range(sheets):
        apex = wings[k].q
        fraction = corner_dot(vertex[a].x, vertex[apex].x, vertex[b].x, 3) / (length * length + 1e-300)
        height = double_area(vertex[apex].x, vertex[a].x, vertex[b].x, 3) / (length + 1e-300)
        if not 0 < fraction < 1 or height >= GAP * min(vertex[a].size, vertex[b].size, vertex[apex].size):
            continue
        if chain.kind(apex) == IN_SHEET or (on_rod and vertex[apex].rod != FREE):
            continue
        for axis in range(3):
            foot[axis] = vertex[a].x[axis] + fraction * (vertex[b].x[axis] - vertex[a].x[axis])
        if vertex[apex].rod == FREE and not is_vanishing(chain, apex, foot, on_rod):
            continue
        if on_rod:
            return come_to_rest(chain, apex, chain.insert(a, b, fraction))
        return come_to_rest(chain, chain.insert(a, b, fraction), apex)
    return 0


cdef bint is_vanishing(FoamChain chain, int v, const double* x, bint on_rod) noexcept nogil:
    """Whether the small gap from v to x is to close: if that gains, or the estimate would see the loss."""
    cdef const Vertex* vertex = chain.vertex
    cdef double rise = 0
    cdef Wing wing
    cdef int k
    if on_rod and chain.kind(v) == ON_JUNCTION:
        return True
    for k in range(vertex[v].count):
        wing = chain.wing(vertex[v].star[k], v)
        rise += double_area(x, vertex[wing.p].x, vertex[wing.q].x, 3)
        rise -= double_area(vertex[v].x, vertex[wing.p].x, vertex[wing.q].x, 3)
    return rise < 0 or distance(vertex[v].x, x, 3) < SHUT * vertex[v].size


cdef int come_to_rest(FoamChain chain, int gone, int kept) except -1 nogil:
    chain.remove(gone, kept)
    chain.vertex[kept].rested = True
    return 1
