from typing import Any

from minsurf._arrays import Floats, Indices

LARGE: int

def find_arcs(label: Indices, previous: Indices, starts: Indices) -> list[tuple[int, slice, bool]]: ...

class Links:
    def __init__(
        self,
        elements: Indices,
        label: Indices,
        parameter: Floats,
        following: Indices,
        neighbours: Indices,
        mates: Indices | None = None,
        rim: Any = None,
    ) -> None: ...
    def traced_rim(self) -> tuple[Indices, Indices, Indices, Indices, Indices, Indices, Floats]: ...

class Mesh(Links):
    def __init__(
        self,
        points: Floats,
        elements: Indices,
        label: Indices,
        parameter: Floats,
        following: Indices,
        sizes: Floats,
        neighbours: Indices,
    ) -> None: ...
    def load(
        self,
        points: Floats,
        elements: Indices,
        label: Indices,
        parameter: Floats,
        following: Indices,
        sizes: Floats,
        neighbours: Indices,
    ) -> None: ...
    def arrays(self) -> tuple[Floats, Indices, Indices, Floats, Indices, Floats, Indices]: ...
