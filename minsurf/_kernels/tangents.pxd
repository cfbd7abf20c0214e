# What the area needs at one point of a batch of elements in d dimensions. Its `tangents` are (2, d).

from minsurf._kernels.dense cimport ZERO, lanes, take_roots, unrolled


cdef struct Metric:
    # The tangents are a e1 and b e1 + c e2, with e1 and e2 orthonormal.
    lanes a, b, c, over_a, over_c


cdef inline unrolled orthonormal_frame(lanes* tangents, int d, Metric* out) noexcept nogil:
    """Gram-Schmidt: the `tangents` (in and out) become e1 and e2."""
    cdef lanes square = ZERO + 1e-100, product = ZERO, across = ZERO + 1e-300, a, inverse, over_a
    cdef int k
    for k in range(d):
        square = square + tangents[k] * tangents[k]
        product = product + tangents[k] * tangents[d + k]
    for k in range(d):
        tangents[d + k] = square * tangents[d + k] - product * tangents[k]
        across = across + tangents[d + k] * tangents[d + k]
    a = square
    take_roots(&a)
    take_roots(&across)
    inverse = 1 / (a * across)  # one division serves both
    over_a = inverse * across
    inverse = inverse * a
    for k in range(d):
        tangents[k] = tangents[k] * over_a
        tangents[d + k] = tangents[d + k] * inverse
    out.a = a
    out.b = product * over_a
    out.c = across * over_a * over_a
    out.over_a = over_a
    out.over_c = square * inverse


cdef inline unrolled plane_cosine(const lanes* first, const lanes* second, int d, lanes* out) noexcept nogil:
    """`out` gets the cosine between the planes of two orthonormal frames."""
    cdef lanes m11 = ZERO, m12 = ZERO, m21 = ZERO, m22 = ZERO
    cdef int k
    for k in range(d):
        m11 = m11 + first[k] * second[k]
        m12 = m12 + first[k] * second[d + k]
        m21 = m21 + first[d + k] * second[k]
        m22 = m22 + first[d + k] * second[d + k]
    out[0] = m11 * m22 - m12 * m21


cdef inline unrolled area_slopes(lanes* frame, const Metric* metric, double weight, int d) noexcept nogil:
    """The `frame` (in and out) becomes the derivatives of the point's area by its two tangents."""
    cdef lanes a = weight * metric.a, b = weight * metric.b, c = weight * metric.c
    cdef int k
    for k in range(d):
        frame[k] = c * frame[k] - b * frame[d + k]
        frame[d + k] = a * frame[d + k]


cdef inline unrolled normal_square(
    const lanes* frame, const Metric* metric, const lanes* other, int d, lanes* out
) noexcept nogil:
    """`out` gets the squared normal part of the gradient of the surface with the `other` tangents."""
    cdef lanes square = ZERO, u1 = ZERO, u2 = ZERO, v1 = ZERO, v2 = ZERO, u, v
    cdef int k
    for k in range(d):
        u = other[k] * metric.over_a
        v = (other[d + k] - metric.b * u) * metric.over_c - frame[d + k]
        u = u - frame[k]
        square = square + u * u + v * v
        u1 = u1 + u * frame[k]
        u2 = u2 + u * frame[d + k]
        v1 = v1 + v * frame[k]
        v2 = v2 + v * frame[d + k]
    out[0] = square - u1 * u1 - u2 * u2 - v1 * v1 - v2 * v2


cdef inline unrolled cross_lanes(const lanes* a, const lanes* b, lanes* out) noexcept nogil:
    out[0] = a[1] * b[2] - a[2] * b[1]
    out[1] = a[2] * b[0] - a[0] * b[2]
    out[2] = a[0] * b[1] - a[1] * b[0]
