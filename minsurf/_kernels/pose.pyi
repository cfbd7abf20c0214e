from minsurf._arrays import Floats

class Pose:
    def __init__(self, origin: Floats, scale: float, axes: Floats | None) -> None: ...
