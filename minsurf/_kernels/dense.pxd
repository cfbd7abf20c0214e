from libc.math cimport acos, sqrt


cdef extern from "dense.h" nogil:
    # As a return type: void, with vector instructions picked at run time.
    ctypedef void vectorised "MINSURF_VECTORISED void"
    # As a return type: void, and always inlined, so that it gets its caller's instructions and constants.
    ctypedef void unrolled "MINSURF_UNROLLED void"
    # LANES doubles side by side. Cython takes it for one number, and the C compiler works on them all.
    ctypedef double lanes "minsurf_quad"
    enum:
        LANES "MINSURF_LANES"
    const lanes ZERO "MINSURF_ZERO"
    void take_roots "minsurf_take_roots" (lanes* x)
    void apply_table "minsurf_apply_table" (
        lanes* out, const double* table, int rows, const lanes* values, int columns, int depth
    )
    void add_gram "minsurf_add_gram" (
        lanes* out, Py_ssize_t n, const lanes* rows, Py_ssize_t depth, int weighted, double weight
    )
    void subtract_product "minsurf_subtract_product" (
        double* c, Py_ssize_t ldc, const double* a, Py_ssize_t lda, const double* b, Py_ssize_t ldb,
        int width, int depth
    )


cdef enum:
    MAX_DIM = 64  # the most coordinates that a wire may have


cdef inline int padded(int n) noexcept nogil:
    return (n + 3) & ~3


cdef inline double* lane(const lanes* x) noexcept nogil:
    """The numbers in x, and then those of the lanes that follow it."""
    return <double*>x


cdef inline void add_exactly(double* total, double* lost, double term) noexcept nogil:
    """Knuth's two-sum: add to `total`, and keep what rounding takes in `lost`. Line searches need it."""
    cdef double before = total[0]
    total[0] += term
    cdef double taken = total[0] - before
    lost[0] += (before - (total[0] - taken)) + (term - taken)


cdef inline void cross(const double* a, const double* b, double* out) noexcept nogil:
    out[0] = a[1] * b[2] - a[2] * b[1]
    out[1] = a[2] * b[0] - a[0] * b[2]
    out[2] = a[0] * b[1] - a[1] * b[0]


cdef inline double dot(const double* a, const double* b, int d) noexcept nogil:
    cdef double total = 0
    cdef int k
    if d == 3:
        return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    for k in range(d):
        total += a[k] * b[k]
    return total


cdef inline double corner_dot(const double* o, const double* a, const double* b, int d) noexcept nogil:
    """(a - o) . (b - o)"""
    cdef double total = 0
    cdef int k
    if d == 3:
        return (a[0] - o[0]) * (b[0] - o[0]) + (a[1] - o[1]) * (b[1] - o[1]) + (a[2] - o[2]) * (b[2] - o[2])
    for k in range(d):
        total += (a[k] - o[k]) * (b[k] - o[k])
    return total


cdef inline double distance(const double* a, const double* b, int d) noexcept nogil:
    return sqrt(corner_dot(a, b, b, d))


cdef inline double double_area_square(
    const double* o, const double* a, const double* b, int d
) noexcept nogil:
    """Of twice the area of a triangle, from its minors, which stay accurate for a sliver."""
    cdef double total = 0, minor
    cdef int i, j
    if d == 3:
        for i in range(3):
            j = (i + 1) % 3
            minor = (a[i] - o[i]) * (b[j] - o[j]) - (a[j] - o[j]) * (b[i] - o[i])
            total += minor * minor
        return total
    for i in range(d):
        for j in range(i):
            minor = (a[i] - o[i]) * (b[j] - o[j]) - (a[j] - o[j]) * (b[i] - o[i])
            total += minor * minor
    return total


cdef inline double double_area(const double* o, const double* a, const double* b, int d) noexcept nogil:
    return sqrt(double_area_square(o, a, b, d))


cdef inline double angle_at(const double* o, const double* a, const double* b, int d) noexcept nogil:
    cdef double lengths = sqrt(corner_dot(o, a, a, d) * corner_dot(o, b, b, d))
    return acos(max(-1, min(1, corner_dot(o, a, b, d) / (lengths + 1e-300))))


cdef inline double shape(const double* a, const double* b, const double* c, int d) noexcept nogil:
    """The squared sine of a triangle's least angle."""
    cdef double p = corner_dot(a, b, b, d), q = corner_dot(a, c, c, d), r = corner_dot(a, b, c, d)
    cdef double third = p + q - 2 * r
    return (p * q - r * r) / (max(p * q, p * third, q * third) + 1e-300)


cdef inline double hinge_cosine(
    const double* p, const double* q, const double* a, const double* b, int d
) noexcept nogil:
    """The cosine of the bend between the triangles pqa and pqb: 1 if they are flat, -1 if folded."""
    cdef double across = corner_dot(p, a, q, d) * corner_dot(p, b, q, d)
    across -= corner_dot(p, q, q, d) * corner_dot(p, a, b, d)
    return across / (sqrt(double_area_square(p, q, a, d) * double_area_square(p, q, b, d)) + 1e-300)


cdef inline bint keeps_side(
    const double* old, const double* new, const double* a, const double* b, int d
) noexcept nogil:
    """Whether moving the apex of a triangle on ab from `old` to `new` leaves it on the same side."""
    cdef double along = corner_dot(a, old, b, d) * corner_dot(a, new, b, d)
    return corner_dot(a, old, new, d) * corner_dot(a, b, b, d) > along


cdef inline double normalise(double* a, int d) noexcept nogil:
    """Scale a to length 1 unless it is zero, and return the length that it had."""
    cdef double length = sqrt(dot(a, a, d)), scale = 1 / length if length > 0 else 0
    cdef int k
    for k in range(d):
        a[k] *= scale
    return length


cdef inline double reject(double* a, const double* unit, int d) noexcept nogil:
    """Remove from a its part along `unit`, and return that part."""
    cdef double along = dot(a, unit, d)
    cdef int k
    for k in range(d):
        a[k] -= along * unit[k]
    return along


cdef inline double orthonormalise(double* a, double* b, int d) noexcept nogil:
    """Make a and b an orthonormal pair in their plane, and return the area that they spanned."""
    cdef double length = normalise(a, d)
    reject(b, a, d)
    return length * normalise(b, d)


cdef inline void complete_basis(const double* a, const double* b, int d, double* out) noexcept nogil:
    """The d - 2 orthonormal rows that are normal to the orthonormal pair a, b."""
    cdef double[MAX_DIM] covered
    cdef double* row
    cdef int i, j, k, axis
    if d == 3:
        cross(a, b, out)
        return
    for k in range(d):
        covered[k] = a[k] * a[k] + b[k] * b[k]
    for i in range(d - 2):
        row, axis = out + i * d, 0
        for k in range(d):
            if covered[k] < covered[axis]:
                axis = k
        for k in range(d):
            row[k] = -a[axis] * a[k] - b[axis] * b[k]
        row[axis] += 1
        for j in range(i):
            reject(row, out + j * d, d)
        normalise(row, d)
        for k in range(d):
            covered[k] += row[k] * row[k]


cdef inline void add_plane(
    double* total, const double* first, const double* plane, double weight, int d
) noexcept nogil:
    """Average planes without orienting them: add the pair `first`, projected on `plane`, to `total`."""
    cdef int i, k
    cdef double a, b
    for i in range(2):
        a, b = weight * dot(first + i * d, plane, d), weight * dot(first + i * d, plane + d, d)
        for k in range(d):
            total[i * d + k] += a * plane[k] + b * plane[d + k]
