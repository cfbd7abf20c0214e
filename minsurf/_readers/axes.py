"""Which columns of a table hold the coordinates."""

import re

import numpy as np

from .._errors import InputError
from .._warnings import warn_input
from .columns import column_cells, column_label, column_values, counted, numeric_columns
from .headings import (
    ANGLES,
    PLAIN,
    QUALIFIED,
    SYNONYM,
    axis_of,
    axis_set,
    core_words,
    is_counter,
    is_group,
    is_height,
    is_label,
    is_slice,
)
from .labels import GROUP, comes_in_runs
from .options import Options
from .rows import Table

PICK = "pick the coordinates with --columns (columns= in Python), by name or by number from 1"
SURE_COUNT = 8  # rows: a closed wire whose x only ever rises by 1 for this long is not plausible
MOST_LISTED = 12  # columns that a message names


def choose_columns(table: Table, group: int | None, options: Options) -> list[int]:
    """The coordinates' columns, from their names or else by elimination."""
    numeric = [column for column in numeric_columns(table) if column != group]
    columns = _named_columns(table.names) or _set_columns(table, numeric, options.closed)
    if not columns:
        columns = _by_elimination(table, numeric, options.closed)
    elif len(columns) == 2:
        columns += _height(table, columns, group, options)
    elif _is_box_height(table.names, columns[2]):
        _warn_of_choice(table, columns, "a height beside a width may be the size of something")
    if sum(not ANGLES.isdisjoint(core_words(column_label(table, column))) for column in columns) > 1:
        warn_input(
            f"the columns {_listed(table, columns)} are taken as lengths, so degrees give no true area; "
            f"project the points, or {PICK}"
        )
    return columns


def _named_columns(names: list[str]) -> list[int]:
    """The columns called x, y and perhaps z, or x1, x2, x3, ..."""
    meanings = [axis_of(name) for name in names]
    for surest in (PLAIN, SYNONYM, QUALIFIED):
        x, y, z = (
            [i for i, meaning in enumerate(meanings) if meaning == (surest, axis)] for axis in range(3)
        )
        if not (x and y):
            continue
        z = z or [i for i, meaning in enumerate(meanings) if meaning and meaning[1] == 2]
        is_doubtful = surest != QUALIFIED and any(meanings[i] == (QUALIFIED, 2) for i in z)  # such as z_error
        if is_doubtful or max(len(x), len(y), len(z)) > 1:
            raise InputError(
                f"the columns {', '.join(names[i] for i in sorted(x + y + z))} are ambiguous: {PICK}"
            )
        return x + y + z
    numbered = {
        int(m[1]): i for i, name in enumerate(names) if (m := re.fullmatch(r"[xX]_?([0-9]{1,2})", name))
    }
    has_partners = any(re.fullmatch(r"[yY]_?[0-9]+", name) for name in names)
    return [numbered[k] for k in sorted(numbered)] if len(numbered) > 1 and not has_partners else []


def _set_columns(table: Table, numeric: list[int], closed: bool) -> list[int]:
    """The columns called E and N, or i, j and k, or the like, unless one of them only counts the rows."""
    columns = axis_set(table.names)
    if not set(columns[2:]) <= set(numeric):  # `_height` points that out
        columns = columns[:2]
    if not set(columns) <= set(numeric) or (closed and any(counted(table, c) is not None for c in columns)):
        return []
    rivals = [column for column in numeric if column not in columns and _has_fractions(table, column)]
    if columns and len(rivals) >= 3:  # as beside i, j and k, which are also the parts of a normal
        _warn_of_choice(table, columns, f"the columns {_listed(table, rivals)} could be the points too")
    return columns


def _is_box_height(names: list[str], column: int) -> bool:
    """Beside a width, a height is the size of something."""
    cores = [core_words(name) for name in names]
    return cores[column] in (["h"], ["height"]) and (["w"] in cores or ["width"] in cores)


def _height(table: Table, plane: list[int], group: int | None, options: Options) -> list[int]:
    """The third coordinate beside two named ones, if there is one. Any other candidate is pointed out."""
    others = [column for column in numeric_columns(table) if column not in (*plane, group)]
    names = {column: column_label(table, column) for column in others}
    varying = [column for column in others if len(set(column_cells(table, column))) > 1]
    heights = [
        column
        for column, name in names.items()
        if is_height(name) and not _is_box_height(table.names, column)
        if column in varying or not is_slice(name)  # a picture is a stack of one slice
    ]
    heights = [column for column in heights if axis_of(names[column]) == (PLAIN, 2)] or heights
    if len(heights) == 1 and (options.order or _is_coordinate(table, heights[0])):
        if is_slice(names[heights[0]]):
            warn_input(
                f"the column {names[heights[0]]} is taken as the height, in the unit of "
                f"{table.names[plane[0]]}; to settle it, {PICK}"
            )
        return heights
    unread = [
        column
        for column, name in enumerate(table.names)
        if column not in (*others, group)
        if (is_height(name) and not is_slice(name)) or axis_set(table.names) == [*plane, column]
    ]
    unknown = [c for c in varying if not (_is_index(table, c) or _could_be_index(table, c))]
    if doubtful := heights or unread or unknown:
        warn_input(
            f"the wire is taken as flat, in {_listed(table, plane)}, and not with a height from "
            f"{_listed(table, doubtful)}; to settle it, {PICK}"
        )
    return []


def _is_coordinate(table: Table, column: int) -> bool:
    """Whether a column with the name of a height is one. A slice or a level may be a label or a count."""
    name = table.names[column]
    if not (is_slice(name) or core_words(name) == ["level"]):
        return True
    return not comes_in_runs(column_cells(table, column)) and counted(table, column) is None


def _by_elimination(table: Table, numeric: list[int], closed: bool) -> list[int]:
    """The columns that remain without those that number the points or the wires."""
    for column, name in enumerate(table.names):
        if column in numeric and (not name or is_counter(name)) and _is_index(table, column):
            numeric = [other for other in numeric if other != column]
    numeric = _without_identifiers(table, _without_count(table, numeric, closed))
    axes = sum(axis_of(table.names[c]) is not None for c in numeric if c < len(table.names))
    if len(numeric) in (2, 3) and axes in (0, len(numeric)):
        return numeric
    if len(numeric) < 2:
        raise InputError(f"found fewer than two columns of coordinates: {PICK}")
    layout = " (each point needs a row of its own)" if len(table.rows) <= 3 else ""
    labels = [column for column in numeric if comes_in_runs(column_cells(table, column))]
    hint = f"; if column {column_label(table, labels[0])} tells wires apart, {GROUP}" if labels else ""
    raise InputError(f"the columns {_listed(table, numeric)} are ambiguous{layout}: {PICK}{hint}")


def _without_count(table: Table, numeric: list[int], closed: bool) -> list[int]:
    """Settle a column that counts up in ones, though it has no name of an index."""
    if len(numeric) not in (3, 4):
        return numeric
    column = next((column for column in numeric if counted(table, column) is not None), None)
    if column is None or (values := counted(table, column)) is None:
        return numeric
    rest = [other for other in numeric if other != column]
    is_leading = column == 0 and closed and len(values) >= SURE_COUNT
    if len(rest) == 3 or (is_leading and values[0] in (0, 1)):
        return rest
    if column == 0 and values[0] in (0, 1):
        raise InputError(f"column 1 could be an index or x: {PICK}, as in 2,3 or 1,2,3")
    kept = rest if is_leading else numeric
    _warn_of_choice(table, kept, f"column {column_label(table, column)} counts up in ones")
    return kept


def _without_identifiers(table: Table, numeric: list[int]) -> list[int]:
    """Settle the columns that have the name of an index but not its values."""
    suspects = [column for column in numeric if column < len(table.names) and is_counter(table.names[column])]
    rest = [column for column in numeric if column not in suspects]
    if not suspects:
        return numeric
    if len(rest) == 3 or (len(rest) == 2 and all(_could_be_index(table, column) for column in suspects)):
        numeric = rest
    elif len(numeric) != 3:
        return numeric
    _warn_of_choice(table, numeric, f"the values of {_listed(table, suspects)} are not plainly an index")
    return numeric


def _is_index(table: Table, column: int) -> bool:
    """Whether a column numbers the points or the wires. A name such as "n" or "time" is not enough."""
    name = table.names[column] if column < len(table.names) else ""
    if counted(table, column) is not None:
        return not name or is_counter(name) or _is_long_count(table, column)
    if not is_counter(name):
        return False
    cells = column_cells(table, column)
    if len(set(cells)) == 1 or (comes_in_runs(cells) and (is_group(name) or is_label(name))):
        return True
    return (len(cells) >= SURE_COUNT or len(numeric_columns(table)) > 3) and _only_rises(table, column)


def _could_be_index(table: Table, column: int) -> bool:
    """Whether a column with the name of an index rises, or has whole numbers.

    A letter such as "n" says too little for that, unless it alone is whole: voxels are whole throughout.
    """
    name = column_label(table, column)
    if not is_counter(name):
        return False
    if _has_fractions(table, column):
        return _only_rises(table, column)
    others = (_has_fractions(table, other) for other in numeric_columns(table))
    return len(name) > 1 or _only_rises(table, column) or any(others)


def _has_fractions(table: Table, column: int) -> bool:
    values = column_values(table, column)
    return values is not None and bool((values % 1).any())


def _only_rises(table: Table, column: int) -> bool:
    """A coordinate of a loop turns back. An index or a time does so only in a row that closes the loop."""
    values = column_values(table, column)
    if values is None:
        return False
    steps = np.diff(values[:-1] if values[-1] == values[0] else values)
    return bool((steps > 0).all())


def _is_long_count(table: Table, column: int) -> bool:
    values = counted(table, column)
    return values is not None and len(values) >= SURE_COUNT and values[0] in (0, 1)


def _warn_of_choice(table: Table, columns: list[int], doubt: str) -> None:
    warn_input(f"{doubt}, and the coordinates are taken from {_listed(table, columns)}; to settle it, {PICK}")


def _listed(table: Table, columns: list[int]) -> str:
    names = [column_label(table, column) for column in columns[:MOST_LISTED]]
    return ", ".join(names) + ", ..." * (len(columns) > MOST_LISTED)
