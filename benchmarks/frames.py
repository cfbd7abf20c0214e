"""Films on random frames, each in two poses: `frames.py [COUNT [FIRST]]`."""

import sys
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull
from tally import report

import minsurf

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from plateau_laws import Laws

KINDS = ("convex hull", "tangled graph", "twisted prism", "block of cubes")
# Degrees, on the result's flat triangles: in the mean along the junctions, and at each of their points.
MEAN_MISS, POINT_MISS = 3, 15
SHORTEST = 0.01  # of the root of the area. The default tolerance does not resolve a shorter junction's angles


class Result(NamedTuple):
    seed: int
    converged: bool
    lawful: bool
    agree: bool
    seconds: float


def convex_hull(random):
    """Of 5 to 10 points on an ellipsoid."""
    points = random.normal(size=(random.integers(5, 11), 3))
    points *= random.uniform(0.7, 1.3, 3) / np.linalg.norm(points, axis=1)[:, None]
    faces = ConvexHull(points).simplices.tolist()
    return points, {tuple(sorted((face[k], face[k - 1]))) for face in faces for k in range(3)}


def tangled_graph(random):
    """A closed path through 5 to 10 points, and half as many chords."""
    count = int(random.integers(5, 11))
    edges = {tuple(sorted((k, (k + 1) % count))) for k in range(count)}
    while len(edges) < count + count // 2:
        edges.add(tuple(sorted(random.choice(count, 2, replace=False).tolist())))
    return random.normal(size=(count, 3)), edges


def twisted_prism(random):
    """On 3 to 6 corners, with its top turned and every corner moved."""
    count = int(random.integers(3, 7))
    angles = 2 * np.pi * np.arange(count) / count + [[0], [random.uniform(0, 1)]]
    heights = np.outer([0, random.uniform(0.4, 2)], np.ones(count))
    points = np.stack([np.cos(angles), np.sin(angles), heights], axis=2).reshape(-1, 3)
    edges = {(k + low, (k + 1) % count + low) for k in range(count) for low in (0, count)}
    return points + 0.12 * random.normal(size=points.shape), edges | {(k, k + count) for k in range(count)}


def block_of_cubes(random):
    """One to three cubes, each on a face of the last, with every corner moved."""
    steps = np.eye(3, dtype=int)[random.integers(3, size=random.integers(3))]
    cubes = np.cumsum(np.vstack([[0, 0, 0], steps]), axis=0)
    points = np.unique((cubes[:, None] + np.indices((2, 2, 2)).reshape(3, -1).T).reshape(-1, 3), axis=0)
    edges = np.argwhere(np.triu(np.abs(points[:, None] - points).sum(2) == 1))
    return points + 0.12 * random.normal(size=points.shape), set(map(tuple, edges.tolist()))


def random_frame(seed):
    maker = (convex_hull, tangled_graph, twisted_prism, block_of_cubes)[seed % len(KINDS)]
    points, edges = maker(np.random.default_rng(seed))
    return points, np.array(sorted(edges))


def reposed(points, edges, seed):
    """Turned or mirrored, scaled and moved, with the points and the edges in another order and direction."""
    random = np.random.default_rng([seed, 1])
    order = random.permutation(len(points))
    moved = 3 * points[order] @ np.linalg.qr(random.normal(size=(3, 3)))[0] + random.normal(size=3)
    return moved, random.permuted(random.permutation(np.argsort(order)[edges]), axis=1)


def is_lawful(film):
    laws = Laws(film)
    has_angles = laws.mean_miss() < MEAN_MISS and (laws.misses_at_points(SHORTEST) < POINT_MISS).all()
    return film.embedded and laws.has_lawful_topology() and has_angles


def attempt(seed):
    given = random_frame(seed)
    films, seconds = [], 0.0
    for pose in given, reposed(*given, seed):
        began = time.process_time()
        films.append(minsurf.solve(minsurf.Frame.from_edges(*pose)))
        seconds = max(seconds, time.process_time() - began)
    first, second = films
    converged = first.converged and second.converged
    agree = abs(9 * first.area / second.area - 1) <= 3 * max(first.error, second.error)
    return Result(seed, converged, all(is_lawful(film) for film in films if film.converged), agree, seconds)


def main(count="200", first="0"):
    warnings.simplefilter("ignore", minsurf.ConvergenceWarning)
    results = [attempt(seed) for seed in range(int(first), int(first) + int(count))]
    print(f"{count} random frames in two poses")
    report(results, ("converged", "lawful", "agree"), KINDS)


if __name__ == "__main__":
    main(*sys.argv[1:])
