"""One call of `solve`: picks the start that the input allows, and sees the film through."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._checks import place
from .._errors import InputError
from .._film import Film, Progress
from .._support import Support, closing_paths
from .._wire import Wire
from . import contact, planar, warm
from .adapt import converge
from .bridges import bridged_start
from .estimate import Estimate
from .mesh import FlatMesh, wire_groups
from .monitor import Monitor, Stopped
from .necks import Parted
from .output import AREA_MATCH, Sample, sample
from .problem import Frame, Problem, principal_frame, spatial_problem, unit_frame
from .pull import curved_pull, planar_pull
from .relax import relax
from .result import describe, make_film, parted, separated, side_by_side
from .start import COARSE, least_disk, shadow_start

MAX_VERTICES = 20_000_000  # that `edge_length` may ask for; they take about 3 GB
NEARLY_PLANAR = 1e-5  # relative thickness below which a crossing is taken to be meant as one
PLANAR_FINENESS = 2.5  # a planar mesh is the output, so it starts as fine as `AREA_MATCH` needs on a circle
SECOND_LOOK = 2.5  # fineness at which a neck must pinch again: flat triangles make it seem less stable


@dataclass(frozen=True)
class Run:
    tol: float
    edge_length: float | None
    max_nodes: int
    callback: Callable[[Progress], Any] | None

    def monitor(self) -> Monitor:
        return Monitor(self.max_nodes, self.callback)

    def closed_wires(self, wires: Sequence[Wire]) -> Film:
        frame, reach = principal_frame(wires)
        rank = max(np.count_nonzero(reach), 2)
        assert frame.axes is not None
        if rank == 2:
            return self.planar(wires, unit_frame(wires) if wires[0].dim == 2 else _first_axes(frame, 2))
        if reach[2:].max() < NEARLY_PLANAR and len(wires) == 1:
            planar.fill(Problem(wires, _first_axes(frame, 2)))
        problem = spatial_problem(wires) if rank == wires[0].dim else Problem(wires, _first_axes(frame, rank))
        if len(wires) == 1:
            return self.see_through(problem, lambda monitor: first_disk(problem, monitor))
        groups = []
        for start in _connected_starts(problem):
            try:
                return self.see_through(start[0], lambda monitor, start=start: relax(*start, monitor))
            except Parted as parting:
                groups.append(parting.groups)
        return self.in_groups(wires, min(groups, key=len))

    def in_groups(self, wires: Sequence[Wire], groups: list[list[int]]) -> Film:
        """The separate films on groups of wires, which may fall apart further."""
        parts, pending = [], list(groups)
        while pending:
            group = pending.pop(0)
            film = self.closed_wires([wires[w] for w in group])
            if "groups" in film._state:
                pending += [[group[w] for w in inner] for inner in warm.groups(film)]
            else:
                parts.append((group, film))
        parts.sort(key=lambda part: part[0])
        return separated(side_by_side(wires, parts), parted([group for group, _ in parts]))

    def open_wire(self, wire: Wire, support: Support, side: int) -> Film:
        """Try each guess at the contact line until a film stays on the wire's side of the support."""
        problem, films = spatial_problem([wire], support, side), []
        for mesh in open_starts(problem, support):
            films.append(self.see_through(problem, lambda monitor, mesh=mesh: relax(problem, mesh, monitor)))
            if films[-1].status in ("converged", "max_nodes", "stopped"):
                return films[-1]
        return films[0]

    def from_mesh(self, problem: Problem, mesh: FlatMesh) -> Film:
        try:
            return self.see_through(problem, lambda monitor: relax(problem, mesh, monitor), mesh)
        except Parted as parting:
            return self.in_groups(problem.wires, parting.groups)

    def from_film(self, problem: Problem, start: Film) -> Film:
        mesh = warm.recall(problem, start)
        followed = None
        if len(start._state["nodes"]) <= self.max_nodes:
            followed = warm.follow(problem, mesh, start, self.tol)
        if followed is None:
            return self.from_mesh(problem, warm.loosened(problem, mesh))
        film, state = followed
        if self.callback is not None:
            self.callback(Progress(1, film.area * problem.frame.scale**2, film.error, film.space.count))
        self.check_output(problem, film.area)
        return self.finish(film, "converged", state)

    def see_through(
        self, problem: Problem, begin: Callable[[Monitor], FlatMesh], given: FlatMesh | None = None
    ) -> Film:
        """Relax with `begin`, and converge from there. A change from the topology `given` is reported."""
        if problem.stop_count > self.max_nodes:
            self.check_corners(problem)
        monitor = self.monitor()
        try:
            mesh = begin(monitor)
            self.check_output(problem, mesh.area)
            status = converge(problem, mesh, max(self.tol, 2 * problem.noise / mesh.area), monitor)
        except Stopped:
            status = "stopped"
        best = monitor.result()
        film = self.finish(best, "stalled" if best.error > self.tol and status == "converged" else status, warm.remember(best))
        if given is not None and best.space.mesh.euler_characteristic != given.euler_characteristic:
            return separated(film, "a handle of the mesh has pinched off, so the film's genus is lower")
        return film

    def finish(self, film: Estimate, status: str, state: warm.State) -> Film:
        problem = film.space.problem
        message = describe(status, film.error, self.tol, self.max_nodes)
        if problem.support is not None and status != "stopped":
            depth, point = contact.depth(problem.support, problem.side, film.iterate.nodes)
            if depth > contact.GRAZING:
                status = "penetrating"
                message = (
                    f"the film passes through the support, to a depth of {depth * problem.frame.scale:.3g} at "
                    f"{place(problem.frame.points_out(point))}; a real one would touch it there and break"
                )
        edge_length = self.edge_length and self.edge_length / problem.frame.scale
        triangles = sample(film, edge_length, self.max_nodes)
        return make_film(
            problem, triangles, curved_pull(film), film.area, status, error=film.error, message=message, _state=state
        )

    def planar(self, wires: Sequence[Wire], frame: Frame) -> Film:
        problem = Problem(wires, frame, fineness=1 if self.edge_length else PLANAR_FINENESS)
        self.check_corners(problem)
        if self.edge_length is not None:
            areas = [planar.enclosed_area(frame, wire) for wire in wires]
            self.check_output(problem, max(np.abs(areas)))
            problem = replace(problem, longest=self.edge_length / frame.scale)
        while True:
            mesh = planar.region(problem, MAX_VERTICES if self.edge_length else self.max_nodes)
            areas = planar.region_areas(problem, mesh)
            area = float(areas.sum())
            if self.edge_length or abs(mesh.area / area - 1) < AREA_MATCH or 2 * problem.stop_count > self.max_nodes:
                break
            problem = replace(problem, fineness=2 * problem.fineness)
        error = 4 * np.finfo(float).eps * sum(problem.lengths) / area
        error = error * (1 if all(curve.degree == 1 for curve in problem.curves) else 20) + problem.noise / area
        if self.callback is not None:
            self.callback(Progress(1, area * frame.scale**2, error, len(mesh.points)))
        status, boundary = "converged" if error <= self.tol else "stalled", mesh.rim.ends[:, 0]
        film = make_film(
            problem,
            Sample(mesh.points, mesh.elements, boundary, np.arange(len(boundary), dtype=float)),
            planar_pull(problem, mesh),
            area,
            status,
            error=error,
            message=describe(status, error, self.tol, self.max_nodes),
            _state=warm.remember_mesh(problem, mesh),
        )
        if len(wires) == 1 or len(groups := wire_groups(mesh)) == 1:
            return film
        return separated(replace(film, _state=warm.remember_groups(groups)), parted(groups))

    def check_corners(self, problem: Problem) -> None:
        corners = sum(len(wire.corners) for wire in problem.wires)
        if corners > self.max_nodes:
            raise InputError(f"max_nodes = {self.max_nodes:,} is less than the wire's {corners:,} corners")

    def check_output(self, problem: Problem, area: float) -> None:
        if self.edge_length is not None:
            edge = self.edge_length / problem.frame.scale
            vertices = 1.2 * area / edge / edge + sum(problem.lengths) / edge
            if vertices > MAX_VERTICES:
                raise InputError(
                    f"edge_length = {self.edge_length:g} would give about {vertices:.2g} vertices; "
                    f"the limit is {MAX_VERTICES:,}"
                )


def _first_axes(frame: Frame, count: int) -> Frame:
    assert frame.axes is not None
    return replace(frame, axes=frame.axes[:count])


def first_disk(problem: Problem, monitor: Monitor) -> FlatMesh:
    """The relaxed disk on one closed wire. A wire too long for the global search may do better by its shadow."""
    shadow = shadow_start(problem) if problem.stop_count > COARSE else None
    if shadow is None:
        return relax(problem, least_disk(problem), monitor)
    mesh, coarse = relax(problem, shadow, monitor), least_disk(problem)
    if mesh.area <= coarse.area * 1.01:
        return mesh
    return min(mesh, relax(problem, coarse, monitor), key=lambda candidate: candidate.area)


def open_starts(problem: Problem, support: Support) -> Iterator[FlatMesh]:
    for path in closing_paths(problem.wires[0], support, 65):
        path = problem.frame.points_in(path)
        edges = max(np.linalg.norm(np.diff(path, axis=0), axis=1).sum() / (0.8 * problem.largest), 3)
        yield least_disk(problem, path[np.linspace(0, 64, min(int(edges), 64) + 1).round().astype(int)[1:-1]])


def _connected_starts(problem: Problem) -> Iterator[tuple[Problem, FlatMesh]]:
    """Guesses at one film on several wires, the likeliest first."""
    if (shadow := shadow_start(problem)) is not None:
        yield problem, shadow
    yield problem, bridged_start(problem, tube=True)
    problem = replace(problem, fineness=SECOND_LOOK)
    yield problem, bridged_start(problem, tube=True)
    yield problem, bridged_start(problem, tube=False)
