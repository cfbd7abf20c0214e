# Search in sorted numbers, in constant time unless they are bunched. A dense wire is searched at every node.

from minsurf._kernels.memory cimport Pool, take_ints


cdef struct Bins:
    # The range of `count` values is cut into count + 1 even bins. Bin b has those from first[b] on.
    const double* values
    int* first
    int count
    double start, rate


cdef inline int bin_of(const Bins* bins, double t) noexcept nogil:
    """It never falls as t rises, whatever the rounding."""
    cdef double place = (t - bins.start) * bins.rate
    return <int>min(place, <double>bins.count) if place > 0 else 0


cdef inline int fill_bins(Bins* bins, const double* values, int count, Pool* pool) except -1 nogil:
    """The `values` must be sorted, and last as long as the bins do."""
    cdef int i
    bins[0] = Bins(values, take_ints(pool, count + 2, 0), count, 0, 0)
    if count and values[count - 1] > values[0]:
        bins.start = values[0]
        bins.rate = count / (values[count - 1] - values[0])
    for i in range(count):
        bins.first[bin_of(bins, values[i]) + 1] += 1
    for i in range(count + 1):
        bins.first[i + 1] += bins.first[i]
    return 0


cdef inline int count_up_to(const Bins* bins, double t) noexcept nogil:
    """How many of the values are at most t."""
    cdef int own = bin_of(bins, t), low = bins.first[own], high = bins.first[own + 1], middle
    while low < high:
        middle = (low + high) // 2
        if bins.values[middle] <= t:
            low = middle + 1
        else:
            high = middle
    return low
