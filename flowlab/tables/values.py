"""From a column's cells to its values. What the cells leave open becomes a question."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from flowlab.tables import durations, released
from flowlab.tables.grid import Exact, Grid, is_fault_mark, kind_of
from flowlab.tables.headings import words
from flowlab.tables.identifiers import identifier
from flowlab.tables.layout import Column, Open
from flowlab.tables.moments import Calendar
from flowlab.tables.signals import same_signal
from flowlab.units import TEMPERATURE, TIME, NotUnderstood, dates, split_unit
from flowlab.units.numbers import balance_weight, normalise, readings
from flowlab.wording import gettext as _

_PLAIN = re.compile(r"-?[0-9]{1,25}(?:([.,])([0-9]{1,25}))?")
_BRACKETED = re.compile(r"\([\d.,' ]+\)")
_NO_DATA = re.compile(r"-9{4,}(?:[.,][09]*)?")
_OVERLOAD = 1e25
"""Instruments report an overload as a number such as 9.9E+37."""
_ABSOLUTE_ZERO_C = -273.15
_YES, _NO = (
    ("yes", "y", "true", "1", "x", "ja", "wahr"),
    ("no", "n", "false", "0", "nein", "falsch"),
)
GUARDED = re.compile(r"'*[=+\-@\t\r]")
"""Text that a spreadsheet would take for a formula. In a CSV file an apostrophe goes before it."""


def decimal_marks(cells: Iterable[str], typed: bool = False) -> Counter[str]:
    """How many cells can be read with only the one decimal mark, or only the other."""
    marks: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, Exact) or ("." not in cell and "," not in cell):
            continue
        plain = _PLAIN.fullmatch(cell)
        if plain and len(plain[2]) != 3:
            marks[plain[1]] += 1
            continue
        with suppress(NotUnderstood):
            if weight := balance_weight(cell):
                marks.update(mark for mark in ".," if mark in weight.number)
                continue
            number = split_unit(cell)[0]
            values = readings(number)
            # Balances sign their weights, and never group digits.
            if values and "," not in number and (typed or number[0] == "+") and "." in values:
                values = {".": values["."]}
            if len(values) == 1:
                marks.update(iter(values))
    return marks


@dataclass
class Converter:
    column: Column
    grid: Grid
    cells: list[str] = field(default_factory=list)
    place: str = ""
    """The column, as messages name it."""
    unit: str = ""
    """From the header or from a hint; a unit in the cell wins."""
    told: bool = False
    """Whether the unit is from a hint."""
    note: str = ""
    """What the user should know about how the column is read."""
    unit_question: Open | None = None
    decimal: str = ""
    mark_told: bool = False
    """Whether the user has named the decimal mark, so that asking for it again would not help."""
    ungrouped: bool = False
    """Whether the column's other numbers show by their size that it has no marks for thousands."""
    stamps: bool = False
    """Whether a time axis holds clock times."""
    in_record: bool = False
    """Whether the column is a logger's, in which a balance is expected to move."""
    moving: int = 0
    """How many of the cells that were read a balance marked as moving."""
    cell_units: dict[str, str] = field(default_factory=dict)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.grid)

    @cached_property
    def _stopwatch(self) -> durations.Stopwatch:
        doubting = not self.column.clock and not self.grid.typed
        return durations.Stopwatch(self.unit, self.told, self.cells, doubting)

    @cached_property
    def _balance_unit(self) -> str:
        """The one unit in the cells. A Sartorius balance leaves it off while the weight moves."""
        units = set()
        for cell in self.cells if self.in_record else ():
            if cell[-1:].isalpha():
                with suppress(NotUnderstood):
                    units.add(self._split(cell)[1])
        return units.pop() if len(units) == 1 else ""

    @property
    def written_in(self) -> str:
        quantity = self.column.quantity
        unit = self.unit or next(iter(self.cell_units.values()), "")
        if quantity:
            return unit if unit in quantity.units and not self.stamps else ""
        return unit if self.column.any_unit else ""

    def with_unit(self, text: str) -> str:
        """A cell that was read, with the unit that it was read in."""
        timed = ":" in text or dates.is_stopwatch(text)
        own = not _PLAIN.fullmatch(text) and (timed or self._split(text)[1])
        return text if own else f"{text} {self.unit}"

    def reader(self) -> Callable[[str], Any]:
        if self.stamps:
            return self.calendar.elapsed
        if self.column.quantity:
            return self._measure
        return {
            "number": self._plain,
            "integer": self._integer,
            "flag": self._flag,
            "datetime": lambda text: self.calendar.moment(text).isoformat(),
            "date": lambda text: self.calendar.moment(text).date().isoformat(),
            "text": self._text,
        }[self.column.type]

    def _split(self, text: str) -> tuple[str, str]:
        weight = balance_weight(text) if self.in_record else None
        if not weight:
            return split_unit(text)
        if weight.kind in ("tare", "total"):
            raise NotUnderstood(_("“%.60s” is the scale's tare or total, not a reading.") % text)
        return weight.number, weight.unit

    def _number(self, text: str) -> tuple[float, str]:
        plain = _PLAIN.fullmatch(text)
        if plain and plain[1] in (None, "." if isinstance(text, Exact) else self.decimal):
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
                    _(
                        "The brackets in “%.60s” may mean a negative or a doubtful value. "
                        "Remove them."
                    )
                    % text
                )
            if is_fault_mark(text):
                raise NotUnderstood(_("“%.60s” marks an error or overload, not a reading.") % text)
            number, rest = self._split(text)
            if self.in_record and (weight := balance_weight(text)):
                self.moving += not weight.stable
            value = self._settled(number, text)
        if not abs(value) < _OVERLOAD or (value <= -9999 and _NO_DATA.fullmatch(number)):
            raise NotUnderstood(_("“%.60s” marks an overload or a gap, not a reading.") % text)
        return value, rest

    def _settled(self, number: str, text: str) -> float:
        values, mark = readings(number), "." if isinstance(text, Exact) else self.decimal
        if not values:
            raise NotUnderstood(_("“%.60s” is not a number.") % text)
        if mark in values and not (
            self.ungrouped and len(set(values.values())) > 1 and mark not in number
        ):
            return values[mark]
        if mark and (mark not in values or self.mark_told):
            said = _(
                "“{text:.60}” does not fit the decimal mark “{mark}” that is used here. Check it."
            )
            raise NotUnderstood(said.format(text=text, mark=mark))
        if len(set(values.values())) > 1:
            low, high = sorted(values.values(), key=abs)
            said = _("“{number}” may mean {low:g} or {high:.0f}. Choose the decimal mark.")
            if self.grid.typed:
                said = _(
                    "“{number}” may mean {low:g} or {high:.0f}. Write {number}0 or {high:.0f}."
                )
            raise Open("decimal", said.format(number=number, low=low, high=high), ".,")
        return next(iter(values.values()))

    def _measure(self, text: str) -> float:
        quantity = self.column.quantity
        assert quantity  # noqa: S101
        if quantity is TIME and (seconds := self._duration(text)) is not None:
            return seconds
        value = self._in_si(text)
        if quantity is TEMPERATURE and value < _ABSOLUTE_ZERO_C and not self.grid.typed:
            raise NotUnderstood(
                _("“%.60s” is below absolute zero. It may be a logger's error code.") % text
            )
        return value

    def _duration(self, text: str) -> float | None:
        """Return the seconds in a cell that is more than a number with a unit."""
        if _PLAIN.fullmatch(text):
            if dates.clock_pattern(self.unit) and re.search("[.,]", self.unit[:4]):
                whole, part = re.split("[.,]", f"{text}.")[:2]
                return self._stopwatch(f"{whole}:{part:0<2}")
            return None
        if durations.UNTIL in text:
            return self._between(text)
        if ":" in text or dates.is_stopwatch(normalise(text)):
            return self._stopwatch(text)
        return durations.in_several_units(text)

    def _between(self, text: str) -> float:
        start, stop = text.split(durations.UNTIL, 1)
        if kind_of(start) == kind_of(stop) == "number":
            seconds = self._in_si(stop) - self._in_si(start)
        elif start.count(":") == 1 and kind_of(start) == "time" and start[-1].isdigit():
            watch = durations.Stopwatch(self.unit, self.told, [], doubting=False)
            seconds = watch(stop) - watch(start)
        else:
            seconds = self.calendar.between(start, stop)
        if seconds <= 0:
            raise NotUnderstood(_("In “%.60s”, the stop is not after the start.") % text)
        return round(seconds, 9)

    def _in_si(self, text: str) -> float:
        quantity = self.column.quantity
        assert quantity  # noqa: S101
        value, written = self._number(text)
        if not written and not self.unit and text[0] in "+-NG":
            written = self._balance_unit
        if written:
            if written not in self.cell_units:
                if not quantity.knows(written):
                    said = _("“{text:.60}” is not a number with a unit of {name}.")
                    raise NotUnderstood(said.format(text=text, name=quantity.name))
                self.cell_units[written] = self._cell_unit(written)
            return quantity.to_si(value, self.cell_units[written])
        if self.unit not in quantity.units:
            asked = _("“%s” has no unit, and the header gives none. Choose the unit.") % text
            raise self.unit_question or Open("units", asked, quantity.units)
        return quantity.to_si(value, self.unit)

    def _cell_unit(self, written: str) -> str:
        quantity = self.column.quantity
        assert quantity  # noqa: S101
        try:
            return quantity.unit(written)
        except NotUnderstood as error:
            if self.unit in quantity.meanings(written):
                return self.unit
            raise Open("units", str(error), quantity.units) from error

    def _plain(self, text: str) -> float:
        value, written = self._number(text)
        if written and (not self.column.any_unit or not re.fullmatch(r"[^\d\s?*:-]\S*", written)):
            raise NotUnderstood(_("“%.60s” is not a plain number.") % text)
        if not written:
            return value
        usual = self.unit or next(iter(self.cell_units), written)
        self.cell_units[written] = written
        converted = value if written == normalise(usual) else same_signal(value, written, usual)
        if converted is None:
            said = _("“{text:.60}” is not in {usual}, which is the unit of this column.")
            raise NotUnderstood(said.format(text=text, usual=usual))
        return converted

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
            if guarded:
                return str(text[1:])
            return identifier(text) if self.column.identifier else str(text)
        for name, label in self.column.choices:
            labels = (name, str(label), *released.choice_labels(self.column.key, name))
            if text == name or (words(text) and words(text) in map(words, labels)):
                return name
        allowed = ", ".join(name for name, _ in self.column.choices)
        raise NotUnderstood(
            _("“{text:.60}” is not one of {allowed}.").format(text=text, allowed=allowed)
        )
