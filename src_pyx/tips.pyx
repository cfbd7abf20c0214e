"""Where a junction leaves a rod, and how far that place should move.

A junction leaves along the tangent, and the sheet between them is a s^(3/2) wide at the distance s. If it
leaves too late by d, the width is a (3 d / 2 + s) s^(1/2), and the area is too large by a multiple of d^3.
So the area cannot tell where to stop: for a negative d it still falls, as the junction dives behind the rod.
The shape can, and the tips are kept a little late.
"""

from libc.math cimport sqrt

from minsurf._kernels.dense cimport corner_dot, distance, dot, normalise, reject
from minsurf._kernels.foam cimport LANDING, PINNED
from minsurf._kernels.junctions cimport SLIDE_STIFFNESS
from minsurf._kernels.triangulation cimport after, before

import numpy as np

# Cosines of the angle in a sheet's corner up to which it is such a tip.
cdef double WIDEST = 0.8, WIDEST_FOLDED = 0.3
cdef double LATE = 0.2  # of the first edge: the d aimed at, so that higher orders do not turn the tip over
cdef double REACH = 0.35  # and the most that a tip slides in a step

cdef enum:  # the columns of a tip's nodes
    TIP, ROD_END, JUNCTION_END, ROD_MIDDLE, JUNCTION_MIDDLE, COLUMNS


cdef class Tips:
    """The k sharp triangles of a `FoamMesh` with one side on a rod, and one on a junction that ends there.

    `cells` (m, 6) are its elements of order 2. Among the `folded` ones (m,), blunter triangles count too.
    """

    cdef const double[:, ::1] points
    cdef const int[::1] kinds
    cdef int[:, ::1] nodes  # (k, COLUMNS)

    def __init__(self, mesh, const int[:, ::1] cells, const unsigned char[::1] folded):
        cdef const int[::1] sides = mesh.rim.sides
        cdef const unsigned char[:, ::1] at_junctions = mesh.at_junctions.view(np.uint8)
        cdef int count = 0, at_head, k, t, on_rod, on_junction
        cdef int* row
        self.points = mesh.points
        self.kinds = mesh.kinds
        self.nodes = np.empty((2 * sides.shape[0], COLUMNS), np.int32)
        for at_head in range(2):
            for k in range(sides.shape[0]):
                t = sides[k] // 3
                on_rod = sides[k] % 3
                on_junction = after(on_rod) if at_head else before(on_rod)
                row = &self.nodes[count, 0]
                row[TIP] = cells[t, 3 - on_rod - on_junction]
                row[ROD_END] = cells[t, on_junction]
                row[JUNCTION_END] = cells[t, on_rod]
                row[ROD_MIDDLE] = cells[t, 3 + on_rod]
                row[JUNCTION_MIDDLE] = cells[t, 3 + on_junction]
                if at_junctions[t, on_junction] and self.is_tip(row, WIDEST_FOLDED if folded[t] else WIDEST):
                    count += 1
        self.nodes = self.nodes[:count]

    cdef bint is_tip(self, const int* row, double widest) noexcept:
        cdef const double* tip = &self.points[row[TIP], 0]
        cdef const double* rod = &self.points[row[ROD_END], 0]
        cdef const double* junction = &self.points[row[JUNCTION_END], 0]
        if self.kinds[row[TIP]] != LANDING and self.kinds[row[TIP]] != PINNED:
            return False
        return corner_dot(tip, rod, junction, 3) > widest * distance(tip, rod, 3) * distance(tip, junction, 3)

    @property
    def vertices(self):
        """A list of those at the tips."""
        return [self.nodes[k, TIP] for k in range(self.nodes.shape[0])]

    def corrections(self, const double[:, ::1] nodes, const double[:, ::1] gradient):
        """Moves (n, 3) along the rods; the tips to zip instead; and whether any dives behind its rod.

        A tip closes if its shape at the `nodes` or its pull says so, and opens only if both do. It cannot
        slide if it is at a node or a corner, or back to back with another. A row (3,) to zip has a tip, and
        the next vertex along the rod and along the junction.
        """
        cdef int n = self.points.shape[0], zipped = 0, k, i
        result = np.zeros((n, 3)), np.empty((self.nodes.shape[0], 3), np.int32)
        cdef double[:, ::1] moves = result[0]
        cdef int[:, ::1] zips = result[1]
        cdef int[::1] uses = np.zeros(n, np.int32)
        cdef bint is_early = False
        cdef const int* row
        cdef double late
        for k in range(self.nodes.shape[0]):
            uses[self.nodes[k, TIP]] += 1
        for k in range(self.nodes.shape[0]):
            row = &self.nodes[k, 0]
            late = lateness(nodes, row)
            is_early |= late < -LATE
            if self.kinds[row[TIP]] == LANDING and uses[row[TIP]] == 1:
                self.slide(row, late, &gradient[row[TIP], 0], &moves[row[TIP], 0])
            elif late < -LATE:
                for i in range(3):
                    zips[zipped, i] = row[i]
                zipped += 1
        return result[0], result[1][:zipped], is_early

    cdef void slide(self, const int* row, double late, const double* gradient, double* out) noexcept:
        cdef double[3] opening, side
        cdef int k
        for k in range(3):
            opening[k] = self.points[row[TIP], k] - self.points[row[ROD_END], k]
            side[k] = self.points[row[TIP], k] - self.points[row[JUNCTION_END], k]
        normalise(opening, 3)
        cdef double length = dot(side, opening, 3)
        cdef double stiffness = SLIDE_STIFFNESS + dot(side, side, 3) / (length * length) - 1
        cdef double pulled = -dot(gradient, opening, 3) / stiffness
        for k in range(3):
            out[k] = max(-REACH, min(late, pulled / length, REACH)) * length * opening[k]


cdef double lateness(const double[:, ::1] nodes, const int* row) noexcept:
    """How far a tip should open, over its first edge. It is negative if the tip should close."""
    cdef double[COLUMNS][3] x
    cdef double[3] width, half, along
    cdef int i, k
    for i in range(COLUMNS):
        for k in range(3):
            x[i][k] = nodes[row[i], k] - nodes[row[TIP], k]
    cdef double reach = dot(x[JUNCTION_END], x[ROD_END], 3) / dot(x[ROD_END], x[ROD_END], 3)
    for k in range(3):
        along[k] = x[ROD_END][k]
        width[k] = x[JUNCTION_END][k] - parabola(x[ROD_MIDDLE][k], along[k], reach)
        half[k] = x[JUNCTION_MIDDLE][k] - parabola(x[ROD_MIDDLE][k], along[k], reach / 2)
    normalise(along, 3)
    reject(width, along, 3)
    cdef double ratio = dot(half, width, 3) / (dot(width, width, 3) + 1e-300)
    # At half the distance the width is 2^-1.5 of that if d is 0, and 2^-0.5 if d is huge.
    return (ratio - sqrt(0.125)) / max(sqrt(0.5) - ratio, 1e-3) / 1.5 - LATE


cdef inline double parabola(double middle, double end, double s) noexcept:
    """At s, the one that is 0 at 0, and has these values at 1/2 and 1."""
    return 4 * s * (1 - s) * middle + s * (2 * s - 1) * end
