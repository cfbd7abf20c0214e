"""What junctions would gain by leaving rods, sliding on them, or coming off nodes. No higher order does.

Each `mesh` is a `FoamMesh`, and the `conormals` (s, p + 1, 3) are those at the nodes on its rim's sides.
"""

from libc.math cimport sqrt

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.dense cimport dot, normalise
from minsurf._kernels.foam cimport LANDING, PINNED
from minsurf._kernels.junctions cimport SLIDE_STIFFNESS, find_tangent
from minsurf._kernels.labels cimport Label
from minsurf._kernels.outline cimport Outline
from minsurf._kernels.tables cimport Side
from minsurf._kernels.triangulation cimport after, before

import numpy as np

from minsurf._kernels.chain import Chain
from minsurf._kernels.plateau import pull_rates

# Sheets whose joint pull on a run of rod of length L exceeds a third one's by e lift off it by about this
# times e L, as the first sine wave on two half planes at 120 degrees does. They gain half of e times that.
cdef double LIFT = 0.21
# What a cone that is not least gains by opening, over its rate of gain and the squared edge.
cdef double OPENING = 0.05


def lifts(mesh, Side side, const double[:, :, ::1] conormals):
    """Two sheets that meet on a rod at less than 120 degrees would rather form a junction beside it.

    For each side of the rim, returns the width (s,) of the new sheet, and the gain (s,).
    """
    cdef const int[::1] edges = mesh.rod_edges, rod = mesh.rim.label, sides = mesh.rim.sides
    cdef const Label[::1] loops = mesh.loops
    cdef int count = edges.shape[0], start = 0, last, e, i
    result = np.zeros((2, count))
    cdef double[:, ::1] out = result, own = np.zeros((2, count))
    cdef double[::1] lengths = own[0], squares = own[1]
    cdef double run, excess
    for e in range(count):
        for i in range(side.nodes):
            lengths[e] += side.node_weights[i] * sqrt(dot(&conormals[e, i, 0], &conormals[e, i, 0], 3))
            # A vertex may be singular, so the node beside it stands for it.
            excess = excess_pull(edges, sides, loops, conormals, e, max(1, min(i, side.nodes - 2)))
            squares[e] += side.node_weights[i] * excess * excess
    while start < count:
        last = start
        if squares[start]:
            run = 0
            e = start
            while e < count and edges[e] <= edges[last] + 1 and rod[e] == rod[start]:
                if squares[e]:
                    run += lengths[e]
                    last = e
                e += 1
            for e in range(start, last + 1):
                out[0, e] = LIFT * run * sqrt(squares[e])
                out[1, e] = LIFT / 2 * run * squares[e] * lengths[e]
        start = last + 1
    return result[0], result[1]


cdef double excess_pull(
    const int[::1] edges, const int[::1] sides, const Label[::1] loops, const double[:, :, ::1] conormals,
    int e, int node
) noexcept:
    """The most by which side e and a later one on its edge pull harder than the sheet they would form."""
    cdef double[3] own, joint
    cdef double excess = 0
    cdef int other = e + 1, k
    while other < edges.shape[0] and edges[other] == edges[e]:
        for k in range(3):
            own[k] = conormals[e, node, k]
            joint[k] = conormals[other, node, k]
        normalise(own, 3)
        normalise(joint, 3)
        for k in range(3):
            joint[k] += own[k]
        # Two sheets of one label join with no other.
        excess = max(excess, normalise(joint, 3) - (loops[sides[e] // 3] != loops[sides[other] // 3]))
        other += 1
    return excess


def slides(mesh, Outline outline, const double[:, ::1] gradient):
    """For each side of the rim (s,), its share of what the landings at its ends would gain by sliding."""
    cdef const int[:, ::1] ends = mesh.rim.ends
    cdef const int[::1] kinds = mesh.kinds, label = mesh.label
    cdef const double[::1] parameter = mesh.parameter
    cdef int[::1] uses = np.zeros(kinds.shape[0], np.int32)
    result = np.zeros(ends.shape[0])
    cdef double[::1] out = result
    cdef double[3] point, tangent
    cdef int end, v
    for end in range(2 * ends.shape[0]):
        uses[ends[end // 2, end % 2]] += 1
    for end in range(2 * ends.shape[0]):
        v = ends[end // 2, end % 2]
        if kinds[v] == LANDING:
            (<Curve>outline.curves[label[v]]).evaluate(parameter[v], point, tangent, NULL)
            normalise(tangent, 3)
            out[end // 2] += dot(&gradient[v, 0], tangent, 3) ** 2 / (2 * SLIDE_STIFFNESS) / uses[v]
    return result


cdef class Cones:
    """The film's tangent cones at the nodes of its frame, and at landings of several junctions.

    Flat triangles do not see a new sheet that is much smaller than they are. These cones do. The film has the
    elements `cells` (m, k) on the `nodes` (N, 3).
    """

    cdef int tips, element_count
    cdef int[:, ::1] faces  # (f, 3) a tip and two arms, for each corner of an element at a tip
    cdef int[::1] element  # (f,)
    cdef double[::1] squares  # (f,) the mean squared length of the arms' edges
    cdef object chain

    def __init__(self, mesh, Side side, const int[:, ::1] cells, const double[:, ::1] nodes):
        cdef int[::1] tip = self.number_tips(mesh.kinds, mesh.junction_counts)
        cdef int[::1] arm = np.zeros(2 * nodes.shape[0], np.int32)  # by `arm_name`
        cdef int count = 0, total = self.tips, f, t, i, v, end
        cdef int[::1] corners = np.empty(3 * cells.shape[0], np.int32)
        for t in range(cells.shape[0]):
            for i in range(3):
                if tip[cells[t, i]] >= 0:
                    corners[count] = 3 * t + i
                    count += 1
                    for end in range(2):
                        arm[arm_name(side, &cells[t, 0], i, end)] = True
        for v in range(arm.shape[0]):
            if arm[v]:
                arm[v] = total
                total += 1
        cdef double[:, ::1] x = np.zeros((total, 3))
        self.faces = np.empty((count, 3), np.int32)
        self.element = np.empty(count, np.int32)
        self.element_count = cells.shape[0]
        self.squares = np.zeros(count)
        for f in range(count):
            self.element[f] = t = corners[f] // 3
            i = corners[f] % 3
            self.faces[f, 0] = tip[cells[t, i]]
            for end in range(2):
                self.faces[f, 1 + end] = v = arm[arm_name(side, &cells[t, 0], i, end)]
                find_tangent(side, &nodes[0, 0], &cells[t, 0], leaving(side, i, end), &x[v, 0])
                self.squares[f] += normalise(&x[v, 0], 3) ** 2 / 2
        self.chain = Chain(np.asarray(x), total, self.faces, mesh.loops.take(self.element), False, True)

    cdef int[::1] number_tips(self, const int[::1] kinds, const int[::1] junction_counts):
        """For each vertex, its number among the tips, or -1."""
        cdef int[::1] tip = np.empty(kinds.shape[0], np.int32)
        cdef int v
        for v in range(kinds.shape[0]):
            tip[v] = -1
            if kinds[v] == PINNED or (kinds[v] == LANDING and junction_counts[v] > 1):
                tip[v] = self.tips
                self.tips += 1
        return tip

    def gains(self):
        """For each element (m,), its share of what junctions would gain by coming off the tips."""
        cdef const double[::1] rates = pull_rates(self.chain, self.tips)
        cdef int[::1] uses = np.zeros(self.tips, np.int32)
        result = np.zeros(self.element_count)
        cdef double[::1] out = result
        cdef int f, tip
        for f in range(self.faces.shape[0]):
            uses[self.faces[f, 0]] += 1
        for f in range(self.faces.shape[0]):
            tip = self.faces[f, 0]
            out[self.element[f]] -= OPENING * rates[tip] / uses[tip] * self.squares[f]
        return result


cdef inline const int* leaving(Side side, int corner, int which) noexcept:
    """The places in an element of the nodes along one of the two sides from a corner."""
    return &side.along[which, after(corner) if which else before(corner), 0]


cdef inline Py_ssize_t arm_name(Side side, const int* cell, int corner, int which) noexcept:
    """That side's first node after the corner, and its direction, as at order 2 both ways have one node."""
    cdef const int* places = leaving(side, corner, which)
    return 2 * <Py_ssize_t>cell[places[1]] + (cell[places[0]] > cell[places[side.nodes - 1]])
