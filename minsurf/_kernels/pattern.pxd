from minsurf._kernels.batches cimport Batch
from minsurf._kernels.mesh cimport Links
from minsurf._kernels.room cimport Room


cdef struct Front:
    int parent  # -1 at a root. Children come before their parent
    int children
    int elements  # how many are added here; those of one front follow those of the one before
    int pivots, size
    Py_ssize_t first  # of its members


cdef class Pattern:
    cdef Room room
    cdef const int[:, ::1] cells  # only while it is set up
    cdef int[::1] start  # (nodes + 1,)
    cdef int outer  # places of an element that are on its sides
    cdef Front* fronts
    cdef int* members  # each front's unknowns, in the order of elimination
    cdef int* queue  # the elements that have unknowns, front after front
    cdef Batch* batches  # of those
    cdef int front_count, queued, batch_count
    cdef int widest_front
    cdef Py_ssize_t entries, inner_entries, stack_size  # doubles, lanes and doubles that a factor needs
    cdef readonly int unknowns
    cdef readonly int widest_element  # the most slots that a batch has

    cdef int set_up(
        self, Links links, const int[:, ::1] cells, const unsigned char[::1] counts
    ) except -1 nogil
    cdef int analyse(self, const int* parent, const int* element, int patches) except -1 nogil


cdef inline Py_ssize_t trapezoid(Py_ssize_t size, Py_ssize_t rows) noexcept nogil:
    """Entries in the first rows of an upper triangle."""
    return rows * size - rows * (rows - 1) // 2


cdef inline Py_ssize_t complement_size(const Front* front) noexcept nogil:
    return trapezoid(front.size - front.pivots, front.size - front.pivots)
