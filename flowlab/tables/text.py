"""The ways in which a text may split into cells. The reader keeps the one that gives a table."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from flowlab.tables import grid, tally
from flowlab.tables.grid import Grid, Line, Tally, is_unit, is_value, kind_of
from flowlab.tables.headings import NameTest
from flowlab.tables.hints import SEPARATORS
from flowlab.tables.layout import TableError
from flowlab.wording import gettext as _

Span = tuple[int, int]
IsName = Callable[[str], bool]
Split = Callable[[str], Iterator[Line]]

_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")
_DECLARED = re.compile(r'"?sep=(.)"?[\r\n]', re.I)
_WIDE = re.compile(r"(?:(?<!\S)[+-] +(?=\d))?\S+(?:[^\S\t]\S+)*")
# A dash alone is an empty cell, unless it is the sign before a balance's number and unit.
_SIGN = r"(?<!\S)(?:\+ +(?=\d)|- +(?=[\d.,]+ +[km]?g\b))"
_WORD = re.compile(rf'"[^"]*"|\([^()]*\)|\[[^\[\]]*\]|(?:{_SIGN})?\S+')
_BALANCE_HEADER = re.compile(r"\b(?:ST|US|OL|QT),(?:(?:GS|NT|TR),)? *[+-][ \d.][^,\r\n]*")
_LONGEST_LINE = 100_000


def text_grids(text: str, separator: str, is_name: NameTest) -> list[Grid]:
    """Likeliest first. `is_name` tells the headings that have a space in them."""
    lines = line_count(text)
    if lines > grid.MAX_ROWS + grid.HEAD_ROWS:
        raise grid.too_many_rows()
    if separator and separator not in SEPARATORS:
        raise TableError(_("The separator must be one of %s.") % ", ".join(SEPARATORS))
    if declared := _DECLARED.match(text):
        names = {mark: name for name, mark in SEPARATORS.items()}
        separator, text = separator or names.get(declared[1], ""), text[declared.end() - 1 :]
    start = text.lstrip()[:200_000]
    splits: list[tuple[str, Split]] = [
        (name, partial(delimited, mark=mark))
        for name, mark in SEPARATORS.items()
        if mark != " " and (name == separator or (not separator and mark in start))
    ]
    if separator in ("", "comma") and _BALANCE_HEADER.search(start):
        splits.append(("comma", _with_whole_frames))
    if separator in ("", "spaces"):
        splits.append(("spaces", _aligned))
        splits += [
            ("spaces", partial(_spaced, is_name=test, stamps=stamps))
            for test in (is_name.closely, is_name.loosely)
            for stamps in (True, False)
        ]
    return [
        Grid(
            partial(split, text),
            separator=name,
            most_rows=lines,
            tally=partial(tally_of, text, split),
        )
        for name, split in splits
    ]


def line_count(text: str) -> int:
    return max(text.count("\n"), text.count("\r") // (1 + ("\r\r\n" in text))) + 1


def tally_of(text: str, split: Split) -> Tally:
    stream = io.BytesIO(text.encode(errors="replace"))
    chunks = tally.whole_chunks(stream, b"\n" if "\n" in text else b"\r")
    for count, line in tally.by_shape(chunks, bytes.splitlines, tally.with_single_digits):
        with suppress(TableError):  # The reader will name the faulty row.
            yield from ((count, cells) for _number, cells in split(line.decode(errors="replace")))


def _lines(text: str) -> Iterator[str]:
    for number, match in enumerate(_LINE.finditer(text), 1):
        if len(match[0]) > _LONGEST_LINE:
            said = _("Row {number} is longer than {limit:,} characters. Check its line ends.")
            raise TableError(said.format(number=number, limit=_LONGEST_LINE))
        yield match[0].replace("\r\r\n", "\n")


def delimited(text: str, mark: str) -> Iterator[Line]:
    reader = csv.reader(_lines(text), delimiter=mark, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if len(cells) > grid.MAX_COLUMNS:
                raise grid.too_wide(number)
            if reader.line_num > number and _swallows_rows(cells, mark):
                raise csv.Error
            cells = [cell.strip() for cell in cells]
            if any(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        message = (
            _("Row %s opens a quotation mark and does not close it. Close or remove it.") % number
        )
        raise TableError(message) from error


def _with_whole_frames(text: str) -> Iterator[Line]:
    """Split at commas, except those within a balance's line such as `ST,+00010.02  g`."""
    return delimited(_BALANCE_HEADER.sub(r'"\g<0>"', text), ",")


def _swallows_rows(cells: list[str], mark: str) -> bool:
    """Whether a cell of several lines holds what look like rows of the table."""
    later = (line.split(mark) for cell in cells for line in cell.splitlines()[1:])
    return any(
        len(parts) >= max(len(cells) - 1, 2) and sum(is_value(p.strip()) for p in parts) >= 2
        for parts in later
    )


def _aligned(text: str) -> Iterator[Line]:
    """Cells two or more spaces apart. A row with gaps is placed under the last full row."""
    above: list[Span] = []
    for number, line in enumerate(_lines(text), 1):
        spans = _joined(line, [m.span() for m in _WIDE.finditer(line)], _is_its_unit, number)
        cells = [line[a:b] for a, b in spans]
        under = [[i for i, (c, d) in enumerate(above) if a < d and c < b] for a, b in spans[:50]]
        places = [found[0] for found in under if len(found) == 1]
        if 1 < len(spans) < len(above) and len(set(places)) == len(spans):
            placed = dict(zip(places, cells, strict=True))
            cells = [placed.get(index, "") for index in range(len(above))]
        elif len(spans) > 1:
            above = spans
        if cells:
            yield number, cells


def _spaced(text: str, is_name: IsName, stamps: bool) -> Iterator[Line]:
    """Cells that single spaces may part. With `stamps`, a time belongs to the date before it."""

    def belongs(before: str, word: str) -> bool:
        if word[0] in "([":
            return before[0] not in "(["
        if kind_of(before) in ("time", "stamp"):
            return word.upper() in ("AM", "PM")
        return _is_its_unit(before, word) or (
            stamps and kind_of(before) == "date" and kind_of(word) == "time"
        )

    for number, line in enumerate(_lines(text), 1):
        spans = _joined(line, [m.span() for m in _WORD.finditer(line)], belongs, number)
        cells = [line[a:b].strip('"') for a, b in spans]
        if number <= grid.HEAD_ROWS and not any(map(is_value, cells)):
            cells = _phrases(cells, is_name)
        if any(cells):
            yield number, cells


def _is_its_unit(before: str, word: str) -> bool:
    return is_unit(word) and before[-1].isdigit() and kind_of(before) == "number"


def _joined(
    line: str, spans: list[Span], belongs: Callable[[str, str], bool], number: int
) -> list[Span]:
    if len(spans) > 2 * grid.MAX_COLUMNS:
        raise grid.too_wide(number)
    joined: list[Span] = []
    for start, end in spans:
        if joined and belongs(line[slice(*joined[-1])], line[start:end]):
            start = joined.pop()[0]
        joined.append((start, end))
    return joined


def _phrases(words: list[str], is_name: IsName) -> list[str]:
    cells, at = [], 0
    while at < len(words):
        fits = (
            n
            for n in (4, 3, 2)
            if not any(word.endswith((")", "]")) for word in words[at : at + n][:-1])
            and is_name(" ".join(words[at : at + n]))
        )
        size = next(fits, 1) if len(words) < 50 else 1
        cells.append(" ".join(words[at : at + size]))
        at += size
    return cells
