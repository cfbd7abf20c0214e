"""OBJ lines, and meshes that other programs wrote."""

import meshio
import numpy as np
import pytest
import trimesh

from minsurf import InputError, read_wires, solve
from minsurf._meshes import welding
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
        ("a.off", {}),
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


def grid(side, without=()):
    """OBJ text for a plate of unit squares, some of which are missing."""
    text = "".join(f"v {x} {y} 0\n" for y in range(side + 1) for x in range(side + 1))
    firsts = [1 + x + y * (side + 1) for y in range(side) for x in range(side) if (x, y) not in without]
    return text + "".join(f"f {k} {k + 1} {k + side + 2} {k + side + 1}\n" for k in firsts)


@pytest.mark.parametrize(
    ("without", "expected"),
    [
        ([(1, 1), (2, 2)], [4, 4, 24]),
        ([(1, 1), (2, 2), (3, 3), (3, 1)], [4, 4, 4, 4, 24]),
        ([(0, 0), (1, 1)], [4, 24]),
        ([(2, 1), (1, 2), (3, 2), (2, 3)], [4, 4, 4, 4, 24]),  # round a square that hangs by its corners
        ([(1, 1), (2, 1), (1, 2), (3, 2), (3, 3), (2, 3)], [8, 8, 24]),  # two holes that touch twice
    ],
)
def test_holes_that_touch_stay_apart(lengths, without, expected):
    assert sorted(lengths(grid(6, without))) == pytest.approx(expected)


def test_a_fin_is_named_by_its_edge(lengths):
    with pytest.raises(InputError, match=r"three faces share the edge from \(1, 1, 0\) to \(2, 1, 0\)"):
        lengths(grid(3) + "v 1 1 1\nf 6 7 17")


@pytest.mark.parametrize("extra", ["f 1 2 6 5", "f 1 2 2", "f 3 3 3"])
def test_repeated_and_collapsed_faces_hide_no_boundary(lengths, extra):
    assert lengths(grid(3) + extra) == pytest.approx([12])


@pytest.mark.parametrize("turn", range(8))
@pytest.mark.parametrize(
    "faces", [[[5, 1, 2, 3, 4, 8, 7, 6], [1, 5, 8, 4]], [[1, 2, 3, 4, 1, 5, 8, 7, 6, 5]]]
)
def test_a_ring_of_concave_faces(tmp_path, faces, turn):
    corners = [(0, 0), (5, 0), (5, 5), (0, 5), (1, 1), (4, 1), (4, 4), (1, 4)]
    text = "".join(f"v {x} {0.6 * y} {0.8 * y}\n" for x, y in corners)
    text += "".join(f"f {' '.join(map(str, np.roll(face, turn)))}\n" for face in faces)
    (tmp_path / "ring.obj").write_text(text)
    areas = [solve(wire).area for wire in read_wires(tmp_path / "ring.obj")]
    assert sorted(areas) == pytest.approx([9, 25])
    assert trimesh.Trimesh(*read_mesh(tmp_path / "ring.obj")).area == pytest.approx(16)


@pytest.mark.parametrize("mixer", [welding.MIXER, np.uint64(0)], ids=["hashed", "every hash the same"])
def test_the_first_of_equal_rows(monkeypatch, mixer):
    monkeypatch.setattr(welding, "MIXER", mixer)
    points = np.random.default_rng(0).choice([0.0, -0.0, 1, -1, 1e-300], (200, 3))
    expected = (points[:, None] == points).all(axis=2).argmax(axis=1)
    np.testing.assert_array_equal(welding.first_equal_rows(points), expected)
