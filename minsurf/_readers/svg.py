"""Wires from SVG drawings, in the user units of the outermost element."""

import io
import re
from math import comb
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._extras import require
from .options import Found, Options
from .pieces import Part, Stroke, assemble, check_curve_count, curve, elliptic_arc
from .source import decode

LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
TEMPLATES = ("symbol", "marker", "mask", "pattern", "clipPath")  # drawn only where something refers to them
SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "use")
MOST_ELEMENTS = 200_000  # with every <use> unpacked
IN_LAYER = "data-minsurf-layer"  # children inherit it, as they do any attribute
# A closing line shorter than these shares of the segment before it, and of its shape, is only rounding.
SLIVER_OF_SEGMENT, SLIVER_OF_SHAPE = 0.02, 2e-3

_NUMBER = r"(?>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"


def read_svg(data: bytes, options: Options) -> list[Found]:
    library = require("svgelements", "cad")
    root = _prepared(decode(data), options.layer)
    try:
        drawing = library.SVG.parse(io.BytesIO(ElementTree.tostring(root)), reify=False, on_error="raise")
        # The library maps user units to pixels. Undo that.
        to_user = np.linalg.inv(_matrix(library.Matrix(drawing.viewbox_transform)))
        shapes = [
            shape
            for shape in drawing.elements()
            if isinstance(shape, library.Shape) and _is_shown(shape, options)
        ]
        shapes = [shape for shape in shapes if not _is_background(shape, drawing, len(shapes))]
        paths = [
            (list(shape.segments(transformed=False)), _matrix(shape.transform) @ to_user) for shape in shapes
        ]
    except Exception as error:  # bad path data raises many kinds, often with no message
        raise InputError(
            f"a shape's data or transform is not sound ({str(error) or type(error).__name__})"
        ) from error
    if not shapes:
        raise InputError(
            "the drawing has no paths or shapes; text and images must be converted to paths first"
        )
    check_curve_count(
        sum(not isinstance(s, library.Linear | library.Move) for segments, _ in paths for s in segments)
    )
    return assemble(
        [stroke for segments, matrix in paths for stroke in _strokes(segments, matrix, library)], options
    )


def _prepared(text: str, layer: str | None) -> ElementTree.Element:
    """The document, with its templates out of sight and the wanted layer marked."""
    try:
        root = ElementTree.fromstring(re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text))
    except ElementTree.ParseError as error:
        raise InputError(f"this is not sound XML: {error}") from error
    if _tag(root) != "svg":
        raise InputError(f"this is not an SVG drawing: it begins with <{_tag(root)}>")
    _check_size(root)
    _check_data(root)
    for parent in list(root.iter()):
        for child in [child for child in parent if _tag(child) in TEMPLATES]:
            parent.remove(child)
            child.tag = "svg" if child.get("viewBox") and child.get("width") else "g"
            ElementTree.SubElement(root, "defs").append(child)
    if layer is not None:
        for name in (name.strip() for name in layer.split(",")):
            chosen = [element for element in root.iter() if name in (element.get("id"), element.get(LABEL))]
            if not chosen:
                known = [e.get(LABEL) or e.get("id") for e in root.iter() if _tag(e) in ("g", *SHAPES)]
                listed = ", ".join([repr(other) for other in known if other][:20]) or "none"
                raise InputError(f"there is no layer or id {name!r}; the drawing has {listed}")
            for element in chosen:
                element.set(IN_LAYER, "yes")
    return root


def _check_size(root: ElementTree.Element) -> None:
    """A few nested <use> elements can stand for millions of shapes."""
    by_id = {f"#{element.get('id')}": element for element in root.iter()}
    waiting, count = [root], 0
    while waiting:
        element, count = waiting.pop(), count + 1
        if count > MOST_ELEMENTS:
            raise InputError(f"the drawing has more than the limit of {MOST_ELEMENTS:,} elements")
        waiting += element
        if _tag(element) == "use":
            waiting += [
                by_id[link] for key, link in element.items() if key.endswith("href") and link in by_id
            ]


def _check_data(root: ElementTree.Element) -> None:
    """The library skips what it cannot read, which would leave a different shape."""
    for element in root.iter():
        if _tag(element) == "path":
            text = element.get("d", "")
            stray = re.sub(rf"{_NUMBER}|[MmLlHhVvCcSsQqTtAaZz,\s]", "", text)
        elif _tag(element) in ("polygon", "polyline"):
            text = element.get("points", "")
            stray = re.sub(rf"{_NUMBER}[,\s]*{_NUMBER}|[,\s]", "", text)
        else:
            continue
        if stray:
            name = element.get("id") or text[:30]
            raise InputError(f"the {_tag(element)} {name!r} is not sound: {stray[:20]!r} is out of place")


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _is_shown(shape: Any, options: Options) -> bool:
    is_wanted = options.layer is None or IN_LAYER in shape.values
    return is_wanted and shape.values.get("visibility") not in ("hidden", "collapse")


def _is_background(shape: Any, drawing: Any, shapes: int) -> bool:
    """Whether the shape is a blank sheet, the size of the page, behind the others."""
    given = shape.values
    if shapes == 1 or given.get("stroke", "none") != "none":
        return False
    if given["attributes"].get("width") == given["attributes"].get("height") == "100%":
        return True
    is_blank = given.get("fill", "").lower() in ("none", "white", "#fff", "#ffffff", "transparent")
    is_box = (
        is_blank
        and len(shape.segments()) <= 6
        and all(hasattr(s, "end") and not hasattr(s, "sweep") for s in shape.segments())
    )
    return is_box and np.allclose(shape.bbox() or np.nan, (0, 0, drawing.width, drawing.height), atol=1e-3)


def _matrix(transform: Any) -> Floats:
    """The 3 x 3 matrix that acts on rows (x, y, 1)."""
    return np.array(
        [[transform.a, transform.b, 0], [transform.c, transform.d, 0], [transform.e, transform.f, 1]], float
    )


def _strokes(segments: list[Any], matrix: Floats, library: Any) -> list[Stroke]:
    """A path's subpaths. Points are transformed here, because the library distorts arcs under a skew."""

    def placed(*points: Any) -> Floats:
        if any(point is None for point in points):
            raise InputError(
                "a path lacks a point: it must begin with M, and give each command all its numbers"
            )
        return np.array([(point.x, point.y) for point in points], float) @ matrix[:2, :2] + matrix[2, :2]

    strokes = [Stroke([])]
    for segment in segments:
        parts = strokes[-1].parts
        if isinstance(segment, library.Move):
            strokes.append(Stroke([]))
        elif isinstance(segment, library.Close):
            closing = placed(segment.start, segment.end)
            if parts and not _is_sliver(closing, strokes[-1]):
                parts.append(closing)
            strokes[-1].closed = True
            strokes.append(Stroke([]))
        elif isinstance(segment, library.Line) or (isinstance(segment, library.Arc) and not segment.sweep):
            parts.append(placed(segment.start, segment.end))
        elif isinstance(segment, library.Arc):
            centre, first, second = placed(segment.center, segment.prx, segment.pry)
            start = _arc_start(segment)
            parts.append(elliptic_arc(centre, first - centre, second - centre, start, start + segment.sweep))
        else:
            parts.append(_bezier(placed(*segment)))
    return strokes


def _arc_start(arc: Any) -> float:
    centre, *others = np.array([(point.x, point.y) for point in (arc.center, arc.prx, arc.pry, arc.start)])
    first, second, start = others - centre
    return float(np.arctan2(start @ second / (second @ second), start @ first / (first @ first)))


def _bezier(control: Floats) -> Part:
    degree = len(control) - 1
    k = np.arange(degree + 1)
    weighted = np.array([[comb(degree, i)] for i in k]) * (control - control[0])
    return curve(lambda t: control[0] + (t[:, None] ** k * (1 - t[:, None]) ** (degree - k)) @ weighted, 0, 1)


def _is_sliver(closing: Floats, stroke: Stroke) -> bool:
    """Relative commands add up their rounding, so a path that returns to its start may just miss it."""
    length = np.linalg.norm(closing[1] - closing[0])
    last, whole = (np.ptp(s.outline, axis=0).max() for s in (Stroke(stroke.parts[-1:]), Stroke(stroke.parts)))
    return bool(length <= min(SLIVER_OF_SEGMENT * last, SLIVER_OF_SHAPE * whole))
