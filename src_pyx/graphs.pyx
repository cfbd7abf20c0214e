"""What hangs together, in linear time. Side 3 t + i is opposite corner i of triangle t.

SciPy's graph routines do the same, but building their matrices takes far longer on a small film.
"""

from minsurf._kernels.memory cimport Pool, release, take_ints

import numpy as np


cdef inline int root(int* parent, int item) noexcept nogil:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


def linked(int count, first, second):
    """A label for each of `count` items, shared by those that the links first[i], second[i] connect.

    The labels count from 0, in the order of their first items.
    """
    cdef const int[::1] tails = np.ascontiguousarray(first, np.int32)
    cdef const int[::1] heads = np.ascontiguousarray(second, np.int32)
    result = np.arange(count, dtype=np.int32)
    cdef int[::1] parent = result
    cdef int a, b, item, labels = 0
    cdef Py_ssize_t link
    with nogil:
        for link in range(tails.shape[0]):
            a = root(&parent[0], tails[link])
            b = root(&parent[0], heads[link])
            parent[max(a, b)] = min(a, b)
        for item in range(count):  # a parent comes before its children, so it has its label already
            if parent[item] == item:
                parent[item] = labels
                labels += 1
            else:
                parent[item] = parent[parent[item]]
    return result


cdef int link_sides(const int[:, ::1] elements, int* onward) except -1 nogil:
    """`onward` (3 m; out) leads from each side to the next on its edge, and from the last to the first."""
    cdef int sides = 3 * elements.shape[0], count = 0, side, low, high, later, last
    for side in range(sides):
        count = max(count, tail_of(elements, side) + 1)
    cdef Pool pool = Pool(NULL)
    cdef int* leaving = take_ints(&pool, 2 * <size_t>count, -1)  # the first side with this lower end
    cdef int* arriving = leaving + count  # the last side so far with this higher end
    for side in range(sides - 1, -1, -1):
        low = min(tail_of(elements, side), head_of(elements, side))
        onward[side] = leaving[low]
        leaving[low] = side
    for low in range(count):
        side = leaving[low]
        while side >= 0:
            later = onward[side]
            high = max(tail_of(elements, side), head_of(elements, side))
            last = arriving[high]
            if last >= 0 and min(tail_of(elements, last), head_of(elements, last)) == low:
                onward[side] = onward[last]
                onward[last] = side
            else:
                onward[side] = side
            arriving[high] = side
            side = later
    release(&pool)
    return 0


def first_sides(const int[:, ::1] elements):
    """For each side (m, 3), the first side on its edge, and how many there are."""
    cdef int sides = 3 * elements.shape[0], side, other, count
    result = np.full(sides, -1, np.int32), np.empty(sides, np.int32)
    cdef int[::1] first = result[0], counts = result[1], onward = np.empty(sides + 1, np.int32)
    with nogil:
        link_sides(elements, &onward[0])
        for side in range(sides):
            if first[side] >= 0:
                continue
            count = 0
            other = side
            while first[other] < 0:
                first[other] = side
                other = onward[other]
                count += 1
            for _ in range(count):
                counts[other] = count
                other = onward[other]
    return result[0].reshape(-1, 3), result[1].reshape(-1, 3)


cdef int cut_open(const int[:, ::1] faces, const int[:, ::1] cuts, int* onward) except -1 nogil:
    """Make each side on one of the edges `cuts` (k, 2) lead to itself in `onward` (3 m)."""
    cdef int count = 0, side, cut, low, high
    for cut in range(cuts.shape[0]):
        count = max(count, min(cuts[cut, 0], cuts[cut, 1]) + 1)
    cdef Pool pool = Pool(NULL)
    cdef int* first = take_ints(&pool, <size_t>count + cuts.shape[0], -1)  # the cuts with each lower end
    cdef int* later = first + count
    for cut in range(cuts.shape[0]):
        low = min(cuts[cut, 0], cuts[cut, 1])
        later[cut] = first[low]
        first[low] = cut
    for side in range(3 * faces.shape[0]):
        low = min(tail_of(faces, side), head_of(faces, side))
        high = max(tail_of(faces, side), head_of(faces, side))
        cut = first[low] if low < count else -1
        while cut >= 0 and max(cuts[cut, 0], cuts[cut, 1]) != high:
            cut = later[cut]
        if cut >= 0:
            onward[side] = side
    release(&pool)
    return 0


def walk_sheets(const int[:, ::1] faces, const int[:, ::1] cuts):
    """Spread from each sheet's first face across every edge with two faces, but for the `cuts` (k, 2).

    Returns the sheet of each face (m,); whether it turns against that first face, by the shortest way
    there (m,); and whether every other way agrees.
    """
    cdef int m = faces.shape[0], count = 0, done = 0, found = 0, start, t, u, side, other
    result = np.full(m, -1, np.int32), np.zeros(m, np.uint8)
    cdef int[::1] sheet = result[0], queue = np.empty(m, np.int32), onward = np.empty(3 * m + 1, np.int32)
    cdef unsigned char[::1] is_turned = result[1]
    cdef bint turns, agrees = True
    with nogil:
        link_sides(faces, &onward[0])
        cut_open(faces, cuts, &onward[0])
        for start in range(m):
            if sheet[start] >= 0:
                continue
            sheet[start] = count
            queue[found] = start
            found += 1
            while done < found:
                t = queue[done]
                done += 1
                for side in range(3 * t, 3 * t + 3):
                    other = onward[side]
                    if other == side or onward[other] != side:
                        continue
                    u = other // 3
                    turns = is_turned[t] != (tail_of(faces, side) == tail_of(faces, other))
                    if sheet[u] < 0:
                        sheet[u] = count
                        is_turned[u] = turns
                        queue[found] = u
                        found += 1
                    agrees &= is_turned[u] == turns
            count += 1
    return result[0], result[1].view(bool), agrees
