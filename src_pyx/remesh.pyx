"""Makes a film's triangles well shaped and of the right size, by splits, collapses, flips and smoothing."""

from libc.math cimport INFINITY, fabs, sqrt

from minsurf._kernels.dense cimport corner_dot, distance, double_area, keeps_side, shape
from minsurf._kernels.evening cimport even_out
from minsurf._kernels.flat cimport total_area
from minsurf._kernels.memory cimport Pool, release, take_ints
from minsurf._kernels.proportions cimport BLUNT, LONG, PASSABLE, SHORT
from minsurf._kernels.sheet cimport INNER, RING, Vertex, ends_arc, position, slides
from minsurf._kernels.signals cimport answer_signals
from minsurf._kernels.sizes cimport follow_bends, follow_corners, grade, size_between
from minsurf._kernels.triangulation cimport after, before, other_slot

cdef double TINY = 0.2  # an edge this short is collapsed whatever that does to its neighbours' shape
cdef double THIN = 0.42  # sine of the least angle of a triangle across a gap in the outline
cdef double SHARP = 0.85  # cosine of a corner so sharp that refining towards it cannot help
cdef double CLEARLY = 1.15  # longer than the edge that was to be split, so that its neighbour goes first
cdef double UNEQUAL = 1.5  # ratio of a thin triangle's sides at which a split of the longer helps
cdef double FEW_STOPS = 0.1  # of the vertices: so few new ones only stir the film next to them
cdef int SMALL = 3000  # vertices up to which a gap is followed however thin it is
cdef double THINNEST = 1e-8  # but no thinner than this: areas below its square are lost in rounding
cdef double WIDTH_SHARE = 0.3  # the largest edge over the root of the area: it binds on a long, winding wire
cdef double CORNER_REACH = 0.008  # edge length times bend at a reflex corner, over the root of the area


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


cdef int improve(
    Sheet s, double largest, double smallest, double finest, double reach, int most, int sweeps, Neck* neck
) except -1 nogil:
    """Sizes go up to `largest`, thin gaps in the outline are resolved down to edges of length `smallest`, and
    reflex corners as `reach` asks. The rest is as for `remesh`.
    """
    cdef int changes, skipped, _
    neck.vertices[0] = -1
    s.flip_all()
    trim_flaps(s)
    if finest < 1:
        grade(s, largest)
        follow_bends(s, finest)
        follow_corners(s, reach, finest)
    skipped = insert_next_stops(s)
    for _ in range(sweeps):
        grade(s, largest)
        changes = fill_coarse_to_fine(s, largest, smallest, most)
        changes += split_long(s, largest, smallest if skipped == 0 else 0, 0, most)
        changes += collapse_short(s, neck)
        even_out(s)
        s.flip_all()
        trim_flaps(s)
        if 50 * changes <= s.vertex_count:  # another sweep would change next to nothing
            break
    return skipped


cdef int nearest_vertex(Mesh mesh, const double* point) noexcept nogil:
    cdef double least = INFINITY, gap
    cdef int nearest = 0, v, k
    for v in range(mesh.vertices):
        gap = 0
        for k in range(mesh.points.shape[1]):
            gap = max(gap, fabs(mesh.points[v, k] - point[k]))
        if gap < least:
            least = gap
            nearest = v
    return nearest


cdef int remesh(
    Setting setting, Sheet sheet, Mesh mesh, int most, double finest, int sweeps, int* neck
) except -1 nogil:
    """Improve the `mesh` in up to `sweeps` passes, on at most about `most` vertices. The `sheet` is scratch.

    Bends are resolved down to `finest` times the usual size. New vertices on a contact line lie on its
    chords. `neck` (3,; out) gets the vertices round one that has pinched, or else begins with -1. Returns the
    number of stops that are no vertices yet.
    """
    cdef double width = sqrt(total_area(mesh.points, mesh.elements))
    cdef double largest = min(setting.largest, max(WIDTH_SHARE * width, 4 * setting.smallest))
    cdef Pool scratch = Pool(NULL)
    cdef Neck found
    cdef int skipped, i
    sheet.load(mesh)
    skipped = improve(sheet, largest, setting.smallest, finest, CORNER_REACH * width, most, sweeps, &found)
    try:
        sheet.store(mesh, take_ints(&scratch, sheet.vertex_count + 2 * <size_t>sheet.triangle_count, -1))
    finally:
        release(&scratch)
    neck[0] = -1
    if found.vertices[0] >= 0:
        for i in range(3):  # a later collapse may have taken the vertex itself
            neck[i] = nearest_vertex(mesh, position(sheet, found.vertices[i]))
    return skipped


def remesh_once(Setting setting not None, Mesh mesh not None, int most, double finest, int sweeps):
    """`remesh` in place. Returns how many stops are skipped, and a neck's three vertices or None."""
    cdef Sheet sheet = Sheet(setting.outline)
    cdef int[3] neck
    cdef int skipped
    with nogil:
        skipped = remesh(setting, sheet, mesh, most, finest, sweeps, neck)
    return skipped, None if neck[0] < 0 else [neck[0], neck[1], neck[2]]
