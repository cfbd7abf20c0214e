from minsurf._kernels.dense cimport lanes
from minsurf._kernels.frontal cimport ElementMatrices
from minsurf._kernels.memory cimport Pool
from minsurf._kernels.tables cimport Rule

cdef enum:
    MOMENTS = 4  # of 1, x, y and z


cdef struct Samples:
    # A batch of elements at the points of a rule.
    const int* cells
    int k
    lanes* local  # (k, 3) the nodes
    lanes* x  # (points, 3)
    lanes* tangents  # (points, 2, 3)
    lanes* normals  # (points, 3), with the points' weights
    lanes* loads  # (points, 3): a load at each point
    lanes* totals  # (k, 3): and its integrals against the basis functions
    lanes* directions  # (slots, 3)


cdef class VolumeElements(ElementMatrices):
    cdef const int[:, ::1] cells
    cdef Rule values, slopes
    cdef Rule light_values, light_slopes  # for the matrices
    cdef Pool pool
    cdef Samples samples
    cdef const double* nodes  # these three are from `linearise`
    cdef const double* directions
    cdef double[MOMENTS] potential

    cdef int integrate(
        self, const double* nodes, Py_ssize_t count, double* moments, double* gradients
    ) except -1 nogil
    cdef void linearise(
        self, const double* nodes, const double* directions, const double* potential
    ) noexcept nogil
