from minsurf._arrays import Floats, Indices

__pyx_capi__: dict[str, object]  # what other kernels use

def solve_banded(rows: Indices, columns: Indices, values: Floats, rank: Indices, x: Floats) -> int: ...
