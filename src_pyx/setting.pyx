"""A `Problem` as the kernels see it. It is read-only."""

from minsurf._kernels.memory cimport release, take, take_zeros
from minsurf._kernels.surfaces cimport Surface

SUNK = 0.01  # a film that is deeper than this behind a support is given up
globals()["SUNK"] = SUNK


cdef class Setting:
    """Wires as an `outline`, and the `surfaces` of supports, with the film on these `sides` of them.

    `marks` has each wire's corners and joints, unless no wire has any and all are closed. Edges are between
    `smallest` and `largest` long. `noise` is the area that the wires' rounding leaves in doubt. `lid_error`
    is None without a fluid, and else the relative error of the disks that close it.
    """

    def __init__(
        self, Outline outline not None, list surfaces not None, sides, list marks, double largest,
        double smallest, double noise, lid_error
    ):
        cdef int j
        self.outline = outline
        self.owned = surfaces
        self.support_count = len(surfaces)
        self.wire_count = len(outline.owned)
        self.surfaces = <void**>take(&self.pool, self.support_count * (sizeof(void*) + sizeof(int)))
        self.sides = <int*>(self.surfaces + self.support_count)
        for j in range(self.support_count):
            self.surfaces[j] = <void*><Surface?>surfaces[j]
            self.sides[j] = sides[j]
        self.marks = marks
        self.largest = largest
        self.smallest = smallest
        self.noise = noise
        self.lid_error = lid_error or 0
        self.has_body = lid_error is not None
        # A film under pressure is locally even about its normal, so odd orders add next to nothing.
        self.stride = 2 if self.has_body else 1

    def __dealloc__(self):
        release(&self.pool)

    cdef int find_deepest(self, const double[:, ::1] points, double* depth) except -1 nogil:
        """The point that reaches furthest behind a support, and not beside a plate. `depth` is out."""
        cdef int n = points.shape[0], deepest = 0, j, v
        cdef Pool scratch = Pool(NULL)
        cdef double* heights
        depth[0] = 0
        if n == 0 or self.support_count == 0:
            return deepest
        try:
            heights = take_zeros(&scratch, n)
            for j in range(self.support_count):
                (<Surface>self.surfaces[j]).measure(&points[0, 0], n, points.shape[1], heights, NULL, NULL)
                for v in range(n):
                    if -self.sides[j] * heights[v] > depth[0]:
                        if not (<Surface>self.surfaces[j]).is_at_edge(&points[v, 0]):
                            depth[0] = -self.sides[j] * heights[v]
                            deepest = v
        finally:
            release(&scratch)
        return deepest

    def deepest(self, const double[:, ::1] points):
        """How far the `points` (n, d) reach behind any support, and which does."""
        cdef double depth
        cdef int point = self.find_deepest(points, &depth)
        return depth, point
