"""A file's bytes and text. Every reader gets its input here."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from .._errors import InputError

MOST_BYTES = 256_000_000  # holds a mesh of two million vertices as text

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def format_suffix(path: Path) -> str:
    """The suffix that names the format, in lower case and without any .gz."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def read_bytes(path: Path) -> bytes:
    """The whole file, unpacked if gzip packed it."""
    too_large = InputError(f"the file is larger than the limit of {MOST_BYTES // 10**6} MB")
    try:
        if path.stat().st_size > MOST_BYTES:
            raise too_large
        with open(path, "rb") as file:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', None) or error}") from error
    if len(data) > MOST_BYTES:
        raise too_large
    if not data or data.isspace():
        raise InputError("the file is empty")
    return data


def decode(data: bytes) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or a Windows code page."""
    encoding = next((name for mark, name in BYTE_ORDER_MARKS if data.startswith(mark)), None)
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if encoding is None and abs(even - odd) > len(data[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"the {encoding.upper()} text is damaged at byte {error.start}") from error
        text = data.decode("cp1252", errors="replace")  # numbers are the same in every code page
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is not a text file, though its name says so")
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"):  # far faster than one pattern
        text = text.replace(line_end, "\n")
    return text


def split_words(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that has any before its comment."""
    for number, line in enumerate(text.split("\n"), 1):
        if words := re.split("[#!]", line, maxsplit=1)[0].split():
            yield number, words
