"""Wires from Geomview's VECT files.

The keyword is followed by the numbers of polylines, vertices and colours; then by each polyline's number of
vertices, which is negative if it is closed, and of colours; then by the vertices and the colours.
"""

import re
from functools import partial

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._warnings import warn_input
from .forks import rods_or_wires
from .numbers import parse_numbers
from .options import Found, Options
from .pieces import Stroke, assemble
from .source import decode, split_words

_KEYWORD = re.compile(r"(?:\s*#.*\n)*[\s{=]*4?VECT\b")
_BINARY = re.compile(rb"(?:\s*#.*\n)*[\s{=]*(4?)VECT[ \t]+BINARY.*\n")


def is_vect(head: str) -> bool:
    return _KEYWORD.match(head) is not None


def read_vect(data: bytes, options: Options) -> list[Found]:
    if binary := _BINARY.match(data):
        counts, vertices = _parse_binary(data[binary.end() :], 4 if binary[1] else 3)
    else:
        counts, vertices = _parse_text(decode(data))
    if np.abs(counts).sum() != len(vertices):
        raise InputError(
            f"the polylines have {np.abs(counts).sum()} vertices, but the head says {len(vertices)}"
        )
    if vertices.shape[1] == 4:  # homogeneous coordinates
        if not vertices[:, 3].all():
            raise InputError("a vertex of the 4VECT has a weight of 0, so it lies at infinity")
        vertices = vertices[:, :3] / vertices[:, 3:]
    polylines = np.split(vertices, np.cumsum(np.abs(counts))[:-1])
    strokes = [
        Stroke([np.vstack([points, points[:1]])], closed=True) if count < 0 else Stroke([points])
        for count, points in zip(counts, polylines, strict=False)
        if len(points) > 1
    ]
    found = rods_or_wires(strokes, options, partial(assemble, strokes, options))
    if len(strokes) < len(counts):
        warn_input(f"left out {len(counts) - len(strokes)} of the polylines, which are single points")
    return found


def _parse_text(text: str) -> tuple[np.ndarray, Floats]:
    """Each polyline's count, and all the vertices."""
    words = [(line, word) for line, row in split_words(re.sub("[{}=]", " ", text)) for word in row]
    keyword = words[0][1] if words else ""
    if keyword not in ("VECT", "4VECT"):
        raise InputError(f"a VECT file starts with the word VECT, not {keyword[:40]!r}")
    width = 4 if keyword == "4VECT" else 3
    polylines, total, colours = _whole_numbers(words[1:4], 3)
    if min(polylines, total, colours) < 0:
        raise InputError("the numbers of polylines, vertices and colours must not be negative")
    start = 4 + 2 * polylines
    stop = start + width * total
    counts = _whole_numbers(words[4:start], 2 * polylines)[:polylines]
    if not stop <= len(words) <= stop + 4 * colours:
        raise InputError(
            f"{total} vertices and {colours} colours need {width * total + 4 * colours} numbers, "
            f"but there are {len(words) - start}"
        )
    rows = [words[first : first + width] for first in range(start, stop, width)]
    cells = [[word for _, word in row] for row in rows]
    return np.array(counts, int), parse_numbers(cells, [row[0][0] for row in rows], "xyzw"[:width], " ")


def _whole_numbers(words: list[tuple[int, str]], count: int) -> list[int]:
    if len(words) < count:
        raise InputError("the file is cut short, in the counts at its head")
    for line, word in words:
        if not re.fullmatch(r"[-+]?[0-9]{1,9}", word):
            raise InputError(f"line {line}: expected a count, not {word[:40]!r}")
    return [int(word) for _, word in words]


def _parse_binary(data: bytes, width: int) -> tuple[np.ndarray, Floats]:
    """The same from big-endian numbers: 32-bit ones, except for the 16-bit counts of each polyline."""
    try:
        polylines, total, _ = np.frombuffer(data, ">u4", 3).tolist()
        counts = np.frombuffer(data, ">i2", polylines, offset=12)
        vertices = np.frombuffer(data, ">f4", width * total, offset=12 + 4 * polylines)
    except ValueError as error:
        raise InputError("the file is cut short") from error
    if not np.isfinite(vertices).all():
        raise InputError("some coordinates are not finite")
    return counts.astype(int), vertices.reshape(total, width).astype(float)
