from minsurf._arrays import Floats, Indices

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
