# Whether two triangles in any dimension meet.

from libc.math cimport INFINITY, sqrt

from minsurf._kernels.dense cimport MAX_DIM, distance, dot, normalise, reject

cdef enum:
    SIMPLEX = 5  # the differences between points of two triangles span at most four dimensions
    STEPS = 32  # of the search for their nearest points, which needs fewer than 10

cdef extern from *:
    const double TOUCH "1e-10"  # a distance that counts as none, over the size of the triangles


cdef inline bint overlap(
    const double** first, const double** second, int shared, int d, double touch
) noexcept nogil:
    """Whether two triangles have more in common than their first `shared` corners, at most 2, and side."""
    if shared == 2:
        return is_folded(first[0], first[1], first[2], second[2], d)
    if shared == 0:
        return meet(first, 3, second, d, touch)
    if part_at_once(first, second, d, touch):
        return False
    # What they share is convex, so from their common corner it reaches the far side of one of them.
    return meet(first + 1, 2, second, d, touch) or meet(second + 1, 2, first, d, touch)


cdef inline bint part_at_once(
    const double** first, const double** second, int d, double touch
) noexcept nogil:
    """Whether a plane through the common first corner has the others on their own sides, beyond `touch`.

    Only the plane half way between the triangles' medians is tried. That settles most pairs.
    """
    cdef double[4][MAX_DIM] arms
    cdef double[MAX_DIM] normal, other
    cdef int k
    for k in range(d):
        arms[0][k] = first[1][k] - first[0][k]
        arms[1][k] = first[2][k] - first[0][k]
        arms[2][k] = second[1][k] - first[0][k]
        arms[3][k] = second[2][k] - first[0][k]
        normal[k] = arms[0][k] + arms[1][k]
        other[k] = arms[2][k] + arms[3][k]
    cdef double own_length = sqrt(dot(normal, normal, d)), other_length = sqrt(dot(other, other, d))
    for k in range(d):
        normal[k] = other_length * normal[k] - own_length * other[k]
    cdef double height = min(
        dot(arms[0], normal, d), dot(arms[1], normal, d), -dot(arms[2], normal, d), -dot(arms[3], normal, d)
    )
    return height > 0 and height * height > touch * touch * dot(normal, normal, d)


cdef inline bint is_folded(
    const double* p, const double* q, const double* a, const double* b, int d
) noexcept nogil:
    """Whether the triangles pqa and pqb lie on one another."""
    cdef double[MAX_DIM] hinge, to_a, to_b
    cdef int k
    for k in range(d):
        hinge[k] = q[k] - p[k]
        to_a[k] = a[k] - p[k]
        to_b[k] = b[k] - p[k]
    cdef double square = dot(hinge, hinge, d)
    cdef double across = square * dot(to_a, to_b, d) - dot(hinge, to_a, d) * dot(hinge, to_b, d)
    if across < -TOUCH * square * (dot(to_a, to_a, d) + dot(to_b, to_b, d)):  # they are clearly open
        return False
    normalise(hinge, d)
    reject(to_a, hinge, d)
    reject(to_b, hinge, d)
    return normalise(to_a, d) * normalise(to_b, d) > 0 and distance(to_a, to_b, d) < TOUCH


cdef inline bint meet(
    const double** first, int count, const double** second, int d, double touch
) noexcept nogil:
    """Whether the hull of the `count` points `first` comes within `touch` of the triangle `second`.

    This is Wolfe's search for the point of least norm in the hull of their differences.
    """
    cdef double[SIMPLEX + 1][MAX_DIM] simplex
    cdef double[SIMPLEX + 1] weights
    cdef double[MAX_DIM] nearest
    cdef double square, height, previous = INFINITY
    cdef int size = 0, k, _
    cdef const double* low
    cdef const double* high
    for k in range(d):
        nearest[k] = 0
        for _ in range(count):
            nearest[k] += (first[_][k] - second[0][k]) / count
        nearest[k] -= (second[1][k] + second[2][k] - 2 * second[0][k]) / 3
    for _ in range(STEPS):
        square = dot(nearest, nearest, d)
        if square <= touch * touch:
            return True
        if square >= previous or size == SIMPLEX:  # only rounding is left to gain
            return False
        if size:
            previous = square
        low = extreme(first, count, nearest, -1, d)
        high = extreme(second, 3, nearest, 1, d)
        for k in range(d):
            simplex[size][k] = low[k] - high[k]
        height = dot(simplex[size], nearest, d)
        if height > 0 and height * height > touch * touch * square:  # a plane lies between them
            return False
        weights[size] = size == 0
        size = descend(simplex, weights, size + 1, nearest, d)
    return False


cdef inline const double* extreme(
    const double** points, int count, const double* direction, double sign, int d
) noexcept nogil:
    cdef double best = 0, height
    cdef int winner = 0, i, k
    for i in range(1, count):
        height = 0
        for k in range(d):
            height += sign * direction[k] * (points[i][k] - points[0][k])
        if height > best:
            best = height
            winner = i
    return points[winner]


cdef inline int descend(
    double[MAX_DIM]* simplex, double* weights, int size, double* nearest, int d
) noexcept nogil:
    """From the point with these `weights`, go down to the `nearest` one of the simplex to the origin.

    Corners whose weight falls to 0 are dropped. Returns the number that are left.
    """
    cdef double[SIMPLEX + 1] target
    cdef double step
    cdef int leaving, i, k
    while True:
        project(simplex, size, target, nearest, d)
        step = INFINITY
        leaving = -1
        for i in range(size):
            if target[i] < 0 and weights[i] / (weights[i] - target[i]) < step:
                step = weights[i] / (weights[i] - target[i])
                leaving = i
        for i in range(size):
            weights[i] += min(step, 1) * (target[i] - weights[i])
        if leaving < 0:
            return size
        size -= 1
        weights[leaving] = weights[size]
        for k in range(d):
            simplex[leaving][k] = simplex[size][k]


cdef inline void project(
    double[MAX_DIM]* simplex, int size, double* weights, double* nearest, int d
) noexcept nogil:
    """Out: the `nearest` point to the origin in the flat that the simplex spans, and its `weights`."""
    cdef double[SIMPLEX][MAX_DIM] basis
    cdef double[SIMPLEX][SIMPLEX] upper  # the simplex's sides are basis times this
    cdef double length
    cdef int i, j, k
    for k in range(d):
        nearest[k] = simplex[0][k]
    for i in range(1, size):
        for k in range(d):
            basis[i][k] = simplex[i][k] - simplex[0][k]
        length = sqrt(dot(basis[i], basis[i], d))
        for j in range(1, i):
            upper[j][i] = reject(basis[i], basis[j], d)
        for j in range(1, i):  # a second pass makes up for cancellation
            upper[j][i] += reject(basis[i], basis[j], d)
        upper[i][i] = normalise(basis[i], d)
        if upper[i][i] <= 1e-13 * length:  # this side adds no dimension
            upper[i][i] = INFINITY
            for k in range(d):
                basis[i][k] = 0
        weights[i] = -reject(nearest, basis[i], d)
    weights[0] = 1
    for i in range(size - 1, 0, -1):
        for j in range(i + 1, size):
            weights[i] -= upper[i][j] * weights[j]
        weights[i] /= upper[i][i]
        weights[0] -= weights[i]
