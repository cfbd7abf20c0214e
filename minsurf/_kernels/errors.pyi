from minsurf._arrays import Flags, Floats, Indices
from minsurf._kernels.energy import Iterate
from minsurf._kernels.layout import Links

SAFETY: float
BRANCHED: float

def mark_corners(
    exponents: Floats, angles: Floats, vertices: Indices, t: Floats, marks: Floats, half_turn: float
) -> None: ...
def least_in_elements(values: Floats, elements: Indices) -> Floats: ...
def find_changes(
    iterate: Iterate,
    last: Floats,
    exponents: Floats,
    below: tuple[Floats, int, int, float, float, float] | None,
    stride: int,
) -> tuple[Floats, Floats]: ...
def add_doubts(
    tails: Floats, gaps: Floats, links: Links, iterate: Iterate, elsewhere: float, area: float
) -> tuple[Floats, Floats, Flags, int, float]: ...
def forecast_errors(
    errors: Floats,
    last: Floats,
    ratios: Floats,
    exponents: Floats,
    folded: Flags,
    iterate: Iterate,
    now: int,
    order: int,
) -> tuple[Floats, float]: ...
