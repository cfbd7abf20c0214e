"""The directions in which the nodes on a film's junctions may move."""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.dense cimport cross, dot, normalise, orthonormalise
from minsurf._kernels.foam cimport AT_POINT, LANDING
from minsurf._kernels.guides cimport Guides, Moves
from minsurf._kernels.setting cimport Setting
from minsurf._kernels.tables cimport Side
from minsurf._kernels.views cimport new_int_rows

import numpy as np

# A junction that meets a rod at a right angle resists a slide with a stiffness near 1, and one that leaves
# it along the tangent with none. This much keeps the second from running off, and bounds the first's gain.
SLIDE_STIFFNESS = 0.05
globals()["SLIDE_STIFFNESS"] = SLIDE_STIFFNESS


cdef void find_perpendiculars(const double* vector, double* out) noexcept nogil:
    """`out` (2, 3) gets two unit vectors that are normal to this one and to one another."""
    cdef double[3] along, axis = [0, 0, 0]
    cdef int least = 0, k
    for k in range(3):
        along[k] = vector[k]
        if fabs(along[k]) < fabs(along[least]):
            least = k
    axis[least] = 1
    orthonormalise(along, axis, 3)
    cross(along, axis, out)
    cross(along, out, out + 3)


def perpendiculars(const double[:, ::1] vectors):
    """Two for each of the `vectors` (k, 3): shape (k, 2, 3)."""
    result = np.empty((vectors.shape[0], 2, 3))
    cdef double[:, :, ::1] out = result
    cdef int i
    for i in range(vectors.shape[0]):
        find_perpendiculars(&vectors[i, 0], &out[i, 0, 0])
    return result


cdef class Junctions(Guides):
    """Steers nodes across junctions, every way at their points, and along rods where they land.

    `sides` has one side 3 t + i on each edge of a junction. The other arrays are those of a `FoamMesh`.
    """

    cdef const int[::1] sides, kinds, label
    cdef const double[::1] parameter
    cdef int[:, ::1] along

    def __init__(self, Setting setting not None, sides, kinds, label, parameter):
        self.setting = setting
        self.sides = sides
        self.kinds = kinds
        self.label = label
        self.parameter = parameter

    cdef int join(self, const int[:, ::1] cells, Side side, unsigned char[::1] counts) except -1 nogil:
        """The nodes along a junction have two unknowns, and three at its points."""
        cdef int e, i, v
        self.has_band = True
        self.along = new_int_rows(&self.pool, self.sides.shape[0], side.nodes)
        for e in range(self.sides.shape[0]):
            for i in range(side.nodes):
                self.along[e, i] = v = cells[self.sides[e] // 3, side.along[0, self.sides[e] % 3, i]]
                counts[v] = 2 if counts[v] else 0
        for v in range(self.kinds.shape[0]):
            if self.kinds[v] == AT_POINT:
                counts[v] = 3
        return 0

    @property
    def nodes(self):
        """Those along each edge of a junction, (k, p + 1)."""
        result = np.empty((self.along.shape[0], self.along.shape[1]), np.int32)
        cdef int[:, ::1] out = result
        if out.shape[0]:
            memcpy(&out[0, 0], &self.along[0, 0], out.shape[0] * out.shape[1] * sizeof(int))
        return result

    cdef int point_across(
        self, const double* nodes, const double* gradient, Side side, Moves* moves
    ) except -1 nogil:
        """The directions of nodes with two or three unknowns must be zero on entry."""
        cdef double[3] tangent
        cdef double* rows
        cdef int v, count
        self.add_tangents(nodes, side, moves)
        for v in range(moves.nodes):
            rows = moves.directions + 3 * <Py_ssize_t>moves.starts[v]
            count = moves.starts[v + 1] - moves.starts[v]
            if count == 2:
                memcpy(tangent, rows, sizeof(tangent))
                find_perpendiculars(tangent, rows)
            elif count == 3:
                rows[0] = rows[4] = rows[8] = 1
            elif count and v < self.kinds.shape[0] and self.kinds[v] == LANDING:
                self.point_along_rod(v, gradient + 3 * v, rows, moves.band + moves.starts[v])
        return 0

    cdef void add_tangents(self, const double* nodes, Side side, Moves* moves) noexcept nogil:
        """The first direction of each node with two gets its junction's tangent, of any length and sign."""
        cdef double[3] tangent
        cdef double* total
        cdef double sign
        cdef int e, i, j, k, v
        for e in range(self.along.shape[0]):
            for i in range(side.nodes):
                v = self.along[e, i]
                if moves.starts[v + 1] - moves.starts[v] != 2:
                    continue
                memset(tangent, 0, sizeof(tangent))
                for j in range(side.nodes):
                    for k in range(3):
                        tangent[k] += side.node_slopes[i, j] * nodes[3 * <Py_ssize_t>self.along[e, j] + k]
                total = moves.directions + 3 * <Py_ssize_t>moves.starts[v]
                sign = -1 if dot(total, tangent, 3) < 0 else 1
                for k in range(3):
                    total[k] += sign * tangent[k]

    cdef void point_along_rod(
        self, int v, const double* gradient, double* direction, double* band
    ) noexcept nogil:
        cdef double[3] point, bend
        cdef void* rod = self.setting.outline.curves[self.label[v]]
        (<Curve>rod).evaluate(self.parameter[v], point, direction, bend)
        cdef double speed = normalise(direction, 3)
        band[0] = SLIDE_STIFFNESS + max(dot(gradient, bend, 3), 0) / (speed * speed)
