"""The nodes on contact lines: the way back onto their supports, and the directions in which they may move."""

from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.copies cimport copied, copy_back
from minsurf._kernels.dense cimport MAX_DIM, complete_basis, corner_dot, dot, orthonormalise
from minsurf._kernels.memory cimport release, take
from minsurf._kernels.mesh cimport Arc
from minsurf._kernels.plates cimport fill_plate_corners, hold_if_pressed
from minsurf._kernels.sheet cimport SLIDING
from minsurf._kernels.surfaces cimport Surface

import numpy as np

cdef double PARALLEL = 1e-10  # squared sine below which a second obstacle blocks nothing new


cdef void line_tangent(
    const Line* line, int place, const double* nodes, int d, Side side, double* out
) noexcept nogil:
    """`out` gets the derivative at a node of the line. At an edge's start, it is the sum of two."""
    cdef int order = side.nodes - 1, j = place % order, i, k
    cdef const int* own = line.nodes + place - j
    cdef const int* before = own - order if place else line.nodes + (line.edges - 1) * order
    for k in range(d):
        out[k] = 0
        for i in range(side.nodes):
            out[k] += side.node_slopes[j, i] * nodes[<Py_ssize_t>own[i] * d + k]
            if j == 0:
                out[k] += side.node_slopes[order, i] * nodes[<Py_ssize_t>before[i] * d + k]


cdef void add_curvature(
    const double* curvature, double reaction, Moves* moves, Py_ssize_t row
) noexcept nogil:
    """A move u along a curved support drops by u.K u / 2, and so works against the support's reaction."""
    cdef const double* own = moves.directions + row * moves.d
    cdef int d = moves.d, i, j, k
    for i in range(d - 2):
        for j in range(i, d - 2):
            for k in range(d):
                moves.band[(row + i) * moves.width + j - i] -= (
                    reaction * own[i * d + k] * dot(curvature + k * d, own + j * d, d)
                )


cdef void block_along(const double* normal, Moves* moves, Py_ssize_t row) noexcept nogil:
    """Take a `normal` out of a node's d directions, which are a projection. The band holds that part."""
    cdef double* free = moves.directions + row * moves.d
    cdef double[MAX_DIM] rest
    cdef int d = moves.d, i, j
    for i in range(d):
        rest[i] = dot(free + i * d, normal, d)
    cdef double square = dot(rest, rest, d)
    if square < PARALLEL:
        return
    for i in range(d):
        for j in range(d):
            free[i * d + j] -= rest[i] * rest[j] / square
            if j >= i:
                moves.band[(row + i) * moves.width + j - i] += rest[i] * rest[j] / square


cdef class Guides:
    """The contact lines of a rim on the supports of a `setting`. It serves one thread.

    They are those of the vertices of the `links`, or else a `Layout` sets them. At the `corners`, a subclass
    has the last word: through `place` after each move, and through `steer` before it.
    """

    def __init__(self, Setting setting not None, Links links=None):
        self.setting = setting
        if links is not None:
            links.find_rim()
            self.set_up(links, links.ends)

    cdef int set_up(self, Links links, const int[:, ::1] rim_nodes) except -1 nogil:
        """For a rim whose edges have these nodes (k, p + 1)."""
        cdef const Arc* arc
        cdef Line* line
        cdef int j, i, label
        release(&self.pool)
        self.room = self.line_count = self.corner_count = 0
        self.on_plate = self.has_band = False
        self.order = rim_nodes.shape[1] - 1
        if self.setting.support_count == 0:
            return 0
        self.lines = <Line*>take(&self.pool, links.arc_count * sizeof(Line))
        self.turns = <Corner*>take(&self.pool, links.arc_count * sizeof(Corner))
        for j in range(links.arc_count):
            arc = links.arcs + j
            if arc.label >= 0:
                continue
            if not 0 <= SLIDING - arc.label < self.setting.support_count:
                raise ValueError("the mesh slides on a support that there is not")
            line = self.lines + self.line_count
            line.surface = self.setting.surfaces[SLIDING - arc.label]
            line.first = arc.first
            line.edges = arc.stop - arc.first
            line.nodes = <int*>take(&self.pool, (line.edges * self.order + 1) * sizeof(int))
            for i in range(line.edges):
                memcpy(line.nodes + i * self.order, &rim_nodes[arc.first + i, 0], rim_nodes.strides[0])
            line.sliding = line.nodes if arc.closed else line.nodes + 1
            line.count = line.edges * self.order - (not arc.closed)
            self.line_count += 1
            self.has_band = True
            self.on_plate |= (<Surface>line.surface).sides > 0
            label = links.edge_label[links.previous[arc.first]]
            if label < 0 and not arc.closed:
                self.turns[self.corner_count] = Corner(SLIDING - label, SLIDING - arc.label, line.nodes[0])
                self.corner_count += 1
        return 0

    cdef int join(self, const int[:, ::1] cells, Side side, unsigned char[::1] counts) except -1 nogil:
        """A subclass may give nodes more unknowns than their `counts`."""
        return 0

    @property
    def corners(self):
        """For each, the numbers of the supports before and after it, and its node."""
        return [(corner.before, corner.after, corner.node) for corner in self.turns[:self.corner_count]]

    def __dealloc__(self):
        release(&self.pool)

    def place(self, nodes):
        """A hook that may change the `nodes` (n, d) in place."""

    def steer(self, nodes, gradient, starts, directions, band):
        """A hook that may change the `directions` (unknowns, d) and the `band` (unknowns, d - 2) in place."""

    cdef double* gathered(
        self, const double* nodes, int d, const int* which, int count, int more
    ) except NULL nogil:
        """Scratch that begins with `count` of the nodes, and has room for `more` numbers for each."""
        cdef Py_ssize_t needed = <Py_ssize_t>count * (d + more) + 1, i
        if needed > self.room:
            self.scratch = <double*>take(&self.pool, needed * sizeof(double))
            self.room = needed
        for i in range(count):
            memcpy(self.scratch + i * d, nodes + <Py_ssize_t>which[i] * d, d * sizeof(double))
        return self.scratch

    cdef int move_onto(self, double* nodes, int count, int d) except -1 nogil:
        cdef const Line* line
        cdef double* points
        cdef int j, i
        for j in range(self.line_count):
            line = self.lines + j
            if line.count == 0:
                continue
            points = self.gathered(nodes, d, line.sliding, line.count, 0)
            (<Surface>line.surface).move_onto(points, line.count, d)
            for i in range(line.count):
                memcpy(nodes + <Py_ssize_t>line.sliding[i] * d, points + i * d, d * sizeof(double))
        if self.corner_count:
            with gil:
                call_place(self, nodes, count, d)
        return 0

    cdef int rest(self, double[:, ::1] points) except -1 nogil:
        """For vertices: `project` them, and put one in each corner of a plate that a line rounds."""
        cdef const Line* line
        cdef int j
        self.move_onto(&points[0, 0], points.shape[0], points.shape[1])
        for j in range(self.line_count):
            line = self.lines + j
            if (<Surface>line.surface).sides:
                fill_plate_corners(
                    <Surface>line.surface, line.nodes, line.edges, line.count == line.edges, points
                )
        return 0

    def rested(self, points):
        """A copy of the `points` (n, d), after `rest`."""
        result = np.array(points, order="C")
        self.rest(result)
        return result

    def project(self, nodes):
        """Put the sliding `nodes` (n, d) back on their supports, in place, and return them."""
        cdef double[:, ::1] view = nodes
        self.move_onto(&view[0, 0], view.shape[0], view.shape[1])
        return nodes

    cdef int point_across(
        self, const double* nodes, const double* gradient, Side side, Moves* moves
    ) except -1 nogil:
        """Point the sliding nodes across their line and along its support, and add to the band."""
        cdef Py_ssize_t d = moves.d, v, row
        cdef double[MAX_DIM] tangent
        cdef const Line* line
        cdef double* points
        cdef double* normals
        cdef double* curvatures
        cdef int j, i
        for j in range(self.line_count):
            line = self.lines + j
            if line.count == 0:
                continue
            points = self.gathered(nodes, d, line.sliding, line.count, d + d * d)
            normals = points + line.count * d
            curvatures = NULL if (<Surface>line.surface).is_plane else normals + line.count * d
            (<Surface>line.surface).measure(points, line.count, d, NULL, normals, curvatures)
            for i in range(line.count):
                v = line.sliding[i]
                row = moves.starts[v]
                if row == moves.starts[v + 1]:
                    continue
                line_tangent(line, i + <int>(line.sliding - line.nodes), nodes, d, side, tangent)
                orthonormalise(normals + i * d, tangent, d)
                complete_basis(normals + i * d, tangent, d, moves.directions + row * d)
                if curvatures != NULL:
                    add_curvature(
                        curvatures + i * d * d, dot(gradient + v * d, normals + i * d, d), moves, row
                    )
                if (<Surface>line.surface).sides:
                    hold_if_pressed(
                        <Surface>line.surface, points + i * d, gradient + v * d, 0,
                        moves.directions + row * d, moves.band + row
                    )
        if self.corner_count:
            with gil:
                call_steer(self, nodes, gradient, moves)
        return 0

    cdef int block(self, const double* nodes, const double* gradient, Moves* moves) except -1 nogil:
        """For nodes that move along every axis: take out what the supports and pressed sides block."""
        cdef Py_ssize_t d = moves.d, v, row
        cdef const double* outward
        cdef const Line* line
        cdef double* points
        cdef int j, i, side, count
        for j in range(self.line_count):
            line = self.lines + j
            count = line.edges * self.order + 1
            points = self.gathered(nodes, d, line.nodes, count, d)
            (<Surface>line.surface).measure(points, count, d, NULL, points + count * d, NULL)
            for i in range(count):
                v = line.nodes[i]
                row = moves.starts[v]
                if row == moves.starts[v + 1]:
                    continue
                block_along(points + (count + i) * d, moves, row)
                for side in range((<Surface>line.surface).sides):
                    outward = &(<Surface>line.surface).outward[side, 0]
                    if (<Surface>line.surface).is_at_side(points + i * d, side):
                        if dot(gradient + v * d, outward, 3) < 0:
                            block_along(outward, moves, row)
        return 0

    cdef double largest_move(self, const double* amounts, const int* starts) noexcept nogil:
        """The largest of the `amounts` (unknowns,) at the nodes of any line."""
        cdef double largest = 0
        cdef int j, i, v, u
        for j in range(self.line_count):
            for i in range(self.lines[j].edges * self.order + 1):
                v = self.lines[j].nodes[i]
                for u in range(starts[v], starts[v + 1]):
                    largest = max(largest, fabs(amounts[u]))
        return largest

    cdef int find_feet(self, const double* nodes, int d, double* feet) except -1 nogil:
        """The lines' rows of `feet` (k, p + 1, d; out) get their `nodes`, moved onto the supports."""
        cdef Py_ssize_t size = (self.order + 1) * d
        cdef int j, e, count
        cdef const Line* line
        cdef double* points
        for j in range(self.line_count):
            line = self.lines + j
            count = line.edges * self.order + 1
            points = self.gathered(nodes, d, line.nodes, count, 0)
            (<Surface>line.surface).move_onto(points, count, d)
            for e in range(line.edges):
                memcpy(feet + (line.first + e) * size, points + e * self.order * d, size * sizeof(double))
        return 0

    cdef int find_gaps(
        self, const double* nodes, const double[:, :, ::1] conormals, Side side, double[:, ::1] gaps
    ) except -1 nogil:
        """Set the lines' columns of `gaps` (2, k), which are as from `Layout.measure_edges`."""
        cdef int d = conormals.shape[2], j, e, q, i, k, count
        cdef const Line* line
        cdef double* own
        cdef double* points
        cdef double* feet
        cdef double missed, outward
        for j in range(self.line_count):
            line = self.lines + j
            count = line.edges * self.order + 1
            own = self.gathered(nodes, d, line.nodes, count, 2 * d * (side.points // self.order + 1))
            points = own + count * d
            count = line.edges * side.points
            feet = points + count * d
            memset(points, 0, count * d * sizeof(double))
            for e in range(line.edges):
                for q in range(side.points):
                    for i in range(side.nodes):
                        for k in range(d):
                            points[(e * side.points + q) * d + k] += (
                                side.values[q, i] * own[(e * self.order + i) * d + k]
                            )
            memcpy(feet, points, count * d * sizeof(double))
            (<Surface>line.surface).move_onto(feet, count, d)
            for e in range(line.first, line.first + line.edges):
                missed = 0
                for q in range(side.points):
                    for k in range(d):
                        outward = 0
                        for i in range(side.nodes):
                            outward += side.values[q, i] * conormals[e, i, k]
                        missed += side.weights[q] * (feet[k] - points[k]) * outward
                    feet += d
                    points += d
                gaps[0, e] = missed
                gaps[1, e] = fabs(missed)
        return 0

    cdef bint turns_sharply(self, const double[:, ::1] nodes, double cosine) noexcept nogil:
        """Whether a line that is not on a plate turns with less than this cosine at any node."""
        cdef int d = nodes.shape[1], j, i
        cdef const double* a
        cdef const double* x
        cdef const double* b
        for j in range(self.line_count):
            if (<Surface>self.lines[j].surface).sides:
                continue
            for i in range(1, self.lines[j].edges * self.order):
                a = &nodes[self.lines[j].nodes[i - 1], 0]
                x = &nodes[self.lines[j].nodes[i], 0]
                b = &nodes[self.lines[j].nodes[i + 1], 0]
                if -corner_dot(x, a, b, d) < cosine * sqrt(corner_dot(x, a, a, d) * corner_dot(x, b, b, d)):
                    return True
        return False


cdef int call_place(Guides guides, double* nodes, int count, int d) except -1:
    placed = copied(nodes, count, d)
    guides.place(placed)
    return copy_back(placed, nodes, <Py_ssize_t>count * d)


cdef int call_steer(Guides guides, const double* nodes, const double* gradient, Moves* moves) except -1:
    cdef Py_ssize_t unknowns = moves.starts[moves.nodes]
    starts = np.empty(moves.nodes + 1, np.int32)
    cdef int[::1] view = starts
    memcpy(&view[0], moves.starts, (moves.nodes + 1) * sizeof(int))
    directions = copied(moves.directions, unknowns, moves.d)
    band = copied(moves.band, unknowns, moves.width)
    guides.steer(
        copied(nodes, moves.nodes, moves.d), copied(gradient, moves.nodes, moves.d), starts, directions, band
    )
    copy_back(directions, moves.directions, unknowns * moves.d)
    return copy_back(band, moves.band, unknowns * moves.width)
