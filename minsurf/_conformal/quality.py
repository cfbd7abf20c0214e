"""Measures a map, says what it is worth, and finds where it is poor."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags, Floats
from .._checks import place
from .._kernels.distortion import creased, measure
from .defects import refinable
from .mapping import DiskMap
from .track import norms

SAMPLES = 16  # of the wire on each edge, besides its corners
MARGIN = 1.1  # on the slivers, which those samples underestimate
CREASE = 0.5  # the cosine of 60°: neighbours in space that open less than this lie folded on each other
# The rest are shares of the area.
ROUNDING = 1e-13
FOLDED_IN_SPACE = 2e-3  # a branch point creases a few small triangles too
LOST_LOBE, LOST_IN_ALL = 0.06, 0.13  # the paper's poor map loses 11%, at six edges; its collapses over 30%
OUT_OF_REACH = 0.015  # the most that edges too short to refine may leave out
DISTORTED = 0.15  # energy over area: the paper's poor map has 13%, and maps stuck on corners 18% or more
SKIPPING = 2.5  # times the spacing: a shorter edge is coarse, not collapsed
OTHER_SOLVER = "minsurf.solve finds the film without a disk"


class Quality:
    """Areas at unit size. `slivers` holds the area between each boundary edge and what it stands for."""

    def __init__(self, mapping: DiskMap) -> None:
        self.mapping, disk, points = mapping, mapping.disk, mapping.points
        self.plane = _plane(mapping)
        flat = points if self.plane is None else points @ self.plane.T
        signed, energies = measure(disk.mesh, disk.chart, flat)
        self.areas = np.abs(signed)
        self.area, self.energy = max(float(self.areas.sum()), 1e-300), float(energies.sum())
        self.excess = np.maximum(energies - self.areas, 0)
        self.folds: Flags = (
            creased(disk.mesh, points, CREASE)
            if self.plane is None
            else signed * np.sign(signed.sum()) < -ROUNDING * self.area / len(signed)
        )
        self.slivers = MARGIN * np.append(_wire_slivers(mapping), _support_slivers(mapping))
        self.missed = float(self.slivers.sum()) / self.area
        self.distortion = float(self.excess.sum()) / self.area
        self.overlap = 2 * float(self.areas[self.folds].sum()) / self.area
        self.folded = self.overlap > (2 * FOLDED_IN_SPACE if self.plane is None else 0)

    @property
    def error(self) -> float:
        """The least area is at most the area plus the slivers, and energy exceeds area by more than a
        curved film's triangles do. In a plane, only folds add area."""
        exact_inside = self.plane is not None and self.mapping.track.closed
        return self.missed + self.overlap + (0 if exact_inside else self.distortion) + ROUNDING

    def fault(self) -> tuple[str, str] | None:
        """The status and message of a map that is no answer, even at rest."""
        mapping = self.mapping
        lengths = mapping.lengths()
        skipped = self.slivers * (lengths > SKIPPING * mapping.spacing) / self.area
        if skipped.max() > LOST_LOBE or skipped.sum() > LOST_IN_ALL:
            edge = skipped.argmax()
            return "collapsed", (
                f"the map collapsed: one edge skips {lengths[edge] / lengths.sum():.0%} of the boundary, from"
                f" {self._place(mapping.rim[edge])}. Refine, or pick other fixed points; if the wire is"
                f" too long and thin for the disk, {OTHER_SOLVER}"
            )
        if self.folded:
            corners = mapping.disk.mesh.elements[(self.areas * self.folds).argmax()]
            return "folded", (
                f"the map came to rest folded, near {self._place(mapping.points[corners].mean(axis=0))}, as"
                f" happens at sharp inward corners and where a wire crosses itself; {OTHER_SOLVER}"
            )
        if self.distortion > DISTORTED:
            return "distorted", (
                f"the map came to rest far from conformal, with an energy {self.distortion:.0%} above its"
                f" area. Use more rings or other fixed points; {OTHER_SOLVER}"
            )
        return self._pierced()

    def faulty(self) -> Flags:
        """The triangles that are folded or have no area."""
        return (self.folds & self.folded) | (self.areas < ROUNDING * self.area / len(self.areas))

    def poorest(self, share: float, with_distortion: bool = True) -> tuple[Flags, Flags]:
        """The fewest boundary edges and triangles that hold this share of the slivers and the distortion."""
        errors = np.append(self.slivers, self.excess * with_distortion)
        falling = np.sort(errors)[::-1]
        least = falling[np.searchsorted(np.cumsum(falling), share * falling.sum())]
        flags = errors >= 0.999 * least  # so that rounding breaks no symmetry
        return flags[: len(self.slivers)], flags[len(self.slivers) :]

    def _pierced(self) -> tuple[str, str] | None:
        problem, points = self.mapping.problem, self.mapping.points
        if problem.surface is None or problem.surface._outline is not None:
            return None
        depths = -problem.side * problem.surface._distance(points)
        # The chords of a curved contact line dip into the support, and nodes beside them may too.
        if np.nanmax(depths) <= 2 * _sags(self.mapping).max() + 1e-5:
            return None
        deepest = self._place(points[np.nanargmax(depths)])
        return "pierced", f"the film passes through the support, near {deepest}"

    def _place(self, point: Floats) -> str:
        track = self.mapping.track
        return place(np.round(point, 4) * track.scale + track.origin)


def is_too_thin(mapping: DiskMap) -> bool:
    """Whether the edges that cannot be refined leave out more than a sharp corner's tip."""
    stuck = ~refinable(mapping)[: len(mapping.gaps())]
    if not stuck.any():
        return False
    arms = mapping.rim - mapping.rim.mean(axis=0)
    cone = _triangle_areas(arms, np.roll(arms, -1, axis=0)).sum()  # about the film's area, or more
    return bool(_wire_slivers(mapping)[stuck].sum() > OUT_OF_REACH * cone)


def _plane(mapping: DiskMap) -> Floats | None:
    """The wire's plane, if the contact line is in it too."""
    plane = mapping.track.plane
    if plane is None or not len(mapping.contact):
        return plane
    arms = mapping.contact - mapping.rim[0]
    return plane if np.abs(arms - arms @ plane.T @ plane).max() < 1e-9 else None


def _triangle_areas(p: Floats, q: Floats) -> Floats:
    along = np.einsum("ij,ij->i", p, q) / np.maximum(np.einsum("ij,ij->i", p, p), 1e-300)
    return norms(p) * norms(q - along[:, None] * p) / 2


def _wire_slivers(mapping: DiskMap) -> Floats:
    """The area of a fan from the start of each edge over the wire that it skips."""
    track, gaps = mapping.track, mapping.gaps()
    starts = mapping.places[: len(gaps)]
    corners = starts[0] + (track.corners - starts[0]) % track.length
    samples = starts[:, None] + gaps[:, None] * np.arange(SAMPLES) / SAMPLES
    at = np.sort(np.concatenate([samples.ravel(), corners, [starts[0] + track.length]]))
    edges, points = np.searchsorted(starts, at[:-1], side="right") - 1, track.points(at)
    hubs = mapping.rim[edges]
    areas = _triangle_areas(points[:-1] - hubs, points[1:] - hubs)
    return np.asarray(np.bincount(edges, areas, len(gaps)), float)


def _contact_line(mapping: DiskMap) -> Floats:
    return np.vstack([mapping.rim[len(mapping.places) - 1 :], mapping.rim[0]])


def _sags(mapping: DiskMap) -> Floats:
    """How far the middle of each free edge is from the support."""
    assert mapping.problem.surface is not None
    line = _contact_line(mapping)
    return np.nan_to_num(np.abs(mapping.problem.surface._distance((line[1:] + line[:-1]) / 2)))


def _support_slivers(mapping: DiskMap) -> Floats:
    if mapping.track.closed:
        return np.empty(0)
    return 2 / 3 * _sags(mapping) * norms(np.diff(_contact_line(mapping), axis=0))
