"""Makes a Möbius film and the film on a cube into solids to print, and draws them.

Usage: python examples/printing.py [FOLDER]
"""

import sys
from itertools import combinations, product
from pathlib import Path

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

import minsurf

PLASTIC = np.array([0.40, 0.68, 0.92])
LIGHT = np.array([-0.35, 0.45, 0.82])
TILT = np.radians(56)
VIEW = np.array([(1, 0, 0), (0, np.cos(TILT), -np.sin(TILT)), (0, np.sin(TILT), np.cos(TILT))])


def wire(t):
    """Twice round, in millimetres."""
    radius = 30 + 10 * np.sin(t)
    return radius * np.cos(2 * t), radius * np.sin(2 * t), 10 * np.cos(t)


def cube():
    """With sides of 42 mm, and turned by 25 degrees."""
    corners = np.array(list(product((-21, 21), repeat=3)))
    edges = [(i, j) for i, j in combinations(range(8), 2) if (corners[i] != corners[j]).sum() == 1]
    return minsurf.Frame.from_edges(Rotation.from_euler("z", 25, degrees=True).apply(corners), edges)


def draw(ax, title, vertices, faces, is_solid=True):
    corners = (vertices @ VIEW)[faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    order = np.argsort(corners[:, :, 2].mean(axis=1))
    if is_solid:
        order = order[normals[order, 2] > 0]  # the others are hidden
    colours = PLASTIC * (0.4 + 0.6 * np.abs(normals[order] @ LIGHT))[:, None]
    ax.add_collection(PolyCollection(corners[order, :, :2], color=colours, linewidths=0.3))
    ax.set(xlim=(-44, 44), ylim=(-38, 38), aspect="equal", title=title)
    ax.set_axis_off()


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    folder.mkdir(parents=True, exist_ok=True)
    film = minsurf.solve(wire, topology="any", edge_length=1.5)
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    draw(left, "a one-sided film", film.vertices, film.faces, is_solid=False)
    draw(middle, "thickness=1.2, wire_radius=2", *film.solid(1.2, wire_radius=2))
    draw(right, "the same on a cube", *minsurf.solve(cube()).solid(1.2, wire_radius=2))
    figure.savefig(folder / "printing.png", dpi=100)
