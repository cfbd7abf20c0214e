"""Makes a film's triangles well shaped and of the right size, by splits, collapses, flips and smoothing."""

from libc.math cimport pi, sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport (
    MAX_DIM, add_plane, angle_at, corner_dot, distance, dot, double_area, normalise, orthonormalise, shape
)
from minsurf._kernels.sheet cimport INNER, RING, SLIDING, Sheet, Vertex
from minsurf._kernels.signals cimport answer_signals
from minsurf._kernels.sizes cimport follow_bends, follow_corners, grade, size_between
from minsurf._kernels.triangulation cimport after, before, other_slot

cdef double LONG = 1.45  # edges are kept between these multiples of the size, more than a factor 2 apart
cdef double SHORT = 0.55
cdef double TINY = 0.2  # an edge this short is collapsed whatever that does to its neighbours' shape
cdef double THIN = 0.42  # sine of the least angle of a triangle across a gap in the outline
cdef double SHARP = 0.85  # cosine of a corner so sharp that refining towards it cannot help
cdef int SMALL = 3000  # vertices up to which a gap is followed however thin it is
cdef double GOOD = 0.72  # sine of a least angle that is not worth smoothing


cdef inline double stretch(Sheet s, int a, int b) noexcept nogil:
    """The length of ab in units of the size, which is averaged logarithmically."""
    cdef double p = s.vertex[a].size, q = s.vertex[b].size
    return 6 * distance(s.x + a * s.d, s.x + b * s.d, s.d) / (4 * sqrt(p * q) + p + q)


cdef inline bint keeps_side(
    const double* old, const double* new, const double* a, const double* b, int d
) noexcept nogil:
    """Whether moving the apex of a triangle on ab from `old` to `new` leaves it on the same side."""
    cdef double along = corner_dot(a, old, b, d) * corner_dot(a, new, b, d)
    return corner_dot(a, old, new, d) * corner_dot(a, b, b, d) > along


cdef inline int ear_tip(Sheet s, int t) noexcept nogil:
    """The slot of the vertex between two boundary edges of t, or -1."""
    cdef int i
    for i in range(3):
        if s.across[3 * t + after(i)] < 0 and s.across[3 * t + before(i)] < 0:
            return i
    return -1


cdef inline double corner_cosine(Sheet s, int t, int i) noexcept nogil:
    cdef int* c = s.corner + 3 * t
    return corner_dot(s.x + c[i] * s.d, s.x + c[after(i)] * s.d, s.x + c[before(i)] * s.d, s.d) / (
        s.length(t, after(i)) * s.length(t, before(i)) + 1e-300
    )


cdef bint sheltered(Sheet s, int t, int i) noexcept nogil:
    """Whether edge (t, i) is a side of a sharp corner that nothing but its thinness asks to split."""
    if s.across[3 * t + i] >= 0:
        return False
    cdef int tip = ear_tip(s, t)
    if tip < 0 or corner_cosine(s, t, tip) <= SHARP:
        return False
    cdef Vertex* far = s.vertex + s.corner[3 * t + 3 - tip - i]
    return s.length(t, i) <= LONG * min(s.vertex[s.corner[3 * t + tip]].cap, far.bend)


cdef int split(Sheet s, int t, int i, double fraction, double largest) except -1 nogil:
    """Split an edge, size the new vertex by its neighbours, and restore the Delaunay property."""
    cdef int v = s.insert(t, i, fraction)
    s.legalise()
    s.vertex[v].size = size_between(s, v, largest)
    return v


cdef int split_towards_longest(Sheet s, int t, int i, double largest) except -1 nogil:
    """Split edge (t, i), or first a clearly longer one that it leads to (Rivara's path)."""
    cdef double length = s.length(t, i), longer
    cdef int u, j, side
    cdef bint moved = True
    while moved:
        moved = False
        for side in range(2):
            u = s.across[3 * t + i] if side else t
            for j in range(3 if u >= 0 and not moved else 0):
                longer = s.length(u, j)
                if longer > (length if moved else 1.15 * length) and not sheltered(s, u, j):
                    t, i, length, moved = u, j, longer, True
    return split(s, t, i, 0.5, largest)


cdef int mend_boundary(Sheet s, int t, double largest, double smallest) except -1 nogil:
    """Split a thin triangle that has all its vertices on the boundary. Returns whether it did."""
    cdef int* c = s.corner + 3 * t
    cdef int i, a, v, tip = ear_tip(s, t)
    cdef double length, other
    if INNER in (s.vertex[c[0]].wire, s.vertex[c[1]].wire, s.vertex[c[2]].wire):
        return 0
    if s.vertex[c[0]].wire == s.vertex[c[1]].wire == s.vertex[c[2]].wire == SLIDING:
        return 0
    if tip >= 0 and corner_cosine(s, t, tip) < -0.3 and s.across[3 * t + tip] >= 0:
        if s.length(t, tip) < smallest:
            return 0
        split_towards_longest(s, t, tip, largest)
        return 1
    if shape(s.x + c[0] * s.d, s.x + c[1] * s.d, s.x + c[2] * s.d, s.d) > THIN * THIN:
        return 0
    if s.d > 2 and s.vertex_count < SMALL:  # a wire that all but touches itself twists the film in the gap
        smallest = min(smallest, 1e-8)
    cdef double twice = double_area(s.x + c[0] * s.d, s.x + c[1] * s.d, s.x + c[2] * s.d, s.d)
    for i in range(3):
        length, other = s.length(t, i), min(s.length(t, after(i)), s.length(t, before(i)))
        if s.across[3 * t + i] >= 0 or length < smallest or twice < 0.3 * smallest * length:
            continue
        a = s.tail(t, i)
        if tip >= 0:
            other = s.length(t, 3 - tip - i)
            if length > 1.5 * other and corner_cosine(s, t, tip) > SHARP:  # make the sides equal
                v = split(s, t, i, other / length if a == c[tip] else 1 - other / length, largest)
                s.vertex[v].cap = min(s.vertex[v].cap, other)
                return 1
        elif length > 1.5 * other:
            v = split(s, t, i, 0.5, largest)
            s.vertex[v].cap = min(s.vertex[v].cap, 0.7 * length)
            s.vertex[v].size = min(s.vertex[v].size, 0.7 * length)
            return 1
    return 0


cdef int split_long(Sheet s, double largest, double smallest, double least, int most) except -1 nogil:
    """Split until no edge over `least` is long, or there are `most` vertices.

    A `smallest` of 0 leaves thin gaps alone.
    """
    cdef int t = 0, i, worst, before_count = s.vertex_count
    cdef double ratio, worst_ratio
    while t < s.triangle_count and s.vertex_count < most:
        worst, worst_ratio = -1, LONG
        for i in range(3 if s.corner[3 * t] >= 0 else 0):
            ratio = stretch(s, s.corner[3 * t + after(i)], s.corner[3 * t + before(i)])
            if ratio > worst_ratio and s.length(t, i) > least and not sheltered(s, t, i):
                worst, worst_ratio = i, ratio
        if worst >= 0:
            split_towards_longest(s, t, worst, largest)
        elif s.corner[3 * t] < 0 or smallest == 0 or not mend_boundary(s, t, largest, smallest):
            t += 1
        answer_signals(t + s.vertex_count)
    return s.vertex_count - before_count


cdef inline bint may_leave_contact(Sheet s, int v) noexcept nogil:
    """Whether v slides, and is not the last to: an edge between the wire's two ends would count as wire."""
    cdef Vertex* vertex = s.vertex + v
    return vertex.wire == SLIDING and (
        min(s.vertex[vertex.preceding].wire, s.vertex[vertex.following].wire) < 0
    )


cdef bint may_collapse(Sheet s, int t, int i, int gone, int kept, bint tiny, int* neck) noexcept nogil:
    """Whether `gone` can merge into `kept`. If a loop of three edges forbids it, `neck` gets its third."""
    cdef Vertex* v = s.vertex + gone
    cdef int[RING] triangles, ring
    cdef int d = s.d, u = s.across[3 * t + i], n, k, a, b, far = -1
    cdef double worst_before = 1, worst_after = 1
    cdef bint closed
    if u >= 0:
        far = s.corner[3 * u + other_slot(s.corner + 3 * u, gone, kept)]
    if v.stop or (v.wire != INNER and u >= 0):
        return False
    if v.wire == SLIDING and not may_leave_contact(s, gone):
        return False
    n = s.ring(gone, triangles, ring, RING, &closed)
    if n < 2:
        return False
    for k in range(n + (not closed)):
        a = ring[k]
        if a != kept and a != s.corner[3 * t + i] and a != far:
            if not tiny and stretch(s, a, kept) > LONG:
                return False
            if s.joined(a, kept):
                neck[0] = a
                return False
    if closed and n == 3 and s.vertex[kept].wire == INNER:
        if s.ring(kept, triangles, ring + 8, 5, &closed) == 3:
            return False  # a tetrahedron
    for k in range(n):
        a, b = ring[k], ring[k + 1]
        worst_before = min(worst_before, shape(s.x + gone * d, s.x + a * d, s.x + b * d, d))
        if a != kept and b != kept:
            worst_after = min(worst_after, shape(s.x + kept * d, s.x + a * d, s.x + b * d, d))
            if d == 2 or not tiny:
                if not keeps_side(s.x + gone * d, s.x + kept * d, s.x + a * d, s.x + b * d, d):
                    return False
    return worst_after >= min(worst_before, 0.1) or (tiny and d > 2)


cdef int collapse_short(Sheet s, int* neck) except -1 nogil:
    """Collapse short edges. `neck` gets the smallest loop of three tiny edges that is no triangle."""
    cdef int[RING] triangles, ring
    cdef int t, i, a, b, k, _, third, count = 0
    cdef double ratio, girth, least = 3 * TINY
    cdef bint closed, done
    neck[0] = -1
    for t in range(s.triangle_count):
        answer_signals(t)
        done = s.corner[3 * t] < 0
        for i in range(3):
            if done or s.across[3 * t + i] > t:
                continue
            a, b = s.corner[3 * t + after(i)], s.corner[3 * t + before(i)]
            ratio = stretch(s, a, b)
            for _ in range(2 if ratio < SHORT else 0):
                third = -1
                if may_collapse(s, t, i, a, b, ratio < TINY, &third):
                    s.remove(t, i, a)
                    for k in range(s.ring(b, triangles, ring, RING, &closed)):
                        s.push(triangles[k])
                    s.legalise()
                    count, done = count + 1, True
                    break
                if third >= 0:
                    girth = ratio + stretch(s, a, third) + stretch(s, b, third)
                    if girth < least:
                        least, neck[0], neck[1], neck[2] = girth, a, b, third
                a, b = b, a
    return count


cdef bint inner_target(Sheet s, int v, const int* ring, int n, double* target) noexcept nogil:
    """The neighbours' mean, in the tangent plane. False at a branch point, which must be free to drift."""
    cdef double[2 * MAX_DIM] first, plane, total
    cdef int d = s.d, k, j
    cdef double* x = s.x + v * d
    cdef double* a
    cdef double* b
    cdef double angle = 0, area, along, sideways
    memset(total, 0, 2 * d * sizeof(double))
    memset(target, 0, d * sizeof(double))
    for k in range(n):
        a, b = s.x + ring[k] * d, s.x + ring[k + 1] * d
        for j in range(d):
            plane[j], plane[d + j] = a[j] - x[j], b[j] - x[j]
            target[j] += plane[j] / n
        if n > 7:
            angle += angle_at(x, a, b, d)
        area = orthonormalise(plane, plane + d, d)
        if k == 0:
            memcpy(first, plane, 2 * d * sizeof(double))
        add_plane(total, first, plane, area, d)
    orthonormalise(total, total + d, d)
    along, sideways = dot(target, total, d), dot(target, total + d, d)
    for j in range(d):
        target[j] = x[j] + along * total[j] + sideways * total[d + j]
    return angle < 3 * pi


cdef int smooth(Sheet s) except -1 nogil:
    """Move each vertex along the film, wire or contact line to amid its neighbours, if the shapes gain."""
    cdef int[RING] triangles, ring
    cdef double[MAX_DIM] target
    cdef int d = s.d, v, n, k, _
    cdef double worst, t = 0, along
    cdef double* x
    cdef double* a
    cdef double* b
    cdef Vertex* vertex
    cdef bint closed, better
    for v in range(s.vertex_count):
        answer_signals(v)
        vertex, x, worst = s.vertex + v, s.x + v * d, 1
        n = 0 if s.home[v] < 0 or vertex.stop else s.ring(v, triangles, ring, RING, &closed)
        for k in range(n):
            worst = min(worst, shape(x, s.x + ring[k] * d, s.x + ring[k + 1] * d, d))
        if worst > GOOD * GOOD:
            continue
        if vertex.wire == INNER:
            if not inner_target(s, v, ring, n, target):
                continue
        elif vertex.wire == SLIDING:
            a, b = s.x + vertex.preceding * d, s.x + vertex.following * d
            for k in range(d):
                target[k] = b[k] - a[k]
            normalise(target, d)
            along = 0.5 * (dot(a, target, d) + dot(b, target, d)) - dot(x, target, d)
            for k in range(d):
                target[k] = x[k] + along * target[k]
        elif s.skipped(v) or s.skipped(vertex.preceding):
            continue
        else:
            t = s.outline.between(
                vertex.wire, s.vertex[vertex.preceding].t, s.vertex[vertex.following].t, 0.5
            )
            s.outline.point(vertex.wire, t, target)
        for _ in range(1 if vertex.wire >= 0 else 2):
            better = True
            for k in range(n):
                a, b = s.x + ring[k] * d, s.x + ring[k + 1] * d
                better = better and shape(target, a, b, d) > worst and keeps_side(x, target, a, b, d)
            if better:
                memcpy(x, target, d * sizeof(double))
                vertex.t = t if vertex.wire >= 0 else 0
                break
            for k in range(d):
                target[k] = x[k] + 0.4 * (target[k] - x[k])
    return 0


cdef void trim_flaps(Sheet s) noexcept nogil:
    """Take off triangles that lie on the support, between two edges of the contact line."""
    cdef int first, t, tip, gone, inner
    for first in range(s.triangle_count):
        t = first
        while s.corner[3 * t] >= 0:
            tip = ear_tip(s, t)
            if tip < 0 or s.across[3 * t + tip] < 0:
                break
            gone, inner = s.corner[3 * t + tip], s.across[3 * t + tip]
            if not may_leave_contact(s, gone):
                break
            s.remove(t, after(tip), gone)
            t = inner


cdef int release_stops(Sheet s) except -1 nogil:
    """Give each boundary edge that skips stops one of them. Returns how many are still skipped."""
    cdef int[RING] triangles, ring
    cdef int v, t, n, b, left = 0
    cdef bint closed
    for v in range(s.vertex_count):
        b = s.vertex[v].following
        if s.home[v] >= 0 and b >= 0 and s.skipped(v):
            left += s.skipped(v)
            n = s.ring(v, triangles, ring, RING, &closed)
            if n > 0:
                t = triangles[0] if ring[0] == b else triangles[n - 1]
                s.insert(t, other_slot(s.corner + 3 * t, v, b), 0.5)
                left -= 1
    return left


def remesh(
    Sheet sheet not None, double largest, double smallest, double finest, double reach, int most, int sweeps
):
    """Improve `sheet` in place, with sizes up to `largest` and at most about `most` vertices.

    Thin gaps in the outline are resolved down to edges of length `smallest`, and bends down to
    `finest` times the size there would otherwise be. Returns the number of stops still skipped, and a
    pinched neck's three points or None.
    """
    cdef int[3] neck
    cdef int changes, skipped, _, k
    cdef double least
    neck[0] = -1
    with nogil:
        sheet.flip_all()
        trim_flaps(sheet)
        if finest < 1:
            grade(sheet, largest)
            follow_bends(sheet, finest)
            follow_corners(sheet, reach, finest)
        skipped = release_stops(sheet)
        sheet.legalise()
        for _ in range(sweeps):
            grade(sheet, largest)
            changes, least = 0, largest
            # A long outline with nothing inside is filled from coarse to fine. In any other order, each
            # new vertex takes over a fan of a good share of all the triangles.
            if 1000 < sheet.triangle_count < 1.1 * sheet.vertex_count:
                while least > 10 * smallest:
                    changes += split_long(sheet, largest, 0, least, most)
                    least *= 0.4
            changes += split_long(sheet, largest, smallest if skipped == 0 else 0, 0, most)
            changes += collapse_short(sheet, neck)
            smooth(sheet)
            sheet.flip_all()
            trim_flaps(sheet)
            if 50 * changes <= sheet.vertex_count:
                break
    if neck[0] < 0:
        return skipped, None
    return skipped, [[sheet.x[v * sheet.d + k] for k in range(sheet.d)] for v in neck]
