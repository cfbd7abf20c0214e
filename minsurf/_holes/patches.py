"""From a film to a patch: triangles of a given size that lie on the film, and end on the rims' own edges."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._film import Film
from .._meshes import Rim, edge_keys
from .._wire.series import unit
from .remeshing import Remesher
from .stitching import stitch
from .triangles import area_vectors, dot, harmonic

MOST_PASSES = 40  # of one kind of change in a row; each pass makes a fixed share of those that are due
FEW = 0.01  # of the faces: after a pass with no more changes, the rest are not worth another
GROWTH = 0.5  # of the triangles' size, for each unit of distance from a finer rim
SHRINKAGE = 1.0  # the same from a coarser rim
FLANK = 0.6  # of a rim's edge: with other sides this long, its triangle has angles over 30 degrees
SAG = 0.07  # of an edge's length: its middle is this far from a film that turns by 30 degrees along it

Field = Callable[[Floats], Floats]  # a value at each of (n, 3) points


class Patch(NamedTuple):
    points: Floats  # those of the rims come first, in order
    faces: Indices


def patch_of_film(film: Film, rims: list[Rim], edge_length: float, taken: Container[int] = ()) -> Patch:
    """`film` spans the rims, in their order. `taken` has the keys of the edges of other patches."""
    points, faces, in_strip = stitch(film, rims)
    mesh = Remesher(points, faces, fixed=sum(len(rim.points) for rim in rims))
    project = _projection(film)
    size_at = sizing(rims, edge_length)
    _absorb(mesh, in_strip, size_at, project)
    resize(mesh, size_at)
    improve_angles(mesh, project)
    improve_angles(mesh, project)
    if mesh.split(_sagging(mesh, project)) + split_doubled(mesh, rims, taken):
        mesh.smooth(project)
    if len(mesh.points) > mesh.fixed:  # where the film's own triangles are larger, they show as facets
        mesh.move(harmonic(mesh.points, mesh.faces, mesh.fixed))
    return Patch(mesh.points, mesh.faces)


def resize(mesh: Remesher, size_at: Field) -> None:
    """Split the edges that are too long, and collapse those that are too short."""
    mesh.sizes = size_at(mesh.points)
    _repeat(mesh, mesh.split_long)
    _repeat(mesh, mesh.collapse_short)


def improve_angles(mesh: Remesher, project: Field) -> None:
    _repeat(mesh, mesh.flip)
    mesh.tidy()
    mesh.smooth(project)


def split_doubled(mesh: Remesher, rims: list[Rim], taken: Container[int]) -> int:
    """Split the edges that the user's mesh or another patch has too, and say how many."""
    splits = 0
    while count := mesh.split(_doubled(mesh, rims, taken)):
        splits += count
    return splits


def _absorb(mesh: Remesher, in_strip: Flags, size_at: Field, project: Field) -> None:
    """The strip goes before any edge is split, since halves of its triangles have no area either."""
    mesh.sizes = size_at(mesh.points)
    _repeat(mesh, mesh.collapse_short)
    _repeat(mesh, lambda: mesh.remove(in_strip), few=0)
    improve_angles(mesh, project)


def _repeat(mesh: Remesher, change: Callable[[], int], few: float = FEW) -> None:
    for _ in range(MOST_PASSES):
        if change() <= few * len(mesh.faces):
            break


def _projection(film: Film) -> Field:
    """For points near the film: onto the plane of the triangle whose centre is nearest."""
    from scipy.spatial import KDTree

    centres = film.vertices[film.faces].mean(axis=1)
    normals = unit(area_vectors(film.vertices, film.faces))
    tree = KDTree(centres)

    def project(points: Floats) -> Floats:
        nearest = tree.query(points)[1]
        return points - dot(points - centres[nearest], normals[nearest])[:, None] * normals[nearest]

    return project


def sizing(rims: list[Rim], edge_length: float) -> Field:
    """The size wanted at any point: `edge_length`, but for a gradual change from that of the rims' edges."""
    from scipy.spatial import KDTree

    samples, lengths, spacings = [], [], []
    for rim in rims:
        counts = np.ceil(rim.lengths / min(edge_length, rim.lengths.mean())).astype(int)
        edge = np.repeat(np.arange(len(counts)), counts)
        steps = rim.lengths[edge] / counts[edge]
        samples.append(rim.at(np.cumsum(steps) - steps / 2))
        lengths.append(rim.lengths[edge])
        # One short edge among long ones does not call for small triangles.
        spacings.append(np.max([np.roll(rim.lengths, shift) for shift in (-1, 0, 1)], axis=0)[edge])
    tree = KDTree(np.vstack(samples))
    length, spacing = np.concatenate(lengths), np.concatenate(spacings)

    def size_at(points: Floats) -> Floats:
        distance, nearest = tree.query(points)
        largest = spacing[nearest] + GROWTH * distance
        smallest = FLANK * length[nearest] - SHRINKAGE * distance
        return np.clip(edge_length, smallest, largest)

    return size_at


def _sagging(mesh: Remesher, project: Field) -> Flags:
    """The edges that cut across a bend of the film, as the diagonal of a skew quadrilateral does."""
    a, b = mesh.points[mesh.edges.a], mesh.points[mesh.edges.b]
    sags = np.linalg.norm(project((a + b) / 2) - (a + b) / 2, axis=1)
    return (sags > SAG * np.linalg.norm(a - b, axis=1)) & (mesh.stretches(mesh.edges.a, mesh.edges.b) > 1)


def _doubled(mesh: Remesher, rims: list[Rim], taken: Container[int]) -> Flags:
    """The edges between two vertices of the rims that the mesh joins already. Each would get four faces."""
    names = np.concatenate([rim.vertices for rim in rims])
    joined = frozenset().union(*(rim.joined for rim in rims))
    a, b = mesh.edges.a, mesh.edges.b
    doubled = np.maximum(a, b) < mesh.fixed
    keys = edge_keys(names[a[doubled]], names[b[doubled]]).tolist()
    doubled[doubled] = [key in joined or key in taken for key in keys]
    return doubled
