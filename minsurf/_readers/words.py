"""The words of a text, as arrays: a scan has millions, too many to look at one by one."""

import re
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._arrays import Flags, Floats
from .._errors import InputError
from .numbers import is_number, parse_numbers

LONGEST_NUMBER = 400  # characters: the largest float has 309 digits
MOST_DIGITS = 18  # of a whole number that is sure to fit 64 bits
WORDS_AT_ONCE = 100_000  # are converted together, which keeps memory flat
Places = NDArray[np.int64]


class Words:
    """Words are numbered from 0, through the whole text. A row is a line that has some."""

    def __init__(self, text: str, first_line: int = 1) -> None:
        if not text.isascii():
            text = re.sub(r"[^\S\n ]", " ", text)
        self._bytes = np.frombuffer(b" " + text.encode() + b" " * LONGEST_NUMBER, np.uint8)
        blank = self._bytes <= ord(" ")
        self._starts, self._stops = (np.flatnonzero(blank[1:] != blank[:-1]) + 1).reshape(-1, 2).T
        self._first_line = first_line
        self._line_ends = np.flatnonzero(self._bytes == ord("\n"))
        limits = np.concatenate([[0], np.searchsorted(self._starts, self._line_ends), [len(self)]])
        counts = np.diff(limits)
        self.rows: Places = limits[:-1][counts > 0]  # the first word of each
        self.counts: Places = counts[counts > 0]  # the number of words in each

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, word: int) -> str:
        return self._bytes[self._starts[word] : self._stops[word]].tobytes().decode()

    def line(self, word: Any) -> Any:
        """The number of the line on which a word stands, or each of an array of words."""
        return np.searchsorted(self._line_ends, self._starts[word]) + self._first_line

    def equal(self, words: Places, keyword: str) -> Flags:
        """Whether each word is this keyword of small letters, in any letter case."""
        starts = self._starts[words]
        found = np.flatnonzero(self._stops[words] - starts == len(keyword))
        for offset, letter in enumerate(keyword.encode()):
            found = found[self._bytes[starts[found] + offset] | 0x20 == letter]
        flags = np.zeros(len(words), bool)
        flags[found] = True
        return flags

    def coordinates(self, words: Places) -> Floats:
        """The finite numbers at an (n, d) array of words."""
        try:
            values = self._converted(words.ravel(), float).reshape(words.shape)
            if np.isfinite(values).all():
                return values
        except ValueError:
            pass
        # The slower reader knows decimal commas and Fortran's exponents, and names a fault.
        dim = words.shape[1]
        names = list("xyz"[:dim]) if dim <= 3 else [f"x{axis + 1}" for axis in range(dim)]
        cells = [[self[word] for word in row] for row in words.tolist()]
        return parse_numbers(cells, self.line(words[:, 0]).tolist(), names, ";")

    def floats(self, words: Places) -> Floats:
        """The numbers at these words, with NaN for what is none, as programs write "-nan(ind)"."""
        try:
            return self._converted(words, float)
        except ValueError:
            is_valid = np.array([is_number(self[word]) for word in words.tolist()])
        values = np.full(len(words), np.nan)
        values[is_valid] = self.coordinates(words[is_valid, None])[:, 0]
        return values

    def integers(self, words: Places, meaning: str, until: str = " ") -> Places:
        """The whole numbers at these words, each read up to any `until`. An error says `meaning`."""
        try:
            return self._converted(words, np.int64, until)
        except (ValueError, OverflowError):
            return np.array([self._integer(word, meaning, until) for word in words.tolist()], np.int64)

    def _integer(self, word: int, meaning: str, until: str) -> int:
        digits = re.fullmatch(r"([-+]?\d{1,18})(?:\.0*)?", self[word].partition(until)[0])
        if not digits:
            raise InputError(f"line {self.line(word)}: {self[word][:40]!r} is not {meaning}")
        return int(digits[1])

    def _converted(self, words: Places, kind: type, until: str = " ") -> NDArray[Any]:
        values: NDArray[Any] = np.empty(len(words), kind)
        for first in range(0, len(words), WORDS_AT_ONCE):
            batch = words[first : first + WORDS_AT_ONCE]
            lengths = self._stops[batch] - self._starts[batch]
            width = lengths.max()
            if width > LONGEST_NUMBER:
                raise ValueError
            letters = sliding_window_view(self._bytes, width)[self._starts[batch]]
            letters[np.arange(width) >= lengths[:, None]] = 0
            letters[np.logical_or.accumulate(letters == ord(until), axis=1)] = 0
            if (letters == ord("_")).any():  # which Python would skip
                raise ValueError
            values[first : first + len(batch)] = _parsed(letters, kind)
        return values


def _parsed(letters: NDArray[np.uint8], kind: type) -> NDArray[Any]:
    """The numbers in rows of letters that end in null bytes."""
    if kind is np.int64 and (values := _bare_digits(letters)) is not None:
        return values
    with np.errstate(over="ignore"):
        return letters.view(f"S{letters.shape[1]}")[:, 0].astype(kind)


def _bare_digits(letters: NDArray[np.uint8]) -> Places | None:
    """Whole numbers, faster than NumPy reads them; or None unless each row is just a few digits."""
    digits = letters - np.uint8(ord("0"))
    is_digit = digits < 10
    if not is_digit[:, 0].all() or is_digit[:, MOST_DIGITS:].any() or letters[~is_digit].any():
        return None
    values = np.zeros(len(letters), np.int64)
    for digit, is_there in zip(digits.T, is_digit.T, strict=True):
        values = np.where(is_there, 10 * values + digit, values)
    return values
