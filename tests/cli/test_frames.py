"""Frames on the command line."""

import json
from pathlib import Path

import numpy as np
import pytest
import trimesh
from frames import TETRAHEDRON, TETRAHEDRON_AREA, TETRAHEDRON_EDGES, obj_text
from pytest import approx

from minsurf._cli import main

FACES = [(0, 1, 2), (0, 3, 1), (0, 2, 3), (1, 3, 2)]
PARTS = ("sheets", "junctions", "junction_points")
RINGS = ("--formula", "cos(t), sin(t), 0.25", "--formula", "cos(t), sin(t), -0.25")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lines.obj").write_text(obj_text(TETRAHEDRON, TETRAHEDRON_EDGES))
    trimesh.Trimesh(2 * TETRAHEDRON, FACES).export("solid.stl")


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main(["solve", *arguments]), *capsys.readouterr()

    return run


@pytest.fixture
def film(run):
    def film(*arguments):
        status, out, err = run(*arguments, "--json")
        assert (status, err) == (0, "")
        return json.loads(out)

    return film


def is_the_cone(record, scale=1):
    area = approx(scale**2 * TETRAHEDRON_AREA, rel=1e-4)
    return [record[key] for key in ("area", *PARTS)] == [area, 6, 4, 1]


def test_the_summary(run):
    status, out, err = run("lines.obj")
    assert (status, err) == (0, "")
    assert "input   lines.obj (a frame of 6 rods and 4 nodes, 3D)\n" in out
    assert "surface 6 sheets, 4 junctions, 1 junction point\n" in out
    assert "boundary loops" not in out


def test_sharp_edges(run, film):
    assert "--frame" in run("solid.stl")[2]
    record = film("solid.stl", "--frame")
    assert is_the_cone(record, 2)
    assert (record["rods"], record["nodes"]) == (6, 4)


def test_closed_wires_with_junctions(film):
    record = film(*RINGS, "--topology", "junctions")
    assert [record[key] for key in ("area", *PARTS)] == [approx(5.619739671718, rel=1e-4), 3, 1, 0]
    assert "sheets" not in film(*RINGS)


def test_rods_from_several_files_and_a_formula(film):
    Path("base.obj").write_text(obj_text(TETRAHEDRON, [(0, 1, 2, 0)]))
    np.savetxt("bow.csv", TETRAHEDRON[[0, 3, 1]], delimiter=",")
    assert is_the_cone(
        film("base.obj", "bow.csv", "--frame", "--formula=-1/8^.5, t/8^.5, -t/8^.5", "--interval=-1,1")
    )


def test_starts(film):
    film("lines.obj", "-o", "film.npz", "-o", "film.obj")
    Path("wider.obj").write_text(obj_text(1.02 * TETRAHEDRON, TETRAHEDRON_EDGES))
    assert is_the_cone(film("wider.obj", "--start", "film.npz"), 1.02)
    assert is_the_cone(film("--start", "film.npz", "--tol", "1e-6"))
    assert is_the_cone(film("lines.obj", "--start", "film.obj"))
    assert is_the_cone(film("film.obj", "lines.obj", "--relax"))
    assert is_the_cone(film("film.obj", "--relax"))


def test_each_frame_gets_a_film_and_its_own_warnings(run):
    Path("handle.obj").write_text(obj_text([*TETRAHEDRON, (2, 2, 2)], [*TETRAHEDRON_EDGES, (0, 4)]))
    Path("tree.obj").write_text(obj_text(TETRAHEDRON, TETRAHEDRON_EDGES[:3]))
    status, out, err = run("handle.obj", "tree.obj", "lines.obj", "--each", "--json")
    handle, tree, lines = map(json.loads, out.splitlines())
    assert status == 2
    assert is_the_cone(handle) and is_the_cone(lines)
    assert handle["warnings"][0].startswith("handle.obj: left out a rod that lies on no loop")
    assert lines["warnings"] == []
    assert tree["message"].startswith("tree.obj: the rods form no loop")
    assert len(err.splitlines()) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solid.stl --frame --method conformal", "--frame works only with --method area"),
        ("solid.stl --sharp 120", "solid.stl: the mesh has no sharp edges"),
        ("solid.stl --sharp -5", "not a positive number"),
        ("solid.stl --relax --frame", "--frame needs a file"),
        ("solid.stl --relax --start lines.obj", "takes no --start"),
        ("--start lines.obj --method conformal", "--method conformal needs a file"),
        ("open.csv --frame", "gap of 1 between (0, 0) and (0, 1); an open line is closed by repeating"),
        ("lines.obj --topology any", "there is a fork at"),
        ("lines.obj --start missing.npz", "missing.npz: No such file"),
        ("lines.obj --start solid.stl -o solid.stl", "is an input"),
    ],
)
def test_bad_input(run, arguments, cause):
    Path("open.csv").write_text("0,0\n1,0\n1,1\n0,1\n")
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "")
    assert cause in err
