"""A minimum-degree order for a triangle mesh, as a tree in which patches of triangles merge.

Eliminating a vertex merges the patches round it. The tree depends on the triangles alone, so one
serves every polynomial order and every number of unknowns a node.
"""

from libc.stdlib cimport free, realloc
from libc.string cimport memset

from minsurf._kernels.memory cimport Pool, release, take, take_ints
from minsurf._kernels.signals cimport answer_signals
from minsurf._kernels.views cimport as_int_rows


# The order jumps all over a large mesh, so what is known of a vertex, or of a patch, is kept side by side.
cdef struct Vertex:
    int start  # of its list of live patches, in `lists`
    int count  # the length of that; -1 once the vertex is eliminated
    int degree
    int following, preceding  # vertices of one degree form a doubly linked list
    int seen  # the last patch that took it in


cdef struct Patch:
    int first  # of its list of vertices, in `members`
    int size
    int outside  # how many of them are not in the newest patch
    int twins  # how many are in the newest patch and no third one
    int stamp  # the newest patch when those two were counted
    int parent


cdef struct Graph:
    Vertex* vertices
    Patch* patches
    int* lists
    int* head  # the first vertex of each degree
    int* members
    size_t used, room
    int lowest


cdef inline void enlist(Graph* g, int v, int degree) noexcept nogil:
    cdef Vertex* vertex = g.vertices + v
    vertex.degree = degree
    vertex.following = g.head[degree]
    vertex.preceding = -1
    if vertex.following >= 0:
        g.vertices[vertex.following].preceding = v
    g.head[degree] = v
    g.lowest = min(g.lowest, degree)


cdef inline void delist(Graph* g, const Vertex* vertex) noexcept nogil:
    if vertex.preceding >= 0:
        g.vertices[vertex.preceding].following = vertex.following
    else:
        g.head[vertex.degree] = vertex.following
    if vertex.following >= 0:
        g.vertices[vertex.following].preceding = vertex.preceding


cdef int make_room(Graph* g, size_t extra) except -1 nogil:
    cdef int* moved
    if g.used + extra > g.room:
        g.room = 2 * (g.used + extra)
        moved = <int*>realloc(g.members, g.room * sizeof(int))
        if moved == NULL:
            raise MemoryError()
        g.members = moved
    return 0


cdef int absorb(Graph* g, const Vertex* vertex, int new, int* merged) noexcept nogil:
    """Make patch `new` the parent of those at a vertex. `merged` gets their vertices. Returns how many."""
    cdef int size = 0, i, j, u
    cdef Patch* patch
    for i in range(vertex.count):
        patch = g.patches + g.lists[vertex.start + i]
        patch.parent = new
        for j in range(patch.size):
            u = g.members[patch.first + j]
            if g.vertices[u].seen != new:
                g.vertices[u].seen = new
                merged[size] = u
                size += 1
    return size


cdef bint join(Graph* g, Vertex* vertex, int new) noexcept nogil:
    """List patch `new` at a vertex, in place of those that it absorbed. False if no other one is left."""
    cdef int* own = g.lists + vertex.start
    cdef int live = 0, j
    cdef Patch* patch
    for j in range(vertex.count):
        patch = g.patches + own[j]
        if patch.parent < 0:
            own[live] = own[j]
            live += 1
            if patch.stamp != new:
                patch.stamp = new
                patch.outside = patch.size
                patch.twins = 0
            patch.outside -= 1
    if live == 0:  # inside the new patch, so eliminated with its first vertex
        vertex.count = -1
        return False
    if live == 1:
        g.patches[own[0]].twins += 1
    own[live] = new
    vertex.count = live + 1
    return True


cdef void eliminate(Graph* g, int v, int new, int n) noexcept nogil:
    """Merge the patches at v into patch `new`, and update the degrees of its vertices."""
    cdef int* merged = g.members + g.used
    cdef int size = absorb(g, g.vertices + v, new, merged), kept = 0, i, j, degree
    cdef const int* own
    cdef Vertex* vertex
    for i in range(size):
        vertex = g.vertices + merged[i]
        delist(g, vertex)
        if join(g, vertex, new):
            merged[kept] = merged[i]
            kept += 1
    g.patches[new].first = <int>g.used
    g.patches[new].size = kept
    g.used += kept
    for i in range(kept):
        vertex = g.vertices + merged[i]
        own = g.lists + vertex.start
        degree = kept - (g.patches[own[0]].twins if vertex.count == 2 else 1)
        for j in range(vertex.count - 1):
            degree += g.patches[own[j]].outside
        enlist(g, merged[i], min(degree, n))


cdef int set_up(Graph* g, const int[:, ::1] elements, size_t n, Pool* pool) except -1 nogil:
    """With a patch for each triangle."""
    cdef size_t m = elements.shape[0], t, v
    cdef Vertex* vertex
    cdef int i
    g.vertices = <Vertex*>memset(take(pool, (n + 1) * sizeof(Vertex)), 0, (n + 1) * sizeof(Vertex))
    g.patches = <Patch*>take(pool, (m + n) * sizeof(Patch))
    g.lists = <int*>take(pool, 3 * m * sizeof(int))
    g.head = take_ints(pool, n + 1, -1)
    make_room(g, 3 * m + n)
    g.used = 3 * m
    for t in range(m):
        g.patches[t] = Patch(first=3 * t, size=3, outside=0, twins=0, stamp=0, parent=-1)
        for i in range(3):
            g.members[3 * t + i] = elements[t, i]
            g.vertices[elements[t, i] + 1].start += 1
    for v in range(n):
        g.vertices[v + 1].start += g.vertices[v].start
    for t in range(m):
        for i in range(3):
            vertex = g.vertices + elements[t, i]
            g.lists[vertex.start + vertex.count] = t
            vertex.count += 1
    for v in range(n):
        if g.vertices[v].count > 0:
            enlist(g, v, min(g.vertices[v].count, <int>n))
    return 0


cdef int eliminate_all(Graph* g, int n, int triangles) except -1 nogil:
    """Returns the number of patches."""
    cdef int total = triangles, v
    while g.lowest <= n:
        v = g.head[g.lowest]
        if v < 0:
            g.lowest += 1
            continue
        make_room(g, n)
        g.patches[total] = Patch(first=0, size=0, outside=0, twins=0, stamp=0, parent=-1)
        eliminate(g, v, total, n)
        total += 1
        answer_signals(total - triangles)
    return total


cdef int number_subtrees(const Patch* patches, int triangles, int[:, ::1] tree, Pool* pool) except -1 nogil:
    """`tree` (out) gets the rows that `find_merges` returns."""
    cdef int total = tree.shape[1], top = 0, k, up
    cdef int* weight = take_ints(pool, total, 1)
    cdef int* place = <int*>take(pool, total * sizeof(int))
    cdef int* vacant = weight  # a patch's weight is spent once it has a place
    for k in range(total):
        if patches[k].parent >= 0:
            weight[patches[k].parent] += weight[k]
    for k in range(total - 1, -1, -1):
        up = patches[k].parent
        if up < 0:
            top += weight[k]
            place[k] = top - 1
        else:
            place[k] = vacant[up]
            vacant[up] -= weight[k]
        vacant[k] = place[k] - 1
        tree[0, place[k]] = place[up] if up >= 0 else -1
        tree[1, place[k]] = k if k < triangles else -1
    return 0


cdef int* find_merges(const int[:, ::1] elements, int n, Pool* pool, int* size) except NULL nogil:
    """The tree (2, `size`) for `elements` (m, 3) on n vertices, where each subtree is a run up to its root.

    Its two rows are each node's parent, or -1 at a root, and the triangle at each leaf, or -1 elsewhere.
    """
    cdef Pool scratch = Pool(NULL)
    cdef int* tree
    cdef Graph g
    g.members = NULL
    g.used = g.room = g.lowest = 0
    try:
        set_up(&g, elements, n, &scratch)
        size[0] = eliminate_all(&g, n, elements.shape[0])
        tree = <int*>take(pool, 2 * <size_t>size[0] * sizeof(int))
        number_subtrees(g.patches, elements.shape[0], as_int_rows(tree, 2, size[0]), &scratch)
    finally:
        free(g.members)
        release(&scratch)
    return tree
