"""Every `minsurf` command in the manual and in --help runs, on small files of the names that it gives."""

import re
import shlex
import shutil
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import trimesh
from frames import CORNERS, CUBE_EDGES, obj_text
from knots import TREFOIL
from numpy import cos, pi, sin

import minsurf
from minsurf._cli import main
from minsurf._cli.arguments import EXAMPLES

ROOT = Path(__file__).parents[1]
MANUAL = "\n".join(page.read_text("utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))])
TRANSCRIPT = re.compile(r"^\$ minsurf (.*)\n((?:[^$`].*\n)+)", re.MULTILINE)


def documented_commands():
    """The arguments of each, without the comment that follows a # or two spaces."""
    blocks = re.findall(r"^```(?:sh|console)\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)
    lines = re.findall(r"^[$ ]*minsurf (.*?)(?:  .*| #.*)?$", "\n".join([*blocks, EXAMPLES]), re.MULTILINE)
    in_prose = re.findall(r"`minsurf (\w+ [^`]+)`", MANUAL)
    (table,) = re.findall(r"Run `minsurf solve` with \|\n(.*?)\n\n", MANUAL, re.DOTALL)
    in_table = [f"solve {arguments}" for arguments in re.findall(r"`([^`]+)` \|$", table, re.MULTILINE)]
    return sorted({*lines, *in_prose, *in_table})


def write_tables(folder):
    t = np.arange(12) * pi / 6
    saddle = np.c_[cos(t), sin(t), 0.3 * sin(2 * t)]
    dense = np.arange(400) * pi / 200
    tables = {
        "wire": 10 * saddle,
        "next": 10.1 * saddle,
        "ring": saddle,
        "arch": [(1, 0, 0), (1, 0, 1), (-1, 0.8, 1), (-1, 0, 0)],
        "knot": TREFOIL(np.arange(24) * pi / 12),
        "voxels": np.unique(np.round(np.c_[9 * cos(dense), 7 * sin(dense), 2 * sin(2 * dense)]), axis=0),
    }
    for name, rows in tables.items():
        np.savetxt(folder / f"{name}.csv", rows, delimiter=",", header="x,y,z", comments="")
    frames = np.vstack([np.c_[np.full(12, k), k * saddle] for k in (1, 2)])
    np.savetxt(folder / "frames.csv", frames, "%g", ",", header="frame,x,y,z", comments="")
    minsurf.solve(tables["wire"]).save(folder / "film.npz")


def write_meshes(folder):
    (folder / "cube.obj").write_text(obj_text(CORNERS, CUBE_EDGES))
    trimesh.creation.box().export(folder / "box.stl")
    ball = trimesh.creation.icosphere(2)
    heights = ball.triangles_center[:, 2]
    for name, kept in {
        "scan.ply": heights < 0.8,
        "scan.obj": heights < 0.8,
        "band.obj": abs(heights) < 0.3,
    }.items():
        ball.submesh([kept], append=True).export(folder / name)


def write_drawings(folder):
    for name, height in (("top", 0.4), ("bottom", -0.4)):
        drawing = ezdxf.new()
        drawing.modelspace().add_circle((0, 0, height), 1)
        drawing.saveas(folder / f"{name}.dxf")


def write_proteins(folder):
    """Made-up peptides, each one disulfide loop."""
    bond = "SSBOND   1 CYS A    1    CYS A   12\n"
    atoms = [
        f"ATOM  {k:5}  CA  CYS A{k:4}    {7 * cos(t):8.3f}{7 * sin(t):8.3f}{sin(2 * t):8.3f}  1.00 20.00\n"
        for k, t in enumerate(np.arange(12) * pi / 6, 1)
    ]
    for name in ("1ax8", "other"):
        (folder / f"{name}.pdb").write_text("".join([bond, *atoms]))


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for write in (write_tables, write_meshes, write_drawings, write_proteins):
        write(folder)
    (folder / "examples").mkdir()
    shutil.copy(ROOT / "examples/wire.csv", folder / "examples")
    return folder


def expanded(command):
    words = []
    for word in shlex.split(command):
        words += sorted(path.name for path in Path().glob(word)) if word.startswith("*.") else [word]
    return words


def summary(text):
    return {line[:8].strip(): line[8:] for line in text.splitlines()}


@pytest.mark.parametrize("command", documented_commands())
def test_a_command_runs_without_warning_and_prints_what_is_shown(
    command, inputs, tmp_path, monkeypatch, capsys
):
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    status = main(expanded(command))
    out, err = capsys.readouterr()
    assert (status, err) == (0, "")

    transcript = dict(TRANSCRIPT.findall(MANUAL)).get(command)
    if transcript is None or "..." in transcript:  # an excerpt, from a file that the tests do not have
        return
    printed, shown = summary(out), summary(transcript)
    assert list(printed) == list(shown)
    assert float(printed["area"]) == pytest.approx(float(shown["area"]), rel=1e-4)
    for label in shown.keys() - {"area", "error", "mesh"}:  # those change with the solver's mesh
        assert printed[label] == shown[label]
