"""Many problems at once."""

from __future__ import annotations

import copy
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ._area import solve
from ._errors import InputError, InputWarning
from ._executors import attempt, map_in_order
from ._film import Film
from ._inputs import gather_boundary
from ._warnings import collected_input_warnings, quietly, warn, warn_input
from ._wire import as_wire

_ARGUMENTS = tuple(inspect.signature(solve).parameters)
Arguments = dict[str, Any]


def solve_many(
    problems: Iterable[Any], *, executor: Executor | None = None, **options: Any
) -> list[Film | Exception]:
    """Solve each problem, and return in order its Film or the error that it raised.

    A problem is anything that `solve` takes as wires, or a mapping of `solve`'s arguments, which
    override `options`. `executor` is any `concurrent.futures` executor; without one, the problems are
    solved here, one after another. One ConvergenceWarning covers all the films that did not converge.
    Each InputWarning is issued here, with the number of its problem.
    """
    single = isinstance(problems, str | os.PathLike | Mapping) or not isinstance(problems, Iterable)
    if single or (isinstance(problems, np.ndarray) and problems.ndim == 2):
        raise InputError("solve_many takes a list of problems; for one problem, use solve")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, not {executor!r}")
    _check_names(options, _ARGUMENTS[1:])
    prepare = _preparation(problems, executor)
    prepared = (_advanced(prepare, _Item(problem)) for problem in problems)
    solved = map_in_order(partial(_advanced, partial(_solve_one, options)), prepared, executor)
    results = [_delivered(i, item) for i, item in enumerate(solved)]
    missed = [(i, r) for i, r in enumerate(results) if isinstance(r, Film) and r.status != "converged"]
    if missed:
        first, film = missed[0]
        warn(f"{len(missed)} of {len(results)} films missed their goal. Item {first}: {film.message}", 2)
    return results


@dataclass(frozen=True)
class _Item:
    """A problem on its way to a film, with the InputWarnings so far, which do not cross processes alone."""

    value: Any  # the problem, then its arguments, then its film; or the error that ended it
    warnings: tuple[str, ...] = ()


def _advanced(step: Callable[[Any], Any], item: _Item) -> _Item:
    if isinstance(item.value, Exception):
        return item
    with collected_input_warnings() as messages:
        value = attempt(step, item.value)
    return _Item(value, (*item.warnings, *messages))


def _delivered(number: int, item: _Item | Exception) -> Film | Exception:
    if isinstance(item, Exception):  # the executor's own
        return item
    try:
        for message in item.warnings:
            warn_input(f"Item {number}: {message}")
    except InputWarning as error:  # the caller's filters make it an error, which must cost no other film
        return error
    return item.value


def _solve_one(options: Arguments, arguments: Arguments) -> Film:
    with quietly():
        return solve(**options | arguments)


def _check_names(given: Iterable[str], known: tuple[str, ...]) -> None:
    for name in given:
        if name not in known:
            raise InputError(f"unknown argument {name!r}; use {', '.join(known)}")


def _preparation(problems: Iterable[Any], executor: Executor | None) -> Callable[[Any], Arguments]:
    """What must be done to each problem here, before the next is asked for."""
    if executor is None:
        return _arguments
    if not isinstance(problems, list | tuple | np.ndarray):
        return _snapshot
    return _arguments if isinstance(executor, ThreadPoolExecutor) else _portable


def _arguments(problem: Any) -> Arguments:
    arguments = dict(problem) if isinstance(problem, Mapping) else {"wires": problem}
    _check_names(arguments, _ARGUMENTS)
    return arguments


def _portable(problem: Any) -> Arguments:
    """The arguments with their functions made into wires, since a lambda cannot go to another process."""
    arguments = _arguments(problem)
    return arguments | {"wires": _fitted(arguments.get("wires"))}


def _fitted(wires: Any) -> Any:
    if isinstance(wires, list | tuple) and any(map(callable, wires)):
        return [_fitted(wire) for wire in wires]
    return as_wire(wires) if callable(wires) else wires


def _snapshot(problem: Any) -> Arguments:
    """The arguments as they are now.

    Before a worker gets to them, the generator that they came from may refill an array, rewrite a file,
    or move on a variable that a lambda reads.
    """
    arguments = _arguments(problem)
    wires = _wires_now(arguments.pop("wires", None))
    return {name: _copied(value) for name, value in arguments.items()} | {"wires": wires}


def _wires_now(wires: Any) -> Any:
    if wires is None or (isinstance(wires, np.ndarray) and wires.dtype != object):
        return _copied(wires)  # the cheapest way: the worker makes the wire
    parts = wires if isinstance(wires, list | tuple) else [wires]
    if any(isinstance(part, str | os.PathLike) and not os.path.exists(part) for part in parts):
        return _copied(_fitted(wires))  # a cluster's workers may see files that are not here
    return gather_boundary(wires)


def _copied(value: Any) -> Any:
    """The value with its own lists and arrays. Films, supports and callbacks are not copied."""
    if isinstance(value, list | tuple):
        parts = map(_copied, value)
        return list(parts) if isinstance(value, list) else tuple(parts)
    return copy.deepcopy(value) if hasattr(value, "__array__") else value
