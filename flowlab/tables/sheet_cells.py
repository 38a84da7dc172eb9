"""A spreadsheet's cells as text, whichever format the workbook has."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from flowlab.tables import grid
from flowlab.tables.grid import Aggregate, Exact, Line, Repeated, RepeatedExact, is_unit, is_value
from flowlab.tables.layout import TableError
from flowlab.wording import gettext as _

MAX_SHEETS = 200
LAST_ROW = 1_048_576
_REFERENCE = re.compile(
    r"(?<![\w!$.])\.?\$?([A-Z]{1,3})\$?(\d{1,7})(?::\.?\$?([A-Z]{1,3})\$?(\d{1,7}))?(?![\w(])"
)


class Merge(NamedTuple):
    """A cell that is merged over several rows. Rows count from 1, and columns from 0."""

    first_row: int
    last_row: int
    column: int


@contextmanager
def damage() -> Iterator[None]:
    try:
        yield
    except TableError:
        raise
    except Exception as error:  # Damage surfaces as any exception of zip, XML or the library.
        raise TableError(_("The workbook is damaged or cut short. Save it again.")) from error


def check_sheet_count(count: int) -> None:
    if count > MAX_SHEETS:
        raise TableError(
            _("The workbook has more than %s sheets. Remove the unused ones.") % MAX_SHEETS
        )


def check_size(row: int, cells_seen: int) -> None:
    if row > LAST_ROW:
        raise grid.too_many_rows()
    if cells_seen > grid.MAX_CELLS:
        said = _("The sheet has more than {limit:,} cells. Remove the unused rows and columns.")
        raise TableError(said.format(limit=grid.MAX_CELLS))


def cell_text(value: object, number_format: str = "") -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        unit = _shown_unit(number_format)
        number = f"{Decimal(repr(value)).scaleb(2):f}" if unit == "%" else repr(value)
        if isinstance(value, int) and re.fullmatch("0{2,}", number_format):
            # A serial number keeps its leading zeros only by such a format.
            number = number.zfill(len(number_format))
        return Exact(f"{number} {unit}".strip())
    if isinstance(value, datetime):
        timed = value.time() != time() or "h" in number_format.lower()
        return value.isoformat(" ") if timed else value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.combine(date.min, time())
    if isinstance(value, timedelta) and value >= timedelta(0):
        return _time_text(value, number_format)
    return re.sub(r"_x000[0D]_|[\0\ud800-\udfff]", "", str(value)).strip()


def _time_text(value: timedelta, number_format: str) -> str:
    """A spreadsheet stores a typed 1:05 as hours and minutes, so that stays as it was typed."""
    minutes, rest = divmod(value, timedelta(minutes=1))
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    if not rest and number_format and "s" not in number_format.lower():
        return Exact(text)
    has_fraction = rest.microseconds or "s.0" in number_format.lower()
    seconds = f"{rest.total_seconds():09.6f}" if has_fraction else f"{rest.seconds:02}"
    return Exact(f"{text}:{seconds}")


@lru_cache(maxsize=256)
def _shown_unit(number_format: str) -> str:
    """Return the unit that a format such as `0.0 "kg"` or `0.0%` puts after a number."""
    first = number_format.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", first):
        return "%"
    literal = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', first)).strip()
    # A comma after the digits shows the number in thousands, so the unit is not the value's.
    scaled = re.search(r"[0#],+(?![0#,])", first)
    return literal if literal != "%" and is_unit(literal) and not scaled else ""


def column_index(letters: str) -> int:
    return (26 * (column_index(letters[:-1]) + 1) if letters[:-1] else 0) + ord(letters[-1]) - 65


def with_formula(text: str, formula: str, row: int, column: int) -> str:
    """Mark a number whose formula sums up other cells of its own column, or of its own row."""
    if not isinstance(text, Exact):
        return text
    down = across = 0
    for left, top, right, bottom in set(_REFERENCE.findall(formula)):
        columns = range(column_index(left), column_index(right or left) + 1)
        rows = range(int(top), int(bottom or top) + 1)
        down += len(rows) if list(columns[:2]) == [column] else 0
        across += len(columns) if list(rows[:2]) == [row] else 0
    if down < 2 and across < 2:
        return text
    marked = Aggregate(text)
    marked.down, marked.across = down > 1, across > 1
    return marked


def example_cell(is_number: bool, is_formula: bool) -> str:
    """Return a filled cell for a tally, which needs only its kind."""
    return (Aggregate if is_formula else Exact)("1") if is_number else "text"


def by_first_row(merges: Iterable[Merge]) -> dict[int, list[Merge]]:
    starting: dict[int, list[Merge]] = {}
    for merge in merges:
        if merge.last_row > merge.first_row:
            starting.setdefault(merge.first_row, []).append(merge)
    return starting


def filled_lines(rows: Iterable[Line], starting: dict[int, list[Merge]]) -> Iterator[Line]:
    """Yield the rows that are not blank. A merged cell is repeated in each row of readings.

    `starting` has the merged cells by their first row. It may be filled as the rows are made.
    """
    running: list[tuple[Merge, str]] = []
    for number, cells in rows:
        if not any(cells):
            continue
        if any(cells[grid.MAX_COLUMNS :]):
            raise grid.too_wide(number)
        running = [(merge, text) for merge, text in running if merge.last_row >= number]
        for merge, text in running:
            cells += [""] * (merge.column + 1 - len(cells))
            cells[merge.column] = (RepeatedExact if isinstance(text, Exact) else Repeated)(text)
        if number in starting and any(map(is_value, cells)):
            begun = (merge for merge in starting[number] if merge.column < len(cells))
            running += [(merge, cells[merge.column]) for merge in begun if cells[merge.column]]
        yield number, cells[: grid.MAX_COLUMNS]
