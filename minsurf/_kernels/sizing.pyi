from minsurf._arrays import Flags, Floats, Indices

MOST: float

def equal_share(errors: Floats, budget: float, order: int) -> float: ...
def new_elements(errors: Floats, share: float, order: int) -> float: ...
def refined_sizes(
    sizes: Floats,
    exponents: Floats,
    elements: Indices,
    longest: Floats,
    errors: Floats,
    folded: Flags,
    share: float,
    order: int,
) -> Floats: ...
