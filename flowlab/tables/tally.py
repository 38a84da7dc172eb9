"""Counting a file's rows by their shape, which is many times quicker than reading them.

A logger's rows differ only in their digits. So a million rows have few shapes, and one example of
each shape shows which of its cells hold numbers.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import IO

CHUNK_BYTES = 2**19
_LONGEST_ROW = 20_000
"""A longer row is not counted, so that no file makes the count slow."""
_DIGITS = b"0123456789"
_ALL_ONES = bytes.maketrans(_DIGITS, b"1" * len(_DIGITS))


def whole_chunks(stream: IO[bytes], end: bytes) -> Iterator[bytes]:
    """Yield a stream in chunks that are cut after `end`, so that no row or tag is cut in two."""
    rest = b""
    while chunk := stream.read(CHUNK_BYTES):
        whole, found, tail = chunk.rpartition(end)
        if found:
            yield rest + whole + found
            rest = tail
        elif len(rest) < 8 * CHUNK_BYTES:
            rest += chunk
        else:
            yield rest + chunk  # No real row is this long, and memory must stay small.
            rest = b""
    yield rest


def by_shape(
    chunks: Iterable[bytes],
    rows_of: Callable[[bytes], list[bytes]],
    shape_of: Callable[[bytes], bytes],
) -> Iterator[tuple[int, bytes]]:
    """Yield each shape of row in each chunk: how many rows have it, and one of those rows."""
    for chunk in chunks:
        shapes, rows = rows_of(shape_of(chunk)), rows_of(chunk)
        if len(shapes) == len(rows):
            examples = dict(zip(shapes, rows, strict=True))
            for shape, count in Counter(shapes).items():
                if len(examples[shape]) <= _LONGEST_ROW:
                    yield count, examples[shape]


def without_digits(xml: bytes) -> bytes:
    """Return the shape of a workbook's rows. Their tags show which cells are filled."""
    return xml.translate(None, _DIGITS)


def with_single_digits(text: bytes) -> bytes:
    """Return the shape of lines of text. One digit stays, to tell a number from an empty cell.

    >>> with_single_digits(b"12.50;;-7")
    b'1.1;;-1'
    """
    shape = text.translate(_ALL_ONES)
    while b"11" in shape:
        shape = shape.replace(b"11", b"1")
    return shape
