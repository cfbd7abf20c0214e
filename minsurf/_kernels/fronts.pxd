from minsurf._kernels.matrix cimport ListMatrix

cdef enum:
    SECTORS = 6


cdef struct Node:
    double[2] at
    float reach  # no neighbour is further along either axis
    int index


cdef struct Front:
    int first, pivots, border  # it eliminates the ranks first to first + pivots, and updates `border` others
    int[2] children  # -1 for none
    int oldest  # its subtree is the fronts from this one to itself
    int depth
    int copies  # how many sectors it stands for
    bint loaded  # whether its subtree touches a kept node
    bint forgotten  # whether its panel is overwritten by later ones
    size_t listed, panel, update  # where its border, its columns of the factor and its update start


cdef class FrontTree:
    cdef ListMatrix matrix
    cdef const double[:, ::1] uv
    cdef const int[::1] kept
    cdef int[::1] rank  # a node's place in the elimination, or -1 - its place in `kept`
    cdef int[::1] order, where
    cdef int[:, ::1] seams  # the rank that each rank on a seam has after so many turns
    cdef Front* fronts  # children first
    cdef int* borders
    cdef int sector_size, inner, count, room, widest
    cdef size_t work

    cdef int spend(self, size_t work) except -1 nogil
    cdef int find_order(self) except -1 nogil
    cdef int order_other_sectors(self, const int[::1] turn) except -1 nogil
    cdef bint crosses(self, Node* node, int axis, double cut) noexcept nogil
    cdef int dissect(self, Node* nodes, int first, int last, int depth) except -1 nogil
    cdef int append(self, Front* front) except -1 nogil
    cdef int find_borders(self) except -1 nogil


cdef inline void* checked(void* memory) except NULL nogil:
    if memory == NULL:
        with gil:
            raise MemoryError()
    return memory


cdef inline int turned(FrontTree tree, int rank, int turns) noexcept nogil:
    """A rank of the first sector or of a seam, after so many turns."""
    if turns == 0 or rank < tree.sector_size:
        return rank + turns * tree.sector_size
    return tree.seams[turns, rank - SECTORS * tree.sector_size]
