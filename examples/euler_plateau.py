"""The Euler-Plateau problem: a soap film buckles the elastic loop that it spans.

A ring of length 2π with unit bending stiffness stays round until the film's tension reaches about 3.
Then it becomes an oval, and by 3.5 it has twisted into a figure of eight. SciPy's optimiser finds the
shape from the film's area and gradient, with each film started from the one before.

    python examples/euler_plateau.py [picture.png]
"""

import sys

import numpy as np
from scipy.optimize import minimize

import minsurf

SIDES = 24
SIDE = 2 * np.pi / SIDES
STRETCHING = 400.0  # stiff enough to hold the length within about 1%


def elastic_energy(points):
    """The energy of bending and stretching, and its gradient."""
    sides = np.roll(points, -1, axis=0) - points
    lengths = np.linalg.norm(sides, axis=1, keepdims=True)
    tangents = sides / lengths
    bends = tangents - np.roll(tangents, 1, axis=0)
    energy = (np.sum(bends**2) + STRETCHING * np.sum((lengths - SIDE) ** 2)) / (2 * SIDE)
    on_tangents = bends - np.roll(bends, -1, axis=0)
    on_tangents -= tangents * np.sum(on_tangents * tangents, axis=1, keepdims=True)
    on_sides = (on_tangents / lengths + STRETCHING * (lengths - SIDE) * tangents) / SIDE
    return energy, np.roll(on_sides, 1, axis=0) - on_sides


def relax(points, tension):
    """The film on the loop of least energy near `points`."""
    # Short waves are far stiffer than long ones. In these variables all are about equally stiff.
    second = 2 * np.eye(SIDES) - np.roll(np.eye(SIDES), 1, axis=0) - np.roll(np.eye(SIDES), -1, axis=0)
    stiffness, waves = np.linalg.eigh(second @ second / SIDE**3 + 10 * second / SIDE + np.eye(SIDES))
    modes = waves / np.sqrt(stiffness)
    film = None

    def total_energy(amplitudes):
        nonlocal film
        moved = points + modes @ amplitudes.reshape(SIDES, 3)
        film = minsurf.solve(moved, tol=1e-5, start=film)
        energy, gradient = elastic_energy(moved)
        return energy + tension * film.area, (modes.T @ (gradient + tension * film.gradient)).ravel()

    best = minimize(total_energy, np.zeros(3 * SIDES), jac=True, method="L-BFGS-B", options={"ftol": 1e-7})
    total_energy(best.x)
    return film


if __name__ == "__main__":
    t = np.arange(SIDES) * SIDE
    bent_ring = np.c_[1.2 * np.cos(t), 0.8 * np.sin(t), 0.15 * np.sin(2 * t)]
    for tension in (2.0, 3.2):
        film = relax(bent_ring, tension)
        length, width, _ = np.linalg.svd(film.vertices - film.vertices.mean(axis=0), compute_uv=False)
        print(f"tension {tension}: area {film.area:.3f}, width over length {width / length:.2f}")
    if sys.argv[1:]:
        film.save(sys.argv[1])
