"""A minimum-degree order for a triangle mesh, as a tree in which patches of triangles merge.

Eliminating a vertex merges the patches round it. The tree depends on the triangles alone, so one
serves every polynomial order and every number of unknowns a node.
"""

from libc.stdlib cimport free, realloc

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


def merge_tree(const int[:, ::1] elements, int n):
    """The tree for `elements` (m, 3) on n vertices, with each subtree a run that ends at its root.

    Returns `parent` (-1 at a root), `lowest` (the first node of each subtree) and `element` (the
    triangle at a leaf; -1 elsewhere), each with one entry a node.
    """
    cdef int m = elements.shape[0], total, k, up, top = 0
    cdef int[:, ::1] by_vertex = np.zeros((7, n + 1), np.int32)
    cdef int[:, ::1] by_patch = np.zeros((6, m + n), np.int32)
    cdef int[::1] patches = np.empty(3 * m, np.int32)
    result = np.empty((3, m + n), np.int32)
    cdef int[:, ::1] tree = result
    cdef Graph g
    g.start, g.count = &by_vertex[0, 0], &by_vertex[1, 0]
    g.degree, g.head = &by_vertex[2, 0], &by_vertex[3, 0]
    g.following, g.preceding, g.seen = &by_vertex[4, 0], &by_vertex[5, 0], &by_vertex[6, 0]
    g.first, g.size, g.outside, g.twins = &by_patch[0, 0], &by_patch[1, 0], &by_patch[2, 0], &by_patch[3, 0]
    g.stamp, g.parent, g.patches = &by_patch[4, 0], &by_patch[5, 0], &patches[0]
    g.members, g.used, g.room, g.lowest = NULL, 0, 0, 0
    cdef int* weight = g.size
    cdef int* place = g.first
    cdef int* vacant = g.outside
    try:
        with nogil:
            total = build(&g, elements, n)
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
                tree[1, place[k]] = place[k] - weight[k] + 1
                tree[2, place[k]] = k if k < m else -1
    finally:
        free(g.members)
    return result[0, :total], result[1, :total], result[2, :total]
