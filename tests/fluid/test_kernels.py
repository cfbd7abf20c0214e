"""The kernels of a body's energy, against finite differences and exact moments."""

import numpy as np
import pytest
from fluid.bodies import DOWN, UP
from numpy import pi

from minsurf import Cylinder, Fluid, Implicit, Plane, Sphere
from minsurf._area.curved.energy import evaluate, second_variation
from minsurf._area.curved.newton import minimise
from minsurf._area.curved.space import Space
from minsurf._area.flat.inflate import inflate
from minsurf._area.model.options import Options
from minsurf._area.monitor import Monitor
from minsurf._area.routes.fluid import _posed, fluid_boundary
from minsurf._area.starts.drops import drop_mesh

SUPPORTS = {
    "plane": Plane((0, 0, 0), UP, angle=70),
    "sphere": Sphere(2 * DOWN, 2, angle=110),
    "cylinder": Cylinder(2 * DOWN, (1, 0, 0), 2, angle=80),
    "bowl": Implicit(lambda x: x[:, 2] - 0.2 * x[:, 0] ** 2 - 0.1 * x[:, 1] ** 2, angle=60),
}


def drop_at_rest(name, density, order):
    fluid, options = Fluid(1, density=density, gravity=DOWN, near=0.1 * UP), Options()
    problem = _posed(fluid_boundary([], [SUPPORTS[name]], fluid), fluid, None, options)
    mesh = inflate(problem, problem.filling, drop_mesh(problem, problem.filling), Monitor(options))
    space = Space(problem, mesh, order)
    return space, minimise(space, space.lifted(), 0, 12, share=0).iterate


@pytest.mark.parametrize("name", SUPPORTS)
def test_the_second_derivative_against_finite_differences(name):
    """After a small push, Newton's step must be the way back, and gain what the energy has risen by."""
    space, rest = drop_at_rest(name, 1.0 if name in ("plane", "bowl") else 0.0, 4)
    forces = rest.pull * np.cos(4 * rest.nodes[:, :1] + 5 * rest.nodes[:, 2:])
    hessian = second_variation(space, rest)
    push, drift = hessian.response(forces), hessian.step(rest)[0]
    push *= 1e-4 / np.abs(push).max()
    pushed = evaluate(space, space.guides.project(rest.nodes + push))
    moves, gain = second_variation(space, pushed).step(pushed)
    assert np.abs(moves - drift + push).max() < 1e-6
    rise = pushed.energy - rest.energy - rest.pressure * (pushed.excess - rest.excess)
    assert rise == pytest.approx(gain, rel=0.02)


def test_the_moments_of_a_cap():
    space, rest = drop_at_rest("plane", 0.0, 6)
    scale, cosine = space.problem.coordinates.scale, np.cos(np.radians(70))
    radius = np.cbrt(3 / pi / (2 - 3 * cosine + cosine**3))
    height = radius * (1 - cosine)
    volume, *first = space.body.posed.moments(rest.nodes)
    centre = (0, 0, height * (4 * radius - height) / (4 * (3 * radius - height)))
    assert volume * scale**3 == pytest.approx(1, abs=1e-10)
    assert scale * np.array(first) / volume == pytest.approx(centre, abs=1e-5)
