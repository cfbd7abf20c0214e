from collections.abc import Callable
from typing import Any

from minsurf._arrays import Floats, Indices
from minsurf._kernels.surfaces import Surface
from minsurf._kernels.tables import Side

class WettedPart:
    def __init__(
        self,
        surface: Surface,
        side: int,
        angle: float,
        label: int,
        rim: Any,
        rim_nodes: Indices,
        rim_local: Indices,
        elements: int,
        along: Side,
        across: Side,
        axis: Floats | None = None,
        find_apex: Callable[[Floats], Floats] | None = None,
    ) -> None: ...
    def lay_seams(self, pieces: Floats) -> None: ...
