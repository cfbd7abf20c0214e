"""Nothing about a table is guessed in silence: it is read rightly, or a message names the option."""

import numpy as np
import pytest

from minsurf import InputError, InputWarning, read_wires

pytestmark = pytest.mark.filterwarnings("error::minsurf.InputWarning")

T = np.arange(12) * np.pi / 6
RING = np.round(np.column_stack([10 * np.cos(T), 10 * np.sin(T), np.zeros(12)]), 4)
UPPER = RING + np.array([0, 0, 4])
SADDLE = np.round(RING + np.outer(np.sin(2 * T + 0.3), [0, 0, 3]), 4)
SAIL = np.array([(0, 0, 3), (4, 0, 0), (4, 5, 2), (1, 4, 0)])


def rows(template, points):
    return "".join(template.format(*point, i=i + 1) + "\n" for i, point in enumerate(points.tolist()))


def xyz(*parts):
    return rows("{},{},{}", np.vstack(parts))


@pytest.fixture
def check(tmp_path):
    def check(text, *expected, **options):
        (tmp_path / "wire.csv").write_text(text, "utf-8")
        wires = read_wires(tmp_path / "wire.csv", **options)
        assert len(wires) == len(expected)
        for wire, points in zip(wires, expected, strict=True):
            np.testing.assert_allclose(wire(wire.corners), points, atol=1e-9)

    return check


@pytest.mark.parametrize("points", [SAIL, SADDLE])
@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("E,N,H", "{},{},{}"),
        ("N (m),E (m),RL (m)", "{1},{0},{2}"),
        ("P,N,E,Z,D", "{i},{1},{0},{2},FENCE"),
        ("Pt,E,N,Elev,Code", "10{i},{},{},{},7"),
        ("e,n,u", "{},{},{}"),
        ("Nr,Rechtswert,Hochwert,Höhe", "{i},{},{},{}"),
        ("i,j,k", "{},{},{}"),
        ("k,j,i,value", "{2},{1},{0},0.{i}"),
        ("label,r,a,s,weight", "F-{i},{},{},{},0.{i}"),
        ("p,q,r", "{},{},{}"),
        ("n,a,b,c", "{i},{},{},{}"),
        ("time,a,b,c", "{i}.5,{},{},{}"),
        ("frame,a,b,c", "3,{},{},{}"),
    ],
)
def test_axes_by_other_names(check, header, template, points):
    check(f"{header}\n{rows(template, points)}", points)


@pytest.mark.parametrize(
    "name", ["H (m)", "h", "level", "RL", "R.L.", "Z1", "Ground Level", "ortho_ht", "cota"]
)
def test_heights_by_other_names(check, name):
    check(f"post,X (m),Y (m),{name}\n" + rows("P{i},{},{},{}", SAIL), SAIL)


def test_a_constant_height_keeps_the_wire_in_its_place(check):
    check("x,y,H\n" + xyz(UPPER), UPPER)
    check("X,Y,Slice\n" + xyz(UPPER), RING[:, :2])


@pytest.mark.parametrize(
    ("text", "expected", "settled"),
    [
        ("x,y,slice\n" + xyz(SAIL), SAIL, "x,y,slice"),
        ("x,y,sag\n" + xyz(SAIL), SAIL[:, :2], "x,y"),
        ("x,y,noise level\n" + xyz(SAIL), SAIL[:, :2], "x,y"),
        ("x,y,H\n" + rows("{},{},{} m", SAIL), SAIL[:, :2], "x,y"),
        ("i,j,k\n" + rows("{},{},", SAIL), SAIL[:, :2], "i,j"),
        ("e,n,u\n" + rows("{},{},{} m", SAIL), SAIL[:, :2], "e,n"),
        ("x,y,H,RL\n" + rows("{0},{1},{2},1{2}", SAIL), SAIL[:, :2], "x,y"),
        ("x,y,w,h\n" + rows("{0},{1},2,{2}", SAIL), SAIL[:, :2], "x,y"),
        ("x,y,width,height\n" + rows("{0},{1},2,{2}", SAIL), SAIL, "x,y,height"),
        ("n,m,l\n" + xyz(SAIL), SAIL, "n,m,l"),
        ("n,m,l\n" + xyz(SAIL[[0, 3, 2, 1]]), SAIL[[0, 3, 2, 1]], "n,m,l"),
        ("t,a,b\n" + rows("{i}.5,{},{}", SAIL), SAIL[:, :2], "a,b"),
        (rows("1{i:02},{},{}", RING), RING[:, :2], "2,3"),
        (rows("{},{},{i}", RING), RING + np.outer(np.arange(1, 13), [0, 0, 1]), "1,2,3"),
        ("xa,ya,za,i,j,k\n" + rows("{0}.5,{1}.5,{2}.5,{0},{1},{2}", SAIL), SAIL, "i,j,k"),
        ("n,a,b\n7,0,0\n3,0.5,0\n9,0,1\n", [(0, 0), (0.5, 0), (0, 1)], "a,b"),
        ("x,y,level\n" + rows("{},{},{i}", SAIL), SAIL[:, :2], "x,y"),
        ("node,a,b\n7,0,0\n3,4,0\n9,4,5\n5,1,4\n", SAIL[:, :2], "a,b"),
        ("id,a,b,c\n" + rows("{2}{i},{0},{1},{2}", SAIL), SAIL, "a,b,c"),
        ("lon,lat\n" + rows("{},{}", SAIL), SAIL[:, :2], "lon,lat"),
    ],
)
def test_a_doubt_about_the_columns_is_settled_by_naming_them(check, text, expected, settled):
    with pytest.warns(InputWarning, match=r"wire\.csv: .*--columns") as caught:
        check(text, expected)
    assert [warning.filename for warning in caught] == [__file__]
    check(text, expected, columns=settled)


@pytest.mark.parametrize("header", ["id,x,y", "t,x,y", "count,x,y", ",x,y", "row,u,v"])
def test_an_index_beside_a_flat_wire_is_no_doubt(check, header):
    check(f"{header}\n" + rows("{i},{},{}", RING), RING[:, :2])


@pytest.mark.parametrize("header", ["coil,x,y,z\n", "mol,X,Y,Z\n", ",x,y,z\n", "coil,a,b,c\n", ""])
@pytest.mark.parametrize("labels", ["12", "AB"])
def test_a_label_in_runs_asks_for_group(check, header, labels):
    text = header + rows(labels[0] + ",{},{},{}", RING) + rows(labels[1] + ",{},{},{}", UPPER)
    with pytest.raises(InputError, match="--group"):
        check(text)
    check(text, RING, UPPER, group=1)


def test_a_label_on_the_first_row_of_each_wire(check):
    text = "coil,x,y,z\nA" + rows(",{},{},{}", RING) + "B" + rows(",{},{},{}", UPPER)
    with pytest.raises(InputError, match=r"'coil'.*--group"):
        check(text)
    check(text, RING, UPPER, group="coil")


def test_labels_of_the_parts_of_one_wire_are_no_doubt(check):
    check("side,x,y,z\n" + rows("top,{},{},{}", SADDLE[:6]) + rows("bottom,{},{},{}", SADDLE[6:]), SADDLE)
    cube = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 1, 1), (1, 1, 1), (1, 0, 1), (0, 0, 1)])
    check(xyz(cube), cube)


def test_wires_that_may_be_apart_get_a_warning(check):
    with pytest.warns(InputWarning, match="'z' seems to tell 2 wires.*--group"):
        check("x,y,z\n" + xyz(RING, UPPER), np.vstack([RING, UPPER]))
    check("x,y,z\n" + xyz(RING, UPPER), RING, UPPER, group="z")
    with pytest.warns(InputWarning, match="line 13 seems to start another loop"):
        check(xyz(SADDLE, SADDLE + 20), np.vstack([SADDLE, SADDLE + 20]))
    crown = RING + np.outer(np.arange(12) % 2, [0, 0, 20])
    with pytest.warns(InputWarning, match="'tier'.*--group"):
        check("x,y,z,tier\n" + rows("{0},{1},{2},at {2}", crown), crown)


def test_an_index_that_starts_again_in_any_column(check):
    check("x,y,z,i\n" + rows("{},{},{},{i}", RING) + rows("{},{},{},{i}", UPPER), RING, UPPER)


def test_a_loop_that_returns_to_its_first_point_ends_a_wire(check, tmp_path):
    closed = np.vstack([RING, RING[:1], UPPER, UPPER[:1], SAIL, SAIL[:1] + 1e-15])
    check(xyz(closed), RING, UPPER, SAIL)
    check("coil,x,y,z\n" + rows("1,{},{},{}", closed[:13]) + rows("2,{},{},{}", closed[13:26]), RING, UPPER)
    np.save(tmp_path / "loops.npy", closed)
    assert [len(wire.corners) for wire in read_wires(tmp_path / "loops.npy")] == [12, 12, 4]
    with pytest.warns(InputWarning, match="line 13 closes the loop from line 1, so.*another wire"):
        check(xyz(RING, RING[:1], UPPER), RING, UPPER)


def test_returns_that_end_no_wire(check):
    check(xyz(SADDLE, SADDLE[:2]), SADDLE)
    check("P,E,N,Z\n" + rows("{i},{},{},{}", SADDLE) + rows("1,{},{},{}", SADDLE[:1]), SADDLE)
    check(xyz(SADDLE[:1], UPPER[:2], UPPER[:1], SADDLE), SADDLE)
    with pytest.warns(InputWarning, match="go round again"):
        check(xyz(SADDLE, SADDLE[:5]), SADDLE)
    t = np.arange(40) * np.pi / 20
    eight = np.round(np.column_stack([np.sin(t), np.sin(2 * t), np.sin(t) ** 2]), 6)
    with pytest.warns(InputWarning, match="line 21 closes.*taken to run on"):
        check(xyz(eight), eight)


def test_a_size_past_the_range_of_floats(check):
    with pytest.raises(InputError, match="size"):
        check(xyz(1e300 * SADDLE))


def test_unordered_points(check, tmp_path):
    text = xyz(SADDLE[[0, 1, 11, 2, 10, 3, 9, 4, 8, 5, 7, 6]])
    with pytest.warns(InputWarning, match="look unordered.*--order"):
        check(text, np.loadtxt(text.split(), delimiter=","))
    check(text, SADDLE, order=True)
    (tmp_path / "cloud.obj").write_text("".join(f"v {row.replace(',', ' ')}\n" for row in text.split()))
    (wire,) = read_wires(tmp_path / "cloud.obj", order=True)
    np.testing.assert_allclose(wire(wire.corners), SADDLE, atol=1e-9)
    with pytest.raises(InputError, match="order does not apply"):
        read_wires(tmp_path / "a.svg", order=True)


def test_arcs_pasted_together_are_not_taken_for_loops(check):
    text = xyz(SADDLE[:4], SADDLE[9:5:-1], SADDLE[[0, 11, 10, 9]], SADDLE[3:7])
    with pytest.warns(InputWarning, match="look unordered") as caught:
        check(text, np.loadtxt(text.split(), delimiter=","))
    assert len(caught) == 1
    check(text, SADDLE, order=True)
