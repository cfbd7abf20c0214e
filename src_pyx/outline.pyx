"""The wires of a problem, and the places on them where the mesh must have a vertex ("stops")."""

from libc.math cimport fabs

from minsurf._kernels.bins cimport count_up_to, fill_bins
from minsurf._kernels.curve cimport Curve
from minsurf._kernels.dense cimport (
    LANES, MAX_DIM, ZERO, corner_dot, distance, double_area, lane, lanes, take_roots, unrolled, vectorised
)
from minsurf._kernels.memory cimport release, take
from minsurf._kernels.nodes cimport MAX_ORDER

import numpy as np

cdef enum:
    MAX_PLACES = MAX_ORDER + 2  # on one edge at a time: its nodes, or the points of its rule
    ROOT_STEPS = 60  # enough for bisection alone; Newton's method takes four
    FOOT_STEPS = 12

# An edge's nodes follow the wire's own parameter unless that moves them further than this share of the edge.
cdef double UNEVEN = 0.04
cdef double ARRIVED = 1e-8  # share of an edge. The step after one of this length is below rounding


cdef inline double along_chord(const double* vector, const double* a, const double* b, int d) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(d):
        total += vector[k] * (b[k] - a[k])
    return total


cdef void level_with_chord(
    Curve curve, const double* a, const double* b, double t0, double t1, const double* fractions, int count,
    double* t
) noexcept nogil:
    """Move the parameters t, within (t0, t1), until their points are at these `fractions` of the chord ab.

    This is Newton's method, with bisection where that leaves its bracket.
    """
    cdef double[MAX_PLACES * MAX_DIM] points, speeds
    cdef double[MAX_PLACES] low, high
    cdef int d = curve.dim, j, _
    cdef double chord = corner_dot(a, b, b, d), excess, moved, longest
    for j in range(count):
        low[j] = t0
        high[j] = t1
    for _ in range(ROOT_STEPS):
        curve.evaluate_all(t, count, points, speeds)
        longest = 0
        for j in range(count):
            if not 0 < fractions[j] < 1:
                continue
            excess = corner_dot(a, points + j * d, b, d) - fractions[j] * chord
            if excess < 0:
                low[j] = t[j]
            else:
                high[j] = t[j]
            moved = t[j] - excess / along_chord(speeds + j * d, a, b, d)
            if not low[j] <= moved <= high[j]:
                moved = 0.5 * (low[j] + high[j])
            longest = max(longest, fabs(moved - t[j]))
            t[j] = moved
        if longest < ARRIVED * (t1 - t0):
            return


cdef inline unrolled horner(
    const double* series, int n, int d, const lanes* s, lanes* value, lanes* slope
) noexcept nogil:
    """`value` and `slope` (d,; out) of a power `series` (n, d) at s."""
    cdef lanes a, b
    cdef int i, k
    for k in range(d):
        a = b = ZERO
        for i in range(n - 1, -1, -1):
            b = b * s[0] + a
            a = a * s[0] + series[i * d + k]
        value[k] = a
        slope[k] = b


cdef inline unrolled find_feet(
    const double* series, int n, int d, const lanes* points, lanes* s, lanes* gap, lanes* tangent
) noexcept nogil:
    """Move s to where a polynomial is nearest to the `points`. Out: the `gap`, and the `tangent`."""
    cdef lanes square, step
    cdef bint has_arrived
    cdef int k, which, _
    for _ in range(FOOT_STEPS):
        horner(series, n, d, s, gap, tangent)
        square = ZERO + 1e-300
        step = ZERO
        for k in range(d):
            gap[k] = points[k] - gap[k]
            square = square + tangent[k] * tangent[k]
            step = step + gap[k] * tangent[k]
        step = step / square
        for k in range(d):
            gap[k] = gap[k] - step * tangent[k]
        has_arrived = True
        for which in range(LANES):
            has_arrived &= fabs(lane(&step)[which]) < ARRIVED
        if has_arrived:
            return
        for which in range(LANES):
            lane(s)[which] = min(max(lane(s)[which] + lane(&step)[which], -1), 1)


cdef vectorised gap_densities(
    const double* series, int n, int d, const lanes* points, const lanes* speeds, lanes* s, lanes* out
) noexcept nogil:
    """`out` (2,) gets the area that an edge misses, and the doubt in it, for a unit of the wire's parameter.

    In: the `series` (2, n, d) of the edge and of its conormal; `points` on the wire and its `speeds` (d,)
    there; a guess s at their feet on the edge.
    """
    cdef lanes[MAX_DIM] gap, tangent, outward, unused
    cdef lanes tangent_square = ZERO + 1e-300, outward_square = ZERO + 1e-300
    cdef lanes gap_square = ZERO, rest_square = ZERO, along = ZERO, beyond = ZERO, rest, scale
    cdef int k
    find_feet(series, n, d, points, s, gap, tangent)
    horner(series + n * d, n, d, s, outward, unused)
    for k in range(d):
        tangent_square = tangent_square + tangent[k] * tangent[k]
        outward_square = outward_square + outward[k] * outward[k]
        gap_square = gap_square + gap[k] * gap[k]
        along = along + speeds[k] * tangent[k]
        beyond = beyond + gap[k] * outward[k]
    along = along / tangent_square
    for k in range(d):
        rest = speeds[k] - along * tangent[k]
        rest_square = rest_square + rest * rest
    scale = along * along * tangent_square / outward_square
    take_roots(&scale)
    out[0] = beyond * scale
    out[1] = 0.25 * gap_square * rest_square
    take_roots(out + 1)


cdef void add_gaps(
    Curve curve, const double* series, const double* origin, Side side, double first, double last, double low,
    double high, double* totals
) noexcept nogil:
    """Add to the two `totals` the stretch from `low` to `high` of an edge that runs from `first` to `last`.

    The `series` are those of `gap_densities`, about the `origin`. No break of the curve is in the stretch.
    """
    cdef double[MAX_PLACES * MAX_DIM] on_wire, slopes
    cdef double[MAX_PLACES] t
    cdef lanes[MAX_DIM] points, speeds
    cdef lanes[2] densities
    cdef int d = curve.dim, batch, q, which, k
    cdef lanes s
    for q in range(side.points):
        t[q] = low + (high - low) * side.places[q]
    curve.evaluate_all(t, side.points, on_wire, slopes)
    for batch in range((side.points + LANES - 1) // LANES):
        for which in range(LANES):
            q = min(batch * LANES + which, side.points - 1)
            lane(&s)[which] = 2 * (t[q] - first) / (last - first) - 1
            for k in range(d):
                lane(points + k)[which] = on_wire[q * d + k] - origin[k]
                lane(speeds + k)[which] = slopes[q * d + k]
        gap_densities(series, side.nodes, d, points, speeds, &s, densities)
        for q in range(batch * LANES, min(batch * LANES + LANES, side.points)):
            for k in range(2):
                totals[k] += (high - low) * side.weights[q] * lane(densities + k)[q % LANES]


cdef void edge_gaps(
    Curve curve, const double* series, const double* origin, Side side, double first, double last,
    double* totals
) noexcept nogil:
    """`add_gaps` for each piece of the curve that the edge covers."""
    cdef double low = first, shift = 0, high
    cdef int piece = curve.piece(first)
    while low < last:
        high = min(curve.breaks[piece + 1] + shift, last)
        if high > low:
            add_gaps(curve, series, origin, side, first, last, low, high, totals)
            low = high
        piece += 1
        if piece == curve.pieces:
            piece = 0
            shift += curve.period


cdef class Outline:
    """Curves, each with sorted `stops[offsets[w]:offsets[w + 1]]` inside its own interval."""

    def __init__(self, curves, const double[::1] stops, const int[::1] offsets):
        self.owned, self.stops, self.offsets = tuple(curves), stops, offsets
        self.curves = <void**>take(&self.pool, len(self.owned) * sizeof(void*))
        self.binned_stops = <Bins*>take(&self.pool, len(self.owned) * sizeof(Bins))
        cdef const double* first = &stops[0] if stops.shape[0] else NULL
        cdef int w
        for w, curve in enumerate(self.owned):
            self.curves[w] = <void*><Curve?>curve
            fill_bins(self.binned_stops + w, first + offsets[w], offsets[w + 1] - offsets[w], &self.pool)
        self.dim = self.owned[0].dim if self.owned else 3  # only a drop has no wire

    def __dealloc__(self):
        release(&self.pool)

    cdef void point(self, int wire, double t, double* out) noexcept nogil:
        (<Curve>self.curves[wire]).evaluate(t, out, NULL, NULL)

    cdef double unwrap(self, int wire, double t0, double t1) noexcept nogil:
        """t1, a period on if that is needed to put it after t0."""
        return t1 + (<Curve>self.curves[wire]).period if t1 < t0 else t1

    cdef double wrap(self, int wire, double t) noexcept nogil:
        cdef double start = (<Curve>self.curves[wire]).start, period = (<Curve>self.curves[wire]).period
        return max(t - period, start) if (<Curve>self.curves[wire]).closed and t >= start + period else t

    cdef int stops_up_to(self, int wire, double t) noexcept nogil:
        """The index of the wire's first stop after t."""
        return self.offsets[wire] + count_up_to(self.binned_stops + wire, t)

    cdef bint is_stop(self, int wire, double t) noexcept nogil:
        cdef int index = self.stops_up_to(wire, t)
        return index > self.offsets[wire] and self.stops[index - 1] == t

    cdef int skipped(self, int wire, double t0, double t1) noexcept nogil:
        """How many stops lie strictly between two parameters."""
        cdef int count = self.stops_up_to(wire, t1) - self.stops_up_to(wire, t0) - self.is_stop(wire, t1)
        return count + self.offsets[wire + 1] - self.offsets[wire] if t1 < t0 else max(count, 0)

    cdef double farthest_stop(self, int wire, double t0, double t1) noexcept nogil:
        """Of the skipped stops in the middle half, the one that makes the largest triangle with the ends."""
        cdef double[MAX_DIM] a, b, x
        cdef int low = self.offsets[wire], total = self.offsets[wire + 1] - low, j
        cdef int first = self.stops_up_to(wire, t0) - low, count = self.skipped(wire, t0, t1)
        cdef double best = -1, chosen = t0, t, score
        self.point(wire, t0, a)
        self.point(wire, t1, b)
        for j in range(count // 4, count - count // 4):
            t = self.stops[low + (first + j) % total]
            self.point(wire, t, x)
            score = double_area(x, a, b, self.dim) + 0.1 * distance(x, a, self.dim) * distance(x, b, self.dim)
            if score > best:
                best, chosen = score, t
        return chosen

    cdef void spread(
        self, int wire, double t0, double t1, const double* fractions, int count, double* out
    ) noexcept nogil:
        """Unwrapped parameters of the points at these fractions of the way from t0 to t1."""
        cdef double[4 * MAX_DIM] x  # the edge's ends and its thirds
        cdef double[4] thirds
        cdef int d = self.dim, j
        cdef double chord
        t1 = self.unwrap(wire, t0, t1)
        for j in range(count):
            out[j] = t1 if fractions[j] == 1 else t0 + (t1 - t0) * fractions[j]
        if (<Curve>self.curves[wire]).degree == 1 or (count == 2 and fractions[0] == 0 and fractions[1] == 1):
            return
        for j in range(4):
            thirds[j] = t0 + (t1 - t0) * j / 3
        (<Curve>self.curves[wire]).evaluate_all(thirds, 4, x, NULL)
        chord = corner_dot(x, x + 3 * d, x + 3 * d, d)
        for j in range(1, 3):
            if fabs(corner_dot(x, x + j * d, x + 3 * d, d) - chord * j / 3) > UNEVEN * chord:
                level_with_chord(<Curve>self.curves[wire], x, x + 3 * d, t0, t1, fractions, count, out)
                return

    cdef double between(self, int wire, double t0, double t1, double fraction) noexcept nogil:
        cdef double t
        self.spread(wire, t0, t1, &fraction, 1, &t)
        return self.wrap(wire, t)

    cdef void points_on(self, int wire, const double* t, int count, double* out) noexcept nogil:
        (<Curve>self.curves[wire]).evaluate_all(t, count, out, NULL)

    def place(self, const int[::1] wires, const double[:, ::1] ends, const double[::1] fractions):
        """Parameters (k, f) and points (k, f, d) at `fractions` of k edges with parameter `ends` (k, 2).

        An edge whose entry in `wires` is negative is on no wire, and gets zeros.
        """
        cdef int e, count = fractions.shape[0]
        if count > MAX_PLACES:
            raise ValueError("too many fractions")
        parameters, points = np.zeros((wires.shape[0], count)), np.zeros((wires.shape[0], count, self.dim))
        cdef double[:, ::1] t = parameters
        cdef double[:, :, ::1] x = points
        with nogil:
            for e in range(wires.shape[0]):
                if wires[e] >= 0:
                    self.spread(wires[e], ends[e, 0], ends[e, 1], &fractions[0], count, &t[e, 0])
                    self.points_on(wires[e], &t[e, 0], count, &x[e, 0, 0])
        return parameters, points

    def points(self, const int[::1] wires, const double[::1] t):
        """The point at t[i] on wire wires[i], shape (n, d)."""
        result = np.empty((t.shape[0], self.dim))
        cdef double[:, ::1] x = result
        cdef int i
        for i in range(t.shape[0]):
            self.point(wires[i], t[i], &x[i, 0])
        return result

    cdef void find_gap(
        self, int wire, const double* t, const double* nodes, const int* edge, const double* conormals,
        Side side, double* missed, double* doubt
    ) noexcept nogil:
        """Add to the area that a polynomial edge has `missed` by being off the wire, and to its `doubt`.

        It has the `nodes` (n, d) numbered `edge`, at parameters t, with the outward `conormals` (p + 1, d).
        With g the gap, the area is the integral of g . conormal, and half that of |g| |g'| bounds the rest.
        """
        cdef int d = self.dim, n = side.nodes, i, j, k
        cdef const double* origin = nodes + <Py_ssize_t>edge[0] * d
        cdef double[2 * MAX_PLACES * MAX_DIM] series
        cdef double[MAX_PLACES] offsets
        cdef double[2] totals = [0, 0]
        cdef double position, conormal
        if (<Curve>self.curves[wire]).degree == 1:
            return
        for k in range(d):
            for j in range(n):
                offsets[j] = nodes[<Py_ssize_t>edge[j] * d + k] - origin[k]
            for i in range(n):
                position = conormal = 0
                for j in range(n):
                    position += side.to_powers[i, j] * offsets[j]
                    conormal += side.to_powers[i, j] * conormals[j * d + k]
                series[i * d + k] = position
                series[(n + i) * d + k] = conormal
        edge_gaps(<Curve>self.curves[wire], series, origin, side, t[0], t[n - 1], totals)
        missed[0] += totals[0]
        doubt[0] += totals[1]
