from collections.abc import Callable
from typing import Any

from minsurf._kernels.guides import Guides
from minsurf._kernels.mesh import Mesh
from minsurf._kernels.setting import Setting

CYCLE: int
NEAR_FINEST: int
NEAR_ROUNDS: int
SETTLED: float

def finest_share(done: int, near: bool) -> float: ...

class Relaxation:
    def __init__(
        self,
        setting: Setting,
        mesh: Mesh,
        reference: Any,
        guides: Guides,
        most: int,
        cut: Callable[[list[int]], None],
        report: Callable[[float], None] | None,
    ) -> None: ...
    @property
    def area(self) -> float: ...
    @property
    def effort(self) -> int: ...
    @property
    def rounds(self) -> int: ...
    @property
    def has_sunk(self) -> bool: ...
    @property
    def has_run_away(self) -> bool: ...
    @property
    def is_spent(self) -> bool: ...
    def run(self, near: bool, least: int, allowance: int) -> None: ...
