"""Wires from DXF drawings, in world coordinates and with each entity's own geometry."""

import io
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._extras import require
from .options import Found, Options
from .pieces import Part, Stroke, assemble, check_curve_count, curve, elliptic_arc
from .source import decode

MOST_ENTITIES = 200_000  # with blocks unpacked
DEEPEST_BLOCKS = 32
FLAT_BULGE = 1e-9  # an arc this flat is its chord
SPLINE_FRAME = 16  # the flag of a polyline's vertex that only steers the curve


def read_dxf(data: bytes, options: Options) -> list[Found]:
    document = _load(data)
    wanted = None if options.layer is None else {name.strip().lower() for name in options.layer.split(",")}
    hidden = {layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()}
    drawn, layers, ignored = [], set(), Counter[str]()
    for count, (entity, placement, layer) in enumerate(_entities(document.modelspace(), np.eye(4), "0", 0)):
        _check_entity_count(count + 1)
        kind = entity.dxftype()
        if kind not in _STROKES or (
            kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
        ):
            ignored[kind] += kind != "INSERT"
            continue
        layers.add(layer)
        if layer.lower() in wanted if wanted else layer.lower() not in hidden | {"defpoints"}:
            drawn.append((entity, placement))
    listed = ", ".join(map(repr, sorted(layers)))
    if not layers:
        others = f", only {', '.join(sorted(+ignored))}" if +ignored else ""
        raise InputError(f"the drawing has no lines or curves{others}")
    if not drawn or not (wanted or set()) <= {layer.lower() for layer in layers}:
        raise InputError(
            f"nothing is drawn on the layer {options.layer or 'that is shown'}; the layers are {listed}"
        )
    check_curve_count(sum(_count_curves(entity) for entity, _ in drawn))
    strokes = [_stroke(entity, placement) for entity, placement in drawn]
    try:
        return assemble(strokes, options)
    except InputError as error:
        if wanted or len(layers) == 1:
            raise
        raise InputError(f"{error}; --layer (layer= in Python) picks among the layers {listed}") from error


def _check_entity_count(count: int) -> None:
    if count > MOST_ENTITIES:
        raise InputError(f"the drawing has more than the limit of {MOST_ENTITIES:,} entities")


def _load(data: bytes) -> Any:
    ezdxf = require("ezdxf", "cad")
    is_binary = data.startswith(b"AutoCAD Binary DXF")
    lines = [] if is_binary else [line.strip() for line in decode(data).strip().split("\n")]
    _check_entity_count(lines[::2].count("0"))  # each begins with the code 0; counting is far quicker
    try:
        if is_binary:
            return ezdxf.document.Drawing.load(ezdxf.lldxf.tagger.binary_tags_loader(data))
        return ezdxf.read(io.StringIO("\n".join([*lines, ""])))
    except Exception as error:  # a damaged file raises more kinds than DXFError
        raise InputError(f"this is not a sound DXF file: {str(error) or 'it is cut short'}") from error


def _entities(
    layout: Iterable[Any], placement: Floats, outer: str, depth: int
) -> Iterator[tuple[Any, Floats, str]]:
    """Each entity with blocks unpacked, the 4 x 4 matrix that places its row vectors, and its layer."""
    if depth > DEEPEST_BLOCKS:
        raise InputError("a block contains itself")
    for entity in layout:
        if not entity.dxf.is_supported("layer") or entity.dxf.get("invisible", 0):
            continue
        layer = outer if entity.dxf.layer == "0" else entity.dxf.layer
        yield entity, placement, layer
        if entity.dxftype() == "INSERT":
            if entity.block() is None:
                raise InputError(f"the block {entity.dxf.name!r} is used but not defined")
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                inner = np.array(list(copy.matrix44().rows())) @ placement
                yield from _entities(entity.block(), inner, layer, depth + 1)


def _count_curves(entity: Any) -> int:
    if entity.dxftype() in ("SPLINE", "HELIX"):
        return max(len(entity.control_points), len(entity.fit_points))
    if entity.dxftype() in ("LWPOLYLINE", "POLYLINE"):
        return sum(bulge != 0 for _, bulge in _vertices(entity))
    return entity.dxftype() != "LINE"


def _stroke(entity: Any, placement: Floats) -> Stroke:
    try:
        return _STROKES[entity.dxftype()](entity, placement)
    except Exception as error:  # ezdxf and SciPy refuse impossible geometry in many ways
        raise InputError(
            f"the {entity.dxftype()} with handle {entity.dxf.handle} is not sound: {error}"
        ) from error


def _placed(points: Any, placement: Floats) -> Floats:
    return np.array(points, float) @ placement[:3, :3] + placement[3, :3]


def _own_plane(entity: Any, placement: Floats) -> Floats:
    """The placement of a flat entity, whose coordinates are in the frame of its extrusion."""
    frame, axes = np.eye(4), entity.ocs()
    frame[:3, :3] = [axes.ux.xyz, axes.uy.xyz, axes.uz.xyz]
    return frame @ placement


def _line(entity: Any, placement: Floats) -> Stroke:
    return Stroke([_placed([entity.dxf.start.xyz, entity.dxf.end.xyz], placement)])


def _arc(entity: Any, placement: Floats) -> Stroke:
    plane = _own_plane(entity, placement)
    angles = (entity.dxf.start_angle, entity.dxf.end_angle) if entity.dxftype() == "ARC" else (0, 360)
    axes = abs(entity.dxf.radius) * plane[:2, :3]
    return _sweep(_placed(entity.dxf.center.xyz, plane), axes, *np.radians(angles))


def _ellipse(entity: Any, placement: Floats) -> Stroke:
    axes = np.array([entity.dxf.major_axis.xyz, entity.minor_axis.xyz]) @ placement[:3, :3]
    return _sweep(
        _placed(entity.dxf.center.xyz, placement), axes, entity.dxf.start_param, entity.dxf.end_param
    )


def _sweep(centre: Floats, axes: Floats, start: float, end: float) -> Stroke:
    """Anticlockwise from start to end. A full turn is often saved with few digits."""
    sweep = (end - start) % (2 * np.pi)
    is_full = abs(end - start) > np.pi and min(sweep, 2 * np.pi - sweep) < 1e-5
    return Stroke(
        [elliptic_arc(centre, axes[0], axes[1], start, start + (2 * np.pi if is_full else sweep))], is_full
    )


def _vertices(entity: Any) -> list[tuple[tuple[float, ...], float]]:
    """A polyline's points, each with the bulge of the segment that leaves it."""
    if entity.dxftype() == "LWPOLYLINE":
        return [((x, y, entity.dxf.elevation), bulge) for x, y, bulge in entity.get_points("xyb")]
    kept = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & SPLINE_FRAME]
    if entity.is_3d_polyline:
        return [(vertex.location.xyz, 0.0) for vertex in kept]
    return [
        ((*vertex.location.xyz[:2], entity.dxf.elevation.z or vertex.location.z), vertex.bulge)
        for vertex in kept
    ]


def _polyline(entity: Any, placement: Floats) -> Stroke:
    vertices = _vertices(entity)
    if len(vertices) < 2:
        return Stroke([])
    is_flat = entity.dxftype() == "LWPOLYLINE" or entity.is_2d_polyline
    plane = _own_plane(entity, placement) if is_flat else placement
    points = np.array([point for point, _ in vertices + vertices[: entity.is_closed]])
    placed = _placed(points, plane)
    parts: list[Part] = []
    for i, (_, bulge) in enumerate(vertices[: len(points) - 1]):
        is_straight = abs(bulge) <= FLAT_BULGE
        parts.append(placed[i : i + 2] if is_straight else _bulged(points[i], points[i + 1], bulge, plane))
    return Stroke(parts, entity.is_closed)


def _bulged(start: Floats, end: Floats, bulge: float, plane: Floats) -> Part:
    """The arc that turns through 4 atan(bulge), written from its chord: a flat arc's centre is far away."""
    half, chord = 2 * np.arctan(bulge), end - start
    across = np.array([-chord[1], chord[0], 0])

    def along(t: Floats) -> Floats:
        reach, turn = np.sin(half * t) / np.sin(half), half * (t - 1)
        return _placed(
            start + np.outer(reach * np.cos(turn), chord) + np.outer(reach * np.sin(turn), across), plane
        )

    return curve(along, 0, 1)


def _spline(entity: Any, placement: Floats) -> Stroke:
    from scipy.interpolate import BSpline, make_interp_spline

    spline: Any
    if entity.closed and not len(entity.control_points):  # ezdxf would leave it open
        fit = np.array(entity.fit_points, float)
        fit = np.vstack([fit[: -1 if np.allclose(fit[0], fit[-1], rtol=1e-12, atol=0) else None], fit[0]])
        chords = np.append(0, np.cumsum(np.linalg.norm(np.diff(fit, axis=0), axis=1)))
        spline = make_interp_spline(chords, np.column_stack([fit, np.ones(len(fit))]), bc_type="periodic")
    else:
        tool = entity.construction_tool()
        control = np.array([(*point.xyz, 1.0) for point in tool.control_points])
        spline = BSpline(
            np.array(tool.knots()), control * np.array(tool.weights() or [1.0])[:, None], tool.degree
        )

    def along(t: Floats) -> Floats:
        weighted = spline(t)
        return _placed(weighted[:, :3] / weighted[:, 3:], placement)

    knots = np.unique(spline.t[spline.k : len(spline.t) - spline.k])
    knots = knots[np.diff(knots, prepend=-np.inf) > 1e-10 * np.ptp(knots)]
    return Stroke([curve(along, start, end) for start, end in itertools.pairwise(knots)])


_STROKES: dict[str, Callable[[Any, Floats], Stroke]] = {
    "LINE": _line,
    "ARC": _arc,
    "CIRCLE": _arc,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
    "HELIX": _spline,
}
