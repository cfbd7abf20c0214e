from minsurf._arrays import Floats, Indices

def clipped(
    points: Floats, faces: Indices, neighbours: Indices, heights: Floats, clear: float
) -> tuple[Floats, Indices]: ...
