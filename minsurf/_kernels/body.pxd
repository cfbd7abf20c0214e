from minsurf._kernels.frontal cimport ElementMatrices
from minsurf._kernels.memory cimport Pool
from minsurf._kernels.volume cimport MOMENTS, VolumeElements


cdef struct Filled:
    # A body at one iterate. Its constraints are the volume, if that is given, and then its place.
    double[MOMENTS] moments  # the integrals of 1, x, y and z over it
    double* slopes  # (MOMENTS, n, 3), their gradients
    double[MOMENTS] residuals  # of the constraints
    double pressure  # given, or estimated
    double energy  # of wetting, of its weight, and of a given pressure


cdef class BodyTerms(ElementMatrices):
    cdef VolumeElements cone
    cdef tuple owned
    cdef void** parts
    cdef int part_count
    cdef object lay_seams
    cdef bint has_seams
    cdef Py_ssize_t count  # of the nodes
    cdef Pool pool
    cdef double[MOMENTS] lids, potential
    cdef bint holds_volume
    cdef int constraints
    cdef double[MOMENTS][MOMENTS] rows  # that combine the moments
    cdef double volume
    cdef double* probe  # (n, 3): a smooth push on the inner nodes
    cdef double* drift  # (n, 3): a move along the film that goes with a unit move across it

    cdef int enclose(self, const double* nodes, Filled* out, double* gradient) except -1 nogil
    cdef int measure(
        self, const double* nodes, const double* pull, Filled* out, double* gradient
    ) except -1 nogil
    cdef int linearise(
        self, const double* nodes, const Filled* filled, const int* starts, const double* directions,
        double share
    ) except -1 nogil
