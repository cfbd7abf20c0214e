from typing import Any

import numpy as np
from numpy.typing import NDArray

from minsurf._arrays import Flags, Floats, Indices
from minsurf._kernels.outline import Outline

def limit_bulges(points: Floats, cells: Indices, moves: Floats) -> Flags: ...
def directions_along(
    outline: Outline, kinds: Indices, label: Indices, parameter: Floats, across: Floats, starts: Indices
) -> tuple[NDArray[np.uint8], Floats]: ...

class Stepper:
    def __init__(self, outline: Outline, mesh: Any) -> None: ...
    def follow(self, moves: Floats, strain: float) -> tuple[Floats, Floats, bool]: ...
    def keep_order(self, slides: Floats) -> bool: ...
