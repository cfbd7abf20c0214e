"""Where the films go. Everything that can be is checked before the solving starts."""

import os
import re
from argparse import Namespace
from collections import Counter
from dataclasses import replace
from pathlib import Path

from .._errors import InputError
from .._film import SUFFIXES, Film
from .._holes import WeldableFilm
from .._plot import PICTURE_SUFFIXES, check_extra, write_picture
from .._solid import Solid, check_solid, write_solid
from .._writers import MESH_SUFFIXES, check_dimension, write_mesh
from .problems import Problem, input_files
from .report import complain, describe

LONGEST_STEM = 100  # characters of a name from a user's file that go into a file's name or a title


def is_mesh(path: str) -> bool:
    return Path(path).suffix.lower() in MESH_SUFFIXES


def check_formats(patterns: list[str], is_solid: bool) -> None:
    if is_solid and not any(map(is_mesh, patterns)):
        raise InputError("--thickness needs a mesh file to write the solid to, such as -o print.stl")
    for pattern in patterns:
        if Path(pattern).suffix.lower() not in SUFFIXES:
            raise InputError(f"cannot write {pattern}: the name must end in one of {', '.join(SUFFIXES)}")
        check_extra(pattern)


def plan_outputs(arguments: Namespace, problems: list[Problem]) -> list[list[str]]:
    """The paths for each problem's film."""
    outlines = [support.outline for support in arguments.supports]
    inputs = {identity(file) for file in [*input_files(arguments), *outlines, arguments.start] if file}
    stems = [re.sub(r"[^\w.]+", "-", problem.stem)[:LONGEST_STEM].strip("-.") for problem in problems]
    unique = all(stems) and len({stem.lower() for stem in stems}) == len(stems)
    plan = []
    for number, (problem, stem) in enumerate(zip(problems, stems, strict=True), 1):
        tag = f"-{number:0{len(str(len(problems)))}}" if len(problems) > 1 else ""
        paths = [
            _path(pattern, stem if unique else stem + tag, tag) for pattern in dict.fromkeys(arguments.output)
        ]
        for path in paths:
            check_path(path, inputs)
            check_dimension(path, problem.dim)
        if arguments.thickness is not None:
            check_solid(problem.dim)
        plan.append(paths)
    for path, uses in Counter(path for paths in plan for path in paths).most_common(1):
        if uses > 1:
            raise InputError(f"two films would be written to {path}")
    return plan


def check_path(path: str, inputs: set[tuple[int, int] | str]) -> None:
    if identity(path) in inputs:
        raise InputError(f"{path} is an input, and is never replaced: give the output another name")
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    if not Path(path).parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")


def save(film: Film, name: str, paths: list[str], patch: WeldableFilm | Solid | None) -> list[str]:
    """Write the film, and return the paths written. A failure is reported, and costs no other file."""
    written = []
    for path in paths:
        try:
            if Path(path).suffix.lower() in PICTURE_SUFFIXES:
                scene = film._scene()
                write_picture(path, replace(scene, title=f"{name[:LONGEST_STEM]}: {scene.title}"))
            elif isinstance(patch, Solid) and is_mesh(path):
                write_solid(path, *patch)
            elif isinstance(patch, WeldableFilm) and is_mesh(path):
                write_mesh(path, patch.vertices, patch.faces, {"force": patch.forces})
            else:
                film.save(path)
            written.append(path)
        except (OSError, InputError) as error:
            complain("error", f"cannot write {path}: {getattr(error, 'strerror', None) or describe(error)}")
    return written


def _path(pattern: str, stem: str, tag: str) -> str:
    if "{name}" in pattern:
        return pattern.replace("{name}", stem)
    base, suffix = os.path.splitext(pattern)
    return base + tag + suffix


def identity(path: str) -> tuple[int, int] | str:
    """The same for every name of one file: links, and other letter cases where those are equal."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
