"""Checkpoints of films on frames."""

import pickle
import zlib
from itertools import combinations

import numpy as np
import pytest
from film.test_altered import alterations
from frames import TETRAHEDRON, TETRAHEDRON_AREA, TETRAHEDRON_EDGES

from minsurf import Film, Frame, InputError, load

FRAMES = {
    "edges": lambda: Frame.from_edges([*TETRAHEDRON, (9, 9, 9)], TETRAHEDRON_EDGES),
    "wires": lambda: Frame(TETRAHEDRON[TETRAHEDRON_EDGES]),
}


def cone(frame):
    """The film on the tetrahedron, which needs no solver."""
    return Film(
        vertices=np.array([*TETRAHEDRON, (0, 0, 0)]),
        faces=np.array([(*edge, 4) for edge in combinations(range(4), 2)], np.int32),
        boundaries=list(TETRAHEDRON_EDGES.astype(np.int32)),
        area=TETRAHEDRON_AREA,
        error=0.0,
        converged=True,
        status="converged",
        message="",
        forces=np.zeros((5, 3)),
        gradient=None,
        _wires=frame._rods,
        _frame=frame,
    )


def pulled(frame):
    return np.array(frame._pull_back([(np.array([1.0, 5.0]), np.eye(3)[:2])] * 6))


def members_of(name, folder):
    cone(FRAMES[name]()).save(folder / "film.npz")
    with np.load(folder / "film.npz") as arrays:
        return dict(arrays)


@pytest.mark.parametrize("name", FRAMES)
def test_the_frame_comes_back_and_its_rods_are_stored_once(name, tmp_path):
    frame = FRAMES[name]()
    assert sum(member.endswith("coefficients") for member in members_of(name, tmp_path)) == 6
    for film in (load(tmp_path / "film.npz"), pickle.loads(pickle.dumps(cone(frame)))):
        assert film._frame._rods == film._wires
        assert np.array_equal(film._frame._nodes, frame._nodes)
        assert np.array_equal(pulled(film._frame), pulled(frame))
        assert (len(film.junctions), film.junction_points.tolist()) == (4, [4])


@pytest.mark.parametrize("name", FRAMES)
def test_each_altered_array_is_refused_or_harmless(name, tmp_path):
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    members = members_of(name, tmp_path)
    shape = pulled(FRAMES[name]()).shape
    for member in [member for member in members if member.startswith("frame/")]:
        for how, array in alterations(members[member], rng).items():
            np.savez(tmp_path / "altered.npz", **members | {member: array})
            try:
                frame = load(tmp_path / "altered.npz")._frame
            except InputError as error:
                assert "frame/" in str(error), (member, how)
            else:
                assert member != "frame/nodes", how
                assert np.shape(frame._pull_back([(np.ones(1), np.ones((1, 3)))] * 6))[1:] == shape[1:]


@pytest.mark.parametrize(
    ("member", "array", "cause"),
    [
        ("frame/nodes", np.int32(TETRAHEDRON_EDGES[::-1]), "frame/nodes joins rods that do not meet"),
        ("frame/nodes", np.arange(12, dtype=np.int32).reshape(6, 2), "frame/nodes leaves a rod on no loop"),
        ("frame/given", np.array(3), "frame/between refers to vertices that are not there"),
        ("boundaries/0", np.int32([1, 0]), "boundaries has paths that part at a node"),
        ("boundaries/0", np.int32([0]), "boundaries/0 is too short for a rod"),
        ("area", np.ones(1), r"area has the shape \(1,\), and is not one number"),
    ],
)
def test_the_error_names_the_member(member, array, cause, tmp_path):
    np.savez(tmp_path / "altered.npz", **members_of("edges", tmp_path) | {member: array})
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "altered.npz")
