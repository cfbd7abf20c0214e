"""Finds the topology of a film from its bare wires, as a few relaxed meshes of flat triangles."""

from .candidate import Candidate
from .rods import unit_ball
from .search import Search
from .shadow import has_convex_shadow
from .shares import are_alike, sheet_shares
from .skeleton import Skeleton

__all__ = [
    "Candidate",
    "Search",
    "Skeleton",
    "are_alike",
    "has_convex_shadow",
    "sheet_shares",
    "unit_ball",
]
