"""Pulls apart the vertices of a chain that break Plateau's laws.

The link of a vertex is a graph, with an edge for each triangle there. Its forks are the neighbours towards
which a junction or the wire runs, and its paths from fork to fork are the fans: one for each sheet. To pull
the vertex apart, some fans move to a new one. Where their labels do not cancel at a fork, a new triangle
closes the cut.
"""

from libc.math cimport INFINITY, sqrt

from minsurf._kernels.chain cimport FREE, STAR, Chain, Wing
from minsurf._kernels.dense cimport complete_basis, corner_dot, distance, dot, double_area, normalise
from minsurf._kernels.labels cimport Label, layers, negative, one_layer, plus
from minsurf._kernels.signals cimport count_work

import numpy as np

cdef enum:
    MOVABLE = 12  # fans of one vertex whose subsets are tried; any others wait for a later pull

cdef int REWEIGHTINGS = 4  # of a pull's direction, which then is within a degree or two of the best
cdef double DAMPING = 0.1  # of those; without it, a pull along a straight wire would cost nothing
cdef double OPENING = 0.2  # the length of a pull, over that of the edges there


cdef struct Fan:
    int low, high  # its wings
    int start, end  # its forks; -1 if it is a closed loop
    Label label  # of one layer
    double[3] slope  # the gradient of its area with respect to the vertex


cdef struct Link:
    Wing[STAR] wings  # fan after fan, each running from p to q
    Fan[STAR] fans
    int[2 * STAR] forks
    int[2 * STAR] degrees  # the sheets at each fork, and one more if it is on the wire
    int fan_count, fork_count


cdef struct Pull:
    int fans  # a bit for each one that moves
    double rate  # of the area, as they do
    double[3] direction


def pull_apart(Chain chain, bint off_wire=True, bint insistent=True, double worthwhile=0.01):
    """Open each vertex at which that gains, and return how many. Those on the wire only if `off_wire`.

    A gain counts if it is `worthwhile` times the length of the pull times that of the edges.
    An unlawful vertex may be at rest, as the cone in a cube is. If `insistent`, it opens all the same.
    """
    cdef Link link
    cdef Pull pull
    cdef int pulled = 0, v
    cdef bint lawful
    cdef double ceiling
    with nogil:
        for v in range(chain.vertex_count):
            count_work(&chain.work, 16 * chain.vertex[v].count)
            if not 0 < chain.vertex[v].count <= STAR:
                continue
            trace_link(chain, v, &link)
            lawful = is_lawful(chain, v, &link)
            if lawful and not (off_wire and may_lift(chain, v, &link)):
                continue
            count_work(&chain.work, 64 << min(link.fan_count, MOVABLE))
            ceiling = INFINITY if insistent and not lawful else -worthwhile * mean_edge(chain, v, &link)
            pull = best_pull(chain, v, &link, ceiling)
            if pull.fans:
                move_fans(chain, v, &link, &pull)
                pulled += 1
    return pulled


def pull_rates(Chain chain, int count):
    """For each of the first `count` vertices, the least rate of the area in a pull; 0 if none gains."""
    result = np.zeros(count)
    cdef double[::1] rates = result
    cdef Link link
    cdef int v
    with nogil:
        for v in range(count):
            if 0 < chain.vertex[v].count <= STAR:
                trace_link(chain, v, &link)
                count_work(&chain.work, 64 << min(link.fan_count, MOVABLE))
                rates[v] = best_pull(chain, v, &link, 0).rate
    return result


cdef inline bint may_lift(Chain chain, int v, const Link* link) noexcept nogil:
    return chain.vertex[v].rod != FREE and link.fan_count > 1 and not chain.vertex[v].rested


def unlawful_vertices(Chain chain):
    """Those that break the laws, as a list. Without junctions, none means that the film is a manifold."""
    cdef Link link
    cdef int v
    found = []
    with nogil:
        for v in range(chain.vertex_count):
            if chain.vertex[v].count == 0:
                continue
            if chain.vertex[v].count <= STAR:
                trace_link(chain, v, &link)
                if is_lawful(chain, v, &link):
                    continue
            with gil:
                found.append(v)
    return found


cdef bint is_lawful(Chain chain, int v, const Link* link) noexcept nogil:
    """A sheet; or with junctions, three sheets on a line, or six at a point, or anything on the wire."""
    cdef int i, j
    cdef const Fan* fans = &link.fans[0]
    if link.fan_count == 1:
        return True
    if not chain.junctions:
        return False
    if chain.vertex[v].rod != FREE:
        return True
    if link.fork_count == 2:
        return link.fan_count == 3
    if link.fork_count != 4 or link.fan_count != 6:
        return False
    for i in range(6):
        for j in range(i):
            if fans[i].start == fans[j].start and fans[i].end == fans[j].end:
                return False
    return True


cdef void trace_link(Chain chain, int v, Link* link) noexcept nogil:
    """Out: the forks and the fans at v. A fan of several layers is listed once for each."""
    cdef int count = chain.vertex[v].count, done = 0, fork = 0, k
    for k in range(count):
        link.wings[k] = chain.wing(chain.vertex[v].star[k], v)
    link.fork_count = 0
    link.fan_count = 0
    for k in range(count):
        note_fork(chain, link, count, link.wings[k].p)
        note_fork(chain, link, count, link.wings[k].q)
    while done < count:
        while fork < link.fork_count and not bring_forward(chain, link, done, count, link.forks[fork]):
            fork += 1
        done = trace_fan(chain, v, link, done, count)


cdef inline int fork_at(const Link* link, int w) noexcept nogil:
    cdef int k
    for k in range(link.fork_count):
        if link.forks[k] == w:
            return k
    return -1


cdef inline void note_fork(Chain chain, Link* link, int count, int w) noexcept nogil:
    cdef int degree = 0, k
    cdef Label total = 0
    for k in range(count):
        if link.wings[k].p == w:
            total = plus(total, link.wings[k].label, chain.oriented)
            degree += 1
        elif link.wings[k].q == w:
            total = plus(total, negative(link.wings[k].label, chain.oriented), chain.oriented)
            degree += 1
    if (degree != 2 or total != 0) and fork_at(link, w) < 0:
        link.forks[link.fork_count] = w
        link.degrees[link.fork_count] = degree + (total != 0)
        link.fork_count += 1


cdef bint bring_forward(Chain chain, Link* link, int slot, int count, int w) noexcept nogil:
    """Put a wing that starts at w into `slot`, from that slot or a later one, if there is any."""
    cdef Wing wing
    cdef int k
    for k in range(slot, count):
        wing = link.wings[k]
        if wing.q == w:
            wing = Wing(w, wing.p, negative(wing.label, chain.oriented))
        if wing.p == w:
            link.wings[k] = link.wings[slot]
            link.wings[slot] = wing
            return True
    return False


cdef int trace_fan(Chain chain, int v, Link* link, int low, int count) noexcept nogil:
    """Follow the wing in the slot `low` to the next fork, list that fan, and return the next free slot."""
    cdef Fan fan
    cdef int _
    fan.low = low
    fan.high = low + 1
    while fork_at(link, link.wings[fan.high - 1].q) < 0:
        if not bring_forward(chain, link, fan.high, count, link.wings[fan.high - 1].q):
            break
        fan.high += 1
    fan.start = fork_at(link, link.wings[low].p)
    fan.end = fork_at(link, link.wings[fan.high - 1].q)
    fan.label = one_layer(link.wings[low].label, chain.oriented)
    set_slope(chain, v, link, &fan)
    for _ in range(min(layers(link.wings[low].label, chain.oriented), STAR - link.fan_count)):
        link.fans[link.fan_count] = fan
        link.fan_count += 1
    return fan.high


cdef void set_slope(Chain chain, int v, const Link* link, Fan* fan) noexcept nogil:
    cdef const double* x = chain.vertex[v].x
    cdef const double* p
    cdef const double* q
    cdef double scale, at_p, at_q
    cdef int k, axis
    for axis in range(3):
        fan.slope[axis] = 0
    for k in range(fan.low, fan.high):
        p = chain.vertex[link.wings[k].p].x
        q = chain.vertex[link.wings[k].q].x
        scale = 0.5 / (double_area(x, p, q, 3) + 1e-100)
        at_p = scale * corner_dot(p, x, q, 3)
        at_q = scale * corner_dot(q, x, p, 3)
        for axis in range(3):
            fan.slope[axis] += at_q * (x[axis] - p[axis]) + at_p * (x[axis] - q[axis])


cdef Pull best_pull(Chain chain, int v, const Link* link, double ceiling) noexcept nogil:
    """The fans and the direction that lower the area fastest. No fans if no rate is below `ceiling`."""
    cdef bint free = chain.vertex[v].rod == FREE
    # Off the wire the two halves move apart, so it is all the same which of them the last fan is in.
    cdef int movable = min(link.fan_count - free, MOVABLE), chosen, k, axis, cuts
    cdef Pull best = Pull(0, ceiling, [0, 0, 0])
    cdef double[3] common, slope
    cdef int[2 * STAR] cut
    for axis in range(3):
        common[axis] = 0
        for k in range(link.fan_count):
            common[axis] += 0.5 * free * link.fans[k].slope[axis]
    for chosen in range(1, 1 << movable):
        cuts = open_forks(chain, link, chosen, cut)
        if cuts and not chain.junctions:
            continue
        if cuts and not simplifies(link, chosen, cut, cuts, free):
            continue
        for axis in range(3):
            slope[axis] = -common[axis]
            for k in range(movable):
                slope[axis] += (chosen >> k & 1) * link.fans[k].slope[axis]
        if -sqrt(dot(slope, slope, 3)) >= best.rate:
            continue
        if cuts:
            aim(chain, v, chosen, slope, cut, cuts, &best)
        else:
            best.fans = chosen
            best.rate = -normalise(slope, 3)
            for axis in range(3):
                best.direction[axis] = -slope[axis]
    return best


cdef bint simplifies(const Link* link, int chosen, const int* cut, int cuts, bint free) noexcept nogil:
    """Whether a pull leaves fewer junctions at the vertex, and if that is `free`, at the new one too.

    Any other pull only adds a vertex to a sheet or a junction. A line of k sheets counts as k - 2 junctions.
    """
    cdef int[2 * STAR] moving
    cdef int before = 0, left = max(cuts - 2, 0), taken = left, passed = 0, closing, k
    for k in range(link.fork_count):
        moving[k] = 0
    for k in range(min(link.fan_count, MOVABLE)):
        if chosen >> k & 1 and link.fans[k].start >= 0:
            moving[link.fans[k].start] += 1
            moving[link.fans[k].end] += 1
    for k in range(link.fork_count):
        closing = passed < cuts and cut[passed] == link.forks[k]
        passed += closing
        before += link.degrees[k] - 2
        left += max(link.degrees[k] - moving[k] + closing - 2, 0)
        taken += max(moving[k] + closing - 2, 0)
    return left < before and (taken < before or not free)


cdef int open_forks(Chain chain, const Link* link, int chosen, int* cut) noexcept nogil:
    """Out: the forks at which the labels of the `chosen` fans do not cancel. Returns their number."""
    cdef Label[2 * STAR] total
    cdef const Fan* fan
    cdef int count = 0, k
    for k in range(link.fork_count):
        total[k] = 0
    for k in range(min(link.fan_count, MOVABLE)):
        fan = &link.fans[k]
        if chosen >> k & 1 and fan.start >= 0:
            total[fan.start] = plus(total[fan.start], fan.label, chain.oriented)
            total[fan.end] = plus(total[fan.end], negative(fan.label, chain.oriented), chain.oriented)
    for k in range(link.fork_count):
        if total[k]:
            cut[count] = link.forks[k]
            count += 1
    return count


cdef void aim(
    Chain chain, int v, int chosen, const double* slope, const int* cut, int cuts, Pull* best
) noexcept nogil:
    """Make this pull the `best` if it is, counting the new triangle to each vertex in `cut`.

    Along a unit vector d its rate is slope . d + the sum of |d x edge| / 2, which reweighted least squares
    minimise.
    """
    cdef const double* x = chain.vertex[v].x
    cdef double[9] matrix
    cdef double[3] direction, edge, cross
    cdef double rate, square, height, weight
    cdef int k, i, j, _
    for i in range(3):
        direction[i] = -slope[i]
    for _ in range(REWEIGHTINGS + 1):
        if normalise(direction, 3) == 0:
            return
        rate = dot(slope, direction, 3)
        for i in range(9):
            matrix[i] = DAMPING * sqrt(dot(slope, slope, 3)) * (i % 4 == 0)
        for k in range(cuts):
            for i in range(3):
                edge[i] = chain.vertex[cut[k]].x[i] - x[i]
            complete_basis(direction, edge, 3, cross)
            square = dot(edge, edge, 3)
            height = sqrt(dot(cross, cross, 3))
            rate += height / 2
            weight = 0.5 / (height + 1e-3 * sqrt(square) + 1e-300)
            for i in range(3):
                for j in range(3):
                    matrix[3 * i + j] += weight * (square * (i == j) - edge[i] * edge[j])
        if rate < best.rate:
            best.fans = chosen
            best.rate = rate
            for i in range(3):
                best.direction[i] = direction[i]
        for i in range(3):  # by Cramer's rule, but for the positive determinant
            complete_basis(matrix + 3 * ((i + 1) % 3), matrix + 3 * ((i + 2) % 3), 3, cross)
            direction[i] = -dot(cross, slope, 3)


cdef double mean_edge(Chain chain, int v, const Link* link) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(chain.vertex[v].count):
        total += distance(chain.vertex[v].x, chain.vertex[link.wings[k].p].x, 3)
    return total / chain.vertex[v].count


cdef int move_fans(Chain chain, int v, const Link* link, const Pull* pull) except -1 nogil:
    cdef double length = OPENING * mean_edge(chain, v, link)
    cdef double[3] x
    cdef const Fan* fan
    cdef int k, slot
    for k in range(3):
        x[k] = chain.vertex[v].x[k] + length * pull.direction[k]
    cdef int new = chain.new_vertex(x, chain.vertex[v].size)
    chain.vertex[new].requested = chain.vertex[v].requested
    for k in range(min(link.fan_count, MOVABLE)):
        fan = &link.fans[k]
        if pull.fans >> k & 1:
            for slot in range(fan.low, fan.high):
                chain.add_tetrahedron(v, link.wings[slot].p, link.wings[slot].q, new, fan.label)
    return 0
