"""The parts of a step of a film with junctions that go vertex by vertex. Arrays are those of a `FoamMesh`."""

from libc.math cimport fmod, sqrt

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.dense cimport corner_dot, cross, distance, dot, normalise
from minsurf._kernels.foam cimport IN_SHEET, LANDING, ON_JUNCTION, ON_ROD
from minsurf._kernels.holding cimport hold_back
from minsurf._kernels.junctions cimport find_perpendiculars
from minsurf._kernels.outline cimport Outline
from minsurf._kernels.triangulation cimport after, before

import numpy as np

cdef double BULGE = 0.2  # of its length, and of the height over it, by which a side may bend; 1/4 can fold it
cdef double KEPT_GAP = 0.01  # of an edge on a rod, that a step must leave: enough to be seen, and collapsed
cdef double SHORTENING = 0.4  # of the slides that would leave less, at a time


def limit_bulges(const double[:, ::1] points, const int[:, ::1] cells, double[:, ::1] moves):
    """Shorten the `moves` (N, 3) of the sides' middles in place, to what the `cells` (m, 6) can take.

    Returns whether each element could not take them all.
    """
    result = np.zeros(cells.shape[0], np.uint8)
    cdef unsigned char[::1] is_tight = result
    cdef double[::1] worst = np.ones(moves.shape[0])
    cdef double excess
    cdef int t, i, k, v
    for t in range(cells.shape[0]):
        for i in range(3):
            v = cells[t, 3 + i]
            excess = bulge(
                &points[cells[t, after(i)], 0], &points[cells[t, before(i)], 0], &points[cells[t, i], 0],
                &moves[v, 0]
            ) / BULGE
            worst[v] = max(worst[v], excess)
            is_tight[t] |= excess > 1
    for v in range(moves.shape[0]):
        for k in range(3):
            moves[v, k] /= worst[v]
    return result.view(bool)


cdef double bulge(const double* a, const double* b, const double* apex, const double* move) noexcept:
    """A move of the middle of ab, over that side's length, or towards the apex over the height."""
    cdef double length = distance(a, b, 3) + 1e-150  # a gap may have just closed, and this is squared
    cdef double foot = corner_dot(a, apex, b, 3) / (length * length)
    cdef double[3] height
    cdef int k
    for k in range(3):
        height[k] = apex[k] - a[k] - foot * (b[k] - a[k])
    return max(dot(move, height, 3) / (dot(height, height, 3) + 1e-300), sqrt(dot(move, move, 3)) / length)


def directions_along(
    Outline outline, const int[::1] kinds, const int[::1] label, const double[::1] parameter,
    const double[:, ::1] across, const int[::1] starts
):
    """How many directions (n,) keep each vertex on its sheet, junction or rod, and all of these (k, 3).

    The directions `across` the film at vertex v are the rows from starts[v] on.
    """
    cdef int n = kinds.shape[0], row = 0, v
    result = np.zeros(n, np.uint8), np.empty((2 * n, 3))
    cdef unsigned char[::1] counts = result[0]
    cdef double[:, ::1] out = result[1]
    cdef double[3] point
    for v in range(n):
        if kinds[v] == IN_SHEET:
            find_perpendiculars(&across[starts[v], 0], &out[row, 0])
            counts[v] = 2
        elif kinds[v] == ON_JUNCTION:
            cross(&across[starts[v], 0], &across[starts[v] + 1, 0], &out[row, 0])
            counts[v] = 1
        elif kinds[v] == ON_ROD:
            (<Curve>outline.curves[label[v]]).evaluate(parameter[v], point, &out[row, 0], NULL)
            counts[v] = 1
        row += counts[v]
    return result[0], result[1][:row]


cdef class Stepper:
    """Moves the vertices of a `mesh`, and keeps those inside rods on them."""

    cdef Outline outline
    cdef const double[:, ::1] points, spans
    cdef const int[:, ::1] elements, ends
    cdef const int[::1] label, rod
    cdef const double[::1] parameter
    cdef unsigned char[::1] free
    cdef double[:, ::1] tangents  # (n, 3) of length 1 where a vertex may slide along a rod, and else 0
    cdef double[::1] speeds  # (n,) of the rod there, and else 0

    def __init__(self, Outline outline, mesh):
        cdef const int[::1] kinds = mesh.kinds
        cdef double[3] point
        cdef int n = kinds.shape[0], v
        self.outline = outline
        self.points = mesh.points
        self.elements = mesh.elements
        self.label = mesh.label
        self.parameter = mesh.parameter
        self.ends = mesh.track.ends
        self.rod = mesh.track.label
        self.spans = mesh.track.parameters
        self.free = np.empty(n, np.uint8)
        self.tangents = np.zeros((n, 3))
        self.speeds = np.zeros(n)
        for v in range(n):
            self.free[v] = kinds[v] < ON_ROD
            if kinds[v] == ON_ROD or kinds[v] == LANDING:
                self.curve(self.label[v]).evaluate(self.parameter[v], point, &self.tangents[v, 0], NULL)
                self.speeds[v] = normalise(&self.tangents[v, 0], 3)

    cdef inline Curve curve(self, int rod):
        return <Curve>self.outline.curves[rod]

    def follow(self, moves, double strain):
        """The points and parameters after as much of the `moves` (n, 3) as the triangles can follow.

        Also returns whether any had to be held back.
        """
        cdef int n = self.points.shape[0], v, k
        points, parameter = np.array(moves, order="C"), np.zeros(n)
        cdef double[:, ::1] x = points  # the moves, until the last loop
        cdef double[::1] t = parameter  # and the slides
        cdef bint is_held = hold_back(self.points, self.elements, x, strain, self.free, self.tangents)
        for v in range(n):
            if self.speeds[v]:
                t[v] = dot(&x[v, 0], &self.tangents[v, 0], 3) / self.speeds[v]
        is_held |= self.keep_order(t)
        for v in range(n):
            t[v] += self.parameter[v]
            if self.speeds[v]:
                t[v] = wrapped(self.curve(self.label[v]), t[v])
                self.outline.point(self.label[v], t[v], &x[v, 0])
            else:
                for k in range(3):
                    x[v, k] += self.points[v, k]
        return points, parameter, is_held

    cpdef bint keep_order(self, double[::1] slides) except -1:
        """Shorten the `slides` (n,) of the parameters, in place, until none passes a neighbour on its rod.

        The triangles alone do not ensure that: a needle may turn over about its length. Returns whether any
        was shortened.
        """
        cdef unsigned char[::1] is_closing = np.zeros(slides.shape[0], np.uint8)
        cdef bint is_held = False, again = True
        cdef double gap
        cdef int e, v
        while again:
            again = False
            for e in range(self.ends.shape[0]):
                gap = modulo(self.spans[e, 1] - self.spans[e, 0], self.curve(self.rod[e]).period)
                if slides[self.ends[e, 0]] - slides[self.ends[e, 1]] > (1 - KEPT_GAP) * gap:
                    is_closing[self.ends[e, 0]] = is_closing[self.ends[e, 1]] = True
                    is_held = again = True
            for v in range(slides.shape[0]):
                if is_closing[v]:
                    slides[v] *= SHORTENING
                    is_closing[v] = False
        return is_held


cdef inline double modulo(double t, double period) noexcept:
    t = fmod(t, period)
    return t + period if t < 0 else t


cdef inline double wrapped(Curve curve, double t) noexcept:
    if curve.start <= t < curve.breaks[curve.pieces]:
        return t
    return curve.start + modulo(t - curve.start, curve.period)
