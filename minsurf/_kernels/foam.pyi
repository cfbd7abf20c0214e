import numpy as np
from numpy.typing import NDArray

from minsurf._arrays import Floats, Indices, Labels
from minsurf._kernels.chain import Chain
from minsurf._kernels.outline import Outline

IN_SHEET: int
ON_JUNCTION: int
AT_POINT: int
ON_ROD: int
LANDING: int
PINNED: int

class FoamChain(Chain):
    def __init__(
        self,
        outline: Outline,
        points: Floats,
        elements: Indices,
        label: Indices,
        parameter: Floats,
        following: Indices,
        sizes: Floats,
        preceding: Indices,
        loops: Labels,
    ) -> None: ...
    def mesh_arrays(
        self,
    ) -> tuple[Floats, Indices, Indices, Floats, Indices, Floats, Indices, Labels, Indices]: ...
    def rest(self, resting: NDArray[np.uint8]) -> None: ...
    def zip(self, tips: Indices) -> None: ...
    def weld(self, pairs: Indices) -> None: ...
    def move(self, points: Floats, parameter: Floats) -> None: ...

def rod_intervals(outline: Outline) -> Floats: ...
