"""From a column's cells to its values. What the cells leave open becomes a question."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from flowlab.tables.grid import Exact, Grid, is_fault_mark
from flowlab.tables.headings import is_clock_format, words
from flowlab.tables.layout import Column, Question
from flowlab.units import TIME, NotUnderstood, dates, split_unit
from flowlab.units.numbers import normalise, readings
from flowlab.wording import gettext as _

_PLAIN = re.compile(r"-?[0-9]{1,25}(?:([.,])([0-9]{1,25}))?")
_BRACKETED = re.compile(r"\([\d.,' ]+\)")
_MINUTES_AND_SECONDS = re.compile(r"(\d{1,6}) ?m(?:in)? ?([0-5]?\d(?:[.,]\d{1,12})?) ?s(?:ec)?")
_NO_DATA = re.compile(r"-9{4,}(?:[.,][09]*)?")
_OVERLOAD = 1e25
"""Instruments report an overload as a number such as 9.9E+37."""
_YES, _NO = (
    ("yes", "y", "true", "1", "x", "ja", "wahr"),
    ("no", "n", "false", "0", "nein", "falsch"),
)
GUARDED = re.compile(r"'*[=+\-@\t\r]")
"""Text that a spreadsheet would take for a formula. In a CSV file an apostrophe goes before it."""


class Open(Exception):
    """A cell that can be read once a question is answered."""

    def __init__(self, hint: str, text: str, choices: Iterable[str] = ()):
        super().__init__(text)
        self.hint, self.text, self.choices = hint, text, tuple(choices)

    def question(self, place: str, key: str) -> Question:
        about = key if self.hint == "units" else ""
        return Question(self.hint, f"{place}: {self.text}", about, self.choices)


def decimal_marks(cells: Iterable[str], typed: bool = False) -> Counter[str]:
    """How many cells can be read with only the one decimal mark, or only the other."""
    marks: Counter[str] = Counter()
    for cell in cells:
        if type(cell) is Exact or ("." not in cell and "," not in cell):
            continue
        plain = _PLAIN.fullmatch(cell)
        if plain and len(plain[2]) != 3:
            marks[plain[1]] += 1
            continue
        with suppress(NotUnderstood):
            number = split_unit(cell)[0]
            values = readings(number)
            # Balances sign their weights, and never group digits.
            if values and "," not in number and (typed or number[0] == "+") and "." in values:
                values = {".": values["."]}
            if len(values) == 1:
                marks.update(iter(values))
    return marks


def date_orders(cells: Iterable[str]) -> set[str]:
    """The orders that fit the most dates."""
    days = {dates.split_time(cell)[0] for cell in cells}
    votes = Counter(order for day in days for order in dates.date_readings(day))
    return {order for order in dates.ORDERS if votes[order] == max(votes.values(), default=0)}


@dataclass
class Converter:
    column: Column
    grid: Grid
    cells: list[str] = field(default_factory=list)
    place: str = ""
    """The column, as messages name it."""
    unit: str = ""
    """From the header or from a hint; a unit in the cell wins."""
    unit_question: Open | None = None
    decimal: str = ""
    orders: set[str] = field(default_factory=lambda: set(dates.ORDERS))
    stamps: bool = False
    """Whether a time axis holds clock times."""
    origin: str = ""
    cell_units: dict[str, str] = field(default_factory=dict)
    _first: datetime | None = None
    _last: datetime | None = None

    @property
    def written_in(self) -> str:
        quantity = self.column.quantity
        unit = self.unit or next(iter(self.cell_units.values()), "")
        if quantity:
            return unit if unit in quantity.units and not self.stamps else ""
        return unit if self.column.any_unit else ""

    def with_unit(self, text: str) -> str:
        """A cell that was read, with the unit that it was read in."""
        own = not _PLAIN.fullmatch(text) and (":" in text or split_unit(text)[1])
        return text if own else f"{text} {self.unit}"

    def reader(self) -> Callable[[str], Any]:
        if self.stamps:
            return self._elapsed
        if self.column.quantity:
            return self._measure
        return {
            "number": self._plain,
            "integer": self._integer,
            "flag": self._flag,
            "datetime": lambda text: self._moment(text).isoformat(),
            "text": self._text,
        }[self.column.type]

    def _number(self, text: str) -> tuple[float, str]:
        plain = _PLAIN.fullmatch(text)
        if plain and plain[1] in (None, "." if type(text) is Exact else self.decimal):
            number, value, rest = text, float(text.replace(",", ".")), ""
        else:
            if text.startswith("="):
                said = _(
                    "“%.60s” is a formula without its value. Open and save the file in a "
                    "spreadsheet program."
                )
                raise NotUnderstood(said % text)
            if _BRACKETED.fullmatch(text):
                raise NotUnderstood(
                    _("“%.60s” may be negative, or in doubt. Write it without brackets.") % text
                )
            if is_fault_mark(text):
                raise NotUnderstood(_("“%.60s” marks an error or overload, not a reading.") % text)
            number, rest = split_unit(text)
            value = self._settled(number, text)
        if not abs(value) < _OVERLOAD or (value <= -9999 and _NO_DATA.fullmatch(number)):
            raise NotUnderstood(_("“%.60s” marks an overload or a gap, not a reading.") % text)
        return value, rest

    def _settled(self, number: str, text: str) -> float:
        values, mark = readings(number), "." if type(text) is Exact else self.decimal
        if not values:
            raise NotUnderstood(_("“%.60s” is not a number.") % text)
        if mark in values:
            return values[mark]
        if mark:
            said = _("“{text:.60}” does not fit the decimal mark “{mark}”.")
            raise NotUnderstood(said.format(text=text, mark=mark))
        if len(set(values.values())) > 1:
            low, high = sorted(values.values(), key=abs)
            said = _("“{number}” may mean {low:g} or {high:.0f}. Say which is the decimal mark.")
            if self.grid.typed:
                said = _(
                    "“{number}” may mean {low:g} or {high:.0f}. Write {number}0 or {high:.0f}."
                )
            raise Open("decimal", said.format(number=number, low=low, high=high), ".,")
        return next(iter(values.values()))

    def _measure(self, text: str) -> float:
        quantity = self.column.quantity
        assert quantity  # noqa: S101
        if quantity is TIME and ":" in text:
            return self._stopwatch(normalise(text))
        if quantity is TIME and (parts := _MINUTES_AND_SECONDS.fullmatch(text)):
            return float(60 * int(parts[1]) + Decimal(parts[2].replace(",", ".")))
        value, written = self._number(text)
        if written:
            if written not in self.cell_units:
                if not quantity.knows(written):
                    said = _("“{text:.60}” is not a number with a unit of {name}.")
                    raise NotUnderstood(said.format(text=text, name=quantity.name))
                self.cell_units[written] = self._cell_unit(written)
            return quantity.to_si(value, self.cell_units[written])
        if self.unit not in quantity.units:
            asked = _("“%s” has no unit, and the header gives none. Say which it is.") % text
            raise self.unit_question or Open("units", asked, quantity.units)
        return quantity.to_si(value, self.unit)

    def _cell_unit(self, written: str) -> str:
        quantity = self.column.quantity
        assert quantity  # noqa: S101
        try:
            return quantity.unit(written)
        except NotUnderstood as error:
            if self.unit and self.unit in quantity.ambiguous.get(written.casefold(), "").split(
                " or "
            ):
                return self.unit
            raise Open("units", str(error), quantity.units) from error

    def _stopwatch(self, text: str) -> float:
        first = self.unit
        if is_clock_format(first):
            first = "min" if first.lower().endswith("s") else "h"
        try:
            return dates.stopwatch_seconds(text, first)
        except NotUnderstood as error:
            if dates.is_stopwatch(text) and text.count(":") == 1:
                asked = _("%s Give the unit of its first part.") % error
                raise Open("units", asked, ("min", "h")) from error
            raise

    def _plain(self, text: str) -> float:
        value, written = self._number(text)
        if written and (not self.column.any_unit or not re.fullmatch(r"[^\d\s?*:-]\S*", written)):
            raise NotUnderstood(_("“%.60s” is not a plain number.") % text)
        if written:
            usual = self.unit or next(iter(self.cell_units), written)
            if written != normalise(usual):
                said = _("“{text:.60}” is not in {usual}, as the rest of the column is.")
                raise NotUnderstood(said.format(text=text, usual=usual))
            self.cell_units[written] = written
        return value

    def _integer(self, text: str) -> int:
        value = self._plain(text)
        if not value.is_integer() or abs(value) > 2**53:
            raise NotUnderstood(_("“%.60s” is not a whole number.") % text)
        return int(value)

    def _flag(self, text: str) -> bool:
        if text.casefold() not in _YES + _NO:
            raise NotUnderstood(_("“%.60s” is neither yes nor no.") % text)
        return text.casefold() in _YES

    def _text(self, text: str) -> str:
        if not self.column.choices:
            guarded = self.grid.separator and text[0] == "'" and GUARDED.match(text)
            return str(text[1:] if guarded else text)
        for name, label in self.column.choices:
            if text == name or (words(text) and words(text) in (words(name), words(str(label)))):
                return name
        allowed = ", ".join(name for name, _ in self.column.choices)
        raise NotUnderstood(
            _("“{text:.60}” is not one of {allowed}.").format(text=text, allowed=allowed)
        )

    def _moment(self, text: str) -> datetime:
        day, clock = dates.split_time(text)
        if found := dates.date_readings(day):
            moment = datetime.combine(self._day(day, found), clock or time())
        else:
            moment = self._serial(day, text)
            moment = datetime.combine(moment, clock) if clock else moment
        in_utc = self.unit.upper() in ("UTC", "GMT") and not moment.tzinfo
        return moment.replace(tzinfo=UTC) if in_utc else moment

    def _day(self, text: str, found: dict[str, date]) -> date:
        fitting = {order: day for order, day in found.items() if order in self.orders}
        if not fitting:
            raise NotUnderstood(_("“%s” is not a date in the order of the other dates.") % text)
        if len(set(fitting.values())) > 1:
            either = _(" or ").join(f"{day.day} {day:%B %Y}" for day in fitting.values())
            said = _("“{text}” may be {either}. Say in which order dates are.")
            if self.grid.typed:
                said = _("“{text}” may be {either}. Write it as 2026-03-14.")
            raise Open("date_order", said.format(text=text, either=either), fitting)
        return next(iter(fitting.values()))

    def _serial(self, day: str, text: str) -> datetime:
        plain = _PLAIN.fullmatch(day)
        moment = plain and dates.from_serial(float(day.replace(",", ".")), self.grid.epoch)
        if not moment:
            raise NotUnderstood(_("“%.60s” is not a date. Write it as 2026-03-14 09:30.") % text)
        return moment

    def _elapsed(self, text: str) -> float:
        day, clock = dates.split_time(text)
        if clock is None:
            raise NotUnderstood(_("“%.60s” has no time of day.") % text)
        if day:
            moment = self._moment(text)
        else:
            moment = datetime.combine(self._last or date(2000, 1, 1), clock)
        first = self._first = self._first or moment
        self.origin = self.origin or (moment if day else clock).isoformat()
        if (moment.tzinfo is None, bool(day)) != (first.tzinfo is None, "T" in self.origin):
            raise NotUnderstood(_("“%.60s” is not written as the first time is.") % text)
        if not day and self._last and self._last - moment > timedelta(hours=12):
            moment += timedelta(days=1)
        self._last = moment
        return (moment - first).total_seconds()
