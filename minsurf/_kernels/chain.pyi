from minsurf._arrays import Floats, Indices, Labels

FREE: int
NODE: int

class Chain:
    def __init__(
        self, points: Floats, held: int, faces: Indices, labels: Labels, oriented: bool, junctions: bool
    ) -> None: ...
    @property
    def area(self) -> float: ...
    def arrays(self) -> tuple[Floats, Indices, Labels]: ...
