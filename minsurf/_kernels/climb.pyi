from collections.abc import Callable
from typing import Any, final

from minsurf._arrays import Floats
from minsurf._kernels.body import BodyTerms
from minsurf._kernels.errors import Errors
from minsurf._kernels.layout import Layout
from minsurf._kernels.tables import Rule

AIM: float
NEWTON_STEPS: int
SHARE: float

def top_order(tol: float) -> int: ...
def is_distorted(film: Errors, points: Floats) -> bool: ...

class Stage:
    def __init__(
        self,
        kind: type[Errors],
        space: Layout,
        body: BodyTerms | None,
        matrix: Floats,
        rule: Rule,
        tick: Callable[[], None] | None,
    ) -> None: ...
    @property
    def film(self) -> Any: ...

@final
class Climb:
    def __init__(
        self, points: Floats, exponents: Floats, stable: bool, is_first: bool, is_last: bool
    ) -> None: ...
    def aim(self, tol: float, goal: float, in_doubt: bool) -> None: ...
    def run(self, stages: list[Stage], below: Errors | None) -> list[Any]: ...
    def is_spoilt(self, film: Errors) -> bool: ...
    def is_promising(self, film: Errors) -> bool: ...
