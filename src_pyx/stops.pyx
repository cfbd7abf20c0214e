"""Measures of whole wires, and the places on them where the mesh must have a vertex ("stops")."""

from libc.math cimport ceil, pi, sqrt
from libc.string cimport memcpy

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.dense cimport MAX_DIM, angle_at, distance, dot, normalise
from minsurf._kernels.memory cimport Pool, release, take, take_ints, take_zeros

import numpy as np


cdef struct Trace:
    # A fine polyline along a curve.
    int steps
    double* t  # (steps + 1,)
    double* lengths  # (steps,)
    double* turns  # (steps,), without those at the marks
    int spans  # between the marks
    int* places  # (spans + 1,) of the marks among the parameters


cdef int list_bounds(Curve curve, const double[::1] marks, double* out) noexcept nogil:
    """`out` gets the marks from the start of the curve to its end, or once round. Returns the spans."""
    cdef double end = curve.breaks[curve.pieces]
    cdef int n = 0, i
    if not curve.closed or marks.shape[0] == 0:
        out[0] = curve.start
        n = 1
    for i in range(marks.shape[0]):
        if curve.closed or curve.start < marks[i] < end:
            out[n] = marks[i]
            n += 1
    out[n] = out[0] + curve.period if curve.closed and marks.shape[0] else end
    return n


cdef void add_steps(
    Trace* trace, const double* points, int count, int d, int first, double* heading
) noexcept nogil:
    """Add the steps between `points` (count + 1, d). `heading` (in and out) counts after step `first`."""
    cdef double[MAX_DIM] step
    cdef double turn
    cdef int j, k, n
    for j in range(count):
        n = trace.steps
        for k in range(d):
            step[k] = points[(j + 1) * d + k] - points[j * d + k]
        trace.lengths[n] = normalise(step, d)
        if n > first and min(trace.lengths[n], trace.lengths[n - 1]) > 1e-12:
            turn = distance(step, heading, d) / (trace.lengths[n] + trace.lengths[n - 1])
            trace.turns[n - 1] += turn * trace.lengths[n - 1]
            trace.turns[n] += turn * trace.lengths[n]
        memcpy(heading, step, d * sizeof(double))
        trace.steps += 1


cdef int follow(Curve curve, const double[::1] marks, Trace* trace, Pool* pool) except -1 nogil:
    """`trace` (out) gets a polyline with a vertex at each of the `marks`."""
    cdef int d = curve.dim, steps = 1 if curve.degree == 1 else 2 * curve.degree, span, piece, j
    cdef Py_ssize_t room = <Py_ssize_t>steps * (curve.pieces + 2 * marks.shape[0] + 4) + 1
    cdef double* bounds = take_zeros(pool, marks.shape[0] + 2 + (steps + 1) * d)
    cdef double* points = bounds + marks.shape[0] + 2
    cdef double[MAX_DIM] heading
    cdef double low, high, shift = 0
    trace.steps = 0
    trace.t = take_zeros(pool, 3 * room)
    trace.lengths = trace.t + room
    trace.turns = trace.lengths + room
    trace.spans = list_bounds(curve, marks, bounds)
    trace.places = take_ints(pool, trace.spans + 1, 0)
    trace.t[0] = bounds[0]
    piece = curve.piece(bounds[0])
    curve.evaluate_all(bounds, 1, points + steps * d, NULL)
    for span in range(trace.spans):
        low = bounds[span]
        while low < bounds[span + 1] and trace.steps + steps < room:
            if curve.breaks[piece + 1] + shift <= low:
                piece += 1
                if piece == curve.pieces:
                    piece = 0
                    shift += curve.period
                continue
            high = min(curve.breaks[piece + 1] + shift, bounds[span + 1])
            for j in range(1, steps + 1):
                trace.t[trace.steps + j] = high if j == steps else low + (high - low) * j / steps
            memcpy(points, points + steps * d, d * sizeof(double))
            curve.evaluate_all(trace.t + trace.steps + 1, steps, points + d, NULL)
            add_steps(trace, points, steps, d, trace.places[span], heading)
            low = high
        trace.places[span + 1] = trace.steps
    return 0


cdef int equidistribute(const Trace* trace, const double* weights, double* out) noexcept nogil:
    """`out` gets parameters that cut each span into equal weights of at most about 1. Returns how many."""
    cdef const double* t = trace.t
    cdef double total, share, reached
    cdef int span, j, k, parts, n = 0
    for span in range(trace.spans):
        total = 0
        for j in range(trace.places[span], trace.places[span + 1]):
            total += weights[j]
        parts = max(1, <int>ceil(total - 0.25))
        share = total / parts
        reached = 0
        j = trace.places[span]
        out[n] = t[j]
        n += 1
        for k in range(1, parts):
            while reached + weights[j] < k * share:
                reached += weights[j]
                j += 1
            out[n] = t[j] + (t[j + 1] - t[j]) * (k * share - reached) / weights[j]
            n += 1
    return n


cdef object in_interval(Curve curve, const double* stops, int n):
    """The stops as a sorted array. An open curve gets its end, and a closed one's are wrapped."""
    cdef double end = curve.breaks[curve.pieces]
    cdef int inside = n, i
    result = np.empty(n + (not curve.closed))
    cdef double[::1] out = result
    if curve.closed:
        while inside and stops[inside - 1] >= end:
            inside -= 1
    else:
        out[n] = end
    for i in range(inside, n):
        out[i - inside] = max(stops[i] - curve.period, curve.start)
    for i in range(inside):
        out[n - inside + i] = stops[i]
    return result


def place_stops(Curve curve not None, const double[::1] marks, double edges, double longest, double turn):
    """The sorted `marks`, and parameters between them that are closer where the curve bends. Also its length.

    There are at least this many `edges`. None is much over `longest`, or turns through much more than `turn`.
    """
    cdef Pool pool = Pool(NULL)
    cdef Trace trace
    cdef double length = 0, total = 0, size
    cdef double* weights
    cdef double* stops
    cdef int j, n
    try:
        with nogil:
            follow(curve, marks, &trace, &pool)
            for j in range(trace.steps):
                length += trace.lengths[j]
            size = min(length / edges, longest)
            weights = trace.turns
            for j in range(trace.steps):
                weights[j] = sqrt((trace.lengths[j] / size) ** 2 + (trace.turns[j] / turn) ** 2)
                total += weights[j]
            stops = <double*>take(&pool, (<size_t>total + 2 * trace.spans + 2) * sizeof(double))
            n = equidistribute(&trace, weights, stops)
        return in_interval(curve, stops, n), length
    finally:
        release(&pool)


def turns_less(Curve curve not None, double angle):
    """Whether a closed curve turns through less than this, corners included, along a fine polygon on it."""
    cdef int d = curve.dim, steps = 1 if curve.degree == 1 else 4 * curve.degree, j, piece
    cdef Pool pool = Pool(NULL)
    cdef double* t = take_zeros(&pool, steps + (steps + 2) * d)
    cdef double* points = t + steps  # the last two of the piece before, and then its own
    cdef double total = 0, width
    cdef Py_ssize_t k
    with nogil:
        for k in range(curve.pieces + 2):  # the first two only lead up to the start
            piece = (k + 2 * curve.pieces - 2) % curve.pieces
            width = curve.breaks[piece + 1] - curve.breaks[piece]
            for j in range(steps):
                t[j] = curve.breaks[piece] + width * j / steps
            for j in range(2 * d):
                points[j] = points[steps * d + j]
            curve.evaluate_all(t, steps, points + 2 * d, NULL)
            if k < 2:
                continue
            for j in range(steps):
                total += pi - angle_at(points + (j + 1) * d, points + j * d, points + (j + 2) * d, d)
            if total >= angle:
                break
    release(&pool)
    return total < angle


def reach(Curve curve not None):
    """The largest distance from the origin of the pieces' ends, and of curved pieces' middles."""
    cdef double[MAX_DIM] point
    cdef double square = 0
    cdef int i
    for i in range(curve.pieces + 1):
        curve.evaluate(curve.breaks[i], point, NULL, NULL)
        square = max(square, dot(point, point, curve.dim))
        if i and curve.degree > 1:
            curve.evaluate((curve.breaks[i] + curve.breaks[i - 1]) / 2, point, NULL, NULL)
            square = max(square, dot(point, point, curve.dim))
    return sqrt(square)


def repeat_distances(Curve curve not None, parts):
    """For each of the `parts`, how far three arbitrary points are from those a period over it later."""
    cdef double[3] places = [0.0713, 0.2291, 0.4177], t
    cdef double[3 * MAX_DIM] first, later
    cdef double part
    cdef int i
    for i in range(3):
        t[i] = curve.start + curve.period * places[i]
    curve.evaluate_all(t, 3, first, NULL)
    distances = []
    for part in parts:
        for i in range(3):
            t[i] = curve.start + curve.period * (places[i] + 1 / part)
        curve.evaluate_all(t, 3, later, NULL)
        distances.append(distance(first, later, 3 * curve.dim))
    return distances


def solidity(curves, origins, double size):
    """How far from planar some `curves` in space are, each about its origin: from 0 to 1 / 27.

    It is the determinant of the second moments of their breaks, over the trace cubed. `size` is about theirs.
    """
    cdef const double[::1] first = origins[0], origin
    cdef double[3] point, mean = [0, 0, 0]
    cdef double[3][3] m = [[0, 0, 0], [0, 0, 0], [0, 0, 0]]
    cdef int count = 0, piece, i, j
    cdef Curve curve
    for curve, origin in zip(curves, origins):
        for piece in range(curve.pieces):
            curve.evaluate(curve.breaks[piece], point, NULL, NULL)
            for i in range(3):
                point[i] = (point[i] + (origin[i] - first[i])) / size
                mean[i] += point[i]
                for j in range(i + 1):
                    m[i][j] += point[i] * point[j]
        count += curve.pieces
    for i in range(3):
        for j in range(i + 1):
            m[i][j] -= mean[i] * mean[j] / count
    cdef double determinant = (
        m[0][0] * (m[1][1] * m[2][2] - m[2][1] * m[2][1]) - m[1][0] * (m[1][0] * m[2][2] - m[2][0] * m[2][1])
        + m[2][0] * (m[1][0] * m[2][1] - m[2][0] * m[1][1])
    )
    return determinant / (m[0][0] + m[1][1] + m[2][2] + 1e-9) ** 3
