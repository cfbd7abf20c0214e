"""Drive Surface Evolver (Debian's evolver-nox) on six minimal-surface benchmarks.

    run(datafile("wavy", 2), LADDER)   # one script for every case
    run(*tuned("wavy"))                # the fastest script found for 1e-8

Starting meshes use only the wire (cone, ruled patch or cylinder): never the known
solution, and no symmetry reduction.
"""

from __future__ import annotations

import itertools
import math
import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

EVOLVER = "evolver-nox-d"
Point = NDArray[np.float64]


class Result(NamedTuple):
    area: float
    vertices: int  # all nodes, including those inside higher-order elements
    wall_seconds: float  # process start to exit; excludes writing the datafile
    evolver_seconds: float  # Evolver's `clock`


class EvolverError(RuntimeError):
    """Evolver failed, timed out or printed no result."""


@dataclass
class Mesh:
    header: str = ""
    vertices: list[str] = field(default_factory=list)
    triangles: list[tuple[int, int, int]] = field(default_factory=list)
    edge_tags: dict[frozenset[int], str] = field(default_factory=dict)

    def add(self, numbers: Sequence[float] | Point, tag: str = "") -> int:
        self.vertices.append(" ".join(f"{x:.17g}" for x in numbers) + " " + tag)
        return len(self.vertices)

    def tag_path(self, path: Sequence[int], tag: str) -> None:
        for pair in itertools.pairwise(path):
            self.edge_tags[frozenset(pair)] = tag

    def fill_rings(self, rings: list[list[int]], sectors: int) -> None:
        """Triangulate concentric rings; ring j lists sectors * j + 1 vertices."""
        for j, (inner, outer) in enumerate(itertools.pairwise(rings)):
            for s in range(sectors):
                for i in range(j + 1):
                    a, b = s * j + i, s * (j + 1) + i
                    self.triangles.append((inner[a], outer[b], outer[b + 1]))
                    if i < j:
                        self.triangles.append((inner[a], outer[b + 1], inner[a + 1]))

    def fill_grid(self, rows: list[list[int]], alternate: bool = False) -> None:
        for j, (low, high) in enumerate(itertools.pairwise(rows)):
            for i in range(len(low) - 1):
                a, b, c, d = low[i], low[i + 1], high[i + 1], high[i]
                flip = alternate and (i + j) % 2
                self.triangles += [(a, b, d), (b, c, d)] if flip else [(a, b, c), (a, c, d)]

    def text(self) -> str:
        signed: dict[tuple[int, int], int] = {}
        edges: list[str] = []
        faces: list[str] = []
        for a, b, c in self.triangles:
            sides = ((a, b), (b, c), (c, a))
            for p, q in sides:
                if (p, q) not in signed:
                    edges.append(f"{p} {q} {self.edge_tags.get(frozenset((p, q)), '')}")
                    signed[p, q], signed[q, p] = len(edges), -len(edges)
            faces.append(" ".join(str(signed[side]) for side in sides))
        lines = [self.header]
        for title, items in (("vertices", self.vertices), ("edges", edges), ("faces", faces)):
            lines += [title, *(f"{n} {item}" for n, item in enumerate(items, 1))]
        return "\n".join(lines) + "\n"


def boundary(number: int, formulas: Sequence[str]) -> str:
    rows = "".join(f"x{i}: {f}\n" for i, f in enumerate(formulas, 1))
    return f"boundary {number} parameters 1\n{rows}\n"


def _disc(formulas: Sequence[str], wire: Callable[[float], Point], m: int, sectors: int) -> Mesh:
    mesh, tag = Mesh(boundary(1, formulas)), "boundary 1 fixed"
    rings = [[mesh.add((0, 0, 0))]]  # both closed wires are centred on the origin
    for j in range(1, m + 1):
        ts = np.linspace(0, 2 * math.pi, sectors * j, endpoint=False)
        ring = [mesh.add([t], tag) if j == m else mesh.add(wire(t) * j / m) for t in ts]
        rings.append(ring + ring[:1])
    mesh.fill_rings(rings, sectors)
    mesh.tag_path(rings[-1], tag)
    return mesh


def _enneper(m: int) -> Mesh:
    r = 0.8
    formulas = (
        f"{r}*cos(p1) - {r}^3/3*cos(3*p1)",
        f"-{r}*sin(p1) - {r}^3/3*sin(3*p1)",
        f"{r}^2*cos(2*p1)",
    )

    def wire(t: float) -> Point:
        w = r * np.exp(1j * t)
        return np.array([(w - w**3 / 3).real, -(w + w**3 / 3).imag, (w**2).real])

    return _disc(formulas, wire, m, 8)


def _wavy(m: int) -> Mesh:
    formulas = ("cos(p1)*(1+0.5*sin(2*p1))", "sin(p1)*(1+0.5*sin(2*p1))", "0.5*sin(3*p1)")

    def wire(t: float) -> Point:
        rho = 1 + 0.5 * math.sin(2 * t)
        return np.array([rho * math.cos(t), rho * math.sin(t), 0.5 * math.sin(3 * t)])

    return _disc(formulas, wire, m, 8)


def _patch(corners: Sequence[Sequence[float]], nu: int, nv: int, free: bool) -> Mesh:
    """Bilinear patch; with `free`, the side corners[0]-corners[1] slides on z = 0."""
    a, b, c, d = np.array(corners, dtype=float)
    mesh = Mesh("constraint 1\nformula: z = 0\n" if free else "")
    first_side = "constraint 1" if free else "fixed"
    rows: list[list[int]] = []
    for j in range(nv + 1):
        rows.append([])
        for i in range(nu + 1):
            u, v = i / nu, j / nv
            tag = "fixed" if i in (0, nu) or j == nv else first_side if j == 0 else ""
            point = (1 - v) * (a + u * (b - a)) + v * (d + u * (c - d))
            rows[-1].append(mesh.add(point, tag))
    mesh.fill_grid(rows, alternate=not free)
    mesh.tag_path(rows[0], first_side)
    for side in (rows[-1], [row[0] for row in rows], [row[-1] for row in rows]):
        mesh.tag_path(side, "fixed")
    return mesh


def _skew(m: int) -> Mesh:
    return _patch([(1, 1, 1), (1, -1, -1), (-1, -1, 1), (-1, 1, -1)], m, m, free=False)


def _plane(m: int) -> Mesh:
    return _patch([(-1, 0, 0), (1, 0, 0), (1, 0, 1), (-1, 0.8, 1)], 2 * m, m, free=True)


def _catenoid(m: int) -> Mesh:
    mesh = Mesh("".join(boundary(n, ("cos(p1)", "sin(p1)", z)) for n, z in ((1, "-0.5"), (2, "0.5"))))
    around = 6 * m
    rows: list[list[int]] = []
    for j in range(m + 1):
        ts = (np.arange(around) - j / 2) * 2 * math.pi / around
        if j in (0, m):
            tag = f"boundary {1 + j // m} fixed"
            row = [mesh.add([t], tag) for t in ts]
            mesh.tag_path(row + row[:1], tag)
        else:
            row = [mesh.add((math.cos(t), math.sin(t), j / m - 0.5)) for t in ts]
        rows.append(row + row[:1])
    mesh.fill_grid(rows)
    return mesh


def _sphere(m: int) -> Mesh:
    formulas = (
        "(1+1.2*sin(p1))*cos(0.6*cos(p1))",
        "(1+1.2*sin(p1))*sin(0.6*cos(p1))",
        "0.4*sin(p1)*sin(2*p1)",
    )
    mesh = Mesh(boundary(1, formulas) + "constraint 1\nformula: x^2 + y^2 + z^2 = 1\n")
    sectors = 4
    rings = [[mesh.add((1, 0, 0), "constraint 1")]]
    for j in range(1, m + 1):
        rings.append([])
        for i, s in enumerate(np.linspace(0, math.pi, sectors * j + 1)):
            if j == m:
                rings[-1].append(mesh.add([s], "boundary 1 fixed"))
                continue
            f = j / m
            rho, phi = 1 + 1.2 * f * math.sin(s), 0.6 * f * math.cos(s)
            point = (rho * math.cos(phi), rho * math.sin(phi), 0.4 * f * math.sin(s) * math.sin(2 * s))
            rings[-1].append(mesh.add(point, "constraint 1" if i in (0, sectors * j) else ""))
    mesh.fill_rings(rings, sectors)
    mesh.tag_path(rings[-1], "boundary 1 fixed")
    for end in (0, -1):
        mesh.tag_path([ring[end] for ring in rings], "constraint 1")
    return mesh


CASES: dict[str, Callable[[int], Mesh]] = {
    "enneper": _enneper,
    "wavy": _wavy,
    "skew": _skew,
    "catenoid": _catenoid,
    "plane": _plane,
    "sphere": _sphere,
}


def datafile(case: str, m: int) -> str:
    """Datafile text for `case`; the starting mesh has `m` rings or rows of triangles."""
    return CASES[case](m).text()


# Evolver puts new wire nodes at uneven parameter values; spacing them evenly along each
# Lagrange edge is often 4-50 times more accurate. Only for wires given as boundaries.
EVEN_WIRE_NODES = (
    "foreach edge ee where fixed do { ta := ee.vertex[1].p1; "
    "dt := ee.vertex[lagrange_order+1].p1 - ta; dt := dt - 2*pi*floor(dt/2/pi+0.5); "
    "for (kk := 2; kk <= lagrange_order; kk += 1) "
    "ee.vertex[kk].p1 := ta + dt*(kk-1)/lagrange_order }; recalc"
)


def execute(data: str, script: str, timeout: float = 115, prefix: Sequence[str] = ()) -> tuple[str, float]:
    """Run `script` on `data`; return Evolver's output and the process wall time."""
    report = 'quiet off; printf "RESULT %.17g %d %.9g\\n", total_area, vertex_count, clock'
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.fe")
        path.write_text(f"{data}\nread\nquiet on\n{script}\n{report}\nquit 0\n")
        begin = time.perf_counter()
        with subprocess.Popen(
            [*prefix, EVOLVER, "-x", str(path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as process:
            # A timer, because subprocess's own timeout polls and would blur millisecond runs.
            watchdog = threading.Timer(timeout, process.kill)
            watchdog.start()
            output, _ = process.communicate()
            wall = time.perf_counter() - begin
            watchdog.cancel()
    return output, wall


def parse(output: str, wall: float) -> Result:
    found = re.search(r"RESULT (\S+) (\d+) (\S+)", output)
    if found is None:
        raise EvolverError(f"no result after {wall:.3g} s:\n{output[-600:]}")
    return Result(float(found[1]), int(found[2]), wall, float(found[3]))


def run(data: str, script: str, timeout: float = 115) -> Result:
    """Run Evolver non-interactively and return (area, vertices, wall time, Evolver's clock)."""
    return parse(*execute(data, script, timeout))


# Exact for enneper, skew (4 K'(1/2) / K(1/2)) and catenoid; Evolver's own limit for the rest.
REFERENCE_AREA: dict[str, float] = {
    "enneper": math.pi * (0.8**2 + 0.8**4 + 0.8**6 / 3),
    "wavy": 4.492380158514,
    "skew": 5.117046284684026,
    "catenoid": 5.991796975802282,
    "plane": 2.161275499615,
    "sphere": 1.826010637933,
}


LADDER = (
    "hessian_normal on; r; g 5; u; V; hessian_seek; "
    "lagrange 2; hessian; lagrange 4; hessian; lagrange 6; hessian"
)

# By case and error, the starting mesh and script that got there soonest, with the answer known. Those for
# 1e-3 and 1e-5 are from `evolver_tuning.py`, and those for 1e-8 from a search of about 500 runs each.
TUNED: dict[tuple[str, float], tuple[int, str]] = {
    ("enneper", 1e-3): (2, "hessian_normal on"),
    ("wavy", 1e-3): (4, "hessian_normal on; hessian_seek"),
    ("skew", 1e-3): (4, "hessian_normal on; g 5; lagrange 2; integral_order_2d := 2; hessian"),
    ("catenoid", 1e-3): (2, "hessian_normal on; hessian_seek"),
    ("plane", 1e-3): (
        2,
        "hessian_normal on; g 5; u; V; g 5; hessian_seek; lagrange 2; integral_order_2d := 2; hessian",
    ),
    ("sphere", 1e-3): (1, "hessian_normal on; lagrange 4; <even>; integral_order_2d := 6; hessian"),
    ("enneper", 1e-5): (3, "hessian_normal on; hessian_seek; lagrange 2; integral_order_2d := 2; hessian"),
    ("wavy", 1e-5): (4, "hessian_normal on; g 5; lagrange 2; integral_order_2d := 2; hessian"),
    ("skew", 1e-5): (
        3,
        "hessian_normal on; hessian_seek; lagrange 2; integral_order_2d := 2; hessian; lagrange 3; "
        "integral_order_2d := 4; hessian",
    ),
    ("catenoid", 1e-5): (2, "hessian_normal on; lagrange 2; integral_order_2d := 2; hessian; hessian"),
    ("plane", 1e-5): (
        2,
        "hessian_normal on; g 5; u; V; g 5; hessian_seek; lagrange 2; integral_order_2d := 2; hessian; "
        "lagrange 4; integral_order_2d := 6; hessian",
    ),
    ("sphere", 1e-5): (
        2,
        "hessian_normal on; hessian_seek; lagrange 4; <even>; integral_order_2d := 6; hessian",
    ),
    ("enneper", 1e-8): (
        3,
        "hessian_normal on; g 5; u; V; g 5; hessian_seek; lagrange 2; <even>; "
        "integral_order_2d := 2*lagrange_order-2; hessian; lagrange 5; <even>; "
        "integral_order_2d := 2*lagrange_order-2; hessian",
    ),
    ("wavy", 1e-8): (
        2,
        "hessian_normal on; g 5; u; V; g 5; hessian_seek; lagrange 2; <even>; "
        "integral_order_2d := 2*lagrange_order-2; hessian; lagrange 4; <even>; "
        "integral_order_2d := 2*lagrange_order-2; hessian; lagrange 6; <even>; "
        "integral_order_2d := 2*lagrange_order-2; hessian",
    ),
    ("skew", 1e-8): (
        2,
        "hessian_normal on; g 5; u; V; g 5; hessian_seek; lagrange 2; integral_order_2d := "
        "2*lagrange_order-2; hessian; lagrange 4; integral_order_2d := 2*lagrange_order-2; "
        "hessian; lagrange 6; integral_order_2d := 2*lagrange_order-2; hessian",
    ),
    ("catenoid", 1e-8): (
        2,
        "hessian_normal on; hessian_seek; hessian_seek; lagrange 2; <even>; integral_order_2d"
        " := 2*lagrange_order-2; hessian; lagrange 4; <even>; integral_order_2d := "
        "2*lagrange_order-2; hessian; lagrange 5; <even>; integral_order_2d := "
        "2*lagrange_order-2; hessian",
    ),
    ("plane", 1e-8): (
        3,
        "hessian_normal on; hessian_seek; hessian_seek; { foreach vertex vv where fixed and x"
        " < -1+1e-12 and (z < 1e-12 or z > 1-1e-12) do refine vv.edge; u } 3; hessian_seek; "
        "lagrange 2; hessian; lagrange 4; hessian",
    ),
    ("sphere", 1e-8): (
        2,
        "hessian_normal on; hessian_seek; hessian_seek; lagrange 2; <even>; integral_order_2d"
        " := 2*lagrange_order-2; hessian; lagrange 6; <even>; integral_order_2d := "
        "2*lagrange_order-2; hessian",
    ),
}


def prepared(case: str, m: int, script: str) -> tuple[str, str]:
    """The arguments of `run` for an entry of TUNED."""
    return datafile(case, m), script.replace("<even>", EVEN_WIRE_NODES)


def tuned(case: str, tol: float = 1e-8) -> tuple[str, str]:
    """Datafile and script of the fastest known run to this relative error of the area."""
    return prepared(case, *TUNED[case, tol])


# A drop of volume 1 on a plane at 60 degrees, whose weight is 2 for each unit of volume. Its script reached
# the energy to 1e-8 soonest of 24, with the answer known. The area is from the drop's differential equation.
DROP = (Path(__file__).parent / "drop.fe").read_text()
DROP_SCRIPT = (
    "hessian_normal on; g 5; r; g 5; u; V; g 5; hessian_seek; lagrange 2; integral_order_2d := 5; "
    "hessian_seek; hessian; lagrange 3; integral_order_2d := 7; hessian; "
    "lagrange 5; integral_order_2d := 11; hessian"
)
DROP_AREA = 4.35995551619
