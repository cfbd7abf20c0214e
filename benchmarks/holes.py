"""The time to fill a hundred holes in a mesh of a million faces: in memory, and from file to file."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage

import numpy as np
import trimesh
from scipy.spatial import KDTree

import minsurf

AROUND = 1120  # quadrilaterals round the torus, and 0.42 as many round its tube: a million faces remain
ACROSS = 470


def scan(radius, noise):
    """A torus with a hundred holes. Their `radius`, and the vertices' `noise`, are in edge lengths."""
    torus = trimesh.creation.torus(1, 0.42, AROUND, ACROSS)
    vertices, faces = np.array(torus.vertices), np.array(torus.faces)
    edge = 2 * np.pi / AROUND
    u, v = np.mgrid[:20, :5].reshape(2, -1) * [[2 * np.pi / 20], [2 * np.pi / 5]]
    reach = 1 + 0.42 * np.cos(v)
    centres = np.column_stack([reach * np.cos(u), reach * np.sin(u), 0.42 * np.sin(v)])
    kept = KDTree(centres).query(vertices[faces].mean(axis=1))[0] > radius * edge
    return vertices + noise * edge * np.random.default_rng(0).normal(size=vertices.shape), faces[kept]


def in_memory(vertices, faces):
    began = time.process_time()
    closed = minsurf.fill_holes(vertices, faces)
    seconds = time.process_time() - began
    mesh = trimesh.Trimesh(*closed, process=False)
    assert mesh.is_watertight and mesh.is_winding_consistent
    return seconds, len(mesh.faces) - len(faces)


def from_file(vertices, faces, suffix):
    with tempfile.TemporaryDirectory() as folder:
        source, target = (Path(folder, name + suffix) for name in ("scan", "closed"))
        trimesh.Trimesh(vertices, faces, process=False).export(source)
        began = sum(getrusage(RUSAGE_CHILDREN)[:2])
        subprocess.run(
            [sys.executable, "-m", "minsurf", "fill", source, "-o", target], check=True, capture_output=True
        )
        return sum(getrusage(RUSAGE_CHILDREN)[:2]) - began


def main():
    print("| Hole radius, in edges | Noise, in edges | Faces | New faces | CPU time |\n|---|---|---|---|---|")
    for radius, noise in [(3, 0.1), (8, 0.1), (16, 0.1), (8, 0.2), (8, 0.4)]:
        vertices, faces = scan(radius, noise)
        seconds, added = in_memory(vertices, faces)
        print(f"| {radius} | {noise} | {len(faces):,} | {added:,} | {seconds:.1f} s |", flush=True)
    mesh = scan(16, 0.1)
    for suffix in (".ply", ".stl", ".obj"):
        print(f"minsurf fill, radius 16, {suffix} to {suffix}: {from_file(*mesh, suffix):.1f} s", flush=True)


if __name__ == "__main__":
    main()
