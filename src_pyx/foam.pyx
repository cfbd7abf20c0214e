"""A chain with junctions whose vertices may slide along its rods, and come and go there.

Every rod has a vertex inside it, so each edge on a rod has an end that knows the rod.
"""

from minsurf._kernels.chain cimport FREE, NODE, STAR, Vertex, is_used
from minsurf._kernels.curve cimport Curve
from minsurf._kernels.labels cimport Label

import numpy as np

cdef double ZIP = 0.3  # of the two edges at a tip, the part that is joined


cdef class FoamChain(Chain):
    """Built from, and turned back into, the arrays of a `FoamMesh`. The outline's stops are its corners."""

    def __init__(
        self, Outline outline, const double[:, ::1] points, const int[:, ::1] elements, const int[::1] label,
        const double[::1] parameter, const int[::1] following, const double[::1] sizes,
        const int[::1] preceding, const Label[::1] loops
    ):
        cdef int v
        Chain.__init__(self, points, 0, elements, loops, False, True)
        self.outline = outline
        for v in range(points.shape[0]):
            self.vertex[v].rod = label[v]
            self.vertex[v].t = parameter[v]
            self.vertex[v].following = following[v]
            self.vertex[v].preceding = preceding[v]
            self.vertex[v].requested = sizes[v]

    def mesh_arrays(self):
        """The constructor's arrays for the mesh as it is now, and the kind of each vertex."""
        points, elements, loops = self.arrays()
        integers = np.full((4, len(points)), -1, np.int32)
        reals = np.empty((2, len(points)))
        cdef int[::1] label = integers[0], following = integers[1]
        cdef int[::1] preceding = integers[2], kinds = integers[3]
        cdef double[::1] parameter = reals[0], sizes = reals[1]
        cdef int[::1] name = np.empty(self.vertex_count, np.int32)
        cdef const Vertex* vertex
        cdef int n = 0, v
        with nogil:
            for v in range(self.vertex_count):
                name[v] = n
                n += is_used(self.vertex + v)
            for v in range(self.vertex_count):
                vertex = self.vertex + v
                if not is_used(vertex):
                    continue
                label[name[v]] = vertex.rod
                parameter[name[v]] = vertex.t
                sizes[name[v]] = vertex.requested
                kinds[name[v]] = self.kind(v)
                if vertex.rod >= 0:
                    following[name[v]] = name[vertex.following]
                    preceding[name[v]] = name[vertex.preceding]
        return points, elements, integers[0], reals[0], integers[1], reals[1], integers[2], loops, integers[3]

    cdef int[::1] used(self):
        """The vertices that `mesh_arrays` has, in its order."""
        cdef int[::1] vertices = np.empty(self.vertex_count, np.int32)
        cdef int n = 0, v
        for v in range(self.vertex_count):
            vertices[n] = v
            n += is_used(self.vertex + v)
        return vertices[:n]

    def move(self, const double[:, ::1] points, const double[::1] parameter):
        """Give new places to the vertices. This and the next methods number them as `mesh_arrays` does."""
        cdef int[::1] used = self.used()
        cdef int n, k
        for n in range(used.shape[0]):
            for k in range(3):
                self.vertex[used[n]].x[k] = points[n, k]
            self.vertex[used[n]].t = parameter[n]

    def rest(self, const unsigned char[::1] resting):
        """Say at which vertices no sheet is to be pulled off its rod."""
        cdef int[::1] used = self.used()
        cdef int n
        for n in range(used.shape[0]):
            self.vertex[used[n]].rested = resting[n]

    def zip(self, const int[:, ::1] tips):
        """Lay the start of a junction on a rod, for each row of a vertex and its neighbours on those two."""
        cdef int[::1] used = self.used()
        cdef int k, tip, on_rod, on_junction
        for k in range(tips.shape[0]):
            tip = used[tips[k, 0]]
            on_rod = used[tips[k, 1]]
            on_junction = used[tips[k, 2]]
            if self.find(tip, on_rod, on_junction) >= 0:  # unless an earlier one has changed it
                on_rod = self.insert(tip, on_rod, ZIP)
                self.remove(self.insert(tip, on_junction, ZIP), on_rod)
                self.vertex[on_rod].rested = True

    def weld(self, const int[:, ::1] pairs):
        """Merge each free vertex in the first column into the vertex beside it. None may stand twice."""
        cdef int[::1] used = self.used()
        cdef int k
        for k in range(pairs.shape[0]):
            self.remove(used[pairs[k, 0]], used[pairs[k, 1]])

    cdef int kind(self, int v) noexcept nogil:
        cdef const Vertex* vertex = self.vertex + v
        if vertex.rod == NODE or (vertex.rod >= 0 and self.outline.is_stop(vertex.rod, vertex.t)):
            return PINNED
        cdef int[2 * STAR] ends, counts
        cdef int junctions = 0, k
        for k in range(self.ring(v, ends, counts)):
            junctions += counts[k] > 2 and ends[k] != vertex.following and ends[k] != vertex.preceding
        if vertex.rod >= 0:
            return LANDING if junctions else ON_ROD
        return IN_SHEET if junctions == 0 else ON_JUNCTION if junctions == 2 else AT_POINT

    cdef double parameter(self, int v, int rod, bint at_end) noexcept nogil:
        """Of a vertex on a rod. A node may be at both its ends."""
        cdef void* curve = self.outline.curves[rod]
        if self.vertex[v].rod == NODE:
            return (<Curve>curve).breaks[(<Curve>curve).pieces if at_end else 0]
        return self.vertex[v].t

    cdef bint span(self, int a, int b, Span* out) noexcept nogil:
        """Whether the edge is on a rod. If it is, `out` gets where."""
        if self.vertex[a].following == b or self.vertex[b].preceding == a:
            out.tail = a
        elif self.vertex[b].following == a or self.vertex[a].preceding == b:
            out.tail = b
        else:
            return False
        out.head = a + b - out.tail
        out.rod = max(self.vertex[a].rod, self.vertex[b].rod)
        out.start = self.parameter(out.tail, out.rod, False)
        out.end = self.parameter(out.head, out.rod, True)
        return True

    cdef int insert(self, int a, int b, double fraction) except -1 nogil:
        """Split an edge at a corner that it skips, or else at `fraction` from a. Returns the new vertex."""
        cdef Span span
        cdef bint on_rod = self.span(a, b, &span)
        cdef double[3] x
        cdef double t = 0
        cdef int k
        for k in range(3):
            x[k] = self.vertex[a].x[k] + fraction * (self.vertex[b].x[k] - self.vertex[a].x[k])
        if on_rod:
            if self.outline.skipped(span.rod, span.start, span.end):
                t = self.outline.farthest_stop(span.rod, span.start, span.end)
            else:
                t = self.outline.between(
                    span.rod, span.start, span.end, fraction if span.tail == a else 1 - fraction
                )
            self.outline.point(span.rod, t, x)
        cdef int v = self.split_edge(a, b, x, max(self.vertex[a].size, self.vertex[b].size))
        cdef Vertex* new = self.vertex + v
        new.requested = max(self.vertex[a].requested, self.vertex[b].requested)
        if on_rod:
            new.rod = span.rod
            new.t = t
            new.rested = self.vertex[a].rested or self.vertex[b].rested
            link(self, span.tail, v)
            link(self, v, span.head)
        return v

    cdef int remove(self, int gone, int kept) except -1 nogil:
        """Merge two vertices. If `gone` is on a rod, `kept` must be its neighbour there."""
        cdef Vertex* vertex = self.vertex + gone
        self.merge(gone, kept)
        self.vertex[kept].requested = min(self.vertex[kept].requested, vertex.requested)
        self.vertex[kept].rested |= vertex.rested
        if vertex.rod >= 0:
            link(self, vertex.preceding, vertex.following)
        vertex.rod = FREE
        vertex.preceding = vertex.following = -1
        return 0


def rod_intervals(Outline outline):
    """The first and last parameter of each rod, (r, 2)."""
    result = np.empty((len(outline.owned), 2))
    cdef double[:, ::1] out = result
    cdef Curve curve
    cdef int rod
    for rod in range(out.shape[0]):
        curve = <Curve>outline.curves[rod]
        out[rod, 0] = curve.breaks[0]
        out[rod, 1] = curve.breaks[curve.pieces]
    return result


cdef inline void link(FoamChain chain, int tail, int head) noexcept nogil:
    if chain.vertex[tail].rod >= 0:
        chain.vertex[tail].following = head
    if chain.vertex[head].rod >= 0:
        chain.vertex[head].preceding = tail
