"""Numbers as people and their programs write them."""

import re
from collections.abc import Sequence

import numpy as np

from .._arrays import Floats
from .._errors import InputError

_NUMBER = re.compile(
    r"""[-+]?
    (?: \d+ (?: \.\d* | ,\d+ )? | [.,]\d+
      | [1-9]\d{0,2} (?: [,' ]\d{3} )+ (?: \.\d* )?    # 1,234.5
      | [1-9]\d{0,2} (?: [.' ]\d{3} )+ (?: ,\d+ )? )   # 1.234,5
    (?: (?: [ed] | \*\^ ) [-+]?\d+ )?                  # also Fortran's and Mathematica's exponents
    """,
    re.IGNORECASE | re.VERBOSE,
)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)|n/?a|null|none|missing|[-?*]+|#.*", re.IGNORECASE)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_placeholder(cell: str) -> bool:
    """Whether a cell stands where a number is missing, as NaN or #N/A do."""
    return _MISSING.fullmatch(cell) is not None


def parse_numbers(
    rows: Sequence[Sequence[str]], lines: Sequence[int], names: Sequence[str], separator: str
) -> Floats:
    """Cells of equal rows as finite numbers. `lines` and the columns' `names` go into errors."""
    cells = [cell for row in rows for cell in row]

    def fault(index: int, problem: str) -> InputError:
        row, column = divmod(index, len(names))
        return InputError(f"line {lines[row]}, column {names[column]}: {problem}")

    try:
        if "_" in "".join(cells):  # which float() would skip
            raise ValueError
        values = np.array(list(map(float, cells)))
    except ValueError:
        for index, cell in enumerate(cells):
            if not is_number(cell):
                raise fault(
                    index, f"{cell[:40]!r} is not a number" if cell else "the cell is empty"
                ) from None
        grouping = _grouping_mark(cells)
        doubtful = None if grouping else _doubtful_comma(cells, separator)
        if doubtful is not None:
            problem = (
                "may have a decimal comma or a thousands separator; save the file with decimal points only"
            )
            raise fault(doubtful, f"{cells[doubtful]!r} {problem}") from None
        if grouping:
            misplaced = re.compile(rf"[{grouping}](?!\d{{3}}(?!\d))|^[-+]?(0?|\d{{4,}})[{grouping}]")
            for index, cell in enumerate(cells):
                if misplaced.search(cell):
                    raise fault(index, f"{cell!r} has another decimal mark than the other numbers") from None
        spelling = str.maketrans(
            {",": ".", "d": "e", "D": "e", "*": "e"} | dict.fromkeys(f"^ '{grouping}", "")
        )
        values = np.array([float(cell.translate(spelling)) for cell in cells])
    if not np.isfinite(values).all():
        index = int(np.argmin(np.isfinite(values)))
        raise fault(index, f"{cells[index][:40]!r} is not a finite number")
    return values.reshape(len(rows), len(names))


def _grouping_mark(cells: list[str]) -> str:
    """The mark between thousands, if some number leaves no doubt about it."""
    for cell in cells:
        if cell.count(".") + cell.count(",") > 1:
            return next(mark for mark in cell if mark in ".,")
    return ""


def _doubtful_comma(cells: list[str], separator: str) -> int | None:
    """A cell whose mark could be read in two ways."""
    commas = [index for index, cell in enumerate(cells) if "," in cell]
    points = [index for index, cell in enumerate(cells) if "." in cell]
    if commas and points:
        return min(commas, points, key=len)[0]
    could_be_whole = 0 < len(commas) < len(cells) and all(
        _THOUSANDS.fullmatch(cells[index]) for index in commas
    )
    return commas[0] if could_be_whole and separator != ";" else None
