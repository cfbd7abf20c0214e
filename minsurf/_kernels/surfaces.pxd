cdef class Surface:
    cdef bint is_plane
    cdef int sides  # of a plate; 0 for any other support
    cdef const double[:, ::1] corners, outward  # (sides, 3); side i follows corner i
    cdef const double[::1] reach  # outward . x <= reach on the plate

    # For n points (n, d): the signed `heights` (n,), unit `normals` (n, d) and `curvatures` (n, d, d), which
    # are as in `Support`. Each of those may be NULL.
    cdef int measure(
        self, const double* points, int n, int d, double* heights, double* normals, double* curvatures
    ) except -1 nogil
    cdef int move_onto(self, double* points, int n, int d) except -1 nogil
    cdef bint is_at_side(self, const double* point, int side) noexcept nogil
    cdef bint is_at_edge(self, const double* point) noexcept nogil
