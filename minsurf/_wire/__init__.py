"""Wires. However one is given, it becomes a piecewise polynomial with marked corners."""

from .wire import Wire, as_wire

__all__ = ["Wire", "as_wire"]
