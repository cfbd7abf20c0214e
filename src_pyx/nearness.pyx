"""Finds which arcs of some wires lie near one another, or near points, in close to linear time."""

cimport cython
from libc.math cimport INFINITY, sqrt

from minsurf._kernels.arcs cimport ArcTable, clipped, share
from minsurf._kernels.dense cimport MAX_DIM, dot
from minsurf._kernels.signals cimport count_work

import numpy as np

EXACT = 1e-13  # a distance that is only rounding
cdef double ROUNDING = EXACT
cdef int SECTIONS = 32  # of an arc: two crossings in one of them enclose a lens thinner than any usual gap
cdef int NARROWINGS = 10  # each to one of the sections, down to the last bits of a fraction


@cython.internal
cdef class Places:
    """A growing table. Each row has two numbers, of arcs or points, two fractions, and a distance."""

    cdef int[:, ::1] numbers
    cdef double[:, ::1] reals
    cdef Py_ssize_t count

    def __init__(self):
        self.numbers = np.empty((256, 2), np.int32)
        self.reals = np.empty((256, 3))

    cdef int add(self, const int* numbers, const double* fractions, double distance) except -1:
        cdef int side
        if self.count == self.numbers.shape[0]:
            self.numbers = np.concatenate([self.numbers, self.numbers])
            self.reals = np.concatenate([self.reals, self.reals])
        for side in range(2):
            self.numbers[self.count, side] = numbers[side]
            self.reals[self.count, side] = fractions[side]
        self.reals[self.count, 2] = distance
        self.count += 1
        return 0

    cdef tuple arrays(self):
        reals = np.asarray(self.reals)[:self.count]
        return np.asarray(self.numbers)[:self.count], reals[:, :2], reals[:, 2]


cdef class BoxTree:
    """Boxes round the arcs, which are its `leaves` (n,) in this order. Box i holds boxes 2 i and 2 i + 1.

    The last coordinate of a box is the length along the wires. A search raises OverflowError once it has come
    to `most` boxes or pairs of them on one level, which bounds its time and memory.
    """

    cdef ArcTable table
    cdef const int[::1] leaves
    cdef int width  # the number of the first leaf's box
    cdef double[:, ::1] low, high
    cdef Py_ssize_t most, work
    cdef Py_ssize_t[32] visits

    def __init__(self, ArcTable table not None, const int[::1] leaves, Py_ssize_t most):
        cdef int d = table.d, leaf, box, arc, k
        cdef double margin
        self.table = table
        self.leaves = leaves
        self.most = most
        self.width = 1
        while self.width < leaves.shape[0]:
            self.width *= 2
        self.low = np.full((2 * self.width, d + 1), INFINITY)
        self.high = np.full((2 * self.width, d + 1), -INFINITY)
        for leaf in range(leaves.shape[0]):
            arc = leaves[leaf]
            box = self.width + leaf
            margin = 2 * table.sags[arc]  # twice, since the bulges are only sampled
            for k in range(d):
                self.low[box, k] = min(table.chords[arc, 0, k], table.chords[arc, 1, k]) - margin
                self.high[box, k] = max(table.chords[arc, 0, k], table.chords[arc, 1, k]) + margin
            self.low[box, d] = table.lengths[arc, 0]
            self.high[box, d] = table.lengths[arc, 1]
        for box in range(self.width - 1, 0, -1):
            for k in range(d + 1):
                self.low[box, k] = min(self.low[2 * box, k], self.low[2 * box + 1, k])
                self.high[box, k] = max(self.high[2 * box, k], self.high[2 * box + 1, k])

    cdef void begin(self) noexcept:
        cdef int level
        for level in range(32):
            self.visits[level] = 0

    cdef int visit(self, int level) except -1:
        self.visits[level] += 1
        if self.visits[level] > self.most:
            raise OverflowError
        return count_work(&self.work, 64)

    def pairs(self, double reach, double local):
        """(k, 2) rising numbers of arcs that may be within `reach`, but span over `local` of their wire."""
        cdef Places found = Places()
        self.begin()
        self.pair(1, 1, 0, reach, local, found)
        return found.arrays()[0]

    cdef int pair(self, int a, int b, int level, double reach, double local, Places found) except -1:
        cdef int d = self.table.d, k
        cdef int[2] arcs
        for k in range(d):
            if self.low[a, k] > self.high[b, k] + reach or self.low[b, k] > self.high[a, k] + reach:
                return 0
        if max(self.high[a, d], self.high[b, d]) - min(self.low[a, d], self.low[b, d]) <= local:
            return 0
        self.visit(level)
        if a < self.width:
            for k in range(4):
                if 2 * a + k // 2 <= 2 * b + k % 2:
                    self.pair(2 * a + k // 2, 2 * b + k % 2, level + 1, reach, local, found)
        elif a != b:
            arcs[0] = min(self.leaves[a - self.width], self.leaves[b - self.width])
            arcs[1] = max(self.leaves[a - self.width], self.leaves[b - self.width])
            found.add(arcs, [0, 0], 0)
        return 0

    def near_points(self, const double[:, ::1] points, double reach):
        """The nearest place on each arc within `reach` of one of the `points`, as the fields of `Hits`."""
        cdef Places found = Places()
        cdef int point
        self.begin()
        for point in range(points.shape[0]):
            self.hit(point, &points[point, 0], 1, 0, reach, found)
        numbers, fractions, distances = found.arrays()
        return numbers[:, 0], numbers[:, 1], fractions[:, 1], distances

    cdef int hit(self, int point, const double* x, int box, int level, double reach, Places found) except -1:
        cdef double[MAX_DIM] offset
        cdef int d = self.table.d, k
        for k in range(d):
            if max(self.low[box, k] - x[k], x[k] - self.high[box, k]) > reach:
                return 0
        self.visit(level)
        if box < self.width:
            self.hit(point, x, 2 * box, level + 1, reach, found)
            return self.hit(point, x, 2 * box + 1, level + 1, reach, found)
        cdef int arc = self.leaves[box - self.width]
        cdef double fraction = self.table.foot(arc, x, offset), distance = sqrt(dot(offset, offset, d))
        if distance <= reach:
            found.add([point, arc], [0, fraction], distance)
        return 0


cdef class Approacher:
    """Finds where two arcs come within `reach` of each other."""

    cdef ArcTable table
    cdef double reach
    cdef Places found
    cdef Py_ssize_t work

    def __init__(self, ArcTable table not None, double reach):
        self.table = table
        self.reach = reach

    def approaches(self, const int[:, ::1] pairs):
        """The fields of `Approaches`: the nearest places of the `pairs` (k, 2), and those nearest to tips."""
        cdef double at_tips
        cdef int k, tip
        self.found = Places()
        for k in range(pairs.shape[0]):
            count_work(&self.work, 256)
            at_tips = INFINITY
            for tip in range(4):
                at_tips = min(at_tips, self.look_from(&pairs[k, 0], tip // 2, tip % 2, True))
            if at_tips > ROUNDING:
                self.look_inside(&pairs[k, 0], at_tips)
        return self.found.arrays()

    cdef double look_from(self, const int* pair, int side, double fraction, bint is_kept) except -1:
        """The distance from a place on one side of a pair to the nearest on the other."""
        cdef double[MAX_DIM] x, offset
        cdef double[2] fractions
        self.table.point(pair[side], fraction, x)
        fractions[side] = fraction
        fractions[1 - side] = self.table.foot(pair[1 - side], x, offset)
        cdef double distance = sqrt(dot(offset, offset, self.table.d))
        if is_kept and distance <= self.reach:
            self.found.add(pair, fractions, distance)
        return distance

    cdef int look_inside(self, const int* pair, double at_tips) except -1:
        cdef double[MAX_DIM] across, other, apart
        cdef int d = self.table.d, k
        for k in range(d):
            across[k] = self.table.chords[pair[0], 1, k] - self.table.chords[pair[0], 0, k]
            other[k] = self.table.chords[pair[1], 1, k] - self.table.chords[pair[1], 0, k]
            apart[k] = self.table.chords[pair[1], 0, k] - self.table.chords[pair[0], 0, k]
        cdef double parallel = share(across, other, d)
        for k in range(d):
            across[k] -= parallel * other[k]
        cdef double doubt = 4 * (self.table.sags[pair[0]] + self.table.sags[pair[1]])
        cdef double distance = self.look_from(pair, 0, clipped(share(apart, across, d)), doubt == 0)
        if doubt > 0 and min(at_tips, distance) <= self.reach + doubt:  # only straight arcs have it exact
            self.look_at_turns(pair)
        return 0

    cdef int look_at_turns(self, const int* pair) except -1:
        """From each place where the first arc stops nearing the second. A thin lens has two."""
        cdef bint was_nearing = False, is_nearing
        cdef int section
        count_work(&self.work, 2048 * SECTIONS)
        for section in range(SECTIONS + 1):
            is_nearing = self.is_nearing(pair, <double>section / SECTIONS)
            if was_nearing and not is_nearing:
                self.look_from(pair, 0, self.turn_after(pair, <double>(section - 1) / SECTIONS), True)
            was_nearing = is_nearing
        return 0

    cdef double turn_after(self, const int* pair, double low) except -1:
        """The section from `low` is narrowed by sampling, as Newton's method would fail on tangent arcs."""
        cdef double step = 1.0 / SECTIONS
        cdef int passed, _
        for _ in range(1, NARROWINGS):
            step /= SECTIONS
            passed = 0
            while passed + 1 < SECTIONS and self.is_nearing(pair, low + (passed + 1) * step):
                passed += 1
            low += passed * step
        return low

    cdef bint is_nearing(self, const int* pair, double fraction) except -1:
        cdef double[MAX_DIM] x, offset, velocity, tangent
        cdef int d = self.table.d, k
        self.table.point(pair[0], fraction, x)
        cdef double foot = self.table.foot(pair[1], x, offset)
        self.table.tangent(pair[0], fraction, velocity)
        self.table.tangent(pair[1], foot, tangent)
        # Motion along the second arc changes nothing, but its rounding would hide where two are tangent.
        cdef double sliding = share(velocity, tangent, d) if 0 < foot < 1 else 0
        for k in range(d):
            velocity[k] -= sliding * tangent[k]
        return dot(offset, velocity, d) < 0
