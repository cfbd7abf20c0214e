from minsurf._kernels.mesh import Mesh
from minsurf._kernels.setting import Setting

__pyx_capi__: dict[str, object]  # what other kernels use

def remesh_once(
    setting: Setting, mesh: Mesh, most: int, finest: float, sweeps: int
) -> tuple[int, list[int] | None]: ...
