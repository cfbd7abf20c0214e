"""What the command prints."""

from __future__ import annotations

import json
import math
import re
import sys
from argparse import Namespace
from typing import TYPE_CHECKING, Any, TextIO

from .._checks import counted
from .._errors import InputError
from .._film import Film
from .._holes import WeldableFilm
from .._solid import Solid
from .lassos import describe_tail, tail_records

if TYPE_CHECKING:
    from .problems import Problem

MOST_NAMES = 8  # columns that a summary lists; a tracker's table has dozens, and --json has them all


def complain(kind: str, message: str) -> None:
    _print(f"minsurf: {kind}: {' '.join(message.split())}", sys.stderr)


def say(line: str) -> None:
    _print(line, sys.stdout)


def describe(error: BaseException) -> str:
    if isinstance(error, InputError | ImportError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory; ask for less with --tol, --edge-length or --max-nodes"
    return f"a fault in minsurf, not in the input: {type(error).__name__}: {error}"


def report_film(
    problem: Problem,
    film: Film,
    triangles: Film | WeldableFilm | Solid,
    warnings: list[str],
    written: list[str],
    arguments: Namespace,
) -> None:
    folds = _folds(film)
    tails = tail_records(film, problem.reading.tails)
    if arguments.json:
        _print(_record(problem, film, triangles, warnings, written, tails), sys.stdout)
    elif arguments.each:
        files = f", wrote {', '.join(written)}" if written else ""
        status = f"{film.status}, but {folds}" if folds else film.status
        facts = [f"area {_area(film)}", _fluid(film), _parts(film), f"error {film.error:.1e}", status]
        result = ", ".join(filter(None, facts))
        threads = "".join(f" [{tail['tail']} tail {describe_tail(tail)}]" for tail in tails)
        _print(f"{problem.name}: {result} ({_what_was_read(problem)}){threads}{files}", sys.stdout)
    else:
        loops = len(film.boundaries)
        mesh = f"{len(triangles.vertices):,} vertices, {len(triangles.faces):,} triangles"
        if isinstance(triangles, Solid):
            mesh += ", a solid"
        elif loops > 1 and film._frame is None:
            mesh += f", {loops} boundary loops"
        rows = {
            "input": f"{problem.name} ({_what_was_read(problem)})",
            "area": _area(film),
            "error": f"{film.error:.1e} (relative, estimated)",
            "fluid": _fluid(film),
            "status": film.status,
            "folds": folds,
            "surface": _parts(film) or (_kind(film) if arguments.topology else ""),
            "mesh": mesh,
            "wrote": ", ".join(written),
        }
        for label, value in rows.items():
            if value:
                _print(f"{label:<8}{value}", sys.stdout)
        for tail in tails:
            say(f"{tail['tail']} tail  {describe_tail(tail)}")


def report_failure(problem: Problem, error: BaseException, arguments: Namespace) -> None:
    message = describe(error)
    is_named = problem.error is not None and isinstance(error, InputError)  # readers name the file
    complain("error", message if is_named else f"{problem.name}: {message}")
    if arguments.json and arguments.each:  # the lines stay in step with the wires
        fields = {"area": None, "error": None, "converged": False, "status": "error", "message": message}
        record = {"name": problem.name, **fields, "warnings": problem.reading.warnings}
        _print(json.dumps(record), sys.stdout)


def _record(
    problem: Problem,
    film: Film,
    triangles: Film | WeldableFilm | Solid,
    warnings: list[str],
    written: list[str],
    tails: list[dict[str, Any]],
) -> str:
    fields: dict[str, Any] = {
        "name": problem.name,
        "area": film.area if math.isfinite(film.area) else None,
        "error": film.error if math.isfinite(film.error) else None,
        "converged": film.converged,
        "status": film.status,
        "message": film.message,
        "vertices": len(triangles.vertices),
        "faces": len(triangles.faces),
        "boundaries": len(film.boundaries),
        "files": written,
        "wires": len(problem.wires),
        "points": problem.reading.points,
        "dimension": problem.dim,
        "columns": problem.reading.columns,
        "columns_left_out": problem.reading.left_out,
        "warnings": [*problem.reading.warnings, *warnings],
    }
    if film.volume is not None:
        fields |= {"volume": film.volume, "pressure": film.pressure, "energy": film.energy}
    if problem.frame is not None:
        fields |= {"rods": len(problem.frame._rods), "nodes": problem.frame._node_count}
    fields |= _part_counts(film)
    if tails:
        fields["tails"] = tails
    return json.dumps(fields)


def _what_was_read(problem: Problem) -> str:
    reading = problem.reading
    frame = problem.frame
    counts = []
    if problem.start is not None:
        counts.append("a checkpoint" if isinstance(problem.start, Film) else "a mesh")
    if frame is not None:
        rods = counted(len(frame._rods), "rod")
        counts.append(f"a frame of {rods} and {counted(frame._node_count, 'node')}")
    elif problem.wires:
        counts.append(counted(len(problem.wires), "wire"))
    if reading.points is not None and frame is None:
        counts.append(f"{reading.points:,} points")
    parts = [", ".join([*counts, f"{problem.dim}D"])]
    if reading.columns:
        parts.append(f"columns {_listed(reading.columns)}")
    if reading.left_out:
        parts.append(f"left out {_listed(reading.left_out)}")
    return "; ".join(parts)


def _listed(names: tuple[str, ...]) -> str:
    more = f" and {len(names) - MOST_NAMES} more" if len(names) > MOST_NAMES else ""
    return ", ".join(names[:MOST_NAMES]) + more


def _fluid(film: Film) -> str:
    if film.volume is None:
        return ""
    return f"volume {film.volume:.7g}, pressure {film.pressure:.7g}, energy {film.energy:.7g}"


def _part_counts(film: Film) -> dict[str, int]:
    """Empty unless the film may have junctions."""
    if film._frame is None:
        return {}
    return {
        "sheets": int(film.sheets.max()) + 1,
        "junctions": len(film.junctions),
        "junction_points": len(film.junction_points),
    }


def _parts(film: Film) -> str:
    counts = _part_counts(film).items()
    return ", ".join(counted(count, key.removesuffix("s").replace("_", " ")) for key, count in counts)


def _kind(film: Film) -> str:
    sides = "two-sided" if film.orientable else "one-sided"
    return f"{sides}, Euler characteristic {film.euler_characteristic}"


def _folds(film: Film) -> str:
    """The clause of the film's message that tells of folds, unless the status does."""
    clause = re.search(r"[^;]*\bfolded\b[^;]*", film.message)
    return clause[0].strip() if clause and film.status != "folded" else ""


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
