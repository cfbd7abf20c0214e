"""From a polyline's hits on triangles to its passages through their surface."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Indices
from .._checks import LARGEST, real_array
from .._errors import InputError
from .._invariants import border_edges
from .._lazy import lazy
from .._writers import in_space
from .hits import HIT, find_hits
from .predicates import orientations

CROSSING = np.dtype([("segment", np.int64), ("position", float, 3), ("sign", np.int64)])
PAIRS_AT_ONCE = 100_000  # of a segment and a face: enough to hide the cost of a call, and about 50 MB


class Membrane:
    """A triangle mesh, ready to be asked what passes through it."""

    def __init__(self, vertices: Floats, faces: Indices) -> None:
        from .._kernels.overlap import Boxes

        if vertices.shape[1] > 3:
            raise InputError(
                f"a polyline passes through a film only in three dimensions, not in {vertices.shape[1]}"
            )
        self.vertices = in_space(vertices)
        self.faces = np.ascontiguousarray(faces, np.int32)
        self.boxes = Boxes(self.vertices, self.faces)

    def crossings(self, points: ArrayLike) -> np.recarray:
        """The `segment`, `position` and `sign` of each passage, in order along the polyline."""
        line = _polyline(points)
        hits = self._hits(line)
        is_plain = hits["corners"].all(axis=1) & (hits["place"] % 2 == 1)
        passages = [self._passage(contact, line) for contact in self._contacts(hits[~is_plain], line)]
        hits = np.concatenate([hits[is_plain], *passages])
        hits = hits[np.lexsort((hits["fraction"], hits["segment"]))]
        fractions = hits["fraction"][:, None]
        result = np.empty(len(hits), CROSSING)
        result["segment"] = hits["segment"]
        result["position"] = (1 - fractions) * line[hits["segment"]] + fractions * line[hits["segment"] + 1]
        result["sign"] = hits["sign"]
        return result.view(np.recarray)

    def _hits(self, line: Floats) -> np.ndarray:
        hits = [np.empty(0, HIT)]
        segment = 0
        while segment < len(line) - 1:
            pairs, segment = self.boxes.along(line, segment, PAIRS_AT_ONCE)
            hits.append(find_hits(self.vertices, self.faces, line, pairs))
        return np.concatenate(hits)

    def _contacts(self, hits: np.ndarray, line: Floats) -> list[np.ndarray]:
        """The hits in groups: one for each point, or stretch, in which the polyline meets a sheet."""
        at_points = defaultdict(list)
        for index in np.argsort(hits["place"], kind="stable"):
            at_points[hits["place"][index], self._simplex(hits[index])].append(index)
        contacts: list[np.ndarray] = []
        for indices in at_points.values():
            if contacts and self._slides(contacts[-1], hits[indices], line):
                contacts[-1] = np.concatenate([contacts[-1], hits[indices]])
            else:
                contacts.append(hits[indices])
        if len(contacts) > 1 and _is_closed(line) and self._slides(contacts[-1], contacts[0], line):
            contacts[0] = np.concatenate([contacts.pop(), contacts[0]])
        return contacts

    def _slides(self, arrival: np.ndarray, departure: np.ndarray, line: Floats) -> bool:
        """Whether the polyline stays in the plane of a face from one contact to the next."""
        first, last = arrival[-1]["place"], departure[0]["place"]
        if first % 2 or last % 2 or first == last:
            return False
        steps = (last - first) // 2 % len(line)
        between = line[(first // 2 + np.arange(steps + 1)) % len(line)]
        return any(not self._sides(face, between).any() for face in arrival["face"])

    def _passage(self, contact: np.ndarray, line: Floats) -> np.ndarray:
        """One of a contact's hits if the polyline passes through there, and none if it turns back or ends."""
        if not _is_closed(line) and self._is_at_an_end(contact, line):
            return contact[:0]
        if not any(self._simplex(hit) in self._border for hit in contact):
            shifted = contact[contact["inside"]]
            if len(shifted) % 2 == 0:
                return contact[:0]
            return shifted[[np.argmax(shifted["sign"] * shifted["sign"].sum())]]
        # On the rim or a junction the count depends on the shift. There, the plane of a face decides.
        # It is the same face in either direction, so that the way back has the opposite sign.
        for index in np.argsort(contact["face"], kind="stable"):
            before, after = self._approach(contact, contact["face"][index], line)
            if before * after < 0:
                passage = contact[[index]]
                passage["sign"] = after
                return passage
        return contact[:0]

    def _is_at_an_end(self, contact: np.ndarray, line: Floats) -> bool:
        """Whether the polyline has not been off the surface before the contact, or is not after it."""
        if contact[0]["place"] % 2:
            return False
        return not any(all(self._approach(contact, face, line)) for face in contact["face"])

    def _approach(self, contact: np.ndarray, face: int, line: Floats) -> tuple[int, int]:
        """The sides of a face's plane on which the polyline comes to a contact, and leaves it. 0 for none."""
        before = (int(contact[0]["place"]) - 1) // 2
        after = int(contact[-1]["place"]) // 2 + 1
        if _is_closed(line):
            backwards, forwards = range(before, before - len(line), -1), range(after - len(line), after)
        else:
            backwards, forwards = range(before, -1, -1), range(after, len(line))
        return self._first_side(face, line, backwards), self._first_side(face, line, forwards)

    def _first_side(self, face: int, line: Floats, indices: range) -> int:
        """The side of the first of these points of the polyline that is off a face's plane, or 0."""
        sides = (self._sides(face, line[[index % len(line)]])[0] for index in indices)
        return next(filter(None, sides), 0)

    def _sides(self, face: int, points: Floats) -> Indices:
        a, b, c = np.broadcast_to(self.vertices[self.faces[face], None], (3, *points.shape))
        return orientations(a, b, c, points)

    def _simplex(self, hit: np.void) -> frozenset[int]:
        """The vertices of the face, the edge or the vertex within which a hit lies."""
        return frozenset(self.faces[hit["face"]][hit["corners"]].tolist())

    @lazy
    def _border(self) -> set[frozenset[int]]:
        """The edges and vertices on which sheets end."""
        edges = border_edges(self.faces)
        return set(map(frozenset, edges.tolist() + edges.reshape(-1, 1).tolist()))


def _is_closed(line: Floats) -> bool:
    return bool((line[0] == line[-1]).all())


def _polyline(points: ArrayLike) -> Floats:
    line = real_array(points, "the polyline's points")
    if line.ndim != 2 or line.shape[1] != 3:
        raise InputError(f"the polyline must be points in space, of shape (n, 3), not {line.shape}")
    if np.abs(line).max(initial=0) > LARGEST:
        raise InputError(f"the polyline's coordinates must be at most {LARGEST:g} in size")
    return line
