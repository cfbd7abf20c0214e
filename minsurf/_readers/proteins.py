"""C-alpha loops from PDB and mmCIF files."""

import re
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._extras import require
from .._wire import Wire
from .options import Found, Options
from .source import decode

LONGEST_STEP = 4.5  # angstroms: neighbours are 3.8 apart, and with one residue missing at least 5
LONGEST_BOND = 2.5  # angstroms between the sulphurs of a disulfide, which are 2.05 apart

_RANGE = re.compile(
    r"(?:(\w+):|([A-Za-z]+))?(-?\d+)([A-Za-z]?)(?:-|\.\.)(?:(\w+):|([A-Za-z]+))?(-?\d+)([A-Za-z]?)", re.ASCII
)


class Trace(NamedTuple):
    """One chain's amino acids that have a C-alpha atom, in order."""

    chain: str
    numbers: list[str]  # with any insertion code
    points: Floats
    sulphurs: dict[int, list[float]]  # of the cysteines, by position in the chain


def read_protein(data: bytes, options: Options) -> list[Found]:
    structure = _load(decode(data))
    traces = {chain.name: _trace(chain) for chain in structure[0]} if len(structure) else {}
    traces = {name: trace for name, trace in traces.items() if trace.numbers}
    if not traces:
        raise InputError("found no C-alpha atoms")
    if options.residues is not None:
        loops = [_find_range(text, traces) for text in str(options.residues).split(",")]
    else:
        loops = _recorded_bridges(structure, traces) or [
            b for t in traces.values() for b in _measured_bridges(t)
        ]
    if not loops:
        chains = ", ".join(_name(t.chain, t.numbers[0], t.numbers[-1]) for t in list(traces.values())[:8])
        raise InputError(
            "no disulfide bond closes a loop within a chain; "
            f"give a range with --residues (residues= in Python), within {chains}"
        )
    return [_loop(traces[chain], first, last, options) for chain, first, last in loops]


def _load(text: str) -> Any:
    gemmi = require("gemmi", "bio")
    text = text.encode("ascii", errors="replace").decode()  # one byte a character keeps the columns in place
    try:
        if re.search(r"(?im)^\s*_atom_site\.", text):
            structure = gemmi.make_structure_from_block(gemmi.cif.read_string(text)[0])
        else:
            _check_coordinates(text)
            structure = gemmi.read_pdb_string(text, max_line_length=72 if _has_old_tags(text) else 0)
    except (RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"this is not a sound PDB or mmCIF file: {error}") from error
    structure.merge_chain_parts()
    return structure


def _has_old_tags(text: str) -> bool:
    """Early entries end each line with the entry's name and a line number, where the element now stands."""
    return re.search(r"(?m)^ATOM.{68}\w{4}[ \d]{2}\d\d$", text) is not None


def _check_coordinates(text: str) -> None:
    """gemmi reads a damaged coordinate as 0."""
    for match in re.finditer(r"(?im)^(?:ATOM  |HETATM).{6} ?CA .*", text):
        for cell in (match[0][start : start + 8] for start in (30, 38, 46)):
            if not re.fullmatch(r" *[-+]?\d*\.\d+ *", cell):
                line = text.count("\n", 0, match.start()) + 1
                raise InputError(f"line {line}: {cell.strip()!r} is not a coordinate")


def _trace(chain: Any) -> Trace:
    numbers: list[str] = []
    points, sulphurs = [], {}
    for residue in chain.first_conformer():
        atoms = {atom.name: atom for atom in reversed(list(residue))}  # of alternative places, the first
        # Modified residues are HETATM records, and so are calcium ions, whose atom is also called CA.
        if "CA" in atoms and residue.name != "CA":
            if "SG" in atoms:
                sulphurs[len(numbers)] = atoms["SG"].pos.tolist()
            numbers.append(str(residue.seqid))
            points.append(atoms["CA"].pos.tolist())
    return Trace(chain.name, numbers, np.array(points), sulphurs)


def _recorded_bridges(structure: Any, traces: dict[str, Trace]) -> list[tuple[str, str, str]]:
    """The bonds within one chain, and not to a copy of it elsewhere in the crystal."""
    bridges = [
        (bond.partner1.chain_name, str(bond.partner1.res_id.seqid), str(bond.partner2.res_id.seqid))
        for bond in structure.connections
        if bond.type.name == "Disulf" and bond.asu.name != "Different"
        if bond.partner1.chain_name == bond.partner2.chain_name and bond.partner1.chain_name in traces
    ]
    distinct = {(chain, *sorted(ends)): (chain, ends[0], ends[1]) for chain, *ends in bridges}
    return [bridge for bridge in distinct.values() if bridge[1] != bridge[2]]


def _measured_bridges(trace: Trace) -> list[tuple[str, str, str]]:
    """Predicted and simulated structures list no bonds, but their sulphurs touch."""
    from scipy.spatial import KDTree

    names = [trace.numbers[position] for position in trace.sulphurs]
    pairs = KDTree(list(trace.sulphurs.values())).query_pairs(LONGEST_BOND) if len(names) > 1 else set()
    return [(trace.chain, names[i], names[j]) for i, j in sorted(pairs)]


def _find_range(text: str, traces: dict[str, Trace]) -> tuple[str, str, str]:
    match = _RANGE.fullmatch(text.replace(" ", "").replace("\u2013", "-"))
    if not match:
        raise InputError(f"a range of residues looks like A96-A146, A:96-146 or 96-146, not {text!r}")
    first, last = (f"{int(match[k])}{match[k + 1].upper()}" for k in (3, 7))
    named = {match[k] for k in (1, 2, 5, 6) if match[k]}
    named = {name if name in traces else name.upper() for name in named}
    if len(named) > 1 or not named <= set(traces):
        raise InputError(f"the range {text!r} must lie in one of the chains {', '.join(traces)}")
    chains = (
        list(named)
        or [name for name, t in traces.items() if {first, last} <= set(t.numbers)]
        or list(traces)[:1]
    )
    if len(chains) > 1:
        example = _name(chains[0], first, last)
        raise InputError(
            f"the chains {', '.join(chains)} all have residues {text}: name one, as in {example}"
        )
    return chains[0], first, last


def _name(chain: str, first: str, last: str) -> str:
    return f"{chain}{first}-{chain}{last}" if chain.isalpha() or not chain else f"{chain}:{first}-{last}"


def _loop(trace: Trace, first: str, last: str, options: Options) -> Found:
    name = _name(trace.chain, first, last)
    try:
        for number in (first, last):
            if number not in trace.numbers:
                extent = _name(trace.chain, trace.numbers[0], trace.numbers[-1])
                raise InputError(
                    f"residue {number} is missing, or has no C-alpha atom; the chain is {extent}"
                )
        start, stop = sorted(trace.numbers.index(number) for number in (first, last))
        points = trace.points[start : stop + 1]
        steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        for i in np.flatnonzero(steps > (options.gap or LONGEST_STEP))[:1]:
            before, after = (trace.chain + number for number in trace.numbers[start + i : start + i + 2])
            raise InputError(
                f"the chain has a gap of {steps[i]:.1f} angstroms between residues {before} and {after}; "
                "--gap (gap= in Python) bridges it with a straight line"
            )
        return Found(Wire.from_points(points, smooth=options.smooth), name, alone=True)
    except InputError as error:
        return Found(InputError(f"the loop {name}: {error}"), name, alone=True)
