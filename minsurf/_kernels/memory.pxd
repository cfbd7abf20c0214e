# Scratch memory that needs no GIL. A pool is a chain of blocks, which are all released together.

from libc.stdlib cimport free, malloc
from libc.string cimport memset

from minsurf._kernels.dense cimport lanes

cdef enum:
    ALIGNMENT = 32  # bytes, so that no vector straddles two cache lines


cdef struct Pool:
    void* last  # NULL when empty. Each block begins with the address of the one before


cdef inline void* take(Pool* pool, size_t size) except NULL nogil:
    cdef char* block = <char*>malloc(size + sizeof(void*) + ALIGNMENT)
    if block == NULL:
        with gil:
            raise MemoryError()
    (<void**>block)[0] = pool.last
    pool.last = block
    block += sizeof(void*)
    return block + (ALIGNMENT - <size_t>block % ALIGNMENT) % ALIGNMENT


cdef inline void release(Pool* pool) noexcept nogil:
    cdef void* block
    while pool.last != NULL:
        block = pool.last
        pool.last = (<void**>block)[0]
        free(block)


cdef inline lanes* take_lanes(Pool* pool, size_t count) except NULL nogil:
    return <lanes*>take(pool, count * sizeof(lanes))


cdef inline double* take_zeros(Pool* pool, size_t count) except NULL nogil:
    return <double*>memset(take(pool, count * sizeof(double)), 0, count * sizeof(double))


cdef inline int* take_ints(Pool* pool, size_t count, int value) except NULL nogil:
    cdef int* block = <int*>take(pool, count * sizeof(int))
    cdef size_t i
    for i in range(count):
        block[i] = value
    return block


cdef inline void hand_over(Pool* giver, Pool* taker) noexcept nogil:
    cdef void* block
    while giver.last != NULL:
        block = giver.last
        giver.last = (<void**>block)[0]
        (<void**>block)[0] = taker.last
        taker.last = block
