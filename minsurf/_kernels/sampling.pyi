from minsurf._arrays import Floats, Indices
from minsurf._kernels.triangulation import Triangulation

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

class Pieces(Triangulation):
    def __init__(
        self, patches: Patches, points: Floats, elements: Indices, parent: Indices, corners: Floats
    ) -> None: ...
    def arrays(self) -> tuple[Indices, Floats]: ...
    def bisect(self, length: float) -> None: ...
