"""Supports and numbers from the text of options."""

import os
import re
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._readers import read_wires
from .._support import Cylinder, Implicit, Plane, Sphere, Support
from .._wire.formulas import parse_formula


def parse_support(arguments: Namespace, dim: int) -> Support | None:
    """The support that the options describe, for wires of `dim` coordinates."""
    if arguments.plane is not None:
        point, normal = _vectors("--plane", arguments.plane, dim, "a point and a normal", dim, dim)
        outline = None if arguments.outline is None else _outline(arguments.outline, dim)
        return Plane(point, normal, outline=outline)
    if arguments.sphere is not None:
        centre, radius = _vectors("--sphere", arguments.sphere, dim, "a centre and a radius", dim, 1)
        return Sphere(centre, radius[0])
    if arguments.cylinder is not None:
        meaning = "a point, an axis and a radius"
        point, axis, radius = _vectors("--cylinder", arguments.cylinder, dim, meaning, dim, dim, 1)
        return Cylinder(point, axis, radius[0])
    if arguments.support is not None:
        sides = re.split("==?", arguments.support)
        if len(sides) > 2:
            raise InputError(f"--support takes one equation, not {arguments.support!r}")
        names = list("xyz"[:dim]) if dim <= 3 else [f"x{k + 1}" for k in range(dim)]
        return Implicit(_Equation(*(parse_formula(side, names) for side in [*sides, "0"][:2])))
    return None


def has_support(arguments: Namespace) -> bool:
    return any(getattr(arguments, name) is not None for name in ("plane", "sphere", "cylinder", "support"))


def parse_constants(option: str, text: str) -> Floats:
    """Numbers between commas, semicolons or spaces. Each may be a formula, such as pi/2."""
    words = re.split(r"[,;\s]+", re.sub(r"\s*([*/^])\s*|\s+([-+])\s+", r"\1\2", text).strip(",; "))
    # Brackets round a point, as in (0,0,1), leave an unmatched one on its first and last number.
    words = [
        w[w.count("(") > w.count(")") : len(w) - (w.count(")") > w.count("("))].strip("[]") for w in words
    ]
    try:
        return np.array([float(parse_formula(word, ())()) for word in words])
    except InputError as error:
        raise InputError(f"{option}: {error}") from error


@dataclass(frozen=True)
class _Equation:
    """Zero where the two sides agree. Unlike a closure, it can be sent to another process."""

    left: Callable[..., Floats]
    right: Callable[..., Floats]

    def __call__(self, points: Floats) -> Floats:
        return self.left(*points.T) - self.right(*points.T)


def _vectors(option: str, text: str, dim: int, meaning: str, *lengths: int) -> list[Floats]:
    numbers = parse_constants(option, text)
    if len(numbers) != sum(lengths):
        raise InputError(
            f"{option} takes {meaning}: {sum(lengths)} numbers "
            f"for a wire of {dim} coordinates, not {len(numbers)}"
        )
    return np.split(numbers, np.cumsum(lengths[:-1]))


def _outline(text: str, dim: int) -> Floats:
    if os.path.exists(text) or re.search(r"\.[A-Za-z]{3}$", text):
        wires = read_wires(text)
        corners = wires[0](wires[0].corners)
        sides = np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).sum()
        if len(wires) > 1 or sides < (1 - 1e-9) * wires[0].length:
            raise InputError(f"{text}: an outline must be one polygon with straight sides")
        return corners
    numbers = parse_constants("--outline", text)
    if len(numbers) % dim:
        raise InputError(
            f"--outline takes {dim} numbers for each corner, but there are {len(numbers)} in all"
        )
    return numbers.reshape(-1, dim)
