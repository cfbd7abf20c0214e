from minsurf._arrays import Floats, Indices
from minsurf._kernels.matrix import ListMatrix

class FrontTree:
    def __init__(
        self, matrix: ListMatrix, uv: Floats, kept: Indices, sector: Indices | None, turn: Indices | None
    ) -> None: ...
