from minsurf._arrays import Floats, Indices
from minsurf._kernels.outline import Outline
from minsurf._kernels.triangulation import Triangulation

INNER: int
SLIDING: int

class Sheet(Triangulation):
    def __init__(self, outline: Outline) -> None: ...

def delaunay(outline: Outline, points: Floats, elements: Indices, neighbours: Indices) -> Indices: ...
