"""From files and formulas to the problems to solve."""

import glob
import os
from argparse import Namespace
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from .._arrays import Floats, Indices
from .._errors import InputError
from .._film import Film
from .._frame import Frame
from .._gathering import Gathered
from .._loading import load
from .._meshes import Rim
from .._readers import (
    SPECIAL_OPTIONS,
    Found,
    Options,
    find_wires,
    given_options,
    naming,
    read_mesh,
    sound_wires,
    usable_options,
)
from .._support import Support
from .._wire import Wire
from .reading import Reading, shown_warnings
from .supports import parse_constants, parse_supports

DIP = 0.01  # of a wire's reach from the support: a wire that goes this far through it is meant to dip in
STEP = 0.1  # of a wire's length: a gap below this between its ends is one more side


@dataclass(frozen=True)
class Problem:
    """What one film is asked to span."""

    name: str  # for people
    stem: str  # for file names and titles
    wires: list[Wire] = field(default_factory=list)
    supports: list[Support] = field(default_factory=list)
    start: Film | tuple[Floats, Indices] | None = None
    error: Exception | None = None  # why it could not be read
    reading: Reading = field(default_factory=Reading)
    rims: tuple[Rim, ...] = ()  # for those of the wires that are boundary loops of a mesh
    has_rods: bool = False  # whether the wires are to be joined
    frame: Frame | None = None  # and then their frame

    @property
    def dim(self) -> int:
        if self.wires:
            return self.wires[0].dim
        if self.start is not None:
            return int((self.start.vertices if isinstance(self.start, Film) else self.start[0]).shape[1])
        return 3 if self.error is None else 0  # a drop needs neither


def gather_problems(arguments: Namespace) -> list[Problem]:
    """One problem, or with --each one for every wire. There, a bad file costs no other film."""
    files = input_files(arguments)
    for name in given_options(arguments):
        is_general = name == "gap" and _joins_all(arguments)
        if not is_general and not any(name in _usable(file, arguments.format) for file in files):
            raise InputError(f"--{name} applies to none of the given files")
    problems = []
    for index, file in enumerate(files):
        try:
            if arguments.relax and (index == 0 or arguments.each):
                problems.append(_from_mesh(file, arguments.format))
            else:
                problems += _from_file(file, arguments)
        except (InputError, ImportError) as error:
            if not arguments.each:
                raise
            problems.append(Problem(file, _stem(file), error=error))
    for number, text in enumerate(arguments.formula, 1):
        stem = "formula" if len(arguments.formula) == 1 else f"formula-{number}"
        problems.append(_finished(Problem(text, stem, [_from_formula(text, arguments)]), arguments))
    if not problems and arguments.start is None:
        problems.append(Problem("a drop", "drop"))
    if problems and not arguments.each:
        problems = [_combined(problems, [*files, *arguments.formula], arguments)]
    if arguments.start is not None:
        problems = _started(problems, arguments)
    problems = [_joined(problem, bool(files), arguments) for problem in problems]
    supports = {dim: parse_supports(arguments, dim) for dim in {problem.dim for problem in problems} - {0}}
    return [replace(problem, supports=supports.get(problem.dim, [])) for problem in problems]


def input_files(arguments: Namespace) -> list[str]:
    """The files, with patterns expanded where the shell has not done so, as on Windows."""
    return [
        match
        for file in arguments.files
        for match in ([file] if os.path.exists(file) else sorted(glob.glob(file)) or [file])
    ]


def _usable(file: str, format: str | None) -> set[str]:
    try:
        return usable_options(file, format)
    except InputError:  # reported when the file is read
        return set(SPECIAL_OPTIONS)


def _stem(file: str) -> str:
    return Path(file.removesuffix(".gz")).stem.removesuffix(".mrk")


def _from_mesh(file: str, format: str | None) -> Problem:
    with shown_warnings(file) as doubts:
        vertices, faces = read_mesh(file, format)
    reading = Reading(len(vertices), warnings=tuple(doubts))
    return Problem(file, _stem(file), start=(vertices, faces), reading=reading)


def _started(problems: list[Problem], arguments: Namespace) -> list[Problem]:
    """The problems with --start's checkpoint or mesh. If there are none, its own wires are the problem."""
    file = arguments.start
    if Path(file).suffix.lower() == ".npz":
        film = load(file)
        own = Problem(file, _stem(file), list(film._wires), start=film, frame=film._frame)
    elif arguments.method == "area":
        own = _from_mesh(file, None)
    else:
        raise InputError(f"{file}: --method conformal starts only from a checkpoint (.npz)")
    return [replace(problem, start=own.start) for problem in problems] or [own]


def _allows_frames(arguments: Namespace) -> bool:
    is_bare = not arguments.supports and arguments.fluid is None
    return is_bare and arguments.method == "area" and arguments.topology in (None, "junctions")


def _joins_all(arguments: Namespace) -> bool:
    return bool(arguments.frame or (arguments.topology == "junctions" and _allows_frames(arguments)))


def _joined(problem: Problem, is_drawn: bool, arguments: Namespace) -> Problem:
    """The problem with its frame, if its wires are to make one."""
    if problem.error is not None or problem.frame is not None:
        return problem
    if arguments.frame and not problem.wires:
        raise InputError("--frame needs a file or a --formula with the frame, beside the mesh to start from")
    if not (problem.wires and (problem.has_rods or _joins_all(arguments))):
        return problem
    try:
        with shown_warnings(problem.name) as doubts, naming(problem.name):
            frame = Frame._of_gathered(Gathered(problem.wires, is_drawn=is_drawn), arguments.gap)
    except InputError as error:
        if not arguments.each:
            raise
        return replace(problem, error=error)
    reading = replace(problem.reading, warnings=(*problem.reading.warnings, *doubts))
    return replace(problem, frame=frame, reading=reading, rims=())


def _find(file: str, arguments: Namespace) -> list[Found]:
    special = {name: getattr(arguments, name) for name in SPECIAL_OPTIONS}
    options = Options(
        closed=not arguments.supports or arguments.fluid is not None,
        smooth=arguments.smooth,
        format=arguments.format,
        frame=None if _allows_frames(arguments) else False,
        **special,
    )
    if arguments.frame:
        return find_wires(file, options.for_frame(arguments.sharp))
    found = find_wires(file, options)
    if not options.closed and any(_is_loop(one, arguments) for one in found):
        with suppress(InputError):  # a drawing's open path stays open
            pairs = zip(found, find_wires(file, replace(options, closed=True)), strict=False)
            found = [loop if _is_loop(one, arguments) else one for one, loop in pairs]
    return found


def _from_file(file: str, arguments: Namespace) -> list[Problem]:
    with shown_warnings(file) as doubts:
        found = _find(file, arguments)
    if arguments.frame or _are_rods(found, arguments):
        return [_from_rods(file, found, doubts, arguments)]
    if not arguments.each and sum(one.alone for one in found) > 1:
        raise InputError(
            f"{file} has {len(found)} loops ({', '.join(one.name for one in found[:12])}): "
            "pick one with --residues, or give each its own film with --each"
        )
    problems = []
    for number, one in enumerate(found, 1):
        label = one.name or (f"wire {number}" if len(found) > 1 else "")
        name = f"{file}, {label}" if label else file
        problem = Problem(name, f"{_stem(file)} {label}".strip(), reading=Reading.of(one, doubts))
        if isinstance(one.wire, InputError):
            problems.append(replace(problem, error=one.wire))
        else:
            rims = (one.rim,) if one.rim else ()
            problems.append(_finished(replace(problem, wires=[one.wire], rims=rims), arguments))
    return problems


def _are_rods(found: list[Found], arguments: Namespace) -> bool:
    """With --each, closed wires that meet still get a film each."""
    are_loops = all(isinstance(one.wire, Wire) and one.wire.closed for one in found)
    return any(one.is_rod for one in found) and not (arguments.each and are_loops)


def _from_rods(file: str, found: list[Found], doubts: list[str], arguments: Namespace) -> Problem:
    reading = Reading.merged([Reading.of(one, doubts) for one in found])
    problem = Problem(file, _stem(file), sound_wires(found), reading=reading, has_rods=True)
    return _finished(problem, arguments)


def _is_loop(found: Found, arguments: Namespace) -> bool:
    """A table does not say whether its wire is closed.

    It is if it passes through a support, or if it stays clear of all and does not look like an arch that
    has missed them: one whose ends are far apart, and are much nearer to the supports than its middle.
    """
    wire = found.wire
    if isinstance(wire, InputError) or wire.closed:
        return False
    points = wire(np.union1d(np.linspace(*wire.interval, 500), wire.corners))
    distances = np.array([support._distance(points) for support in parse_supports(arguments, wire.dim)])
    reach = np.abs(distances).max(1)
    if (np.minimum(distances.max(1), -distances.min(1)) > DIP * reach).any():
        return True
    heights = np.abs(distances).min(0)
    if heights.min() <= DIP * heights.max():
        return False
    is_gap_a_step = np.linalg.norm(points[0] - points[-1]) < STEP * wire.length
    return bool(is_gap_a_step or heights[[0, -1]].min() > heights.max() / 2)


def _from_formula(text: str, arguments: Namespace) -> Wire:
    limits = (
        np.array([0, 2 * np.pi])
        if arguments.interval is None
        else parse_constants("--interval", arguments.interval)
    )
    if len(limits) != 2:
        raise InputError(f"--interval takes two numbers, such as 0,pi, not {arguments.interval!r}")
    interval = float(limits[0]), float(limits[1])
    try:
        return Wire.from_formulas(text, interval=interval)
    except InputError:
        if not (arguments.supports or arguments.frame):
            raise
    return Wire.from_formulas(text, interval=interval, closed=False)


def _finished(problem: Problem, arguments: Namespace) -> Problem:
    if arguments.round is None:
        return problem
    try:
        return replace(problem, wires=[wire.rounded(arguments.round) for wire in problem.wires])
    except InputError as error:
        return replace(problem, wires=[], error=InputError(f"{problem.name}: {error}"))


def _combined(problems: list[Problem], sources: list[str], arguments: Namespace) -> Problem:
    for problem in problems:
        if problem.error is not None:
            raise problem.error
        if problem.dim != problems[0].dim:
            raise InputError(
                f"{problems[0].name} has {problems[0].dim} coordinates, but {problem.name} has {problem.dim}"
            )
    if len(problems) == 1:
        return problems[0]
    wires = [wire for problem in problems for wire in problem.wires]
    if arguments.method == "conformal":
        raise InputError(
            f"--method conformal takes one wire, not {len(wires)}; --each gives each its own film"
        )
    name = " + ".join(sources) if len(sources) <= 3 else f"{sources[0]} and {len(sources) - 1} more"
    stem = _stem(sources[0]) if arguments.files else "formula"
    reading = Reading.merged([problem.reading for problem in problems])
    rims = tuple(rim for problem in problems for rim in problem.rims)
    has_rods = any(problem.has_rods for problem in problems)
    return Problem(name, stem, wires, start=problems[0].start, reading=reading, rims=rims, has_rods=has_rods)
