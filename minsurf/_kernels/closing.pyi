from minsurf._kernels.foam import FoamChain

NARROWEST: float

def close_gaps(chain: FoamChain) -> int: ...
