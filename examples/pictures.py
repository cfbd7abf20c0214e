"""Draws the pictures of the README and the manual.

Usage: python examples/pictures.py [FOLDER]
"""

import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy import cos, pi, sin
from PIL import Image
from scipy.spatial import KDTree

import minsurf
from minsurf import Cylinder, Fluid, Frame, Plane, Sphere, Wire

TREFOIL = Wire.from_formulas("sin(t) + 2*sin(2*t), cos(t) - 2*cos(2*t), -sin(3*t)")


def ring(centre, radius=1.0, first=(1, 0, 0), second=(0, 1, 0)):
    return lambda t: centre + radius * (np.outer(cos(t), first) + np.outer(sin(t), second))


def showpieces():
    def crown(t):
        return cos(t), sin(t), 0.3 * sin(5 * t)

    drop = minsurf.solve(
        support=Plane((0, 0, 0), (0, 0, 1), angle=120), fluid=Fluid(3, density=0.1), edge_length=0.06
    )
    return [
        ("", minsurf.solve(crown, edge_length=0.03), {"view": (42, -68)}),
        ("", minsurf.solve(TREFOIL, topology="any", edge_length=0.08), {"view": (68, -70)}),
        ("", cube(), {"view": (18, -24)}),
        ("", drop, {"view": (16, -60)}),
    ]


def on_edges(corners, length):
    """The film on rods between all corners that are at most `length` apart."""
    edges = KDTree(corners).query_pairs(1.001 * length, output_type="ndarray")
    return minsurf.solve(Frame.from_edges(corners, edges), edge_length=0.05 * length)


def cube():
    """Turned so that the square in the middle faces along x."""
    film = on_edges(list(product((0, 1), repeat=3)), 1)
    across = np.ptp(film.vertices[film.junction_points], axis=0).argmin()
    return replace(film, vertices=np.roll(film.vertices, -across, axis=1))


def frames():
    triangle = [(cos(angle) / 3**0.5, sin(angle) / 3**0.5) for angle in (0, 2 * pi / 3, 4 * pi / 3)]
    tetrahedron = [(*corner, 0) for corner in triangle] + [(0, 0, (2 / 3) ** 0.5)]
    prism = [(*corner, height) for corner in triangle for height in (0, 1)]
    octahedron = np.vstack([np.eye(3), -np.eye(3)]) / 2**0.5
    pyramid = on_edges(octahedron[:5], 1)
    x, y, _ = np.subtract(*pyramid.vertices[pyramid.junction_points])  # along the foot of its small sheet
    rings = minsurf.solve([ring((0, 0, -0.25)), ring((0, 0, 0.25))], topology="junctions", edge_length=0.05)
    return [
        ("a tetrahedron", on_edges(tetrahedron, 1), {}),
        ("a pyramid", pyramid, {"view": (14, np.degrees(np.arctan2(y, x)) + 70)}),
        ("a cube", cube(), {"view": (18, -24)}),
        ("a prism", on_edges(prism, 1), {}),
        ("an octahedron", on_edges(octahedron, 1), {}),
        ("two rings", rings, {"view": (22, -60)}),
    ]


def free_boundaries():
    def handle(s):
        radius, angle = 1 + 1.2 * sin(s), 0.6 * cos(s)
        return radius * cos(angle), radius * sin(angle), 0.4 * sin(s) * sin(2 * s)

    gate = Wire.from_points([(1, 0, 0), (1, 0, 1), (-1, 0.8, 1), (-1, 0, 0)], closed=False)
    arch = Wire.from_function(handle, (0, pi), closed=False)
    helix = Wire.from_formulas("2*cos(t), 2*sin(t), t", interval=(0, 1.5), closed=False)
    ends = [[helix(t), helix(t) * [0.5, 0.5, 1]] for t in (0, 1.5)]
    cases = [
        ("on a plane", gate, Plane((0, 0, 0), (0, 0, 1)), (24, -58)),
        ("on a sphere", arch, Sphere((0, 0, 0), 1), (30, -45)),
        ("on a cylinder", Wire.join([helix, *ends]), Cylinder((0, 0, 0), (0, 0, 1), 1), (30, 0)),
    ]
    return [
        (title, minsurf.solve(wire, support=support, edge_length=0.05), {"view": view})
        for title, wire, support, view in cases
    ]


def three_rings(edge_length):
    directions = [np.array([cos(angle), sin(angle), 0]) for angle in (0, 2 * pi / 3, 4 * pi / 3)]
    rings = [ring(0.72 * out, 1.0, np.cross((0, 0, 1), out), (0, 0, 1)) for out in directions]
    return minsurf.solve(rings, edge_length=edge_length)


def moebius_band(around=48, across=6):
    """A rough one-sided mesh, and the wire that it is relaxed on."""

    def band(u, v):
        return np.stack([(1 + v * cos(u / 2)) * cos(u), (1 + v * cos(u / 2)) * sin(u), v * sin(u / 2)], -1)

    u, v = np.meshgrid(np.arange(around) * 2 * pi / around, np.linspace(-0.35, 0.35, across), indexing="ij")
    index = np.arange(u.size).reshape(u.shape)
    index = np.vstack([index, index[0, ::-1]])  # the half twist
    a, b, c, d = (
        corner.ravel() for corner in (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:])
    )
    mesh = band(u, v).reshape(-1, 3), np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])])
    return minsurf.solve(lambda t: band(2 * t, 0.35), start=mesh, edge_length=0.04)


def several_wires():
    catenoid = minsurf.solve([ring((0, 0, -0.64)), ring((0, 0, 0.64))], edge_length=0.04)
    frame = Wire.from_points([(-2, -1.3, 0), (2, -1.3, 0), (2, 1.3, 0), (-2, 1.3, 0)]).rounded(0.4)
    holes = [ring((-0.95, 0.2, 0.5), 0.55), ring((1.1, 0.45, 0.35), 0.4), ring((0.4, -0.55, -0.25), 0.35)]
    return [
        ("a catenoid", catenoid, {"view": (20, -60)}),
        ("three rings", three_rings(edge_length=0.05), {"view": (24, -72)}),
        ("a Möbius band", moebius_band(), {"view": (42, -50)}),
        ("a plate with holes", minsurf.solve([frame, *holes], edge_length=0.06), {"view": (36, -55)}),
    ]


def several_supports():
    floor, wall = Plane((0, 0, 0), (0, 0, 1)), Plane((0, 0, 0), (1, 0, 0))
    bow = Wire.from_formulas("cos(t), 0.4*sin(4*t), sin(t)", interval=(0, pi / 2), closed=False)
    cases = [
        ("from a floor to a wall", bow, [floor, wall], (22, -50)),
        ("a tube down to a plane", ring((0, 0, 0.6)), floor, (22, -60)),
    ]
    return [
        (title, minsurf.solve(wire, support=support, edge_length=0.05), {"view": view})
        for title, wire, support, view in cases
    ]


def fluids():
    floor, wall = Plane((0, 0, 0), (0, 0, 1), angle=120), Plane((0, 0, 0), (1, 0, 0), angle=70)
    square = [(1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0)]
    cases = [
        ("a bubble", lambda t: (cos(t), sin(t), 0.3 * cos(2 * t)), None, Fluid(3), (12, -60)),
        ("a puddle", None, floor, Fluid(3, density=0.3), (16, -60)),
        ("in a corner", None, [floor, wall], Fluid(1), (20, -55)),
        ("between pads", [square, ring((0.25, 0.1, 1), 0.8)], None, Fluid(2.6), (20, -60)),
    ]
    return [
        (title, minsurf.solve(wires, support=support, fluid=fluid, edge_length=0.06), {"view": view})
        for title, wires, support, fluid, view in cases
    ]


def meshes():
    t = np.arange(14) * pi / 7
    radius, height = np.random.default_rng(3).uniform([0.6, -0.55], [1.2, 0.55], (14, 2)).T
    rough = np.column_stack([radius * cos(t), radius * sin(t), height])
    return [
        ("a rough polygon", minsurf.solve(rough), {"mesh": True}),
        ("a knot", minsurf.solve(TREFOIL, topology="disk"), {"mesh": True, "view": (62, -70)}),
    ]


def draw(panels, path, width=1320, rows=1):
    """The films in rows, `width` pixels across."""
    side = 11 * rows / len(panels)
    heading = 0.35 * any(title for title, _, _ in panels)
    figure = Figure(figsize=(11, rows * (side + heading)))
    figure.subplots_adjust(0, 0, 1, 1 - heading / figure.get_figheight(), wspace=0, hspace=heading / side)
    for number, (title, film, style) in enumerate(panels, 1):
        ax = figure.add_subplot(rows, len(panels) // rows, number, projection="3d")
        film.plot(ax, **style)
        ax.text2D(0.5, 1.02, title, ha="center", size=12, transform=ax.transAxes)
        print(f"{path.name}: {title or number}: {film}")
    figure.savefig(path, dpi=width / 11)
    picture = Image.open(path).convert("RGB")
    picture.save(path, optimize=True)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    folder.mkdir(parents=True, exist_ok=True)
    draw(showpieces(), folder / "film.png")
    draw(frames(), folder / "frames.png", width=1100, rows=2)
    draw(free_boundaries(), folder / "free-boundary.png")
    draw(several_wires(), folder / "several-wires.png")
    draw(several_supports(), folder / "several-supports.png", width=880)
    draw(fluids(), folder / "fluids.png")
    draw(meshes(), folder / "method.png", width=880)
