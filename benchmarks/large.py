"""Time and memory on large problems, each in a process of its own. Give a protein's file to time that too."""

import re
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import evolver_peer as peer
import numpy as np
from cases import enneper, sampled, wavy
from timing import best_in_turns, worked

import minsurf

EDGE = 0.00245  # gives Enneper's film a little over a million vertices
# Nine refinements of 8 triangles give 1,050,625 vertices. Newton's steps stop two levels short of that.
EVOLVER_SCRIPT = (
    "hessian_normal on; r; g 5; u; V; hessian_seek; r; hessian; hessian; "
    + "r; hessian; " * 5
    + "r; g 2; r; g 2"
)


def megabytes(who):
    return resource.getrusage(who).ru_maxrss / 1024


def ours(wire, options):
    minsurf.solve(sampled(wavy, 500))  # builds the tables
    began = time.process_time()
    film = minsurf.solve(wire, **options)
    assert film.converged
    seconds, folds = time.process_time() - began, re.search(r"folded in (\d+)", film.message)
    return seconds, megabytes(resource.RUSAGE_SELF), len(film.vertices), int(folds[1]) if folds else 0


def theirs():
    result = peer.run(peer.datafile("enneper", 1), EVOLVER_SCRIPT, timeout=600)
    return result.evolver_seconds, megabytes(resource.RUSAGE_CHILDREN), result.vertices, 0


def noisy(count, share):
    """Each coordinate has a standard deviation of this share of the mean spacing."""
    points = sampled(wavy, count)
    spacing = np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1).mean()
    return points + share * spacing * np.random.default_rng(0).normal(size=points.shape)


def apart(function, *arguments):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def row(name, function, *arguments, rounds=3):
    seconds, memory, vertices, folds = min(apart(function, *arguments) for _ in range(rounds))
    print(f"| {name} | {vertices:,} | {seconds:.2f} s | {memory:.0f} MB | {folds} |", flush=True)
    return np.array([seconds, memory])


def main():
    print("| Problem | Vertices | Time | Peak memory | Folded elements |\n|---|---|---|---|---|")
    fine = row("Enneper, fine mesh", ours, enneper, {"edge_length": EDGE})
    evolver = row("The same by Evolver", theirs, rounds=1)
    small = row("Polygon of 20,000 points", ours, sampled(wavy, 20_000), {})
    large = row("Polygon of 200,000 points", ours, sampled(wavy, 200_000), {}, rounds=2)
    for name, share in ("a tenth", 0.1), ("half", 0.5):
        row(f"10,000 points, with noise of {name} of their spacing", ours, noisy(10_000, share), {}, rounds=2)
    rng = np.random.default_rng(0)
    uneven = np.column_stack(wavy(np.sort(rng.uniform(0, 2 * np.pi, 10_000))))
    row("10,000 points at random places", ours, uneven, {})
    print("Evolver takes {:.0f} times the time and {:.1f} times the memory".format(*evolver / fine))
    print(
        "Ten times the points take {:.1f} times the time and {:.1f} times the memory".format(*large / small)
    )
    for path in sys.argv[1:]:
        wires = minsurf.read_wires(path)
        print(f"{path}: {best_in_turns([worked(lambda wires=wires: minsurf.solve(wires))], 10)[0]:.3f} s")


if __name__ == "__main__":
    main()
