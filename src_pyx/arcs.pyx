"""Places on the nearly straight arcs of some wires, each given by its arc and a fraction of that."""

from libc.math cimport INFINITY

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.dense cimport MAX_DIM

import numpy as np

cdef int PROJECTIONS = 4  # steps of Newton's method, which square an arc's bulge down to rounding
cdef double INSIDE = 1e-7  # of an arc: its tangents are taken this far from its tips, which may be corners


cdef class ArcTable:
    """The arguments are described by `Arcs`. Its methods take the `arc` (k,) and the `fractions` (k,)."""

    def __init__(self, list curved, closed, wire, parameters, tips, bulges, along):
        cdef int arc
        self.curved = curved
        self.is_closed = closed.view(np.uint8)
        self.owner = wire
        self.limits = parameters
        self.chords = tips
        self.sags = bulges
        self.lengths = along
        self.d = self.chords.shape[2]
        self.first_and_last = np.empty((len(curved), 2), np.int32)
        for arc in range(self.owner.shape[0]):
            if arc == 0 or self.owner[arc] != self.owner[arc - 1]:
                self.first_and_last[self.owner[arc], 0] = arc
            self.first_and_last[self.owner[arc], 1] = arc

    @property
    def outermost(self):
        """(w, 2) each wire's first and last arc."""
        return np.asarray(self.first_and_last)

    cdef int point(self, int arc, double fraction, double* out) except -1:
        cdef int k
        if self.sags[arc]:
            (<Curve?>self.curved[self.owner[arc]]).evaluate(
                between(&self.limits[arc, 0], fraction), out, NULL, NULL
            )
            return 0
        for k in range(self.d):
            out[k] = self.chords[arc, 0, k] + fraction * (self.chords[arc, 1, k] - self.chords[arc, 0, k])
        return 0

    cdef int tangent(self, int arc, double fraction, double* out) except -1:
        """The derivative of the point by the fraction."""
        cdef double[MAX_DIM] point
        cdef int k
        if not self.sags[arc]:
            for k in range(self.d):
                out[k] = self.chords[arc, 1, k] - self.chords[arc, 0, k]
            return 0
        cdef double t = between(&self.limits[arc, 0], max(INSIDE, min(fraction, 1 - INSIDE)))
        (<Curve?>self.curved[self.owner[arc]]).evaluate(t, point, out, NULL)
        for k in range(self.d):
            out[k] *= self.limits[arc, 1] - self.limits[arc, 0]
        return 0

    cdef double foot(self, int arc, const double* x, double* offset) except -1:
        """The fraction of the arc that is nearest to x. `offset` (d,) gets the way from there to x."""
        cdef double[MAX_DIM] direction
        cdef int steps = PROJECTIONS if self.sags[arc] else 0, step, k
        cdef double fraction = 0
        for k in range(self.d):
            offset[k] = x[k] - self.chords[arc, 0, k]
            direction[k] = self.chords[arc, 1, k] - self.chords[arc, 0, k]
        for step in range(1 + steps):
            if step:
                self.tangent(arc, fraction, direction)
            fraction = clipped(fraction + share(offset, direction, self.d))
            self.point(arc, fraction, offset)
            for k in range(self.d):
                offset[k] = x[k] - offset[k]
        return fraction

    cdef bint ends_wire(self, int arc, double fraction) noexcept:
        cdef int wire = self.owner[arc]
        if self.is_closed[wire] or (fraction != 0 and fraction != 1):
            return False
        return arc == self.first_and_last[wire, <int>fraction]

    cdef double lap(self, int wire) noexcept:
        """The length of the way round a wire, which is infinite if it is open."""
        if not self.is_closed[wire]:
            return INFINITY
        return self.lengths[self.first_and_last[wire, 1], 1] - self.lengths[self.first_and_last[wire, 0], 0]

    def points(self, const int[:] arc, const double[:] fractions):
        result = np.empty((arc.shape[0], self.d))
        cdef double[:, ::1] out = result
        cdef int i
        for i in range(arc.shape[0]):
            self.point(arc[i], fractions[i], &out[i, 0])
        return result

    def parameters_at(self, const int[:] arc, const double[:] fractions):
        return interpolated(self.limits, arc, fractions)

    def along_at(self, const int[:] arc, const double[:] fractions):
        return interpolated(self.lengths, arc, fractions)

    def is_end(self, const int[:] arc, const double[:] fractions):
        """Whether these places are ends of open wires."""
        result = np.empty(arc.shape[0], np.uint8)
        cdef unsigned char[::1] out = result
        cdef int i
        for i in range(arc.shape[0]):
            out[i] = self.ends_wire(arc[i], fractions[i])
        return result.view(bool)

    def offsets(self, const double[::1] x, const int[:] arc):
        """The ways (k, d) to the point x from the nearest place on each arc."""
        result = np.empty((arc.shape[0], self.d))
        cdef double[:, ::1] out = result
        cdef int i
        for i in range(arc.shape[0]):
            self.foot(arc[i], &x[0], &out[i, 0])
        return result

    def ways_round(self, const int[:, ::1] arcs, const double[:, :] fractions):
        """The length along their wire between each two places (k, 2), or infinity for two wires."""
        result = np.full(arcs.shape[0], INFINITY)
        cdef double[::1] out = result
        cdef int k, wire
        for k in range(arcs.shape[0]):
            wire = self.owner[arcs[k, 0]]
            if wire == self.owner[arcs[k, 1]]:
                out[k] = between(&self.lengths[arcs[k, 1], 0], fractions[k, 1])
                out[k] -= between(&self.lengths[arcs[k, 0], 0], fractions[k, 0])
                out[k] = min(out[k], self.lap(wire) - out[k])
        return result

    def steps(self, const int[:] arc, const double[:] fractions):
        """For places in order along the wires, the next (k,) on the same wire, and the length (k,) up to it.

        After a wire's last comes its first. That length is infinite if the wire is open.
        """
        cdef int count = arc.shape[0], first = 0, i
        result = np.empty(count, np.int32), np.empty(count)
        cdef int[::1] following = result[0]
        cdef double[::1] lengths = result[1], along = self.along_at(arc, fractions)
        for i in range(count):
            if i + 1 < count and self.owner[arc[i + 1]] == self.owner[arc[i]]:
                following[i] = i + 1
                lengths[i] = along[i + 1] - along[i]
            else:
                following[i] = first
                lengths[i] = along[first] - along[i] + self.lap(self.owner[arc[i]])
                first = i + 1
        return result


cdef interpolated(const double[:, ::1] limits, const int[:] arc, const double[:] fractions):
    result = np.empty(arc.shape[0])
    cdef double[::1] out = result
    cdef int i
    for i in range(arc.shape[0]):
        out[i] = between(&limits[arc[i], 0], fractions[i])
    return result
