"""Problems with known areas, and what every mesh from `solve` must satisfy."""

from collections import Counter

import numpy as np
from numpy import cos, pi, sin
from scipy.optimize import brentq
from shapes import ENNEPER, ENNEPER_AREA, LOBES, LOBES_AREA, WAVY, WAVY_AREA, enneper

from minsurf import Wire

SKEW, SKEW_AREA = np.array([(1, 1, 1), (1, -1, -1), (-1, -1, 1), (-1, 1, -1.0)]), 5.117046284684026
WIDE_ENNEPER, WIDE_ENNEPER_AREA = Wire.from_function(lambda t: enneper(t, 1.5)), 30.47061695


def piece(function, low, high):
    return Wire.from_function(function, (low, high), closed=False)


def patch_sides(surface, u, v):
    """The sides of a surface over the rectangle u x v: at v[0], v[1], u[0] and u[1]."""
    along_u = [piece(lambda t, at=at: surface(t, at + 0 * t), *u) for at in v]
    return along_u + [piece(lambda t, at=at: surface(at + 0 * t, t), *v) for at in u]


def helicoid(u, v):
    return u * cos(v), u * sin(v), v


def scherk(x, y):
    return x, y, np.log(cos(y) / cos(x))


def trefoil(t):
    return sin(t) + 2 * sin(2 * t), cos(t) - 2 * cos(2 * t), -sin(3 * t)


def ring(height=0.0, radius=1.0, x=0.0):
    return lambda t: (x + radius * cos(t), radius * sin(t), height)


def catenoid_area(h):
    a = brentq(lambda a: a * np.cosh(h / a) - 1, h / 1.19967864, 1, xtol=1e-15)
    return pi * a * (2 * h + a * np.sinh(2 * h / a))


def random_walk(seed, sides):
    steps = np.random.default_rng(seed).normal(size=(sides, 3))
    return np.cumsum(steps - steps.mean(0), axis=0)


def band(surface, around, across, twisted=False):
    """A mesh on surface(u, v), with u round a circle and v in [-1, 1]."""
    u, v = np.meshgrid(np.arange(around) * 2 * pi / around, np.linspace(-1, 1, across), indexing="ij")
    index = np.arange(u.size).reshape(u.shape)
    index = np.vstack([index, index[0, ::-1] if twisted else index[0]])
    a, b, c, d = (part.ravel() for part in (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]))
    return np.stack(surface(u, v), -1).reshape(-1, 3), np.r_[np.c_[a, b, c], np.c_[a, c, d]]


ONE_WIRE = {
    "enneper": (ENNEPER, ENNEPER_AREA),
    "wavy": (WAVY, WAVY_AREA),
    "three-lobe": (LOBES, LOBES_AREA),
    "skew": (SKEW, SKEW_AREA),
    "scherk": (Wire.join(patch_sides(scherk, (-1.2, 1.2), (-1.2, 1.2))), 9.949824998707554),
    "helicoid": (Wire.join(patch_sides(helicoid, (-1, 1), (0, pi / 2))), 3.605899862103523),
    "parabola-4d": (lambda t: (cos(t), sin(t), cos(2 * t), sin(2 * t)), 3 * pi),
    "ellipse": (lambda t: (30 * cos(t), sin(t)), 30 * pi),
    "rectangle": ([(0, 0), (1000, 0), (1000, 1), (0, 1)], 1000),
}


def relative(film, area):
    return abs(film.area / area - 1)


def check_area(film, area, tol):
    assert film.converged
    assert film.error <= tol
    assert relative(film, area) <= min(tol, 3 * film.error + 2e-13)


def sides_of(film):
    corners = film.vertices[film.faces]
    return np.roll(corners, -1, axis=1) - corners


def triangle_areas(film):
    a, b = sides_of(film)[:, 0], sides_of(film)[:, 1]
    return np.sqrt(((a[:, :, None] * b[:, None] - b[:, :, None] * a[:, None]) ** 2).sum((1, 2)) / 8)


def euler_characteristic(film):
    return len(film.vertices) - (len(film.faces) + sum(map(len, film.boundaries))) // 2


def check_mesh(film, area_match=5e-3):
    """An oriented manifold with the boundaries that it states, and triangles that people can use."""
    directed = Counter(
        (a, b) for face in film.faces.tolist() for a, b in zip(face, face[1:] + face[:1], strict=True)
    )
    assert max(directed.values()) == 1
    rim = {
        (a, b)
        for loop in film.boundaries
        for a, b in zip(loop.tolist(), np.roll(loop, -1).tolist(), strict=True)
    }
    assert {(a, b) for a, b in directed if (b, a) not in directed} == rim
    assert len(np.unique(film.faces)) == len(film.vertices)

    areas, sides = triangle_areas(film), sides_of(film)
    assert areas.min() > 0
    assert abs(areas.sum() / film.area - 1) < area_match
    units = sides / np.linalg.norm(sides, axis=2, keepdims=True)
    cosines = -(units * np.roll(units, 1, axis=1)).sum(2)
    assert np.mean(cosines.max(1) < cos(np.radians(20))) >= 0.95

    # Across an edge, the directions into its two triangles are far from the same.
    onward = np.roll(units, -1, axis=1)
    inward = onward - (onward * units).sum(2, keepdims=True) * units
    inward = (inward / np.linalg.norm(inward, axis=2, keepdims=True)).reshape(-1, film.vertices.shape[1])
    place = {edge: i for i, edge in enumerate(directed)}
    pairs = np.array([(i, place[b, a]) for (a, b), i in place.items() if (b, a) in place])
    assert (inward[pairs[:, 0]] * inward[pairs[:, 1]]).sum(1).max() < 0.2


def check_corners(film, corners):
    gaps = np.abs(film.vertices[np.concatenate(film.boundaries), None] - corners).max(2).min(0)
    assert gaps.max() <= 1e-14 * np.abs(corners).max()
