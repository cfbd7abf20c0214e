"""The centre line of a rim that is several points thick."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .polylines import row_labels, steps_of
from .series import norms, summed_rows
from .tree import Tree, shortest_tree

GROWTH = 1.5  # of the clusters' radius from one scale to the next
MOST_CLUSTERS = 10_000  # more are merged on a grid, which is quick but leaves no even spacing
FRINGE = 0.2  # a cluster with less than this share of a neighbour's points is the fringe of that neighbour
NODES_PER_RADIUS = 3  # of the centre line; its chords then lose far less area than the rim leaves open
STIFFNESS = 10.0  # smooths away waves shorter than 2π STIFFNESS^(1/6) = 9 nodes, or three radii
ROUNDS = 4  # of fitting; the line hardly moves after the third


class Clusters(NamedTuple):
    """A cloud seen at a scale at which it is thin."""

    centres: Floats
    tree: Tree
    radius: float


def thin_clusters(points: Floats, tree: Tree) -> Clusters | None:
    """Merge the points at ever larger scales, until they lie in single file. None if they never do."""
    centres = points
    weights = np.ones(len(points))
    radius = float(np.median(tree.lengths))
    while len(centres) > MOST_CLUSTERS:
        radius *= GROWTH
        centres, weights = _means(centres, weights, row_labels(np.floor(centres / radius)))
    while True:
        radius *= GROWTH
        centres, weights = _means(centres, weights, _nearest_seeds(centres, weights, radius))
        core = centres[~_is_fringe(centres, weights, radius)]
        if len(core) < 3:
            return None
        tree = shortest_tree(core)
        if tree.is_thin:
            return Clusters(core, tree, radius)


def fit_centre_line(points: Floats, path: Floats, radius: float, closed: bool) -> Floats:
    """Move a rough path to the middle of the points.

    This is a principal curve: each point goes to its nearest node, and the nodes are fitted to their points
    by least squares. The penalty is on third differences, since one on second would shrink every bend.
    """
    from scipy.sparse import diags, eye
    from scipy.sparse.linalg import spsolve
    from scipy.spatial import KDTree

    for _ in range(ROUNDS):
        path = _resample(path, radius / NODES_PER_RADIUS, closed)
        count = len(path)
        nearest = np.asarray(KDTree(path).query(points)[1])
        weights = np.bincount(nearest, minlength=count).astype(float)
        differences = eye(count, format="csr")
        for _ in range(3):
            rows = np.arange(differences.shape[0] - (not closed))
            differences = differences[(rows + 1) % count] - differences[rows]
        matrix = diags(weights) + STIFFNESS * weights.mean() * (differences.T @ differences)
        path = np.asarray(spsolve(matrix.tocsc(), summed_rows(nearest, points, count)))
    return path


def _nearest_seeds(centres: Floats, weights: Floats, radius: float) -> Indices:
    """Pick seeds a radius apart, the heaviest first, and give every centre to its nearest seed."""
    from scipy.spatial import KDTree

    search = KDTree(centres)
    covered = np.zeros(len(centres), bool)
    seeds = []
    for index in np.argsort(-weights, kind="stable").tolist():
        if not covered[index]:
            seeds.append(index)
            covered[search.query_ball_point(centres[index], radius)] = True
    return np.asarray(KDTree(centres[seeds]).query(centres)[1])


def _means(centres: Floats, weights: Floats, clusters: Indices) -> tuple[Floats, Floats]:
    """The centre and the weight of each cluster."""
    totals = np.bincount(clusters, weights).astype(float)
    return summed_rows(clusters, weights[:, None] * centres, len(totals)) / totals[:, None], totals


def _is_fringe(centres: Floats, weights: Floats, radius: float) -> np.ndarray:
    from scipy.spatial import KDTree

    first, second = KDTree(centres).query_pairs(2 * radius, output_type="ndarray").T
    heaviest = weights.copy()
    np.maximum.at(heaviest, first, weights[second])
    np.maximum.at(heaviest, second, weights[first])
    return weights < FRINGE * heaviest


def _resample(path: Floats, spacing: float, closed: bool) -> Floats:
    """Points at equal steps of at most `spacing` along a polyline."""
    path = np.vstack([path, path[:1]]) if closed else path
    along = np.append(0, np.cumsum(norms(steps_of(path, closed=False))))
    at = np.linspace(0, along[-1], 1 + int(np.ceil(along[-1] / spacing)), endpoint=not closed)
    return np.column_stack([np.interp(at, along, coordinate) for coordinate in path.T])
