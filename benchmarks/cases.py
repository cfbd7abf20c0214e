"""The wires that the benchmarks solve, as a user would give them."""

import numpy as np
from numpy import cos, pi, sin

import minsurf


def enneper(t, r=0.8):
    return r * cos(t) - r**3 / 3 * cos(3 * t), -r * sin(t) - r**3 / 3 * sin(3 * t), r**2 * cos(2 * t)


def wavy(t):
    rho = 1 + 0.5 * sin(2 * t)
    return rho * cos(t), rho * sin(t), 0.5 * sin(3 * t)


def over_sphere(s):
    rho, phi = 1 + 1.2 * sin(s), 0.6 * cos(s)
    return rho * cos(phi), rho * sin(phi), 0.4 * sin(s) * sin(2 * s)


def sampled(function, count):
    return np.column_stack(function(np.arange(count) * 2 * pi / count))


def random_polygon(seed):
    """10 to 200 sides. In turn: a closed random walk, a jagged star, points in a cube, and a noisy ring."""
    rng = np.random.default_rng(seed)
    count = int(np.exp(rng.uniform(np.log(10), np.log(200))))
    if seed % 4 == 0:
        steps = rng.normal(size=(count, 3))
        return np.cumsum(steps - steps.mean(0), axis=0)
    if seed % 4 == 1:
        t, rho = np.sort(rng.uniform(0, 2 * pi, count)), rng.uniform(0.6, 1.4, count)
        return np.column_stack([rho * cos(t), rho * sin(t), 0.3 * rng.normal(size=count)])
    if seed % 4 == 2:
        return rng.uniform(size=(count, 3))
    return sampled(lambda t: (cos(t), sin(t), 0 * t), count) + rng.normal(size=(count, 3)) * 3 / count


# The arguments of `solve` for each of the peer's cases. Making them is part of the time.
PROBLEMS = {
    "enneper": lambda: {"wires": enneper},
    "wavy": lambda: {"wires": wavy},
    "skew": lambda: {"wires": [(1, 1, 1), (1, -1, -1), (-1, -1, 1), (-1, 1, -1)]},
    "catenoid": lambda: {"wires": [lambda t: (cos(t), sin(t), -0.5), lambda t: (cos(t), sin(t), 0.5)]},
    "plane": lambda: {
        "wires": minsurf.Wire.from_points([(1, 0, 0), (1, 0, 1), (-1, 0.8, 1), (-1, 0, 0)], closed=False),
        "support": minsurf.Plane((0, 0, 0), (0, 0, 1)),
    },
    "sphere": lambda: {
        "wires": minsurf.Wire.from_function(over_sphere, (0, pi), closed=False),
        "support": minsurf.Sphere((0, 0, 0), 1),
    },
}


def heavy_drop():
    """The arguments of `solve` for the peer's drop."""
    return {
        "support": minsurf.Plane((0, 0, 0), (0, 0, 1), angle=60),
        "fluid": minsurf.Fluid(1, density=2, gravity=(0, 0, -1)),
    }
