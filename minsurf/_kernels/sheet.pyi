from minsurf._arrays import Floats, Indices
from minsurf._kernels.outline import Outline
from minsurf._kernels.triangulation import Triangulation

INNER: int
SLIDING: int

class Sheet(Triangulation):
    def __init__(
        self,
        outline: Outline,
        points: Floats,
        elements: Indices,
        label: Indices,
        parameter: Floats,
        following: Indices,
        sizes: Floats,
        neighbours: Indices | None = None,
    ) -> None: ...
    def delaunay(self) -> Indices: ...
    def arrays(self) -> tuple[Floats, Indices, Indices, Floats, Indices, Floats, Indices]: ...
