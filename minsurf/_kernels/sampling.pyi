from minsurf._arrays import Floats, Indices
from minsurf._kernels.layout import Layout

class Patches:
    def __init__(
        self,
        nodes: Floats,
        cells: Indices,
        to_control: Floats,
        powers: Indices,
        sides: Indices,
        against: Indices,
    ) -> None: ...
    def sample(
        self, parent: Indices, corners: Floats, lattice: Floats, cells: Indices, count: int
    ) -> tuple[Floats, Floats]: ...

def along_rim(places: Floats) -> tuple[Indices, Floats]: ...
def divide_evenly(
    layout: Layout, nodes: Floats, matrix: Floats, triangles: Indices, divisions: int
) -> tuple[Floats, Indices, Indices, Floats]: ...
