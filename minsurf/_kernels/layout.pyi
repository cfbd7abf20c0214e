from typing import Any

import numpy as np
from numpy.typing import NDArray

from minsurf._arrays import Floats, Indices
from minsurf._kernels.elements import AreaElements
from minsurf._kernels.guides import Guides
from minsurf._kernels.outline import Outline
from minsurf._kernels.tables import Side

class Links:
    def __init__(
        self, elements: Indices, mates: Indices, neighbours: Indices, vertices: int, rim: Any
    ) -> None: ...

class Layout:
    unknown_counts: NDArray[np.uint8]
    def __init__(self, links: Links, outline: Outline, side: Side, d: int) -> None: ...
    @property
    def count(self) -> int: ...
    @property
    def cells(self) -> Indices: ...
    @property
    def rim_local(self) -> Indices: ...
    @property
    def rim_nodes(self) -> Indices: ...
    @property
    def rim_parameters(self) -> Floats: ...
    def bend_edges(self, nodes: Floats, guides: Guides) -> None: ...
    def measure_edges(
        self, nodes: Floats, elements: AreaElements, guides: Guides
    ) -> tuple[Floats, Floats, float]: ...
