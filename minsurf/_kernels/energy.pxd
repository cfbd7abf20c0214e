from minsurf._kernels.body cimport BodyTerms, Filled
from minsurf._kernels.elements cimport AreaElements
from minsurf._kernels.guides cimport Guides, Moves
from minsurf._kernels.layout cimport Layout
from minsurf._kernels.memory cimport Pool
from minsurf._kernels.room cimport Room
from minsurf._kernels.tables cimport Side

cdef double ROUNDING  # relative change in the energy that sums cannot resolve
cdef double STRAIN


cdef struct State:
    double* nodes  # (n, d)
    double* areas  # of each element
    double* alignment  # of each element with its flat triangle; negative if it is inside out
    double* pull  # (n, d) the gradient of the area
    double* gradient  # of the energy, less that of the volume times its pressure
    int inverted  # how many elements are inside out
    double area, energy
    Filled filled  # if there is a body


cdef class Energy:
    cdef Layout layout
    cdef AreaElements elements
    cdef Guides guides
    cdef BodyTerms body
    cdef bint has_body
    cdef Side side
    cdef int d
    cdef double largest

    cdef int take_state(self, State* out, Pool* pool) except -1 nogil
    cdef int take_derivatives(self, State* out, Pool* pool) except -1 nogil
    cdef int load(self, const double[:, ::1] nodes, State* out) except -1
    cdef int evaluate(self, State* state) except -1 nogil
    cdef double strain(self, const double* nodes, const double* moved) noexcept nogil
    cdef void lump(self, const double* amounts, double* out) noexcept nogil


cdef class Iterate:
    cdef Energy owner
    cdef State state
    cdef Room room
    cdef object node_view

    cdef object field(self, const double* values)


cdef class Motions:
    cdef Energy energy
    cdef const int[::1] starts
    cdef Pool pool
    cdef Moves moves
    cdef int unknowns
    cdef bint is_free
    cdef double* spare  # (n, d), if there is a body

    cdef int set_up(self, const int[::1] starts) except -1 nogil
    cdef int aim(self, const State* state) except -1 nogil
    cdef void resolve(self, const double* vectors, double factor, double* out) noexcept nogil
    cdef void displace(
        self, const double* nodes, const double* amounts, double length, double* out
    ) noexcept nogil
    cdef int move(self, const double* nodes, const double* amounts, double length, State* out) except -1 nogil
    cdef double safe_length(self, const double* nodes, const double* amounts) noexcept nogil


cdef inline double largest_of(const double* values, Py_ssize_t count) noexcept nogil:
    """Without their signs, and never quite zero."""
    cdef double largest = 1e-300
    cdef Py_ssize_t i
    for i in range(count):
        largest = max(largest, values[i], -values[i])
    return largest
