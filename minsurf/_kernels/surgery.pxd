from minsurf._kernels.chain cimport Chain

ctypedef int (*Edit)(Chain, int, int) except -1 nogil

cdef int each_edge(Chain chain, Edit edit) except -1 nogil
cdef int grade(Chain chain, double slope) except -1 nogil
cdef int follow_bends(Chain chain, double slope, double finest) except -1
cdef int flip_all(Chain chain) except -1 nogil
