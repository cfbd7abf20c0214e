import numpy as np
from numpy.typing import NDArray

from minsurf._arrays import Indices
from minsurf._kernels.mesh import Links

class Pattern:
    def __init__(self, links: Links, cells: Indices, counts: NDArray[np.uint8]) -> None: ...
    @property
    def starts(self) -> Indices: ...
    @property
    def unknowns(self) -> int: ...
    @property
    def widest_element(self) -> int: ...
