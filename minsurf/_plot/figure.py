"""Films in Matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from .._arrays import Floats, Indices
from .._errors import InputError
from .scene import Model, Scene, arrange
from .shading import CONTACT, MARK, WIRE, render
from .views import camera

PANEL_INCHES = 5.6
TITLE_ROOM = 640  # characters times points of font size that fit across a panel
FILL = 0.93  # of the axes' side that the film takes
FLAT_FILM, FLAT_MESH = "#a5dcee", "#2f6f96"
MOST_VECTOR_FACES = 20_000  # more would make an SVG or PDF file slow to open
MOST_MESH_FACES = 50_000  # more edges than this would only darken the picture
FINE_SIDE = 1600  # pixels: a smaller image is drawn larger and averaged down, to smooth its edges


def compose(figure: Figure, scene: Scene, mesh: bool | None, view: tuple[float, float] | None) -> Figure:
    """Fill an empty figure with the film, and with its disk if it has one."""
    panels = 1 if scene.uv is None else 2
    flat = scene.flat and view is None
    extent = np.ptp(scene.vertices, axis=0)
    height = np.clip(extent[1] / extent[0] + 0.1, 0.4, 1) if flat and panels == 1 else 1.04
    figure.set_size_inches(panels * PANEL_INCHES, height * PANEL_INCHES)
    if flat:
        figure.set_layout_engine("constrained")
    else:  # by hand: a layout engine draws everything twice
        figure.subplots_adjust(left=0.01, right=0.99, bottom=0.01, top=0.94, wspace=0.04)
    ax = figure.add_subplot(1, panels, 1, projection=None if flat else "3d")
    draw_film(ax, scene, mesh, view)
    size = min(12, TITLE_ROOM / max(len(scene.caption), 1))
    ax.set_title(scene.caption, size=size, parse_math=False, usetex=False)
    if scene.uv is not None:
        disk = figure.add_subplot(1, panels, 2)
        _draw_flat(disk, scene, scene.uv, len(scene.faces) <= MOST_MESH_FACES)
        count = 0 if scene.inserted is None else len(scene.inserted)
        disk.set_title("the disk" + (f", with {count} inserted node{'s' * (count > 1)}" if count else ""))
        disk.set_axis_off()
    return figure


def draw_film(ax: Any, scene: Scene, mesh: bool | None, view: tuple[float, float] | None) -> None:
    """Draw the film and its wire in true proportions."""
    if mesh is None:
        mesh = scene.uv is not None and len(scene.faces) <= MOST_MESH_FACES
    if ax.name == "3d":
        _draw_in_space(ax, arrange(scene), mesh, view)
    elif scene.flat:
        _draw_flat(ax, scene, scene.vertices[:, :2], mesh)
    else:
        raise InputError('this film is not flat: make the axes with projection="3d"')


def _draw_flat(ax: Any, scene: Scene, points: Floats, mesh: bool) -> None:
    if mesh:
        faces = PolyCollection(
            points[scene.faces],  # type: ignore[arg-type]
            facecolors=FLAT_FILM,
            edgecolors=FLAT_MESH,
            linewidths=min(0.45, 25 / np.sqrt(len(scene.faces))),
            rasterized=len(scene.faces) > MOST_VECTOR_FACES,
        )
        ax.add_collection(faces, autolim=False)
    else:
        ax.add_patch(PathPatch(_region(scene, points), facecolor=FLAT_FILM, linewidth=0))
    for edges, colour in zip(scene.edges(), (0.9 * WIRE, CONTACT), strict=True):
        ax.add_collection(
            LineCollection(list(points[edges]), colors=[colour], linewidths=1.8, capstyle="round")
        )
    if scene.inserted is not None and len(scene.inserted):
        ax.scatter(
            *points[scene.inserted].T, s=16, color=MARK, linewidths=0, zorder=3, label="inserted nodes"
        )
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.03 * (high - low).max()
    ax.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - margin, high[1] + margin), aspect="equal")
    ax.spines[["top", "right"]].set_visible(False)


def _region(scene: Scene, points: Floats) -> Path:
    """A flat film as one path. A frame's rods are no outline, so there it has a loop for each triangle."""
    if scene.rods is None:
        loops = [_film_on_left(points, scene.faces, loop) for loop in scene.boundaries]
        return Path.make_compound_path(*(Path(points[[*loop, loop[0]]], closed=True) for loop in loops))
    corners = points[scene.faces]
    is_clockwise = np.linalg.det(corners[:, 1:] - corners[:, :1]) < 0
    return Path.make_compound_path_from_polys(
        np.where(is_clockwise[:, None, None], corners[:, ::-1], corners)
    )


def _film_on_left(points: Floats, faces: Indices, loop: Indices) -> Indices:
    """The loop in the direction that makes a hole a hole."""
    touching = faces[(faces == loop[0]).any(axis=1)]
    (inner,) = set(touching[(touching == loop[1]).any(axis=1)][0]) - {loop[0], loop[1]}
    return loop if np.linalg.det(points[[loop[1], inner]] - points[loop[0]]) > 0 else loop[::-1]


def _draw_in_space(ax: Any, model: Model, mesh: bool, view: tuple[float, float] | None) -> None:
    view = model.view if view is None else view
    turn = camera(*view)
    shown = model.points
    if model.patch is not None:
        shown = np.vstack([shown, model.patch.points[model.patch.opacity > 0.3]])
    low, high = (shown @ turn.T).min(axis=0), (shown @ turn.T).max(axis=0)
    middle = model.centre + model.radius * (low + high) / 2 @ turn
    half = np.maximum(np.abs(model.centre + model.radius * shown - middle).max(axis=0), 0.1 * model.radius)
    ax.set(**{f"{axis}lim": (x - h, x + h) for axis, x, h in zip("xyz", middle, half, strict=True)})
    ax.set_proj_type("ortho")
    ax.view_init(*view)
    ax.set_axis_off()
    ax.set_box_aspect(half / half.max())
    ax.apply_aspect()
    taken = _projection(ax, model)[1] * (high - low)[:2].max() / ax.bbox.width
    ax.set_box_aspect(half / half.max(), zoom=FILL / taken)
    ax.add_artist(_ShadedFilm(model, mesh))


def _projection(ax: Any, model: Model) -> tuple[Floats, float, Floats]:
    """The turn, scale and shift that take the model to the canvas, as the axes now stand."""
    frame = model.centre + model.radius * np.vstack([np.zeros(3), np.eye(3)])
    projected = np.column_stack([frame, np.ones(4)]) @ ax.get_proj().T
    canvas = ax.transData.transform(projected[:, :2] / projected[:, 3:])
    right, up = (canvas[1:] - canvas[0]).T
    scale = float(np.linalg.norm(right))
    return np.array([right, up, np.cross(right, up) / scale]) / scale, scale, canvas[0]


class _ShadedFilm(Artist):
    """Renders the model whenever its axes are drawn, so that it turns with the mouse."""

    def __init__(self, model: Model, mesh: bool) -> None:
        super().__init__()
        self._model, self._mesh = model, mesh
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        ax: Any = self.axes
        zoom = renderer.get_image_magnification()  # vector formats count in points, not pixels
        corner = np.floor(ax.bbox.p0)
        width, height = np.maximum(np.ceil(zoom * ax.bbox.size), 1).astype(int)
        turn, scale, shift = _projection(ax, self._model)
        dragged = getattr(ax, "button_pressed", None) is not None
        samples = 1 if dragged else int(np.clip(np.ceil(FINE_SIDE / max(width, height)), 1, 2))
        shift = np.append(zoom * (shift - corner), 0)
        image = render(self._model, turn, zoom * scale, shift, (height, width), self._mesh, samples)
        context = renderer.new_gc()
        renderer.draw_image(context, *corner, image)
        context.restore()
        self.stale = False
