from minsurf._arrays import Floats
from minsurf._kernels.surfaces import Surface

__pyx_capi__: dict[str, object]  # what other kernels use

def hold_at_edge(
    plate: Surface, point: Floats, gradient: Floats, least: float, direction: Floats, band: Floats
) -> None: ...
