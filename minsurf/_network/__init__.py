"""Where wires meet, and the graph that they form."""

from .arcs import Arcs
from .contacts import Approaches
from .cutting import Stretch
from .graph import bridges, degrees, mended
from .survey import WIDEST_GAP, Network, survey

__all__ = ["WIDEST_GAP", "Approaches", "Arcs", "Network", "Stretch", "bridges", "degrees", "mended", "survey"]
