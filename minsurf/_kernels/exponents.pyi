from minsurf._arrays import Floats, Indices
from minsurf._kernels.mesh import Links
from minsurf._kernels.setting import Setting

BRANCHED: float

def corner_exponents(setting: Setting, links: Links, points: Floats) -> Floats: ...
def least_in_elements(values: Floats, elements: Indices) -> Floats: ...
