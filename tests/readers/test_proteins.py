"""Loops in made-up protein structures."""

import gemmi
import numpy as np
import pytest

from minsurf import InputError, read_wires

T = np.arange(14) * np.pi / 7
TRACE = np.round(np.column_stack([8.4 * np.cos(T), 8.4 * np.sin(T), 0.5 * np.sin(3 * T)]), 3)


def atom(name, residue, number, point, chain="A", alternative=" ", element="C"):
    record = "ATOM" if residue in ("ALA", "CYS") else "HETATM"
    number = f"{number} " if isinstance(number, int) else number
    place = "".join(f"{x:8.3f}" for x in point)
    identity = f"{name:4}{alternative}{residue:>3} {chain}{number:>5}"
    return f"{record:6}    1 {identity}   {place}  1.00 20.00{element:>12}\n"


def bond(first, second, other="A", copy="1555"):
    return f"SSBOND   1 CYS A {first:4}    CYS {other} {second:4}{'1555':>30}{copy:>7}  2.03\n"


def chain(name="A", numbers=range(1, 15), without=()):
    kinds = {1: "CYS", 4: "CYS", 5: "MSE", 9: "CYS", 12: "CYS"}
    pairs = zip(numbers, TRACE, strict=True)
    return "".join(atom(" CA", kinds.get(n, "ALA"), n, point, name) for n, point in pairs if n not in without)


@pytest.fixture(params=["pdb", "cif"])
def loops(tmp_path, request):
    def read(text, **options):
        if request.param == "cif":
            structure = gemmi.read_pdb_string(text)
            structure.setup_entities()
            structure.assign_label_seq_id(force=True)
            text = structure.make_mmcif_document().as_string()
        path = tmp_path / f"protein.{request.param}"
        path.write_text(text)
        return [wire(wire.corners) for wire in read_wires(path, **options)]

    return read


def test_a_disulfide_closes_the_loop_and_modified_residues_count(loops):
    text = bond(12, 1) + chain() + atom("CA", "CA", 101, (0, 0, 0), element="CA")
    np.testing.assert_allclose(loops(text), [TRACE[:12]], atol=1e-12)


def test_each_disulfide_within_a_chain_gives_a_loop(loops):
    text = bond(1, 12) + bond(4, 9) + bond(1, 9, other="B") + chain() + chain("B")
    assert [len(points) for points in loops(text)] == [12, 6]


def test_sulphurs_that_touch_are_a_bond(loops):
    lines = chain().splitlines(keepends=True)
    lines[3] += atom(" SG", "CYS", 4, (0, 0, 0), element="S")
    lines[8] += atom(" SG", "CYS", 9, (2.05, 0, 0), element="S")
    np.testing.assert_allclose(loops("".join(lines)), [TRACE[3:9]], atol=1e-12)


def test_first_model_and_first_alternative(loops):
    lines = chain().splitlines(keepends=True)
    lines[2] = atom(" CA", "ALA", 3, TRACE[2], alternative="A") + atom(
        " CA", "ALA", 3, (0, 0, 0), alternative="B"
    )
    text = "MODEL        1\n" + "".join(lines) + "ENDMDL\nMODEL        2\n" + chain() + "ENDMDL\n"
    np.testing.assert_allclose(loops(text, residues="1-14"), [TRACE], atol=1e-12)


@pytest.mark.parametrize("residues", ["B2-B8", "B:2-8", "b2-8", "B8..B2"])
def test_residue_ranges(loops, residues):
    np.testing.assert_allclose(loops(chain() + chain("B"), residues=residues), [TRACE[1:8]], atol=1e-12)


def test_odd_numbering_is_not_a_gap(loops):
    numbers = [-2, -1, 1, 2, "2A", "2B", 3, 7, 8, 20, 21, 22, 23, 24]
    assert len(loops(chain(numbers=numbers), residues="-2-24")[0]) == 14
    assert len(loops(chain(numbers=numbers), residues="A2B-A8")[0]) == 4


def test_a_real_gap_is_reported(loops):
    text = bond(1, 12) + chain(without=[6])
    with pytest.raises(InputError, match=r"A1-A12.*gap of 7.3 angstroms between residues A5 and A7"):
        loops(text)
    assert len(loops(text, gap=8)[0]) == 11


@pytest.mark.parametrize(
    ("residues", "message"),
    [
        (None, "no disulfide.*--residues.*A1-A14"),
        ("2-8", "name one, as in A2-A8"),
        ("A2-B8", "one of the chains A, B"),
        ("A2-A80", "residue 80 is missing"),
        ("two", "looks like"),
    ],
)
def test_refusals(loops, residues, message):
    with pytest.raises(InputError, match=message):
        loops(chain() + chain("B"), residues=residues)


def test_a_damaged_coordinate_is_not_read_as_zero(tmp_path):
    (tmp_path / "a.pdb").write_text(bond(1, 12) + chain().replace("   8.400", "********"))
    with pytest.raises(InputError, match="line 2"):
        read_wires(tmp_path / "a.pdb")
