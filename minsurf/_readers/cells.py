"""From a table's text to its lines of cells: comments, brackets, separators and quotes."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from .._errors import InputError
from .numbers import is_number

MOST_LINES = 2_000_000
SAMPLE = 300  # lines that decide the separator
SEPARATORS = (";", "\t", "|", ",", " ")  # a comma may be a decimal mark, so the others go first

# A spreadsheet's error value, such as #N/A or #DIV/0!, is a bad cell and not a comment.
_HASH = r"#(?!N/?[AVDB]\b|[A-Z/0]+[!?]|#+[,;\t][-\d#])"
_COMMENT_LINE = re.compile(rf"\s*\"?(?:{_HASH}|[%!]|//|```|;+ *[^\W\d_][^;]*$|(?i:rem) )")
_TRAILING_COMMENT = re.compile(rf"(?:(?<=[\d.)\]}}]){_HASH}|(?<=[^,;\s])\s+(?:{_HASH}|! |% |//))[^\"]*$")
_BRACKETED = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_OPEN_POINT = re.compile(r"[(\[{][-+.,\deE\s]*$")
_LIST_END = re.compile(r"\s*[)\]}]")
_MATRIX_END = re.compile(r"^\s*(?:\w+ *= *)?\[(?=[^\]]*$)|(?<=[\d.;]) *\];?\s*$|^\s*\];?\s*$")
_NUMBERS_RUN_TOGETHER = re.compile(r"[-+.\deE]++[,;|\s][-+.\deE,;|\s]*")
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2012\u2013\u2010\u2011", "-")
    | dict.fromkeys("\xa0\u2009\u202f\u3000\f\v", " ")
    | dict.fromkeys("\u200b\u200e\u200f", "")
    | {"\u2019": "'", "\u201c": '"', "\u201d": '"', "\uff0c": ",", "\uff0e": ".", "\uff0d": "-"}
)


Row: TypeAlias = tuple[int, str, bool]  # a line's number, its text, and whether it is a comment


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]  # none on a blank line or an empty row
    comment: bool


def split_table(text: str) -> tuple[list[Line], str]:
    """The lines of a table, and the separator between its cells (a space for any white space)."""
    if text.count("\n") > MOST_LINES:
        raise InputError(f"the table is longer than the limit of {MOST_LINES:,} lines")
    text = text if text.isascii() else text.translate(_PLAIN)
    raw = _without_frame_heads(text.split("\n"))
    rows = [(number, *_strip_comment(line)) for number, line in enumerate(raw, 1)]
    if all(re.fullmatch(r'"[^"]*"', line) for line in _sample(raw)):  # a spreadsheet with one column of text
        rows = [(number, line.strip('"'), comment) for number, line, comment in rows]
    if any(mark in text for mark in "([{<"):
        rows = _unbracket(rows)
    separator = _find_separator([line for _, line, comment in rows if not comment and line.strip()])
    if separator != " " and '"' in text:
        rows = list(_join_quoted(rows, separator))
    return [
        Line(number, line, split_cells(line, separator), comment) for number, line, comment in rows
    ], separator


def split_cells(line: str, separator: str) -> list[str]:
    """A line's cells, without quotes or padding."""
    if separator != ";":
        line = line.rstrip("; ")  # Matlab ends its rows so
    if separator == " ":
        cells = (
            [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)] if '"' in line else line.split()
        )
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
        cells = [cell.strip().removeprefix("=").strip('"') for cell in cells]
    else:
        cells = [cell.strip() for cell in line.split(separator)]
    if "'" in line:
        cells = [cell.strip("'") for cell in cells]
    return cells if any(cells) else []


def _strip_comment(line: str) -> tuple[str, bool]:
    """The line without a trailing comment, and whether all of it is a comment."""
    if _COMMENT_LINE.match(line):
        return line, True
    if "#" in line or "!" in line or "%" in line or "//" in line:
        line = _TRAILING_COMMENT.sub("", line)
    return line, False


def _without_frame_heads(lines: list[str]) -> list[str]:
    """In the chemists' XYZ format each frame has a count and then a free line: make that a comment."""
    marked, start = list(lines), 0
    end = next((i + 1 for i in reversed(range(len(lines))) if lines[i].strip()), 0)
    while start < end:
        if not re.fullmatch(r"\s*[0-9]{1,9}\s*", lines[start]) or start + 2 + int(lines[start]) > end:
            return lines
        free, first = (re.split(r"[,;\s]+", line.strip()) for line in [*lines[start + 1 : start + 3], ""][:2])
        if list(map(is_number, free)) == list(map(is_number, first)):
            return lines  # it is a point, so the count stands alone
        marked[start + 1] = "# " + lines[start + 1]
        start += 2 + int(lines[start])
    return marked


def _unbracket(rows: list[Row]) -> list[Row]:
    """If the points stand in brackets, give each a row of its own and drop what is around them."""
    joined: list[Row] = []
    for number, line, comment in rows:  # a point may run over several lines, as in indented JSON
        if (
            joined
            and not comment
            and not re.search(r"[(\[{]", line)
            and _OPEN_POINT.search(joined[-1][1][-200:])
        ):
            joined[-1] = (joined[-1][0], f"{joined[-1][1]} {line}", joined[-1][2])
        else:
            joined.append((number, line, comment))
    sample = _sample([line for _, line, comment in joined if not comment])
    points = [inside for line in sample for inside in _BRACKETED.findall(line) if _is_point(inside)]
    if len(points) < 3 or len(points) <= len(sample) / 2:
        return [(number, _MATRIX_END.sub("", line), comment) for number, line, comment in rows]
    has_branches = sum(";" in point for point in points) < len(points) / 2
    result = []
    for number, line, comment in joined:
        found = [match for match in _BRACKETED.finditer(line) if re.search(r"\d|^\W*[xX]\W+[yY]", match[1])]
        if comment:
            result.append((number, line, True))
        elif not found:
            is_empty = _BRACKETED.search(line) and not re.search(r"\w", line)
            result.append((number, "? ?" if is_empty else line.strip("()[]{}, \t"), False))
        elif has_branches and re.fullmatch(r"\s*\{\d+(;\d+)*\}\s*", line):
            result.append((number, "", False))  # the name of a branch in a Grasshopper panel
        else:
            for match in found:
                result.append((number, match[1], False))
                if _LIST_END.match(line, match.end()):
                    result.append((number, "", False))
    return result


def _is_point(text: str) -> bool:
    return sum(map(is_number, re.split(r"[,;\s]+", text[:500]))) >= 2


def _sample(lines: list[str]) -> list[str]:
    """Lines with digits, from all over the file."""
    with_digits = [line for line in lines[:: 1 + len(lines) // (20 * SAMPLE)] if re.search(r"\d", line)]
    return with_digits[:: 1 + len(with_digits) // SAMPLE]


def _find_separator(lines: list[str]) -> str:
    sample = [line[:2000] for line in _sample(lines)]
    split = {separator: [split_cells(line, separator) for line in sample] for separator in SEPARATORS}

    def clean(cells: list[str]) -> bool:
        others = [cell for cell in cells if not is_number(cell)]
        return len(cells) - len(others) >= 2 and not any(map(_NUMBERS_RUN_TOGETHER.fullmatch, others))

    good = {separator: [cells for cells in split[separator] if clean(cells)] for separator in SEPARATORS}
    most = max(map(len, good.values()))
    if not most:
        return next((mark for mark in SEPARATORS if any(mark in line for line in sample)), " ")
    best = next(separator for separator in SEPARATORS if len(good[separator]) >= 0.7 * most)
    # Tabs that only align the columns come in runs of uneven length.
    uneven = {separator: len(Counter(map(len, good[separator]))) > 1 for separator in "\t "}
    return " " if best == "\t" and uneven["\t"] and not uneven[" "] and len(good[" "]) == most else best


def _join_quoted(rows: list[Row], separator: str) -> Iterator[Row]:
    """Rejoin a row that has a line break inside a quoted cell."""
    opens = re.compile(rf'(?:^|[{separator}])"(?:[^"]|"")*$')
    closes = re.compile(rf'(?:[^"]|"")*(?<![{separator}])"(?:[{separator}]|$)')
    start = 0
    while start < len(rows):
        number, line, comment = rows[start]
        start += 1
        while not comment and line.count('"') % 2 and opens.search(line):
            rest = [row[1] for row in rows[start : start + 5]]
            length = next((i + 1 for i, other in enumerate(rest) if closes.match(other)), 0)
            if not length:
                break
            line, start = " ".join([line, *rest[:length]]), start + length
        yield number, line, comment
