from minsurf._kernels.batches cimport Batch
from minsurf._kernels.dense cimport lanes
from minsurf._kernels.memory cimport Pool
from minsurf._kernels.surfaces cimport Surface
from minsurf._kernels.tables cimport Side


cdef class WettedPart:
    cdef Surface surface
    cdef double outward  # the sign of the support's normal that points out of the fluid
    cdef double angle
    cdef Side side, across
    cdef Pool pool
    cdef int edges
    cdef int* nodes  # (edges, p + 1), against the film's edge, as the part's own boundary runs
    cdef int* local  # their places in their elements
    cdef int* element  # (edges,)
    cdef int* edge_at  # for each side 3 e + i of the mesh, or -1
    cdef double* matrices  # (edges, p + 1, p + 1)
    cdef const double[:, :, ::1] seams  # the pieces of the boundary that are not the film's, or None
    cdef object find_apex  # None where the paths are straight
    cdef bint is_straight, has_apex
    cdef double[3] apex, axis

    cdef int measure(
        self, const double* nodes, double* energy, double* moments, double* gradient
    ) except -1 nogil
    cdef int linearise(
        self, const double* nodes, const int* starts, const double* directions, double share
    ) except -1 nogil
    cdef void add(self, const Batch* batch, lanes* out) noexcept nogil
    cdef void add_drift(self, const double* points, const double* face_normals, double* drift) noexcept nogil
