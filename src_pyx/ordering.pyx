"""A minimum-degree order for a triangle mesh, as a tree in which patches of triangles merge.

Eliminating a vertex merges the patches round it. The tree depends on the triangles alone, so one
serves every polynomial order and every number of unknowns a node.
"""

from libc.stdlib cimport free, realloc

from minsurf._kernels.memory cimport Pool, release, take_ints
from minsurf._kernels.signals cimport answer_signals

import numpy as np


cdef struct Graph:
    int* start  # of each vertex's list of live patches
    int* count  # its length; -1 once the vertex is eliminated
    int* patches
    int* degree
    int* following  # vertices of one degree form a doubly linked list
    int* preceding
    int* head
    int* seen
    int* first  # of each patch's list of vertices, in `members`
    int* size
    int* outside  # how many of them are not in the newest patch
    int* twins  # how many are in the newest patch and no third one
    int* stamp
    int* parent
    int* members
    size_t used, room
    int lowest


cdef inline void enlist(Graph* g, int v, int degree) noexcept nogil:
    g.degree[v], g.following[v], g.preceding[v] = degree, g.head[degree], -1
    if g.head[degree] >= 0:
        g.preceding[g.head[degree]] = v
    g.head[degree] = v
    g.lowest = min(g.lowest, degree)


cdef inline void delist(Graph* g, int v) noexcept nogil:
    if g.preceding[v] >= 0:
        g.following[g.preceding[v]] = g.following[v]
    else:
        g.head[g.degree[v]] = g.following[v]
    if g.following[v] >= 0:
        g.preceding[g.following[v]] = g.preceding[v]


cdef int make_room(Graph* g, size_t extra) except -1 nogil:
    cdef int* moved
    if g.used + extra > g.room:
        g.room = 2 * (g.used + extra)
        moved = <int*>realloc(g.members, g.room * sizeof(int))
        if moved == NULL:
            raise MemoryError()
        g.members = moved
    return 0


cdef void eliminate(Graph* g, int v, int new, int n) noexcept nogil:
    """Merge the patches at v into patch `new`, and update the degrees of its vertices."""
    cdef int* merged = g.members + g.used
    cdef int* own
    cdef int size = 0, kept = 0, i, j, u, patch, live, degree
    for i in range(g.count[v]):
        patch = g.patches[g.start[v] + i]
        g.parent[patch] = new
        for j in range(g.size[patch]):
            u = g.members[g.first[patch] + j]
            if g.seen[u] != new:
                g.seen[u], merged[size] = new, u
                size += 1
    for i in range(size):
        u, live = merged[i], 0
        own = g.patches + g.start[u]
        delist(g, u)
        for j in range(g.count[u]):
            patch = own[j]
            if g.parent[patch] < 0:
                own[live] = patch
                live += 1
                if g.stamp[patch] != new:
                    g.stamp[patch], g.outside[patch], g.twins[patch] = new, g.size[patch], 0
                g.outside[patch] -= 1
        if live == 0:  # inside the new patch, so eliminated with v
            g.count[u] = -1
            continue
        if live == 1:
            g.twins[own[0]] += 1
        own[live], g.count[u], merged[kept] = new, live + 1, u
        kept += 1
    g.first[new], g.size[new] = <int>g.used, kept
    g.used += kept
    for i in range(kept):
        u = merged[i]
        own = g.patches + g.start[u]
        degree = kept - (g.twins[own[0]] if g.count[u] == 2 else 1)
        for j in range(g.count[u] - 1):
            degree += g.outside[own[j]]
        enlist(g, u, min(degree, n))


cdef int build(Graph* g, const int[:, ::1] elements, int n) except -1 nogil:
    cdef int m = elements.shape[0], t, i, v, total = m
    make_room(g, 3 * <size_t>m + n)
    for t in range(m):
        g.first[t], g.size[t] = 3 * t, 3
        for i in range(3):
            g.members[3 * t + i] = elements[t, i]
            g.start[elements[t, i] + 1] += 1
    g.used = 3 * <size_t>m
    for v in range(n):
        g.start[v + 1] += g.start[v]
    for t in range(m):
        for i in range(3):
            v = elements[t, i]
            g.patches[g.start[v] + g.count[v]] = t
            g.count[v] += 1
    for v in range(n + 1):
        g.head[v] = -1
    for v in range(m + n):
        g.parent[v] = -1
    for v in range(n):
        if g.count[v] > 0:
            enlist(g, v, min(g.count[v], n))
    while g.lowest <= n:
        v = g.head[g.lowest]
        if v < 0:
            g.lowest += 1
            continue
        make_room(g, n)
        eliminate(g, v, total, n)
        total += 1
        answer_signals(total - m)
    return total


cdef int allocate(Graph* g, size_t n, size_t m, Pool* pool) except -1 nogil:
    cdef int* by_vertex = take_ints(pool, 7 * (n + 1), 0)
    cdef int* by_patch = take_ints(pool, 6 * (m + n) + 3 * m, 0)
    g.start = by_vertex
    g.count = g.start + n + 1
    g.degree = g.count + n + 1
    g.head = g.degree + n + 1
    g.following = g.head + n + 1
    g.preceding = g.following + n + 1
    g.seen = g.preceding + n + 1
    g.first = by_patch
    g.size = g.first + m + n
    g.outside = g.size + m + n
    g.twins = g.outside + m + n
    g.stamp = g.twins + m + n
    g.parent = g.stamp + m + n
    g.patches = g.parent + m + n
    return 0


cdef void number_subtrees(Graph* g, int triangles, int[:, ::1] tree) noexcept nogil:
    """`tree` (out) gets the rows that `merge_tree` returns. The graph is spoilt."""
    cdef int* weight = g.size
    cdef int* place = g.first
    cdef int* vacant = g.outside
    cdef int total = tree.shape[1], top = 0, k, up
    for k in range(total):
        weight[k] = 1
    for k in range(total):
        if g.parent[k] >= 0:
            weight[g.parent[k]] += weight[k]
    for k in range(total - 1, -1, -1):
        up = g.parent[k]
        if up < 0:
            top += weight[k]
            place[k] = top - 1
        else:
            place[k] = vacant[up]
            vacant[up] -= weight[k]
        vacant[k] = place[k] - 1
        tree[0, place[k]] = place[up] if up >= 0 else -1
        tree[1, place[k]] = k if k < triangles else -1


def merge_tree(const int[:, ::1] elements, int n):
    """The tree for `elements` (m, 3) on n vertices, with each subtree a run that ends at its root.

    Its two rows are each node's parent, or -1 at a root, and the triangle at each leaf, or -1 elsewhere.
    """
    cdef Pool pool = Pool(NULL)
    cdef int total
    cdef Graph g
    g.members = NULL
    g.used = g.room = g.lowest = 0
    try:
        with nogil:
            allocate(&g, n, elements.shape[0], &pool)
            total = build(&g, elements, n)
        result = np.empty((2, total), np.int32)
        number_subtrees(&g, elements.shape[0], result)
    finally:
        free(g.members)
        release(&pool)
    return result
