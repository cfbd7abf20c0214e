"""The relaxation sweep of the paper's Algorithm 1, and the wire by length that nodes slide on."""

from libc.math cimport INFINITY, fabs, floor, sqrt

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.matrix cimport ListMatrix, Row

import numpy as np

# A node this close to a corner is on it: a few roundings of a place on a wire of unit size.
cdef double AT_CORNER = 1e-12
# The least F'' / F''(straight wire). Nearer to zero, a Newton step would be more than doubled.
cdef double LEAST_CONVEXITY = 0.5
# Below this, a step's gain in energy is lost in rounding. It needs no safeguard, and follows the tangent.
cdef double SAFE_STEP = 1e-6


cdef inline int count_up_to(const double* values, int count, double x) noexcept nogil:
    """How many of the rising `values` are at most x."""
    cdef int low = 0, middle
    while low < count:
        middle = (low + count) // 2
        if values[middle] <= x:
            low = middle + 1
        else:
            count = middle
    return low


cdef inline double dot(const double* a, const double* b, int dim) noexcept nogil:
    cdef double total = 0
    cdef int axis
    for axis in range(dim):
        total += a[axis] * b[axis]
    return total


cdef class Rail:
    """A curve by place, which is length along it: `places[k]` is at parameter `knots[k]`.

    `stops` holds the places of the corners, in order. On a closed curve, places repeat with its length.
    """

    cdef Curve curve
    cdef const double[::1] knots, places, stops
    cdef const Py_ssize_t[::1] cells  # cells[j] is the k at or before place j / density
    cdef double length, density

    def __init__(self, Curve curve, knots, places, stops):
        self.curve, self.knots, self.places, self.stops = curve, knots, places, stops
        self.length = self.places[self.places.shape[0] - 1]
        self.density = len(places) / self.length
        self.cells = np.searchsorted(places[1 : len(places) - 1], np.arange(len(places) + 2) / self.density)

    def points(self, const double[::1] places):
        """The points at n places, shape (n, d)."""
        result = np.empty((places.shape[0], self.curve.dim))
        cdef double[:, ::1] out = result
        cdef int n
        with nogil:
            for n in range(places.shape[0]):
                self.curve.evaluate(self.parameter(places[n]), &out[n, 0], NULL, NULL)
        return result

    def frames(self, const double[::1] places, const double[:, ::1] slopes):
        """How n nodes may move to lower an energy with the gradient `slopes` (n, d).

        Returns the unit tangents and curvature vectors, shape (2, n, d), and the distances back and on
        to a corner, shape (2, n). A node on a corner takes the side that leads down, or is held by zeros.
        """
        cdef int n, dim = self.curve.dim
        vectors, room = np.empty((2, places.shape[0], dim)), np.empty((2, places.shape[0]))
        cdef double[:, :, ::1] out = vectors
        cdef double[:, ::1] limits = room
        cdef double[::1] point = np.empty(dim)
        with nogil:
            for n in range(places.shape[0]):
                self.frame(
                    places[n], &slopes[n, 0], &point[0], &out[0, n, 0], &out[1, n, 0],
                    &limits[0, n], &limits[1, n]
                )
        return vectors, room

    cdef inline double wrapped(self, double place) noexcept nogil:
        if 0 <= place < self.length or not self.curve.closed:
            return place
        return place - self.length * floor(place / self.length)

    cdef double parameter(self, double place) noexcept nogil:
        cdef double s = self.wrapped(place)
        cdef int j = <int>(min(s, self.length) * self.density) if s > 0 else 0, k = self.cells[j]
        k += count_up_to(&self.places[k + 1], self.cells[j + 1] - k, s)
        cdef double share = (s - self.places[k]) / (self.places[k + 1] - self.places[k])
        return self.knots[k] + share * (self.knots[k + 1] - self.knots[k])

    cdef double to_corner(self, double place, int side) noexcept nogil:
        """The distance to the next corner back (side -1) or on (side 1)."""
        cdef int count = self.stops.shape[0], k
        cdef double s = self.wrapped(place)
        if count == 0:
            return INFINITY
        k = count_up_to(&self.stops[0], count, s) - (side < 0)
        if 0 <= k < count:
            return side * (self.stops[k] - s)
        if not self.curve.closed:
            return INFINITY
        return self.length + side * (self.stops[0 if side > 0 else count - 1] - s)

    cdef void tangent_at(self, double place, double* point, double* tangent, double* bend) noexcept nogil:
        cdef int axis, dim = self.curve.dim
        cdef double inverse, along
        self.curve.evaluate(self.parameter(place), point, tangent, bend)
        inverse = 1 / max(dot(tangent, tangent, dim), 1e-300)  # the parameter may come to a halt
        along = dot(tangent, bend, dim) * inverse
        for axis in range(dim):
            bend[axis] = (bend[axis] - along * tangent[axis]) * inverse
            tangent[axis] *= sqrt(inverse)

    cdef void frame(
        self, double place, const double* slope, double* point, double* tangent, double* bend,
        double* back, double* on,
    ) noexcept nogil:
        cdef double rise_back
        back[0] = self.to_corner(place + AT_CORNER, -1) - AT_CORNER
        if back[0] > AT_CORNER:
            on[0] = self.to_corner(place, 1)
            self.tangent_at(place, point, tangent, bend)
            return
        back[0] = on[0] = 0
        self.tangent_at(place - 4 * AT_CORNER, point, tangent, bend)
        rise_back = -dot(tangent, slope, self.curve.dim)
        self.tangent_at(place + 4 * AT_CORNER, point, tangent, bend)
        if dot(tangent, slope, self.curve.dim) < min(rise_back, 0.0):
            on[0] = self.to_corner(place + 4 * AT_CORNER, 1) + 4 * AT_CORNER
        elif rise_back < 0:
            back[0] = self.to_corner(place - 4 * AT_CORNER, -1) + 4 * AT_CORNER
            self.tangent_at(place - 4 * AT_CORNER, point, tangent, bend)

    cdef double slide(
        self, double* place, double* point, const double* offset, double least, double most, double* work
    ) noexcept nogil:
        """One Newton step, within [least, most], towards point - offset. Returns its length."""
        cdef int axis, _halvings, dim = self.curve.dim
        cdef double* moved = work
        cdef double* tangent = work + dim
        cdef double* bend = work + 2 * dim
        cdef double back, on, room, gain, step
        self.frame(place[0], offset, moved, tangent, bend, &back, &on)
        step = -dot(tangent, offset, dim) / max(1 + dot(bend, offset, dim), LEAST_CONVEXITY)
        step = min(max(step, least), most)
        room = on if step > 0 else back
        if room == 0:
            return 0
        if fabs(step) <= min(room, SAFE_STEP):
            place[0] += step
            for axis in range(dim):
                point[axis] = moved[axis] + step * tangent[axis]
            return fabs(step)
        for _halvings in range(30):
            self.curve.evaluate(self.parameter(place[0] + step), moved, NULL, NULL)
            gain = 0
            for axis in range(dim):
                gain -= (moved[axis] - point[axis]) * (moved[axis] - point[axis] + 2 * offset[axis])
            if gain > 0 or fabs(step) <= min(room, SAFE_STEP):
                place[0] += step
                for axis in range(dim):
                    point[axis] = moved[axis]
                return fabs(step)
            step = step / 2 if fabs(step) <= room else room if step > 0 else -room
        return 0


cdef inline double gauss_seidel(
    const Row* row, const int* columns, const double* values, double* points, int v, int dim
) noexcept nogil:
    """Move node v to the weighted mean of its neighbours. Returns the squared length of the move."""
    cdef double x = 0, y = 0, z = 0, scale = -1 / row.diagonal, moved = 0
    cdef double* own = points + <size_t>v * dim
    cdef const double* other
    cdef int k, axis
    if dim == 3:
        for k in range(row.start, row.start + row.count):
            other = points + 3 * <size_t>columns[k]
            x, y, z = x + values[k] * other[0], y + values[k] * other[1], z + values[k] * other[2]
        x, y, z = x * scale, y * scale, z * scale
        moved = (x - own[0]) * (x - own[0]) + (y - own[1]) * (y - own[1]) + (z - own[2]) * (z - own[2])
        own[0], own[1], own[2] = x, y, z
        return moved
    for axis in range(dim):
        x = 0
        for k in range(row.start, row.start + row.count):
            x += values[k] * points[<size_t>columns[k] * dim + axis]
        x *= scale
        moved += (x - own[axis]) * (x - own[axis])
        own[axis] = x
    return moved


def sweep(
    ListMatrix matrix, const int[::1] status, Rail rail, double[:, ::1] points, double[::1] places,
    int boundary_count, double widest, const double[::1] spring, double[::1] strain, double tolerance,
    int count,
):
    """Up to `count` sweeps, in place. Returns how many were made, and the last one's longest move.

    `status` is the paper's code. The wire holds the first boundary nodes, at `places`; fixed and free
    nodes stay where they are. No node passes a neighbour or opens a gap beyond `widest`.
    The energy has the added term |strain|² / 2, where a move of boundary node j adds `spring[j]` times
    itself to `strain`.
    """
    cdef int dim = points.shape[1], last = places.shape[0] - 1, done = 0, u, v, j, k, axis
    cdef double[::1] work = np.empty(4 * dim)
    cdef double longest = INFINITY, moved, stiffness, behind, ahead, least, most
    cdef const Row* row
    with nogil:
        while done < count and longest > tolerance:
            longest = 0
            for v in range(matrix.size):
                row = matrix.rows + v
                if status[v] == 0:
                    moved = gauss_seidel(row, matrix.columns, matrix.values, &points[0, 0], v, dim)
                    longest = max(longest, moved)
                elif 0 < status[v] <= boundary_count:
                    j = status[v] - 1
                    stiffness = row.diagonal + spring[j] * spring[j]
                    for axis in range(dim):
                        work[axis] = spring[j] * strain[axis]
                        strain[axis] -= spring[j] * points[v, axis]
                        for k in range(row.start, row.start + row.count):
                            u = matrix.columns[k]
                            work[axis] += matrix.values[k] * (points[u, axis] - points[v, axis])
                        work[axis] /= stiffness
                    behind = places[j] - (places[j - 1] if j > 0 else places[last] - rail.length)
                    ahead = (places[j + 1] if j < last else places[0] + rail.length) - places[j]
                    least = min(max(-behind, ahead - widest), 0.0)
                    most = max(min(ahead, widest - behind), 0.0)
                    moved = rail.slide(&places[j], &points[v, 0], &work[0], least, most, &work[dim])
                    longest = max(longest, moved * moved)
                    for axis in range(dim):
                        strain[axis] += spring[j] * points[v, axis]
            longest = sqrt(longest)
            done += 1
    return done, longest
