from minsurf._arrays import Flags, Floats, Indices
from minsurf._kernels.energy import Iterate

SAFETY: float
BRANCHED: float

def total(values: Floats) -> float: ...
def mark_corners(
    exponents: Floats, angles: Floats, vertices: Indices, t: Floats, marks: Floats, half_turn: float
) -> None: ...
def least_in_elements(values: Floats, elements: Indices) -> Floats: ...
def calibrate(changes: Floats, area: float, gained: float, left: float) -> None: ...
def extrapolate(
    last: Floats,
    before: Floats | None,
    earlier_rise: int,
    exponents: Floats,
    order: int,
    stride: int,
    has_skipped: bool,
    has_body: bool,
) -> tuple[Floats, Floats]: ...
def add_doubts(
    tails: Floats,
    gaps: Floats,
    sides: Indices,
    iterate: Iterate,
    bends: Floats,
    elsewhere: float,
    area: float,
) -> tuple[Floats, Flags, int, float]: ...
def forecast_errors(
    errors: Floats,
    last: Floats,
    ratios: Floats,
    exponents: Floats,
    folded: Flags,
    iterate: Iterate,
    now: int,
    order: int,
) -> Floats: ...
