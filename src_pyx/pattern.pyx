"""Which unknowns meet in each front of a factorisation, and in each batch of its elements.

Patches of triangles merge along the tree from `ordering`, and an unknown is eliminated in the first patch
that holds all of its triangles. Those of an element's inner nodes are in no front: they go first, in batches.
"""

from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from minsurf._kernels.batches cimport batch_count
from minsurf._kernels.dense cimport LANES
from minsurf._kernels.memory cimport Pool, release, take, take_ints
from minsurf._kernels.views cimport as_int_rows, new_ints

cdef enum:
    FEW_PIVOTS = 8  # patches share a front up to this many, since setting one up costs as much as they do


cdef inline int merge(const int* a, int na, const int* b, int nb, int* out) noexcept nogil:
    """The union of two sorted lists, in `out`. Returns its length."""
    cdef int i = 0, j = 0, n = 0, x, y
    while i < na and j < nb:
        x = a[i]
        y = b[j]
        out[n] = min(x, y)
        n += 1
        i += x <= y
        j += y <= x
    memcpy(out + n, a + i, (na - i) * sizeof(int))
    memcpy(out + n + na - i, b + j, (nb - j) * sizeof(int))
    return n + na - i + nb - j


cdef inline void insert_sorted(int* values, int count, int value) noexcept nogil:
    while count > 0 and values[count - 1] > value:
        values[count] = values[count - 1]
        count -= 1
    values[count] = value


cdef inline int count_at(Pattern p, int v) noexcept nogil:
    return p.start[v + 1] - p.start[v]


cdef void find_owners(
    Pattern p, const int* parent, const int* element, int patches, int* owner
) noexcept nogil:
    """`owner` (nodes,), -1 on entry, gets the first patch with all the elements of each node on a side."""
    cdef int t, i, v, up
    for t in range(patches):
        if element[t] < 0:
            continue
        for i in range(p.outer):
            v = p.cells[element[t], i]
            if count_at(p, v):
                up = t if owner[v] < 0 else owner[v]
                while up < t:
                    up = parent[up]
                owner[v] = up


cdef int form_fronts(Pattern p, const int* parent, int patches, int* pivots, int* front) except -1 nogil:
    """Let patches with few `pivots` (in, spoilt) join their parents. `front` (out) is that of each patch."""
    cdef int t, up
    for t in range(patches):
        up = parent[t]
        if up >= 0 and (pivots[t] == 0 or pivots[t] + pivots[up] <= FEW_PIVOTS):
            pivots[up] += pivots[t]
            front[t] = -1
        else:
            front[t] = p.front_count
            p.front_count += 1
    p.fronts = <Front*>take(&p.room.pool, p.front_count * sizeof(Front))
    memset(p.fronts, 0, p.front_count * sizeof(Front))
    for t in range(patches - 1, -1, -1):
        up = -1 if parent[t] < 0 else front[parent[t]]
        if front[t] < 0:
            front[t] = up
            continue
        p.fronts[front[t]].parent = up
        p.fronts[front[t]].pivots = pivots[t]
        if up >= 0:
            p.fronts[up].children += 1
    return 0


cdef bint has_unknowns(Pattern p, int e) noexcept nogil:
    cdef int i
    for i in range(p.cells.shape[1]):
        if count_at(p, p.cells[e, i]):
            return True
    return False


cdef int queue_elements(Pattern p, const int* element, int patches, int* front, int* place) except -1 nogil:
    """Sort the elements that have unknowns by their `front` (in, spoilt). `place` is scratch."""
    cdef int t, f
    for t in range(patches):
        if element[t] >= 0 and has_unknowns(p, element[t]):
            p.fronts[front[t]].elements += 1
        else:
            front[t] = -1
    for f in range(p.front_count):
        place[f] = p.queued
        p.queued += p.fronts[f].elements
    p.queue = <int*>take(&p.room.pool, (p.queued + LANES) * sizeof(int))
    for t in range(patches):
        if front[t] >= 0:
            p.queue[place[front[t]]] = element[t]
            place[front[t]] += 1
    for t in range(p.queued, p.queued + LANES):
        p.queue[t] = p.queue[t - 1] if p.queued else 0
    return 0


cdef void rank_unknowns(Pattern p, const int* front, int* rank, int* ranked, int* place) noexcept nogil:
    """Order the unknowns by front. `rank` (nodes,) goes in as the owners, and out as each one's first rank.

    `ranked` (out) is the unknown of each rank, and `place` is scratch.
    """
    cdef int total = 0, f, v, u
    for f in range(p.front_count):
        place[f] = total
        total += p.fronts[f].pivots
    for v in range(p.start.shape[0] - 1):
        if rank[v] >= 0:
            f = front[rank[v]]
            rank[v] = place[f]
            for u in range(p.start[v], p.start[v + 1]):
                ranked[place[f]] = u
                place[f] += 1


cdef int element_ranks(
    Pattern p, int f, const int* elements, const int* rank, int* seen, int* out
) noexcept nogil:
    """`out` gets the sorted ranks on the sides of front f's `elements`, and `seen` f. Returns how many."""
    cdef int n = 0, j, i, v, r
    for j in range(p.fronts[f].elements):
        for i in range(p.outer):
            v = p.cells[elements[j], i]
            if rank[v] >= 0 and seen[rank[v]] != f:
                seen[rank[v]] = f
                for r in range(rank[v], rank[v] + count_at(p, v)):
                    insert_sorted(out, n, r)
                    n += 1
    return n


cdef int list_members(Pattern p, const int* rank, const int* ranked, Pool* scratch) except -1 nogil:
    """List each front's unknowns, and set the room that a factorisation needs."""
    cdef int* seen = take_ints(scratch, p.unknowns, -1)
    cdef int* merged = <int*>take(scratch, 2 * <size_t>p.unknowns * sizeof(int))
    cdef int* spare = merged + p.unknowns
    cdef int* pending = <int*>take(scratch, p.front_count * sizeof(int))  # fronts whose parent is to come
    cdef const int* elements = p.queue
    cdef Py_ssize_t used = 0, room = 0, height = 0, i
    cdef int top = 0, f, n, _
    cdef Front* front
    cdef Front* child
    cdef void* moved
    for f in range(p.front_count):
        front = p.fronts + f
        n = element_ranks(p, f, elements, rank, seen, merged)
        elements += front.elements
        for _ in range(front.children):
            top -= 1
            child = p.fronts + pending[top]
            n = merge(merged, n, p.members + child.first + child.pivots, child.size - child.pivots, spare)
            merged, spare = spare, merged
            height -= complement_size(child)
        if used + n >= room:
            room = used + used // 2 + n + 3 * <Py_ssize_t>p.unknowns + 1
            moved = realloc(p.members, room * sizeof(int))
            if moved == NULL:
                raise MemoryError()
            p.members = <int*>moved
        memcpy(p.members + used, merged, n * sizeof(int))
        front.first = used
        front.size = n
        used += n
        pending[top] = f
        top += 1
        height += complement_size(front)
        p.stack_size = max(p.stack_size, height)
        p.widest_front = max(p.widest_front, n)
        p.entries += trapezoid(n, front.pivots)
    for i in range(used):
        p.members[i] = ranked[p.members[i]]
    return 0


cdef inline int slots_at(Pattern p, const int* elements, int place) noexcept nogil:
    cdef int most = 0, which
    for which in range(LANES):
        most = max(most, count_at(p, p.cells[elements[which], place]))
    return most


cdef int* fill_batch(Pattern p, Batch* batch, int count, int* table) noexcept nogil:
    """Write the slots of a batch of `count` elements to `table`, and return the place after them."""
    cdef int* local = table
    cdef int* number = table + batch.slots
    cdef int slot = 0, i, j, which, v
    for i in range(p.cells.shape[1] - 1, -1, -1):
        for j in range(slots_at(p, batch.elements, i)):
            local[slot] = i
            for which in range(LANES):
                v = p.cells[batch.elements[which], i]
                number[slot * LANES + which] = p.start[v] + j if which < count and j < count_at(p, v) else -1
            slot += 1
        if i == p.outer:
            batch.inner = slot
    batch.local = local
    batch.number = number
    return number + slot * LANES


cdef int form_batches(Pattern p) except -1 nogil:
    cdef Py_ssize_t slots = 0
    cdef Batch* batch
    cdef int b, i
    p.batch_count = batch_count(p.queued)
    p.batches = <Batch*>take(&p.room.pool, p.batch_count * sizeof(Batch))
    for b in range(p.batch_count):
        batch = p.batches + b
        batch[0] = Batch(p.queue + b * LANES, 0, 0, NULL, NULL)
        for i in range(p.cells.shape[1]):
            batch.slots += slots_at(p, batch.elements, i)
        slots += batch.slots
        p.widest_element = max(p.widest_element, batch.slots)
    cdef int* table = <int*>take(&p.room.pool, slots * (LANES + 1) * sizeof(int))
    for b in range(p.batch_count):
        table = fill_batch(p, p.batches + b, p.queued - b * LANES, table)
        p.inner_entries += trapezoid(p.batches[b].slots, p.batches[b].inner)
    return 0


cdef class Pattern:
    """That of the matrix whose element e couples the unknowns of the nodes `cells[e]`.

    The elements are those of the `links`, and `cells` (m, k) is laid out as by `number_nodes`. Node v has
    `counts[v]` unknowns, numbered from `starts[v]`, and must be in some cell.
    """

    def __cinit__(self):
        self.room = Room.__new__(Room)

    def __init__(self, Links links not None, const int[:, ::1] cells, const unsigned char[::1] counts):
        with nogil:
            self.set_up(links, cells, counts)

    def __dealloc__(self):
        free(self.members)

    @property
    def starts(self):
        return self.room.ints(self.start)

    cdef int set_up(
        self, Links links, const int[:, ::1] cells, const unsigned char[::1] counts
    ) except -1 nogil:
        """As the constructor does. One object may serve for many patterns in turn."""
        cdef int order = 1, v
        while (order + 1) * (order + 2) < 2 * cells.shape[1]:
            order += 1
        self.room.clear()
        self.front_count = self.queued = self.widest_front = self.widest_element = self.unknowns = 0
        self.entries = self.inner_entries = self.stack_size = 0
        self.outer = 3 * order
        self.cells = as_int_rows(&cells[0, 0], cells.shape[0], cells.shape[1])
        self.start = new_ints(&self.room.pool, counts.shape[0] + 1)
        for v in range(counts.shape[0]):
            self.start[v] = self.unknowns
            self.unknowns += counts[v]
        self.start[counts.shape[0]] = self.unknowns
        links.find_tree()
        return self.analyse(&links.merges[0, 0], &links.merges[1, 0], links.merges.shape[1])

    cdef int analyse(self, const int* parent, const int* element, int patches) except -1 nogil:
        cdef int nodes = self.start.shape[0] - 1, v
        cdef Pool scratch = Pool(NULL)
        cdef int* owner
        cdef int* ranked
        cdef int* front
        cdef int* by_patch
        try:
            owner = take_ints(&scratch, nodes, -1)
            ranked = <int*>take(&scratch, self.unknowns * sizeof(int))
            front = take_ints(&scratch, 2 * <size_t>patches, 0)
            by_patch = front + patches
            find_owners(self, parent, element, patches, owner)
            for v in range(nodes):
                if owner[v] >= 0:
                    by_patch[owner[v]] += count_at(self, v)
            form_fronts(self, parent, patches, by_patch, front)
            rank_unknowns(self, front, owner, ranked, by_patch)
            queue_elements(self, element, patches, front, by_patch)
            list_members(self, owner, ranked, &scratch)
            form_batches(self)
        finally:
            release(&scratch)
        return 0
