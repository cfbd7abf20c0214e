from minsurf._arrays import Flags, Floats, Indices

def qualities(points: Floats, normals: Floats, faces: Indices) -> Floats: ...

class Collapser:
    def __init__(
        self,
        points: Floats,
        normals: Floats,
        sizes: Floats,
        faces: Indices,
        longest: float,
        poor: float,
        rounding: float,
    ) -> None: ...
    def choose(self, lost: Indices, kept: Indices, keep_shape: bool) -> Flags: ...
