"""What the command prints."""

from __future__ import annotations

import json
import math
import sys
from argparse import Namespace
from typing import TYPE_CHECKING, Any, TextIO

from .._errors import InputError
from .._film import Film

if TYPE_CHECKING:
    from .problems import Problem


def complain(kind: str, message: str) -> None:
    _print(f"minsurf: {kind}: {' '.join(message.split())}", sys.stderr)


def describe(error: BaseException) -> str:
    if isinstance(error, InputError | ImportError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory; ask for less with --tol, --edge-length or --max-nodes"
    return f"a fault in minsurf, not in the input: {type(error).__name__}: {error}"


def report_film(problem: Problem, film: Film, written: list[str], arguments: Namespace) -> None:
    if arguments.json:
        _print(_record(problem, film, written), sys.stdout)
    elif arguments.each:
        files = f", wrote {', '.join(written)}" if written else ""
        _print(
            f"{problem.name}: area {_area(film)}, error {film.error:.1e}, {film.status}{files}", sys.stdout
        )
    else:
        loops = len(film.boundaries)
        mesh = f"{len(film.vertices):,} vertices, {len(film.faces):,} triangles"
        rows = {
            "input": problem.name,
            "area": _area(film),
            "error": f"{film.error:.1e} (relative, estimated)",
            "status": film.status,
            "mesh": mesh + (f", {loops} boundary loops" if loops > 1 else ""),
            "wrote": ", ".join(written),
        }
        for label, value in rows.items():
            if value:
                _print(f"{label:<8}{value}", sys.stdout)


def report_failure(problem: Problem, error: BaseException, arguments: Namespace) -> None:
    message = describe(error)
    is_named = problem.error is not None and isinstance(error, InputError)  # readers name the file
    complain("error", message if is_named else f"{problem.name}: {message}")
    if arguments.json and arguments.each:  # the lines stay in step with the wires
        fields = {"area": None, "error": None, "converged": False, "status": "error", "message": message}
        _print(json.dumps({"name": problem.name} | fields), sys.stdout)


def _record(problem: Problem, film: Film, written: list[str]) -> str:
    fields: dict[str, Any] = {
        "name": problem.name,
        "area": film.area if math.isfinite(film.area) else None,
        "error": film.error if math.isfinite(film.error) else None,
        "converged": film.converged,
        "status": film.status,
        "message": film.message,
        "vertices": len(film.vertices),
        "faces": len(film.faces),
        "boundaries": len(film.boundaries),
        "files": written,
    }
    return json.dumps(fields)


def _area(film: Film) -> str:
    """With a digit or two past those that the error vouches for."""
    digits = 2 - math.floor(math.log10(film.error)) if 0 < film.error < 1 else 12 * (film.error == 0)
    return f"{film.area:.{min(max(digits, 7), 12)}g}"


def _print(line: str, stream: TextIO) -> None:
    """One line, above any progress bar. Names from files cannot steer the terminal or break its encoding."""
    from tqdm import tqdm

    encoding = stream.encoding or "utf-8"
    line = "".join(character if character.isprintable() else "?" for character in line)
    tqdm.write(line.encode(encoding, "backslashreplace").decode(encoding), file=stream)
    stream.flush()
