"""A flat-triangle film with a labelled boundary: edits that keep it on its wires, and the mesh Delaunay."""

from libc.math cimport INFINITY, sqrt
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from minsurf._kernels.dense cimport corner_dot, distance
from minsurf._kernels.memory cimport Pool
from minsurf._kernels.triangulation cimport after, before, other_slot
from minsurf._kernels.views cimport new_int_rows, new_ints, new_real_rows, new_reals

cdef enum:
    CLUSTER = 1024  # triangles, whose data fit in the second cache many times

# Opposite angles must exceed a straight angle by about this much for a flip, so that rounding cannot cycle.
cdef double FLIP_MARGIN = 1e-7


cdef inline double cosine(const double* o, const double* a, const double* b, int d) noexcept nogil:
    return corner_dot(o, a, b, d) / sqrt(corner_dot(o, a, a, d) * corner_dot(o, b, b, d) + 1e-300)


cdef int add_cluster(Sheet s, int seed, int count, int* order, int* seen) except -1 nogil:
    """Go on with `breadth_first` from a seed, and push the triangles that are left. Returns the count."""
    cdef int done = count, most = count + CLUSTER, i, u
    seen[seed] = count
    order[count] = seed
    count += 1
    while done < count:
        for i in range(3):
            u = s.across[3 * order[done] + i]
            if u < 0 or seen[u] >= 0:
                continue
            if count < most:
                seen[u] = count
                order[count] = u
                count += 1
            else:
                s.push(u)
        done += 1
    return count


cdef class Sheet(Triangulation):
    """A mesh on the wires of an `outline` while it is being edited. One serves for many meshes in turn."""

    def __init__(self, Outline outline not None):
        self.outline = outline
        self.d = outline.dim

    def __dealloc__(self):
        free(self.x)
        free(self.vertex)
        free(self.stack)

    cdef int load(self, Mesh mesh) except -1 nogil:
        cdef int n = mesh.vertices, v, w, wire
        if mesh.points.shape[1] != self.d:
            raise ValueError("the mesh and the wires differ in dimension")
        self.connect(mesh.elements, n, mesh.neighbours)
        memcpy(self.x, &mesh.points[0, 0], sizeof(double) * n * self.d)
        for v in range(n):
            self.vertex[v] = Vertex(
                mesh.label[v], mesh.following[v], -1, False, mesh.parameter[v], mesh.sizes[v], INFINITY, 0
            )
        for v in range(n):
            w = mesh.following[v]
            if w >= 0:
                wire = max(mesh.label[v], mesh.label[w])
                self.vertex[w].preceding = v
                self.vertex[w].stop = wire >= 0 and self.outline.is_stop(wire, mesh.parameter[w])
        return 0

    cdef int breadth_first(self, int* order, int* seen) except -1 nogil:
        """List the living triangles in `order`, neighbours together. `seen`, all -1, gets their places.

        The search starts afresh after each CLUSTER, from the last triangle that it left out. One search
        through a large mesh would go along all of its edge at once, and part neighbours by more than a cache
        holds.
        """
        cdef int count = 0, t
        for t in range(self.triangle_count):
            if self.corner[3 * t] >= 0 and seen[t] < 0:
                self.push(t)
            while self.top:
                self.top -= 1
                if seen[self.stack[self.top]] < 0:
                    count = add_cluster(self, self.stack[self.top], count, order, seen)
        return count

    cdef int store(self, Mesh mesh, int* number) except -1 nogil:
        """Make the `mesh` this one, with neighbours numbered closely.

        `number` is -1 on entry, and gets each vertex's. It has room for two numbers a triangle beyond those.
        """
        cdef int* order = number + self.vertex_count
        cdef int* place = order + self.triangle_count
        cdef int n = 0, m = self.breadth_first(order, place), v, t, i, j
        for t in range(m):
            for i in range(3):
                v = self.corner[3 * order[t] + i]
                if number[v] < 0:
                    number[v] = n
                    n += 1
        cdef Pool* pool = &mesh.room.pool
        mesh.room.clear()
        cdef double[:, ::1] points = new_real_rows(pool, n, self.d)
        cdef int[:, ::1] elements = new_int_rows(pool, m, 3), neighbours = new_int_rows(pool, m, 3)
        cdef int[::1] label = new_ints(pool, n), following = new_ints(pool, n)
        cdef double[::1] parameter = new_reals(pool, n), sizes = new_reals(pool, n)
        for t in range(m):
            for i in range(3):
                elements[t, i] = number[self.corner[3 * order[t] + i]]
                j = self.across[3 * order[t] + i]
                neighbours[t, i] = place[j] if j >= 0 else j
        for v in range(self.vertex_count):
            j = number[v]
            if j >= 0:
                memcpy(&points[j, 0], position(self, v), self.d * sizeof(double))
                label[j] = self.vertex[v].label
                parameter[j] = self.vertex[v].t
                following[j] = number[self.vertex[v].following] if label[j] != INNER else -1
                sizes[j] = self.vertex[v].requested
        mesh.has_rim = mesh.has_tree = False
        mesh.vertices = n
        mesh.points = points
        mesh.elements = elements
        mesh.neighbours = mesh.mates = neighbours
        mesh.label = label
        mesh.following = following
        mesh.parameter = parameter
        mesh.sizes = sizes
        return 0

    cdef int reserve(self, int vertices, int triangles) except -1 nogil:
        cdef void* moved
        Triangulation.reserve(self, vertices, triangles)
        if self.d and self.room < self.vertex_room:
            moved = realloc(self.x, sizeof(double) * self.d * self.vertex_room)
            if moved != NULL:
                self.x = <double*>moved
                moved = realloc(self.vertex, sizeof(Vertex) * self.vertex_room)
            if moved == NULL:
                raise MemoryError()
            self.vertex = <Vertex*>moved
            self.room = self.vertex_room
        return 0

    cdef int push(self, int t) except -1 nogil:
        """Queue a triangle for `legalise`."""
        cdef void* moved
        if self.top == self.stack_room:
            moved = realloc(self.stack, sizeof(int) * (2 * self.top + 64))
            if moved == NULL:
                raise MemoryError()
            self.stack = <int*>moved
            self.stack_room = 2 * self.top + 64
        self.stack[self.top] = t
        self.top += 1
        return 0

    cdef double length(self, int t, int i) noexcept nogil:
        cdef int* c = self.corner + 3 * t
        return distance(self.x + c[after(i)] * self.d, self.x + c[before(i)] * self.d, self.d)

    cdef int tail(self, int t, int i) noexcept nogil:
        """The end of boundary edge (t, i) that the other end follows."""
        cdef int a = self.corner[3 * t + after(i)], b = self.corner[3 * t + before(i)]
        return a if self.vertex[a].following == b else b

    cdef int skipped(self, int a) noexcept nogil:
        """How many stops the boundary edge that starts at a still lacks."""
        cdef Vertex* v = self.vertex + a
        return self.outline.skipped(v.label, v.t, self.vertex[v.following].t) if v.label >= 0 else 0

    cdef int legalise(self) except -1 nogil:
        """Flip edges, from the queued triangles outwards, until opposite angles sum to at most 180 degrees.

        Such a flip never adds area, in any dimension.
        """
        cdef int d = self.d, flips = 0, t, i, u, a, b
        cdef int* c
        cdef double* p
        cdef double* q
        while self.top:
            self.top -= 1
            t = self.stack[self.top]
            c = self.corner + 3 * t
            if c[0] < 0 or flips > 50 * self.triangle_count:
                continue
            for i in range(3):
                u = self.across[3 * t + i]
                if u < 0:
                    continue
                a = c[i]
                b = self.corner[3 * u + other_slot(self.corner + 3 * u, c[after(i)], c[before(i)])]
                p = position(self, c[after(i)])
                q = position(self, c[before(i)])
                if corner_dot(self.x + a * d, p, q, d) >= 0 and corner_dot(self.x + b * d, p, q, d) >= 0:
                    continue
                if cosine(self.x + a * d, p, q, d) + cosine(self.x + b * d, p, q, d) > -FLIP_MARGIN:
                    continue
                if a != b and not self.joined(a, b):
                    self.flip(t, i)
                    self.push(t)
                    self.push(u)
                    flips += 1
                    break
        return flips

    cdef int flip_all(self) except -1 nogil:
        cdef int t, flips = 0, d = self.d
        cdef double* a
        cdef double* b
        cdef double* c
        for t in range(self.triangle_count):
            if self.corner[3 * t] >= 0:
                a = self.x + self.corner[3 * t] * d
                b = self.x + self.corner[3 * t + 1] * d
                c = self.x + self.corner[3 * t + 2] * d
                if min(corner_dot(a, b, c, d), corner_dot(b, c, a, d), corner_dot(c, a, b, d)) < 0:
                    self.push(t)
                    flips += self.legalise()
        return flips

    cdef int insert(self, int t, int i, double fraction) except -1 nogil:
        """Split edge (t, i) and queue its triangles. Returns the new vertex.

        A boundary edge is split at a stop that it skips, or else at `fraction` of the way from its tail.
        """
        cdef int u = self.across[3 * t + i], d = self.d, k
        cdef int a = self.corner[3 * t + after(i)] if u >= 0 else self.tail(t, i)
        cdef int b = self.corner[3 * t + after(i)] + self.corner[3 * t + before(i)] - a
        cdef int v = self.split_edge(t, i)
        cdef Vertex* p = self.vertex + a
        cdef Vertex* q = self.vertex + b
        cdef Vertex* new = self.vertex + v
        new[0] = Vertex(
            INNER, -1, -1, False, 0,
            max(p.requested, q.requested), max(p.bend, q.bend), 0.5 * (p.size + q.size)
        )
        if u < 0:
            new.label = p.label
            new.stop = self.skipped(a) > 0
            new.preceding = a
            new.following = b
            p.following = q.preceding = v
        if new.label < 0:
            for k in range(d):
                self.x[v * d + k] = (1 - fraction) * self.x[a * d + k] + fraction * self.x[b * d + k]
        else:
            if new.stop:
                new.t = self.outline.farthest_stop(new.label, p.t, q.t)
            else:
                new.t = self.outline.between(new.label, p.t, q.t, fraction)
            self.outline.point(new.label, new.t, position(self, v))
        self.push(t)
        self.push(self.triangle_count - 1)
        if u >= 0:
            self.push(u)
            self.push(self.triangle_count - 2)
        return v

    cdef void remove(self, int t, int i, int gone) noexcept nogil:
        """Collapse edge (t, i) onto the end that is not `gone`, which must not end an arc."""
        cdef Vertex* v = self.vertex + gone
        cdef int* c = self.corner + 3 * t
        cdef Vertex* kept = self.vertex + (c[after(i)] + c[before(i)] - gone)
        kept.requested = min(kept.requested, v.requested)
        kept.bend = min(kept.bend, v.bend)
        if v.label != INNER:
            self.vertex[v.preceding].following = v.following
            self.vertex[v.following].preceding = v.preceding
        self.collapse(t, i, gone)


def delaunay(Outline outline not None, const double[:, ::1] points, elements, neighbours):
    """The triangles after Delaunay flips, on the vertices as they were numbered."""
    cdef Sheet sheet = Sheet(outline)
    sheet.connect(elements, points.shape[0], neighbours)
    memcpy(sheet.x, &points[0, 0], sizeof(double) * points.shape[0] * sheet.d)
    with nogil:
        sheet.flip_all()
    return sheet.elements
