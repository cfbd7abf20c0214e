"""Many problems at once."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from ._area import solve
from ._errors import InputError
from ._executors import map_in_order
from ._film import Film
from ._warnings import quietly, warn
from ._wire import as_wire

_ARGUMENTS = tuple(inspect.signature(solve).parameters)


def solve_many(
    problems: Iterable[Any], *, executor: Executor | None = None, **options: Any
) -> list[Film | Exception]:
    """Solve each problem, and return in order its Film or the error that it raised.

    A problem is anything that `solve` takes as wires, or a mapping of `solve`'s arguments, which
    override `options`. `executor` is any `concurrent.futures` executor; without one, the problems are
    solved here, one after another. One ConvergenceWarning covers all the films that did not converge.
    """
    single = isinstance(problems, str | os.PathLike | Mapping) or not isinstance(problems, Iterable)
    if single or (isinstance(problems, np.ndarray) and problems.ndim == 2):
        raise InputError("solve_many takes a list of problems; for one problem, use solve")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, not {executor!r}")
    _check_names(options, _ARGUMENTS[1:])
    if executor is not None and not isinstance(executor, ThreadPoolExecutor):
        problems = map(_portable, problems)
    results = list(map_in_order(partial(_solve_one, options), problems, executor))
    missed = [(i, r) for i, r in enumerate(results) if isinstance(r, Film) and r.status != "converged"]
    if missed:
        first, film = missed[0]
        warn(f"{len(missed)} of {len(results)} films missed their goal. Item {first}: {film.message}", 2)
    return results


def _check_names(given: Iterable[str], known: tuple[str, ...]) -> None:
    for name in given:
        if name not in known:
            raise InputError(f"unknown argument {name!r}; use {', '.join(known)}")


def _solve_one(options: Mapping[str, Any], problem: Any) -> Film:
    if isinstance(problem, InputError):
        raise problem
    arguments = problem if isinstance(problem, Mapping) else {"wires": problem}
    _check_names(arguments, _ARGUMENTS)
    with quietly():
        return solve(**{**options, **arguments})


def _portable(problem: Any) -> Any:
    """The problem with its functions made into wires, since a lambda cannot go to another process."""

    def fitted(wires: Any) -> Any:
        if isinstance(wires, list | tuple) and any(map(callable, wires)):
            return [fitted(wire) for wire in wires]
        return as_wire(wires) if callable(wires) else wires

    try:
        if isinstance(problem, Mapping):
            return {name: fitted(value) if name == "wires" else value for name, value in problem.items()}
        return fitted(problem)
    except InputError as error:
        return error
