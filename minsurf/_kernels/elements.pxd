from minsurf._kernels.areas cimport Elements
from minsurf._kernels.dense cimport lanes
from minsurf._kernels.frontal cimport ElementMatrices
from minsurf._kernels.memory cimport Pool
from minsurf._kernels.tables cimport Rule


cdef class AreaElements(ElementMatrices):
    cdef const int[:, ::1] cells
    cdef Rule rule, matrix_rule, node_rule
    cdef int d
    cdef Pool pool
    cdef Elements state
    cdef const double* nodes  # these three are from `choose`
    cdef const double* directions
    cdef double exactness
    cdef object owner  # of the cells, if they are no array
    cdef object chosen  # arrays that those point into
    cdef lanes* matrix_scratch
    cdef int widest  # the slots for which that has room

    cdef int set_up(self, const int[:, ::1] cells) except -1 nogil
    cdef int compare(
        self, const double* nodes, const double* other, const int[:, ::1] cells, Rule rule, double* out
    ) except -1 nogil
    cdef int integrate(
        self, const double* nodes, Py_ssize_t count, double* areas, double* alignment, double* gradient,
        double* total
    ) except -1 nogil
    cdef int find_normals(
        self, const double* nodes, int count, const int* starts, double* out
    ) except -1 nogil
    cdef int choose(
        self, const double* nodes, const double* directions, double exactness, int widest
    ) except -1 nogil
    cdef void find_conormals(
        self, const double* nodes, const int[::1] sides, const int* local, double[:, :, ::1] out
    ) noexcept nogil
