from minsurf._arrays import Floats

__pyx_capi__: dict[str, object]  # what other kernels use

def balanced(points: Floats, forces: Floats) -> Floats: ...
