"""Pictures, judged by their pixels."""

from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import trimesh
from junction_films import on_straight_rods, open_book, tetrahedron
from matplotlib import pyplot
from PIL import Image

import minsurf
from minsurf._plot import Scene, draw, figure, write_picture
from minsurf._plot.raster import rasterise_faces, rasterise_layers
from minsurf._plot.scene import arrange

matplotlib.use("Agg")

FACES = np.array([[0, 1, 2], [0, 2, 3]], np.int32)
SQUARE = np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
LOOP = [np.arange(4, dtype=np.int32)]
FROM_ABOVE = (90, -90)


@pytest.fixture(autouse=True)
def small_figures(monkeypatch):
    monkeypatch.setattr(figure, "PANEL_INCHES", 2.5)
    yield
    pyplot.close("all")


def pixels(drawn):
    """Masks of the film, the wire and the contact line, with the top row first."""
    drawn.canvas.draw()
    red, green, blue, _ = np.moveaxis(np.asarray(drawn.canvas.buffer_rgba()).astype(int), -1, 0)
    return blue > red + 40, (red > green + 30) & (green > blue + 30), (red > green + 70) & (blue > green)


def extent(mask):
    return np.ptp(np.argwhere(mask), axis=0)[::-1]


def test_the_depth_buffer_agrees_with_testing_every_pixel():
    random = np.random.default_rng(1)
    points, faces = random.uniform(-5, 35, (30, 3)), np.arange(30, dtype=np.int32).reshape(-1, 3)
    expected = np.full((20, 30), -np.inf)
    rows, columns = np.indices(expected.shape)
    for corners in points[faces]:
        weights = np.stack([columns, rows, 1 + 0 * rows], -1) @ np.linalg.inv(
            np.c_[corners[:, :2], np.ones(3)]
        )
        expected = np.where((weights >= 0).all(-1), np.maximum(expected, weights @ corners[:, 2]), expected)
    found = rasterise_faces(points, faces, expected.shape)
    np.testing.assert_array_equal(found.pixels, np.flatnonzero(np.isfinite(expected)))
    np.testing.assert_allclose(found.depth, expected.ravel()[found.pixels], atol=1e-9)


def test_layers_come_nearest_first_and_count_a_shared_side_once():
    points = np.vstack([4 * SQUARE + [5, 5, height] for height in (1, 3, -1, 2)])
    faces = np.vstack([FACES + 4 * k for k in range(4)])
    layers = list(rasterise_layers(points, faces, np.zeros((11, 11))))
    assert [set(layer.depth.round(9)) for layer in layers] == [{3}, {2}, {1}]
    assert [len(layer.pixels) for layer in layers] == [81] * 3


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-9, 0), (1, 5412345.7)])
@pytest.mark.parametrize("view", [None, FROM_ABOVE, (30, -90)])
def test_proportions_are_true(scale, shift, view):
    _, wire, _ = pixels(draw(Scene(scale * SQUARE * [2, 1, 1] + shift, FACES, LOOP), view=view))
    width, height = extent(wire)
    assert width / height == pytest.approx(4 if view == (30, -90) else 2, rel=0.05)


def test_the_film_hides_the_wire_behind_it_and_turns_with_the_axes():
    vertices = np.vstack([SQUARE, SQUARE / 3 - [0, 0, 0.5]])
    drawn = draw(Scene(vertices, np.vstack([FACES, FACES + 4]), [LOOP[0], LOOP[0] + 4]), view=FROM_ABOVE)
    middle = (slice(60, -60),) * 2
    film, wire, _ = pixels(drawn)
    assert film[middle].all() and not wire[middle].any()
    drawn.axes[0].view_init(-90, -90)
    assert pixels(drawn)[1][middle].sum() > 300


@pytest.mark.parametrize("direction", [1, -1])
def test_a_hole_stays_empty(direction):
    film = minsurf.solve([SQUARE, SQUARE[::direction] / 2])
    filled = pixels(film.plot())[0]
    assert filled.sum() / extent(filled).prod() == pytest.approx(0.75, abs=0.04)


def test_right_and_up_are_not_mirrored():
    corner = Scene(SQUARE[:3], FACES[:1], [LOOP[0][:3]])
    rows, columns = np.nonzero(pixels(draw(corner, view=FROM_ABOVE))[0])
    assert rows.mean() > 150 and columns.mean() > 145


def test_a_one_sided_film_has_smooth_normals():
    u, v = np.meshgrid(np.arange(60) * np.pi / 30, [-0.1, 0.1], indexing="ij")
    radius = 1 + v * np.cos(u / 2)
    vertices = np.stack([radius * np.cos(u), radius * np.sin(u), v * np.sin(u / 2)], -1).reshape(-1, 3)
    index = np.vstack([np.arange(120).reshape(60, 2), [1, 0]])
    faces = np.vstack([np.c_[index[:-1], index[1:, 0]], np.c_[index[1:, ::-1], index[:-1, 1]]])
    normals = arrange(Scene(vertices, faces, [np.arange(120).reshape(60, 2).T.ravel()])).normals[faces]
    assert np.abs(np.einsum("fi,fi->f", normals[:, 0], normals[:, 2])).min() > 0.98


def test_the_contact_line_and_the_support_are_drawn():
    arch = [(1, 0, 0), (1, 0, 1), (-1, 0.8, 1), (-1, 0, 0)]
    wire = minsurf.Wire.from_points(arch, closed=False)
    film = minsurf.solve(wire, support=minsurf.Plane((0, 0, 0), (0, 0, 1)), tol=1e-2)
    model = arrange(film._scene())
    assert len(model.contact) == len(film.contact_line) - 1
    assert np.abs(model.centre[2] + model.radius * model.patch.points[:, 2]).max() < 1e-9
    assert model.view[0] > 0
    assert pixels(film.plot())[2].sum() > 50


def test_a_junction_shows_through_the_sheet_that_covers_it():
    vertices = np.vstack([SQUARE, SQUARE / 3 - [0, 0, 0.5]])
    opaque = Scene(vertices, np.vstack([FACES, FACES + 4]), LOOP)
    darkened = []
    for scene in opaque, replace(opaque, junctions=[np.array([4, 6], np.int32)]):
        canvas = draw(scene, view=FROM_ABOVE).canvas
        canvas.draw()
        green = np.asarray(canvas.buffer_rgba())[60:-60, 60:-60, 1]
        darkened.append(np.argwhere(green < 0.6 * np.median(green)))
    assert len(darkened[0]) == 0
    assert len(darkened[1]) > 50
    assert np.corrcoef(darkened[1].T)[0, 1] < -0.99  # along the diagonal that rises to the right


def test_each_sheet_is_lit_by_its_own_normals():
    for film in tetrahedron(1), open_book(1):
        model = arrange(film._scene())
        own = trimesh.Trimesh(film.vertices, film.faces).face_normals
        np.testing.assert_allclose(np.abs(np.einsum("fci,fi->fc", model.normals[model.faces], own)), 1)
        np.testing.assert_allclose(
            model.centre + model.radius * model.points[model.faces], film.vertices[film.faces], atol=1e-15
        )


def test_rods_are_open_paths_and_only_junctions_make_a_film_see_through():
    model = arrange(tetrahedron(2)._scene())
    assert (len(model.wire), len(model.junction)) == (6 * 4, 4 * 4)
    assert model.opacity < 0.5
    assert arrange(open_book()._scene()).opacity == 1


def test_a_flat_frame_is_filled_on_both_sides_of_its_rods():
    film = on_straight_rods(SQUARE, [(0, 1, 2), (0, 3, 2)], [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], 1)
    filled, wire, _ = pixels(film.plot())
    assert filled.sum() / extent(filled).prod() == pytest.approx(0.98, abs=0.03)
    row, column = np.argwhere(filled).mean(axis=0).astype(int)
    assert wire[row - 3 : row + 4, column].any()


def test_a_conformal_film_has_its_disk_with_the_inserted_nodes():
    film = minsurf.solve_conformal(
        lambda t: (1 + 0.5 * np.cos(3 * t)) * np.array([np.cos(t), np.sin(t)]),
        fixed={0: np.pi / 3, 16: np.pi, 32: 5 * np.pi / 3},
    )
    _, disk = film.plot().axes
    (marks,) = (c for c in disk.collections if c.get_label() == "inserted nodes")
    assert len(marks.get_offsets()) == film.insertions > 0
    assert np.hypot(*np.asarray(marks.get_offsets()).T) == pytest.approx(1)


def test_a_flat_film_in_four_dimensions_keeps_its_shape():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0][:3]
    scene = Scene(SQUARE * [2, 1, 1] @ turn, FACES, LOOP)
    model = arrange(scene)
    sides = model.radius * np.linalg.norm(np.diff(model.points, axis=0), axis=1)
    assert sides == pytest.approx([4, 2, 4])
    assert "4 dimensions" in scene.caption


def test_files_and_titles(tmp_path):
    scene = Scene(SQUARE + np.outer([1, 0, 1, 0], [0, 0, 1]), FACES, LOOP, title="--><script>$\\bad{$\x07&")
    for suffix in (".png", ".svg", ".pdf"):
        write_picture(tmp_path / f"film{suffix}", scene)
    write_picture(tmp_path / "flat.svg", replace(scene, vertices=SQUARE))
    assert np.asarray(Image.open(tmp_path / "film.png").convert("L")).std() > 20
    assert (tmp_path / "film.pdf").read_bytes().startswith(b"%PDF")
    for name, has_image in (("film.svg", True), ("flat.svg", False)):
        tags = {element.tag.rpartition("}")[2] for element in ElementTree.parse(tmp_path / name).iter()}
        assert "script" not in tags and ("image" in tags) == has_image
    assert not pyplot.get_fignums()


def test_flat_axes_are_refused_for_a_film_in_space():
    with pytest.raises(minsurf.InputError, match="3d"):
        draw(Scene(SQUARE[:, ::-1], FACES, LOOP), pyplot.subplots()[1])
