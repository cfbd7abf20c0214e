from typing import Any

import numpy as np
from numpy.typing import NDArray

from minsurf._arrays import Floats, Indices

class Tips:
    def __init__(self, mesh: Any, cells: Indices, folded: NDArray[np.uint8]) -> None: ...
    @property
    def vertices(self) -> list[int]: ...
    def corrections(self, nodes: Floats, gradient: Floats) -> tuple[Floats, Indices, bool]: ...
