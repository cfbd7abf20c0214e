"""Every kind of edit leaves a valid mesh, and the validator sees each kind of fault."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from area.cases import random_walk, ring
from area.test_several_supports import case

import minsurf
from minsurf import Wire
from minsurf._area.flat import relax
from minsurf._area.flat.remesh import remeshed
from minsurf._area.model.contacts import on_supports
from minsurf._area.model.problem import Boundary, spatial_problem
from minsurf._area.model.validation import InvalidMesh, require, validate
from minsurf._area.monitor import Monitor
from minsurf._area.starts.disks import least_disk
from minsurf._kernels.sheet import SLIDING

ON = 1e-9  # a vertex this near its wire or support is on it; projections end far below this

solve = partial(minsurf.solve, callback=lambda _: False)


def validate_placed(mesh, problem):
    """What `validate` checks, and that each boundary vertex is where its label says."""
    validate(mesh, problem.wires)
    held = mesh.wire >= 0
    misses = problem.outline.points(mesh.wire[held], mesh.parameter[held]) - mesh.points[held]
    require(np.abs(misses).max(initial=0) < ON, "has a vertex off its wire")
    for arc in mesh.rim.arcs:
        if arc.label < 0:
            require(SLIDING - arc.label < len(problem.supports), "slides on a support that there is not")
            heights = problem.supports[SLIDING - arc.label]._distance(
                mesh.points[mesh.rim.ends[arc.edges].ravel()]
            )
            require(np.abs(heights).max() < ON, "has a vertex off its support")


@pytest.fixture
def edits(monkeypatch):
    """For a solve with a callback: validates the mesh after each round, and each one that is cut."""
    seen = []

    def checked_round(monitor, problem, mesh, *arguments, flat=Monitor.flat, **options):
        validate_placed(mesh, problem)
        seen.append((problem, mesh))
        flat(monitor, problem, mesh, *arguments, **options)

    def checked_sever(mesh, neck, sever=relax.sever):
        cut = sever(mesh, neck)
        validate(cut, seen[-1][0].wires)
        return cut

    monkeypatch.setattr(Monitor, "flat", checked_round)
    monkeypatch.setattr(relax, "sever", checked_sever)
    return seen


def shaken(problem, mesh, rng):
    """Random sizes force splits, collapses, flips and smoothing all over."""
    for _ in range(8):
        sizes = np.where(rng.random(len(mesh.points)) < 0.05, rng.uniform(0.005, 0.1), np.inf)
        mesh = on_supports(problem, remeshed(problem, replace(mesh, sizes=sizes), 5000).mesh)
        validate_placed(mesh, problem)
        for w, stops in enumerate(problem.stops):
            assert np.isin(stops, mesh.parameter[mesh.wire == w]).all()
    return mesh


@pytest.mark.parametrize("seed", range(4))
def test_random_remeshing_keeps_a_disk_on_its_wire(seed):
    problem = spatial_problem(Boundary([Wire.from_points(random_walk(seed, 12))]))
    mesh = shaken(problem, least_disk(problem), np.random.default_rng(seed))
    assert mesh.euler_characteristic == 1
    assert not mesh.rim.reversed.any()


@pytest.mark.parametrize("name", ["half-catenoid", "schwarz-p", "spiral", "eighth"])
def test_starts_and_random_remeshing_keep_the_arcs(name, edits):
    wires, supports, _, lines = case(name)
    film = solve(wires, support=supports)
    solve(wires, support=supports, start=(film.vertices, film.faces))
    problem, mesh = edits[-1]
    assert len(shaken(problem, mesh, np.random.default_rng(0)).rim.arcs) == len(wires) + lines


@pytest.mark.filterwarnings("ignore::minsurf.ConvergenceWarning")
def test_bridges_and_warm_starts_are_valid(edits):
    film = solve([ring(0.3), ring(-0.3), ring(0, 0.3, 0.2)])
    solve([ring(-0.3), ring(0.5), ring(0, 0.3, 0.2)], start=film)
    solve([ring(0.3), ring(-0.4)], start=solve([ring(0.3), ring(-0.2)]))
    assert {len(mesh.rim.arcs) for _, mesh in edits} == {2, 3}


@pytest.mark.filterwarnings("ignore::minsurf.ConvergenceWarning")
def test_cutting_off_a_bubble_leaves_a_valid_mesh(edits):
    problem = spatial_problem(Boundary([Wire.from_function(ring())]))
    mesh = remeshed(problem, least_disk(problem), 5000).mesh
    t = np.flatnonzero((mesh.label[mesh.elements] == -1).all(1))[0]
    (a, b, c), tip = mesh.elements[t], len(mesh.points)
    spiked = type(mesh)(
        np.vstack([mesh.points, (0, 0, 1)]),
        np.vstack([np.delete(mesh.elements, t, 0), [(a, b, tip), (b, c, tip), (c, a, tip)]]).astype(np.int32),
        *(np.append(values, values[a]) for values in mesh.arrays()[2:]),
    )
    edits.append((problem, spiked))
    assert relax.sever(spiked, mesh.elements[t]).area == pytest.approx(mesh.area)


def changed(array, index, value):
    array = array.copy()
    array[index] = value
    return array


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (
            lambda m, on: replace(m, elements=changed(m.elements, (0, 0), len(m.points))),
            "vertices that it lacks",
        ),
        (lambda m, on: replace(m, elements=changed(m.elements, (0, 0), m.elements[0, 1])), "repeated vertex"),
        (lambda m, on: replace(m, elements=np.vstack([m.elements, m.elements[5]])), "more than two"),
        (lambda m, on: replace(m, elements=m.elements.astype(np.int64)), "wrong type"),
        (lambda m, on: replace(m, label=changed(m.label, on[0], -1)), "label off its boundary"),
        (lambda m, on: replace(m, label=changed(m.label, on[3], -2)), "each wire once"),
        (lambda m, on: replace(m, following=changed(m.following, on[0], on[2])), "does not close"),
        (lambda m, on: replace(m, following=changed(m.following, on[:3], on[[2, 3, 1]])), "not the edge"),
        (
            lambda m, on: replace(m, parameter=changed(m.parameter, on[1:3], m.parameter[on[2:0:-1]])),
            "runs back",
        ),
        (lambda m, on: replace(m, points=changed(m.points, on[0], 5)), "off its wire"),
        (lambda m, on: replace(m, sizes=-m.sizes), "no length"),
    ],
)
def test_each_fault_is_named(spoil, fault):
    problem = spatial_problem(Boundary([Wire.from_function(ring())]))
    mesh = remeshed(problem, least_disk(problem), 5000).mesh
    with pytest.raises(InvalidMesh, match=fault):
        validate_placed(spoil(mesh, mesh.rim.ends[:, 0]), problem)
