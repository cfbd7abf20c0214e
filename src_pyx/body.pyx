"""The terms that a body of fluid adds to the energy, and the constraints on its volume and its place."""

from libc.string cimport memcpy, memset

from minsurf._kernels.batches cimport Batch
from minsurf._kernels.copies cimport copied
from minsurf._kernels.dense cimport cross, dot, lanes, normalise
from minsurf._kernels.memory cimport release, take, take_zeros
from minsurf._kernels.sheet cimport INNER
from minsurf._kernels.wetting cimport WettedPart


cdef void find_normals(
    const double* points, const int[:, ::1] cells, double* faces, double* vertices
) noexcept nogil:
    """`faces` (m, 3; out) gets twice the flat triangles' vector areas, and `vertices` their sums."""
    cdef double[3] first, second
    cdef Py_ssize_t e
    cdef int i, k
    for e in range(cells.shape[0]):
        for k in range(3):
            first[k] = points[3 * cells[e, 1] + k] - points[3 * cells[e, 0] + k]
            second[k] = points[3 * cells[e, 2] + k] - points[3 * cells[e, 0] + k]
        cross(first, second, faces + 3 * e)
        for i in range(3):
            for k in range(3):
                vertices[3 * cells[e, i] + k] += faces[3 * e + k]


cdef void spread_to_nodes(
    const int[:, ::1] cells, const double[:, ::1] places, double* values
) noexcept nogil:
    """Interpolate `values` (n, 3; in and out) from the vertices to the nodes at barycentric `places`."""
    cdef Py_ssize_t e
    cdef int i, k
    for e in range(cells.shape[0]):
        for i in range(3, cells.shape[1]):
            for k in range(3):
                values[3 * cells[e, i] + k] = (
                    places[i, 0] * values[3 * cells[e, 0] + k] + places[i, 1] * values[3 * cells[e, 1] + k]
                    + places[i, 2] * values[3 * cells[e, 2] + k]
                )


cdef class BodyTerms(ElementMatrices):
    """The body that is closed by the `cone` of a film with `count` nodes, wetted `parts`, and `lids`.

    The last are moments (4,). `lay_seams`, if any, is called with the nodes before the parts are measured.
    Only `moments` may be asked for before `pose`. As `ElementMatrices`, it is what `linearise` chose.
    """

    def __init__(
        self, VolumeElements cone not None, int count, parts, const double[::1] lids, lay_seams=None
    ):
        cdef int j
        self.cone = cone
        self.count = count
        self.owned = tuple(parts)
        self.part_count = len(self.owned)
        self.parts = <void**>take(&self.pool, self.part_count * sizeof(void*))
        for j in range(self.part_count):
            self.parts[j] = <void*><WettedPart?>self.owned[j]
        for j in range(MOMENTS):
            self.lids[j] = lids[j]
        self.lay_seams = lay_seams
        self.has_seams = lay_seams is not None

    def __dealloc__(self):
        release(&self.pool)

    def pose(
        self, volume, const double[::1] potential, const double[:, ::1] free, const double[:, ::1] points,
        const int[::1] label, const double[:, ::1] places
    ):
        """Set the `volume` or None, and the `potential` (4,), whose first entry is any given pressure.

        Its centre may not move along the rows of `free`. The flat mesh has these `points` and `label`s, and
        an element's nodes have the barycentric `places` (k, 3).
        """
        cdef Py_ssize_t v
        cdef int i, j
        self.holds_volume = volume is not None
        self.volume = volume or 0
        self.constraints = self.holds_volume + free.shape[0]
        memset(self.rows, 0, sizeof(self.rows))
        self.rows[0][0] = self.holds_volume
        for i in range(free.shape[0]):
            for j in range(3):
                self.rows[self.holds_volume + i][1 + j] = free[i, j]
        for j in range(MOMENTS):
            self.potential[j] = potential[j]

        self.probe = take_zeros(&self.pool, 3 * (2 * self.count + self.cone.cells.shape[0]))
        self.drift = self.probe + 3 * self.count
        cdef double* faces = self.drift + 3 * self.count
        cdef bint has_inner = False
        find_normals(&points[0, 0], self.cone.cells, faces, self.probe)
        for v in range(points.shape[0]):
            has_inner |= label[v] == INNER
        for v in range(points.shape[0]):
            normalise(self.probe + 3 * v, 3)
            if has_inner and label[v] != INNER:
                memset(self.probe + 3 * v, 0, 3 * sizeof(double))
        for j in range(self.part_count):
            (<WettedPart>self.parts[j]).add_drift(&points[0, 0], faces, self.drift)
        spread_to_nodes(self.cone.cells, places, self.probe)
        spread_to_nodes(self.cone.cells, places, self.drift)

    def moments(self, const double[:, ::1] nodes):
        """The integrals of 1, x, y and z over the body."""
        cdef Pool scratch = Pool(NULL)
        cdef Filled filled
        try:
            filled.slopes = take_zeros(&scratch, 3 * (MOMENTS + 1) * self.count)
            self.enclose(&nodes[0, 0], &filled, filled.slopes + 3 * MOMENTS * self.count)
        finally:
            release(&scratch)
        return filled.moments

    cdef int enclose(self, const double* nodes, Filled* out, double* gradient) except -1 nogil:
        """Set the moments, their slopes and the energy of wetting, and add that energy's `gradient`."""
        cdef int j
        if self.has_seams:
            with gil:
                self.lay_seams(copied(nodes, self.count, 3))
        self.cone.integrate(nodes, self.count, out.moments, out.slopes)
        out.energy = 0
        for j in range(self.part_count):
            (<WettedPart>self.parts[j]).measure(nodes, &out.energy, out.moments, gradient)
        for j in range(MOMENTS):
            out.moments[j] += self.lids[j]
        return 0

    cdef int measure(
        self, const double* nodes, const double* pull, Filled* out, double* gradient
    ) except -1 nogil:
        """From the area's `pull`: `gradient` (out) gets the whole energy's, less the pressure's push.

        A pressure that is not given is the one that best balances the film against the `probe`.
        """
        cdef Py_ssize_t size = 3 * self.count, i
        cdef double unbalanced = 0, unit = 0, weight
        cdef int j
        memcpy(gradient, pull, size * sizeof(double))
        self.enclose(nodes, out, gradient)
        out.energy -= dot(self.potential, out.moments, MOMENTS)
        for i in range(size):
            weight = 0
            for j in range(1, MOMENTS):
                weight += self.potential[j] * out.slopes[j * size + i]
            gradient[i] -= weight
            unbalanced += self.probe[i] * (pull[i] - weight)
            unit += self.probe[i] * out.slopes[i]
        out.pressure = unbalanced / unit if self.holds_volume else self.potential[0]
        for i in range(size):
            gradient[i] -= out.pressure * out.slopes[i]
        for j in range(self.constraints):
            out.residuals[j] = dot(self.rows[j], out.moments, MOMENTS) - self.rows[j][0] * self.volume
        return 0

    cdef int linearise(
        self, const double* nodes, const Filled* filled, const int* starts, const double* directions,
        double share
    ) except -1 nogil:
        """Choose `share` times the terms' second derivatives, the volume's at the `filled` pressure."""
        cdef double[MOMENTS] potential
        cdef int j
        for j in range(MOMENTS):
            potential[j] = share * (self.potential[j] if j else filled.pressure)
        self.cone.linearise(nodes, directions, potential)
        for j in range(self.part_count):
            (<WettedPart>self.parts[j]).linearise(nodes, starts, directions, share)
        return 0

    cdef void add(self, const Batch* batch, lanes* out) noexcept nogil:
        cdef int j
        self.cone.add(batch, out)
        for j in range(self.part_count):
            (<WettedPart>self.parts[j]).add(batch, out)
