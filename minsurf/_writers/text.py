"""Tables of numbers as text that reads back exactly. A scan has millions, so they are spelt as arrays."""

from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

ROWS_AT_ONCE = 20_000  # text is formatted in blocks, which is fast and keeps memory flat
DECIMALS = 9  # programs that write meshes as text seldom give more
LARGEST = 1e6  # with those decimals, a smaller number has at most the 15 digits that a float is sure to hold

Letters = NDArray[np.uint8]  # one letter of every number; a null byte is no letter


def write_rows(file: BinaryIO, row_format: str, rows: NDArray[Any]) -> None:
    """Write each row, with its numbers in place of the %r in `row_format`."""
    for start in range(0, len(rows), ROWS_AT_ONCE):
        block = rows[start : start + ROWS_AT_ONCE]
        numbers = _spelt(block)
        if numbers is None:
            file.write((row_format * len(block) % tuple(block.ravel().tolist())).encode())
        else:
            file.write(_filled(row_format, numbers))


def _spelt(values: NDArray[Any]) -> list[Letters] | None:
    """The values, letter by letter; or None if some need the full precision of a float."""
    signs = np.signbit(values) * np.uint8(ord("-"))
    if values.dtype.kind != "f":
        return [signs, *_whole(np.abs(values))]
    if not (np.abs(values) < LARGEST).all() or (values.round(DECIMALS) != values).any():
        return None
    fractions, wholes = np.modf(np.abs(values))
    fractions = np.rint(fractions * 10**DECIMALS).astype(np.int32)
    return [signs, *_whole(wholes.astype(np.int32)), np.full_like(signs, ord(".")), *_fraction(fractions)]


def _whole(values: NDArray[Any]) -> list[Letters]:
    """Without leading zeros."""
    letters = _digits(values, len(str(values.max())))
    return [letter * (values >= 10**place) if place else letter for place, letter in enumerate(letters)][::-1]


def _fraction(values: NDArray[Any]) -> list[Letters]:
    """As DECIMALS digits, less the zeros that trail after the first."""
    letters = _digits(values, DECIMALS)
    is_shown = np.zeros(values.shape, bool)
    for letter in letters[:-1]:
        is_shown |= letter != ord("0")
        letter *= is_shown
    return letters[::-1]


def _digits(values: NDArray[Any], count: int) -> list[Letters]:
    """The last digits, from the units up."""
    letters = []
    for _ in range(count):
        tens = values // 10
        letters.append((values - 10 * tens).astype(np.uint8) + np.uint8(ord("0")))
        values = tens
    return letters


def _filled(row_format: str, numbers: list[Letters]) -> bytes:
    columns = []
    for column, text in enumerate(row_format.split("%r")):
        if column:
            columns += [letters[:, column - 1] for letters in numbers]
        columns += [np.full(len(numbers[0]), letter, np.uint8) for letter in text.encode()]
    return np.array(columns).T.tobytes().translate(None, b"\0")
