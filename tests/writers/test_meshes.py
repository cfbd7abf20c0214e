"""Written meshes, read back by other people's readers."""

from dataclasses import replace
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
import trimesh
from junction_films import solved, tetrahedron

from minsurf import InputError, solve
from minsurf._invariants import junction_edges
from minsurf._readers import read_mesh
from minsurf._writers import write_mesh

VERTICES = np.random.default_rng(0).normal(size=(7, 3))
FACES = np.array([[0, 1 + k, 1 + (k + 1) % 6] for k in range(6)], np.int32)


def with_meshio(path):
    with np.errstate(over="ignore"):  # it tries every STL file as binary first
        mesh = meshio.read(path)
    return mesh.points[mesh.cells_dict["triangle"]]


def with_trimesh(path):
    return trimesh.load_mesh(path, process=False).triangles


READERS = [(suffix, with_meshio) for suffix in (".obj", ".stl", ".ply", ".off", ".vtu")]
READERS += [(suffix, with_trimesh) for suffix in (".obj", ".STL", ".ply", ".off")]


@pytest.mark.parametrize(("suffix", "reader"), READERS)
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-9, 0), (1, 5412345.7)])
def test_triangles_come_back(tmp_path, suffix, reader, scale, shift):
    vertices, path = scale * VERTICES + shift, tmp_path / f"film{suffix}"
    write_mesh(path, vertices, FACES, {"force": VERTICES})
    rounding = 1e-6 * scale * (suffix.lower() == ".stl")
    np.testing.assert_allclose(reader(path), vertices[FACES], rtol=0, atol=rounding)


@pytest.mark.parametrize(("suffix", "reader"), READERS)
def test_a_flat_film_lies_at_z_zero(tmp_path, suffix, reader):
    write_mesh(tmp_path / f"film{suffix}", VERTICES[:, :2], FACES)
    np.testing.assert_allclose(reader(tmp_path / f"film{suffix}"), (VERTICES * [1, 1, 0])[FACES], atol=1e-6)


def test_stl_normals_follow_the_corners(tmp_path):
    write_mesh(tmp_path / "film.stl", VERTICES, FACES)
    with open(tmp_path / "film.stl", "rb") as file:
        normals = trimesh.exchange.stl.load_stl(file)["face_normals"]
    np.testing.assert_allclose(normals, trimesh.Trimesh(VERTICES, FACES).face_normals, atol=1e-6)


def test_a_fourth_coordinate_is_kept_or_refused(tmp_path):
    vertices = np.column_stack([VERTICES, np.arange(7.0)])
    for suffix in (".ply", ".vtu"):
        write_mesh(tmp_path / f"film{suffix}", vertices, FACES)
        np.testing.assert_array_equal(
            meshio.read(tmp_path / f"film{suffix}").point_data["x4"], vertices[:, 3]
        )
    write_mesh(tmp_path / "film.off", vertices, FACES)
    for name in ("film.ply", "film.off"):
        np.testing.assert_array_equal(read_mesh(tmp_path / name)[0], vertices)
    for suffix in (".obj", ".stl"):
        with pytest.raises(InputError, match=r"3 coordinates.*\.ply"):
            write_mesh(tmp_path / f"film{suffix}", vertices, FACES)


def test_names_stay_text_in_xml(tmp_path):
    name = '"/><b a="&'
    write_mesh(tmp_path / "film.vtu", VERTICES, FACES, {name: VERTICES})
    assert ElementTree.parse(tmp_path / "film.vtu").find(".//PointData/DataArray").get("Name") == name


@pytest.fixture(scope="module")
def sheeted():
    """Its sheets' faces are mixed."""
    film = tetrahedron(1)
    return replace(film, faces=np.random.default_rng(0).permutation(film.faces))


@pytest.mark.parametrize(
    ("suffix", "field"), [(".obj", "obj:group_ids"), (".ply", "sheet"), (".vtu", "sheet")]
)
def test_sheets_are_kept_apart(tmp_path, sheeted, suffix, field):
    sheeted.save(tmp_path / f"film{suffix}")
    mesh = meshio.read(tmp_path / f"film{suffix}")
    faces = np.vstack([block.data for block in mesh.cells])
    sheets = np.concatenate(mesh.cell_data[field]).ravel()
    for sheet in range(6):
        np.testing.assert_array_equal(faces[sheets == sheet], sheeted.faces[sheeted.sheets == sheet])


@pytest.mark.parametrize("suffix", [".obj", ".stl", ".ply", ".off"])
def test_junctions_come_back_joined(tmp_path, sheeted, suffix):
    path = tmp_path / f"film{suffix}"
    sheeted.save(path)
    assert trimesh.load_mesh(path).area == pytest.approx(0.75 * np.sqrt(2))
    vertices, faces = read_mesh(path)
    assert (len(vertices), len(faces)) == (len(sheeted.vertices), len(sheeted.faces))
    assert len(junction_edges(faces)) == 8


@pytest.mark.parametrize("suffix", [".obj", ".stl", ".ply", ".off"])
def test_a_saved_film_with_junctions_is_a_start(tmp_path, suffix):
    film = solved("cube")
    film.save(tmp_path / f"film{suffix}")
    again = solve(film._frame, start=read_mesh(tmp_path / f"film{suffix}"), tol=1e-3)
    assert (again.sheets.max() + 1, len(again.junction_points)) == (13, 4)
    assert again.area == pytest.approx(film.area, rel=1e-3)
