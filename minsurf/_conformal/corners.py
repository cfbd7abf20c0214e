"""Seats a node on an inward corner, which nodes cannot slide past.

Each way to share the nodes between a corner's two sides is a local minimum of the energy, and a wrong one
folds the map beside the corner. With a node held on the corner, the energy tells which way is right.
"""

from __future__ import annotations

import numpy as np

from .._arrays import Flags
from .guess import Guess
from .mapping import DiskMap
from .newton import Newton
from .problem import Options
from .quality import Quality

ON_CORNER = 1e-10
STEPS, AT_REST = 10, 1e-3  # Newton steps to judge one seating, and the share of the spacing that ends them
PARTING = 0.3  # of an even spacing between their neighbours
MOST_CORNERS, MOST_NODES = 40, 12  # to try in one call, and at one corner


def seat_corners(mapping: DiskMap, options: Options, faulty: Flags) -> bool:
    """Hold the best node on the corner nearest to each of these triangles. Returns whether any is new."""
    track, disk, places, before = mapping.track, mapping.disk, mapping.places, mapping.fixed
    if not (len(track.sharp_corners) and faulty.any()):
        return False
    from scipy.spatial import KDTree

    corners = places[0] + (track.sharp_corners - places[0]) % track.length
    z = (disk.uv[disk.boundary[0]] @ np.array([1, 1j])) * np.exp(1j * Guess.of(mapping).angles_at(corners))
    middles = disk.uv[disk.mesh.elements[faulty]].mean(axis=1)
    nearest = np.unique(KDTree(np.column_stack([z.real, z.imag])).query(middles)[1])
    newton = Newton(mapping, options)
    for corner in corners[nearest[:MOST_CORNERS]]:
        _seat_best(newton, corner)
    return not np.array_equal(mapping.fixed, before)


def part_tied_nodes(mapping: DiskMap, options: Options) -> None:
    """Hold apart nodes that are pressed onto one point, where triangles have no area, unless that folds."""
    places = np.append(mapping.places, mapping.places[0] + mapping.track.length)
    old, held = places.copy(), np.append(mapping.fixed, True)
    tied = np.concatenate([[False], mapping.gaps() < ON_CORNER, [False]])
    for first, last in np.flatnonzero(np.diff(tied)).reshape(-1, 2):
        nodes = np.arange(first, last + 1)
        if held[nodes].sum() < 2:
            pivot = nodes[held[nodes]].mean() if held[nodes].any() else nodes.mean()
            beside = old.take([first - 1, first, last + 1], mode="clip")
            places[nodes] += PARTING * (np.interp(nodes, [first - 1, pivot, last + 1], beside) - old[nodes])
            held[nodes] = True
    if np.array_equal(places, old):
        return
    newton, fixed, contact = Newton(mapping, options), mapping.fixed, mapping.contact
    mapping.fixed = held[:-1]
    newton.restart(places[:-1], contact)
    if not _settles(newton, options.step_tol) or Quality(mapping).folded:
        mapping.fixed = fixed
        mapping.move(old[:-1], contact)


def _settles(newton: Newton, tolerance: float) -> bool:
    return any(newton.advance(1)[1] <= tolerance for _ in range(STEPS))


def _seat_best(newton: Newton, corner: float) -> None:
    """Walk from the nearest node to the one that gives the least energy on the corner."""
    mapping = newton.mapping
    distances = np.abs(mapping.places - corner)
    anchors = np.isin(mapping.disk.boundary[: len(distances)], mapping.anchors)
    others = mapping.fixed & (anchors | (distances > ON_CORNER))
    first = int((distances - ON_CORNER * mapping.fixed).argmin())
    best, least = (mapping.places, mapping.contact, mapping.fixed), np.inf
    chosen = first
    for nodes in (range(first, first + MOST_NODES), range(first - 1, first - MOST_NODES, -1)):
        for node in nodes:
            energy = _seat(newton, corner, node, others)
            if not energy < least:
                break
            best, least, chosen = (mapping.places, mapping.contact, mapping.fixed), energy, node
        mapping.fixed = best[2]
        newton.restart(*best[:2])
        if chosen != first:
            break


def _seat(newton: Newton, corner: float, node: int, fixed: Flags) -> float:
    """The energy at rest with this node on the corner; infinite if a fixed node is in the way."""
    mapping = newton.mapping
    places = np.append(mapping.places, mapping.places[0] + mapping.track.length)
    before, after = np.searchsorted(places, [corner - ON_CORNER, corner + ON_CORNER])
    low, high = min(node, before) - 1, max(node + 1, after)  # the nodes between these two move
    if low < 0 or high > len(fixed) - (not mapping.track.closed) or fixed[low + 1 : high].any():
        return np.inf
    places[low:high] = np.interp(range(low, high), [low, node, high], [places[low], corner, places[high]])
    mapping.fixed = fixed | (np.arange(len(fixed)) == node)
    newton.restart(places[:-1], mapping.contact)
    _settles(newton, AT_REST * mapping.spacing)
    return newton.energy()
