"""A checkpoint with one member altered is refused with a reason, or else is safe to use."""

import json
import zlib
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from film.stored import CASES, FIRST_CASES, SUPPORTS
from matplotlib import pyplot

from minsurf import ConformalFilm, Film, InputError, load, solve, solve_conformal

HEADER = ("format", "version", "kind", "manifest")
DRAWN = ("vertices", "faces", "boundaries", "contact_line", "uv", "state/parents")
TRIES = 1  # for each member of each film; the films have most members in common
SEED = 0

pytestmark = pytest.mark.filterwarnings("ignore::minsurf.ConvergenceWarning")


def path_of(name):
    """In the first version that has such a film."""
    return Path(__file__).parent / f"version-{1 if name in FIRST_CASES else 2}" / f"{name}.npz"


def members_of(name):
    with np.load(path_of(name)) as arrays:
        return dict(arrays)


def rewritten(name, changes, folder):
    np.savez(folder / "altered.npz", **members_of(name) | changes)
    return folder / "altered.npz"


def with_one_entry(array, values, rng):
    changed = array.copy()
    changed.flat[rng.integers(array.size)] = rng.choice(values)
    return changed


def alterations(array, rng):
    """The ways to spoil an array, by name."""
    found = {"text": np.array("text"), "another axis": array[..., None], "zeros": np.zeros_like(array)}
    if array.ndim:
        found["empty"] = array[:0]
        found["shorter"] = array[:-1]
        found["longer"] = np.concatenate([array, array[:1]])
        found["narrower"] = array[..., :-1]
        found["shuffled"] = rng.permutation(array)
        found["rolled"] = np.roll(array, 1, axis=0)
    if array.dtype.kind == "b":
        found["negated"] = ~array
    if array.dtype.kind == "i" and array.size:
        found["floats"] = array.astype(float)
        found["wider type"] = array.astype(np.int64)
        found["out of range"] = with_one_entry(array, [-(2**31), -2, -1, 10**6, 2**31 - 1], rng)
        found["another entry"] = with_one_entry(array, array.ravel(), rng)
        found["off by one"] = array + rng.choice([-1, 1]).astype(array.dtype)
    if array.dtype.kind == "f" and array.size:
        found["integers"] = np.ones(array.shape, int)
        found["single precision"] = array.astype(np.float32)
        found["not finite"] = with_one_entry(array, [np.nan, np.inf, -np.inf], rng)
        found["huge"] = with_one_entry(array, [1e300, -1e300], rng)
        found["another entry"] = with_one_entry(array, array.ravel(), rng)
        found["scaled"] = array * rng.choice([-1, 1e-300, 0.5, 3])
    return {how: new for how, new in found.items() if not is_same(new, array)}


def is_same(new, old):
    return (new.dtype, new.shape, new.tobytes()) == (old.dtype, old.shape, old.tobytes())


@pytest.fixture(autouse=True)
def no_window():
    pyplot.switch_backend("agg")


def use(film, name, member, folder):
    """Everything that reads a film's arrays. A film that is sound but wrong may be refused here."""
    case = CASES[name]
    support = SUPPORTS.get(case.support)
    film.save(folder / "film.npz")
    film.save(folder / "film.vtu")
    if member.startswith(DRAWN):
        film.save(folder / "film.html")
        pyplot.close(film.plot())
    steps = [lambda: case.solve(1.004, start=film, callback=is_long)]
    if isinstance(film, ConformalFilm):
        steps.append(lambda: film((0.1, 0.2)))
        steps.append(lambda: film.refine(np.arange(len(film.faces)), support=support, callback=is_long))
        steps.append(
            lambda: solve_conformal(case.wires(1), support=support, start=film, rings=3, callback=is_long)
        )
    else:
        steps.append(lambda: solve(start=film, **case.setting, callback=is_long))
    for step in steps:
        with suppress(InputError):
            step()


def is_long(progress):
    return progress.iteration > 2


@pytest.mark.parametrize("name", CASES)
def test_each_array_is_refused_or_harmless(name, tmp_path):
    rng = np.random.default_rng([SEED, zlib.crc32(name.encode())])
    refused = 0
    for member, array in members_of(name).items():
        if member in HEADER:
            continue
        spoiled = alterations(array, rng)
        for how in rng.permutation(list(spoiled))[:TRIES]:
            print(member, how)  # shown if this one fails
            try:
                film = load(rewritten(name, {member: spoiled[how]}, tmp_path))
            except InputError as error:
                assert "altered.npz is damaged" in str(error)
                refused += 1
                continue
            use(film, name, member, tmp_path)
    assert refused


def without(entries, unwanted):
    return {key: entry for key, entry in entries.items() if key != unwanted}


@pytest.mark.parametrize("name", ["plane", "conformal-center"])
def test_each_entry_of_the_manifest_is_refused_or_harmless(name, tmp_path):
    manifest = json.loads(str(members_of(name)["manifest"]))
    changed = [(field, without(manifest, field)) for field in manifest]
    for value in (None, "text", {"list": []}, {"tuple": [1]}, {"array": "area"}):
        changed += [(field, manifest | {field: value}) for field in manifest]
    state = manifest["_state"]["mapping"]
    for key in state:
        changed.append((f"state/{key}", manifest | {"_state": {"mapping": without(state, key)}}))
    refused = 0
    for member, entries in changed:
        try:
            film = load(rewritten(name, {"manifest": json.dumps(entries)}, tmp_path))
        except InputError:
            refused += 1
            continue
        use(film, name, member, tmp_path)
    assert refused > len(changed) / 2


def one_half_forgotten(closures):
    closures[(closures >= 0).all(axis=1).argmax()] = -1
    return closures


@pytest.mark.parametrize(
    ("name", "member", "change", "cause"),
    [
        ("polygon", "faces", lambda faces: faces - 1, "refers to vertices that are not there"),
        ("polygon", "vertices", lambda points: points.astype(np.float32), "holds float32, not float64"),
        ("polygon", "wires/0/corners", lambda t: t + 7, "is not between"),
        ("polygon", "wires/0/source_copies", lambda rows: rows + 1, "refers to vertices"),
        ("smooth", "wires/0/coefficients", lambda pieces: pieces[::-1], "leaves a gap"),
        ("conformal-refined", "faces", lambda faces: faces[1:], "must be one disk"),
        ("conformal-refined", "state/parents", lambda pairs: pairs[::-1], "has a node"),
        ("conformal-refined", "state/closures", one_half_forgotten, "lacks a half"),
        ("conformal-refined", "state/rings", lambda rings: rings + 1, "is not that of the mesh"),
        ("conformal-plane", "state/fixed", lambda nodes: nodes[[0, 2, 1]], "is not in order"),
    ],
)
def test_the_error_names_the_member(name, member, change, cause, tmp_path):
    path = rewritten(name, {member: change(members_of(name)[member])}, tmp_path)
    with pytest.raises(InputError, match=f"{member} {cause}"):
        load(path)


def test_a_film_that_was_made_by_hand_loads(tmp_path):
    solved = load(path_of("polygon"))
    public = {field.name: getattr(solved, field.name) for field in fields(Film) if field.name[0] != "_"}
    Film(**public).save(tmp_path / "film.npz")
    assert np.array_equal(load(tmp_path / "film.npz").vertices, solved.vertices)
    assert CASES["polygon"].solve(1.0, start=Film(**public)).area == pytest.approx(solved.area, rel=1e-4)


@pytest.mark.parametrize("name", ["spline", "conformal-refined"])
def test_another_byte_order_or_layout_changes_nothing(name, tmp_path):
    foreign = {
        member: np.array(array, array.dtype.newbyteorder("S"), order="F")
        for member, array in members_of(name).items()
    }
    original = CASES[name].solve(1.004, start=load(path_of(name)))
    assert CASES[name].solve(1.004, start=load(rewritten(name, foreign, tmp_path))).area == original.area
