from collections.abc import Callable, Iterable

from minsurf._arrays import Floats, Indices
from minsurf._kernels.frontal import ElementMatrices
from minsurf._kernels.volume import VolumeElements
from minsurf._kernels.wetting import WettedPart

class BodyTerms(ElementMatrices):
    def __init__(
        self,
        cone: VolumeElements,
        count: int,
        parts: Iterable[WettedPart],
        lids: Floats,
        lay_seams: Callable[[Floats], None] | None = None,
    ) -> None: ...
    def pose(
        self,
        volume: float | None,
        potential: Floats,
        free: Floats,
        points: Floats,
        label: Indices,
        places: Floats,
    ) -> None: ...
    def moments(self, nodes: Floats) -> list[float]: ...
