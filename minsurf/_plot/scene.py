"""What a picture shows, and its arrangement in three dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Indices
from .._invariants import corner_fans
from .._junctions import path_edges
from .._wire.series import unit
from .._writers import in_space
from .normals import face_normals, vertex_normals
from .support import Patch, Surface, supports_patch
from .views import view_of_lines, view_of_surface

LIGHT_AREA = 6.0  # of a film in the unit ball: about a cube's, with two or three sheets along a line of sight
OPTICAL_DEPTH = 2.4  # of a sheet, times the area: each of a cube's hides a third of what is behind it


@dataclass(frozen=True)
class Scene:
    """A film in any dimension, with what is drawn around it."""

    vertices: Floats
    faces: Indices
    boundaries: Sequence[Indices]
    contact_lines: Sequence[Floats] = ()
    supports: Sequence[Surface] = ()
    uv: Floats | None = None  # each vertex's place in the disk
    inserted: Indices | None = None  # vertices that refinement added
    title: str = ""
    rods: Indices | None = None  # the edges (k, 2) along a frame, which stand in for the `boundaries`
    junctions: Sequence[Indices] = ()  # paths of vertices. With any, the film is see-through

    @property
    def flat(self) -> bool:
        """Whether x and y show everything."""
        dim = self.vertices.shape[1]
        if dim != 3 or self.supports:
            return dim == 2
        extent = np.ptp(self.vertices, axis=0)
        return bool(extent[2] <= 1e-9 * extent.max())

    @property
    def caption(self) -> str:
        """The title in printable characters, with a note if dimensions are left out."""
        dim = self.vertices.shape[1]
        note = f" (the 3 widest of {dim} dimensions)" if dim > 3 else ""
        return "".join(c if c.isprintable() else "?" for c in self.title + note).strip()

    def edges(self) -> tuple[Indices, Indices]:
        """The boundary's (k, 2) edges on the wire, and those on contact lines."""
        edges = self.rods
        if edges is None:
            edges = np.concatenate([path_edges(loop, closed=True) for loop in self.boundaries])
        if not self.contact_lines:
            return edges, edges[:0]
        from scipy.spatial import KDTree

        nearest = KDTree(np.concatenate(self.contact_lines)).query(self.vertices[edges])[0]
        free = (nearest <= 1e-9 * np.ptp(self.vertices, axis=0).max()).all(axis=1)
        return edges[~free], edges[free]


@dataclass(frozen=True)
class Model:
    """A scene in three dimensions, centred on the origin and inside the unit ball."""

    centre: Floats  # of the ball, in the film's units
    radius: float
    points: Floats
    faces: Indices
    normals: Floats  # at the vertices, each of either sign
    wire: Indices
    contact: Indices
    junction: Indices
    opacity: float  # of a sheet that faces the viewer
    marks: Indices
    patch: Patch | None
    view: tuple[float, float]


def arrange(scene: Scene) -> Model:
    """Bring a scene into three dimensions and choose where to look from."""
    points = _three_coordinates(scene.vertices)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = float(np.linalg.norm(points - centre, axis=1).max())
    points = (points - centre) / radius
    wire, contact = scene.edges()
    patch, outward = None, np.zeros(3)
    if scene.supports and scene.vertices.shape[1] == 3 and len(contact):
        surfaces = [surface.within(centre, radius) for surface in scene.supports]
        patch = supports_patch(surfaces, points[contact[:, 0]], points)
        outward = unit(points.mean(axis=0) - points[contact].mean(axis=(0, 1)))
    marks = np.zeros(0, np.int32) if scene.inserted is None else np.asarray(scene.inserted, np.int32)
    junction = np.concatenate([wire[:0], *map(path_edges, scene.junctions)])
    faces = scene.faces
    if scene.junctions:
        view = view_of_lines(points, faces, wire, junction)
    else:
        view = view_of_surface(points, faces, outward)
    if scene.rods is not None or scene.junctions:
        points, faces = _sheets_apart(points, faces, wire)
    return Model(
        centre=centre,
        radius=radius,
        points=points,
        faces=faces,
        normals=vertex_normals(points, faces),
        wire=wire,
        contact=contact,
        junction=junction,
        opacity=_opacity(points, faces) if scene.junctions else 1.0,
        marks=marks,
        patch=patch,
        view=view,
    )


def _three_coordinates(vertices: Floats) -> Floats:
    if vertices.shape[1] <= 3:
        return in_space(vertices)
    centred = vertices - vertices.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-4:-1]


def _sheets_apart(points: Floats, faces: Indices, rods: Indices) -> tuple[Floats, Indices]:
    """With a copy of each vertex for every further sheet at it, so that each keeps its own normal."""
    _, firsts, fan = np.unique(
        corner_fans(faces, rods).min(0).ravel(), return_index=True, return_inverse=True
    )
    names = faces.flat[firsts]
    is_copy = np.ones(len(names), bool)
    is_copy[np.unique(names, return_index=True)[1]] = False
    copies = points[names[is_copy]]
    names[is_copy] = len(points) + np.arange(len(copies))
    return np.vstack([points, copies]), names[fan].reshape(-1, 3)


def _opacity(points: Floats, faces: Indices) -> float:
    """The more sheets lie behind one another, the fainter each is."""
    area = np.linalg.norm(face_normals(points, faces), axis=1).sum() / 2
    return 1 - np.exp(-OPTICAL_DEPTH / max(area, LIGHT_AREA))
