from minsurf._kernels.batches cimport Batch
from minsurf._kernels.dense cimport lanes
from minsurf._kernels.pattern cimport Pattern


cdef class ElementMatrices:
    # Add the upper triangles of a batch's matrices to `out`, a square of `matrix_side(batch.slots)`.
    # Where a slot is no unknown, its row and column must stay zero.
    cdef void add(self, const Batch* batch, lanes* out) noexcept nogil


cdef class StoredMatrices(ElementMatrices):
    cdef const double[:, :, ::1] values
    cdef const int[::1] rows
    cdef bint has_rows


cdef class LDL(Pattern):
    cdef lanes* inner_rows  # of the factor, batch after batch
    cdef double* rows  # and front after front
    cdef double* vector  # of unknowns, with a spare entry at -1
    cdef double* local  # those of one front or batch
    cdef readonly int negatives  # eigenvalues of the matrix that was last factorised

    cdef int decompose(
        self, void** terms, int count, const double* band, int width, bint definite
    ) except -1 nogil
    cdef void solve_into(self, const double* loads, double* out) noexcept nogil
    cdef void correct(self, double[:, ::1] values, const double[:, ::1] loads, double factor) noexcept nogil
    cdef void substitute(self) noexcept nogil
