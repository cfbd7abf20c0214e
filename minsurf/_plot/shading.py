"""Light and colour: from a model and a camera to an image. viewer.html lights its film the same way."""

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from .raster import Fragments, rasterise_faces, rasterise_tubes
from .scene import Model, face_normals, unit
from .support import Patch

# A film's colour runs through these as it turns from edge on to face on, as a soap film's does.
FILM = np.array([[0.78, 0.55, 0.93], [0.44, 0.56, 0.98], [0.28, 0.72, 0.98], [0.55, 0.91, 0.95]])
WIRE = np.array([0.98, 0.64, 0.22])
CONTACT = np.array([0.86, 0.20, 0.36])
MARK = np.array([0.80, 0.08, 0.16])
SUPPORT = np.array([0.88, 0.89, 0.92])
KEY_LIGHT = unit(np.array([-0.35, 0.65, 0.68]))
FILL_LIGHT = unit(np.array([0.75, -0.15, 0.55]))

WIRE_RADIUS = 0.0062  # of the image's side
SUPPORT_OPACITY = (0.35, 0.85)  # in front of the film, and elsewhere
SHADOW_WIDTH = 0.02  # of the image's side: how far a near sheet darkens the one behind it


def render(
    model: Model, turn: Floats, scale: float, shift: Floats, shape: tuple[int, int], mesh: bool, samples: int
) -> NDArray[np.uint8]:
    """An RGBA image, bottom row first, of the model at `scale * turn @ point + shift` pixels.

    Each pixel is the mean of samples x samples finer ones.
    """
    fine = (shape[0] * samples, shape[1] * samples)
    side = min(fine)

    def place(points: Floats) -> Floats:
        return samples * (scale * points @ turn.T + shift) - 0.5

    colour, depth = np.zeros((fine[0] * fine[1], 4), np.float32), np.full(fine[0] * fine[1], -np.inf)
    points = place(model.points)
    film = rasterise_faces(points, model.faces, fine)
    normals = _smooth_normals(film, points, model.faces, model.normals @ turn.T)
    tint = np.column_stack([np.interp(normals[:, 2], np.linspace(0, 1, len(FILM)), band) for band in FILM.T])
    shade = _light(tint, normals, gloss=0.35)
    if mesh:
        shade *= 1 - 0.5 * np.clip(0.0006 * side + 0.6 - film.clearance, 0, 1)[:, None]
    colour[film.pixels, :3], colour[film.pixels, 3], depth[film.pixels] = shade, 1, film.depth

    radius = max(_wire_radius(model, side), 1.0)
    marks = np.column_stack([model.marks, model.marks])
    for edges, paint, width in ((model.wire, WIRE, 1.0), (model.contact, CONTACT, 0.7), (marks, MARK, 1.5)):
        if len(edges):
            pixels, reached, normals = rasterise_tubes(points[edges], width * radius, fine)
            nearer = reached > depth[pixels]
            pixels = pixels[nearer]
            colour[pixels, :3], colour[pixels, 3] = _light(paint, normals[nearer], gloss=0.5), 1
            depth[pixels] = reached[nearer]
    colour[:, :3] *= _shadow(depth.reshape(fine), samples).reshape(-1, 1)

    if model.patch is not None:
        _lay_support(
            colour, depth, model.patch, place(model.patch.points), model.patch.normals @ turn.T, fine
        )

    image = sum(
        colour.reshape(*fine, 4)[i::samples, j::samples] for i in range(samples) for j in range(samples)
    )
    image = np.asarray(image) / samples**2
    image[..., :3] /= np.maximum(image[..., 3:], 1e-6)
    return np.rint(255 * image.clip(0, 1)).astype(np.uint8)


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
    shown, face = np.unique(film.faces, return_inverse=True)
    own = unit(face_normals(points, faces[shown]))
    own *= np.sign(own[:, 2:])
    corners = normals[faces[shown]]
    corners *= np.sign(np.einsum("fci,fi->fc", corners, own))[..., None]
    return unit(np.einsum("kc,kci->ki", film.weights, corners[face]))


def _light(paint: Floats, normals: Floats, gloss: float) -> Floats:
    diffuse = 0.54 + 0.48 * (0.5 + 0.5 * normals @ KEY_LIGHT) ** 2 + 0.14 * (normals @ FILL_LIGHT).clip(0)
    halfway = unit(KEY_LIGHT + np.array([0, 0, 1]))
    highlight = gloss * np.exp(40 * (normals @ halfway - 1))[:, None]
    return paint * diffuse[:, None] * (1 - highlight) + highlight


def _shadow(depth: Floats, samples: int) -> Floats:
    """Darken what lies just behind something else, so that overlapping sheets stand apart."""
    from scipy.ndimage import gaussian_filter

    coarse = depth[::samples, ::samples]
    covered = np.isfinite(coarse)
    filled, width = np.where(covered, coarse, 0), SHADOW_WIDTH * min(coarse.shape)
    around = gaussian_filter(filled, width, truncate=3) / (
        gaussian_filter(1.0 * covered, width, truncate=3) + 1e-9
    )
    around = around.repeat(samples, axis=0).repeat(samples, axis=1)
    behind = np.where(np.isfinite(depth), around - depth, 0) / (width * samples)
    return 1 - 0.3 * np.tanh(0.3 * (behind - 0.5).clip(0))


def _vignette(layer: Fragments, shape: tuple[int, int]) -> Floats:
    """Fade towards the image's border, where a support would otherwise be cut off."""
    rows, columns = np.divmod(layer.pixels, shape[1])
    margin = np.minimum(np.minimum(rows, shape[0] - 1 - rows), np.minimum(columns, shape[1] - 1 - columns))
    return np.clip(margin / (0.04 * min(shape)), 0, 1)
