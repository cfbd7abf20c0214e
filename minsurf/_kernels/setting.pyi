from collections.abc import Sequence

from minsurf._arrays import Floats
from minsurf._kernels.outline import Outline
from minsurf._kernels.surfaces import Surface

__pyx_capi__: dict[str, object]  # what other kernels use
SUNK: float

class Setting:
    def __init__(
        self,
        outline: Outline,
        surfaces: list[Surface],
        sides: Sequence[int],
        marks: list[tuple[Floats, Floats]],
        largest: float,
        smallest: float,
        noise: float,
        lid_error: float | None,
    ) -> None: ...
    @property
    def stride(self) -> int: ...
    def deepest(self, points: Floats) -> tuple[float, int]: ...
