"""The length that edges should have at each vertex of a film."""

from libc.math cimport INFINITY, cos, pi, sqrt

from minsurf._kernels.dense cimport angle_at, corner_dot, distance, hinge_cosine
from minsurf._kernels.sheet cimport RING, SLIDING, Vertex
from minsurf._kernels.signals cimport answer_signals
from minsurf._kernels.triangulation cimport after, before, other_slot

cdef double GRADATION = 0.7  # growth of the size with distance; more gives fewer and worse triangles
# The size at a stop is at most these multiples of the distances to the nearer and the farther of the next
# two. The first keeps angles above 20 degrees; less of the second makes splits run along the wire.
cdef double NEAR_STOP = 2.0, FAR_STOP = 1.35
cdef double BEND = 0.55  # radians between neighbouring triangles of the right size
cdef double REFLEX = 1.15 * pi  # flat triangles give a smooth film angle sums somewhat above pi


cdef inline void ask(Vertex* v, double length, double cosine, double finest) noexcept nogil:
    v.bend = min(v.bend, max(length * max(BEND / sqrt(2 - 2 * cosine), 0.55), finest * v.size))


cdef void follow_bends(Sheet s, double finest) noexcept nogil:
    """Ask for sizes at which the film bends by BEND an edge, down to `finest` times the present ones."""
    cdef int t, i, u, k, d = s.d
    cdef int[4] v
    cdef double cosine, size
    cdef double* a
    cdef double* b
    for t in range(s.triangle_count):
        for i in range(3):
            u = s.across[3 * t + i]
            if u <= t or s.corner[3 * t] < 0:
                continue
            v[0], v[1], v[2] = s.corner[3 * t + after(i)], s.corner[3 * t + before(i)], s.corner[3 * t + i]
            v[3] = s.corner[3 * u + other_slot(s.corner + 3 * u, v[0], v[1])]
            cosine = hinge_cosine(s.x + v[0] * d, s.x + v[1] * d, s.x + v[2] * d, s.x + v[3] * d, d)
            if cosine < 0.98:
                size = max(s.length(t, i), 0.6 * distance(s.x + v[2] * d, s.x + v[3] * d, d))
                for k in range(2):
                    ask(s.vertex + v[k], size, cosine, finest)
    for k in range(s.vertex_count):
        if s.vertex[k].wire == SLIDING and s.home[k] >= 0:  # the turns of a contact line are bends too
            a, b = s.x + s.vertex[k].preceding * d, s.x + s.vertex[k].following * d
            cosine = -cos(angle_at(s.x + k * d, a, b, d))
            if cosine < 0.98:
                size = 0.5 * (distance(s.x + k * d, a, d) + distance(s.x + k * d, b, d))
                ask(s.vertex + k, size, cosine, finest)


cdef void follow_corners(Sheet s, double reach, double finest) noexcept nogil:
    """Ask for the size `reach` over the bend at each vertex that the film wraps more than half way round.

    There the film is like r^(pi / angle), whose slope has no bound: on a smaller scale it twists over
    to the corner's other side, and a mesh that hides this may rest far from the minimum.
    """
    cdef int[RING] triangles, ring
    cdef int v, n, k, d = s.d
    cdef double angle, least, cosine
    cdef double* x
    cdef bint closed
    for v in range(s.vertex_count):
        n = s.ring(v, triangles, ring, RING, &closed) if s.vertex[v].stop else 0
        x, angle, least = s.x + v * d, 0, 1
        for k in range(1, n):
            cosine = hinge_cosine(x, s.x + ring[k] * d, s.x + ring[k - 1] * d, s.x + ring[k + 1] * d, d)
            least = min(least, cosine)
        for k in range(n if least < 0.999 or n > 5 else 0):
            angle += angle_at(x, s.x + ring[k] * d, s.x + ring[k + 1] * d, d)
        if angle > 2.1 * pi and d == 3:  # a branch point, which leaves only when it is resolved
            s.vertex[v].bend = min(s.vertex[v].bend, finest * finest * s.vertex[v].size)
        if n > 0 and SLIDING in (s.vertex[ring[0]].wire, s.vertex[ring[n]].wire):
            angle *= 2  # with its mirror image in the support
        if angle > REFLEX and least < 0.999:
            s.vertex[v].bend = min(s.vertex[v].bend, reach / sqrt(2 - 2 * least))


cdef double stop_distance(Sheet s, int v, bint ahead) noexcept nogil:
    """From a stop to the next one that is a vertex, or to the one before; infinite if there is none."""
    cdef int w = v
    while w == v or not (s.vertex[w].stop or s.vertex[w].wire < 0):
        w = s.vertex[w].following if ahead else s.vertex[w].preceding
        if w == v:
            return INFINITY
    cdef double length = distance(s.x + v * s.d, s.x + w * s.d, s.d)
    return length if s.vertex[w].stop and length > 0 else INFINITY


cdef int grade(Sheet s, double largest) except -1 nogil:
    """Set each size to the least of the cap, the stops' spacing and what the neighbours allow."""
    cdef Vertex* vertex = s.vertex
    cdef int v, t, i, a, b, first, step, sweep
    cdef double length, ahead, behind
    cdef bint lowered = True
    for v in range(s.vertex_count):
        vertex[v].size = min(vertex[v].cap, vertex[v].bend, largest)
    for v in range(s.vertex_count):
        if vertex[v].stop:
            ahead, behind = stop_distance(s, v, True), stop_distance(s, v, False)
            length = min(NEAR_STOP * min(ahead, behind), FAR_STOP * max(ahead, behind))
            vertex[v].size = min(vertex[v].size, length)
    for sweep in range(100):
        if not lowered:
            break
        lowered = False
        first, step = (s.triangle_count - 1, -1) if sweep % 2 else (0, 1)
        for t in range(s.triangle_count):
            answer_signals(t)
            t = first + step * t
            if s.corner[3 * t] < 0:
                continue
            for i in range(3):
                a, b = s.corner[3 * t + after(i)], s.corner[3 * t + before(i)]
                if vertex[a].size > vertex[b].size:
                    a, b = b, a
                length = vertex[b].size * 0.97 - vertex[a].size
                if length > 0 and length * length > GRADATION * GRADATION * corner_dot(
                    s.x + a * s.d, s.x + b * s.d, s.x + b * s.d, s.d
                ):
                    vertex[b].size = vertex[a].size + GRADATION * s.length(t, i)
                    lowered = True
    return 0


cdef double size_between(Sheet s, int v, double largest) noexcept nogil:
    """The size at a new vertex, from those of its neighbours."""
    cdef int[RING] triangles, ring
    cdef bint closed
    cdef int k
    cdef double size = min(s.vertex[v].cap, s.vertex[v].bend, largest), length
    for k in range(s.ring(v, triangles, ring, RING, &closed) + 1):
        length = distance(s.x + v * s.d, s.x + ring[k] * s.d, s.d)
        size = min(size, s.vertex[ring[k]].size + GRADATION * length)
    return size
