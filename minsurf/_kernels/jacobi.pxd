from libc.math cimport copysign, fabs, sqrt

cdef enum:
    JACOBI_SWEEPS = 40  # they converge quadratically, so a handful do unless an entry is NaN


cdef inline void rotate(double* first, double* second, int stride, int n, double c, double s) noexcept nogil:
    cdef double a, b
    cdef int k
    for k in range(n):
        a = first[k * stride]
        b = second[k * stride]
        first[k * stride] = c * a - s * b
        second[k * stride] = s * a + c * b


cdef inline void diagonalise(double* a, double* axes, int d) noexcept nogil:
    """Jacobi's rotations: the symmetric `a` (d, d) becomes diagonal, with the columns of `axes` (out)."""
    cdef int p, q, _
    cdef double ratio, t, c
    cdef bint turned
    for p in range(d):
        for q in range(d):
            axes[p * d + q] = p == q
    for _ in range(JACOBI_SWEEPS):
        turned = False
        for p in range(d):
            for q in range(p + 1, d):
                if fabs(a[p * d + q]) <= 1e-17 * (fabs(a[p * d + p]) + fabs(a[q * d + q])):
                    continue
                turned = True
                ratio = (a[q * d + q] - a[p * d + p]) / (2 * a[p * d + q])
                t = copysign(1, ratio) / (fabs(ratio) + sqrt(ratio * ratio + 1))
                c = 1 / sqrt(t * t + 1)
                rotate(a + p, a + q, d, d, c, t * c)
                rotate(axes + p, axes + q, d, d, c, t * c)
                rotate(a + p * d, a + q * d, 1, d, c, t * c)
        if not turned:
            return
