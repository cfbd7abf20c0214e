"""Surfaces on which a film's edge may slide."""

from .attaching import attach
from .base import Support
from .implicit import Implicit
from .paths import closing_paths
from .plane import Plane
from .round import Cylinder, Sphere

__all__ = ["Cylinder", "Implicit", "Plane", "Sphere", "Support", "attach", "closing_paths"]
