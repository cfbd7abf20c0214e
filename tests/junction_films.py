"""Films with junctions: some written down, so that their triangles are known, and some from `solve`."""

from functools import cache
from itertools import combinations, product

import numpy as np
import trimesh
from frames import CORNERS, TETRAHEDRON
from knots import frame, ring, ring_chain

from minsurf import Film, Frame, Wire, solve
from minsurf._invariants import oriented

GOLDEN = (1 + np.sqrt(5)) / 2
ROOFS = [np.roll([0, a / GOLDEN, b * GOLDEN], k) for a, b, k in product((1, -1), (1, -1), range(3))]
WIRES = {
    "tetrahedron": lambda: frame(TETRAHEDRON)[0],
    "cube": lambda: frame(CORNERS)[0],
    "octahedron": lambda: frame(np.vstack([np.eye(3), -np.eye(3)]))[0],
    "dodecahedron": lambda: frame([*(2 * CORNERS - 1), *ROOFS])[0],
    "two rings": lambda: [ring(np.array([0, 0, z])) for z in (0.25, -0.25)],
    "Hopf link": lambda: ring_chain(2),
}


@cache
def solved(name):
    return solve(Frame(WIRES[name]()), tol=1e-3)


def film_on(rods, vertices, faces, boundaries):
    return Film(
        vertices=vertices,
        faces=np.array(faces, np.int32),
        boundaries=[np.array(path, np.int32) for path in boundaries],
        area=trimesh.Trimesh(vertices, faces, process=False).area,
        error=0.0,
        converged=True,
        status="converged",
        message="",
        forces=np.zeros_like(vertices),
        gradient=None,
        _wires=tuple(rods),
        _frame=Frame(rods),
    )


def on_straight_rods(vertices, faces, ends, divisions=0):
    """With a rod between each pair of `ends`, and each triangle cut into 4 ** `divisions`."""
    vertices = np.array(vertices, float)
    faces = np.array(faces)
    for _ in range(divisions):
        vertices, faces = trimesh.remesh.subdivide(vertices, faces)
    paths = []
    for start, end in ends:
        behind, ahead = np.linalg.norm(vertices - vertices[[start, end], None], axis=2)
        on_rod = np.flatnonzero(np.isclose(behind + ahead, behind[end]))
        paths.append(on_rod[np.argsort(behind[on_rod])])
    rods = [Wire.from_points(vertices[list(pair)], closed=False) for pair in ends]
    return film_on(rods, vertices, faces, paths)


def tetrahedron(divisions=0):
    """Vertex 4 is the centre."""
    rods = list(combinations(range(4), 2))
    return on_straight_rods([*TETRAHEDRON, np.zeros(3)], [(*rod, 4) for rod in rods], rods, divisions)


def open_book(divisions=0):
    """Two triangles at a right angle, with a rod along their common side too."""
    vertices = [(0, 0, 0), (1, 0, 0), (0.5, 1, 0), (0.5, 0, 1)]
    rods = [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3)]
    return on_straight_rods(vertices, [(0, 1, 2), (1, 0, 3)], rods, divisions)


def rings_and_disk(count=24):
    """Cones from the unit circles at z = ±0.25 to a disk of radius 0.8, whose rim has the first vertices."""
    angles = 2 * np.pi * np.arange(count) / count
    circle = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    lift = np.array([0, 0, 0.25])
    vertices = np.vstack([0.8 * circle, circle + lift, circle - lift, np.zeros(3)])
    here = np.arange(count)
    ahead = np.roll(here, -1)
    faces = [np.column_stack([here, ahead, 0 * here + 3 * count])]
    for shift in (count, 2 * count):
        faces.append(np.column_stack([here, ahead, ahead + shift]))
        faces.append(np.column_stack([here, ahead + shift, here + shift]))
    faces = oriented(np.vstack(faces).astype(np.int32))
    return film_on([ring(lift), ring(-lift)], vertices, faces, [here + count, here + 2 * count])
