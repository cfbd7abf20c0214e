"""The result of a solve."""

from __future__ import annotations

import os
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Indices
from ._checkpoint import write_checkpoint
from ._crossings import Membrane
from ._errors import InputError
from ._frame import Frame
from ._invariants import euler_characteristic, is_orientable, self_crossing, sheet_labels
from ._junctions import junction_lines, meeting_points, path_edges
from ._lazy import lazy
from ._migrations import upgraded
from ._plot import PICTURE_SUFFIXES, Scene, Surface, draw, write_picture
from ._solid import solid, write_solid
from ._support import Support
from ._wire import Wire
from ._writers import MESH_SUFFIXES, write_mesh

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (*MESH_SUFFIXES, *PICTURE_SUFFIXES, ".npz")
_PLAIN = {float, int, bool, str, type(None)}  # types with nothing to freeze


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Film:
    """A film and what is known about it. Immutable and picklable.

    Attributes:
        vertices: (n, d) points on the film.
        faces: (m, 3) vertex indices of its triangles, consistently oriented within each two-sided sheet.
        boundaries: a loop of vertex indices for each edge of the film. On a frame, the path along each rod,
            with both ends of an open one.
        area: the film's area.
        error: the estimated relative error of `area`.
        converged: whether the run met its goal.
        status: one word for how the run ended, and `message` a sentence.
        forces: (n, d), the film's pull on each boundary vertex at the fluid's tension or else 1; zero inside.
        gradient: the derivative of `energy` with respect to the points that the wire was made from, in
            their shape and order; None for other wires, and a list of these for several wires.
            On a frame from edges, it has the shape of the frame's points.
        contact_lines: (k, d) points along each stretch of the film's edge that slides on one support. A
            closed one ends with its first point.
        contact_line: that line, from the wire's end to its start, if there is just one; or else None.
        volume, pressure: of the fluid, the latter as its excess at the height of the origin; or None.
    """

    vertices: Floats
    faces: Indices
    boundaries: list[Indices]
    area: float
    error: float
    converged: bool
    status: str
    message: str
    forces: Floats
    gradient: Floats | list[Floats | None] | None
    contact_line: Floats | None = None
    contact_lines: list[Floats] = field(default_factory=list)
    volume: float | None = None
    pressure: float | None = None
    _energy: float | None = None
    _index: int | None = None
    _wires: tuple[Wire, ...] = ()
    _frame: Frame | None = None  # if it may have junctions. Then `_wires` and `boundaries` are by rod
    _supports: tuple[Support, ...] = ()  # for pictures and `refine`; dropped where they cannot be stored
    _state: Mapping[str, np.ndarray[Any, Any]] = field(default_factory=dict)  # what a warm start needs

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __getstate__(self) -> dict[str, Any]:
        state = {item.name: getattr(self, item.name) for item in fields(self)}
        try:
            pickle.dumps(self._supports)
        except (pickle.PicklingError, AttributeError, TypeError):  # an Implicit made from a lambda
            state["_supports"] = ()
        return state

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        own = upgraded(state).items()
        vars(self).update({name: value if type(value) in _PLAIN else _frozen(value) for name, value in own})

    @property
    def index(self) -> int | None:
        """The number of independent ways to lower the energy: 0 for a stable film. None if unknown."""
        return self._index

    @lazy
    def energy(self) -> float:
        """What was minimised, which is the area when there is no fluid."""
        return self.area if self._energy is None else self._energy

    @lazy
    def embedded(self) -> bool:
        """Whether the triangles neither cross nor touch one another, but at shared corners and sides."""
        return self_crossing(self.vertices, self.faces) is None

    @lazy
    def orientable(self) -> bool:
        """Whether each of the film's sheets has two sides."""
        return is_orientable(self.faces, self._rod_edges)

    @lazy
    def euler_characteristic(self) -> int:
        """V - E + F: 1 for a disk, and 0 for a tube or a Möbius band."""
        return euler_characteristic(self.faces)

    @lazy
    def sheets(self) -> Indices:
        """(m,) the smooth sheet of each face, from 0. Sheets end on junctions, wires and supports."""
        return _frozen(sheet_labels(self.faces, self._rod_edges))

    @lazy
    def junctions(self) -> list[Indices]:
        """A path of vertex indices for each line off the wires along which three sheets meet.

        It runs between junction points or wires. A closed one ends with its first vertex.
        """
        return _frozen(junction_lines(self.faces, self._rod_edges))

    @lazy
    def junction_points(self) -> Indices:
        """The indices of the vertices off the wires where four junctions meet."""
        return _frozen(meeting_points(self.junctions, self._rod_edges))

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: area {self.area:.10g}, error {self.error:.1e}, {self.status}, "
            f"{len(self.vertices):,} vertices, {len(self.faces):,} faces>"
        )

    def crossings(self, points: ArrayLike) -> np.recarray:
        """Where the polyline through (n, 3) points passes through the film's triangles, in order along it.

        Each record has the `segment` k, from point k to point k + 1; the `position` in space; and the
        `sign`, which is 1 along the face's normal and -1 against it. A passage through an edge or a vertex
        counts once. A polyline that only touches the film, or ends on it, does not pass through.
        """
        return self._membrane.crossings(points)

    def solid(self, thickness: float, wire_radius: float = 0) -> tuple[Floats, Indices]:
        """The vertices and outward faces of a watertight body that does not cross itself.

        It is the film, `thickness` thick, joined to a round rod of `wire_radius` along each wire. It needs
        the `solid` extra.
        """
        rim = np.unique(np.concatenate([np.empty(0, np.int32), *self.boundaries]))
        return solid(self.vertices, self.faces, self.sheets, rim, self._wires, thickness, wire_radius)

    def save(
        self, path: str | os.PathLike[str], *, thickness: float | None = None, wire_radius: float = 0
    ) -> None:
        """Write the film in the format that the suffix names.

        Meshes: .obj, .stl, .ply, .off, .vtu. Pictures: .png, .svg, .pdf, and .html to rotate. A checkpoint
        for `minsurf.load`: .npz. With a `thickness`, a mesh file gets the `solid` in place of the film.
        On a frame, .obj has a group for each sheet, and .ply and .vtu give each face its "sheet".
        """
        suffix = Path(path).suffix.lower()
        if thickness is not None:
            if suffix not in MESH_SUFFIXES:
                raise InputError(f"{path}: a solid's name must end in one of {', '.join(MESH_SUFFIXES)}")
            write_solid(path, *self.solid(thickness, wire_radius))
        elif np.any(wire_radius):
            raise InputError("wire_radius belongs to a solid: give a thickness too")
        elif suffix in MESH_SUFFIXES:
            sheets = None if self._frame is None else self.sheets
            write_mesh(path, self.vertices, self.faces, self._vertex_fields(), sheets=sheets)
        elif suffix in PICTURE_SUFFIXES:
            write_picture(path, self._scene())
        elif suffix == ".npz":
            stored = {
                item.name: getattr(self, item.name) for item in fields(self) if item.name != "_supports"
            }
            write_checkpoint(path, type(self).__name__, stored)
        else:
            raise InputError(f"{path}: the name must end in one of {', '.join(SUFFIXES)}")

    def plot(
        self, ax: Any = None, *, mesh: bool | None = None, view: tuple[float, float] | None = None
    ) -> Figure:
        """Draw the film and its wire in true proportions, and return the Matplotlib figure.

        `ax` is an axes to draw into: a 3D one, unless the film lies in the x, y plane. `mesh` shows or
        hides the triangles' edges. `view` is the elevation and azimuth in degrees.
        """
        return draw(self._scene(), ax, mesh=mesh, view=view)

    @lazy
    def _rod_edges(self) -> Indices:
        """The edges (k, 2) along a frame's rods."""
        if self._frame is None:
            return np.empty((0, 2), np.int32)
        rods = zip(self.boundaries, self._wires, strict=True)
        return np.concatenate([path_edges(path, rod.closed) for path, rod in rods])

    @lazy
    def _membrane(self) -> Membrane:
        return Membrane(self.vertices, self.faces)

    def _vertex_fields(self) -> dict[str, Floats]:
        """What mesh files keep for each vertex, where their format allows."""
        return {"force": self.forces}

    def _scene(self) -> Scene:
        return Scene(
            self.vertices,
            self.faces,
            self.boundaries,
            self.contact_lines,
            [Surface(support._distance, support._outline) for support in self._supports],
            title=f"area {self.area:.6g}" + ("" if self.converged else f" ({self.status})"),
            rods=None if self._frame is None else self._rod_edges,
            junctions=self.junctions,
        )


@dataclass(frozen=True)
class Progress:
    """What a `callback` receives. A callback that returns a true value stops the run."""

    iteration: int
    area: float
    error: float  # estimated relative error; inf until there is an estimate
    nodes: int


def _frozen(value: Any) -> Any:
    """The value with its arrays read-only, and with Python's numbers for NumPy's."""
    if isinstance(value, np.ndarray):
        view = value.view()
        view.setflags(write=False)
        return view
    if type(value) in (list, tuple):
        return type(value)(map(_frozen, value))
    if type(value) is dict:
        return {key: _frozen(np.asarray(item)) for key, item in value.items()}
    return value.item() if isinstance(value, np.generic) else value
