"""Which columns of a table hold the coordinates."""

import re
from collections.abc import Sequence

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .headings import METRES, PLAIN, QUALIFIED, SYNONYM, axis_of, is_counter, unit_of, words_of
from .numbers import is_number, is_placeholder
from .rows import Table

PICK = "pick the coordinates with --columns (columns= in Python), by name or by number from 1"
SURE_COUNT = 8  # rows: a closed wire whose x only ever rises by 1 for this long is not plausible


def column_label(table: Table, column: int) -> str:
    return (table.names[column] if column < len(table.names) else "") or str(column + 1)


def find_column(wanted: str | int, names: Sequence[str], width: int) -> int:
    """The index of the column that a user means, by name or by number from 1."""
    text = str(wanted).strip()
    for simplify in (str, words_of, lambda name: words_of(re.sub(r"[(\[].*", "", name)), axis_of):
        found = [i for i, name in enumerate(names) if simplify(text) and simplify(name) == simplify(text)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"{len(found)} columns are called {text!r}; give the column's number, from 1")
    if re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) <= width:
        return int(text) - 1
    known = f"{', '.join(map(repr, names[:20]))}, or " if names else ""
    raise InputError(f"there is no column {text!r}; the columns are {known}1 to {width}")


def find_columns(wanted: str | Sequence[str | int], names: Sequence[str], width: int) -> list[int]:
    columns = [
        find_column(one, names, width) for one in (wanted.split(",") if isinstance(wanted, str) else wanted)
    ]
    if len(columns) < 2 or len(set(columns)) < len(columns):
        raise InputError(f"columns must name two or more different columns, such as x,y,z, not {wanted!r}")
    return columns


def numeric_columns(table: Table) -> list[int]:
    """The columns that hold numbers, in at least half of the cells that are filled."""
    sample = table.rows[:: 1 + len(table.rows) // 500]
    sample = [row for row in sample if len(row) == table.width] or sample
    numeric = []
    for column in range(table.width):
        cells = [row[column] for row in sample if column < len(row) and row[column]]
        if cells and 2 * sum(is_number(cell) or is_placeholder(cell) for cell in cells) >= len(cells):
            numeric.append(column)
    return numeric


def counted(table: Table, column: int) -> Floats | None:
    """The column's values, if they count up in ones. They may start again, or skip a few."""
    try:
        values = np.array([float(row[column].replace(",", ".").rstrip(":)")) for row in table.rows])
    except (ValueError, IndexError):
        return None
    if len(values) < 3 or not np.isfinite(values).all() or (values % 1).any():
        return None
    steps = np.diff(values)
    restarts = (steps < -1) & (values[1:] == values[0])
    is_sound = ((steps > 0) | restarts).all() and (steps[~restarts] == 1).sum() >= max(
        0.9 * (~restarts).sum(), 2
    )
    return values if is_sound else None


def choose_columns(table: Table, group: int | None, closed: bool) -> list[int]:
    """The coordinates' columns, from their names or else by elimination."""
    if named := _named_columns(table.names):
        return named
    numeric = [column for column in numeric_columns(table) if column != group]
    for column, name in enumerate(table.names):
        if column in numeric and (is_counter(name) or (not name and counted(table, column) is not None)):
            numeric.remove(column)
    if len(numeric) == 4:
        counters = [column for column in numeric if counted(table, column) is not None]
        numeric = [column for column in numeric if column not in counters[:1]]
    elif len(numeric) == 3 and numeric[0] == 0 and (index := counted(table, 0)) is not None:
        if closed and len(index) >= SURE_COUNT and index[0] in (0, 1):
            return numeric[1:]
        if index[0] in (0, 1):
            raise InputError(f"column 1 could be an index or x: {PICK}, as in 2,3 or 1,2,3")
    axes = sum(axis_of(table.names[c]) is not None for c in numeric if c < len(table.names))
    if len(numeric) in (2, 3) and axes in (0, len(numeric)):
        return numeric
    if len(numeric) < 2:
        raise InputError(f"found fewer than two columns of coordinates: {PICK}")
    listed = ", ".join(column_label(table, column) for column in numeric[:12]) + ", ..." * (len(numeric) > 12)
    layout = " (each point needs a row of its own)" if len(table.rows) <= 3 else ""
    raise InputError(f"the columns {listed} are ambiguous{layout}: {PICK}")


def unit_factors(names: list[str]) -> Floats:
    """What brings each coordinate into the unit of the first that names one."""
    units = [unit_of(name) for name in names]
    named = [unit for unit in units if unit]
    if len(set(named)) > 1 and not set(named) <= set(METRES):
        raise InputError(f"the columns {', '.join(names)} are in different units; convert them to one")
    return np.array([METRES[unit] / METRES[named[0]] if unit in METRES else 1.0 for unit in units])  # type: ignore[index]


def _named_columns(names: list[str]) -> list[int]:
    """The columns called x, y and perhaps z, or x1, x2, x3, ..."""
    numbered = {
        int(m[1]): i for i, name in enumerate(names) if (m := re.fullmatch(r"[xX]_?([0-9]{1,2})", name))
    }
    meanings = [axis_of(name) for name in names]
    for surest in (PLAIN, SYNONYM, QUALIFIED):
        x, y, z = (
            [i for i, meaning in enumerate(meanings) if meaning == (surest, axis)] for axis in range(3)
        )
        if not (x and y):
            continue
        z = z or [
            i for i, meaning in enumerate(meanings) if meaning in ((PLAIN, 2), (SYNONYM, 2), (QUALIFIED, 2))
        ]
        is_doubtful = surest != QUALIFIED and any(meanings[i] == (QUALIFIED, 2) for i in z)  # such as z_error
        if is_doubtful or max(len(x), len(y), len(z)) > 1:
            raise InputError(
                f"the columns {', '.join(names[i] for i in sorted(x + y + z))} are ambiguous: {PICK}"
            )
        return x + y + z
    has_partners = any(re.fullmatch(r"[yY]_?[0-9]+", name) for name in names)
    return [numbered[k] for k in sorted(numbered)] if len(numbered) > 1 and not has_partners else []
