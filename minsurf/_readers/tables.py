"""Wires from a text table of points."""

import math
from collections import defaultdict
from contextlib import suppress
from functools import partial

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._warnings import warn_input
from .._wire.points import check_extent
from .axes import choose_columns
from .blocks import split_at_returns, split_blocks
from .columns import (
    column_cells,
    column_label,
    counted,
    find_column,
    find_columns,
    numeric_columns,
    unit_factors,
)
from .forks import rods_or_wires
from .labels import check_labels, check_named_labels, filled_down, split_at_restarts
from .numbers import is_number, parse_numbers
from .options import Found, Options
from .pieces import Stroke, assemble
from .points import PointList, wires_through
from .rows import CERTAIN, Table, read_table
from .slicer import describe_unplaced
from .source import decode


def read_text_table(data: bytes, options: Options) -> list[Found]:
    table = read_table(decode(data))
    _name_row_labels(table)
    _drop_unplaced(table)
    group = None if options.group is None else find_column(options.group, table.names, table.width)
    if options.columns is None:
        columns = choose_columns(table, group, options)
    else:
        columns = find_columns(options.columns, table.names, table.width)
    needed = columns if group is None else [*columns, group]
    _check_widths(table, needed)
    labels = [column_label(table, column) for column in columns]
    cells = [[row[column] for column in columns] for row in table.rows]
    points = parse_numbers(cells, table.lines, labels, table.separator) * unit_factors(labels)

    found = (
        _ungrouped(points, table, columns, options)
        if group is None
        else _grouped(points, table, group, options)
    )
    others = [column for column in range(table.width) if column not in needed]
    left_out = [column_label(table, column) for column in others if any(column_cells(table, column))]
    return [one._replace(columns=tuple(labels), left_out=tuple(left_out)) for one in found]


def _grouped(points: Floats, table: Table, group: int, options: Options) -> list[Found]:
    name = column_label(table, group) if table.names else "group"
    groups = _group_rows(table, group).items()
    lists = [PointList(points[rows], f"{name} {value}", table.lines[rows[0]]) for value, rows in groups]
    return wires_through(lists, options)


def _ungrouped(points: Floats, table: Table, columns: list[int], options: Options) -> list[Found]:
    check_extent(points)
    if _is_airfoil_by_sides(points, table):
        upper = 1 + int(points[0, 0])
        outline = np.vstack([points[upper - 1 : 0 : -1], points[upper:]])
        return wires_through([PointList(outline, line=table.lines[0])], options)
    if _starts_with_column_numbers(points, table):
        points = points[1:]
        del table.rows[0], table.lines[0], table.breaks[0]
    if pieces := _as_pieces(points, table, options):
        return pieces
    blocks = split_blocks(points, _with_restarts(table, columns))
    check_named_labels(points, table, columns, blocks)
    blocks = [
        rows for block in blocks for rows in split_at_returns(points, block, table.lines, options.order)
    ]
    if not options.order:
        blocks = split_at_restarts(points, table, columns, blocks)
        check_labels(points, table, columns, blocks, is_picked=options.columns is not None)
    lists = [
        PointList(points[rows], line=table.lines[rows.start] if len(blocks) > 1 else 0) for rows in blocks
    ]
    return wires_through(lists, options)


def _drop_unplaced(table: Table) -> None:
    """3D Slicer's table keeps a row for a point that has not been placed, with 0 in the column "defined"."""
    if not {"defined", "selected", "visible"} <= set(names := [name.lower() for name in table.names]):
        return
    unplaced = [row for row, cell in enumerate(column_cells(table, names.index("defined"))) if cell == "0"]
    if len(unplaced) == len(table.rows):
        raise InputError("none of the points has been placed")
    if unplaced:
        warn_input(describe_unplaced([f"line {table.lines[row]}" for row in unplaced]))
    for row in reversed(unplaced):
        del table.rows[row], table.lines[row], table.breaks[row]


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
    for index, label in enumerate(filled_down(column_cells(table, group))):
        if not label:
            raise InputError(
                f"line {table.lines[index]}, column {column_label(table, group)}: the cell is empty"
            )
        rows[label].append(index)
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
    strokes = [Stroke([block]) for block in blocks]
    if all(len(block) == 2 for block in blocks) and len(shared) <= 0.75 * len(tips):
        return rods_or_wires(strokes, options, partial(assemble, strokes, options))
    if (shared == 2).all() and len(
        np.unique(tips[::2], axis=0)
    ) > 1:  # frames with fixed ends share their starts
        with suppress(InputError):
            return assemble(strokes, options)
    return []


def _with_restarts(table: Table, columns: list[int]) -> list[int]:
    """The breaks between rows, with a certain one wherever an index starts again."""
    index = None if 0 in columns else counted(table, 0)
    restarts = set() if index is None else set(np.flatnonzero(np.diff(index) < 0) + 1)
    restarts.discard(len(table.rows) - 1)  # a traverse ends with its first point again, number and all
    return [CERTAIN if row in restarts else blank for row, blank in enumerate(table.breaks)]
