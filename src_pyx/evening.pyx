"""Moves a film's vertices along it, to where their triangles are better shaped."""

from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport MAX_DIM, angle_at, dot, keeps_side, normalise, orthonormalise, shape
from minsurf._kernels.sheet cimport INNER, RING, Vertex, ends_arc, is_branch_point, position
from minsurf._kernels.signals cimport answer_signals

cdef double GOOD = 0.72  # sine of a least angle that is not worth smoothing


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


cdef int even_out(Sheet s) except -1 nogil:
    cdef int v
    for v in range(s.vertex_count):
        answer_signals(v)
        if s.home[v] >= 0 and not s.vertex[v].stop and not ends_arc(s, v):
            smooth_vertex(s, v)
    return 0
