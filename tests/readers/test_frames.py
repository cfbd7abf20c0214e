"""Frames from lines that fork, and from the sharp edges of meshes."""

import ezdxf
import numpy as np
import pytest
import trimesh
from frames import CORNERS, CUBE_EDGES, CUBE_FACES, obj_text, outline
from pytest import approx
from scipy.spatial.transform import Rotation

from minsurf import Frame, InputError, InputWarning, read_frame, read_wires
from minsurf._inputs import gather_boundary

pytestmark = pytest.mark.filterwarnings("error::minsurf.InputWarning")

TURNED = Rotation.from_rotvec((0.3, -0.5, 0.8)).apply(CORNERS) + 2
CUBE = (12, [3] * 8, approx(12, rel=1e-5))
TRIANGLES = np.concatenate([CUBE_FACES[:, :3], CUBE_FACES[:, [0, 2, 3]]])


@pytest.fixture
def write(tmp_path):
    def write(text, name="frame.obj"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.fixture
def draw(tmp_path):
    def draw(lines=(), loops=(), circles=()):
        document = ezdxf.new()
        space = document.modelspace()
        for line in lines:
            space.add_line(*line)
        for loop in loops:
            space.add_polyline3d(loop, close=True)
        for centre, normal in circles:
            space.add_circle(centre, 1, dxfattribs={"extrusion": normal})
        document.saveas(tmp_path / "frame.dxf")
        return tmp_path / "frame.dxf"

    return draw


def ply_text(points, edges):
    head = ["ply", "format ascii 1.0", f"element vertex {len(points)}"]
    head += [f"property float {axis}" for axis in "xyz"]
    head += [f"element edge {len(edges)}", "property int vertex1", "property int vertex2", "end_header"]
    return "\n".join(head + [" ".join(map(str, row)) for row in [*points.tolist(), *edges.tolist()]]) + "\n"


def test_lines_that_fork_in_space_are_a_frame(write, draw):
    segments = "\n\n".join(
        "\n".join(" ".join(map(str, p)) for p in rod) for rod in TURNED[CUBE_EDGES].tolist()
    )
    for path in (
        write(obj_text(TURNED, CUBE_EDGES)),
        write(obj_text(TURNED, CUBE_FACES[:, [0, 1, 2, 3, 0]]), "loops.obj"),
        write(ply_text(TURNED, CUBE_EDGES), "frame.ply"),
        write(segments, "segments.dat"),
        draw(TURNED[CUBE_EDGES]),
    ):
        for frame in (gather_boundary(path), read_frame(path), Frame(path)):
            assert outline(frame) == CUBE
        with pytest.raises(InputError, match=r"there is a fork at .*read_frame"):
            read_wires(path)


def test_ends_that_were_rounded_apart_meet(write):
    noise = np.random.default_rng(0).uniform(-2e-5, 2e-5, (24, 3))
    path = write(obj_text(TURNED[CUBE_EDGES.ravel()] + noise, np.arange(24).reshape(12, 2)))
    assert outline(gather_boundary(path))[:2] == CUBE[:2]


def test_lines_between_closed_outlines_are_no_strays(draw):
    path = draw(TURNED[[(0, 4), (1, 5), (2, 6), (3, 7)]], TURNED[CUBE_FACES[:2]])
    assert outline(gather_boundary(path)) == CUBE


def test_closed_curves_are_a_frame_if_they_share_sides_or_cross(draw):
    assert outline(gather_boundary(draw(loops=TURNED[CUBE_FACES]))) == CUBE
    great_circles = [((0, 0, 0), (0, 0, 1)), ((0, 0, 0), (1, 2, 1))]
    assert outline(gather_boundary(draw(circles=great_circles))) == (4, [4, 4], approx(4 * np.pi, rel=1e-12))


def test_separate_wires_stay_wires(write, draw):
    assert len(gather_boundary(write(obj_text(TURNED, CUBE_FACES[:2, [0, 1, 2, 3, 0]])))) == 2
    assert len(gather_boundary(draw(loops=TURNED[[(0, 1, 3), (0, 4, 6)]]))) == 2
    rings = [((0, 0, 0), (0, 0, 1)), ((0, 0, 1), (0, 0, 1))]
    with pytest.warns(InputWarning, match="left out an open line"):
        assert len(gather_boundary(draw([((-2, 0, 0), (2, 0, 0))], circles=rings))) == 2


def test_a_rod_that_ends_on_another_joins_it_and_a_handle_is_left_out(write):
    points = [*TURNED, TURNED[[0, 1]].mean(0), TURNED[[2, 3]].mean(0), (9, 9, 9)]
    with pytest.warns(InputWarning, match=r"frame\.obj: left out a rod that lies on no loop.*\(9, 9, 9\)"):
        frame = read_frame(write(obj_text(points, [*CUBE_EDGES, (8, 9), (7, 10)])))
    assert outline(frame)[:2] == (15, [3] * 10)


def test_a_fork_in_a_plane_is_a_frame_only_when_asked(write):
    path = write(obj_text(TURNED, [(0, 1, 3, 2, 0, 3)]))
    with pytest.raises(InputError, match=r"fork at .*--frame"):
        gather_boundary(path)
    assert outline(read_frame(path))[:2] == (3, [3, 3])


def test_the_wires_of_a_table_are_open_rods(write):
    rods = [(0, 1, 3, 7), (0, 2, 6, 7), (0, 4, 5, 7)]
    rows = [
        f"{name},{x},{y},{z}" for name, rod in zip("abc", rods, strict=True) for x, y, z in CORNERS[[*rod]]
    ]
    path = write("\n".join(["rod,x,y,z", *rows]), "rods.csv")
    assert outline(read_frame(path, group="rod")) == (3, [3, 3], approx(9))


@pytest.mark.parametrize("suffix", ["stl", "obj", "ply", "off"])
def test_a_cube_from_another_program(suffix, tmp_path):
    path = tmp_path / f"cube.{suffix}"
    trimesh.Trimesh(TURNED, TRIANGLES).subdivide().export(path)
    assert outline(read_frame(path)) == CUBE
    with pytest.raises(InputError, match=r"the mesh is closed.*--frame"):
        gather_boundary(path)


@pytest.mark.parametrize("faces", [CUBE_FACES, TRIANGLES], ids=["quads", "triangles"])
def test_faces_that_are_loose_turned_or_repeated(faces, write):
    faces = np.array([face[::-1] if i % 3 else face for i, face in enumerate([*faces, faces[0]])])
    assert outline(read_frame(write(obj_text(TURNED, faces, "f")))) == CUBE
    loose = np.arange(faces.size).reshape(faces.shape)
    assert outline(read_frame(write(obj_text(TURNED[faces.ravel()], loose, "f")))) == CUBE


@pytest.mark.parametrize("slivers", [[], [(0, 8, 3), (0, 1, 9)]], ids=["cracks", "slivers"])
def test_a_corner_on_the_side_of_another_face_makes_no_rod(slivers, write):
    points = [*TURNED, TURNED[[0, 3]].mean(0), TURNED[[0, 1]].mean(0)]
    faces = [*CUBE_FACES[1:], (0, 3, 2), (0, 9, 8), (9, 1, 8), (1, 3, 8), *slivers]
    _, degrees, length = outline(read_frame(write(obj_text(points, faces, "f"))))
    assert (degrees.count(3), max(degrees), length) == (8, 3, CUBE[2])


def test_a_boundary_an_inner_wall_and_loose_lines_are_rods(write):
    assert outline(read_frame(write(obj_text(TURNED, CUBE_FACES[1:], "f")))) == CUBE
    points = [*CORNERS, *(CORNERS[4:] + np.eye(3)[0])]
    two_cubes = [*CUBE_FACES, *(CUBE_FACES[1:] + 4)]
    assert outline(read_frame(write(obj_text(points, two_cubes, "f"))))[0] == 20
    assert outline(read_frame(write(obj_text(CORNERS, CUBE_FACES, "f") + "l 1 8\n")))[0] == 13


def test_the_angle_that_is_sharp(tmp_path):
    def cylinder(sides):
        trimesh.creation.cylinder(1, 1, sides).export(tmp_path / "cylinder.stl")
        return tmp_path / "cylinder.stl"

    assert [rod.closed for rod in read_frame(cylinder(32))._rods] == [True, True]
    assert len(read_frame(cylinder(11))._rods) == 33
    with pytest.warns(InputWarning, match=r"left out 12 edges at which the mesh bends by up to 30 .*--sharp"):
        assert len(read_frame(cylinder(12))._rods) == 2
    assert len(read_frame(cylinder(12), sharp=30)._rods) == 2
    assert len(read_frame(cylinder(12), sharp=0)._rods) == 36
    with pytest.raises(InputError, match="no sharp edges: it bends by at most 90 degrees"):
        read_frame(cylinder(12), sharp=100)


def test_bad_options(write, draw):
    path = write(obj_text(CORNERS, CUBE_FACES, "f"))
    for sharp in (-1, 180, True, [30, 40]):
        with pytest.raises(InputError, match="sharp must be an angle in degrees"):
            read_frame(path, sharp=sharp)
    with pytest.raises(InputError, match="sharp does not apply"):
        read_frame(draw(CORNERS[CUBE_EDGES]), sharp=20)
    with pytest.raises(InputError, match=r"frame\.obj: the rods form no loop"):
        read_frame(write(obj_text(CORNERS, [(0, 1), (0, 2), (0, 4)])))
