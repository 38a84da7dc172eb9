"""A file as numbered rows of text, the limits on it, and what a cell looks like."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from itertools import islice

from flowlab.tables.layout import TableError, TooLarge
from flowlab.units import NotUnderstood, split_unit
from flowlab.units.dates import EXCEL_EPOCH, date_readings, is_stopwatch, split_time
from flowlab.units.numbers import balance_weight, normalise, readings
from flowlab.units.quantities import ALL
from flowlab.wording import gettext as _

MAX_BYTES = 50 * 10**6
MAX_UNPACKED_BYTES = 300 * 10**6
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 30_000_000
HEAD_ROWS = 300
"""The header is looked for in this many filled rows."""
_HEAD_CELLS = 20_000

Line = tuple[int, list[str]]
Tally = Iterable[tuple[int, list[str]]]
"""For each shape of row: how many rows have it, and the cells of an example."""

_NO_READING = re.compile(
    r"=[\w($].*|#[^\s\d]{2,}.*|#{3,}|[-+]?(?:o\.?l\.?|o\.?f|u\.?l|nan|inf(?:inity)?|n/?a|n\.a\.|null|none"
    r"|err(?:or)?\b.*|(?:over|under) ?(?:load|range|flow)?|ovl?d?|ovf|ovr|open)",
    re.I,
)


class Exact(str):
    """A number or time that a workbook holds as such, so that its point is decimal."""

    __slots__ = ()


class Aggregate(Exact):
    """A number whose formula sums up other cells: `down` its column, or `across` its row."""

    down = across = False


class Repeated(str):
    """The text of a merged cell, in a row below its first."""

    __slots__ = ()


class RepeatedExact(Repeated, Exact):
    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """One sheet of a workbook, or one way to split a text."""

    lines: Callable[[], Iterator[Line]]
    """Yields each row that is not blank, with its number. Cells are trimmed."""
    sheet: str = ""
    separator: str = ""
    """A name from `hints.SEPARATORS`; empty where the cells came apart."""
    epoch: datetime = EXCEL_EPOCH
    typed: str = ""
    """For what was typed into a form: the decimal mark of the typist's locale."""
    turned: bool = False
    """Whether the file's columns are yielded as rows, because it has a run in each column."""
    most_rows: int = 0
    """It has no more rows than this. It is 0 for a grid that is always short, and has no tally."""
    tally: Callable[[], Tally] = tuple
    """Counts the rows without reading them. It may miss rows, but never counts one twice."""

    @cached_property
    def head(self) -> list[Line]:
        head, cells = [], 0
        for line in islice(self.lines(), HEAD_ROWS):
            head.append(line)
            cells += sum(map(bool, line[1]))
            if cells > _HEAD_CELLS:
                break
        return head


def no_rows() -> TableError:
    return TableError(
        _("There are no rows of readings under a header. Check the file and its sheet.")
    )


def too_many_rows() -> TableError:
    said = _("The table has more than {limit:,} rows. Split it into several files.")
    return TooLarge(said.format(limit=MAX_ROWS))


def unpacks_too_far() -> TableError:
    said = _("The workbook unpacks to more than %s MB. Save it as CSV.")
    return TooLarge(said % (MAX_UNPACKED_BYTES // 10**6))


def too_wide(line: int) -> TableError:
    said = _("Row {row} has more than {limit} columns. Remove the unused ones.")
    return TableError(said.format(row=line, limit=MAX_COLUMNS))


def letter(index: int) -> str:
    """A column's name in a spreadsheet, from its index."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    return len(text) < 30 and any(quantity.knows(text) for quantity in ALL)


def is_gap_mark(text: str) -> bool:
    """Tell whether a logger or a program wrote this where it had no sample."""
    return text.casefold() in ("nan", "-nan", "na", "n/a", "#n/a", "null", "none")


def is_fault_mark(text: str) -> bool:
    """An overload mark, or a spreadsheet's error."""
    return bool(_NO_READING.fullmatch(normalise(text)))


@lru_cache(maxsize=16384)
def kind_of(text: str) -> str:
    """One of `number`, `stamp`, `date`, `time` and `text`, or empty."""
    if not text or len(text) > 60 or not any(map(str.isdigit, text)):
        return text and "text"
    day, clock = split_time(text)
    if day and date_readings(day):
        return "stamp" if clock else "date"
    if (clock and not day) or is_stopwatch(text):
        return "time"
    try:
        if balance_weight(text):
            return "number"
        number, rest = split_unit(text)
    except NotUnderstood:
        return "text"
    unit = not rest or is_unit(rest) or re.fullmatch(r"[^\W\d]{1,3}(/[^\W\d]{1,3})?", rest)
    return "number" if unit and readings(number) else "text"


def is_value(text: str) -> bool:
    return kind_of(text) not in ("", "text")
