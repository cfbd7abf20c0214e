"""Where to look from, with z up, at a film in the unit ball. A view is an elevation and an azimuth."""

import numpy as np

from .._arrays import Floats, Indices
from .._invariants import sheet_labels
from .._wire.series import unit
from .normals import face_normals

ELEVATIONS = (24.0, 34.0, 46.0)  # degrees: high enough to see into a saddle, low enough to see its height
STEEPNESS = 0.004  # the share of the film that one more degree of elevation must bring into sight
TURN = 16.0  # degrees away from the fullest view, which is often symmetric and so looks flat
VIEW_SAMPLES = 4000  # points on the film
VIEW_CELLS = 32  # across the sketch that judges a view
LINE_ELEVATIONS = (18.0, 26.0)  # lower, since a see-through film hides nothing
LINE_AZIMUTHS = (
    17.0,
    26.0,
    64.0,
    73.0,
)  # in each quadrant: frames tend to look flat along axes and diagonals
LINE_SAMPLES = 120  # points on the rods, and as many on the junctions
CROWDED = 0.05  # of the film's radius: lines this near in the picture are hard to tell apart
CLUTTER = 10.0  # the share of the film's fullness that is given up, for a share of crowded pairs of points


def camera(elevation: float, azimuth: float) -> Floats:
    """Rows: right, up and towards the viewer, for angles in degrees as Matplotlib counts them."""
    up, around = np.radians([elevation, azimuth])
    towards = np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
    right = np.array([-np.sin(around), np.cos(around), 0.0])
    return np.array([right, np.cross(towards, right), towards])


def view_of_surface(points: Floats, faces: Indices, outward: Floats) -> tuple[float, float]:
    """A low view in which little of the film is hidden, edge on or behind its support."""
    samples, normals = _on_faces(points, faces)
    tilt = -1 if outward[2] < -0.5 else 1

    def merit(view: tuple[float, float]) -> float:
        turn = camera(*view)
        seen = samples @ turn.T
        cells = ((seen[:, :2] + 1) * (VIEW_CELLS / 2)).astype(int) @ [1, VIEW_CELLS + 1]
        nearest = np.full((VIEW_CELLS + 1) ** 2, -np.inf)
        np.maximum.at(nearest, cells, seen[:, 2])
        is_visible = seen[:, 2] > nearest[cells] - 8 / VIEW_CELLS
        shown = np.mean(is_visible * _fullness(normals @ turn[2]))
        total = shown + 0.4 * min(outward @ turn[2], 0.45) - STEEPNESS * abs(view[0])
        return round(float(total), 2)  # so that near-ties go to the first

    views = [(tilt * elevation, azimuth) for elevation in ELEVATIONS for azimuth in np.arange(-80.0, 280, 15)]
    elevation, azimuth = max(views, key=merit)
    return max((elevation, azimuth + TURN), (elevation, azimuth - TURN), key=merit)


def view_of_lines(points: Floats, faces: Indices, rods: Indices, junctions: Indices) -> tuple[float, float]:
    """A view of a see-through film in which its lines lie apart, and few sheets are edge on."""
    from scipy.spatial.distance import pdist

    areas = face_normals(points, faces)
    sheets = sheet_labels(faces, rods)
    sheet_areas = np.bincount(sheets, np.linalg.norm(areas, axis=1)) + 1e-300
    samples = np.vstack([_on_edges(points, rods), _on_edges(points, junctions)])

    def merit(view: tuple[float, float]) -> float:
        turn = camera(*view)
        crowding = np.exp(-pdist(samples @ turn[:2].T / CROWDED, "sqeuclidean")).mean()
        cosines = np.bincount(sheets, np.abs(areas @ turn[2])) / sheet_areas
        total = _fullness(cosines).mean() - CLUTTER * crowding - STEEPNESS * view[0]
        return round(float(total), 2)  # so that near-ties go to the first

    azimuths = np.add.outer([-90, 0, 90, 180], LINE_AZIMUTHS).ravel().tolist()
    views = [(elevation, azimuth) for elevation in LINE_ELEVATIONS for azimuth in azimuths]
    return max(views, key=merit)


def _fullness(cosines: Floats) -> Floats:
    """How well each piece of film shows: near 1, until it is almost edge on."""
    return np.abs(cosines) ** 0.3


def _on_faces(points: Floats, faces: Indices) -> tuple[Floats, Floats]:
    """Points spread evenly over the faces, and the normals there."""
    normals = face_normals(points, faces)
    shares = np.cumsum(np.linalg.norm(normals, axis=1))
    chosen = np.searchsorted(shares, np.linspace(0, shares[-1], VIEW_SAMPLES, endpoint=False))
    weights = np.random.default_rng(0).dirichlet(np.ones(3), VIEW_SAMPLES)
    return np.einsum("kc,kci->ki", weights, points[faces[chosen]]), unit(normals[chosen])


def _on_edges(points: Floats, edges: Indices) -> Floats:
    """Points spread evenly along the edges."""
    tails, heads = points[edges.T]
    arcs = np.append(0, np.linalg.norm(heads - tails, axis=1).cumsum())
    places = np.interp(arcs[-1] * (np.arange(LINE_SAMPLES) + 0.5) / LINE_SAMPLES, arcs, np.arange(len(arcs)))
    chosen = places.astype(int)
    return tails[chosen] + (places - chosen)[:, None] * (heads - tails)[chosen]
