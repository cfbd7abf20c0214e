"""Finds where a triangle mesh in any dimension meets itself, and which of its faces a polyline may meet."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, nextafter, sqrt

from minsurf._kernels.dense cimport corner_dot
from minsurf._kernels.signals cimport count_work
from minsurf._kernels.touching cimport TOUCH, overlap

import numpy as np

cdef enum:
    LEAF = 4  # triangles in a box that is not divided

# For the bits of a triangle's corners that another shares, an order that has those first.
cdef int[8][3] SHARED_FIRST = [
    [0, 1, 2], [0, 1, 2], [1, 0, 2], [0, 1, 2], [2, 1, 0], [0, 2, 1], [1, 2, 0], [0, 1, 2]
]


cdef struct Branch:
    int node
    int low, high  # its range of the order


cdef inline Branch child(Branch parent, int which) noexcept nogil:
    cdef int middle = (parent.low + parent.high) // 2
    if which:
        return Branch(2 * parent.node + 2, middle, parent.high)
    return Branch(2 * parent.node + 1, parent.low, middle)


cdef inline bint is_leaf(Branch branch) noexcept nogil:
    return branch.high - branch.low <= LEAF


cdef class Boxes:
    """A tree of bounding boxes round the `faces` (m, 3) of a mesh with `points` (n, d).

    With a `start`, it holds only the faces from that one on. Those may be edges, given as (a, b, b).

    Node k holds a range of `order`, and its children 2k + 1 and 2k + 2 hold the halves.
    """

    cdef const double[:, ::1] points
    cdef const int[:, ::1] faces
    cdef int[::1] order
    cdef double[::1] keys  # by which a range of the order is being halved
    cdef double[:, ::1] own  # (m, 2d), each face's lower and upper corner
    cdef double[::1] sizes  # (m,)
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
        self.keys = np.empty(count - start)
        self.own = np.empty((count, 2 * d))
        self.sizes = np.empty(count)
        self.boxes = np.empty((2 * leaves, 2 * d))
        with nogil:
            for t in range(count):
                self.sizes[t] = self.size(t)
                margin = TOUCH * self.sizes[t]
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
        cdef Branch root = Branch(0, 0, self.order.shape[0])
        cdef int k
        pairs = np.empty((most, 2), np.int32)
        self.pairs = pairs
        self.found = 0
        with nogil:
            if self.start:
                for k in range(self.start):
                    self.search(k, root)
            else:
                self.search_within(root)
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

    cdef void halve(self, int low, int high, int axis) noexcept nogil:
        """Reorder a range so that its first half is the lower along `axis`, by quickselect."""
        cdef int middle = (low + high) // 2, split, i
        cdef unsigned long long scatter = 1
        cdef double pivot
        for i in range(low, high):
            self.keys[i] = self.own[self.order[i], axis] + self.own[self.order[i], self.d + axis]
        while low < middle < high:
            # Along a loop the keys rise and fall, so a pivot at any fixed place may be the worst every time.
            scatter = scatter * 6364136223846793005ULL + 1442695040888963407ULL
            pivot = self.keys[low + <int>((scatter >> 32) * (high - low) >> 32)]
            split = self.partition(low, high, pivot)
            if split == low:  # the pivot is the least, and many keys may equal it
                split = self.partition(low, high, nextafter(pivot, INFINITY))
                low = split if split > low else high  # NaN has no order
            elif split <= middle:
                low = split
            else:
                high = split

    cdef inline int partition(self, int low, int high, double pivot) noexcept nogil:
        """Bring the keys below the pivot to the front of a range, without a branch. Returns their end."""
        cdef double* keys = &self.keys[0]
        cdef int* order = &self.order[0]
        cdef int split = low, i
        cdef bint is_below
        for i in range(low, high):
            is_below = keys[i] < pivot
            keys[i], keys[split] = keys[split], keys[i]
            order[i], order[split] = order[split], order[i]
            split += is_below
        return split

    cdef int search(self, int t, Branch branch) except -1 nogil:
        """Pair the face t with those of the branch that cross it."""
        if self.is_full() or apart(&self.own[t, 0], &self.boxes[branch.node, 0], self.d):
            return 0
        if is_leaf(branch):
            return self.compare(t, branch.low, branch.high)
        self.search(t, child(branch, 0))
        return self.search(t, child(branch, 1))

    cdef int search_within(self, Branch branch) except -1 nogil:
        cdef int i
        if is_leaf(branch):
            for i in range(branch.low, branch.high - 1):
                self.compare(self.order[i], i + 1, branch.high)
            return 0
        self.search_within(child(branch, 0))
        self.search_between(child(branch, 0), child(branch, 1))
        return self.search_within(child(branch, 1))

    cdef int search_between(self, Branch a, Branch b) except -1 nogil:
        cdef int i
        if self.is_full() or apart(&self.boxes[a.node, 0], &self.boxes[b.node, 0], self.d):
            return 0
        if is_leaf(a):
            for i in range(a.low, a.high):
                self.search(self.order[i], b)
        elif a.high - a.low >= b.high - b.low:
            self.search_between(child(a, 0), b)
            self.search_between(child(a, 1), b)
        else:
            self.search_between(a, child(b, 0))
            self.search_between(a, child(b, 1))
        return 0

    cdef int compare(self, int t, int low, int high) except -1 nogil:
        """Pair the face t with those that cross it in a leaf's range of the order."""
        cdef int[LEAF] near
        cdef int count = 0, i
        count_work(&self.work, 16 * self.d)
        for i in range(low, high):
            near[count] = self.order[i]
            count += not apart(&self.own[t, 0], &self.own[self.order[i], 0], self.d)
        for i in range(count):
            if not self.is_full() and self.cross(t, near[i]):
                self.pairs[self.found, 0] = t
                self.pairs[self.found, 1] = near[i]
                self.found += 1
        return 0

    cdef inline bint is_full(self) noexcept nogil:
        return self.found == self.pairs.shape[0]

    cdef bint cross(self, int t, int u) noexcept nogil:
        cdef const int* mine = &self.faces[t, 0]
        cdef const int* other = &self.faces[u, 0]
        cdef const double* first[3]
        cdef const double* second[3]
        cdef int shared = self.gather(mine, shared_corners(mine, other), first)
        shared = min(shared, self.gather(other, shared_corners(other, mine), second))  # a corner may repeat
        if shared and other[1] == other[2]:  # an edge leaves its faces at once
            return False
        if shared == 3:
            return True
        cdef double touch = TOUCH * min(self.sizes[t], self.sizes[u])
        if self.d == 3:  # a copy in which the compiler can unroll the loops
            return overlap(first, second, shared, 3, touch)
        return overlap(first, second, shared, self.d, touch)

    cdef inline int gather(self, const int* face, int shared, const double** out) noexcept nogil:
        """`out` (3,) gets the corners, with those in the bits `shared` first. Returns how many they are."""
        cdef int i
        for i in range(3):
            out[i] = &self.points[face[SHARED_FIRST[shared][i]], 0]
        return (shared & 1) + (shared >> 1 & 1) + (shared >> 2)


cdef inline int shared_corners(const int* face, const int* other) noexcept nogil:
    """A bit for each corner of the face that the other has too."""
    cdef int bits = 0, i
    for i in range(3):
        bits |= ((face[i] == other[0]) | (face[i] == other[1]) | (face[i] == other[2])) << i
    return bits


cdef inline bint apart(const double* a, const double* b, int d) noexcept nogil:
    """Of two boxes (2, d). It takes no early way out, which would be hard to predict."""
    cdef double gap = max(a[0] - b[d], b[0] - a[d])
    cdef int k
    for k in range(1, d):
        gap = max(gap, max(a[k] - b[d + k], b[k] - a[d + k]))
    return gap > 0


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
