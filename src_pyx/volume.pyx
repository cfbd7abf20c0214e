"""The volume under curved triangles in space, its first moments, and their derivatives.

For a potential f and the normal N = x,u x x,v, a move V of the surface changes the integral of f over the
volume by that of f V.N over the surface. A second move W changes this by the integral of
V . (f (W,u x x,v + x,u x W,v) + (W . grad f) N), of which only the symmetric part acts on a closed body.
"""

from libc.string cimport memset

from minsurf._kernels.batches cimport (
    Batch, batch_count, consecutive, gather_directions, gather_nodes, matrix_side, scatter_loads
)
from minsurf._kernels.dense cimport LANES, ZERO, add_exactly, apply_table, lane, lanes, padded, vectorised
from minsurf._kernels.memory cimport release, take_lanes
from minsurf._kernels.signals cimport count_work
from minsurf._kernels.tangents cimport cross_lanes

import numpy as np


cdef vectorised sample(
    Samples* s, const double* nodes, const int* elements, Rule values, Rule slopes
) noexcept nogil:
    cdef lanes[3] origin
    cdef int q, which, c
    gather_nodes(nodes, 3, s.cells, s.k, elements, s.local)
    apply_table(s.x, &values.by_node[0, 0], values.by_node.shape[1], s.local, 3, s.k)
    apply_table(s.tangents, &slopes.by_node[0, 0], slopes.by_node.shape[1], s.local, 3, s.k)
    for which in range(LANES):
        for c in range(3):
            lane(origin + c)[which] = nodes[3 * <Py_ssize_t>s.cells[<Py_ssize_t>elements[which] * s.k] + c]
    for q in range(values.points):
        cross_lanes(s.tangents + 6 * q, s.tangents + 6 * q + 3, s.normals + 3 * q)
        for c in range(3):
            s.x[3 * q + c] = s.x[3 * q + c] + origin[c]
            s.normals[3 * q + c] = values.weights[q] * s.normals[3 * q + c]


cdef vectorised integrate_moment(Samples* s, Rule values, int moment, lanes* cone) noexcept nogil:
    """After `sample`: `cone` (out) gets one moment of the elements' cones, and `totals` its gradient."""
    cdef lanes total = ZERO, factor
    cdef double share = 1.0 / (4 if moment else 3)  # of the prism that is the cone
    cdef int q, c
    for q in range(values.points):
        factor = s.x[3 * q + moment - 1] if moment else ZERO + 1.0
        for c in range(3):
            s.loads[3 * q + c] = factor * s.normals[3 * q + c]
            total = total + s.loads[3 * q + c] * s.x[3 * q + c]
    cone[0] = share * total
    apply_table(s.totals, &values.by_point[0, 0], values.by_point.shape[1], s.loads, 3, values.points)


cdef vectorised add_matrices(
    Samples* s, Rule values, Rule slopes, const Batch* batch, const double* potential, lanes* out
) noexcept nogil:
    """After `sample`: add the matrices, a column at a time. The `tangents` are spoilt."""
    cdef int side = matrix_side(batch.slots), q, i, j, c, node
    cdef lanes[3] sweep, turned
    cdef lanes level, rise, entry
    cdef double share
    cdef const lanes* move
    cdef const lanes* total
    for q in range(values.points):
        level = potential[1] * s.x[3 * q] + potential[2] * s.x[3 * q + 1] + potential[3] * s.x[3 * q + 2]
        level = values.weights[q] * (level + potential[0])
        for c in range(6):
            s.tangents[6 * q + c] = level * s.tangents[6 * q + c]
    for j in range(batch.slots):
        node = batch.local[j]
        move = s.directions + 3 * j
        rise = potential[1] * move[0] + potential[2] * move[1] + potential[3] * move[2]
        for q in range(values.points):
            for c in range(3):
                sweep[c] = (
                    slopes.by_node[node, 2 * q] * s.tangents[6 * q + 3 + c]
                    - slopes.by_node[node, 2 * q + 1] * s.tangents[6 * q + c]
                )
            cross_lanes(move, sweep, turned)
            for c in range(3):
                s.loads[3 * q + c] = turned[c] + values.by_node[node, q] * rise * s.normals[3 * q + c]
        apply_table(s.totals, &values.by_point[0, 0], values.by_point.shape[1], s.loads, 3, values.points)
        for i in range(batch.slots):
            move = s.directions + 3 * i
            total = s.totals + 3 * batch.local[i]
            share = 1.0 if i == j else 0.5
            entry = share * (move[0] * total[0] + move[1] * total[1] + move[2] * total[2])
            out[min(i, j) * side + max(i, j)] = out[min(i, j) * side + max(i, j)] - entry


cdef class VolumeElements(ElementMatrices):
    """Triangles with the nodes `cells` (m, k), and a `Reference.volume_rule`. An instance serves one thread.

    As `ElementMatrices`, it is the second derivative of minus the integral of a potential.
    """

    def __init__(self, const int[:, ::1] cells, rule):
        self.cells = cells
        self.values, self.slopes, self.light_values, self.light_slopes = rule
        cdef int by_node = 3 * padded(cells.shape[1]), by_point = 3 * padded(self.values.points)
        cdef Samples* s = &self.samples
        s.cells = &cells[0, 0]
        s.k = cells.shape[1]
        s.local = take_lanes(&self.pool, 3 * by_node + 5 * by_point)
        s.totals = s.local + by_node
        s.directions = s.totals + by_node
        s.x = s.directions + by_node
        s.normals = s.x + by_point
        s.loads = s.normals + by_point
        s.tangents = s.loads + by_point

    def __dealloc__(self):
        release(&self.pool)

    def measure(self, const double[:, ::1] nodes):
        """The moments (4,) of the cone from the origin to the elements, and their gradients (4, n, 3).

        The gradients are those of a closed body: they lack the part that acts on the cone's side.
        """
        result = np.empty(MOMENTS), np.empty((MOMENTS, nodes.shape[0], 3))
        cdef double[::1] moments = result[0]
        cdef double[:, :, ::1] gradients = result[1]
        with nogil:
            self.integrate(&nodes[0, 0], nodes.shape[0], &moments[0], &gradients[0, 0, 0])
        return result

    cdef int integrate(
        self, const double* nodes, Py_ssize_t count, double* moments, double* gradients
    ) except -1 nogil:
        """Set what `measure` gives, for `count` nodes."""
        cdef int m = self.cells.shape[0], b, j, which, size
        cdef double[MOMENTS] lost = [0, 0, 0, 0]
        cdef int[LANES] elements
        cdef Py_ssize_t effort = 0
        cdef lanes cone
        memset(moments, 0, MOMENTS * sizeof(double))
        memset(gradients, 0, MOMENTS * count * 3 * sizeof(double))
        for b in range(batch_count(m)):
            count_work(&effort, self.samples.k * self.values.points)
            size = consecutive(b * LANES, m, elements)
            sample(&self.samples, nodes, elements, self.values, self.slopes)
            for j in range(MOMENTS):
                integrate_moment(&self.samples, self.values, j, &cone)
                scatter_loads(
                    self.samples.totals, 3, &self.cells[b * LANES, 0], self.samples.k, size,
                    gradients + 3 * j * count
                )
                for which in range(size):
                    add_exactly(moments + j, lost + j, lane(&cone)[which])
        for j in range(MOMENTS):
            moments[j] += lost[j]
        return 0

    cdef void linearise(
        self, const double* nodes, const double* directions, const double* potential
    ) noexcept nogil:
        """Choose the matrices that an `LDL` will ask for. No node has more than one of the `directions`.

        The `potential` (4,) is its value at the origin, and then its gradient.
        """
        cdef int j
        self.nodes = nodes
        self.directions = directions
        for j in range(MOMENTS):
            self.potential[j] = potential[j]

    cdef void add(self, const Batch* batch, lanes* out) noexcept nogil:
        sample(&self.samples, self.nodes, batch.elements, self.light_values, self.light_slopes)
        gather_directions(self.directions, 3, batch, self.samples.directions)
        add_matrices(&self.samples, self.light_values, self.light_slopes, batch, self.potential, out)
