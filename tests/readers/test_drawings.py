"""DXF and SVG: curves stay curves, so enclosed areas are exact."""

from math import pi

import ezdxf
import numpy as np
import pytest

from minsurf import InputError, read_wires


def area(wire):
    """The area inside a flat wire, by Gauss's rule on each of its polynomial pieces."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    half = np.diff(wire._breaks)[:, None] / 2
    t = (wire._breaks[:-1, None] + half * (nodes + 1)).ravel()
    points, tangents = (np.pad(wire._local.points(t, k), ((0, 0), (0, 3 - wire.dim))) for k in (0, 1))
    return np.linalg.norm((half * weights).ravel() @ np.cross(points, tangents)) / 2


def areas(wires):
    return [area(wire) for wire in wires]


@pytest.fixture
def space():
    return ezdxf.new().modelspace()


@pytest.fixture
def read_dxf(space, tmp_path):
    def read(form="asc", **options):
        space.doc.saveas(tmp_path / "part.dxf", fmt=form)
        return read_wires(tmp_path / "part.dxf", **options)

    return read


@pytest.fixture
def read_svg(tmp_path):
    def read(body, root='width="210mm" height="99mm" viewBox="-5 -5 70 33"', **options):
        namespaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        (tmp_path / "art.svg").write_text(f"<svg {namespaces} {root}>{body}</svg>")
        return read_wires(tmp_path / "art.svg", **options)

    return read


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_loose_lines_and_arcs_in_any_order(space, read_dxf, form):
    space.add_line((0, 1), (3, 1))
    space.add_arc((3, 0), 1, -90, 90)
    space.add_circle((1, 0), 0.5)
    space.add_text("slot")
    space.add_arc((0, 0), 1, 90, 270)
    space.add_line((0, -1), (3, -1))
    space.add_line((3, -1), (0, -1))  # drawn twice
    space.add_line((3, -1), (3, -1))  # a dot
    wires = read_dxf(form)
    assert areas(wires) == pytest.approx([6 + pi, pi / 4], rel=1e-12)
    assert len(wires[0].corners) == 0


@pytest.mark.parametrize("add", ["add_lwpolyline", "add_polyline2d"])
def test_bulges_with_the_closing_one(space, read_dxf, add):
    getattr(space, add)([(0, 0, 0), (4, 0, -1), (4, 2, 0), (0, 2, 1)], format="xyb", close=True)
    getattr(space, add)([(9, 0, 1), (11, 0, 1)], format="xyb", close=True)
    getattr(space, add)([(0, 5, 1e-7), (4, 5, 0), (4, 7, 0), (0, 5, 0)], format="xyb")
    assert areas(read_dxf()) == pytest.approx([8, pi, 4 + 16e-7 / 3], rel=1e-12)


def test_ellipses_and_splines(space, read_dxf):
    space.add_ellipse((0, 0, 1), (3, 4), 0.5)
    space.add_rational_spline([(1, 0), (1, 1), (0, 1)], [1, 0.5**0.5, 1], degree=2)
    space.add_lwpolyline([(0, 1), (0, 0), (1, 0)])
    space.add_open_spline([(5, 0), (6, 2), (7, 0)], degree=2)
    space.add_line((5, 0), (7, 0))
    assert areas(read_dxf()) == pytest.approx([12.5 * pi, pi / 4, 4 / 3], rel=1e-12)


def test_closed_splines(space, read_dxf):
    t = np.arange(24) * pi / 12
    circle = np.column_stack([np.cos(t), np.sin(t), 0 * t])
    space.add_spline(circle).closed = True
    space.add_spline().set_closed((circle + 5).tolist())
    wires = read_dxf()
    assert areas(wires) == pytest.approx([pi, pi * ((2 + np.cos(pi / 12)) / 3) ** 2], rel=1e-4)
    assert [len(wire.corners) for wire in wires] == [0, 0]


def test_flipped_extrusion_is_not_mirrored(space, read_dxf):
    space.add_arc((-5, 0, -2), 1, 0, 180, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_line((4, 0, 2), (6, 0, 2))
    (wire,) = read_dxf()
    assert area(wire) == pytest.approx(pi / 2)
    assert wire(np.linspace(0, 2 * pi, 999)).max(axis=0) == pytest.approx([6, 1, 2], abs=1e-2)


def test_nested_blocks_with_unequal_scales(space, read_dxf):
    space.doc.blocks.new("hole", base_point=(1, 0)).add_circle((1, 0), 1)
    space.doc.blocks.new("part").add_blockref("hole", (0, 0), dxfattribs={"rotation": 30, "xscale": 2})
    space.add_blockref("part", (7, 8), dxfattribs={"yscale": -3}).grid((1, 2), (0, 10))
    wires = read_dxf()
    assert areas(wires) == pytest.approx([6 * pi] * 2, rel=1e-12)
    assert (wires[1](0.0) + wires[1](pi)) / 2 == pytest.approx([17, 8, 0])


def test_layers(space, read_dxf):
    space.add_circle((0, 0), 1, dxfattribs={"layer": "Cut"})
    space.add_line((-2, 0), (2, 0), dxfattribs={"layer": "Axis"})
    with pytest.raises(InputError, match=r"--layer.*'Axis', 'Cut'"):
        read_dxf()
    with pytest.raises(InputError, match="'Axis', 'Cut'"):
        read_dxf(layer="Other")
    assert areas(read_dxf(layer="cut")) == pytest.approx([pi])
    space.doc.layers.add("Axis").off()
    assert areas(read_dxf()) == pytest.approx([pi])


def test_gaps_and_forks_give_their_position(space, read_dxf):
    space.add_lwpolyline([(0, 0), (10, 0), (10, 10)])
    space.add_lwpolyline([(10, 10.0002), (0, 10), (0, 0.25)])
    with pytest.raises(InputError, match=r"gap of 0.25 between \(0, 0, 0\) and \(0, 0.25, 0\)"):
        read_dxf()
    assert areas(read_dxf(gap=0.3)) == pytest.approx([100], rel=1e-4)
    assert not read_dxf(closed=False)[0].closed
    space.add_line((10, 10), (12, 12))
    space.add_line((10, 10), (12, 15))
    with pytest.raises(InputError, match=r"fork at \(10, 10, 0\)"):
        read_dxf()


def test_damaged_and_padded_dxf(space, read_dxf, tmp_path):
    space.add_circle((0, 0), 1)
    read_dxf()
    path = tmp_path / "part.dxf"
    text = path.read_text()
    path.write_bytes(text.replace("\n", "  \r\n").encode("utf-16"))
    assert areas(read_wires(path)) == pytest.approx([pi])
    path.write_text("0\nLINE\n" * 200_001)
    with pytest.raises(InputError, match="limit of 200,000 entities"):
        read_wires(path)
    path.write_text(text[: len(text) // 2])
    with pytest.raises(InputError, match="not a sound DXF"):
        read_wires(path)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<rect width="4" height="3"/>', 12),
        ('<rect width="4" height="3" rx="1"/>', 8 + pi),
        ('<circle r="2"/>', 4 * pi),
        ('<ellipse rx="2" ry="1" transform="rotate(30) skewX(40)"/>', 2 * pi),
        ('<g transform="scale(2 -3)"><circle r="1" transform="translate(4 4) skewY(20)"/></g>', 6 * pi),
        ('<polygon points="0,0 4,0 0,3"/>', 6),
        ('<polyline points="0,0 4,0 0,3 0,0"/>', 6),
        ('<line x2="4"/><line y2="3"/><line x1="4" y2="3"/>', 6),
        ('<path d="m1 1h4v3h-4v-3"/>', 12),
        ('<path d="m0 0 l4 0 0 3 -4.00001 -3z"/>', 6),
        ('<path d="m1 1h4v3h-4zm9 9h1z"/>', 12),
        ('<path d="M0 0Q1 2 2 0Z"/>', 4 / 3),
        ('<path d="M0 0C0 1 1 1 1 0z"/>', 0.6),
        ('<path d="M0 0C0 0 4 0 4 0C4 0 0 3 0 3Z"/>', 6),
        ('<path d="M1 0A1 1 0 1 0 0 1L0 0Z" transform="skewX(25)"/>', 0.75 * pi),
        ('<path d="M0 2A2 1 90 0 1 -1 0L0 0Z"/>', pi / 2),
        ('<path d="M0 0A0 0 0 0 1 4 0L0 3Z"/>', 6),
        ('<defs><circle id="c" r="1"/></defs><use xlink:href="#c" transform="scale(2)"/>', 4 * pi),
        ('<symbol id="s"><circle r="1"/></symbol><use href="#s"/>', pi),
        ('<marker><circle r="3"/></marker><circle r="1"/><circle r="5" display="none"/><text>a</text>', pi),
        ('<rect x="-5" y="-5" width="70" height="33" fill="white"/><circle r="1"/>', pi),
        ('<svg width="10" height="10" viewBox="0 0 5 5"><rect width="1" height="1"/></svg>', 4),
    ],
)
def test_svg_shapes_in_user_units(read_svg, body, expected):
    assert areas(read_svg(body)) == pytest.approx([expected], rel=1e-10)


@pytest.mark.parametrize(
    "root", ["", 'width="3in" height="2cm"', 'viewBox="7 7 9 9"', 'width="100%" viewBox="0 0 1 2"']
)
def test_svg_page_size_changes_nothing(read_svg, root):
    (wire,) = read_svg('<polygon points="1,2 5,2 1,5"/>', root)
    np.testing.assert_allclose(wire(wire.corners), [[1, 2], [5, 2], [1, 5]], atol=1e-9)


def test_rounding_at_the_end_of_a_path_makes_no_spike(read_svg):
    (wire,) = read_svg('<path d="m0 0a1 1 0 0 1 0 2a1.001 1.001 0 0 1 .002 -2z"/>')
    assert len(wire.corners) <= 2 and area(wire) == pytest.approx(pi, rel=0.05)
    assert np.diff(wire._breaks).min() > 0.01


def test_svg_subpaths_and_layers(read_svg):
    body = '<g id="cut"><path d="M0 0h4v4h-4zm1 1h1v1h-1z"/></g><circle id="mark" r="1"/>'
    assert areas(read_svg(body)) == pytest.approx([16, 1, pi])
    assert areas(read_svg(body, layer="cut")) == pytest.approx([16, 1])
    with pytest.raises(InputError, match="'cut', 'mark'"):
        read_svg(body, layer="other")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<path d="M0 0h4v3"/>', r"gap of 5 between \(0, 0\) and \(4, 3\)"),
        ('<path d="M0 0h4v3L1z"/>', "not sound|lacks a point"),
        ('<path d="M0 0h4v3 X 1 1 h-9z"/>', "not sound"),
        ('<polygon points="0,0 4,0 4,x 0,3"/>', "not sound"),
        ("<text>A</text>", "converted to paths"),
        ("<g>", "not sound XML"),
        ('<g id="a"><use href="#a"/></g>', "limit"),
    ],
)
def test_svg_refusals(read_svg, body, message):
    with pytest.raises(InputError, match=message):
        read_svg(body)
