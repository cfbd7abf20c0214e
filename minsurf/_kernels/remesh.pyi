from minsurf._kernels.sheet import Sheet

def remesh(
    sheet: Sheet, largest: float, smallest: float, finest: float, reach: float, most: int, sweeps: int
) -> tuple[int, list[list[float]] | None]: ...
