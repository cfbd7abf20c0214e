from minsurf._arrays import Floats, Indices
from minsurf._kernels.frontal import ElementMatrices
from minsurf._kernels.tables import Rule

class VolumeElements(ElementMatrices):
    def __init__(self, cells: Indices, rule: tuple[Rule, Rule, Rule, Rule]) -> None: ...
    def measure(self, nodes: Floats) -> tuple[Floats, Floats]: ...
