"""`Film.solid`, as trimesh reads it, against exact volumes."""

import sys
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from junction_films import WIRES, open_book, solved, tetrahedron
from knots import TREFOIL, posed, ring
from numpy import cos, pi, sin
from scipy.spatial import ConvexHull
from shapes import ELL, ENNEPER, ENNEPER_AREA, SQUARE

import minsurf
from minsurf import Frame, InputError, InputWarning, Plane, Wire
from minsurf._invariants import self_crossing
from minsurf._solid import solid, write_solid
from minsurf._solid.sheets import thicken

pytestmark = pytest.mark.filterwarnings("error::minsurf.InputWarning")


def windings(mesh, points):
    """1 inside the mesh and 0 outside, from the solid angles of its faces."""
    triangles = mesh.triangles[None] - np.asarray(points)[:, None, None]
    a, b, c = np.moveaxis(triangles / np.linalg.norm(triangles, axis=3, keepdims=True), 2, 0)
    angles = 2 * np.arctan2((a * np.cross(b, c)).sum(axis=2), 1 + (a * b + b * c + c * a).sum(axis=2))
    return angles.sum(axis=1) / (4 * pi)


def bare_solid(vertices, faces, thickness):
    return solid(vertices, faces, np.zeros(len(faces), int), np.empty(0, int), [], thickness, 0)


@pytest.fixture
def body(tmp_path):
    """The solid as it comes back from an STL file, once both have been checked."""

    def check(vertices, faces, bodies=1):
        write_solid(tmp_path / "solid.stl", vertices, faces)
        for mesh in trimesh.Trimesh(vertices, faces), trimesh.load_mesh(tmp_path / "solid.stl"):
            assert mesh.is_volume
            assert mesh.body_count == bodies
            assert len(mesh.vertices) == len(vertices)
            assert self_crossing(np.array(mesh.vertices), mesh.faces) is None
        return mesh

    return check


@pytest.fixture(scope="module")
def ell():
    return minsurf.solve(ELL)


def test_a_planar_film_gives_its_prism(body, ell):
    mesh = body(*ell.solid(0.25))
    assert mesh.volume == pytest.approx(3 * 0.25, rel=1e-6)
    np.testing.assert_allclose(mesh.bounds, [(0, 0, -0.125), (2, 2, 0.125)], atol=1e-7)


def test_a_hole_stays_open(body):
    mesh = body(*minsurf.solve([SQUARE, SQUARE / 2]).solid(0.1))
    assert mesh.euler_number == 0
    assert mesh.volume == pytest.approx(0.3, rel=1e-6)


@pytest.mark.parametrize("thickness", [1e-3, 0.4])
def test_a_curved_film_has_steiners_volume(body, thickness):
    curvature = -4 * pi * 0.8**2 / (1 + 0.8**2)  # the integral of the Gaussian curvature
    film = minsurf.solve(ENNEPER, edge_length=0.06)
    exact = ENNEPER_AREA * thickness + curvature * thickness**3 / 12
    assert body(*film.solid(thickness)).volume == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize("radius", [0.05, 0.2])
def test_a_disk_in_its_ring_has_pappuss_volume(body, radius):
    half = 0.05
    slab = pi * 2 * half
    torus = 2 * pi**2 * radius**2
    section = half * np.sqrt(radius**2 - half**2) + radius**2 * np.arcsin(half / radius)
    shared = 2 * pi * (section - half * radius**2 + half**3 / 3)
    mesh = body(*minsurf.solve(ring(np.zeros(3))).solid(2 * half, radius))
    assert mesh.euler_number == 2
    assert mesh.volume == pytest.approx(slab + torus - shared, rel=3e-3)


@pytest.mark.parametrize(
    "wires",
    [
        [ring(np.zeros(3)), ring(np.zeros(3), radius=0.5)],
        [Wire.from_function(lambda t: (cos(t), sin(t), sin(2 * t) / 2))],
        Frame([ring(np.array([0, 0, z])) for z in (0.25, -0.25)]),
    ],
    ids=["convex and concave", "saddle", "frame"],
)
def test_a_thin_rod_leaves_no_slit_along_a_curved_wire(wires):
    film = minsurf.solve(wires, tol=1e-2)
    mesh = trimesh.Trimesh(*film.solid(0.01, 1e-3))
    assert mesh.is_volume
    assert mesh.euler_number == 2 * film.euler_characteristic
    assert mesh.volume == pytest.approx(0.01 * film.area, rel=0.01)


def test_rods_thicker_than_the_film_is_wide_give_a_cushion(body):
    mesh = body(*minsurf.solve(ring(np.zeros(3))).solid(0.5, 2))
    spindle = 2 * pi * (4 * (pi - np.arccos(1 / 2)) + np.sqrt(3) * (2 * 4 + 1) / 3)
    assert mesh.volume == pytest.approx(spindle, rel=0.06)


def test_a_one_sided_film_gives_a_solid_torus(body):
    t, across = np.meshgrid(np.arange(40) * pi / 20, [-0.3, 0.3])
    width = 1 + across * cos(t / 2)
    vertices = np.stack([width * cos(t), width * sin(t), across * sin(t / 2)], axis=-1).reshape(-1, 3)
    faces = [face for k in range(40) for face in [(k, k + 1, k + 40), (k + 1, (k + 41) % 80, k + 40)]]
    film = minsurf.solve(start=(vertices, faces), tol=1e-3)
    assert not film.orientable
    mesh = body(*film.solid(0.02))
    assert mesh.euler_number == 0
    assert mesh.volume == pytest.approx(0.02 * film.area, rel=5e-3)
    assert body(*film.solid(0.02, 0.04)).euler_number == 0


@pytest.mark.parametrize("thickness", [0.005, 0.1])
def test_a_disk_that_crosses_itself(body, thickness):
    film = minsurf.solve(TREFOIL, topology="disk")
    assert not film.embedded
    assert body(*film.solid(thickness)).volume == pytest.approx(film.area * thickness, rel=0.02)


def test_a_film_thicker_than_its_bends(body):
    zigzag = [(cos(k * pi / 4), sin(k * pi / 4), 0.6 * (-1) ** k) for k in range(8)]
    film = minsurf.solve(zigzag, tol=1e-2)
    mesh = body(*film.solid(1))
    is_tested = np.isin(film.faces, film.boundaries[0]).sum(axis=1) == 2  # where the wall twists
    is_tested[::20] = True
    np.testing.assert_allclose(windings(mesh, film.vertices[film.faces[is_tested]].mean(axis=1)), 1)
    assert (np.abs(mesh.bounds) <= np.abs(film.vertices).max(axis=0) + 0.6).all()


def test_no_rod_follows_a_contact_line(body):
    arch = Wire.from_function(lambda t: (cos(t), 0 * t, sin(t)), (0, pi), closed=False)
    film = minsurf.solve(arch, support=Plane((0, 0, 0), (0, 0, 1)))
    points = body(*film.solid(0.02, 0.1)).vertices
    inner = points[np.hypot(points[:, 0], points[:, 2]) < 0.89]
    assert np.abs(inner[:, 1]).max(initial=0) <= 0.0101
    assert points[:, 1].max() == pytest.approx(0.1, rel=0.04)


def length(paths):
    return sum(np.linalg.norm(np.diff(path, axis=0), axis=1).sum() for path in paths)


def slabs_volume(film, thickness):
    """Along a junction, each two of the three slabs share a kite, of area (thickness / 2)² tan 30°."""
    area = trimesh.Trimesh(film.vertices, film.faces).area
    junctions = length(film.vertices[line] for line in film.junctions)
    return area * thickness - junctions * np.sqrt(3) * thickness**2 / 4


def near_faces(film, height):
    """Points on both sides of some faces."""
    mesh = trimesh.Trimesh(film.vertices, film.faces)
    chosen = trimesh.sample.sample_surface(mesh, 60, seed=0)[1]
    return mesh.triangles_center[chosen] + height * mesh.face_normals[chosen] * np.resize([1, -1], (60, 1))


@pytest.mark.parametrize("divisions", [0, 2])
def test_the_film_on_a_tetrahedron(body, divisions):
    film = tetrahedron(divisions)
    mesh = body(*film.solid(0.02))
    assert mesh.euler_number == 2
    assert mesh.volume == pytest.approx(slabs_volume(film, 0.02), rel=2e-3)


@pytest.mark.parametrize("name", WIRES)
def test_sheets_are_joined_at_their_junctions(body, name):
    film = solved(name)
    mesh = body(*film.solid(0.02))
    assert mesh.volume == pytest.approx(slabs_volume(film, 0.02), rel=2e-3)
    np.testing.assert_allclose(windings(mesh, near_faces(film, 0.009)), 1)


@pytest.mark.parametrize("name", WIRES)
def test_rods_are_joined_to_the_film_and_at_nodes(body, name):
    film = solved(name)
    half = 0.01
    radius = 0.02
    mesh = body(*film.solid(2 * half, radius))
    assert mesh.euler_number == 2 * film.euler_characteristic
    shared = half * np.sqrt(radius**2 - half**2) + radius**2 * np.arcsin(half / radius)
    rods = (pi * radius**2 - shared) * sum(rod.length for rod in film._wires)
    assert mesh.volume - slabs_volume(film, 2 * half) == pytest.approx(rods, rel=0.05)
    ends = film.vertices[[path[0] for path in film.boundaries]]
    outwards = ends - film.vertices.mean(axis=0)
    outwards /= np.linalg.norm(outwards, axis=1, keepdims=True)
    np.testing.assert_allclose(windings(mesh, ends + 0.95 * radius * outwards), 1)


@pytest.fixture(scope="module")
def resting():
    """A film on a random convex frame, with two sheets on parts of some rods."""
    random = np.random.default_rng(312)
    points = random.normal(size=(random.integers(5, 11), 3))
    points *= random.uniform(0.7, 1.3, 3) / np.linalg.norm(points, axis=1)[:, None]
    edges = trimesh.Trimesh(points, ConvexHull(points).simplices, process=False).edges_sorted
    return minsurf.solve(Frame.from_edges(points, np.unique(edges, axis=0)))


@pytest.mark.parametrize("thickness", [0.005, 0.015, 0.035])
def test_square_corners_leave_no_tunnel_at_a_node(body, resting, thickness):
    assert body(*resting.solid(thickness)).euler_number == 2 * resting.euler_characteristic


def test_sheets_that_meet_on_a_rod_and_at_a_junction_need_few_blocks(resting):
    pieces = thicken(resting.vertices / 0.005, resting.faces, resting.sheets, np.random.default_rng(0))
    assert len(pieces.hulls) < len(resting.faces) / 25


def test_two_sheets_on_a_rod_keep_their_thickness_at_the_crease(body):
    mesh = body(*open_book(2).solid(0.02))
    assert mesh.euler_number == 2
    assert mesh.volume == pytest.approx(0.02, rel=0.01)
    np.testing.assert_allclose(windings(mesh, [(0.5, -0.004, -0.004), (0.5, -0.009, 0), (0.5, 0, -0.009)]), 1)


def test_a_face_without_area_leaves_no_crack(body):
    vertices = np.array([(0, 0, 0), (2, 0, 0), (1, 0, 0), (1, 1, 0), (1, -1, 0.0)])
    faces = np.array([(0, 1, 2), (0, 2, 3), (2, 1, 3), (1, 0, 4)])
    assert body(*bare_solid(vertices, faces, 0.1)).volume == pytest.approx(0.2, rel=6e-3)


def test_a_bubble_stays_hollow(body):
    ball = trimesh.creation.icosphere(2)
    mesh = body(*bare_solid(np.array(ball.vertices), ball.faces, 0.1), bodies=2)
    assert mesh.volume == pytest.approx(0.1 * ball.area, rel=3e-3)


@pytest.mark.parametrize(("scale", "shift"), [(1e-20, 0), (1e20, 0), (1, 1e6), (1, 1e8)])
def test_units_and_place_do_not_matter(scale, shift):
    square = posed(np.column_stack([SQUARE, np.zeros(4)]), 3)
    volumes = []
    for unit, origin in (1, 0), (scale, shift):
        vertices, faces = minsurf.solve(square * unit + origin).solid(0.1 * unit, 0.2 * unit)
        volumes.append(trimesh.Trimesh((vertices - origin) / unit, faces).volume)
    assert volumes[1] == pytest.approx(volumes[0], rel=1e-3)


def test_parts_that_do_not_touch_are_named(body, ell):
    vertices = np.vstack([ell.vertices, ell.vertices + 5])
    film = replace(ell, vertices=vertices, faces=np.vstack([ell.faces, ell.faces + len(ell.vertices)]))
    with pytest.warns(InputWarning, match="2 pieces"):
        assert body(*film.solid(0.1), bodies=2).volume == pytest.approx(0.6, rel=1e-6)


@pytest.mark.parametrize("suffix", ["stl", "obj", "ply", "off"])
def test_save_writes_the_solid_even_of_a_checkpoint(ell, tmp_path, suffix):
    ell.save(tmp_path / "film.npz")
    minsurf.load(tmp_path / "film.npz").save(tmp_path / f"a.{suffix}", thickness=0.1, wire_radius=0.2)
    mesh = trimesh.load_mesh(tmp_path / f"a.{suffix}")
    assert mesh.is_volume
    assert mesh.volume == pytest.approx(trimesh.Trimesh(*ell.solid(0.1, 0.2)).volume, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.stl", {"thickness": 0}, "thickness must be one positive"),
        ("a.stl", {"thickness": np.nan}, "thickness must be finite"),
        ("a.stl", {"thickness": 1, "wire_radius": -1}, "wire_radius must be one positive"),
        ("a.stl", {"thickness": 1e-9}, "the thickness, 1e-09, is less than"),
        ("a.stl", {"thickness": 1e9}, "the film's size, 2, is less than"),
        ("a.stl", {"wire_radius": 1}, "give a thickness"),
        ("a.png", {"thickness": 1}, "a solid's name must end in"),
    ],
)
def test_bad_options_write_nothing(ell, tmp_path, name, options, cause):
    with pytest.raises(InputError, match=cause):
        ell.save(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_four_dimensions_and_a_missing_extra_are_named(ell, monkeypatch):
    with pytest.raises(InputError, match="not 4"):
        replace(ell, vertices=np.tile(ell.vertices, 2)).solid(0.1)
    monkeypatch.setitem(sys.modules, "manifold3d", None)
    with pytest.raises(ImportError, match="'solid' extra"):
        ell.solid(0.1)
