"""Plateau's laws, measured on a film's triangles with no help from the solver."""

from collections import Counter, defaultdict
from itertools import combinations, pairwise

import numpy as np

AT_POINTS = np.degrees(np.arccos(-1 / 3))


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def degrees_between(directions):
    return [np.degrees(np.arccos(np.clip(a @ b, -1, 1))) for a, b in combinations(unit(directions), 2)]


class Laws:
    def __init__(self, film):
        self.film = film
        self.on_rods = set(np.concatenate(film.boundaries).tolist())
        self.apexes = defaultdict(list)
        for face in np.sort(film.faces).tolist():
            for apex in face:
                self.apexes[tuple(v for v in face if v != apex)].append(apex)
        rod_edges = {
            tuple(sorted(e)) for path in film.boundaries for e in pairwise([*path.tolist(), path[0]])
        }
        self.free_edges = [edge for edge in self.apexes if edge not in rod_edges]
        self.triple_edges = [edge for edge in self.free_edges if len(self.apexes[edge]) == 3]

    def has_lawful_topology(self):
        """Off the rods, sheets meet only in threes, and their lines only in fours."""
        lines = Counter(v for edge in self.triple_edges for v in edge if v not in self.on_rods)
        return {len(self.apexes[e]) for e in self.free_edges} <= {2, 3} and set(lines.values()) <= {2, 4}

    def misses_along_junctions(self):
        """For each edge of a junction, its length, and the most that an angle there differs from 120°."""
        lengths, misses = [], []
        for edge in self.triple_edges:
            a, b = self.film.vertices[list(edge)]
            wings = self.film.vertices[self.apexes[edge]] - a
            wings -= np.outer(wings @ unit(b - a), unit(b - a))
            lengths.append(np.linalg.norm(b - a))
            misses.append(max(abs(angle - 120) for angle in degrees_between(wings)))
        return np.array(lengths), np.array(misses)

    def mean_miss(self):
        lengths, misses = self.misses_along_junctions()
        return np.average(misses, weights=lengths) if len(lengths) else 0.0

    def misses_at_points(self, shortest=0.0):
        """For each junction point, the most that an angle between its lines differs from 109.47°.

        Left out are those with a line below the `shortest` share of the root of the area.
        """
        film, small = self.film, set()
        for path in film.junctions:
            if np.linalg.norm(np.diff(film.vertices[path], axis=0), axis=1).sum() < shortest * film.area**0.5:
                small.update(path[[0, -1]].tolist())
        misses = []
        for point in sorted(set(film.junction_points.tolist()) - small):
            others = [sum(edge) - point for edge in self.triple_edges if point in edge]
            angles = degrees_between(self.film.vertices[others] - self.film.vertices[point])
            misses.append(max(abs(angle - AT_POINTS) for angle in angles))
        return np.array(misses)
