"""Finds where a triangle mesh in any dimension meets itself, and which of its faces a polyline may meet."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, sqrt

from minsurf._kernels.dense cimport MAX_DIM, corner_dot, distance, dot, normalise, reject
from minsurf._kernels.signals cimport count_work

import numpy as np

cdef enum:
    LEAF = 4  # triangles in a box that is not divided
    SIMPLEX = 5  # the differences between points of two triangles span at most four dimensions
    STEPS = 32  # of the search for their nearest points, which needs fewer than 10

cdef double TOUCH = 1e-10  # a distance that counts as none, over the size of the triangles


cdef class Boxes:
    """A tree of bounding boxes round the `faces` (m, 3) of a mesh with `points` (n, d).

    With a `start`, it holds only the faces from that one on. Those may be edges, given as (a, b, b).

    Node k holds a range of `order`, and its children 2k + 1 and 2k + 2 hold the halves.
    """

    cdef const double[:, ::1] points
    cdef const int[:, ::1] faces
    cdef int[::1] order
    cdef double[:, ::1] own  # (m, 2d), each face's lower and upper corner
    cdef double[:, ::1] boxes
    cdef int[:, ::1] pairs  # the crossings that have been found
    cdef int d, start, found
    cdef Py_ssize_t work

    def __init__(self, const double[:, ::1] points, const int[:, ::1] faces, int start=0):
        cdef int count = faces.shape[0], d = points.shape[1], leaves = 1, t, k
        cdef double a, b, c, margin
        while leaves * LEAF < count - start:
            leaves *= 2
        self.points = points
        self.faces = faces
        self.d = d
        self.start = start
        self.order = np.arange(start, count, dtype=np.int32)
        self.own = np.empty((count, 2 * d))
        self.boxes = np.empty((2 * leaves, 2 * d))
        with nogil:
            for t in range(count):
                margin = TOUCH * self.size(t)
                for k in range(d):
                    a = points[faces[t, 0], k]
                    b = points[faces[t, 1], k]
                    c = points[faces[t, 2], k]
                    self.own[t, k] = min(a, b, c) - margin
                    self.own[t, d + k] = max(a, b, c) + margin
            self.build(0, 0, count - start)

    def crossings(self, int most):
        """Up to `most` pairs (k, 2) of faces that have more in common than their shared corners and side.

        If some faces were left out of the tree, then one of those is first in each pair.
        """
        cdef int k
        pairs = np.empty((most, 2), np.int32)
        self.pairs = pairs
        self.found = 0
        with nogil:
            if self.start:
                for k in range(self.start):
                    self.search(k, 0, 0, 0, self.order.shape[0])
            else:
                for k in range(self.order.shape[0]):
                    self.search(self.order[k], k + 1, 0, 0, self.order.shape[0])
        return pairs[:self.found]

    def along(self, const double[:, ::1] line, int start, int most):
        """Pairs (k, 2) of a segment of the polyline `line` (n, d) and a face whose box it meets.

        They are for whole segments from `start` on, until there are `most`. Also returns the next segment.
        """
        cdef int segment = start, found = 0, count = self.order.shape[0], before
        pairs = np.empty((most + count, 2), np.int32)
        cdef int[:, ::1] out = pairs
        with nogil:
            while segment < line.shape[0] - 1 and found < most:
                before = found
                found = self.trace(&line[segment, 0], 0, 0, count, &out[0, 0], found)
                out[before:found, 0] = segment
                segment += 1
        return pairs[:found], segment

    cdef int trace(self, const double* ends, int node, int low, int high, int* out, int found) noexcept nogil:
        """Put this node's faces along a segment into the pairs `out` after `found`, and return their end."""
        cdef int i
        if not enters(ends, &self.boxes[node, 0], self.d):
            return found
        if high - low > LEAF:
            found = self.trace(ends, 2 * node + 1, low, (low + high) // 2, out, found)
            return self.trace(ends, 2 * node + 2, (low + high) // 2, high, out, found)
        for i in range(low, high):
            if enters(ends, &self.own[self.order[i], 0], self.d):
                out[2 * found + 1] = self.order[i]
                found += 1
        return found

    cdef inline const double* corner(self, int t, int k) noexcept nogil:
        return &self.points[self.faces[t, k % 3], 0]

    cdef inline double size(self, int t) noexcept nogil:
        cdef const double* a = self.corner(t, 0)
        cdef const double* b = self.corner(t, 1)
        cdef const double* c = self.corner(t, 2)
        return sqrt(max(corner_dot(a, b, b, self.d), corner_dot(a, c, c, self.d)))

    cdef int build(self, int node, int low, int high) except -1 nogil:
        cdef double* box = &self.boxes[node, 0]
        cdef int d = self.d, widest = 0, i, k
        count_work(&self.work, high - low)
        for k in range(d):
            box[k] = INFINITY
            box[d + k] = -INFINITY
        for i in range(low, high):
            for k in range(d):
                box[k] = min(box[k], self.own[self.order[i], k])
                box[d + k] = max(box[d + k], self.own[self.order[i], d + k])
        if high - low <= LEAF:
            return 0
        for k in range(d):
            if box[d + k] - box[k] > box[d + widest] - box[widest]:
                widest = k
        self.halve(low, high, widest)
        self.build(2 * node + 1, low, (low + high) // 2)
        return self.build(2 * node + 2, (low + high) // 2, high)

    cdef inline double key(self, int i, int axis) noexcept nogil:
        return self.own[self.order[i], axis] + self.own[self.order[i], self.d + axis]

    cdef void halve(self, int low, int high, int axis) noexcept nogil:
        """Reorder a range so that its first half is the lower along `axis`, by Hoare's selection."""
        cdef int middle = (low + high) // 2, last = high - 1, i, j
        cdef unsigned long long scatter = 1
        cdef double pivot
        while low < last:
            # Along a loop the keys rise and fall, so a pivot at any fixed place may be the worst every time.
            scatter = scatter * 6364136223846793005ULL + 1442695040888963407ULL
            pivot = self.key(low + <int>((scatter >> 33) % (last - low + 1)), axis)
            i = low
            j = last
            while i <= j:
                while self.key(i, axis) < pivot:
                    i += 1
                while self.key(j, axis) > pivot:
                    j -= 1
                if i <= j:
                    self.order[i], self.order[j] = self.order[j], self.order[i]
                    i += 1
                    j -= 1
            if j < middle:
                low = i
            if middle < i:
                last = j

    cdef inline bint apart(self, const double* a, const double* b) noexcept nogil:
        cdef int k
        for k in range(self.d):
            if a[k] > b[self.d + k] or b[k] > a[self.d + k]:
                return True
        return False

    cdef int search(self, int t, int skip, int node, int low, int high) except -1 nogil:
        """Pair the face t with those of this node that cross it, but for the first `skip` in the order."""
        cdef int i, u
        if high <= skip or self.is_full() or self.apart(&self.own[t, 0], &self.boxes[node, 0]):
            return 0
        if high - low > LEAF:
            self.search(t, skip, 2 * node + 1, low, (low + high) // 2)
            return self.search(t, skip, 2 * node + 2, (low + high) // 2, high)
        count_work(&self.work, 16 * self.d)
        for i in range(max(low, skip), high):
            u = self.order[i]
            if u == t or self.is_full() or self.apart(&self.own[t, 0], &self.own[u, 0]):
                continue
            if self.cross(t, u):
                self.pairs[self.found, 0] = t
                self.pairs[self.found, 1] = u
                self.found += 1
        return 0

    cdef inline bint is_full(self) noexcept nogil:
        return self.found == self.pairs.shape[0]

    cdef bint cross(self, int t, int u) noexcept nogil:
        cdef const double* first[3]
        cdef const double* second[3]
        cdef int shared = 0, i, j
        for i in range(3):
            first[i] = self.corner(t, i)
            second[i] = self.corner(u, i)
        for i in range(3):
            for j in range(shared, 3):
                if first[i] == second[j]:
                    first[i], first[shared] = first[shared], first[i]
                    second[j], second[shared] = second[shared], second[j]
                    shared += 1
                    break
        if shared and self.faces[u, 1] == self.faces[u, 2]:  # an edge leaves its faces at once
            return False
        if shared == 3:
            return True
        if shared == 2:
            return is_folded(first[0], first[1], first[2], second[2], self.d)
        cdef double touch = TOUCH * min(self.size(t), self.size(u))
        if shared == 0:
            return meet(first, 3, second, self.d, touch)
        # What they share is convex, so from their common corner it reaches the far side of one of them.
        return meet(first + 1, 2, second, self.d, touch) or meet(second + 1, 2, first, self.d, touch)


cdef inline bint enters(const double* ends, const double* box, int d) noexcept nogil:
    """Whether the segment with these `ends` (2, d) meets the `box` (2, d). Rounding never hides a meeting."""
    cdef double first = 0, last = 1, step, a, b
    cdef int k
    for k in range(d):
        step = ends[d + k] - ends[k]
        if step != 0:
            a = (box[k] - ends[k]) / step
            b = (box[d + k] - ends[k]) / step
            first = max(first, min(a, b))
            last = min(last, max(a, b))
        elif not box[k] <= ends[k] <= box[d + k]:
            return False
    return first <= last * (1 + 4 * DBL_EPSILON)  # each of the two has been rounded three times


cdef bint is_folded(const double* p, const double* q, const double* a, const double* b, int d) noexcept nogil:
    """Whether the triangles pqa and pqb lie on one another."""
    cdef double[MAX_DIM] hinge, to_a, to_b
    cdef int k
    for k in range(d):
        hinge[k] = q[k] - p[k]
        to_a[k] = a[k] - p[k]
        to_b[k] = b[k] - p[k]
    normalise(hinge, d)
    reject(to_a, hinge, d)
    reject(to_b, hinge, d)
    return normalise(to_a, d) * normalise(to_b, d) > 0 and distance(to_a, to_b, d) < TOUCH


cdef bint meet(const double** first, int count, const double** second, int d, double touch) noexcept nogil:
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


cdef int descend(double[MAX_DIM]* simplex, double* weights, int size, double* nearest, int d) noexcept nogil:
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


cdef void project(double[MAX_DIM]* simplex, int size, double* weights, double* nearest, int d) noexcept nogil:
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
