import numpy as np
from numpy.typing import ArrayLike, NDArray

from minsurf._arrays import Flags, Indices

__pyx_capi__: dict[str, object]

def linked(count: int, first: ArrayLike, second: ArrayLike) -> Indices: ...
def first_sides(elements: Indices) -> tuple[Indices, Indices]: ...
def walk_sheets(faces: Indices, is_cut: NDArray[np.uint8]) -> tuple[Indices, Flags, bool]: ...
