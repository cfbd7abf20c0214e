from minsurf._arrays import Floats, Indices

class Rule:
    def __init__(self, weights: Floats, by_node: Floats, by_point: Floats) -> None: ...

class Side:
    def __init__(
        self,
        nodes: Floats,
        gauss: Floats,
        node_slopes: Floats,
        to_powers: Floats,
        values: Floats,
        along: Indices,
        blend: Floats,
    ) -> None: ...
