"""Wires with known areas, and plain NumPy versions of what the kernels compute."""

import numpy as np
from numpy import cos, pi, sin

from minsurf import Wire

ENNEPER_AREA, LOBES_AREA, WAVY_AREA = 3.571932204068728, 9 * pi / 8, 4.492380158514
SQUARE = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1.0)])
ELL = np.array([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2.0)])


def enneper(t, r=0.8):
    return r * cos(t) - r**3 / 3 * cos(3 * t), -r * sin(t) - r**3 / 3 * sin(3 * t), r**2 * cos(2 * t)


ENNEPER = Wire.from_function(enneper)
LOBES = Wire.from_function(lambda t: (1 + 0.5 * cos(3 * t)) * np.array([cos(t), sin(t)]))
WAVY = Wire.from_function(lambda t: (*(1 + 0.5 * sin(2 * t)) * np.array([cos(t), sin(t)]), 0.5 * sin(3 * t)))


def thirds(rings=8):
    return {0: 0, 2 * rings: 2 * pi / 3, 4 * rings: 4 * pi / 3}


def star(points, inner):
    k = np.arange(2 * points)
    return np.column_stack([cos(k * pi / points), sin(k * pi / points)]) * np.where(k % 2, inner, 1)[:, None]


def shoelace(polygon):
    x, y = np.transpose(polygon)
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def signed_areas(points, faces):
    return np.linalg.det(points[faces[:, 1:]] - points[faces[:, :1]]) / 2


def dense_stiffness(points, faces):
    """From the gradients of the hat functions, in any dimension."""
    matrix, differences = np.zeros((len(points), len(points))), np.array([[-1, 1, 0], [-1, 0, 1]])
    for face in faces:
        sides = differences @ points[face]
        metric = sides @ sides.T
        area = np.sqrt(np.linalg.det(metric)) / 2
        matrix[np.ix_(face, face)] += area * differences.T @ np.linalg.solve(metric, differences)
    return matrix


def order(sizes, errors):
    return -np.polyfit(np.log(sizes), np.log(np.abs(errors)), 1)[0]
