import numpy as np
from numpy.typing import NDArray

from minsurf._arrays import Floats, Indices

__pyx_capi__: dict[str, object]  # what other kernels use

def hold_back(
    x: Floats, elements: Indices, moves: Floats, strain: float, free: NDArray[np.uint8], tangents: Floats
) -> bool: ...
