"""Makes the triangles of a film with junctions well shaped and of the right size. Its topology stays."""

from libc.math cimport INFINITY, pi, sqrt

from minsurf._kernels.chain cimport FREE, STAR, Chain, Vertex, Wing
from minsurf._kernels.dense cimport (
    angle_at, complete_basis, corner_dot, distance, dot, double_area, keeps_side, normalise, reject, shape
)
from minsurf._kernels.foam cimport (
    AT_POINT, IN_SHEET, LANDING, ON_JUNCTION, ON_ROD, PINNED, FoamChain, Span, is_last, is_plain
)
from minsurf._kernels.proportions cimport BLUNT, GAP, LONG, PASSABLE, SHORT
from minsurf._kernels.signals cimport count_work
from minsurf._kernels.surgery cimport each_edge, flip_all, follow_bends, grade

import numpy as np

cdef double TINY = 0.15  # an edge this short is collapsed whatever that does, so that a neck can pinch
cdef double SLOPE = 0.7  # growth of the size with distance
cdef double TURN = 0.4  # radians that a rod or a junction may turn along an edge of the right size
cdef double PINNED_SIZE = 2  # the most size, over the length of an edge that cannot be collapsed
cdef double DETAIL_SIZE = 2.5  # and over that of one from a junction point or a landing to a rod or another
cdef double GOOD = 0.4  # squared sine of a least angle that is not worth smoothing
cdef int SPLIT_PASSES = 12  # each halves the edges, and no size falls by more at once


def resize(FoamChain chain, double largest, double smallest, double finest):
    """Set the sizes: what was requested and the rods need, from `smallest` to `largest`.

    Where the film bends they are less, down to `finest` times that.
    """
    cdef int v
    with nogil:
        for v in range(chain.vertex_count):
            chain.vertex[v].size = max(min(chain.vertex[v].requested, largest), smallest)
        each_edge(chain, follow_rod)
        grade(chain, SLOPE)
    follow_bends(chain, SLOPE, finest)


def follow_details(FoamChain chain, double finest, double least):
    """Lower the sizes of `resize` to what curved elements need.

    That is near the distance between junction points and rods, and where a junction turns it is less, down
    to `finest` times what it was. None is lowered below `least`.
    """
    cdef double[::1] floors = np.empty(chain.vertex_count)
    cdef int v
    with nogil:
        for v in range(chain.vertex_count):
            floors[v] = min(chain.vertex[v].size, least)
            if chain.vertex[v].count and chain.kind(v) == ON_JUNCTION:
                follow_junction(chain, v, finest)
        each_edge(chain, follow_detail)
        for v in range(chain.vertex_count):
            chain.vertex[v].size = max(chain.vertex[v].size, floors[v])
        grade(chain, SLOPE)


cdef void follow_junction(FoamChain chain, int v, double finest) noexcept nogil:
    cdef Vertex* vertex = chain.vertex + v
    cdef const double* ends[2]
    junction_ends(chain, v, ends)
    cdef double turn = pi - angle_at(vertex.x, ends[0], ends[1], 3)
    cdef double length = (distance(vertex.x, ends[0], 3) + distance(vertex.x, ends[1], 3)) / 2
    vertex.size = min(vertex.size, max(TURN * length / (turn + 1e-9), finest * vertex.size))


cdef void junction_ends(Chain chain, int v, const double** out) noexcept nogil:
    """Out: the places of the two neighbours of a vertex that is ON_JUNCTION."""
    cdef int[2 * STAR] ends, counts
    cdef int found = 0, k
    for k in range(chain.ring(v, ends, counts)):
        if counts[k] > 2:
            out[found] = chain.vertex[ends[k]].x
            found += 1


cdef int follow_detail(Chain chain, int a, int b) except -1 nogil:
    cdef Vertex* vertex = chain.vertex
    cdef double size = DETAIL_SIZE * distance(vertex[a].x, vertex[b].x, 3)
    if size >= max(vertex[a].size, vertex[b].size):
        return 0
    cdef int first = (<FoamChain>chain).kind(a), second = (<FoamChain>chain).kind(b)
    if min(first, second) == AT_POINT or min(first, second) >= LANDING:
        vertex[a].size = min(vertex[a].size, size)
        vertex[b].size = min(vertex[b].size, size)
    return 0


cdef int follow_rod(Chain given, int a, int b) except -1 nogil:
    cdef Span span
    if not (<FoamChain>given).span(a, b, &span):
        return 0
    cdef double size = rod_size(<FoamChain>given, &span)
    given.vertex[a].size = min(given.vertex[a].size, size)
    given.vertex[b].size = min(given.vertex[b].size, size)
    return 0


cdef double rod_size(FoamChain chain, const Span* span) noexcept nogil:
    """From the rod's curvature, seen at the thirds so that an S shows, and from the room between corners."""
    cdef const double* a = chain.vertex[span.tail].x
    cdef const double* b = chain.vertex[span.head].x
    cdef double length = distance(a, b, 3), end = chain.outline.unwrap(span.rod, span.start, span.end)
    cdef double size = INFINITY, twice
    cdef double[3] x
    cdef int k
    if chain.outline.skipped(span.rod, span.start, span.end):
        return size
    if chain.kind(span.tail) == chain.kind(span.head) == PINNED:
        size = PINNED_SIZE * length
    if is_last(chain, span.tail):
        size = min(size, PINNED_SIZE * distance(chain.vertex[chain.vertex[span.tail].preceding].x, b, 3))
    for k in range(1, 3):
        chain.outline.point(span.rod, span.start + (end - span.start) * k / 3, x)
        twice = double_area(x, a, b, 3)
        if twice > 1e-6 * length * length + 1e-14:  # the radius is that of the circle through the three
            size = min(size, TURN * distance(x, a, 3) * distance(x, b, 3) * length / (2 * twice))
    return size


def remesh(FoamChain chain):
    """Collapse, split, flip and smooth towards the sizes of `resize`. Returns the vertices added or lost."""
    cdef int changes, splits, v, _
    with nogil:
        while each_edge(chain, insert_corner):
            flip_all(chain)
        changes = each_edge(chain, collapse)
        flip_all(chain)
        for _ in range(SPLIT_PASSES):
            splits = each_edge(chain, split)
            changes += splits
            if splits == 0:
                break
            flip_all(chain)
        for v in range(chain.vertex_count):
            count_work(&chain.work, 64 * chain.vertex[v].count)
            if 0 < chain.vertex[v].count <= STAR:
                smooth_vertex(chain, v)
        flip_all(chain)
    return changes


cdef int insert_corner(Chain chain, int a, int b) except -1 nogil:
    cdef Span span
    if not (<FoamChain>chain).span(a, b, &span):
        return 0
    if not (<FoamChain>chain).outline.skipped(span.rod, span.start, span.end):
        return 0
    (<FoamChain>chain).insert(a, b, 0.5)
    return 1


cdef inline double stretch(Chain chain, int a, int b) noexcept nogil:
    """The length of ab in units of the size, which is averaged logarithmically."""
    cdef double p = chain.vertex[a].size, q = chain.vertex[b].size
    return 6 * distance(chain.vertex[a].x, chain.vertex[b].x, 3) / (4 * sqrt(p * q) + p + q)


cdef bint ends_sheet(Chain chain, int a, int b) noexcept nogil:
    cdef Wing[STAR] wings
    cdef int count = chain.hinge(a, b, wings)
    return count > 2 or chain.is_wire(wings, count)


cdef bint is_blunt_ear(Chain chain, int tip, int a, int b) noexcept nogil:
    """Whether a triangle has two sides on the edge of its sheet, which meet at a wide angle."""
    cdef const double* x = chain.vertex[tip].x
    cdef const double* p = chain.vertex[a].x
    cdef const double* q = chain.vertex[b].x
    if corner_dot(x, p, q, 3) >= BLUNT * distance(x, p, 3) * distance(x, q, 3):
        return False
    return ends_sheet(chain, tip, a) and ends_sheet(chain, tip, b)


cdef bint cuts_off_blunt_ear(Chain chain, int a, int b) noexcept nogil:
    cdef Wing[STAR] wings
    if chain.hinge(a, b, wings) != 2 or chain.is_wire(wings, 2):
        return False
    return is_blunt_ear(chain, wings[0].q, a, b) or is_blunt_ear(chain, wings[1].q, a, b)


cdef int split(Chain chain, int a, int b) except -1 nogil:
    cdef double ratio = stretch(chain, a, b)
    if ratio <= LONG and not (ratio > SHORT and cuts_off_blunt_ear(chain, a, b)):
        return 0
    cdef double reach = SLOPE * distance(chain.vertex[a].x, chain.vertex[b].x, 3) / 2
    cdef int v = (<FoamChain>chain).insert(a, b, 0.5)
    cdef Vertex* vertex = chain.vertex
    vertex[v].size = min(vertex[v].size, min(vertex[a].size, vertex[b].size) + reach)
    return 1


cdef int collapse(Chain chain, int a, int b) except -1 nogil:
    cdef Wing[STAR] wings
    cdef double ratio = stretch(chain, a, b)
    if ratio >= SHORT or chain.vertex[a].count + chain.vertex[b].count > STAR:
        return 0
    cdef int sheets = chain.hinge(a, b, wings), gone, kept, end
    if sheets == 0:
        return 0
    for end in range(2):
        gone = a if end else b
        kept = a + b - gone
        if is_plain(<FoamChain>chain, gone, kept, sheets) and may_collapse(chain, gone, kept, sheets, ratio):
            (<FoamChain>chain).remove(gone, kept)
            return 1
    return 0


cdef bint may_collapse(Chain chain, int gone, int kept, int sheets, double ratio) noexcept nogil:
    """Whether the topology stays, and the triangles keep their sides and passable shapes."""
    cdef int[2 * STAR] ends, counts
    cdef Wing[STAR] wings
    cdef Wing wing
    cdef const Vertex* vertex = chain.vertex
    cdef double before = 1, after = 1
    cdef int shared = 0, k
    if ratio < (TINY if vertex[gone].rod == FREE and sheets == 2 else GAP):
        return True
    for k in range(chain.ring(gone, ends, counts)):
        if ends[k] != kept:
            if chain.hinge(kept, ends[k], wings):
                shared += 1
            elif ratio > TINY and stretch(chain, kept, ends[k]) > LONG:
                return False
    if shared != sheets:
        return False
    for k in range(vertex[gone].count):
        wing = chain.wing(vertex[gone].star[k], gone)
        before = min(before, shape(vertex[gone].x, vertex[wing.p].x, vertex[wing.q].x, 3))
        if wing.p == kept or wing.q == kept:
            continue
        if chain.find(kept, wing.p, wing.q) >= 0:
            return False
        if not keeps_side(vertex[gone].x, vertex[kept].x, vertex[wing.p].x, vertex[wing.q].x, 3):
            return False
        after = min(after, shape(vertex[kept].x, vertex[wing.p].x, vertex[wing.q].x, 3))
    return after >= min(before, PASSABLE)


cdef double worst_shape(Chain chain, int v, const double* x) noexcept nogil:
    """Of the triangles at v if it were at x; -1 if that turns one over."""
    cdef const Vertex* vertex = chain.vertex
    cdef double worst = 1
    cdef Wing wing
    cdef int k
    for k in range(vertex[v].count):
        wing = chain.wing(vertex[v].star[k], v)
        if not keeps_side(vertex[v].x, x, vertex[wing.p].x, vertex[wing.q].x, 3):
            return -1
        worst = min(worst, shape(x, vertex[wing.p].x, vertex[wing.q].x, 3))
    return worst


cdef void smooth_vertex(FoamChain chain, int v) noexcept nogil:
    """Move v along its sheet, junction or rod towards the middle of its neighbours, if the shapes gain."""
    cdef Vertex* vertex = chain.vertex + v
    cdef double worst = worst_shape(chain, v, vertex.x), t = vertex.t
    cdef double[3] target
    cdef int k
    if worst > GOOD:
        return
    cdef int kind = chain.kind(v)
    if kind == IN_SHEET:
        sheet_target(chain, v, target)
    elif kind == ON_JUNCTION:
        junction_target(chain, v, target)
    elif kind == ON_ROD:
        t = chain.outline.between(
            vertex.rod, chain.parameter(vertex.preceding, vertex.rod, False),
            chain.parameter(vertex.following, vertex.rod, True), 0.5
        )
        chain.outline.point(vertex.rod, t, target)
    else:
        return
    if worst_shape(chain, v, target) > worst:
        vertex.t = t
        for k in range(3):
            vertex.x[k] = target[k]


cdef void sheet_target(Chain chain, int v, double* target) noexcept nogil:
    """The neighbours' mean, in the tangent plane."""
    cdef const Vertex* vertex = chain.vertex
    cdef double[3] p, q, cross, normal
    cdef double sign
    cdef Wing wing
    cdef int k, axis
    for axis in range(3):
        target[axis] = normal[axis] = 0
    for k in range(vertex[v].count):
        wing = chain.wing(vertex[v].star[k], v)
        for axis in range(3):
            p[axis] = vertex[wing.p].x[axis] - vertex[v].x[axis]
            q[axis] = vertex[wing.q].x[axis] - vertex[v].x[axis]
            target[axis] += (p[axis] + q[axis]) / (2 * vertex[v].count)
        complete_basis(p, q, 3, cross)
        sign = -1 if dot(cross, normal, 3) < 0 else 1
        for axis in range(3):
            normal[axis] += sign * cross[axis]
    normalise(normal, 3)
    reject(target, normal, 3)
    for axis in range(3):
        target[axis] += vertex[v].x[axis]


cdef void junction_target(Chain chain, int v, double* target) noexcept nogil:
    """Midway between the two neighbours on the junction, by a move along their chord."""
    cdef const double* x = chain.vertex[v].x
    cdef const double* ends[2]
    junction_ends(chain, v, ends)
    cdef const double* a = ends[0]
    cdef const double* b = ends[1]
    cdef int k
    for k in range(3):
        target[k] = b[k] - a[k]
    normalise(target, 3)
    cdef double along = (dot(a, target, 3) + dot(b, target, 3)) / 2 - dot(x, target, 3)
    for k in range(3):
        target[k] = x[k] + along * target[k]
