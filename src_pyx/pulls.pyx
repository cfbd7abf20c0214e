"""A film's pull on its boundary: the area gained by moving that, as a polynomial on each edge of the rim."""

from libc.math cimport sqrt

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.dense cimport MAX_DIM, dot
from minsurf._kernels.layout cimport Layout
from minsurf._kernels.loads cimport balance
from minsurf._kernels.memory cimport Pool, release, take_zeros
from minsurf._kernels.nodes cimport MAX_ORDER
from minsurf._kernels.outline cimport Outline
from minsurf._kernels.pose cimport Pose
from minsurf._kernels.views cimport as_real_rows, as_reals

import numpy as np


cdef struct Series:
    # The change from its first node of a field of d numbers on one edge, in powers of a place on [-1, 1].
    int edge, d
    const double* first
    double[(MAX_ORDER + 1) * MAX_DIM] powers


cdef void sample(
    Series* series, const double* field, Side side, int edge, double fraction, double* out
) noexcept nogil:
    """`out` (d,) gets a `field` (edges, nodes, d) at a fraction of an edge, which the `series` keeps."""
    cdef int n = side.nodes, d = series.d, i, j, k
    cdef double s = 2 * fraction - 1, total
    if edge != series.edge:
        series.edge = edge
        series.first = field + <Py_ssize_t>edge * n * d
        for i in range(n):
            for k in range(d):
                total = 0
                for j in range(1, n):
                    total += side.to_powers[i, j] * (series.first[j * d + k] - series.first[k])
                series.powers[i * d + k] = total
    for k in range(d):
        total = 0
        for i in range(n - 1, -1, -1):
            total = total * s + series.powers[i * d + k]
        out[k] = series.first[k] + total


def spread_reactions(
    Layout layout not None, const double[:, ::1] reactions, const double[:, :, ::1] guess,
    const double[:, :, ::1] conormals
):
    """The density (k, p + 1, d) on a `layout`'s rim that has these `reactions` (n, d).

    The two edges at a vertex each keep their `guess`, and share the rest by the lengths of their `conormals`.
    """
    cdef const int[:, ::1] edges = layout.rim_numbers
    cdef const double* weights = &layout.side.node_weights[0]
    cdef int last = layout.order, d = reactions.shape[1], e, before, i, k
    result = np.empty((edges.shape[0], last + 1, d))
    cdef double[:, :, ::1] density = result
    cdef double speed, share, missing
    for e in range(edges.shape[0]):
        before = layout.links.previous[e]
        speed = sqrt(dot(&conormals[e, 0, 0], &conormals[e, 0, 0], d))
        share = speed / (speed + sqrt(dot(&conormals[before, 0, 0], &conormals[before, 0, 0], d)) + 1e-300)
        for k in range(d):
            missing = reactions[edges[e, 0], k] / weights[0]
            missing -= guess[e, 0, k] + guess[before, last, k]
            density[e, 0, k] = guess[e, 0, k] + share * missing
            density[before, last, k] = guess[before, last, k] + (1 - share) * missing
            for i in range(1, last):
                density[e, i, k] = reactions[edges[e, i], k] / weights[i]
    return result


cdef int add_knots(Pull pull, int e, Curve curve, double* places, int count) except -1:
    """Add to the `count` places those of the curve's breaks inside edge e. Returns the new count."""
    cdef double low = pull.parameters[e, 0], high = pull.parameters[e, pull.side.nodes - 1], shift = 0, place
    cdef int piece = curve.piece(low)
    while curve.breaks[piece + 1] + shift < high:
        place = e + (curve.breaks[piece + 1] + shift - low) / (high - low)
        if places[count - 1] < place < e + 1:
            places[count] = place
            count += 1
        piece += 1
        if piece == curve.pieces:
            piece = 0
            shift += curve.period
    return count


cdef double[::1] list_steps(Pull pull, Outline outline, has_knots, Pool* pool):
    """The places between which rules are laid: the start of each edge, and the knots that are no vertices."""
    cdef Py_ssize_t room = pull.label.shape[0]
    cdef int count = 0, e, wire
    for wire in range(len(has_knots)):
        room += (<Curve>outline.curves[wire]).pieces + 1
    cdef double* places = take_zeros(pool, room)
    for e in range(pull.label.shape[0]):
        places[count] = e
        count += 1
        wire = pull.label[e]
        if wire >= 0 and has_knots[wire]:
            count = add_knots(pull, e, <Curve>outline.curves[wire], places, count)
    return as_reals(places, count)


cdef class Pull:
    """Of the order of a `reference`, on a `rim` whose nodes have the `parameters` (edges, nodes).

    The `density` (edges, nodes, d) is for a parameter in [0, 1] on each edge. If it `is_balanced`, it has no
    net force or torque, as without a fluid. A place is an edge's number plus a fraction of it.
    """

    def __init__(self, rim, reference, parameters, density, bint is_balanced=True):
        self.rim = rim
        self.label = rim.label
        self.side = <Side?>reference.side
        self.gauss = self.rule = reference.load_rule
        self.parameters = parameters
        self.density = density
        self.is_balanced = is_balanced

    cdef void find_parameters(self, const double[::1] places, double* out) noexcept nogil:
        cdef Series series
        cdef int i, e
        series.edge = -1
        series.d = 1
        for i in range(places.shape[0]):
            e = <int>places[i]
            if places[i] == e:
                out[i] = self.parameters[e, 0]
            else:
                sample(&series, &self.parameters[0, 0], self.side, e, places[i] - e, out + i)

    def parameters_at(self, const double[::1] places):
        result = np.empty(places.shape[0])
        cdef double[::1] out = result
        if places.shape[0]:
            self.find_parameters(places, &out[0])
        return result

    cdef void find_loads(self, const double[::1] places, double* at, double* loads) noexcept nogil:
        """Set the two results of `loads`. `at` may be NULL."""
        cdef int n = places.shape[0], count = self.gauss.shape[1], d = self.density.shape[2], i, q, k, e
        cdef Series series
        cdef double width, along
        series.edge = -1
        series.d = d
        for i in range(n):
            e = <int>places[i]
            width = (places[i + 1] if i + 1 < n else self.density.shape[0]) - places[i]
            for q in range(count):
                along = width * self.gauss[0, q]
                if at != NULL:
                    at[<Py_ssize_t>i * count + q] = min(places[i] + along, (e + 1) * (1 - 1e-15))
                sample(&series, &self.density[0, 0, 0], self.side, e, places[i] - e + along, loads)
                for k in range(d):
                    loads[k] *= width * self.gauss[1, q]
                loads += d

    def loads(self, const double[::1] places):
        """The `rule` from each of the n `places` to the next: its places (n q,), and its loads (n, q, d).

        Every edge's start must be among them.
        """
        cdef Py_ssize_t n = places.shape[0], count = self.gauss.shape[1]
        result = np.empty(n * count), np.empty((n, count, self.density.shape[2]))
        cdef double[::1] at = result[0]
        cdef double[:, :, ::1] loads = result[1]
        self.find_loads(places, &at[0], &loads[0, 0, 0])
        return result

    def on_wires(self, Outline outline not None, Pose pose not None, has_knots):
        """For each wire, the parameters (k,) of a rule along it, and the loads (k, d) in the user's units.

        No rule spans a break of a wire that `has_knots`.
        """
        cdef Pool pool = Pool(NULL)
        try:
            return loads_by_wire(self, outline, pose, list_steps(self, outline, has_knots, &pool), &pool)
        finally:
            release(&pool)


cdef dict loads_by_wire(Pull pull, Outline outline, Pose pose, const double[::1] steps, Pool* pool):
    cdef Py_ssize_t n = steps.shape[0] * pull.gauss.shape[1], d = pose.own, i
    cdef double* at = take_zeros(pool, n * (1 + 2 * d))
    cdef double[:, ::1] own = as_real_rows(at + n, n, d), points = as_real_rows(at + n * (1 + d), n, d)
    parameters, loads = np.empty(n), np.empty((n, pose.users))
    cdef double[::1] t = parameters
    cdef double[:, ::1] out = loads
    cdef bint is_held = False  # whether a support takes a share of the pull
    pull.find_loads(steps, at, &own[0, 0])
    pull.find_parameters(as_reals(at, n), &t[0])
    runs = []
    cdef Py_ssize_t low = 0
    cdef int wire
    for i in range(1, n + 1):
        wire = pull.label[<int>at[low]]
        if i < n and pull.label[<int>at[i]] == wire:
            continue
        is_held |= wire < 0
        if wire >= 0:
            outline.points_on(wire, &t[low], i - low, &points[low, 0])
            runs.append((wire, slice(low, i)))
        low = i
    if pull.is_balanced and not is_held:
        balance(points, own)
    for i in range(n):
        pose.vector_out(&own[i, 0], &out[i, 0])
    return {wire: (parameters[run], loads[run]) for wire, run in runs}
