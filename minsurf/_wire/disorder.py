"""Whether points that were given as a polygon look as if they were in no order.

A jagged polygon is long too, so length alone is no evidence. The evidence is a far shorter loop that the
same points trace, and which the given order does not follow.
"""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._kernels.polyline import doubles_back
from .ordering import FEW, Curve, chained_runs, distinct_rows, trace_curve
from .polylines import crosses_itself, length_of, principal_coordinates, steps_of, turns_gently
from .series import norms
from .tree import shortest_tree

JUMP = 0.1  # of the wire's size: sorted points have so long a step at the end, and shuffled ones all along
SAMPLE = 2000  # points that are looked at, which bounds the cost
DETOUR = 1.25  # the given order is at least this much longer; reversing a sixth of a circle does that
MANY = 100  # fewer points may line up by chance, so they must lie in single file and turn gently
TANGLE = 4.0  # times the shortest tree, for points that trace no loop; a random walk is under 2
SHUFFLED = 0.7  # of the distance between any two points, which those two rows apart then have on average


def describe_disorder(points: Floats, closed: bool = True) -> str | None:
    """A warning's text if the (n, d) points look unordered."""
    if len(points) < FEW or not doubles_back(np.ascontiguousarray(points, float), closed, JUMP):
        return None
    if not (_are_runs_out_of_order(points) or _is_unordered(_sample(points), closed)):
        return None
    return (
        f"the {len(points):,} points look unordered: the wire through them in turn jumps back and forth. "
        "To put them in order, use --order (in Python, order=True in read_wires or Wire.from_points)"
    )


def _are_runs_out_of_order(points: Floats) -> bool:
    if np.count_nonzero((points == points[0]).all(axis=1)) != 2:  # spares most wires a sort
        return False
    rows = chained_runs(points)
    return rows is not None and bool((np.diff(rows) < 0).any())


def _sample(points: Floats) -> Floats:
    """Distinct points in their order, with the first at the origin and of size 1."""
    if len(points) > SAMPLE:
        points = points[np.sort(np.random.default_rng(0).choice(len(points), SAMPLE, replace=False))]
    points = points[distinct_rows(points)]
    return (points - points[0]) / (np.ptp(points, axis=0).max() or 1.0)


def _is_unordered(points: Floats, closed: bool) -> bool:
    if len(points) < FEW or not crosses_itself(principal_coordinates(points, 2)):
        return False  # a comb or a star, however long
    steps = norms(steps_of(points, closed))
    tree = shortest_tree(points)
    detour = (steps.sum() - steps.max()) / tree.lengths.sum()
    if steps.sum() < DETOUR * tree.lengths.sum() or (len(points) < MANY and not tree.is_thin):
        return False
    try:
        curve = trace_curve(points, closed)
    except InputError:
        if len(points) >= MANY and _is_sorted(points):
            return detour > DETOUR
        return detour > TANGLE and _is_shuffled(points)
    if len(points) < MANY and not turns_gently(curve.vertices):
        return False
    return steps.sum() > DETOUR * length_of(curve.vertices, closed) and _laps(points, curve, closed) > DETOUR


def _laps(points: Floats, curve: Curve, closed: bool) -> float:
    """How often the given order goes along the curve, in steps too long to be the noise of a thick rim."""
    from scipy.spatial import KDTree

    along = np.append(0, np.cumsum(norms(steps_of(curve.vertices, closed))))
    places = along[KDTree(curve.vertices).query(points)[1]]
    moves = np.abs(steps_of(places, closed))
    if closed:
        moves = np.minimum(moves, along[-1] - moves)
    return float(moves[moves > 2 * curve.thickness].sum() / along[-1])


def _is_sorted(points: Floats) -> bool:
    steps = np.diff(points, axis=0)
    return bool((((steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)) & steps.any(axis=0)).any())


def _is_shuffled(points: Floats) -> bool:
    """Rows two apart are compared, since a zigzag's neighbours are far apart too."""
    strangers = np.random.default_rng(0).permutation(points)
    return bool(norms(points[2:] - points[:-2]).mean() > SHUFFLED * norms(points - strangers).mean())
