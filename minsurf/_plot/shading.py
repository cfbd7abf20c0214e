"""Light and colour: from a model and a camera to an image. viewer.html lights its film the same way."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from .._wire.series import unit
from .normals import face_normals
from .raster import Fragments, Wide, rasterise_faces, rasterise_layers, rasterise_tubes
from .scene import Model
from .support import Patch

# A film's colour runs through these as it turns from edge on to face on, as a soap film's does.
FILM = np.array([[0.78, 0.55, 0.93], [0.44, 0.56, 0.98], [0.28, 0.72, 0.98], [0.55, 0.91, 0.95]])
# A see-through film is paler, and keeps its colour face on only if that starts deeper.
CLEAR_FILM = np.array([[0.80, 0.52, 0.95], [0.52, 0.54, 0.99], [0.30, 0.62, 1.00], [0.24, 0.76, 0.99]])
WIRE = np.array([0.98, 0.64, 0.22])
CONTACT = np.array([0.86, 0.20, 0.36])
JUNCTION = np.array([0.13, 0.17, 0.52])
MARK = np.array([0.80, 0.08, 0.16])
SUPPORT = np.array([0.88, 0.89, 0.92])
KEY_LIGHT = unit(np.array([-0.35, 0.65, 0.68]))
FILL_LIGHT = unit(np.array([0.75, -0.15, 0.55]))

WIRE_RADIUS = 0.0062  # of the image's side
STEEPEST = 0.55  # the cosine of the slant beyond which a see-through sheet hides no more
SUPPORT_OPACITY = (0.35, 0.85)  # in front of the film, and elsewhere
SHADOW_WIDTH = 0.02  # of the image's side: how far a near sheet darkens the one behind it


def render(
    model: Model, turn: Floats, scale: float, shift: Floats, shape: tuple[int, int], mesh: bool, samples: int
) -> NDArray[np.uint8]:
    """An RGBA image, bottom row first, of the model at `scale * turn @ point + shift` pixels.

    Each pixel is the mean of samples x samples finer ones.
    """
    side, image = min(shape) * samples, np.zeros((*shape, 4), np.uint8)
    low, high = np.zeros(2, int), np.array(shape[::-1])
    if model.patch is None:  # only the part of the image that the film reaches is worked on
        reach, margin = scale * model.points @ turn[:2].T + shift[:2], 2 * WIRE_RADIUS * min(shape) + 2
        low, high = (
            np.clip(x, low, high).astype(int) for x in (reach.min(0) - margin, reach.max(0) + margin)
        )
    if (high > low).all():
        width, height = samples * (high - low)
        placed = samples * (shift - [*low, 0]) - 0.5
        fine = _paint(model, turn, samples * scale, placed, (height, width), side, mesh)
        mean = np.sum([fine[i::samples, j::samples] for i, j in np.ndindex(samples, samples)], 0) / samples**2
        mean[..., :3] /= np.maximum(mean[..., 3:], 1e-6)
        image[low[1] : high[1], low[0] : high[0]] = np.rint(255 * mean.clip(0, 1))
    return image


def palette(model: Model) -> Floats:
    """The film's colours, from edge on to face on."""
    return CLEAR_FILM if model.opacity < 1 else FILM


def line_styles(model: Model) -> list[tuple[Indices, Floats, float]]:
    """The edges of each kind of line, its colour, and its width over the wire's."""
    return [(model.wire, WIRE, 1.0), (model.contact, CONTACT, 0.7), (model.junction, JUNCTION, 0.6)]


def _paint(
    model: Model, turn: Floats, scale: float, shift: Floats, fine: tuple[int, int], side: int, mesh: bool
) -> NDArray[np.float32]:
    """Colours multiplied by their opacity. Line widths are in proportion to `side`."""

    def place(points: Floats) -> Floats:
        return scale * points @ turn.T + shift

    colour, depth = np.zeros((fine[0] * fine[1], 4), np.float32), np.full(fine[0] * fine[1], -np.inf)
    points = place(model.points)
    normals = model.normals @ turn.T

    def shaded(layer: Fragments) -> tuple[Floats, Floats]:
        smooth = _smooth_normals(layer, points, model.faces, normals)
        return _film_colour(palette(model), smooth, layer.clearance if mesh else None, side), smooth[:, 2]

    _lay_lines(colour, depth, model, points, fine, side)
    if model.opacity < 1:
        _lay_sheets(
            colour, depth, rasterise_layers(points, model.faces, depth.reshape(fine)), shaded, model.opacity
        )
    else:
        film = rasterise_faces(points, model.faces, fine)
        _cover(colour, depth, film.pixels, film.depth, shaded(film)[0])
        covered = np.flatnonzero(np.isfinite(depth))
        colour[covered, :3] *= _shadow(depth.reshape(fine), covered, SHADOW_WIDTH * side)[:, None]

    if model.patch is not None:
        _lay_support(
            colour, depth, model.patch, place(model.patch.points), model.patch.normals @ turn.T, fine
        )
    return colour.reshape(*fine, 4)


def _cover(colour: NDArray[np.float32], depth: Floats, pixels: Wide, reached: Floats, paint: Floats) -> None:
    """Put opaque paint in those of the pixels where it is the nearest so far."""
    nearer = reached > depth[pixels]
    pixels = pixels[nearer]
    colour[pixels, :3] = paint[nearer]
    colour[pixels, 3] = 1
    depth[pixels] = reached[nearer]


def _lay_lines(
    colour: NDArray[np.float32],
    depth: Floats,
    model: Model,
    points: Floats,
    shape: tuple[int, int],
    side: int,
) -> None:
    """Wires, contact lines and junctions as tubes, and marks as balls."""
    radius = max(_wire_radius(model, side), 1.0)
    marks = np.column_stack([model.marks, model.marks])
    for edges, paint, width in [*line_styles(model), (marks, MARK, 1.5)]:
        if len(edges):
            pixels, reached, normals = rasterise_tubes(points[edges], width * radius, shape)
            _cover(colour, depth, pixels, reached, _light(paint, normals, gloss=0.5))


def _lay_sheets(
    colour: NDArray[np.float32],
    depth: Floats,
    layers: Iterable[Fragments],
    shaded: Callable[[Fragments], tuple[Floats, Floats]],
    opacity: float,
) -> None:
    """Blend in see-through layers, which come nearest first. Light crosses more of a sheet at a slant."""
    veil = np.zeros_like(colour)
    for layer in layers:
        paint, facing = shaded(layer)
        share = (1 - (1 - opacity) ** (1 / np.maximum(facing, STEEPEST))) * (1 - veil[layer.pixels, 3])
        veil[layer.pixels] += share[:, None] * np.column_stack([paint, np.ones(len(paint))])
        depth[layer.pixels] = np.maximum(depth[layer.pixels], layer.depth)
    colour *= 1 - veil[:, 3:]
    colour += veil


def _lay_support(
    colour: NDArray[np.float32],
    depth: Floats,
    patch: Patch,
    points: Floats,
    normals: Floats,
    shape: tuple[int, int],
) -> None:
    """Blend in the support's far side, then its near side. The film shows through both."""
    facing = normals[patch.faces, 2].sum(axis=1) > 0
    sides = [patch.faces[side] for side in (facing, ~facing) if side.any()]
    for faces in sorted(sides, key=lambda faces: points[faces, 2].mean()):
        layer = rasterise_faces(points, faces, shape)
        corners = faces[layer.faces]
        smooth = unit(np.einsum("kc,kci->ki", layer.weights, normals[corners]))
        paint = np.ones((len(smooth), 4))
        paint[:, :3] = _light(SUPPORT, smooth * np.sign(smooth[:, 2:]), gloss=0.3)
        over_film = np.where(layer.depth > depth[layer.pixels], SUPPORT_OPACITY[0], 0)
        opacity = np.where(np.isfinite(depth[layer.pixels]), over_film, SUPPORT_OPACITY[1])
        opacity *= np.einsum("kc,kc->k", layer.weights, patch.opacity[corners]) * _vignette(layer, shape)
        colour[layer.pixels] += opacity[:, None] * (paint - colour[layer.pixels])


def _wire_radius(model: Model, side: int) -> float:
    """Thinner for a long wire, which would otherwise hide its film."""
    length = np.linalg.norm(np.diff(model.points[model.wire], axis=1), axis=2).sum()
    return WIRE_RADIUS * side * float(np.clip(np.sqrt(12 / max(length, 1e-9)), 0.3, 1))


def _smooth_normals(film: Fragments, points: Floats, faces: Indices, normals: Floats) -> Floats:
    """Interpolated normals that face the viewer."""
    shown = np.bincount(film.faces, minlength=len(faces)) > 0
    face = (np.cumsum(shown) - 1)[film.faces]
    own = unit(face_normals(points, faces[shown]))
    own *= np.sign(own[:, 2:])
    corners = normals[faces[shown]]
    corners *= np.sign(np.einsum("fci,fi->fc", corners, own))[..., None]
    return unit(np.einsum("kc,kci->ki", film.weights, corners[face]))


def _film_colour(tints: Floats, normals: Floats, clearance: Floats | None, side: int) -> Floats:
    """With each pixel's `clearance` from its triangle's sides, those are drawn."""
    tint = np.column_stack(
        [np.interp(normals[:, 2], np.linspace(0, 1, len(tints)), band) for band in tints.T]
    )
    shade = _light(tint, normals, gloss=0.35)
    if clearance is not None:
        shade *= 1 - 0.5 * np.clip(0.0006 * side + 0.6 - clearance, 0, 1)[:, None]
    return shade


def _light(paint: Floats, normals: Floats, gloss: float) -> Floats:
    diffuse = 0.54 + 0.48 * (0.5 + 0.5 * normals @ KEY_LIGHT) ** 2 + 0.14 * (normals @ FILL_LIGHT).clip(0)
    halfway = unit(KEY_LIGHT + np.array([0, 0, 1]))
    highlight = gloss * np.exp(40 * (normals @ halfway - 1))[:, None]
    return paint * diffuse[:, None] * (1 - highlight) + highlight


def _shadow(depth: Floats, pixels: Wide, width: float) -> Floats:
    """Darken the pixels that lie just behind something else, so that overlapping sheets stand apart."""
    from scipy.ndimage import gaussian_filter, map_coordinates

    step = max(int(width / 8), 1)  # a blur needs few pixels
    coarse = depth[::step, ::step]
    covered = np.isfinite(coarse)
    total, weight = (gaussian_filter(x, width / step) for x in (np.where(covered, coarse, 0), 1.0 * covered))
    at = np.array(np.divmod(pixels, depth.shape[1])) / step
    around = map_coordinates(total / (weight + 1e-12), at, order=1, mode="nearest")
    behind = (around - depth.ravel()[pixels]) / width
    return 1 - 0.3 * np.tanh(0.3 * (behind - 0.8).clip(0))


def _vignette(layer: Fragments, shape: tuple[int, int]) -> Floats:
    """Fade towards the image's border, where a support would otherwise be cut off."""
    rows, columns = np.divmod(layer.pixels, shape[1])
    margin = np.minimum(np.minimum(rows, shape[0] - 1 - rows), np.minimum(columns, shape[1] - 1 - columns))
    return np.clip(margin / (0.04 * min(shape)), 0, 1)
