"""Takes a film's triangles into the user's coordinates, with the boundary in place and its forces."""

from libc.string cimport memcpy

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.loads cimport balance
from minsurf._kernels.memory cimport Pool, release, take_ints, take_zeros
from minsurf._kernels.mesh cimport Arc, Links
from minsurf._kernels.pose cimport Pose
from minsurf._kernels.pulls cimport Pull
from minsurf._kernels.setting cimport Setting
from minsurf._kernels.sheet cimport SLIDING
from minsurf._kernels.surfaces cimport Surface
from minsurf._kernels.views cimport as_real_rows

import numpy as np


cdef class Placing:
    """For the `points` (n, d) that sample a film with these `links`, and have the `boundary` at `places`.

    It makes the `vertices`. Their boundary is in place after `put_on_wires` and `put_on_supports`.
    """

    cdef Pose pose
    cdef Links links
    cdef Pull pull
    cdef const double[:, ::1] points
    cdef const int[::1] boundary
    cdef const double[::1] places
    cdef double[:, ::1] placed
    cdef readonly object vertices
    cdef Pool pool
    cdef int* first  # of the boundary's vertices on each edge of the rim, and one more for the end

    def __init__(
        self, Pose pose not None, Links links not None, Pull pull not None, points, boundary, places
    ):
        cdef int count = 0, v, e
        self.pose = pose
        self.links = links
        self.pull = pull
        self.points = points
        self.boundary = boundary
        self.places = places
        links.find_rim()
        self.first = take_ints(&self.pool, links.sides.shape[0] + 1, 0)
        for e in range(links.sides.shape[0] + 1):
            while count < self.places.shape[0] and self.places[count] < e:
                count += 1
            self.first[e] = count
        self.placed = self.vertices = np.empty((self.points.shape[0], pose.users))
        for v in range(self.points.shape[0]):
            pose.point_out(&self.points[v, 0], &self.placed[v, 0])

    def __dealloc__(self):
        release(&self.pool)

    cdef int last_of(self, const Arc* arc) noexcept:
        """The vertex at which an arc ends. At the end of a loop, that is the loop's first."""
        cdef int loop
        for loop in range(self.links.starts.shape[0] - 1):
            if self.links.starts[loop + 1] == arc.stop:
                return self.boundary[self.first[self.links.starts[loop]]]
        return self.boundary[self.first[arc.stop]]

    def put_on_wires(self, list wires not None):
        """Each of the `wires` is a Curve in the user's units, and its origin."""
        cdef int d = self.pose.users, j, i, k, low, count, v
        cdef double* t = take_zeros(&self.pool, (self.places.shape[0] + 1) * (1 + <size_t>d))
        cdef double* exact = t + self.places.shape[0] + 1
        cdef const double[::1] origin
        cdef const Arc* arc
        cdef Curve curve
        for j in range(self.links.arc_count):
            arc = self.links.arcs + j
            if arc.label < 0:
                continue
            curve, origin = wires[arc.label]
            low = self.first[arc.first]
            count = self.first[arc.stop] - low
            self.pull.find_parameters(self.places[low:low + count], t)
            t[count] = curve.breaks[curve.pieces]
            curve.evaluate_all(t, count + (not arc.closed), exact, NULL)
            for i in range(count + (not arc.closed)):
                v = self.boundary[low + i] if i < count else self.last_of(arc)
                for k in range(d):
                    self.placed[v, k] = exact[i * d + k] + origin[k]

    def put_on_supports(self, Setting setting not None):
        """After `put_on_wires`. Returns the points (k, d) along each contact line, with both its ends."""
        return [
            self.put_on_support(setting, self.links.arcs + j)
            for j in range(self.links.arc_count) if self.links.arcs[j].label < 0
        ]

    cdef object put_on_support(self, Setting setting, const Arc* arc):
        cdef int low = self.first[arc.first], count = self.first[arc.stop] - low, d = self.pose.own, i, v
        cdef double* feet = take_zeros(&self.pool, <size_t>count * d)
        for i in range(1, count):  # its ends are in place
            memcpy(feet + i * d, &self.points[self.boundary[low + i], 0], d * sizeof(double))
        if count > 1:
            (<Surface>setting.surfaces[SLIDING - arc.label]).move_onto(feet + d, count - 1, d)
        line = np.empty((count + 1, self.pose.users))
        cdef double[:, ::1] out = line
        for i in range(count + 1):
            v = self.boundary[low + i] if i < count else self.last_of(arc)
            if 0 < i < count:
                self.pose.point_out(feet + i * d, &self.placed[v, 0])
            memcpy(&out[i, 0], &self.placed[v, 0], self.pose.users * sizeof(double))
        return line

    def loops(self):
        """The boundary's, turning as the faces do, in order of their first wire. Those on none are last."""
        cdef int loop, edge, low, count, i
        cdef int[::1] out
        ranked = []
        for loop in range(self.links.starts.shape[0] - 1):
            edge = self.links.starts[loop]
            low = self.first[edge]
            count = self.first[self.links.starts[loop + 1]] - low
            out = vertices = np.empty(count, np.int32)
            for i in range(count):
                out[i] = self.boundary[low + ((count - i) % count if self.links.against[edge] else i)]
            ranked.append((self.links.edge_label[edge] < 0, abs(self.links.edge_label[edge]), loop, vertices))
        return [entry[3] for entry in sorted(ranked)]

    def forces(self):
        """(n, d): minus the pull's loads, each shared between the vertices at both ends of its step."""
        cdef Py_ssize_t n = self.places.shape[0], d = self.pose.own, count = self.pull.gauss.shape[1], i
        cdef double* loads = take_zeros(&self.pool, n * d * (count + 2))
        cdef double[:, ::1] lumped = as_real_rows(loads + n * d * count, n, d)
        cdef double[:, ::1] arms = as_real_rows(loads + n * d * (count + 1), n, d)
        cdef const int* starts = &self.links.starts[0]
        cdef int loop
        self.pull.find_loads(self.places, NULL, loads)
        for loop in range(self.links.starts.shape[0] - 1):
            self.lump(loads, self.first[starts[loop]], self.first[starts[loop + 1]], lumped)
        if self.pull.is_balanced:
            for i in range(n):
                self.pose.point_in(&self.placed[self.boundary[i], 0], &arms[i, 0])
            balance(arms, lumped)
        result = np.zeros((self.placed.shape[0], self.pose.users))
        cdef double[:, ::1] out = result
        for i in range(n):
            self.pose.vector_out(&lumped[i, 0], &out[self.boundary[i], 0])
        return result

    cdef void lump(self, const double* loads, int low, int high, double[:, ::1] forces) noexcept:
        """For the loop of the boundary's vertices from `low` to `high`."""
        cdef int count = self.pull.gauss.shape[1], d = forces.shape[1], i, following, q, k
        cdef double load
        for i in range(low, high):
            following = i + 1 if i + 1 < high else low
            for q in range(count):
                for k in range(d):
                    load = loads[(<Py_ssize_t>i * count + q) * d + k]
                    forces[i, k] -= (1 - self.pull.gauss[0, q]) * load
                    forces[following, k] -= self.pull.gauss[0, q] * load
