"""A warm start against a cold solve, after a smooth move of 0.5% of the wire's radius."""

import numpy as np
from cases import random_polygon, sampled, wavy
from timing import best_in_turns, timed

import minsurf


def moved(points, share):
    arms = points - points.mean(0)
    radius = np.linalg.norm(arms, axis=1).max()
    return points + share * radius / np.sqrt(3) * np.sin(2 * arms[:, [1, 2, 0]] / radius + 1)


def spline(points):
    return minsurf.Wire.from_points(points, smooth=True)


def main():
    print("| Wire | Method | Cold | Warm | Ratio |\n|---|---|---|---|---|")
    for name, make, points, solve, options in (
        ("Spline through 16 points", spline, sampled(wavy, 16), minsurf.solve, {}),
        ("Spline through 16 points", spline, sampled(wavy, 16), minsurf.solve, {"tol": 1e-8}),
        ("Polygon, 64 sides", np.array, sampled(wavy, 64), minsurf.solve, {}),
        ("Polygon, 64 sides", np.array, sampled(wavy, 64), minsurf.solve, {"tol": 1e-8}),
        ("Polygon, 1,000 sides", np.array, sampled(wavy, 1000), minsurf.solve, {}),
        ("Random walk, 54 sides", np.array, random_polygon(16), minsurf.solve, {}),
        ("Spline through 16 points", spline, sampled(wavy, 16), minsurf.solve_conformal, {}),
    ):
        # As in a host's loop, the film that is followed has itself come from a warm start.
        film = solve(make(points), start=solve(make(moved(points, -0.005)), **options), **options)
        target = moved(points, 0.005)
        calls = [
            timed(lambda given=given, solve=solve, make=make, target=target: solve(make(target), **given))
            for given in (options, options | {"start": film})
        ]
        cold, warm = best_in_turns(calls, 15)
        method = f"`{solve.__name__}`" + "".join(f", `{key}={value:g}`" for key, value in options.items())
        print(f"| {name} | {method} | {1e3 * cold:.1f} ms | {1e3 * warm:.1f} ms | {cold / warm:.1f} |")


if __name__ == "__main__":
    main()
