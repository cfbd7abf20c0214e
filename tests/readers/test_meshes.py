"""OBJ lines, and meshes that other programs wrote."""

import meshio
import numpy as np
import pytest
import trimesh

from minsurf import InputError, read_wires
from minsurf._readers import read_mesh

SQUARE = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
TUBE = trimesh.creation.cylinder(1, 1, sections=12)
TUBE.update_faces(np.abs(TUBE.face_normals[:, 2]) < 0.5)
RIM = 24 * np.sin(np.pi / 12)


@pytest.fixture
def lengths(tmp_path):
    def read(text, name="wire.obj"):
        (tmp_path / name).write_text(text)
        return [wire.length for wire in read_wires(tmp_path / name)]

    return read


@pytest.mark.parametrize(
    "elements",
    [
        "l 1 2 3 4 1",
        "l 3 4\nl 2 1\nl 4 1\nl 2 3",
        "l -4 -3 -2 -1 -4\nv 9 9 9",
        "l 1/1 2/2 3/3 # half\nl 3 \\\n 4 1\nl 2 1",
        "v 0 0 0\nl 1 2 3 4 5",
        "f 1//1 2//1 3//1 4//1",
        "f 1 2 3\nv 0 0 0\nv 1 1 1e-16\nf -2 -1 4",
    ],
)
def test_obj_square(lengths, elements):
    assert lengths(SQUARE + elements) == pytest.approx([4])


def test_shuffled_segments_of_two_loops(lengths):
    random = np.random.default_rng(0)
    t = np.arange(200) * np.pi / 100
    text = "".join(f"v {r * np.cos(a)} {r * np.sin(a)} 0\n" for r in (1, 2) for a in t)
    edges = [random.permutation([k + i + 1, k + (i + 1) % 200 + 1]) for k in (0, 200) for i in range(200)]
    text += "".join(f"l {i} {j}\n" for i, j in random.permutation(edges))
    assert sorted(lengths(text)) == pytest.approx(400 * np.sin(np.pi / 200) * np.array([1, 2]))


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        ("l 1 2 3 4", r"gap of 1 between \(0, 0, 0\) and \(0, 1, 0\)"),
        ("l 1 2 3 4 1\nv 5 5 5\nl 3 5", r"fork at \(1, 1, 0\)"),
        ("l 1 2 3 7 1", "line 5: there is no vertex 7"),
        ("l 1 2 0", "line 5: there is no vertex 0"),
        ("l 1 b", "line 5"),
        ("v 1 2\nl 1 2 3 1", "line 5"),
        ("v 1 nan 2\nl 1 2 3 1", "line 5"),
        ("", "no lines and no faces"),
        ("v 0 0 1\nf 1 2 3\nf 1 2 5\nf 2 3 5\nf 3 1 5", "closed"),
    ],
)
def test_obj_refusals(lengths, elements, message):
    with pytest.raises(InputError, match=message):
        lengths(SQUARE + elements)


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("a.obj", {}),
        ("a.stl", {}),
        ("a.stl", {"file_type": "stl_ascii"}),
        ("a.ply", {}),
        ("a.ply", {"encoding": "ascii"}),
    ],
)
def test_boundary_loops_and_mesh(tmp_path, name, how):
    path = tmp_path / name
    TUBE.export(path, **how)
    assert [wire.length for wire in read_wires(path)] == pytest.approx([RIM, RIM])
    vertices, faces = read_mesh(path)
    assert (vertices.shape, faces.shape) == ((24, 3), (24, 3))
    if name != "a.obj":
        path.write_bytes(path.read_bytes()[:-120])
        with pytest.raises(InputError, match="cut short"):
            read_mesh(path)


@pytest.mark.parametrize("binary", [True, False])
def test_ply_quadrilaterals(tmp_path, binary):
    points = np.array([[0.0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0, 0], [2, 1, 0]])
    quads = np.array([[0, 1, 2, 3], [1, 4, 5, 2]], np.int32)
    meshio.write(tmp_path / "a.ply", meshio.Mesh(points, [("quad", quads)]), binary=binary)
    assert read_wires(tmp_path / "a.ply")[0].length == pytest.approx(6)


def test_ply_edges_and_mixed_faces(lengths):
    head = "ply\nformat ascii 1.0\ncomment the element of Müller\nelement vertex 5\n"
    head += "property float x\nproperty float y\nproperty float z\n"
    points = "end_header\n0 0 0\n3 0 0\n3 4 0\n0 4 0\n6 0 0\n"
    edges = "element edge 3\nproperty int vertex1\nproperty int vertex2\n"
    faces = "element face 2\nproperty list uchar int vertex_indices\n"
    assert lengths(head + edges + points + "0 1\n2 0\n1 2\n", "a.ply") == pytest.approx([12])
    assert lengths(head + faces + points + "4 0 1 2 3\n3 1 4 2\n", "a.ply") == pytest.approx([18])
