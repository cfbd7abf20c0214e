"""A table as people save it gives the same wire as a clean one, or an error that says what to do."""

import gzip
import json

import numpy as np
import pytest

from minsurf import InputError, read_wires
from minsurf._readers import source

T = np.arange(24) * np.pi / 12 + 0.1
POINTS = np.round(np.column_stack([2 * np.cos(T), np.sin(T), 0.3 * np.sin(2 * T)]), 5)
SQUARE = np.array([[0.0, 0], [4, 0], [4, 4], [0, 4]])


def rows(template, points=POINTS, end="\n"):
    return "".join(template.format(*point, i=i + 1) + end for i, point in enumerate(points.tolist()))


def with_line(text, number, line, replace=False):
    lines = text.split("\n")
    lines[number - 1 : number - 1 + replace] = [line]
    return "\n".join(lines)


CLEAN = rows("{},{},{}")


@pytest.fixture
def read(tmp_path):
    def read(content, name="wire.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return [wire(wire.corners) for wire in read_wires(tmp_path / name, **options)]

    return read


def assert_same(found, *expected):
    assert len(found) == len(expected)
    for points, wanted in zip(found, expected, strict=True):
        np.testing.assert_allclose(points, wanted, rtol=1e-13, atol=1e-12)


SAVED = {
    "clean": CLEAN,
    "repeated end": CLEAN + rows("{},{},{}", POINTS[:1]),
    "no last line end": CLEAN.rstrip(),
    "windows": rows("{},{},{}", end="\r\n"),
    "old mac": rows("{},{},{}", end="\r"),
    "double spaced": rows("{},{},{}", end="\n\n"),
    "tabs": rows("{}\t{}\t{}"),
    "aligning tabs": rows("{}\t{}\t{}", POINTS[:10]) + rows("{}\t\t{}\t{}", POINTS[10:]),
    "spaces": rows("  {:10.5f} {:10.5f} {:10.5f}  "),
    "comma and space": rows("{}, {}, {}"),
    "trailing comma": "x,y,z\n" + rows("{},{},{},"),
    "trailing comma and notes": "x,y,z,note\n" + rows("{},{},{},ok,"),
    "bars": "| x | y | z |\n|---|---|---|\n" + rows("| {} | {} | {} |"),
    "decimal commas": "X;Y;Z\n" + rows("{};{};{}").replace(".", ","),
    "decimal commas and spaces": rows("{} {} {}").replace(".", ","),
    "decimal commas and tabs": rows("{}\t{}\t{}").replace(".", ","),
    "quoted decimal commas": rows('"{}";"{}";"{}"').replace(".", ",").replace(";", ","),
    "excel's hint": "sep=;\nx;y;z\n" + rows("{};{};{}"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "fortran": rows("{:.6E} {:.6E} {:.6E}").replace("E", "D"),
    "titles": "Wire 7, measured 2024-03-01\nby the second scanner\n\nx,y,z\n" + CLEAN,
    "padded title": "Saddle,,\nPoints,24,\n,,\nx,y,z\n" + CLEAN + ",,\n,,\n",
    "title with a number": "NACA 2412\n" + rows("{} {} {}"),
    "numbers above the header": "scale,0.5,0.5\nx,y,z\n" + CLEAN,
    "count": "24\n" + rows("{} {} {}") + "END\n",
    "comments": with_line("# a, b\n% c\n! 1 2 3\n" + rows("{},{},{}  # fine"), 9, "// 4,5,6"),
    "empty row": with_line(CLEAN, 13, ""),
    "empty rows": with_line(with_line(with_line(CLEAN, 23, ",,"), 9, ""), 2, ""),
    "empty row before the end": with_line(CLEAN + rows("{},{},{}", POINTS[:1]), 23, ""),
    "braces": rows("{{{}, {}, {}}}"),
    "grasshopper": "{0;0}\n" + rows("{i}. {{{}, {}, {}}}"),
    "parentheses": "(x, y, z)\n" + rows("({}, {}, {}),"),
    "one line": json.dumps(POINTS.tolist()),
    "indented": json.dumps(POINTS.tolist(), indent=2),
    "numpy's print": str(POINTS),
    "matlab": "P = [" + rows("{}, {}, {};").rstrip(";\n") + "];\n",
    "any order": "Z (mm),label,x (mm),T [K],Y (mm)\n" + rows('{2},"p, {i}",{0},300,{1}'),
    "units apart": "z [mm]  x [mm]  y [mm]\n" + rows("{2} {0} {1}"),
    "row of units": "y,x,z\nmm,mm,mm\n" + rows("{1},{0},{2}"),
    "header in a comment": "# columns: z x y\n" + rows("{2} {0} {1}"),
    "tracker": "QUALITY,POSITION_Y,POSITION_X,POSITION_Z,normal_x,normal_y\n" + rows("1,{1},{0},{2},0,1"),
    "survey": "Point,Northing,Easting,Elevation\n" + rows("{i},{1},{0},{2}"),
    "paraview": '"Points:0","Points:1","Points:2"\n' + CLEAN,
    "index": rows("{i} {} {} {}"),
    "labels": rows("P{i},{},{},{}"),
    "pandas": ",x,y,z\n" + rows("{i},{},{},{}"),
    "pandas without names": ",0,1,2\n" + rows("{i},{},{},{}"),
    "pandas with neither": "0,1,2\n" + CLEAN,
    "r": '"x" "y" "z"\n' + rows('"{i}" {} {} {}'),
    "hash for the index": "#,z,y,x\n" + rows("{i},{2},{1},{0}"),
    "line break in a cell": "x,y,z,note\n" + rows('{},{},{},"two\nlines"'),
    "one column of text": '"x,y,z"\n' + rows('"{},{},{}"'),
    "alternating labels": "group,x,y,z\n" + "".join(f"{i % 2},{r}\n" for i, r in enumerate(CLEAN.split())),
    "chemists' xyz": "24\n0.5 1.5 2.5\n" + rows("C {} {} {}"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_as_saved_gives_the_same_points(read, name):
    assert_same(read(SAVED[name]), POINTS)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    text = "Drahtbügel\r\nY (µm);X (µm);Z (µm)\r\n" + rows("{1};{0};{2}", end="\r\n")
    assert_same(read(text.encode(encoding), "WIRE.CSV"), POINTS)


def test_gzip(read):
    assert_same(read(gzip.compress(CLEAN.encode()), "wire.csv.gz"), POINTS)


def test_thousands_separators(read):
    points = np.round(1e3 * POINTS, 2)
    english = rows("{:,.2f}\t{:,.2f}\t{:,.2f}", points)
    assert_same(read(english), points)
    assert_same(read(english.translate(str.maketrans(",.\t", ".,;"))), points)
    with pytest.raises(InputError, match="thousands separator"):
        read("0\t0\n1,500\t0\n1,500\t200\n")


def test_units_are_brought_to_that_of_x(read):
    assert_same(read("x (mm),y (mm),z (µm)\n" + CLEAN), POINTS * [1, 1, 1e-3])
    with pytest.raises(InputError, match="different units"):
        read("x (px),y (px),z (µm)\n" + CLEAN)


@pytest.mark.parametrize("separator", [",", ";", " ", "\t"])
@pytest.mark.parametrize("header", ["", "x,y,z\n"])
@pytest.mark.parametrize("row", [1, 2, 12, 24])
def test_a_bad_row_is_never_dropped(read, separator, header, row):
    line = row + bool(header)
    bad = [
        "1.5,,2.5",
        "1.5,2.5",
        "abc,1.5,2.5",
        "1.5,2.5,abc",
        "1.5,nan,2",
        "#N/A,1,2",
        "1,2,3,4",
        "1.2.3,4,5",
    ]
    for cells in [*bad, "NaN,NaN,NaN", "1_0,2,3", "1e999,0,0", "1.5", ",,2.5"]:
        with pytest.raises(InputError, match=rf"wire.csv: line {line}\b"):
            read(with_line(header + CLEAN, line, cells, replace=True).replace(",", separator))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("{},{},{},{}", np.column_stack([POINTS, T])), "ambiguous.*--columns"),
        ("x1,y1,x2,y2\n" + rows("{0},{1},{1},{0}"), "ambiguous.*--columns"),
        ("x,y,X,Y\n" + rows("{0},{1},{1},{0}"), "ambiguous.*--columns"),
        ("x,y,z_error\n" + CLEAN, "ambiguous.*--columns"),
        ("name,x,y\n" + rows("top,{},{}") + rows("bottom,{},{}", POINTS + 1), "'name'.*--group"),
        ("x y z\nabc def ghi\n" + rows("{} {} {}"), "line 2"),
        ("{1.5, 2\n" + rows("{{{}, {}, {}}}"), "line 1"),
        (with_line(rows("{{{}, {}, {}}}"), 5, "{}"), "line 5"),
        ("x,z,pressure\n" + CLEAN, "ambiguous.*--columns"),
        (rows("{i},{},{}", SQUARE), "index or x.*--columns"),
        ("x,y,z\n" + CLEAN.replace(".", ","), "line 2.*6 cells.*3"),
        ("id,x,y,z\n" + rows("p,{},{},{}") + "Total,0,0,0\n", "line 26.*Total"),
        (with_line(CLEAN, 5, "see the notes"), "line 5"),
        ("25\ncomment\n" + rows("C {} {} {}"), "line 1: 25"),
        ("1,2\n3,4\n", "at least 3"),
        ("x,y,z\n", "no rows"),
        ("", "empty"),
        (b"PK\x03\x04\x00\x00\x08\x00" + bytes(range(256)), "not a text file"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_picking_columns(read):
    text = "a,b (mm),c,d\n" + rows("9,{1},{0},{2}")
    for columns in ("c,b,d", "3,2,4", [3, "B", 4]):
        assert_same(read(text, columns=columns), POINTS)
    with pytest.raises(InputError, match="no column '0'"):
        read(text, columns=[0, 1, 2])


def test_index_before_two_coordinates(read):
    assert_same(read(rows("{i} {} {}")), POINTS[:, :2])


def test_numbered_coordinates_give_any_dimension(read):
    points = np.column_stack([POINTS, T**2])
    assert_same(read("x1,x2,x3,x4\n" + rows("{},{},{},{}", points)), points)


@pytest.mark.parametrize("between", ["\n", "\n\n\n", ",,\n", "\nRing 2\n", "x,y,z\n", "\n# next\n"])
@pytest.mark.parametrize("second", [POINTS + np.array([0, 0, 0.01]), POINTS[::-1] / 2, POINTS])
def test_blank_lines_part_wires(read, between, second):
    assert_same(read("x,y,z\n" + CLEAN + between + rows("{},{},{}", second)), POINTS, second)


@pytest.mark.parametrize("hole", [SQUARE / 2 + 1, SQUARE[::-1] / 2 + 1, SQUARE[:3] / 4 + 1])
def test_small_polygons_stay_apart(read, hole):
    assert_same(read(rows("{} {}", SQUARE) + "\n" + rows("{} {}", hole)), SQUARE, hole)


def test_long_polygons_stay_apart(read):
    hole = np.array([[9, 0.2], [9, 0.8], [1, 0.8], [1, 0.2]])
    for outline in (np.array([[0, 0], [0, 1], [10, 1], [10, 0]]), np.array([[-5, 0], [4, 3], [12, 0]])):
        assert_same(read(rows("{} {}", outline) + "\n" + rows("{} {}", hole)), outline, hole)


def test_other_ways_to_part_wires(read):
    moved = POINTS + 1
    for caption in ("# frame {}\n", "Ring {}\n"):
        assert_same(
            read(caption.format(1) + CLEAN + caption.format(2) + rows("{},{},{}", moved)), POINTS, moved
        )
    assert_same(read("".join("24\nframe\n" + rows("C {} {} {}", p) for p in (POINTS, moved))), POINTS, moved)
    assert_same(read(rows("{i} {} {} {}") + rows("{i} {} {} {}", moved)), POINTS, moved)
    assert_same(read(json.dumps([POINTS.tolist(), moved.tolist()])), POINTS, moved)


def test_a_named_column_parts_frames(read):
    interleaved = "frame,x,y,z\n" + rows("1,{0},{1},{2}\n2,{1},{0},{2}")
    in_turn = "frame,x,y,z\n" + rows("1,{0},{1},{2}") + rows("2,{1},{0},{2}")
    for text in (interleaved, in_turn):
        assert_same(read(text, group="Frame"), POINTS, POINTS[:, [1, 0, 2]])
        with pytest.raises(InputError, match=r"'frame'.*--group"):
            read(text)


def test_blocks_that_meet_end_to_end_are_one_wire(read):
    sides = [rows("{} {}", SQUARE[[i, j]]) for i, j in ((0, 1), (3, 2), (1, 2), (3, 0))]
    assert_same(read("\n".join(sides)), SQUARE)


def test_airfoil_by_sides(read):
    upper, lower = np.array([[0, 0], [0.4, 0.1], [1, 0.01]]), np.array([[0, 0], [0.3, -0.1], [1, -0.01]])
    text = "FOIL\n 3. 3.\n\n" + rows("{} {}", upper) + "\n" + rows("{} {}", lower)
    assert_same(read(text, "foil.dat"), np.vstack([upper[::-1], lower[1:]]))


def test_open_and_smooth(tmp_path):
    path = tmp_path / "wire.txt"
    path.write_text(CLEAN)
    assert not read_wires(path, closed=False)[0].closed
    assert len(read_wires(path, smooth=True)[0].corners) == 0
    path.write_text(SAVED["repeated end"])
    assert read_wires(path, closed=False)[0].closed


def test_npy(tmp_path, read):
    def saved(array):
        np.save(tmp_path / "a.npy", array)
        return (tmp_path / "a.npy").read_bytes()

    assert_same(read(saved(POINTS), "w.npy"), POINTS)
    assert_same(read(saved(np.array([POINTS, POINTS + 1])), "w.npy"), POINTS, POINTS + 1)
    assert_same(read(saved(np.rec.fromarrays(POINTS.T[::-1], names="z,y,x")), "w.npy"), POINTS)
    for content, message in [
        (saved(POINTS.T), "transpose"),
        (saved(T), "shape"),
        (saved(np.array([{}], object)), "not a .npy array of numbers"),
        (saved(POINTS)[:-9], "not a .npy array of numbers"),
    ]:
        with pytest.raises(InputError, match=message):
            read(content, "w.npy")


def test_files_that_cannot_be_read(tmp_path, read):
    with pytest.raises(InputError, match=r"absent\.csv.*No such file"):
        read_wires(tmp_path / "absent.csv")
    with pytest.raises(InputError, match=r"cannot read \.xlsx"):
        read(CLEAN, "wire.xlsx")
    with pytest.raises(InputError, match="layer does not apply"):
        read(CLEAN, layer="0")
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(source.MOST_BYTES + 1)
    with pytest.raises(InputError, match="limit of 256 MB"):
        read_wires(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="limit of 2,000,000 lines"):
        read("1 2\n" * 2_000_001)
