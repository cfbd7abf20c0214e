from minsurf._arrays import Floats, Indices
from minsurf._kernels.guides import Guides
from minsurf._kernels.setting import Setting

__pyx_capi__: dict[str, object]  # what other kernels use
SLIDE_STIFFNESS: float

def perpendiculars(vectors: Floats) -> Floats: ...

class Junctions(Guides):
    def __init__(
        self, setting: Setting, sides: Indices, kinds: Indices, label: Indices, parameter: Floats
    ) -> None: ...
    @property
    def nodes(self) -> Indices: ...
