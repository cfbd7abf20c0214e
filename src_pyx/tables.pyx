"""The tables of a `Reference`, in a form that kernels can take up at no cost. They are read-only."""


cdef class Rule:
    """Points in the triangle with `weights`, and some quantities of each basis function at them."""

    def __init__(self, weights, by_node, by_point):
        self.weights = weights
        self.by_node = by_node
        self.by_point = by_point
        self.points = len(weights)


cdef class Side:
    """A side of the triangle: the rules (2, n) of its `nodes` and of `gauss`, and matrices on the nodes."""

    def __init__(self, nodes, gauss, node_slopes, to_powers, values, along, blend):
        self.fractions, self.node_weights = nodes
        self.places, self.weights = gauss
        self.node_slopes = node_slopes
        self.to_powers = to_powers
        self.values = values
        self.slopes = values @ node_slopes
        self.along = along
        self.blend = blend
        self.points, self.nodes = values.shape
