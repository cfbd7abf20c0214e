from minsurf._arrays import Floats, Indices

def least_triangulation(
    points: Floats, weight: float, penalty: Floats | None = None
) -> tuple[Indices, Floats]: ...
