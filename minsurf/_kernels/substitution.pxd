# Substitution through the rows u of one front or batch of an `LDL`, which are packed without gaps.
# The vector x of all the unknowns is in and out, and `local` is scratch. A front's rows are read in whole
# lanes, so up to LANES finite numbers must follow them.

from libc.math cimport fabs

from minsurf._kernels.batches cimport Batch
from minsurf._kernels.dense cimport LANES, ZERO, lane, lanes, vectorised
from minsurf._kernels.pattern cimport Front, trapezoid


cdef inline vectorised forward(
    const double* u, const Front* front, const int* members, double* x, double* local
) noexcept nogil:
    """This also applies the pivots' signs."""
    cdef int pivots = front.pivots, size = front.size, count = (size - pivots + LANES - 1) // LANES, r, j
    cdef lanes* rest = <lanes*>(local + pivots)
    cdef double value
    for r in range(pivots):
        local[r] = x[members[r]]
    for j in range(count):
        rest[j] = ZERO
    for r in range(pivots):
        value = local[r] * u[0]
        x[members[r]] = local[r] * fabs(u[0])
        for j in range(1, pivots - r):
            local[r + j] -= value * u[j]
        for j in range(count):
            rest[j] = rest[j] + value * (<const lanes*>(u + pivots - r))[j]
        u += size - r
    for r in range(pivots, size):
        x[members[r]] -= local[r]


cdef inline vectorised backward(
    const double* u, const Front* front, const int* members, double* x, double* local
) noexcept nogil:
    cdef int pivots = front.pivots, size = front.size, count = (size - pivots + LANES - 1) // LANES, r, j
    cdef const lanes* rest = <lanes*>(local + pivots)
    cdef lanes sums
    cdef double value
    for r in range(pivots, size):
        local[r] = x[members[r]]
    for j in range(LANES):
        local[size + j] = 0
    u += trapezoid(size, pivots)
    for r in range(pivots - 1, -1, -1):
        u -= size - r
        sums = ZERO
        for j in range(count):
            sums = sums + rest[j] * (<const lanes*>(u + pivots - r))[j]
        value = x[members[r]]
        for j in range(LANES):
            value -= lane(&sums)[j]
        for j in range(pivots - r - 1, 0, -1):  # the newest last, so that rows overlap in time
            value -= u[j] * local[r + j]
        local[r] = x[members[r]] = value * u[0]


cdef inline vectorised forward_inner(
    const lanes* u, const Batch* batch, double* x, lanes* local
) noexcept nogil:
    """This also divides by the pivots."""
    cdef int n = batch.slots, s, j
    cdef lanes value
    for j in range(batch.inner * LANES):
        lane(local)[j] = x[batch.number[j]]
    for s in range(batch.inner, n):
        local[s] = ZERO
    for s in range(batch.inner):
        value = local[s]
        local[s] = value * u[0]
        for j in range(1, n - s):
            local[s + j] = local[s + j] - value * u[j]
        u += n - s
    for j in range(batch.inner * LANES):
        x[batch.number[j]] = lane(local)[j]
    for j in range(batch.inner * LANES, n * LANES):
        x[batch.number[j]] += lane(local)[j]


cdef inline vectorised backward_inner(
    const lanes* u, const Batch* batch, double* x, lanes* local
) noexcept nogil:
    cdef int n = batch.slots, s, j
    cdef lanes value
    for j in range(n * LANES):
        lane(local)[j] = x[batch.number[j]]
    u += trapezoid(n, batch.inner)
    for s in range(batch.inner - 1, -1, -1):
        u -= n - s
        value = local[s]
        for j in range(n - s - 1, 0, -1):
            value = value - u[j] * local[s + j]
        local[s] = value
    for j in range(batch.inner * LANES):
        x[batch.number[j]] = lane(local)[j]
