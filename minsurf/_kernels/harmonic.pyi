from minsurf._arrays import Flags, Floats
from minsurf._kernels.mesh import Links

__pyx_capi__: dict[str, object]  # what other kernels use

class Harmonic:
    def __init__(self, links: Links) -> None: ...

def made_harmonic(links: Links, points: Floats, values: Floats, free: Flags | None) -> Floats: ...
