from minsurf._kernels.memory cimport Pool


cdef int* find_merges(const int[:, ::1] elements, int n, Pool* pool, int* size) except NULL nogil
