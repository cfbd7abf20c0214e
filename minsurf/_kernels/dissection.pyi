from minsurf._arrays import Floats, Indices
from minsurf._kernels.fronts import FrontTree
from minsurf._kernels.matrix import ListMatrix

class Dissection(FrontTree):
    def __init__(
        self,
        matrix: ListMatrix,
        uv: Floats,
        kept: Indices,
        forget: int = 0,
        sector: Indices | None = None,
        turn: Indices | None = None,
    ) -> None: ...
    def apply(self, values: Floats) -> Floats: ...
    def extend(self, values: Floats) -> Floats: ...
