"""Which lines of a table are points, which is the header, and where its blocks begin.

A line that may be a damaged point counts as a point, so that it is reported and not dropped.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import takewhile

from .._errors import InputError
from .cells import SEPARATORS, Line, split_cells, split_table
from .headings import is_group, is_unit, names_axes, words_of
from .numbers import is_number, is_placeholder

LONGEST_HEADING = 500  # lines
CERTAIN = 10**9  # in place of a count of blank lines: a new wire begins here for sure

_END = re.compile(r"\W*(end|eof)\W*", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand |sub)?total|sum(me)?|mean|average|median|min|max|std|sd|gesamt", re.IGNORECASE)


@dataclass
class Table:
    """The rows of points in a text file."""

    separator: str
    width: int  # cells in a typical row
    numbers: int  # and how many of them are numbers
    names: list[str] = field(default_factory=list)  # none without a header
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)  # blank lines before each row, or CERTAIN


def read_table(text: str) -> Table:
    """Sort the lines of a table into its header and its rows."""
    lines, separator = split_table(text)
    sample = [line.cells for line in lines[:: 1 + len(lines) // 2000] if not line.comment]
    shapes = Counter((len(cells), count) for cells in sample if (count := _count_numbers(cells)) >= 2)
    if not shapes:
        raise InputError("found no rows of two or more numbers")
    table = Table(separator, *max(shapes, key=lambda shape: (shapes[shape], shape)))
    first = _read_header(lines, table)
    announced: list[tuple[Line, int]] = []  # lines that give the number of points after them
    opening = takewhile(
        lambda line: not _is_data(line, table) or line.number <= first, lines[:LONGEST_HEADING]
    )
    captions = {_pattern(line) for line in opening if _is_caption(line)}
    blank = 0
    for line in lines[first:]:
        if not line.cells and not line.comment:
            blank += 1
        elif line.comment:
            blank += _pattern(line) in captions
        elif _is_count(line):
            announced.append((line, len(table.rows)))
            blank = CERTAIN
        elif _is_whole(line, table):
            _add_row(table, line, blank)
            blank = 0
        elif _END.fullmatch(line.text) or _is_header_again(line, table) or _pattern(line) in captions:
            blank += 1
        elif not ((blank or not table.rows) and _is_title(line, table)):
            _add_row(table, line, blank)
            blank = 0
    if not table.rows:
        raise InputError("found no rows of two or more numbers")
    _check_counts(announced, len(table.rows))
    _check_last_row(table)
    return table


def _add_row(table: Table, line: Line, blank: int) -> None:
    table.rows.append(line.cells)
    table.lines.append(line.number)
    table.breaks.append(blank)


def _count_numbers(cells: list[str]) -> int:
    return sum(map(is_number, cells))


def _is_whole(line: Line, table: Table) -> bool:
    return len(line.cells) == table.width and _count_numbers(line.cells) >= table.numbers


def _read_header(lines: list[Line], table: Table) -> int:
    """Set the columns' names, if the table has any. Returns the index of the first line after them."""
    found: list[tuple[tuple[bool, bool], int, list[str]]] = []
    points = 0
    for index, line in enumerate(lines[:LONGEST_HEADING]):
        if not points and line.cells == ["", *map(str, range(table.width - 1))]:  # pandas, without names
            table.names = ["index"] + [""] * (table.width - 1)
            return index + 1
        if not line.comment and _count_numbers(line.cells) >= 2:
            points += len(line.cells) == table.width
            if points >= 3 or (points and any(axes for (axes, _), _, _ in found)):
                break
        elif names := _column_names(line, table):
            # A heading may hold numbers, but only x and y can vouch that what came before them is one.
            axes = names_axes(names)
            if (axes and not (points and line.comment)) or not any(
                _is_data(other, table) for other in lines[:index]
            ):
                found.append(((axes, not line.comment), index, names))
    if not found:
        return 0
    _, index, table.names = max(found)
    table.width = max(table.width, len(table.names))
    return index + 1


def _column_names(line: Line, table: Table) -> list[str]:
    """The names on a line that could be the header."""
    if not line.cells:
        return []
    bare = line.text.strip().lstrip("#%!/; ") if line.comment else line.text
    texts = [bare, re.sub(r"^[\w ]*[:=]", "", bare), line.text]  # as in "# columns: x y z" and "#,x,y"
    splits = [split_cells(text, mark) for mark in (table.separator, *SEPARATORS) for text in texts]
    splits += [re.split(r"(?<![/\s])\s+(?![\s(\[/])", bare.strip()), re.split(r"\s{2,}", bare.strip())]
    splits = [
        names for names in splits if not any(is_number(n) or is_placeholder(n.strip("#")) for n in names)
    ]
    splits = [names for names in splits if not all(map(is_unit, names))]
    with_axes = [names for names in splits if names_axes(names)]
    for names in with_axes:
        if len(names) == table.width:
            return names
    if line.cells in with_axes and not line.comment and (table.separator != " " or len(line.cells) <= 4):
        return line.cells
    return next(
        (names for names in splits[:2] if len(names) == table.width and sum(map(bool, names)) > 1), []
    )


def _is_header_again(line: Line, table: Table) -> bool:
    return bool(table.names) and _column_names(line, table) == table.names


def _is_caption(line: Line) -> bool:
    """Whether a line, such as "# frame 1", may come again with another number before each wire."""
    return any(map(is_group, words_of(line.text[:80]))) and re.search(r"\d", line.text) is not None


def _pattern(line: Line) -> str:
    return re.sub(r"[-+.\d]+(e[-+]?\d+)?|\s", "", line.text)


def _is_count(line: Line) -> bool:
    return not any(line.cells[1:]) and re.fullmatch(r"[0-9]{1,9}", line.cells[0]) is not None


def _is_data(line: Line, table: Table) -> bool:
    return bool(line.cells) and not (line.comment or _is_count(line) or _is_title(line, table))


def _is_title(line: Line, table: Table) -> bool:
    """Whether a line at the head of a block is prose, and not a point with bad cells."""
    filled = [cell for cell in line.cells if cell]
    numbers = [cell for cell in filled if is_number(cell)]
    words = [cell for cell in filled if re.search(r"[^\W\d_]{2}|[:=]", cell) and not is_placeholder(cell)]
    if all(is_unit(cell) or re.fullmatch(r"[-=_*~+: ]{2,}", cell) for cell in filled):
        return True
    if table.names and not table.rows and len(filled) == table.width and "=" not in line.text:
        return False  # it is right under the header
    if not numbers:
        is_row = len(filled) == table.width and (table.separator != " " or not words)
        return not is_row or (bool(words) and not table.names and not table.rows)
    if not words:
        return False
    if len(numbers) > 1:
        is_wordy = len(words) > table.width - table.numbers + 1
        return is_wordy or (len(numbers) < table.numbers - 1 and len(line.cells) != table.width)
    if table.separator == " ":  # "NACA 2412" or "Frame 3"
        return len(filled) != table.width or len(words) > 1 or (filled[0] in words and numbers[0].isdecimal())
    return len(filled) < table.width and filled == line.cells[: len(filled)] and filled[0] in words


def _check_last_row(table: Table) -> None:
    """A spreadsheet's row of totals looks like a point."""
    for cell in table.rows[-1]:
        if _SUMMARY.fullmatch(cell) and cell not in table.rows[0]:
            raise InputError(f"line {table.lines[-1]}: the row {cell!r} is not a point; remove it")


def _check_counts(announced: list[tuple[Line, int]], total: int) -> None:
    """A lone whole number must count the points after it. Otherwise it is a point with cells missing."""
    stops = [start for _, start in announced[1:]] + [total]
    for (line, start), stop in zip(announced, stops, strict=False):
        if int(line.cells[0]) != stop - start:
            raise InputError(
                f"line {line.number}: {line.cells[0]} is not a whole point, "
                f"nor the number of points that follow, which is {stop - start}"
            )
