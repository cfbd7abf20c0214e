"""The path along a mesh's edges that follows a curve best, by Dijkstra's method."""

from libc.math cimport INFINITY, sqrt

from minsurf._kernels.dense cimport corner_dot, distance
from minsurf._kernels.signals cimport count_work

import numpy as np


cdef class Tracer:
    """The edges with these `ends` (k, 2) and `costs` (k,) between `points` (n, 3). It serves one thread."""

    cdef const double[:, ::1] points
    cdef const int[:, ::1] ends
    cdef const double[::1] costs
    cdef int[::1] first, onward  # lists of the ends 2 e + i at each vertex
    cdef double[::1] spent  # on the cheapest way so far to each vertex
    cdef int[::1] previous  # the vertex before it on that way
    cdef int[::1] heap  # the vertices whose ways may still improve, cheapest first
    cdef int[::1] rank  # each vertex's place in the heap, or -1
    cdef int waiting

    def __init__(self, points, ends, costs):
        cdef int end
        self.points = points
        self.ends = ends
        self.costs = costs
        self.first = np.full(len(points), -1, np.int32)
        self.onward = np.empty(2 * len(ends), np.int32)
        self.spent = np.empty(len(points))
        self.previous, self.heap, self.rank = np.empty((3, len(points)), np.int32)
        for end in range(self.onward.shape[0]):
            self.onward[end] = self.first[self.ends[end // 2, end % 2]]
            self.first[self.ends[end // 2, end % 2]] = end

    cdef inline void put(self, int v, int place) noexcept nogil:
        self.heap[place] = v
        self.rank[v] = place

    cdef void offer(self, int v, double spent) noexcept nogil:
        """Lower the cost of v, and raise it in the heap."""
        cdef int place = self.rank[v]
        if place < 0:
            place = self.waiting
            self.waiting += 1
        self.spent[v] = spent
        while place > 0 and spent < self.spent[self.heap[(place - 1) // 2]]:
            self.put(self.heap[(place - 1) // 2], place)
            place = (place - 1) // 2
        self.put(v, place)

    cdef int take_cheapest(self) noexcept nogil:
        cdef int cheapest = self.heap[0], last = self.heap[self.waiting - 1], place = 0, child = 1
        self.waiting -= 1
        while child < self.waiting:
            if child + 1 < self.waiting and self.spent[self.heap[child + 1]] < self.spent[self.heap[child]]:
                child += 1
            if self.spent[last] <= self.spent[self.heap[child]]:
                break
            self.put(self.heap[child], place)
            place = child
            child = 2 * place + 1
        self.put(last, place)
        self.rank[cheapest] = -1
        return cheapest

    cdef double distance_from(self, const double[:, ::1] track, int a, int b) noexcept nogil:
        """Of the middle between two vertices."""
        cdef double[3] middle
        cdef double least = INFINITY
        cdef int k
        for k in range(3):
            middle[k] = (self.points[a, k] + self.points[b, k]) / 2
        for k in range(track.shape[0]):
            least = min(least, corner_dot(middle, &track[k, 0], &track[k, 0], 3))
        return sqrt(least)

    def nearest(self, const double[:] point, const double[::1] penalties):
        """The first vertex for which the distance from the `point` (3,) times the penalty (n,) is least."""
        cdef double[3] x = [point[0], point[1], point[2]]
        cdef double least = INFINITY, trial
        cdef int best = 0, v
        for v in range(self.points.shape[0]):
            trial = distance(x, &self.points[v, 0], 3) * penalties[v]
            if trial < least:
                best = v
                least = trial
        return best

    def path(self, int start, int goal, const double[:, ::1] track, double near):
        """The vertices after `start` on the cheapest way to `goal`. There are none if there is no way.

        An edge's cost is multiplied by `near` plus its distance from the points of the `track` (s, 3).
        """
        cdef int v, w, end
        cdef double spent
        cdef Py_ssize_t work = 0
        with nogil:
            self.spent[:] = INFINITY
            self.previous[:] = -1
            self.rank[:] = -1
            self.waiting = 0
            self.offer(goal, 0)
            while self.waiting and self.heap[0] != start:
                v = self.take_cheapest()
                end = self.first[v]
                while end >= 0:
                    w = self.ends[end // 2, 1 - end % 2]
                    spent = self.spent[v] + near * self.costs[end // 2]
                    if spent < self.spent[w]:
                        spent += self.distance_from(track, v, w) * self.costs[end // 2]
                        count_work(&work, track.shape[0])
                        if spent < self.spent[w]:
                            self.previous[w] = v
                            self.offer(w, spent)
                    end = self.onward[end]
        path = []
        v = self.previous[start]
        while v >= 0:
            path.append(v)
            v = self.previous[v]
        return path


def length_fractions(const double[:, :] path):
    """The share of a `path` (k, d) up to each of its points, by length. It rises even where points repeat."""
    cdef int count = path.shape[0], i, k
    result = np.zeros(count)
    cdef double[::1] out = result
    cdef double total = 0
    for i in range(1, count):
        for k in range(path.shape[1]):
            out[i] += (path[i, k] - path[i - 1, k]) ** 2
        out[i] = sqrt(out[i])
        total += out[i]
    for i in range(1, count):
        out[i] += out[i - 1] + (1e-10 * total / (count - 1) + 1e-300)
    for i in range(1, count):
        out[i] /= out[count - 1]
    return result
