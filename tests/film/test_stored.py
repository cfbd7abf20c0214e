"""What each release stored still opens whole, and still starts a solve. Only public names are used."""

import json
import pickle
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from film.stored import CASES, PICKLED_FILMS, PICKLED_FRAMES, PICKLED_WIRES, STRETCHES, TOL

from minsurf import ConformalFilm, Film, load, solve

FIELDS = ("vertices", "faces", "boundaries", "area", "error", "forces", "gradient", "contact_line")
ADDED_FIELDS = {1: (), 2: ("contact_lines", "volume", "pressure")}
CONFORMAL_FIELDS = ("uv", "energy", "parameters", "history")
SAME_MAP = 1e-7  # a conformal map comes to rest within 1e-8 of the wire's size, on the same mesh


def folder(version):
    return Path(__file__).parent / f"version-{version}"


@cache
def facts_of(version):
    return json.loads((folder(version) / "facts.json").read_text())


@dataclass
class Stored:
    version: int
    name: str

    def __post_init__(self):
        self.case = CASES[self.name]
        self.facts = facts_of(self.version)[self.name]
        self.path = folder(self.version) / f"{self.name}.npz"
        self.fields = FIELDS + ADDED_FIELDS[self.version] + (CONFORMAL_FIELDS if self.case.conformal else ())

    def unpickled(self, kind, name=None):
        return pickle.loads((folder(self.version) / f"{kind}.pickle").read_bytes())[name or self.name]


def each(names):
    """Runs a test on those of the cases that each version has."""
    found = [Stored(version, name) for version in ADDED_FIELDS for name in names if name in facts_of(version)]
    return pytest.mark.parametrize("stored", found, ids=lambda stored: f"{stored.version}-{stored.name}")


def members(film, fields):
    """The film's public arrays, by the names that they have in a checkpoint."""
    found = {}
    for name in fields:
        value = getattr(film, name)
        parts = {f"{name}/{i}": v for i, v in enumerate(value)} if isinstance(value, list) else {name: value}
        found |= {key: np.asarray(part) for key, part in parts.items() if part is not None}
    return found


def check_whole(film, stored):
    assert type(film) is (ConformalFilm if stored.case.conformal else Film)
    for fact in stored.facts.keys() - STRETCHES.keys():
        assert getattr(film, fact) == stored.facts[fact]
    with np.load(stored.path) as arrays:
        written = {key: arrays[key] for key in arrays if key.split("/")[0] in stored.fields}
    found = members(film, stored.fields)
    assert found.keys() == written.keys()
    for key, array in written.items():
        assert (found[key].dtype, found[key].shape) == (array.dtype, array.shape), key
        assert found[key].tobytes() == array.tobytes(), key


def euler_characteristic(film):
    edges = np.unique(np.sort(film.faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    return len(film.vertices) - len(edges) + len(film.faces)


def check_start(film, stored, move):
    expected = stored.facts[move]
    followed, calls = stored.case.follow(film, STRETCHES[move])
    assert followed.converged and "afresh" not in followed.message
    assert followed.status == expected["status"]
    assert euler_characteristic(followed) == euler_characteristic(film)
    assert followed.area == pytest.approx(expected["area"], rel=SAME_MAP if stored.case.conformal else TOL)
    if expected["one_step"]:
        assert calls == 1


def check_area(film, stored):
    assert film.area == pytest.approx(stored.facts["same"]["area"], rel=TOL)


@each(CASES)
def test_a_checkpoint_opens_whole(stored):
    check_whole(load(stored.path), stored)


@pytest.mark.parametrize("move", STRETCHES)
@each(CASES)
def test_a_checkpoint_starts_a_solve(stored, move):
    check_start(load(stored.path), stored, move)


@each(CASES)
def test_a_checkpoint_that_is_saved_again_loses_nothing(stored, tmp_path):
    load(stored.path).save(tmp_path / "again.npz")
    film = load(tmp_path / "again.npz")
    check_whole(film, stored)
    check_start(film, stored, "moved")


@pytest.mark.filterwarnings("ignore::minsurf.ConvergenceWarning")  # for the films that have separated
@each([name for name, case in CASES.items() if not case.conformal])
def test_a_checkpoint_holds_its_wires(stored):
    film = solve(start=load(stored.path), **stored.case.setting)
    check_area(film, stored)
    with np.load(stored.path) as arrays:
        if "gradient" in arrays:
            assert film.gradient.shape == arrays["gradient"].shape


@each([name for name, case in CASES.items() if case.conformal])
def test_a_conformal_checkpoint_maps_and_refines(stored):
    film = load(stored.path)
    assert film(film.uv) == pytest.approx(film.vertices, abs=1e-12)
    finer = film.refine(**stored.case.setting)
    assert len(finer.vertices) > len(film.vertices)
    assert finer.area == pytest.approx(film.area, rel=3 * film.error)


@each(PICKLED_FILMS)
def test_a_pickled_film_opens_whole_and_starts_a_solve(stored, tmp_path):
    film = stored.unpickled("films")
    check_whole(film, stored)
    check_start(film, stored, "moved")
    film.save(tmp_path / "film.html")  # which draws the support, too
    film.save(tmp_path / "film.npz")
    check_whole(load(tmp_path / "film.npz"), stored)


@each(["conformal-plane"])
def test_a_pickled_conformal_film_refines_on_its_own_support(stored):
    assert stored.unpickled("films").refine().contact_line[:, 2] == pytest.approx(0, abs=1e-12)


@each(PICKLED_WIRES)
def test_a_pickled_wire_is_the_same_curve(stored):
    wire, fresh = stored.unpickled("wires"), stored.case.wires(1.0)
    t = np.linspace(*fresh.interval, 50)
    assert wire.closed == fresh.closed
    assert wire.corners == pytest.approx(fresh.corners)
    assert wire(t) == pytest.approx(fresh(t), abs=1e-12)
    check_area(solve(wire, **stored.case.setting), stored)


@each(PICKLED_FRAMES)
def test_a_pickled_frame_holds_the_same_film(stored):
    check_area(solve(stored.unpickled("frames")), stored)


@each([name for name, case in CASES.items() if (case.support or case.fluid) and not case.conformal])
def test_pickled_supports_and_fluids_hold_the_same_film(stored):
    names = {"support": stored.case.support, "fluid": stored.case.fluid}
    setting = {kind: stored.unpickled(f"{kind}s", name) for kind, name in names.items() if name}
    check_area(stored.case.solve(**setting), stored)
