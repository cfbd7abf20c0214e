"""Makes a film's triangles well shaped and of the right size, by splits, collapses, flips and smoothing."""

from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport (
    MAX_DIM, angle_at, corner_dot, distance, dot, double_area, keeps_side, normalise,
    orthonormalise, shape
)
from minsurf._kernels.sheet cimport INNER, RING, Sheet, Vertex, ends_arc, is_branch_point, position, slides
from minsurf._kernels.signals cimport answer_signals
from minsurf._kernels.sizes cimport follow_bends, follow_corners, grade, size_between
from minsurf._kernels.triangulation cimport after, before, other_slot

cdef double LONG = 1.45  # edges are kept between these multiples of the size, more than a factor 2 apart
cdef double SHORT = 0.55
cdef double TINY = 0.2  # an edge this short is collapsed whatever that does to its neighbours' shape
cdef double THIN = 0.42  # sine of the least angle of a triangle across a gap in the outline
cdef double SHARP = 0.85  # cosine of a corner so sharp that refining towards it cannot help
cdef double BLUNT = -0.3  # cosine of a corner so blunt that one triangle in it cannot follow the film
cdef double GOOD = 0.72  # sine of a least angle that is not worth smoothing
cdef double PASSABLE = 0.1  # squared sine of a least angle that a collapse may leave
cdef double CLEARLY = 1.15  # longer than the edge that was to be split, so that its neighbour goes first
cdef double UNEQUAL = 1.5  # ratio of a thin triangle's sides at which a split of the longer helps
cdef double FEW_STOPS = 0.1  # of the vertices: so few new ones only stir the film next to them
cdef int SMALL = 3000  # vertices up to which a gap is followed however thin it is
cdef double THINNEST = 1e-8  # but no thinner than this: areas below its square are lost in rounding


cdef inline double stretch(Sheet s, int a, int b) noexcept nogil:
    """The length of ab in units of the size, which is averaged logarithmically."""
    cdef double p = s.vertex[a].size, q = s.vertex[b].size
    return 6 * distance(position(s, a), position(s, b), s.d) / (4 * sqrt(p * q) + p + q)


cdef inline int ear_tip(Sheet s, int t) noexcept nogil:
    """The slot of the vertex between two boundary edges of t, or -1."""
    cdef int i
    for i in range(3):
        if s.across[3 * t + after(i)] < 0 and s.across[3 * t + before(i)] < 0:
            return i
    return -1


cdef inline double corner_cosine(Sheet s, int t, int i) noexcept nogil:
    cdef int* c = s.corner + 3 * t
    return corner_dot(position(s, c[i]), position(s, c[after(i)]), position(s, c[before(i)]), s.d) / (
        s.length(t, after(i)) * s.length(t, before(i)) + 1e-300
    )


cdef bint flanks_sharp_corner(Sheet s, int t, int i) noexcept nogil:
    """Whether edge (t, i) is a side of a sharp corner that nothing but its thinness asks to split."""
    if s.across[3 * t + i] >= 0:
        return False
    cdef int tip = ear_tip(s, t)
    if tip < 0 or corner_cosine(s, t, tip) <= SHARP:
        return False
    cdef Vertex* far = s.vertex + s.corner[3 * t + 3 - tip - i]
    return s.length(t, i) <= LONG * min(s.vertex[s.corner[3 * t + tip]].requested, far.bend)


cdef int split(Sheet s, int t, int i, double fraction, double largest) except -1 nogil:
    """Split an edge, size the new vertex by its neighbours, and restore the Delaunay property."""
    cdef int v = s.insert(t, i, fraction)
    s.legalise()
    s.vertex[v].size = size_between(s, v, largest)
    return v


cdef int longer_side(Sheet s, int t, double length) noexcept nogil:
    """The first side of t that is longer than `length` and may be split, or -1."""
    cdef int i
    for i in range(3):
        if s.length(t, i) > length and not flanks_sharp_corner(s, t, i):
            return i
    return -1


cdef int split_towards_longest(Sheet s, int t, int i, double largest) except -1 nogil:
    """Split edge (t, i), or first a clearly longer one that it leads to (Rivara's path)."""
    cdef int u, j
    while True:
        u = t
        j = longer_side(s, u, CLEARLY * s.length(t, i))
        if j < 0 and s.across[3 * t + i] >= 0:
            u = s.across[3 * t + i]
            j = longer_side(s, u, CLEARLY * s.length(t, i))
        if j < 0:
            return split(s, t, i, 0.5, largest)
        t = u
        i = j


cdef int split_across_gap(Sheet s, int t, double largest, double smallest) except -1 nogil:
    """Split a thin triangle that has all its vertices on the boundary. Returns whether it did."""
    cdef int* c = s.corner + 3 * t
    if INNER in (s.vertex[c[0]].label, s.vertex[c[1]].label, s.vertex[c[2]].label):
        return 0
    if slides(s, c[0]) and slides(s, c[1]) and slides(s, c[2]):
        if s.vertex[c[0]].label == s.vertex[c[1]].label == s.vertex[c[2]].label:  # it lies on the support
            return 0
    cdef int i, v, tip = ear_tip(s, t)
    cdef double length, other, fraction
    if tip >= 0 and corner_cosine(s, t, tip) < BLUNT and s.across[3 * t + tip] >= 0:
        if s.length(t, tip) < smallest:
            return 0
        split_towards_longest(s, t, tip, largest)
        return 1
    if shape(position(s, c[0]), position(s, c[1]), position(s, c[2]), s.d) > THIN * THIN:
        return 0
    if s.d > 2 and s.vertex_count < SMALL:  # a wire that all but touches itself twists the film in the gap
        smallest = min(smallest, THINNEST)
    cdef double twice = double_area(position(s, c[0]), position(s, c[1]), position(s, c[2]), s.d)
    for i in range(3):
        length = s.length(t, i)
        if s.across[3 * t + i] >= 0 or length < smallest or twice / length < 0.3 * smallest:
            continue
        if tip >= 0:
            other = s.length(t, 3 - tip - i)
            if length > UNEQUAL * other and corner_cosine(s, t, tip) > SHARP:  # make the sides equal
                fraction = other / length if s.tail(t, i) == c[tip] else 1 - other / length
                v = split(s, t, i, fraction, largest)
                s.vertex[v].requested = min(s.vertex[v].requested, other)
                return 1
        elif length > UNEQUAL * min(s.length(t, after(i)), s.length(t, before(i))):
            v = split(s, t, i, 0.5, largest)
            s.vertex[v].requested = min(s.vertex[v].requested, 0.7 * length)  # so that the halves stay
            s.vertex[v].size = min(s.vertex[v].size, 0.7 * length)
            return 1
    return 0


cdef int most_stretched_side(Sheet s, int t, double least) noexcept nogil:
    """The side of t that is furthest above LONG, of those longer than `least`; or -1."""
    cdef int i, worst = -1
    cdef double ratio, worst_ratio = LONG
    for i in range(3):
        ratio = stretch(s, s.corner[3 * t + after(i)], s.corner[3 * t + before(i)])
        if ratio > worst_ratio and s.length(t, i) > least and not flanks_sharp_corner(s, t, i):
            worst = i
            worst_ratio = ratio
    return worst


cdef int split_long(Sheet s, double largest, double smallest, double least, int most) except -1 nogil:
    """Split until no edge over `least` is long, or there are `most` vertices. Returns how often.

    A `smallest` of 0 leaves thin gaps alone.
    """
    cdef int t = 0, i, before_count = s.vertex_count
    while t < s.triangle_count and s.vertex_count < most:
        answer_signals(t + s.vertex_count)
        if s.corner[3 * t] < 0:
            t += 1
            continue
        i = most_stretched_side(s, t, least)
        if i >= 0:
            split_towards_longest(s, t, i, largest)
        elif smallest == 0 or not split_across_gap(s, t, largest, smallest):
            t += 1
    return s.vertex_count - before_count


cdef inline bint may_leave_contact(Sheet s, int v) noexcept nogil:
    """Whether v slides, and is not the last of its contact line to: the line must be able to bend."""
    return slides(s, v) and (slides(s, s.vertex[v].preceding) or slides(s, s.vertex[v].following))


cdef bint may_collapse(Sheet s, int t, int i, int gone, int kept, bint tiny, int* third) noexcept nogil:
    """Whether `gone` can merge into `kept`. If a loop of three edges forbids it, `third` completes that."""
    cdef Vertex* v = s.vertex + gone
    cdef int[RING] triangles, ring
    cdef int d = s.d, u = s.across[3 * t + i], n, k, far = -1
    cdef double worst_before = 1, worst_after = 1
    cdef double* a
    cdef double* b
    cdef bint closed
    if v.stop or (v.label != INNER and u >= 0) or ends_arc(s, gone):
        return False
    if slides(s, gone) and not may_leave_contact(s, gone):
        return False
    if u >= 0:
        far = s.corner[3 * u + other_slot(s.corner + 3 * u, gone, kept)]
    n = s.ring(gone, triangles, ring, RING, &closed)
    if n < 2:
        return False
    for k in range(n + (not closed)):
        if ring[k] not in (kept, s.corner[3 * t + i], far):
            if not tiny and stretch(s, ring[k], kept) > LONG:
                return False
            if s.joined(ring[k], kept):
                third[0] = ring[k]
                return False
    if closed and n == 3 and s.vertex[kept].label == INNER:
        if s.ring(kept, triangles, ring + 8, 5, &closed) == 3:
            return False  # a tetrahedron
    for k in range(n):
        a = position(s, ring[k])
        b = position(s, ring[k + 1])
        worst_before = min(worst_before, shape(position(s, gone), a, b, d))
        if kept not in (ring[k], ring[k + 1]):
            worst_after = min(worst_after, shape(position(s, kept), a, b, d))
            if (d == 2 or not tiny) and not keeps_side(position(s, gone), position(s, kept), a, b, d):
                return False
    return worst_after >= min(worst_before, PASSABLE) or (tiny and d > 2)


cdef struct Neck:
    # A loop of three edges that is no triangle, or one edge, vertices[1] == vertices[2], across a strip.
    int[3] vertices
    double girth  # in units of the size


cdef inline void note_neck(Sheet s, Neck* neck, int a, int b, int c) noexcept nogil:
    cdef double girth = stretch(s, a, b) + stretch(s, a, c) + stretch(s, b, c)
    if girth < neck.girth:
        neck.girth = girth
        neck.vertices[0] = a
        neck.vertices[1] = b
        neck.vertices[2] = c


cdef int collapse(Sheet s, int t, int i, int gone, int kept, bint tiny, Neck* neck) except -1 nogil:
    """Merge `gone` into `kept` if that may be done, and return whether it was."""
    cdef int[RING] triangles, ring
    cdef int k, third = -1
    cdef bint closed
    if not may_collapse(s, t, i, gone, kept, tiny, &third):
        if third >= 0:
            note_neck(s, neck, gone, kept, third)
        return 0
    s.remove(t, i, gone)
    for k in range(s.ring(kept, triangles, ring, RING, &closed)):
        s.push(triangles[k])
    s.legalise()
    return 1


cdef int collapse_short(Sheet s, Neck* neck) except -1 nogil:
    """Collapse short edges, and return how many. `neck` (out) is the smallest one that has pinched."""
    cdef int t, i, a, b, count = 0
    cdef double ratio
    neck.vertices[0] = -1
    neck.girth = 3 * TINY
    for t in range(s.triangle_count):
        answer_signals(t)
        if s.corner[3 * t] < 0:
            continue
        for i in range(3):
            if s.across[3 * t + i] > t:
                continue
            a = s.corner[3 * t + after(i)]
            b = s.corner[3 * t + before(i)]
            ratio = stretch(s, a, b)
            if ratio >= SHORT:
                continue
            if collapse(s, t, i, a, b, ratio < TINY, neck) or collapse(s, t, i, b, a, ratio < TINY, neck):
                count += 1
                break
            if s.across[3 * t + i] >= 0 and slides(s, a) and slides(s, b):
                if s.vertex[a].label == s.vertex[b].label:  # with its mirror image, the edge is a loop
                    note_neck(s, neck, a, b, b)
    return count


cdef inline void add_triangle_plane(
    double* total, const double* first, const double* u, const double* v, int d
) noexcept nogil:
    """As `add_plane` does, for the triangle with the sides u and v, weighted by twice its area."""
    cdef double uu = dot(u, u, d), uv = dot(u, v, d), vv = dot(v, v, d), square = uu * vv - uv * uv, a, b
    cdef int i, k
    if not square > 1e-12 * uu * vv:  # a sliver's plane is lost in rounding, and has no weight
        return
    cdef double scale = 1 / sqrt(square)
    for i in range(2):
        a = scale * dot(first + i * d, u, d)
        b = scale * dot(first + i * d, v, d)
        for k in range(d):
            total[i * d + k] += (vv * a - uv * b) * u[k] + (uu * b - uv * a) * v[k]


cdef bint inner_target(Sheet s, int v, const int* ring, int n, double* target) noexcept nogil:
    """The neighbours' mean, in the tangent plane. False at a branch point, which must be free to drift."""
    cdef double[2 * MAX_DIM] first, plane, total
    cdef int d = s.d, k, j
    cdef double* x = position(s, v)
    cdef double* a
    cdef double* b
    cdef double angle = 0, share = 1.0 / n, along, sideways
    memset(total, 0, 2 * d * sizeof(double))
    memset(target, 0, d * sizeof(double))
    for k in range(n):
        a = position(s, ring[k])
        b = position(s, ring[k + 1])
        for j in range(d):
            plane[j] = a[j] - x[j]
            plane[d + j] = b[j] - x[j]
            target[j] += share * plane[j]
        if n > 7:  # fewer well-shaped triangles cannot wind round a branch point
            angle += angle_at(x, a, b, d)
        if k == 0:
            memcpy(first, plane, 2 * d * sizeof(double))
            orthonormalise(first, first + d, d)
        add_triangle_plane(total, first, plane, plane + d, d)
    orthonormalise(total, total + d, d)
    along = dot(target, total, d)
    sideways = dot(target, total + d, d)
    for j in range(d):
        target[j] = x[j] + along * total[j] + sideways * total[d + j]
    return not is_branch_point(angle, True)


cdef void sliding_target(Sheet s, int v, double* target) noexcept nogil:
    """Midway between the neighbours on the contact line, by a move along their chord."""
    cdef double* x = position(s, v)
    cdef double* a = position(s, s.vertex[v].preceding)
    cdef double* b = position(s, s.vertex[v].following)
    cdef int k, d = s.d
    for k in range(d):
        target[k] = b[k] - a[k]
    normalise(target, d)
    cdef double along = 0.5 * (dot(a, target, d) + dot(b, target, d)) - dot(x, target, d)
    for k in range(d):
        target[k] = x[k] + along * target[k]


cdef bint move_if_better(
    Sheet s, int v, const int* ring, int n, const double* target, double worst
) noexcept nogil:
    """Move v to `target` if all of its n triangles then have a better shape than `worst`."""
    cdef double* a
    cdef double* b
    cdef int k
    for k in range(n):
        a = position(s, ring[k])
        b = position(s, ring[k + 1])
        if not (shape(target, a, b, s.d) > worst and keeps_side(position(s, v), target, a, b, s.d)):
            return False
    memcpy(position(s, v), target, s.d * sizeof(double))
    return True


cdef void smooth_vertex(Sheet s, int v) noexcept nogil:
    """Move v along the film, wire or contact line to amid its neighbours, if the shapes gain."""
    cdef int[RING] triangles, ring
    cdef double[MAX_DIM] target
    cdef Vertex* vertex = s.vertex + v
    cdef double* x = position(s, v)
    cdef double worst = 1, t
    cdef bint closed
    cdef int n = s.ring(v, triangles, ring, RING, &closed), k
    for k in range(n):
        worst = min(worst, shape(x, position(s, ring[k]), position(s, ring[k + 1]), s.d))
    if worst > GOOD * GOOD:
        return
    if vertex.label >= 0:
        if not (s.skipped(v) or s.skipped(vertex.preceding)):
            t = s.outline.between(
                vertex.label, s.vertex[vertex.preceding].t, s.vertex[vertex.following].t, 0.5
            )
            s.outline.point(vertex.label, t, target)
            if move_if_better(s, v, ring, n, target, worst):
                vertex.t = t
        return
    if vertex.label != INNER:
        sliding_target(s, v, target)
    elif not inner_target(s, v, ring, n, target):
        return
    if not move_if_better(s, v, ring, n, target, worst):
        for k in range(s.d):
            target[k] = x[k] + 0.4 * (target[k] - x[k])
        move_if_better(s, v, ring, n, target, worst)


cdef int smooth(Sheet s) except -1 nogil:
    cdef int v
    for v in range(s.vertex_count):
        answer_signals(v)
        if s.home[v] >= 0 and not s.vertex[v].stop and not ends_arc(s, v):
            smooth_vertex(s, v)
    return 0


cdef void trim_flaps(Sheet s) noexcept nogil:
    """Take off triangles that lie on a support, between two edges of a contact line."""
    cdef int first, t, tip, gone, inner
    for first in range(s.triangle_count):
        t = first
        while s.corner[3 * t] >= 0:
            tip = ear_tip(s, t)
            if tip < 0 or s.across[3 * t + tip] < 0:
                break
            gone = s.corner[3 * t + tip]
            inner = s.across[3 * t + tip]
            if not may_leave_contact(s, gone):
                break
            s.remove(t, after(tip), gone)
            t = inner


cdef int insert_stops(Sheet s) except -1 nogil:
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
    s.legalise()
    return left


cdef int insert_next_stops(Sheet s) except -1 nogil:
    """As `insert_stops`, and again while those that are left are too few for a round of their own."""
    cdef int before_count = s.vertex_count, left = insert_stops(s)
    while 0 < left < FEW_STOPS * s.vertex_count and s.vertex_count > before_count:
        before_count = s.vertex_count
        left = insert_stops(s)
    return left


cdef int fill_coarse_to_fine(Sheet s, double largest, double smallest, int most) except -1 nogil:
    """Fill a long outline that has nothing inside, and return the number of splits.

    In any other order, each new vertex takes over a fan of a good share of all the triangles.
    """
    cdef int splits = 0
    cdef double least = largest
    if 1000 < s.triangle_count < 1.1 * s.vertex_count:
        while least > 10 * smallest:
            splits += split_long(s, largest, 0, least, most)
            least *= 0.4
    return splits


def remesh(
    Sheet sheet not None, double largest, double smallest, double finest, double reach, int most, int sweeps
):
    """Improve `sheet` in place, in up to `sweeps` passes, on at most about `most` vertices.

    Sizes go up to `largest`. Thin gaps in the outline are resolved down to edges of length `smallest`, bends
    down to `finest` times the size there would otherwise be, and reflex corners as `reach` asks.
    Returns the number of stops still skipped, and a pinched neck's three points or None.
    """
    cdef Neck neck
    cdef int changes, skipped, _, k
    neck.vertices[0] = -1
    with nogil:
        sheet.flip_all()
        trim_flaps(sheet)
        if finest < 1:
            grade(sheet, largest)
            follow_bends(sheet, finest)
            follow_corners(sheet, reach, finest)
        skipped = insert_next_stops(sheet)
        for _ in range(sweeps):
            grade(sheet, largest)
            changes = fill_coarse_to_fine(sheet, largest, smallest, most)
            changes += split_long(sheet, largest, smallest if skipped == 0 else 0, 0, most)
            changes += collapse_short(sheet, &neck)
            smooth(sheet)
            sheet.flip_all()
            trim_flaps(sheet)
            if 50 * changes <= sheet.vertex_count:  # another sweep would change next to nothing
                break
    if neck.vertices[0] < 0:
        return skipped, None
    return skipped, [[position(sheet, v)[k] for k in range(sheet.d)] for v in neck.vertices]
