"""The search for a topology on random knots and links, each in two poses: `topology.py [COUNT [KIND]]`."""

import sys
import time
import warnings
from typing import NamedTuple

import numpy as np
from tally import report

import minsurf

KINDS = ("loop", "torus knot", "link", "polygon")
TORUS_KNOTS = ((2, 3), (3, 2), (2, 5), (3, 4), (2, 7), (3, 5))


class Result(NamedTuple):
    seed: int
    converged: bool
    embedded: bool
    agree: bool
    below_disk: bool
    seconds: float


def waves(random, count, decay):
    """A closed curve with random Fourier coefficients."""
    k = np.arange(1, count + 1)
    cosines, sines = random.normal(size=(2, count, 3)) / k[:, None] ** decay
    return lambda t: np.cos(np.outer(t, k)) @ cosines + np.sin(np.outer(t, k)) @ sines


def bent_torus_knot(random):
    p, q = random.choice(TORUS_KNOTS)
    minor = random.uniform(0.6, 1.2)
    noise = waves(random, 5, 0.5)

    def curve(t):
        radius = 2 + minor * np.cos(q * t)
        knot = np.column_stack([radius * np.cos(p * t), radius * np.sin(p * t), minor * np.sin(q * t)])
        return knot + 0.15 * noise(t)

    return curve


def random_wires(seed):
    """Functions of t, or the corners of a polygon."""
    random = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    if kind == "loop":
        return [waves(random, 5, 0.25)]
    if kind == "torus knot":
        return [bent_torus_knot(random)]
    if kind == "polygon":
        return [random.uniform(-1, 1, (random.integers(6, 13), 3))]
    loops = [(waves(random, 2, 1.5), 0.4 * random.normal(size=3)) for _ in range(random.integers(2, 4))]
    return [lambda t, loop=loop, centre=centre: loop(t) + centre for loop, centre in loops]


def reposed(wires, seed):
    """Turned or mirrored, moved, and listed backwards; each runs the other way from another point."""
    random = np.random.default_rng([seed, 1])
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    shift = random.normal(size=3)
    phase = random.uniform(0, 2 * np.pi)

    def moved(wire):
        if callable(wire):
            return lambda t: wire(phase - t) @ turn + shift
        return np.roll(wire[::-1], 2, axis=0) @ turn + shift

    return [moved(wire) for wire in reversed(wires)]


def attempt(seed, topology):
    wires = random_wires(seed)
    films = []
    seconds = 0.0
    for pose in wires, reposed(wires, seed):
        began = time.process_time()
        films.append(minsurf.solve(pose, topology=topology))
        seconds = max(seconds, time.process_time() - began)
    first, second = films
    disk = minsurf.solve(wires, topology="disk")
    return Result(
        seed,
        first.converged and second.converged,
        first.embedded and second.embedded,
        abs(first.area / second.area - 1) <= first.error + second.error,
        first.area <= disk.area * (1 + first.error + disk.error),
        seconds,
    )


def main(count="200", topology="any"):
    warnings.simplefilter("ignore", minsurf.ConvergenceWarning)
    results = [attempt(seed, topology) for seed in range(int(count))]
    print(f"{count} random knots and links in two poses, topology={topology}")
    report(results, ("converged", "embedded", "agree", "below_disk"), KINDS)


if __name__ == "__main__":
    main(*sys.argv[1:])
