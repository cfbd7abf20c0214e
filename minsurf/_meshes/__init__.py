"""Users' meshes as they come: polygons, seams, pinched vertices and fins."""

from .boundary import trace_boundary
from .creases import edge_bends
from .polygons import Polygons, edge_keys, ranges
from .rims import Rim, rims_of
from .triangulating import triangulate
from .welding import close_seams, first_equal_rows, welded_names

__all__ = [
    "Polygons",
    "Rim",
    "close_seams",
    "edge_bends",
    "edge_keys",
    "first_equal_rows",
    "ranges",
    "rims_of",
    "trace_boundary",
    "triangulate",
    "welded_names",
]
