cdef class Triangulation:
    cdef int* corner  # the paper's `elements`: corner[3 * t + i] is vertex i of triangle t; -1 if removed
    cdef int* across  # the paper's `neighbours`: the triangle opposite that vertex; -1 on the boundary
    cdef int* home  # one triangle at each vertex; -1 if the vertex is unused
    cdef readonly int triangle_count, vertex_count
    cdef int triangle_room, vertex_room

    cdef int connect(
        self, const int[:, ::1] elements, int vertex_count, const int[:, ::1] neighbours
    ) except -1 nogil
    cdef int reserve(self, int vertices, int triangles) except -1 nogil
    cdef int add_vertex(self) except -1 nogil
    cdef void relink(self, int t, int old, int new) noexcept nogil
    cdef int ring(self, int v, int* triangles, int* vertices, int room, bint* closed) noexcept nogil
    cdef bint joined(self, int a, int b) noexcept nogil
    cdef void flip(self, int t, int i) noexcept nogil
    cdef int split_edge(self, int t, int i) except -1 nogil
    cdef int split_triangle(self, int t) except -1 nogil
    cdef void collapse(self, int t, int i, int gone) noexcept nogil


cdef inline int after(int i) noexcept nogil:
    return 0 if i == 2 else i + 1


cdef inline int before(int i) noexcept nogil:
    return 2 if i == 0 else i - 1


cdef inline int slot(const int* row, int value) noexcept nogil:
    """Where `value` stands among the three entries of `row`."""
    return 0 if row[0] == value else 1 if row[1] == value else 2


cdef inline int other_slot(const int* row, int a, int b) noexcept nogil:
    """Where the entry that is neither a nor b stands."""
    return 0 if row[0] != a and row[0] != b else 1 if row[1] != a and row[1] != b else 2
