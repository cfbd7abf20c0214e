"""From the loose pieces of a drawing to wires. Every format's pieces are chained here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import TypeAlias

import numpy as np

from .._arrays import Floats, Indices
from .._checks import place
from .._errors import InputError
from .._wire import Wire
from .._wire.chain import chain, describe_fork, gap_error
from .options import Found, Options

# Relative to the drawing's size. Ends are joined at the finest of these first, so that short pieces
# are not taken for forks. The last allows for coordinates saved with four or five digits.
GAPS = (1e-12, 1e-9, 1e-7, 1e-6, 1e-5, 1e-4)
DRAWN_GAP = GAPS[-1]
AS_FRAME = "--frame (read_frame in Python)"
SAME_POINT = 1e-9  # relative to a table's size: a last point this near the first closes it
MOST_CURVES = 20_000  # each takes about a millisecond to fit

Part: TypeAlias = Floats | Wire  # the (k, d) corners of a polyline, or an open curve


@dataclass
class Stroke:
    """Parts that follow one another. If it is closed, the last ends where the first starts."""

    parts: list[Part]
    closed: bool = False
    name: str = ""  # for messages

    @cached_property
    def tips(self) -> Floats:
        return np.array([_outline(self.parts[0])[0], _outline(self.parts[-1])[-1]])

    @cached_property
    def outline(self) -> Floats:
        return np.concatenate([_outline(part) for part in self.parts])

    @cached_property
    def length(self) -> float:
        """That of the `outline`, which is a little short on curves."""
        return float(np.linalg.norm(np.diff(self.outline, axis=0), axis=1).sum())

    def reversed(self) -> Stroke:
        parts = [part._reversed() if isinstance(part, Wire) else part[::-1] for part in self.parts[::-1]]
        return Stroke(parts, self.closed, self.name)


def curve(function: Callable[[Floats], Floats], start: float, end: float) -> Part:
    """The part that `function` traces from `start` to `end`, in either order."""

    def along(t: Floats) -> Floats:
        return function(start + (end - start) * t)

    samples = along(np.linspace(0, 1, 9))
    if not np.isfinite(samples).all():
        raise InputError("a curve's coordinates are not finite")
    chord, arms = samples[-1] - samples[0], samples - samples[0]
    fractions = np.clip(arms @ chord / max(chord @ chord, 1e-300), 0, 1)
    if np.abs(arms - np.outer(fractions, chord)).max() <= 1e-14 * np.abs(samples).max():
        return samples[[0, -1]]  # drawing programs often save a line as a spline
    return Wire.from_function(along, (0, 1), closed=False)


def elliptic_arc(centre: Floats, first: Floats, second: Floats, start: float, end: float) -> Part:
    """centre + first cos t + second sin t, which stays of this form under any affine map."""
    return curve(lambda t: centre + np.outer(np.cos(t), first) + np.outer(np.sin(t), second), start, end)


def check_curve_count(count: int) -> None:
    if count > MOST_CURVES:
        raise InputError(f"the drawing has more than the limit of {MOST_CURVES:,} curves")


def polygon(points: Floats, closed: bool, smooth: bool) -> Wire:
    """The wire through points. A last point that repeats the first closes it in any case."""
    if not closed and len(points) > 3 and np.isfinite(points).all():
        closed = bool(np.abs(points[-1] - points[0]).max() <= SAME_POINT * np.ptp(points, axis=0).max())
    return Wire.from_points(points, closed=closed, smooth=smooth)


def chain_segments(points: Floats, edges: Indices) -> list[Stroke]:
    """Polylines from many (k, 2) segments in any order, which meet exactly, as far as any forks."""
    starts, ends = points[edges[:, 0]], points[edges[:, 1]]
    kept = np.sort(np.unique(np.sort(edges, axis=1), axis=0, return_index=True)[1])
    kept = kept[(starts[kept] != ends[kept]).any(axis=1)]
    tips = np.stack([starts[kept], ends[kept]], axis=1)
    strokes = []
    for order, closed in chain(tips[:, 0], tips[:, 1], 0.0, stop_at_forks=True):
        piece, flipped = np.array(order).T
        strokes.append(Stroke([np.vstack([tips[piece, flipped], tips[piece[-1], 1 - flipped[-1]]])], closed))
    return strokes


def assemble(strokes: list[Stroke], options: Options) -> list[Found]:
    """Chain the open strokes, and make a wire of each result."""
    return as_wires(*joined(strokes, options), options)


def joined(strokes: list[Stroke], options: Options) -> tuple[list[Stroke], float]:
    """The strokes chained as far as any forks, and the widest gap that was allowed."""
    strokes = [stroke for stroke in strokes if stroke.parts]
    everything = np.concatenate([stroke.outline for stroke in strokes]) if strokes else np.zeros((1, 2))
    if not np.isfinite(everything).all():
        raise InputError("some coordinates are not finite")
    size = np.ptp(everything, axis=0).max()
    widest = widest_gap(size, options)
    strokes = _without_repeats(strokes, everything.min(axis=0), GAPS[1] * size) if size else []
    for tolerance in [*(gap * size for gap in GAPS if gap * size < widest), widest]:
        strokes = chain_strokes(strokes, tolerance)
    strokes = [stroke for stroke in strokes if not _is_hairline(stroke)] or strokes
    if not strokes:
        raise InputError("found no lines or curves")
    return strokes, widest


def widest_gap(size: float, options: Options) -> float:
    return DRAWN_GAP * size if options.gap is None else options.gap


def as_wires(strokes: list[Stroke], widest: float, options: Options) -> list[Found]:
    """A wire for each of the `joined` strokes. Unless they are rods, a fork or a gap is an error."""
    loose = np.array([stroke.tips for stroke in strokes if not stroke.closed])
    if len(loose) and (options.closed or len(loose) > 1) and not options.frame:
        check_no_fork(strokes, widest)
        error = gap_error(loose[:, 0], loose[:, 1], chain(loose[:, 0], loose[:, 1], widest))
        raise InputError(f"{error}; close it, or let --gap (gap= in Python) bridge it")
    return [Found(_wire(stroke, options.smooth, widest)) for stroke in strokes]


def check_no_fork(strokes: list[Stroke], tolerance: float) -> None:
    from scipy.spatial import KDTree

    if loose := [stroke.tips for stroke in strokes if not stroke.closed]:
        tips = np.concatenate(loose)
        for tip in tips[KDTree(tips).query_ball_point(tips, tolerance, return_length=True) > 2][:1]:
            raise InputError(f"{describe_fork(tip)}; {AS_FRAME} takes such lines as a frame")


def chain_strokes(strokes: list[Stroke], tolerance: float) -> list[Stroke]:
    """Join the ends that are within `tolerance`, and drop the dots. The file's order is kept.

    A chain that leaves a fork and returns to it is a loop, and the fork's other ends may then pair up.
    """
    strokes = [
        stroke
        for stroke in strokes
        if np.ptp(stroke.outline, axis=0).max() > 2 * tolerance * (not stroke.closed)
    ]
    while True:
        before = sum(not stroke.closed for stroke in strokes)
        strokes = _chained_once(strokes, tolerance)
        if sum(not stroke.closed for stroke in strokes) in (0, before):
            return strokes


def _outline(part: Part) -> Floats:
    return part(np.linspace(*part.interval, 5)) if isinstance(part, Wire) else part


def _is_hairline(stroke: Stroke) -> bool:
    """Whether a loop only goes out and back along a line. Editing a drawing leaves such debris."""
    return stroke.closed and is_straight(stroke.outline)


def is_straight(points: Floats) -> bool:
    spread = np.linalg.svd(points - points[0], compute_uv=False)
    return bool(spread[1] <= GAPS[0] * spread[0])


def _without_repeats(strokes: list[Stroke], origin: Floats, grain: float) -> list[Stroke]:
    """Drawings often hold a line twice, one exactly on the other."""
    distinct: dict[bytes, Stroke] = {}
    for stroke in strokes:
        rounded = np.rint((stroke.outline - origin) / grain).astype(np.int64)
        distinct.setdefault(min(rounded.tobytes(), rounded[::-1].tobytes()), stroke)
    return list(distinct.values())


def _chained_once(strokes: list[Stroke], tolerance: float) -> list[Stroke]:
    loose = [i for i, stroke in enumerate(strokes) if not stroke.closed]
    result = {i: stroke for i, stroke in enumerate(strokes) if stroke.closed}
    if loose:
        tips = np.array([strokes[i].tips for i in loose])
        for order, closed in chain(tips[:, 0], tips[:, 1], tolerance, stop_at_forks=True):
            if len(order) == 1 and not closed:
                result[loose[order[0][0]]] = strokes[loose[order[0][0]]]
                continue
            chained = [strokes[loose[i]].reversed() if flipped else strokes[loose[i]] for i, flipped in order]
            first = loose[min(order)[0]]
            parts = [part for stroke in chained for part in stroke.parts]
            result[first] = Stroke(parts, closed, strokes[first].name)
    return [result[i] for i in sorted(result)]


def _wire(stroke: Stroke, smooth: bool, gap: float) -> Wire:
    """The wire of a stroke whose parts may be up to `gap` apart."""
    runs: list[Part] = []
    for is_curve, group in groupby(stroke.parts, key=lambda part: isinstance(part, Wire)):
        parts = list(group)
        runs += parts if is_curve else [_merged([_outline(part) for part in parts])]
    try:
        if len(runs) == 1 and not isinstance(points := runs[0], Wire):
            repeats = stroke.closed and np.linalg.norm(points[-1] - points[0]) <= gap
            return Wire.from_points(points[:-1] if repeats else points, closed=stroke.closed, smooth=smooth)
        kept = [run for run in runs if isinstance(run, Wire) or not _goes_nowhere(run, 1e-3 * gap)]
        wires = [run if isinstance(run, Wire) else Wire.from_points(run, closed=False) for run in kept]
        return Wire._chained(wires, [(i, False) for i in range(len(wires))], stroke.closed)
    except InputError as error:
        raise InputError(f"the shape at {place(stroke.tips[0])}: {error}") from error


def _goes_nowhere(polyline: Floats, reach: float) -> bool:
    """Whether it is a dot, or a spike that goes out and back."""
    return bool(np.ptp(polyline[[0, -1]] if is_straight(polyline) else polyline, axis=0).max() <= reach)


def _merged(polylines: list[Floats]) -> Floats:
    """One polyline from several, each of which starts where the last ended."""
    return np.concatenate([polylines[0], *(polyline[1:] for polyline in polylines[1:])])
