"""Wires from tables of points: text, and NumPy's .npy."""

import io
import math
from collections import defaultdict
from contextlib import suppress

import numpy as np

from .._arrays import Floats
from .._checks import real_array
from .._errors import InputError
from .._wire import Wire
from .blocks import perimeter, split_blocks
from .columns import (
    choose_columns,
    column_label,
    counted,
    find_column,
    find_columns,
    numeric_columns,
    unit_factors,
)
from .headings import is_group, is_label
from .numbers import is_number, parse_numbers
from .options import Found, Options
from .pieces import Stroke, assemble, polygon
from .rows import CERTAIN, Table, read_table
from .source import decode


def read_text_table(data: bytes, options: Options) -> list[Found]:
    table = read_table(decode(data))
    _name_row_labels(table)
    group = None if options.group is None else find_column(options.group, table.names, table.width)
    if options.columns is None:
        columns = choose_columns(table, group, options.closed)
    else:
        columns = find_columns(options.columns, table.names, table.width)
    _check_widths(table, columns if group is None else [*columns, group])
    labels = [column_label(table, column) for column in columns]
    cells = [[row[column] for column in columns] for row in table.rows]
    points = parse_numbers(cells, table.lines, labels, table.separator) * unit_factors(labels)

    if group is not None:
        name = column_label(table, group) if table.names else "group"
        groups = _group_rows(table, group).items()
        return [
            _found(points[rows], options, f"{name} {value}", table.lines[rows[0]]) for value, rows in groups
        ]
    if _is_airfoil_by_sides(points, table):
        upper = 1 + int(points[0, 0])
        return [_found(np.vstack([points[upper - 1 : 0 : -1], points[upper:]]), options, "", table.lines[0])]
    if _starts_with_column_numbers(points, table):
        points = points[1:]
        del table.rows[0], table.lines[0], table.breaks[0]
    if pieces := _as_pieces(points, table, options):
        return pieces
    blocks = split_blocks(points, _with_restarts(table, columns))
    _refuse_mixed_wires(points, table, columns, blocks)
    return [
        _found(points[rows], options, "", table.lines[rows.start] if len(blocks) > 1 else 0)
        for rows in blocks
    ]


def read_array(data: bytes, options: Options) -> list[Found]:
    """An (n, d) array, k of them as (k, n, d), or records with named fields."""
    try:
        array = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header raises many kinds
        raise InputError(f"this is not a .npy array of numbers: {error}") from error
    names = list(array.dtype.names or ())
    columns = options.columns
    if names:
        columns = (
            columns
            or [name for name in sorted(names, key=str.lower) if name.lower() in ("x", "y", "z")]
            or None
        )
        array = np.stack([real_array(array[name], f"the field {name}") for name in names], axis=-1)
    if array.ndim not in (2, 3) or not array.size:
        raise InputError(f"the array must have the shape (n, d) or (wires, n, d), not {array.shape}")
    width = array.shape[-1]
    if array.shape[-2] <= 3 and width > 8:
        raise InputError(f"the array's shape is {array.shape}, but each point needs a row: transpose it")
    group = None if options.group is None else find_column(options.group, names, width)
    kept = [c for c in range(width) if c != group] if columns is None else find_columns(columns, names, width)
    if group is None:
        return [_found(points, options, "", 0) for points in array.reshape(-1, *array.shape[-2:])[..., kept]]
    rows = array.reshape(-1, width)
    labels = real_array(rows[:, group], "the group's column")
    return [
        _found(rows[labels == k][:, kept], options, f"group {k:g}", 0) for k in dict.fromkeys(labels.tolist())
    ]


def _found(points: Floats, options: Options, name: str, line: int) -> Found:
    wire: Wire | InputError
    try:
        wire = polygon(points, options.closed, options.smooth)
    except InputError as error:
        where = f"{name or 'the wire'} from line {line}" if line else name
        wire = InputError(f"{where}: {error}") if where else error
    return Found(wire, name)


def _name_row_labels(table: Table) -> None:
    """R writes row labels in a first column that has no name."""
    if table.names and len(table.names) == table.width - 1:
        is_label = not any(is_number(row[0]) for row in table.rows) or counted(table, 0) is not None
        table.names = ["", *table.names] if is_label else table.names


def _check_widths(table: Table, needed: list[int]) -> None:
    """With a number too many or too few in a row, any of the others may be in the wrong column."""
    numeric = numeric_columns(table)
    least = 1 + max(needed + numeric)
    most = len(table.names) if table.names and least > len(table.names) else table.width
    for row, line in zip(table.rows, table.lines, strict=True):
        if len(row) < least:
            raise InputError(
                f"line {line}: a cell is missing: {' '.join(row)[:60]!r} has {len(row)}, not {least}"
            )
        if len(row) > least and is_number(row[least]) and (least == most or len(row) > most):
            raise InputError(f"line {line}: there are {len(row)} cells, not {most}")
        if least > most:
            hint = "; with decimal commas, separate the cells by semicolons" * (table.separator == ",")
            raise InputError(f"line {line}: there are {len(row)} cells, but the header names {most}{hint}")


def _group_rows(table: Table, group: int) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for index, row in enumerate(table.rows):
        if not row[group]:
            raise InputError(
                f"line {table.lines[index]}, column {column_label(table, group)}: the cell is empty"
            )
        rows[row[group]].append(index)
    return rows


def _is_airfoil_by_sides(points: Floats, table: Table) -> bool:
    """Lednicer's layout: the two sides' numbers of points, then each side from the leading edge."""
    counts = points[0]
    if len(counts) != 2 or counts.min() < 3 or (counts % 1).any() or counts.sum() != len(points) - 1:
        return False
    return bool(table.breaks[1 + int(counts[0])] and np.abs(points[1:]).max() < counts.min())


def _starts_with_column_numbers(points: Floats, table: Table) -> bool:
    """Whether the first row is the header 0,1,2 that pandas gives to columns without names."""
    if table.names or len(points) < 5 or table.rows[0] != [str(k) for k in range(table.width)]:
        return False
    if any(cell.lstrip("-").isdecimal() for row in table.rows[1:] for cell in row):
        return False  # whole numbers are written so elsewhere too
    longest = np.linalg.norm(np.diff(points[1:], axis=0), axis=1).max()
    detour = math.dist(points[-1], points[0]) + math.dist(points[0], points[1])
    closing = math.dist(points[-1], points[1])
    return bool(closing <= 1.05 * longest and detour > closing + longest)


def _as_pieces(points: Floats, table: Table, options: Options) -> list[Found]:
    """If every block ends where another does, they are loose pieces of wires."""
    blocks = np.split(points, np.flatnonzero(table.breaks[1:]) + 1)
    if len(blocks) < 2 or any(len(block) < 2 or (block[0] == block[-1]).all() for block in blocks):
        return []
    tips = np.array([block[[0, -1]] for block in blocks]).reshape(-1, points.shape[1])
    shared = np.unique(tips + 0.0, axis=0, return_counts=True)[1]
    if all(len(block) == 2 for block in blocks) and len(shared) <= 0.75 * len(tips):
        return assemble([Stroke([block]) for block in blocks], options)
    if (shared == 2).all() and len(
        np.unique(tips[::2], axis=0)
    ) > 1:  # frames with fixed ends share their starts
        with suppress(InputError):
            return assemble([Stroke([block]) for block in blocks], options)
    return []


def _with_restarts(table: Table, columns: list[int]) -> list[int]:
    """The breaks between rows, with a certain one wherever an index starts again."""
    index = None if 0 in columns else counted(table, 0)
    restarts = set() if index is None else set(np.flatnonzero(np.diff(index) < 0) + 1)
    return [CERTAIN if row in restarts else blank for row, blank in enumerate(table.breaks)]


def _refuse_mixed_wires(points: Floats, table: Table, columns: list[int], blocks: list[slice]) -> None:
    """Several frames read as one long wire would give a film, and a wrong one."""
    for column, name in enumerate(table.names):
        if column in columns or not (is_group(name) or is_label(name)):
            continue
        for rows in blocks:
            cells = [row[column] if column < len(row) else "" for row in table.rows[rows]]
            _, values, counts = np.unique(cells, return_inverse=True, return_counts=True)
            if len(counts) < 2 or counts.min() < 3:
                continue
            parts = np.split(points[rows][np.argsort(values, kind="stable")], np.cumsum(counts[:-1]))
            is_interleaved = np.count_nonzero(np.diff(values)) >= 2 * len(counts)
            is_shorter_apart = sum(map(perimeter, parts)) <= (1 + 1e-9) * perimeter(points[rows])
            if is_shorter_apart or (is_interleaved and is_group(name)):
                raise InputError(
                    f"the column {name!r} seems to tell {len(counts)} wires or frames apart: "
                    f"name it with --group (group= in Python), or remove it"
                )
