"""What a table of readings must hold."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

from django.core.exceptions import ValidationError

from flowlab.units import Quantity
from flowlab.wording import gettext as _

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Row = dict[str, Any]


@dataclass(frozen=True)
class Question:
    """Something that a file leaves open. `hint` names the field of `Hints` that answers it."""

    hint: str
    text: str
    key: str = ""
    """The column that it is about."""
    choices: tuple[str, ...] = ()


class Open(Exception):
    """A cell that can be read once a question is answered."""

    def __init__(self, hint: str, text: str, choices: Iterable[str] = ()):
        super().__init__(text)
        self.hint, self.text, self.choices = hint, text, tuple(choices)

    def question(self, place: str, key: str) -> Question:
        about = key if self.hint == "units" else ""
        return Question(self.hint, f"{place}: {self.text}", about, self.choices)


class TableError(ValueError):
    """Everything that is wrong with a table, each problem with its place. Questions come first."""

    def __init__(self, problems: str | Sequence[str], questions: Sequence[Question] = ()):
        problems = [problems] if isinstance(problems, str) else problems
        self.questions = list(questions)
        self.problems = [*(question.text for question in questions), *problems]
        super().__init__("\n".join(self.problems))


class TooLarge(TableError):
    """A file that is too large to be opened, whatever kind of table it holds."""


@dataclass(frozen=True)
class Column:
    """One value: a column of a table, or an option beside it. `key` ends in its SI unit."""

    key: str
    label: "StrOrPromise"
    quantity: Quantity | None = None
    type: Literal["number", "integer", "text", "flag", "datetime", "date"] = "number"
    """A datetime is held as ISO 8601 text, with an offset only if the source had one."""
    required: bool = True
    synonyms: tuple[str, ...] = ()
    choices: "tuple[tuple[str, StrOrPromise], ...]" = ()
    default: Any = None
    help: "StrOrPromise" = ""
    clock: bool = False
    """A time axis, in elapsed time or in stamps. Stamps become seconds from `Table.origin`."""
    any_unit: bool = False
    """Numbers in a unit of the lab's choice, which is kept as text and not converted."""
    gaps: bool = False
    """The column must be there, but a row may have nothing in it."""
    filled: bool = False
    """The column may be absent or empty, but if one row has a value, all need one."""
    in_template: bool = True
    identifier: bool = False
    """Text that may look like a number, as a serial number does, and must keep every digit."""

    @property
    def needed(self) -> bool:
        return self.required and self.default is None

    def fault(self, value: Any) -> str | None:
        """Why a value in SI does not belong here, if it does not."""
        if value is None:
            return "a value is needed" if self.needed and not self.gaps else None
        number = type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value)
        allowed = [name for name, _ in self.choices]
        fits, wanted = {
            "number": (number, "a finite number"),
            "integer": (number and type(value) is int, "a whole number"),
            "flag": (isinstance(value, bool), "true or false"),
            "datetime": (_is_datetime(value), "a date and time in ISO 8601"),
            "date": (_is_date(value), "a date such as 2026-03-14"),
            "text": (
                isinstance(value, str) and (not allowed or value in allowed),
                f"one of {', '.join(allowed)}" if allowed else "text",
            ),
        }[self.type]
        return None if fits else f"{value!r:.60} is not {wanted}"


@dataclass(frozen=True)
class Difference:
    """A column that a file may have beside the two that it follows from. It is only compared."""

    column: Column
    minuend: Column
    subtrahend: Column
    allowed_rel: float
    """Up to this part of it, a disagreement is noted and not refused."""


@dataclass(frozen=True)
class Limit:
    """The most that a table may hold. A longer one is refused before it is read."""

    most: int
    advice: "StrOrPromise" = ""
    """A sentence that says what to do with a longer table."""
    for_each_signal: bool = False
    """Whether it counts the readings in each column of signals, and not the rows."""


@dataclass(frozen=True)
class Layout:
    """One way in which a kind of table may be laid out."""

    name: str
    title: "StrOrPromise"
    columns: tuple[Column, ...]
    difference: Difference | None = None
    is_list: bool = False
    """Its rows name things, such as meters. They need hold no number, and none is a summary."""
    limit: Limit | None = None
    """Without one, the limit is that of any file: `grid.MAX_ROWS`."""

    @property
    def is_record(self) -> bool:
        """Whether its rows are a logger's samples in time, rather than separate measurements."""
        return any(column.clock for column in self.columns)


@dataclass(frozen=True)
class Table:
    """Rows in SI, beside the text that they were read from."""

    layout: Layout
    rows: list[Row]
    lines: list[int] = field(default_factory=list)
    """Each row's number in its source, for messages."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit that each column was written in."""
    entered: list[dict[str, str]] = field(default_factory=list)
    """Each row's cells as they were written."""
    origin: str = ""
    """Where the time axis held stamps: the first, as an ISO 8601 date and time, or time of day."""


def clock_offset(first: str, second: str) -> float:
    """Seconds from one table's origin to another's."""
    if not first and not second:
        return 0.0
    if not first or not second:
        raise TableError(
            _(
                "One table has clock times and the other has elapsed times. "
                "Use the same kind in both."
            )
        )
    dated = "T" in first and "T" in second
    a, b = (
        datetime.fromisoformat(text if dated else f"2000-01-01T{text.rpartition('T')[2]}")
        for text in (first, second)
    )
    if (a.tzinfo is None) != (b.tzinfo is None):
        raise TableError(
            _("Only one of the two tables states its time zone. Give it in both, or in neither.")
        )
    seconds = (b - a).total_seconds()
    # Without dates, the two are taken to start within twelve hours of each other.
    return seconds if dated else math.remainder(seconds, 86400)


def faults(columns: Sequence[Column], row: Any) -> list[str]:
    """What is wrong with values that arrive already in SI."""
    if not isinstance(row, dict):
        return ["an object is needed"]
    known = [column.key for column in columns]
    unknown = [f"{key:.60}: not one of {', '.join(known)}" for key in row if key not in known]
    return unknown + [f"{c.key}: {fault}" for c in columns if (fault := c.fault(row.get(c.key)))]


def cleaned_options(columns: Sequence[Column], options: Any) -> Row:
    """Options in SI, checked, with their defaults and in the order of their columns."""
    if problems := faults(columns, options):
        raise ValidationError({"options": problems})
    values = {c.key: c.default if options.get(c.key) is None else options[c.key] for c in columns}
    return {key: value for key, value in values.items() if value is not None}


def table_from_rows(layouts: Sequence[Layout], rows: Any) -> Table:
    """Check rows that arrive in SI against the layout that their keys fit best."""
    from flowlab.tables.limits import check_rows  # That module imports this one.

    if not isinstance(rows, list) or not rows:
        raise TableError(_("There are no rows of readings."))
    layout = min(layouts, key=lambda each: len(faults(each.columns, rows[0])))
    check_rows(layout, [row for row in rows if isinstance(row, dict)])
    problems = [
        f"Row {number}, {fault}."
        for number, row in enumerate(rows, 1)
        for fault in faults(layout.columns, row)
    ]
    if problems:
        raise TableError(problems)
    return Table(layout, rows, list(range(1, len(rows) + 1)))


def _is_datetime(value: Any) -> bool:
    try:
        return isinstance(value, str) and bool(datetime.fromisoformat(value))
    except ValueError:
        return False


def _is_date(value: Any) -> bool:
    return _is_datetime(value) and datetime.fromisoformat(value).date().isoformat() == value
