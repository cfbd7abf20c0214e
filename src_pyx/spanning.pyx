"""The triangulation of a closed polygon in space with the least area, by dynamic programming.

Also what leads up to it: the polygons, the bridges that join them, and the costs of their chords.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs, sqrt

from minsurf._kernels.dense cimport corner_dot, distance, vectorised
from minsurf._kernels.memory cimport Pool, release, take

import numpy as np


cdef vectorised costs(
    const double* left, const double* right, const double* a, const double* b, double c, int n, double* out
) noexcept nogil:
    """Two parts' costs plus the area, by Heron's formula, of the triangle with squared sides a, b and c."""
    cdef int k
    cdef double rest
    for k in range(n):
        rest = a[k] + b[k] - c
        out[k] = left[k] + right[k] + 0.25 * sqrt(fabs(4 * a[k] * b[k] - rest * rest))


def least_triangulation(const double[:, ::1] points, double weight, const double[:, ::1] penalty=None):
    """Triangles (n - 2, 3) on the polygon `points` (n, d), in its direction, and a table of costs.

    Entry i, j is for the polygon from point i to point j.
    The cost is the area, plus `weight` times each chord's squared length, plus its entry in `penalty`.
    """
    cdef int n = points.shape[0], d = points.shape[1], i, j, k, best, count = 0, top = 1
    cdef double[:, ::1] squares = np.empty((n, n)), cost = np.zeros((n, n))
    cdef int[:, ::1] apex = np.empty((n, n), np.int32), pending = np.empty((n, 2), np.int32)
    cdef double[::1] trial = np.empty(n)
    cdef double least
    result = np.empty((n - 2, 3), np.int32)
    cdef int[:, ::1] triangles = result
    with nogil:
        for i in range(n):
            for j in range(i + 1):
                squares[i, j] = squares[j, i] = corner_dot(&points[i, 0], &points[j, 0], &points[j, 0], d)
        for i in range(n - 3, -1, -1):
            for j in range(i + 2, n):
                costs(
                    &cost[i, i + 1], &cost[j, i + 1], &squares[i, i + 1], &squares[j, i + 1],
                    squares[i, j], j - i - 1, &trial[0]
                )
                least, best = INFINITY, 0
                for k in range(j - i - 1):
                    if trial[k] < least:
                        least, best = trial[k], k
                if j - i < n - 1:
                    least += weight * squares[i, j] + (0 if penalty is None else penalty[i, j])
                cost[i, j] = cost[j, i] = least
                apex[i, j] = i + 1 + best
            if n - i > 500:
                with gil:
                    PyErr_CheckSignals()
        pending[0, 0], pending[0, 1] = 0, n - 1
        while top:
            top -= 1
            i, j = pending[top, 0], pending[top, 1]
            if j - i > 1:
                k = apex[i, j]
                triangles[count, 0], triangles[count, 1], triangles[count, 2] = i, k, j
                pending[top, 1], pending[top + 1, 0], pending[top + 1, 1] = k, k, j
                count, top = count + 1, top + 2
    return result, np.asarray(cost)


cdef struct Span:
    int low, middle, high  # points of a polyline; the middle one is the next to be chosen between the others
    double score  # negative if there is none


cdef Span find_span(const double[:, ::1] points, int low, int high, double weight) noexcept nogil:
    cdef Span span = Span(low, low, high, -1)
    cdef int d = points.shape[1], i, k
    cdef const double* tail = &points[low, 0]
    cdef const double* head = &points[high, 0]
    cdef double square = corner_dot(tail, head, head, d), along, offset, score
    for i in range(low + 1, high):
        along = min(max(corner_dot(tail, &points[i, 0], head, d) / (square + 1e-300), 0), 1)
        offset = 0
        for k in range(d):
            offset += (points[i, k] - tail[k] - along * (head[k] - tail[k])) ** 2
        score = sqrt(offset) + weight * min(along, 1 - along) * sqrt(square)
        if score > span.score:
            span.middle = i
            span.score = score
    return span


def farthest_points(const double[:, ::1] points, int count, int most, double enough, double weight):
    """The numbers of `count` of a polyline's `points` (n, d), with both its ends, in no order.

    Each next one has the best score: its distance from the chord between those beside it, plus `weight` times
    its way along that to the nearer end. Up to `most` are taken while a score is above `enough`.
    """
    cdef int room = max(count, most, 2), taken = 2, best, i
    result = np.empty(room, np.int32)
    cdef int[::1] chosen = result
    cdef Pool pool = Pool(NULL)
    cdef Span* spans = <Span*>take(&pool, room * sizeof(Span))
    cdef Span split
    with nogil:
        chosen[0] = 0
        chosen[1] = points.shape[0] - 1
        spans[0] = find_span(points, 0, chosen[1], weight)
        while taken < room:
            best = 0
            for i in range(1, taken - 1):
                if spans[i].score > spans[best].score:
                    best = i
            split = spans[best]
            if split.score < 0 or (taken >= count and split.score <= enough):
                break
            chosen[taken] = split.middle
            spans[best] = find_span(points, split.low, split.middle, weight)
            spans[taken - 1] = find_span(points, split.middle, split.high, weight)
            taken += 1
    release(&pool)
    return result[:taken]


def ring_links(counts, wires):
    """The `label` and the `following` of closed polygons with these many points on each of the wires."""
    result = np.empty(sum(counts), np.int32), np.empty(sum(counts), np.int32)
    cdef int[::1] label = result[0], following = result[1]
    cdef int first = 0, count, wire, v
    for count, wire in zip(counts, wires):
        for v in range(first, first + count):
            label[v] = wire
            following[v] = v + 1
        first += count
        following[first - 1] = first - count
    return result


def chord_penalties(
    const int[::1] label, const int[::1] following, const int[::1] walk, bint leaves_wires, double avoided,
    double forbidden
):
    """The `penalty` (k, k) for a closed `walk` over `Loops` with this `label` and `following`.

    A chord is `avoided` if it would lie on a support or, with `leaves_wires`, if it joins two points of one
    wire. It is `forbidden` to join a vertex to itself, or to repeat a step of the walk.
    """
    cdef int n = label.shape[0], k = walk.shape[0], i, j, a, b
    cdef int[::1] before = np.empty(n, np.int32)  # the label of the edge that ends at each vertex
    cdef unsigned char[:, ::1] taken = np.zeros((n, n), np.uint8)
    result = np.empty((k, k))
    cdef double[:, ::1] out = result
    cdef bint is_avoided
    for a in range(n):
        before[following[a]] = label[a]
        taken[a, a] = True
    for i in range(k):
        taken[walk[i], walk[(i + 1) % k]] = taken[walk[(i + 1) % k], walk[i]] = True
    for i in range(k):
        a = walk[i]
        for j in range(k):
            b = walk[j]
            if max(label[a], before[a], label[b], before[b]) < 0:
                is_avoided = label[a] in (label[b], before[b]) or before[a] in (label[b], before[b])
            else:
                is_avoided = leaves_wires and max(label[a], before[a]) == max(label[b], before[b])
            out[i, j] = forbidden * taken[a, b] + avoided * is_avoided
    return result


def shortest_bridges(const double[:, ::1] points, const int[::1] loop, double reuse):
    """Prim's tree on polygons, from the first: a list of the pairs of `points` (n, d) that its bridges join.

    `loop` (n,) numbers each point's polygon. A bridge from a point that has one costs `reuse` more.
    """
    cdef int n = points.shape[0], newest = 0, a, b, tail = 0, head = 0
    cdef double[:, ::1] table = np.zeros((2, n))  # each point's surcharge, and whether it has been reached
    cdef double least, cost
    bridges = []
    for _ in range(loop[n - 1]):
        for a in range(n):
            table[1, a] += loop[a] == newest
        least = INFINITY
        for a in range(n):
            if not table[1, a]:
                continue
            for b in range(n):
                if not table[1, b]:
                    cost = corner_dot(&points[a, 0], &points[b, 0], &points[b, 0], points.shape[1])
                    cost += table[0, a]
                    if cost < least:
                        least = cost
                        tail = a
                        head = b
        bridges.append((tail, head))
        table[0, tail] += reuse
        table[0, head] += reuse
        newest = loop[head]
    return bridges


def cheapest_walls(
    const double[:, ::1] spans, const double[:, ::1] feet, const double[::1] heights, double price
):
    """The points of an open polygon, with its first and last, between which to drop walls to a plane.

    A wall costs its area times `price`, from the points' `feet` and `heights`. The part of the polygon that
    it cuts off costs its entry in `spans`, from `least_triangulation`. A tie goes to fewer walls.
    """
    cdef int n = feet.shape[0], i, j
    cdef double[::1] least = np.zeros(n)
    cdef int[::1] previous = np.zeros(n, np.int32)
    cdef double wall, cost
    for j in range(1, n):
        least[j] = INFINITY
        for i in range(j):
            wall = distance(&feet[i, 0], &feet[j, 0], feet.shape[1])
            wall *= (fabs(heights[i]) + fabs(heights[j])) / 2
            cost = least[i] + spans[i, j] + price * wall + 1e-9
            if cost < least[j]:
                least[j] = cost
                previous[j] = i
    chosen = [n - 1]
    while chosen[0]:
        chosen.insert(0, previous[<int>chosen[0]])
    return chosen
