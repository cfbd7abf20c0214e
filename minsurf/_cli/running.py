"""Runs the solvers, here or in other processes, behind a progress bar."""

import math
import multiprocessing
import os
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from tqdm import tqdm

from .._area import solve
from .._conformal import solve_conformal
from .._errors import ConvergenceWarning, InputWarning
from .._executors import map_in_order
from .._film import Film, Progress
from .arguments import ONLY_FOR
from .problems import Problem

QUIET_SECONDS = 0.5  # work that ends sooner shows no bar
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Solved(NamedTuple):
    film: Film
    warnings: list[str]


def solve_all(problems: list[Problem], arguments: Namespace) -> Generator[Solved | Exception, None, None]:
    """Each problem's film or error, in order and as soon as it is ready."""
    options = {name: value for name in ONLY_FOR if (value := getattr(arguments, name)) is not None}
    if arguments.fluid is not None:
        options["fluid"] = arguments.fluid
    if len(problems) == 1:
        with _solver_bar(options.get("tol", 1e-4) if arguments.method == "area" else None) as callback:
            results = list(
                map_in_order(partial(_solve, arguments.method, options | callback), problems, None)
            )
        yield from results
        return
    with (
        _workers(min(arguments.jobs, len(problems))) as executor,
        progress_bar(total=len(problems), unit="film") as bar,
    ):
        for result in map_in_order(partial(_solve, arguments.method, options), problems, executor):
            bar.update()
            yield result


def _solve(method: str, options: dict[str, Any], problem: Problem) -> Solved:
    if problem.error is not None:
        raise problem.error
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        warnings.simplefilter("always", InputWarning)
        options = options | {"start": problem.start}
        if method == "conformal":
            support = next(iter(problem.supports), None)
            film: Film = solve_conformal(problem.wires[0], support=support, **options)
        else:
            film = solve(problem.frame or problem.wires or None, support=problem.supports, **options)
    return Solved(film, list(dict.fromkeys(str(warning.message) for warning in caught)))


def progress_bar(**options: Any) -> "tqdm[Any]":
    return tqdm(file=sys.stderr, disable=not sys.stderr.isatty(), delay=QUIET_SECONDS, leave=False, **options)


@contextmanager
def _solver_bar(tol: float | None) -> Iterator[dict[str, Callable[[Progress], None]]]:
    """The solver's callback, as an option. The bar fills with the digits won, or else counts steps."""
    shape = "{percentage:3.0f}%|{bar}| {elapsed}{postfix}" if tol else "step {n}, {elapsed}{postfix}"
    with progress_bar(total=100 if tol else None, miniters=0, bar_format="solving: " + shape) as bar:

        def show(progress: Progress) -> None:
            done = progress.iteration
            if tol:
                error = min(max(progress.error, tol), 1.0)
                done = int(99 * math.log(error) / math.log(tol)) if error < 1 else 0
            bar.set_postfix_str(f"area {progress.area:.6g}, {progress.nodes:,} nodes", refresh=False)
            bar.update(max(done - bar.n, 0))

        yield {} if bar.disable else {"callback": show}


@contextmanager
def _workers(count: int) -> Iterator[Executor | None]:
    """A pool of processes with one thread each. Ctrl-C is answered here, and ends them at once."""
    if count == 1:
        yield None
        return
    unset = [name for name in THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")  # forking is not safe once BLAS has threads
    pool = ProcessPoolExecutor(count, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        yield pool
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)
        for name in unset:
            del os.environ[name]
