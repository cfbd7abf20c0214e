"""One film of every kind, and the script that stores them as a release's users would have.

The files in version-N/ were written by the release that brought that format, and are never to be written
again. To pin a later format, run `python tests/film/stored.py tests/film/version-N` with it installed. Use
the oldest NumPy that it allows, which may not read the pickles of a newer one.
"""

import json
import pickle
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path

import numpy as np
from numpy import cos, pi, sin

from minsurf import (
    ConvergenceWarning,
    Cylinder,
    Fluid,
    Frame,
    Implicit,
    Plane,
    Sphere,
    Wire,
    solve,
    solve_conformal,
)

TOL = 1e-4
REFERENCE_TOL = 1e-7  # of the areas that warm starts are judged by
STRETCHES = {"same": 1.0, "moved": 1.004}  # along the y axis
EDGE_LENGTH = 0.5  # coarse, to keep the files small

SKEW = np.array([(1, 1, 1), (1, -1, -1), (-1, -1, 1), (-1, 1, -1.0)])
SQUARE = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1.0)])
ELL = np.array([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2.0)])
FRAME = np.array([(1, 0, 0), (1, 0, 1), (-1, 0.8, 1), (-1, 0, 0.0)])
ANGLES = np.arange(8) * pi / 4
CROWN = np.c_[cos(ANGLES), sin(ANGLES), 0.3 * cos(2 * ANGLES)]

SUPPORTS = {
    "plane": Plane((0, 0, 0), (0, 0, 1)),
    "plate": Plane((0, 0, 0), (0, 0, 1), outline=[(-2, -1, 0), (2, -1, 0), (2, 0.2, 0), (-2, 0.2, 0)]),
    "sphere": Sphere((0, 0, 0), 1),
    "cylinder": Cylinder((0, 0, 0), (0, 1, 0), 1),
    "implicit": Implicit(itemgetter((slice(None), 2))),  # the height, in a form that can be pickled
    "line": Plane((0, 0), (0, 1)),
    "glass": Plane((0, 0, 0), (0, 0, 1), angle=60),
    "corner": [Plane((0, 0, 0), (0, 0, 1)), Plane((0, 0, 0), (1, 0, 0))],
    "gap": [Plane((0, 0, 0), (0, 0, 1), angle=70), Plane((0, 0, 0.6), (0, 0, -1), angle=80)],
}
FLUIDS = {"light": Fluid(1), "heavy": Fluid(1, density=0.2), "blown": Fluid(pressure=1)}


def stretched(points, stretch):
    points = np.array(points, float)
    points[..., 1] *= stretch
    return points


def through(points, **options):
    return lambda stretch: Wire.from_points(stretched(points, stretch), **options)


def along(function, interval=(0, 2 * pi), closed=True):
    def wire(stretch):
        def moved(t):
            return stretched(np.stack(np.broadcast_arrays(*function(t)), axis=-1), stretch)

        return Wire.from_function(moved, interval, closed=closed)

    return wire


def several(*wires):
    return lambda stretch: [wire(stretch) for wire in wires]


def rings(height):
    return several(along(lambda t: (cos(t), sin(t), -height)), along(lambda t: (cos(t), sin(t), height)))


def mobius_band():
    """Vertices and faces, and the vertices of the edge in order."""
    u = np.repeat(np.arange(16) * pi / 8, 2)
    v = np.tile([-0.3, 0.3], 16)
    radius = 1 + v * cos(u / 2)
    vertices = np.c_[radius * cos(u), radius * sin(u), v * sin(u / 2)]
    strip = [*range(32), 1, 0]
    faces = [strip[i : i + 3] for i in range(32)]
    return (vertices, faces), np.r_[vertices[0::2], vertices[1::2]]


def handle(around=24, across=12):
    """Two strips of a torus that cross: vertices and faces, and the vertices of the edge in order."""
    i, j = np.divmod(np.arange(around * across), across)
    u = 2 * pi * i / around
    v = 2 * pi * j / across
    vertices = np.c_[(2 + cos(v)) * cos(u), (2 + cos(v)) * sin(u), sin(v)]
    kept = (i == 0) | (j == 0)
    a, b, c, d = (
        ((i + p) % around * across + (j + q) % across)[kept] for p, q in ((0, 0), (1, 0), (1, 1), (0, 1))
    )
    edge = [(p, 1) for p in range(1, around)] + [(0, q) for q in range(1, across)]
    edge += [(p % around, 0) for p in range(around, 1, -1)] + [(1, q % across) for q in range(across, 1, -1)]
    return (vertices, np.r_[np.c_[a, b, c], np.c_[a, c, d]]), vertices[[p * across + q for p, q in edge]]


def inner_catenoid():
    turn, height = (grid.ravel() for grid in np.meshgrid(np.arange(24) * pi / 12, np.linspace(-0.5, 0.5, 13)))
    radius = np.cosh(height / 0.235) / np.cosh(0.5 / 0.235)
    quads = [(k, k - k % 24 + (k + 1) % 24) for k in range(12 * 24)]
    faces = [face for a, b in quads for face in ((a, b, b + 24), (a, b + 24, a + 24))]
    return np.c_[radius * cos(turn), radius * sin(turn), height], faces


def frame_of(points, edges):
    return lambda stretch: Frame.from_edges(stretched(points, stretch), edges)


def cage(stretch):
    """Two half circles and a polyline, between the same two nodes."""
    arcs = [along(lambda t, a=a: (sin(t) * cos(a), sin(t) * sin(a), cos(t)), (0, pi), False) for a in (2, 4)]
    bent = through([(0, 0, 1), (0.8, 0, 0.5), (0.8, 0.1, -0.5), (0, 0, -1)], closed=False)
    return Frame(several(*arcs, bent)(stretch))


def no_wire(stretch):
    return None


@dataclass
class Case:
    wires: Callable  # of the stretch
    support: str | None = None
    first: dict = field(default_factory=dict)  # the arguments that only the stored solve was given
    then: Callable = lambda film: film  # what was done to the film before it was stored
    conformal: bool = False
    fluid: str | None = None
    always: dict = field(default_factory=dict)  # other arguments that every solve is given

    @property
    def setting(self):
        """The arguments that a checkpoint does not hold."""
        fluid = {"fluid": FLUIDS[self.fluid]} if self.fluid else {}
        return {"support": SUPPORTS.get(self.support)} | fluid | self.always

    def solve(self, stretch=1.0, **options):
        solver = solve_conformal if self.conformal else solve
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            return solver(self.wires(stretch), **self.setting | options)

    def film(self):
        """The film to store, from the minsurf that is installed."""
        coarse = {"rings": 4} if self.conformal else {"tol": TOL, "edge_length": EDGE_LENGTH}
        return self.then(self.solve(**coarse | self.first))

    def follow(self, film, stretch):
        """The film that follows `film` on the stretched wires, and the number of calls to the callback."""
        calls = []
        return self.solve(stretch, start=film, callback=calls.append), len(calls)


def there_and_back(film):
    for stretch in (1.01, 1.0):
        film = solve(saddle(stretch), start=film, edge_length=EDGE_LENGTH)
    return film


saddle = along(lambda t: (cos(t), sin(t), 0.3 * cos(2 * t)))
frame = through(FRAME, closed=False)
arch = along(lambda t: (cos(t), 0.3 * sin(2 * t), sin(t)), (0, pi), closed=False)
mobius_mesh, mobius_edge = mobius_band()
handle_mesh, handle_edge = handle()
DISK = np.r_[[(0, 0)], np.c_[cos(ANGLES), sin(ANGLES)]], [(0, 1 + k, 1 + (k + 1) % 8) for k in range(8)]
trefoil = along(lambda t: (sin(t) + 2 * sin(2 * t), cos(t) - 2 * cos(2 * t), -sin(3 * t)))
CUBE = np.indices((2, 2, 2)).reshape(3, -1).T
CUBE_EDGES = [(i, j) for i in range(8) for j in range(i) if i ^ j in (1, 2, 4)]

FIRST_CASES = {
    "smooth": Case(saddle),
    "polygon": Case(through(SKEW)),
    "spline": Case(through(CROWN, smooth=True)),
    "rounded": Case(lambda stretch: through(SKEW)(stretch).rounded(0.4)),
    "four-dimensions": Case(along(lambda t: (cos(t), sin(t), 0.4 * cos(2 * t), 0.4 * sin(2 * t)))),
    "planar": Case(through(ELL)),
    "planar-in-space": Case(along(lambda t: (cos(t), sin(t), 0.5 * cos(t)))),
    "planar-holes": Case(several(through(2 * SQUARE), through(0.4 * SQUARE + 1), through(0.4 * SQUARE - 1))),
    "planar-apart": Case(several(through(SQUARE), through(SQUARE + 3))),
    "catenoid": Case(rings(0.4)),
    "rings-apart": Case(rings(0.8)),
    "mobius": Case(through(mobius_edge), first={"start": mobius_mesh}),
    "handle": Case(through(handle_edge, smooth=True), first={"start": handle_mesh}),
    "plane": Case(frame, "plane"),
    "plate": Case(frame, "plate"),
    "sphere": Case(through([(1, 0, 0), (2, 0.3, 0.2), (0.2, -0.3, 2), (0, 0, 1)], closed=False), "sphere"),
    "cylinder": Case(through([(1, 0, 0), (2, 0, 0), (0.5, 0.8, 2), (0, 0.5, 1)], closed=False), "cylinder"),
    "implicit": Case(arch, "implicit"),
    "dipping": Case(through(CROWN[:, [0, 2, 1]] + (0, 0, 0.4)), "plane"),
    "line": Case(along(lambda t: (cos(t), sin(t)), (0, pi), closed=False), "line"),
    "warm": Case(saddle, then=there_and_back),
    "stopped-flat": Case(through(SKEW), first={"callback": lambda progress: True}),
    "stopped-curved": Case(saddle, first={"tol": 1e-10, "callback": lambda progress: progress.error < 1}),
    "conformal": Case(saddle, conformal=True),
    "conformal-refined": Case(through(SKEW), conformal=True, then=lambda film: film.refine()),
    "conformal-fixed": Case(saddle, conformal=True, first={"fixed": {0: 0, 8: 2, 16: 4}}),
    "conformal-center": Case(through(SQUARE[::-1]), conformal=True, first={"center": (0.2, 0.1)}),
    "conformal-mesh": Case(saddle, conformal=True, first={"mesh": DISK}),
    "conformal-plane": Case(arch, "plane", conformal=True),
}
CASES = FIRST_CASES | {
    "two-supports": Case(through([(1, 0, 0), (1, 0.3, 1), (0, 0.1, 1)], closed=False), "corner"),
    "unstable": Case(rings(0.5), first={"start": inner_catenoid()}, always={"stable": False}),
    "knot": Case(trefoil, first={"topology": "any"}),
    "knot-orientable": Case(trefoil, first={"topology": "orientable"}),
    "drop": Case(no_wire, "glass", fluid="heavy"),
    "bubble": Case(through(CROWN, smooth=True), fluid="blown"),
    "bridge": Case(no_wire, "gap", fluid="light"),
    "frame": Case(frame_of(CUBE, CUBE_EDGES)),
    "frame-of-wires": Case(cage),
    "frame-planar": Case(frame_of(SQUARE, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])),
    "rings-joined": Case(rings(0.25), first={"topology": "junctions"}),
}
PICKLED_FILMS = ("polygon", "rings-apart", "plate", "warm", "conformal-plane", "drop", "knot", "frame")
PICKLED_FRAMES = ("frame", "frame-of-wires")
PICKLED_WIRES = ("smooth", "polygon", "spline", "rounded", "plane")


def record(case, film):
    """What the release says of a film, and what it does when it starts from it."""
    facts = {"status": film.status, "converged": film.converged, "message": film.message}
    if not case.conformal:  # a map's index is found from its support, which is not stored
        facts["index"] = film.index
    for name, stretch in STRETCHES.items():
        followed, calls = case.follow(film, stretch)
        reference = followed if case.conformal else case.solve(stretch, start=followed, tol=REFERENCE_TOL)
        assert reference.converged, reference.message
        facts[name] = {"area": reference.area, "status": followed.status, "one_step": calls == 1}
    return facts


def store(folder):
    films = {name: case.film() for name, case in CASES.items()}
    for name, film in films.items():
        film.save(folder / f"{name}.npz")
    facts = {name: record(CASES[name], film) for name, film in films.items()}
    (folder / "facts.json").write_text(json.dumps(facts, indent=1) + "\n")
    pickles = {
        "films": {name: films[name] for name in PICKLED_FILMS},
        "wires": {name: CASES[name].wires(1.0) for name in PICKLED_WIRES},
        "frames": {name: CASES[name].wires(1.0) for name in PICKLED_FRAMES},
        "supports": SUPPORTS,
        "fluids": FLUIDS,
    }
    for name, values in pickles.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(values))


if __name__ == "__main__":
    store(Path(sys.argv[1]))
