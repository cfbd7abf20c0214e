"""Fluids at and past the limit of equilibrium, and input that cannot be."""

import numpy as np
import pytest
from fluid.bodies import DOWN, ORIGIN, UP, ceiling, floor, ring
from numpy import pi

from minsurf import ConvergenceWarning, Fluid, InputError, Plane, Sphere, Wire, solve, solve_conformal


def column(holder, share):
    """Of radius 1, at this share of the length at which it breaks."""
    if holder == "planes":
        return {"support": [floor(), ceiling(share * pi)], "fluid": Fluid(share * pi**2)}
    return {"wires": [ring(0), ring(2 * share * pi)], "fluid": Fluid(2 * share * pi**2)}


@pytest.mark.parametrize(("holder", "limit"), [("planes", pi), ("rings", 2 * pi)])
def test_a_column_holds_just_below_its_limit(holder, limit):
    film = solve(**column(holder, 0.98), tol=1e-8)
    assert (film.status, film.index) == ("converged", 0)
    assert (film.area, film.pressure) == pytest.approx((2 * pi * 0.98 * limit, 1), rel=1e-8)


def test_a_drop_in_a_thin_gap_is_stable_at_the_tolerance_that_was_asked_for():
    film = solve(support=[floor(40), ceiling(0.15, 40)], fluid=Fluid(1))
    assert (film.status, film.index) == ("converged", 0)
    assert film.error > 1e-6


ESCAPES = {
    "column between planes": (column("planes", 1.02), "broken"),
    "column between rings": (column("rings", 1.02), "broken"),
    "bubble": ({"wires": ring(), "fluid": Fluid(pressure=2.01)}, "burst"),
    "drop at a pressure": ({"support": floor(60), "fluid": Fluid(pressure=1)}, "drained"),
    "slope": ({"support": Plane(ORIGIN, (0.1, 0, 1)), "fluid": Fluid(1, density=1)}, "sliding"),
    "ceiling": ({"support": ceiling(0, 60), "fluid": Fluid(12, density=1, gravity=DOWN)}, "fallen"),
    "wedge": ({"support": [floor(30), Plane(ORIGIN, (1, 0, 0), angle=30)], "fluid": Fluid(1)}, "spreading"),
}


@pytest.mark.parametrize("name", ESCAPES)
def test_a_fluid_with_no_equilibrium_says_how_it_gets_away(name):
    problem, status = ESCAPES[name]
    with pytest.warns(ConvergenceWarning, match="there is no equilibrium"):
        film = solve(**problem)
    assert (film.converged, film.status, film.error) == (False, status, np.inf)


ARCH = Wire.from_points([(1, 0, 0), (1, 0, 1), (-1, 0, 1), (-1, 0, 0)], closed=False)
IMPOSSIBLE = {
    "both: each decides": lambda: Fluid(1, pressure=1),
    "neither": Fluid,
    "one body": lambda: Fluid([1, 2]),
    "tension": lambda: Fluid(1, tension=0),
    "three coordinates": lambda: Fluid(1, gravity=(0, -1)),
    "NaN": lambda: Fluid(np.nan),
    "170": lambda: floor(175),
    "several bodies": lambda: solve(ring(), fluid=[Fluid(1), Fluid(2)]),
    "a wire or a support": lambda: solve(fluid=Fluid(1)),
    "must be positive": lambda: solve(support=floor(), fluid=Fluid(-1)),
    "needs `near`": lambda: solve(support=Sphere(ORIGIN, 1), fluid=Fluid(1)),
    "no room": lambda: solve(support=Sphere(ORIGIN, 1), fluid=Fluid(5, near=0.9 * DOWN)),
    "three dimensions": lambda: solve([(0, 0), (1, 0), (0, 1)], fluid=Fluid(1)),
    "closed wires": lambda: solve(ARCH, support=floor(), fluid=Fluid(1)),
    "no topology": lambda: solve(ring(), topology="any", fluid=Fluid(1)),
    "fluid": lambda: solve(ARCH, support=Plane(ORIGIN, UP, angle=60)),
    "angle": lambda: solve_conformal(ARCH, support=Plane(ORIGIN, UP, angle=60)),
}


@pytest.mark.parametrize("cause", IMPOSSIBLE)
def test_impossible_input_names_its_cause(cause):
    with pytest.raises(InputError, match=cause):
        IMPOSSIBLE[cause]()
