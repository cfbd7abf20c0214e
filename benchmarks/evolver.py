"""`solve` against Surface Evolver on six films and a drop. Give a file name to get the plot too."""

import sys
from functools import partial

import evolver_peer as peer
import numpy as np
from cases import PROBLEMS, heavy_drop
from timing import best_in_turns, worked

import minsurf

TOL, ROUNDS = 1e-8, 15
ROUGH_TOLS = (1e-3, 1e-5)
DROP_TOLS = (1e-8, 1e-6)  # the second is about what Evolver's script gives of the area
TOLS = 10.0 ** -np.arange(2, 11)


def solve(case, tol):
    return minsurf.solve(**PROBLEMS[case](), tol=tol)


def error(case, area):
    return max(abs(area / peer.REFERENCE_AREA[case] - 1), 1e-13)  # the references have 13 digits


def clock(data, script):
    """A measure for `best_in_turns`. Evolver's clock is its processor time."""
    return lambda: peer.run(data, script).evolver_seconds


def table():
    print("| Case | minsurf | Its error | One script | Its error | Ratio | Tuned script | Ratio |")
    print("|---|---|---|---|---|---|---|---|")
    ratios = []
    for case in PROBLEMS:
        scripts = [(peer.datafile(case, 2), peer.LADDER), peer.tuned(case)]
        clocks = [clock(*script) for script in scripts]
        own = worked(lambda case=case: solve(case, TOL))
        ours, ladder, tuned = best_in_turns([own, *clocks], ROUNDS)
        ratios.append((ladder / ours, tuned / ours))
        errors = error(case, solve(case, TOL).area), error(case, peer.run(*scripts[0]).area)
        print(
            f"| {case} | {1e3 * ours:.1f} ms | {errors[0]:.0e} | {1e3 * ladder:.0f} ms | {errors[1]:.0e} | "
            f"{ladder / ours:.1f} | {1e3 * tuned:.0f} ms | {tuned / ours:.1f} |"
        )
    means = np.exp(np.log(ratios).mean(0))
    print(f"| Geometric mean | | | | | **{means[0]:.1f}** | | **{means[1]:.1f}** |")


def rough_table():
    print("| Case |" + "".join(f" minsurf at {tol:.0e} | Tuned script | Ratio |" for tol in ROUGH_TOLS))
    print("|---|" + "---|---|---|" * len(ROUGH_TOLS))
    ratios = []
    for case in PROBLEMS:
        measures = []
        for tol in ROUGH_TOLS:
            measures += [worked(partial(solve, case, tol)), clock(*peer.tuned(case, tol))]
        times = 1e3 * np.reshape(best_in_turns(measures, ROUNDS), (-1, 2))
        ratios.append(times[:, 1] / times[:, 0])
        print(f"| {case} |" + "".join(f" {a:.1f} ms | {b:.1f} ms | {b / a:.1f} |" for a, b in times))
    print("| Geometric mean |" + "".join(f" | | **{mean:.1f}** |" for mean in np.exp(np.log(ratios).mean(0))))


def drop_table():
    print("| The heavy drop | Time | Error of the area | Ratio |\n|---|---|---|---|")
    calls = [lambda tol=tol: minsurf.solve(**heavy_drop(), tol=tol) for tol in DROP_TOLS]
    theirs, *ours = best_in_turns([clock(peer.DROP, peer.DROP_SCRIPT), *map(worked, calls)], ROUNDS)
    missed = abs(peer.run(peer.DROP, peer.DROP_SCRIPT).area / peer.DROP_AREA - 1)
    print(f"| Evolver, tuned for the energy to 1e-8 | {1e3 * theirs:.0f} ms | {missed:.0e} | |")
    for tol, call, seconds in zip(DROP_TOLS, calls, ours, strict=True):
        missed = abs(call().area / peer.DROP_AREA - 1)
        print(
            f"| minsurf, `tol={tol:.0e}` | {1e3 * seconds:.1f} ms | {missed:.0e} | {theirs / seconds:.1f} |"
        )


def evolver_point(case, data, script):
    runs = [peer.run(data, script) for _ in range(7)]
    return 1e3 * min(run.evolver_seconds for run in runs), error(case, runs[0].area)


def plot(path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 6), layout="constrained")
    steps = peer.LADDER.split("; lagrange")
    ladders = ["; lagrange".join(steps[: i + 1]) for i in range(len(steps))]
    for ax, case in zip(figure.subplots(2, 3, sharex=True, sharey=True).flat, PROBLEMS, strict=True):
        times = best_in_turns([worked(lambda case=case, tol=tol: solve(case, tol)) for tol in TOLS], 7)
        errors = [error(case, solve(case, tol).area) for tol in TOLS]
        ax.loglog(1e3 * np.array(times), errors, "o-", label="minsurf, tol = 1e-2 to 1e-10")
        points = [evolver_point(case, peer.datafile(case, 2), script) for script in ladders]
        ax.loglog(*np.transpose(points), "s-", label="Evolver, one script, after each order")
        points = [evolver_point(case, *peer.tuned(case, tol)) for tol in (*ROUGH_TOLS, TOL)]
        ax.loglog(*np.transpose(points), "*", markersize=12, label="Evolver, tuned for 1e-3, 1e-5 and 1e-8")
        ax.set_title(case)
        ax.grid(alpha=0.3)
    figure.supxlabel("time (ms)")
    figure.supylabel("relative error of the area")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    table()
    rough_table()
    drop_table()
    if len(sys.argv) > 1:
        plot(sys.argv[1])
