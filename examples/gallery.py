"""Redraws the figures of Grodet and Tsuchiya's paper as one picture: python examples/gallery.py [OUT.png]"""

import sys
import warnings

import numpy as np
from matplotlib.figure import Figure

import minsurf
from minsurf import Plane, Wire

PI = np.pi


def three_lobe(t):
    radius = 1 + 0.5 * np.cos(3 * t)
    return radius * np.cos(t), radius * np.sin(t)


def wavy(t):
    radius = 1 + 0.5 * np.sin(2 * t)
    return radius * np.cos(t), radius * np.sin(t), 0.5 * np.sin(3 * t)


def circle(t):
    return np.cos(t), np.sin(t)


def arc(half_angle):
    """An arc of the unit circle that stands on the plane z = 0."""
    return Wire.from_function(
        lambda t: (np.sin(t), 0, np.cos(t) - np.cos(half_angle)), (-half_angle, half_angle), closed=False
    )


SQUARE = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
PLATE = Plane((0, 0, 0), (0, 0, 1), outline=[(-1.2, -0.6, 0), (1.2, -0.6, 0), (1.2, 0.6, 0), (-1.2, 0.6, 0)])
THIRDS = {0: 0, 16: 2 * PI / 3, 32: 4 * PI / 3}
BETWEEN_LOBES = {0: PI / 3, 16: PI, 32: 5 * PI / 3}
QUARTERS = {0: 0, 12: PI / 2, 24: PI}
THREE_CORNERS = {0: 0, 12: PI / 2, 29: PI}

PANELS = [
    ("Triangulation 1", circle, {"fixed": THIRDS}),
    ("Triangulation 2", circle, {"rings": 11, "fixed": {0: 0, 22: 2 * PI / 3, 44: 4 * PI / 3}}),
    ("A poor map", three_lobe, {"fixed": THIRDS, "refinement": None}),
    ("Bisected", three_lobe, {"fixed": THIRDS, "refinement": "bisection"}),
    ("Other fixed points", three_lobe, {"fixed": BETWEEN_LOBES, "refinement": None}),
    ("Restored by bisection", three_lobe, {"fixed": BETWEEN_LOBES, "refinement": "bisection"}),
    ("Restored by regular refinement", three_lobe, {"fixed": BETWEEN_LOBES}),
    ("In space, on triangulation 2", wavy, {"rings": 11, "fixed": {0: 0, 22: 2 * PI / 3, 44: 4 * PI / 3}}),
    ("In space", wavy, {"fixed": THIRDS, "refinement": None}),
    ("Restored", wavy, {"fixed": THIRDS}),
    ("Other fixed points", wavy, {"fixed": QUARTERS, "refinement": None}),
    ("Restored", wavy, {"fixed": QUARTERS}),
    ("A corner is cut", SQUARE, {"fixed": THREE_CORNERS, "refinement": None}),
    ("Bisected", SQUARE, {"fixed": THREE_CORNERS, "refinement": "bisection"}),
    ("A small arc on a plate", arc(1.1), {"support": PLATE}),
    ("A bigger arc", arc(2.2), {"support": PLATE}),
]


def draw(ax, title, wire, options):
    wire = (
        wire if isinstance(wire, Wire) else (Wire.from_function if callable(wire) else Wire.from_points)(wire)
    )
    with warnings.catch_warnings(action="ignore", category=minsurf.ConvergenceWarning):
        film = minsurf.solve_conformal(wire, solver="relaxation", **options)
    points = wire(np.linspace(*wire.interval, 401))
    if wire.dim == 2:
        film.plot(ax)
        ax.plot(*points.T, color="0.5", linewidth=0.8, zorder=0)
        ax.set(xlim=(points[:, 0].min() - 0.1, points[:, 0].max() + 0.1))
        ax.set(ylim=(points[:, 1].min() - 0.1, points[:, 1].max() + 0.1))
    elif wire.closed:  # each in the frame of the whole wire, so that a collapse shows
        film.plot(ax, view=(55, -60))
        ax.plot(*points.T, color="0.5", linewidth=0.8)
        ax.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), zlim=(-1.3, 1.3))
        ax.set_box_aspect((1, 1, 1), zoom=1.3)
    else:
        film.plot(ax, view=(22, -65))
    ax.set_axis_off()
    outcome = f"{film.insertions} insertions" if film.converged else film.status
    ax.set_title(f"{title}\narea {film.area:.3f}, {outcome}", size=10)


def main(path="gallery.png"):
    figure = Figure(figsize=(11, 11.6))
    figure.subplots_adjust(left=0.01, right=0.99, bottom=0.005, top=0.96, wspace=0.04, hspace=0.2)
    for k, (title, wire, options) in enumerate(PANELS, 1):
        flat = wire in (circle, three_lobe, SQUARE)
        draw(figure.add_subplot(4, 4, k, projection=None if flat else "3d"), title, wire, options)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
