from minsurf._arrays import Floats, Indices
from minsurf._kernels.triangulation import Triangulation

GRID: float

class Region(Triangulation): ...

def triangulate(points: Floats, following: Indices) -> tuple[Indices, tuple[int, int] | None]: ...
