"""Remeshes a chain and lowers its area. The edits respect the labels, but not the topology."""

from libc.math cimport INFINITY, sqrt

from minsurf._kernels.chain cimport FREE, STAR, Chain, Vertex, Wing
from minsurf._kernels.dense cimport corner_dot, distance, double_area, hinge_cosine
from minsurf._kernels.labels cimport layers, negative, plus
from minsurf._kernels.signals cimport count_work

import numpy as np

# Edges are split above the first multiple of their size and collapsed below the second. With a ratio
# of 3, neither edit undoes the other.
cdef double LONG = 1.5, SHORT = 0.5
cdef double SLACK = 0.02  # area that a collapse within a sheet may add, over the squared size
cdef double BEND = 0.5  # radians between neighbouring triangles of the right size
cdef int FLIP_PASSES = 4  # on a bent film flips may cycle, so they are not run to the end


cdef int each_edge(Chain chain, Edit edit) except -1 nogil:
    """Offer the edges (a, b) with a < b to `edit`, and count those that it changes."""
    cdef int[2 * STAR] ends, counts
    cdef int changes = 0, a, k
    for a in range(chain.vertex_count):
        count_work(&chain.work, 16 * chain.vertex[a].count)
        for k in range(chain.ring(a, ends, counts)):
            if ends[k] > a:
                changes += edit(chain, a, ends[k])
    return changes


def resize(Chain chain, const double[::1] on_wire, double largest, double slope, double finest):
    """Set the size of edge at each vertex.

    It is `on_wire` (held,) at the wire, and grows from there at `slope` up to `largest`. Where the film
    bends it is less, down to `finest` times that.
    """
    cdef int v
    with nogil:
        for v in range(chain.vertex_count):
            chain.vertex[v].size = on_wire[v] if v < on_wire.shape[0] else largest
        grade(chain, slope)
    follow_bends(chain, slope, finest)


cdef int follow_bends(Chain chain, double slope, double finest) except -1:
    """Lower the graded sizes where the film bends, down to `finest` times what they are."""
    cdef double[::1] graded = np.empty(chain.vertex_count)
    cdef int v
    with nogil:
        for v in range(chain.vertex_count):
            graded[v] = chain.vertex[v].size
        each_edge(chain, follow_bend)
        for v in range(chain.vertex_count):
            chain.vertex[v].size = max(chain.vertex[v].size, finest * graded[v])
        grade(chain, slope)
    return 0


cdef int grade(Chain chain, double slope) except -1 nogil:
    """Lower sizes until none exceeds a neighbour's by much more than `slope` times their distance."""
    cdef bint lowered = True
    cdef Vertex* a
    cdef Vertex* b
    cdef double limit
    cdef int t, k
    while lowered:
        lowered = False
        count_work(&chain.work, 8 * chain.triangle_count)
        for t in range(chain.triangle_count):
            if chain.triangle[t].label == 0:
                continue
            for k in range(3):
                a = chain.vertex + chain.triangle[t].corners[k]
                b = chain.vertex + chain.triangle[t].corners[(k + 1) % 3]
                if a.size > b.size:
                    a, b = b, a
                limit = a.size + slope * distance(a.x, b.x, 3)
                if limit < 0.95 * b.size:
                    b.size = limit
                    lowered = True
    return 0


cdef int follow_bend(Chain chain, int a, int b) except -1 nogil:
    cdef Wing[STAR] wings
    if chain.hinge(a, b, wings) != 2 or chain.is_wire(wings, 2):
        return 0
    cdef Vertex* vertex = chain.vertex
    cdef const double* c = vertex[wings[0].q].x
    cdef const double* d = vertex[wings[1].q].x
    cdef double bend = sqrt(max(2 - 2 * hinge_cosine(vertex[a].x, vertex[b].x, c, d, 3), 0))
    cdef double length = max(distance(vertex[a].x, vertex[b].x, 3), distance(c, d, 3) / sqrt(3))
    cdef double size = length * BEND / bend if bend > 0 else INFINITY
    vertex[a].size = min(vertex[a].size, size)
    vertex[b].size = min(vertex[b].size, size)
    return 0


def remesh(Chain chain):
    """Split the long edges and collapse the short ones. Those of the wire stay as they are."""
    with nogil:
        each_edge(chain, split)
        each_edge(chain, collapse)


def flip_edges(Chain chain):
    """Bring the sheets near to Delaunay's condition."""
    with nogil:
        flip_all(chain)


cdef int flip_all(Chain chain) except -1 nogil:
    cdef int _
    for _ in range(FLIP_PASSES):
        if each_edge(chain, flip) == 0:
            break
    return 0


cdef int split(Chain chain, int a, int b) except -1 nogil:
    cdef double size = (chain.vertex[a].size + chain.vertex[b].size) / 2
    if distance(chain.vertex[a].x, chain.vertex[b].x, 3) <= LONG * size:
        return 0
    cdef Wing[STAR] wings
    cdef int count = chain.hinge(a, b, wings), k
    if chain.is_wire(wings, count):
        return 0
    cdef double[3] x
    for k in range(3):
        x[k] = (chain.vertex[a].x[k] + chain.vertex[b].x[k]) / 2
    chain.split_edge(a, b, x, size)
    return 1


cdef inline double cotangent(const double* o, const double* a, const double* b) noexcept nogil:
    return corner_dot(o, a, b, 3) / (double_area(o, a, b, 3) + 1e-300)


cdef int flip(Chain chain, int a, int b) except -1 nogil:
    cdef Wing[STAR] wings, across
    if chain.hinge(a, b, wings) != 2 or chain.is_wire(wings, 2):
        return 0
    cdef int c = wings[0].q, d = wings[1].q
    cdef Vertex* vertex = chain.vertex
    cdef double weight = cotangent(vertex[c].x, vertex[a].x, vertex[b].x)
    weight += cotangent(vertex[d].x, vertex[a].x, vertex[b].x)
    if weight > -1e-9:
        return 0
    # If the new edge is there already, a flip would make sheets meet, unless it cancels a triangle.
    if chain.hinge(c, d, across) and chain.find(a, c, d) < 0 and chain.find(b, c, d) < 0:
        return 0
    chain.add_tetrahedron(a, b, c, d, wings[0].label)
    return 1


cdef int junction_count(Chain chain, int v) noexcept nogil:
    """The edges at v on which more than two triangles meet."""
    cdef int[2 * STAR] ends, counts
    cdef int total = 0, k
    for k in range(chain.ring(v, ends, counts)):
        total += counts[k] > 2
    return total


cdef int collapse(Chain chain, int a, int b) except -1 nogil:
    """Merge the ends of a short edge, if that pays.

    There is no link condition, so a thin neck, a short junction or a small sheet simply goes.
    """
    cdef Vertex* vertex = chain.vertex
    if distance(vertex[a].x, vertex[b].x, 3) >= SHORT * min(vertex[a].size, vertex[b].size):
        return 0
    if vertex[b].rod != FREE or vertex[a].count + vertex[b].count > STAR:
        return 0
    cdef Wing[STAR] wings
    cdef int sheets = chain.hinge(a, b, wings), k
    if sheets == 0:
        return 0
    # The end that is more tied down keeps its place.
    cdef int ties_a = STAR if vertex[a].rod != FREE else junction_count(chain, a)
    cdef int ties_b = junction_count(chain, b)
    cdef double share = 0.5 if ties_a == ties_b else ties_b > ties_a
    cdef double[3] x
    for k in range(3):
        x[k] = vertex[a].x[k] + share * (vertex[b].x[k] - vertex[a].x[k])
    cdef int ties = min(ties_a, ties_b)
    cdef bint plain = ties == 0 or (ties == 2 and sheets > 2)  # within a sheet, or along a junction
    if merging_cost(chain, a, b, x) > (SLACK * vertex[a].size * vertex[b].size if plain else 0):
        return 0
    chain.merge(b, a)
    for k in range(3):
        vertex[a].x[k] = x[k]
    return 1


cdef double merging_cost(Chain chain, int a, int b, const double* x) noexcept nogil:
    """The area that is added if a and b both go to x."""
    cdef Wing[STAR] merged
    cdef Wing wing
    cdef Vertex* vertex = chain.vertex
    cdef int count = 0, end, v, k, slot
    cdef double rise = 0
    for end in range(2):
        v = b if end else a
        for k in range(vertex[v].count):
            wing = chain.wing(vertex[v].star[k], v)
            if wing.p == a or wing.q == a:
                continue
            rise -= wing_area(chain, vertex[v].x, wing)
            if wing.p == b or wing.q == b:
                continue
            if wing.p > wing.q:
                wing = Wing(wing.q, wing.p, negative(wing.label, chain.oriented))
            merged[count] = Wing(wing.p, wing.q, 0)
            slot = 0
            while merged[slot].p != wing.p or merged[slot].q != wing.q:
                slot += 1
            merged[slot].label = plus(merged[slot].label, wing.label, chain.oriented)
            count += slot == count
    for k in range(count):
        rise += wing_area(chain, x, merged[k])
    return rise


cdef inline double wing_area(Chain chain, const double* x, Wing wing) noexcept nogil:
    cdef double twice = double_area(x, chain.vertex[wing.p].x, chain.vertex[wing.q].x, 3)
    return layers(wing.label, chain.oriented) * twice / 2
