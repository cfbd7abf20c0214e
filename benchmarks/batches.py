"""The speed of `solve_many` on two threads and on two processes, against one thread in the same run."""

import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np

import minsurf

COUNT, REPEATS = 200, 3


def wires(kind):
    """Seeded smooth loops, or polygons with 30 sides that wander round a ring."""
    rng = np.random.default_rng(0)
    t = np.arange(30) * 2 * np.pi / 30
    ring = np.c_[np.cos(t), np.sin(t), 0.4 * np.sin(2 * t)]
    if kind == "rough":
        return [ring + 0.15 * rng.normal(size=ring.shape) for _ in range(COUNT)]
    heights = rng.uniform(-0.4, 0.4, (COUNT, 2))
    return [
        lambda t, a=a, b=b: (np.cos(t), np.sin(t), a * np.sin(2 * t) + b * np.cos(3 * t)) for a, b in heights
    ]


def seconds(problems, executor, tol):
    best = np.inf
    for _ in range(REPEATS):
        began = time.perf_counter()
        films = minsurf.solve_many(problems, executor=executor, tol=tol)
        best = min(best, time.perf_counter() - began)
        assert all(isinstance(film, minsurf.Film) for film in films)
    return best


def main():
    print(f"| {COUNT} wires | One thread | Two threads | Two processes |\n|---|---|---|---|")
    for kind, tol in (("smooth", 1e-4), ("smooth", 1e-8), ("rough", 1e-4)):
        problems = wires(kind)
        alone = seconds(problems, None, tol)
        ratios = []
        for pool in (ThreadPoolExecutor, ProcessPoolExecutor):
            with pool(2) as executor:
                ratios.append(f"{alone / seconds(problems, executor, tol):.2f} times as fast")
        print(f"| {kind}, `tol={tol:g}` | {alone:.2f} s | {' | '.join(ratios)} |")


if __name__ == "__main__":
    main()
