"""The speed of `solve_many` on two threads and on two processes, against one thread in the same run."""

import hashlib
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
from timing import best_in_turns, timed

import minsurf

ROUGH, SMOOTH, ROUNDS = 24, 200, 3


def wires(kind):
    """Seeded smooth loops, or polygons with 30 sides that wander round a ring."""
    rng = np.random.default_rng(0)
    t = np.arange(30) * 2 * np.pi / 30
    ring = np.c_[np.cos(t), np.sin(t), 0.4 * np.sin(2 * t)]
    if kind == "rough":
        return [ring + 0.15 * rng.normal(size=ring.shape) for _ in range(ROUGH)]
    heights = rng.uniform(-0.4, 0.4, (SMOOTH, 2))
    return [
        lambda t, a=a, b=b: (np.cos(t), np.sin(t), a * np.sin(2 * t) + b * np.cos(3 * t)) for a, b in heights
    ]


def main():
    print("| Tasks | One thread | Two threads | Two processes |\n|---|---|---|---|")
    smooth, rough, blocks = wires("smooth"), wires("rough"), [bytes(1 << 21)] * SMOOTH
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(2) as processes:
        for name, problems, tol in (
            (f"{ROUGH} jagged 30-gons", rough, 1e-4),
            (f"{SMOOTH} smooth wires, `tol=1e-8`", smooth, 1e-8),
        ):
            calls = [
                partial(minsurf.solve_many, problems, executor=pool, tol=tol)
                for pool in (None, threads, processes)
            ]
            alone, *shared = best_in_turns([timed(call) for call in calls], ROUNDS)
            print(
                f"| {name} | {alone:.1f} s | "
                + " | ".join(f"{alone / time:.2f} times" for time in shared)
                + " |"
            )
        calls = [lambda each=each: list(each(hashlib.sha512, blocks)) for each in (map, threads.map)]
        alone, shared = best_in_turns([timed(call) for call in calls], 2 * ROUNDS)
        print(
            f"| SHA-512, which shows what the machine allows | {alone:.1f} s | {alone / shared:.2f} times | |"
        )


if __name__ == "__main__":
    main()
