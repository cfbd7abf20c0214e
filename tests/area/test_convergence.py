"""Orders of convergence, the gap between the elements and the wire, and the economies on a large mesh."""

import numpy as np
import pytest
from area.cases import relative
from numpy import cos, pi, sin
from scipy.spatial import Delaunay
from shapes import ENNEPER, ENNEPER_AREA

from minsurf import Wire, solve
from minsurf._area.curved.newton import minimise
from minsurf._area.curved.space import Space
from minsurf._area.flat.remesh import remeshed
from minsurf._area.model.mesh import FlatMesh
from minsurf._area.model.problem import Boundary, spatial_problem
from minsurf._area.starts.disks import least_disk


def ring_mesh(problem, rings):
    """Enneper's surface over concentric rings of 6, 12, ... vertices, the outermost first."""
    circles = [k / rings * np.exp(2j * pi * np.arange(6 * k) / (6 * k)) for k in range(rings, 0, -1)]
    z = 0.8 * np.concatenate([*circles, [0]])
    points = np.column_stack([(z - z**3 / 3).real, -(z + z**3 / 3).imag, (z * z).real])
    label, following = np.full((2, len(z)), -1, np.int32)
    label[: 6 * rings], following[: 6 * rings] = 0, np.roll(np.arange(6 * rings), -1)
    elements = Delaunay(np.c_[z.real, z.imag]).simplices.astype(np.int32)
    parameter, sizes = np.angle(z) % (2 * pi), np.full(len(z), np.inf)
    return FlatMesh(problem.coordinates.points_in(points), elements, label, parameter, following, sizes)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_area_converges_at_twice_the_order(order):
    problem, rings, errors = spatial_problem(Boundary([ENNEPER])), np.array([6, 9, 13, 19]), []
    for count in rings:
        space = Space(problem, ring_mesh(problem, count), order)
        iterate = minimise(space, space.lifted(), 0, 20, share=0).iterate
        missed = space.measure_rim(iterate.nodes)[2]
        errors.append(abs((iterate.area + missed) * problem.coordinates.scale**2 - ENNEPER_AREA))
    assert np.polyfit(np.log(1 / rings), np.log(errors), 1)[0] == pytest.approx(2 * order, abs=0.3)


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize(
    ("function", "area"),
    [
        (lambda t: (2 * cos(t), sin(t), 0 * t), 2 * pi),
        (lambda t: (cos(t + 0.8 * sin(t)), sin(t + 0.8 * sin(t)), 0 * t), pi),
        (lambda t: ((1 + 0.5 * cos(3 * t)) * cos(t), (1 + 0.5 * cos(3 * t)) * sin(t), 0 * t), 9 * pi / 8),
    ],
    ids=["ellipse", "uneven speed", "not convex"],
)
def test_the_gaps_are_what_the_elements_miss_of_a_plane_region(function, area, order):
    problem = spatial_problem(Boundary([Wire.from_function(function)]))
    space = Space(problem, remeshed(problem, least_disk(problem), 10**6).mesh, order)
    nodes = space.lifted()
    elements = space.elements.measure(nodes)
    signed = elements[0] @ np.sign(elements[1])
    missed, bound = space.measure_rim(nodes)[1].sum(1)
    shortfall = area / problem.coordinates.scale**2 - signed
    assert abs(shortfall - missed) <= bound + 1e-14
    assert abs(shortfall - missed) <= 0.1 * abs(shortfall) + 1e-12


@pytest.mark.parametrize("tol", [1e-5, 1e-7])
def test_the_error_is_honest_where_a_large_mesh_leaves_elements_out(tol, monkeypatch):
    """Each side of an inscribed polygon cuts off a sliver of (geodesic curvature) side^3 / 12."""
    left_out = []
    leave_out = Space.leave_out
    monkeypatch.setattr(
        Space, "leave_out", lambda space, flags: (left_out.append(flags.sum()), leave_out(space, flags))
    )
    count, r = 6000, 0.8
    side = 2 * pi * r * (1 + r * r) / count
    area = ENNEPER_AREA - 2 * pi * (1 + 3 * r * r) / (1 + r * r) * side**2 / 12
    film = solve(ENNEPER(np.arange(count) * 2 * pi / count), tol=tol)
    assert max(left_out) > 1000
    assert film.converged
    assert relative(film, area) <= min(tol, 3 * film.error)
