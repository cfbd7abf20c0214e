"""`solve` against Surface Evolver on six cases, on one thread. Give a file name to get the plot too."""

import sys

import evolver_peer as peer
import numpy as np
from cases import PROBLEMS
from timing import best_in_turns, timed

import minsurf

TOL, ROUNDS = 1e-8, 15
TOLS = 10.0 ** -np.arange(2, 11)


def solve(case, tol):
    return minsurf.solve(**PROBLEMS[case](), tol=tol)


def error(case, area):
    return max(abs(area / peer.REFERENCE_AREA[case] - 1), 1e-13)  # the references have 13 digits


def table():
    print("| Case | minsurf | Its error | One script | Its error | Ratio | Tuned script | Ratio |")
    print("|---|---|---|---|---|---|---|---|")
    ratios = []
    for case in PROBLEMS:
        scripts = [(peer.datafile(case, 2), peer.LADDER), peer.tuned(case)]
        clocks = [lambda script=script: peer.run(*script).evolver_seconds for script in scripts]
        own = timed(lambda case=case: solve(case, TOL))
        ours, ladder, tuned = best_in_turns([own, *clocks], ROUNDS)
        ratios.append((ladder / ours, tuned / ours))
        errors = error(case, solve(case, TOL).area), error(case, peer.run(*scripts[0]).area)
        print(
            f"| {case} | {1e3 * ours:.1f} ms | {errors[0]:.0e} | {1e3 * ladder:.0f} ms | {errors[1]:.0e} | "
            f"{ladder / ours:.1f} | {1e3 * tuned:.0f} ms | {tuned / ours:.1f} |"
        )
    means = np.exp(np.log(ratios).mean(0))
    print(f"| Geometric mean | | | | | **{means[0]:.1f}** | | **{means[1]:.1f}** |")


def evolver_point(case, data, script):
    runs = [peer.run(data, script) for _ in range(3)]
    return 1e3 * min(run.evolver_seconds for run in runs), error(case, runs[0].area)


def plot(path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 6), layout="constrained")
    steps = peer.LADDER.split("; lagrange")
    ladders = ["; lagrange".join(steps[: i + 1]) for i in range(len(steps))]
    for ax, case in zip(figure.subplots(2, 3, sharex=True, sharey=True).flat, PROBLEMS, strict=True):
        times = best_in_turns([timed(lambda case=case, tol=tol: solve(case, tol)) for tol in TOLS], 7)
        errors = [error(case, solve(case, tol).area) for tol in TOLS]
        ax.loglog(1e3 * np.array(times), errors, "o-", label="minsurf, tol = 1e-2 to 1e-10")
        points = [evolver_point(case, peer.datafile(case, 2), script) for script in ladders]
        ax.loglog(*np.transpose(points), "s-", label="Evolver, one script, after each order")
        ax.loglog(
            *evolver_point(case, *peer.tuned(case)), "*", markersize=12, label="Evolver, tuned for 1e-8"
        )
        ax.set_title(case)
        ax.grid(alpha=0.3)
    figure.supxlabel("time (ms)")
    figure.supylabel("relative error of the area")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    table()
    if len(sys.argv) > 1:
        plot(sys.argv[1])
