cdef struct Row:
    int start, count, room
    double diagonal


cdef class ListMatrix:
    # Row i has its off-diagonal entries in columns and values, from rows[i].start on.
    cdef Row* rows
    cdef int* columns
    cdef double* values
    cdef readonly int size
    cdef int row_room, used, room

    cdef int grow(self, int size) except -1 nogil
    cdef int clear_row(self, int i, int count) except -1 nogil
