"""Relaxation and the climb through the orders are each one call, which never needs the GIL."""

import gc
import sys
import time
from threading import Thread

import numpy as np
import pytest
from numpy import cos, pi, sin

from minsurf import Plane, Sphere, Wire, solve
from minsurf._area.adapt import Adaptation
from minsurf._area.curved.reference import reference
from minsurf._area.curved.space import Space
from minsurf._area.flat.relax import relax
from minsurf._area.model.contacts import Contacts
from minsurf._area.model.options import Options
from minsurf._area.model.problem import Boundary, spatial_problem
from minsurf._area.monitor import Monitor
from minsurf._area.result.triangles import Cutter
from minsurf._area.starts.arches import arch_disks
from minsurf._area.starts.bridges import bridged, closed_polygons
from minsurf._area.starts.disks import least_disk
from minsurf._kernels.climb import Climb
from minsurf._kernels.relaxation import Relaxation
from minsurf._support import stand

PATIENCE = 30  # seconds after which a kernel counts as waiting for the GIL


def wavy(t):
    return cos(t), sin(t), 0.3 * sin(3 * t)


def arch(s):
    rho, phi = 1 + 1.2 * sin(s), 0.6 * cos(s)
    return rho * cos(phi), rho * sin(phi), 0.4 * sin(s) * sin(2 * s)


CASES = {
    "disk": ([wavy], None),
    "tube": ([lambda t: (cos(t), sin(t), -0.3), lambda t: (cos(t), sin(t), 0.3)], None),
    "plane": (
        [Wire.from_points([(1, 0, 0), (1, 0, 1), (-1, 0.8, 1), (-1, 0, 0)], closed=False)],
        Plane((0, 0, 0), (0, 0, 1)),
    ),
    "sphere": ([Wire.from_function(arch, (0, pi), closed=False)], Sphere((0, 0, 0), 1)),
}


def first_mesh(name):
    wires, support = CASES[name]
    if support is not None:
        standing, sides = stand(wires, [support])
        problem = spatial_problem(Boundary(standing, [support], sides))
        return problem, next(arch_disks(problem))
    problem = spatial_problem(Boundary([Wire.from_function(wire) for wire in wires]))
    return problem, bridged(closed_polygons(problem), True) if len(wires) > 1 else least_disk(problem)


def ends_while_the_gil_is_held(call, has_ended):
    """This thread gets the GIL when the `call` lets go of it, and never gives it back while it looks."""
    worker, interval = Thread(target=call), sys.getswitchinterval()
    sys.setswitchinterval(10 * PATIENCE)
    try:
        worker.start()
        deadline = time.monotonic() + PATIENCE
        while not has_ended() and time.monotonic() < deadline:
            pass
        return has_ended() and worker.is_alive()
    finally:
        sys.setswitchinterval(interval)
        worker.join()


@pytest.mark.parametrize("name", CASES)
def test_a_relaxation_needs_no_gil(name):
    problem, mesh = first_mesh(name)
    run = Relaxation(problem.setting, mesh.for_kernel(), reference(1), Contacts(problem), 10**6, None, None)
    assert ends_while_the_gil_is_held(lambda: run.run(False, 4, 10**6), lambda: run.rounds >= 4)


def climb_of(name, tol):
    problem, mesh = first_mesh(name)
    monitor = Monitor(Options(tol))
    mesh = relax(problem, mesh, monitor)
    climb = Climb(mesh.points, np.full(len(mesh.elements), np.inf), True, True, True)
    climb.aim(tol, tol / 100, False)
    return climb, Adaptation(problem, monitor, tol)._next_stages(mesh, None)


@pytest.mark.parametrize("name", CASES)
def test_a_climb_through_the_orders_needs_no_gil(name):
    climb, stages = climb_of(name, 1e-12)
    assert len(stages) > 3
    assert ends_while_the_gil_is_held(lambda: climb.run(stages, None), lambda: stages[3].film.error > 0)


def test_the_changes_to_come_foretell_the_later_orders():
    climb, stages = climb_of("disk", 1e-12)
    films = climb.run(stages, None)
    for film in films[2:-2]:
        assert 1 < film.tails.sum() / abs(film.area - films[-1].area) < 100


@pytest.mark.parametrize("name", CASES)
def test_a_callback_between_the_rounds_and_orders_changes_nothing(name):
    wires, support = CASES[name]
    plain = solve(wires, support=support, tol=1e-8)
    watched = solve(wires, support=support, tol=1e-8, callback=lambda _: False)
    assert (plain.area, plain.error) == (watched.area, watched.error)
    assert np.array_equal(plain.vertices, watched.vertices)


def test_arrays_outlive_the_kernels_that_lent_them():
    problem, mesh = first_mesh("disk")
    mesh = relax(problem, mesh, Monitor(Options()))
    space = Space(problem, mesh, 4)
    arrays = [mesh.points, mesh.rim.ends, space.cells, space.solver.starts]
    copies = [array.copy() for array in arrays]
    del mesh, space
    gc.collect()
    solve(wavy)
    assert all(map(np.array_equal, arrays, copies))


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("divisions", [1, 2, 5])
def test_whole_elements_are_divided_as_pieces_would_be(name, divisions):
    climb, stages = climb_of(name, 1e-6)
    cutter = Cutter(climb.run(stages, None)[-1])
    whole = cutter.divided(divisions)
    cutter.is_whole = False
    for found, expected in zip(whole, cutter.divided(divisions), strict=True):
        assert found == pytest.approx(expected, abs=1e-12)
