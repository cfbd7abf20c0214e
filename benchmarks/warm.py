"""Warm starts against cold solves, over smooth moves of 0.5% of the wire's radius each."""

from functools import partial

import numpy as np
from cases import random_polygon, sampled, wavy
from timing import best_in_turns, worked

import minsurf

STEPS = 10


def moved(points, share):
    arms = points - points.mean(0)
    radius = np.linalg.norm(arms, axis=1).max()
    return points + share * radius / np.sqrt(3) * np.sin(2 * arms[:, [1, 2, 0]] / radius + 1)


def spline(points):
    return minsurf.Wire.from_points(points, smooth=True)


def follow(solve, make, path, film, warm):
    for points in path:
        film = solve(make(points), start=film if warm else None)


def main():
    print("| Wire | Method | Cold | Warm | Ratio |\n|---|---|---|---|---|")
    for name, make, points, solve, options in (
        ("Spline through 16 points", spline, sampled(wavy, 16), minsurf.solve, {}),
        ("Spline through 16 points", spline, sampled(wavy, 16), minsurf.solve, {"tol": 1e-8}),
        ("Polygon, 64 sides", np.array, sampled(wavy, 64), minsurf.solve, {}),
        ("Polygon, 64 sides", np.array, sampled(wavy, 64), minsurf.solve, {"tol": 1e-8}),
        ("Polygon, 1,000 sides", np.array, sampled(wavy, 1000), minsurf.solve, {}),
        ("Random walk, 26 sides", np.array, random_polygon(8), minsurf.solve, {}),
        ("Random walk, 54 sides", np.array, random_polygon(16), minsurf.solve, {}),
        ("Spline through 16 points", spline, sampled(wavy, 16), minsurf.solve_conformal, {}),
    ):
        first, path = solve(make(points), **options), [moved(points, 0.005 * (i + 1)) for i in range(STEPS)]
        calls = [
            partial(follow, partial(solve, **options), make, path, first, warm) for warm in (False, True)
        ]
        cold, warm = np.array(best_in_turns([worked(call) for call in calls], 5)) / STEPS
        method = f"`{solve.__name__}`" + "".join(f", `{key}={value:g}`" for key, value in options.items())
        print(f"| {name} | {method} | {1e3 * cold:.1f} ms | {1e3 * warm:.1f} ms | {cold / warm:.1f} |")


if __name__ == "__main__":
    main()
