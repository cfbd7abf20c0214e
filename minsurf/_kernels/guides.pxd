from minsurf._kernels.memory cimport Pool
from minsurf._kernels.mesh cimport Links
from minsurf._kernels.setting cimport Setting
from minsurf._kernels.tables cimport Side


cdef struct Line:
    void* surface
    int first, edges  # of the rim
    int* nodes  # all of them in order; a closed line ends with its first
    int* sliding  # those that are not the end of an open line
    int count  # of the sliding ones


cdef struct Corner:
    # Where the film's edge goes on from one support to the next.
    int before, after
    int node


cdef struct Moves:
    # One direction for each unknown. Those of node v are the rows starts[v] to starts[v + 1].
    int nodes, d
    const int* starts
    double* directions  # (unknowns, d)
    double* band  # (unknowns, width): what the constraints add to the second derivative, as `LDL` takes it
    int width


cdef class Guides:
    cdef Setting setting
    cdef Pool pool
    cdef Line* lines
    cdef int line_count, order
    cdef bint on_plate
    cdef Corner* turns
    cdef int corner_count
    cdef bint has_band  # whether anything may be added to the second derivative
    cdef double* scratch
    cdef Py_ssize_t room

    cdef int set_up(self, Links links, const int[:, ::1] rim_nodes) except -1 nogil
    cdef int join(self, const int[:, ::1] cells, Side side, unsigned char[::1] counts) except -1 nogil
    cdef int rest(self, double[:, ::1] points) except -1 nogil
    cdef bint turns_sharply(self, const double[:, ::1] nodes, double cosine) noexcept nogil
    cdef double* gathered(
        self, const double* nodes, int d, const int* which, int count, int more
    ) except NULL nogil
    cdef int move_onto(self, double* nodes, int count, int d) except -1 nogil
    cdef int point_across(
        self, const double* nodes, const double* gradient, Side side, Moves* moves
    ) except -1 nogil
    cdef int block(self, const double* nodes, const double* gradient, Moves* moves) except -1 nogil
    cdef double largest_move(self, const double* amounts, const int* starts) noexcept nogil
    cdef int find_feet(self, const double* nodes, int d, double* feet) except -1 nogil
    cdef int find_gaps(
        self, const double* nodes, const double[:, :, ::1] conormals, Side side, double[:, ::1] gaps
    ) except -1 nogil
