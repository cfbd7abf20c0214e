"""The length that edges should have at each vertex of a film."""

from libc.math cimport INFINITY, cos, pi, sqrt

from minsurf._kernels.dense cimport angle_at, distance, hinge_cosine
from minsurf._kernels.memory cimport Pool, release, take
from minsurf._kernels.sheet cimport RING, Vertex, ends_arc, is_branch_point, position, slides
from minsurf._kernels.triangulation cimport after, before, other_slot

cdef double GRADATION = 0.7  # growth of the size with distance; more gives fewer and worse triangles
cdef double SLACK = 0.97  # a size that is this near to what its neighbour allows stays, so that sweeps end
# The size at a stop is at most these multiples of the distances to the nearer and the farther of the next
# two. The first keeps angles above 20 degrees; less of the second makes splits run along the wire.
cdef double NEAR_STOP = 2.0, FAR_STOP = 1.35
cdef double BEND = 0.55  # radians between neighbouring triangles of the right size
cdef double GENTLE = 0.98  # cosine of a bend so far below BEND that it asks for nothing
cdef double FASTEST_SHRINK = 0.55  # of an edge in one remeshing: a bend may be gone after the next step
cdef double REFLEX = 1.15 * pi  # flat triangles give a smooth film angle sums somewhat above pi
cdef double PLANE = 0.999  # cosine of the bends round a corner at which the film is taken to be flat
cdef int SWEEPS = 100  # of grading; a handful do, unless a coordinate is NaN


cdef inline void resolve_bend(Vertex* v, double length, double cosine, double finest) noexcept nogil:
    """Ask for the size at which a bend of this cosine over this length would be BEND."""
    cdef double size = length * max(BEND / sqrt(2 - 2 * cosine), FASTEST_SHRINK)
    v.bend = min(v.bend, max(size, finest * v.size))


cdef void follow_bends(Sheet s, double finest) noexcept nogil:
    """Ask for sizes at which the film bends by BEND an edge, down to `finest` times the present ones."""
    cdef int t, i, u, v, p, q, d = s.d
    cdef double cosine, size
    cdef double* a
    cdef double* b
    for t in range(s.triangle_count):
        for i in range(3):
            u = s.across[3 * t + i]
            if u <= t or s.corner[3 * t] < 0:
                continue
            p = s.corner[3 * t + after(i)]
            q = s.corner[3 * t + before(i)]
            a = position(s, s.corner[3 * t + i])
            b = position(s, s.corner[3 * u + other_slot(s.corner + 3 * u, p, q)])
            cosine = hinge_cosine(position(s, p), position(s, q), a, b, d)
            if cosine < GENTLE:
                size = max(s.length(t, i), 0.6 * distance(a, b, d))  # equal if the triangles are equilateral
                resolve_bend(s.vertex + p, size, cosine, finest)
                resolve_bend(s.vertex + q, size, cosine, finest)
    for v in range(s.vertex_count):
        if s.home[v] >= 0 and slides(s, v):  # the turns of a contact line are bends too
            a = position(s, s.vertex[v].preceding)
            b = position(s, s.vertex[v].following)
            cosine = -cos(angle_at(position(s, v), a, b, d))
            if cosine < GENTLE:
                size = 0.5 * (distance(position(s, v), a, d) + distance(position(s, v), b, d))
                resolve_bend(s.vertex + v, size, cosine, finest)


cdef void follow_corners(Sheet s, double reach, double finest) noexcept nogil:
    """Ask for the size `reach` over the bend at each vertex that the film wraps more than half way round.

    There the film is like r^(pi / angle), whose slope has no bound: on a smaller scale it twists over
    to the corner's other side, and a mesh that hides this may rest far from the minimum.
    """
    cdef int[RING] triangles, ring
    cdef int v, n, k, d = s.d
    cdef double angle, least, cosine
    cdef double* x
    cdef Vertex* vertex
    cdef bint closed
    for v in range(s.vertex_count):
        vertex = s.vertex + v
        if not vertex.stop:
            continue
        n = s.ring(v, triangles, ring, RING, &closed)
        x = position(s, v)
        least = 1
        for k in range(1, n):
            cosine = hinge_cosine(
                x, position(s, ring[k]), position(s, ring[k - 1]), position(s, ring[k + 1]), d
            )
            least = min(least, cosine)
        if least >= PLANE and n <= 5:  # too few well-shaped triangles to go all the way round
            continue
        angle = 0
        for k in range(n):
            angle += angle_at(x, position(s, ring[k]), position(s, ring[k + 1]), d)
        if d == 3 and is_branch_point(angle, False):  # it leaves only when it is resolved
            vertex.bend = min(vertex.bend, finest * finest * vertex.size)
        if ends_arc(s, v):
            angle *= 2  # with its mirror image in the support
        if angle > REFLEX and least < PLANE:
            vertex.bend = min(vertex.bend, reach / sqrt(2 - 2 * least))


cdef double stop_distance(Sheet s, int v, bint ahead) noexcept nogil:
    """From a stop to the next one on its wire that is a vertex, or to the one before; else infinite."""
    cdef int w = v, label
    while True:
        label = s.vertex[w if ahead else s.vertex[w].preceding].label
        w = s.vertex[w].following if ahead else s.vertex[w].preceding
        if label < 0 or w == v:
            return INFINITY
        if s.vertex[w].stop:
            break
    cdef double length = distance(position(s, v), position(s, w), s.d)
    return length if length > 0 else INFINITY


cdef struct Edge:
    int a, b
    double growth  # that GRADATION allows along it


cdef Py_ssize_t list_edges(Sheet s, Edge* edges) noexcept nogil:
    cdef Py_ssize_t count = 0
    cdef int t, i, a, b
    for t in range(s.triangle_count):
        if s.corner[3 * t] < 0:
            continue
        for i in range(3):
            a = s.corner[3 * t + after(i)]
            b = s.corner[3 * t + before(i)]
            edges[count] = Edge(a, b, GRADATION * distance(position(s, a), position(s, b), s.d))
            count += s.across[3 * t + i] < t  # each edge stays once
    return count


cdef bint grade_edges(const Edge* edge, Py_ssize_t count, int step, double* sizes) noexcept nogil:
    """Lower each size that exceeds a neighbour's by more than their edge allows. Returns whether any did."""
    cdef bint lowered = False
    cdef double allowed
    cdef Py_ssize_t _
    for _ in range(count):
        allowed = min(sizes[edge.a], sizes[edge.b]) + edge.growth
        if SLACK * max(sizes[edge.a], sizes[edge.b]) > allowed:
            sizes[edge.a] = min(sizes[edge.a], allowed)
            sizes[edge.b] = min(sizes[edge.b], allowed)
            lowered = True
        edge += step
    return lowered


cdef int grade(Sheet s, double largest) except -1 nogil:
    """Set each size to the least of what was requested, the stops' spacing and what the neighbours allow."""
    cdef size_t room = 3 * <size_t>s.triangle_count + 1
    cdef Pool pool = Pool(NULL)
    cdef Edge* edges = <Edge*>take(&pool, room * sizeof(Edge) + s.vertex_count * sizeof(double))
    cdef double* sizes = <double*>(edges + room)
    cdef Py_ssize_t count = list_edges(s, edges)
    cdef double ahead, behind
    cdef int v, sweep
    for v in range(s.vertex_count):
        sizes[v] = min(s.vertex[v].requested, s.vertex[v].bend, largest)
        if s.vertex[v].stop:
            ahead = stop_distance(s, v, True)
            behind = stop_distance(s, v, False)
            sizes[v] = min(sizes[v], NEAR_STOP * min(ahead, behind), FAR_STOP * max(ahead, behind))
    for sweep in range(SWEEPS):
        if not grade_edges(edges + (count - 1) * (sweep % 2), count, 1 - 2 * (sweep % 2), sizes):
            break
    for v in range(s.vertex_count):
        s.vertex[v].size = sizes[v]
    release(&pool)
    return 0


cdef double size_between(Sheet s, int v, double largest) noexcept nogil:
    """The size at a new vertex, from those of its neighbours."""
    cdef int[RING] triangles, ring
    cdef bint closed
    cdef int n = s.ring(v, triangles, ring, RING, &closed), k
    cdef double size = min(s.vertex[v].requested, s.vertex[v].bend, largest), length
    for k in range(n + 1 if n >= 0 else RING - 1):  # of a huge fan, the part that was listed will do
        length = distance(position(s, v), position(s, ring[k]), s.d)
        size = min(size, s.vertex[ring[k]].size + GRADATION * length)
    return size
