from minsurf._arrays import Floats, Indices
from minsurf._kernels.curve import Curve
from minsurf._kernels.matrix import ListMatrix

class Rail:
    def __init__(self, curve: Curve, knots: Floats, places: Floats, stops: Floats) -> None: ...
    def points(self, places: Floats) -> Floats: ...
    def frames(self, places: Floats, slopes: Floats) -> tuple[Floats, Floats]: ...

def sweep(
    matrix: ListMatrix,
    status: Indices,
    rail: Rail,
    points: Floats,
    places: Floats,
    boundary_count: int,
    widest: float,
    spring: Floats,
    strain: Floats,
    tolerance: float,
    count: int,
) -> tuple[int, float]: ...
