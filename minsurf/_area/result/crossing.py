"""Tells the user of a disk that passes through itself."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats
from ..._checks import place
from ..._film import Film
from ..._invariants import piercing_point
from ..._network import degrees, survey
from ..._warnings import warn_input
from ..._wire.fitting import MAX_GAP
from ..model.coordinates import is_planar
from ..starts.disks import has_one_disk

OVERSAMPLED = 20  # triangles to an element, from which the elements are looked at first


def warn_of_crossing(film: Film) -> None:
    """For a disk that was not asked for by name, on wires that a search would take."""
    if film.vertices.shape[1] != 3 or film._supports or film.status == "stopped" or not _may_cross(film):
        return
    heads = np.concatenate([part for loop in film.boundaries for part in (loop[1:], loop[:1])])
    edges = np.array([np.concatenate(film.boundaries), heads]).T
    if (point := piercing_point(film.vertices, film.faces, edges)) is not None:
        topology, gain = (
            ("junctions", "joins the wires where they meet")
            if _has_wires_that_meet(film)
            else ("any", "finds a smaller film that does not")
        )
        warn_input(
            f"the film passes through itself, as near {near(point, film)}, which soap would not: "
            f'--topology {topology} (topology="{topology}" in Python) {gain}, and "disk" keeps this one'
        )


def _has_wires_that_meet(film: Film) -> bool:
    return len(film._wires) > 1 and max(degrees(survey(film._wires, None, MAX_GAP).stretches).values()) > 2


def near(point: Floats, film: Film) -> str:
    """A place to a thousandth of the film's size, since the point is only that of a triangle nearby."""
    return place(np.round(point, 3 - int(np.ceil(np.log10(np.ptp(film.vertices, axis=0).max())))))


def _may_cross(film: Film) -> bool:
    """Rules out the films that are so quick to make that a look at all their triangles would show."""
    state = film._state
    if "following" not in state:  # it is in several parts
        return not is_planar(film._wires)
    if state["order"] == 1:  # it is planar, or has hardly been begun
        return False
    if len(film._wires) == 1 and has_one_disk(film._wires[0]):  # a wire that turns so little is never pierced
        return False
    if len(film.faces) > OVERSAMPLED * len(state["elements"]):
        tails = np.flatnonzero(state["following"] >= 0)
        edges = np.column_stack([tails, state["following"][tails]])
        return piercing_point(state["nodes"], state["elements"], edges) is not None
    return True
