"""Durations as labs write them: with colons, in several units, or as a start and a stop."""

import re
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from flowlab.tables.grid import Exact
from flowlab.tables.layout import Open
from flowlab.units import TIME, NotUnderstood, dates
from flowlab.units.numbers import normalise
from flowlab.wording import gettext as _

UNTIL = " – "
"""Stands between a start and a stop, where two columns make one duration."""
UNITS = ("d", "h", "min", "s", "ms")
"""From the largest to the smallest."""
_PART = re.compile(r"(\d{1,6}(?:[.,]\d{1,12})?) ?([^\W\d]+)\.? ?")
_LEAST_DOUBTFUL_MINUTES = 10
"""As minutes, seconds and hundredths, anything shorter would be under 10 s, which no filling is."""


def in_several_units(text: str) -> float | None:
    """Return the seconds in a text such as `1 min 5.3 s`, or None if it is not written so."""
    parts = _PART.findall(text) if len(text) < 60 else []
    if len(parts) < 2 or _PART.sub("", text):
        return None
    spelt = ["min" if unit == "m" else unit for _number, unit in parts]
    units = [TIME.unit(unit) if TIME.knows(unit) else "" for unit in spelt]
    if [unit for unit in UNITS if unit in units] != units:
        return None
    sizes = [Decimal(str(TIME.to_si(1, unit))) for unit in units]
    values = [Decimal(number.replace(",", ".")) for number, _unit in parts]
    for (value, size), (after, after_size) in pairwise(zip(values, sizes, strict=True)):
        if value % 1 or after * after_size >= size:
            said = _("The parts of “%.60s” do not add up to one duration. Check its columns.")
            raise NotUnderstood(said % text)
    return float(sum(value * size for value, size in zip(values, sizes, strict=True)))


@dataclass(frozen=True)
class Stopwatch:
    """Reads a column of durations that have colons."""

    unit: str
    """From the header or an answer: a unit, or a pattern such as `mm:ss`."""
    told: bool
    """Whether a person gave the unit."""
    cells: list[str]
    doubting: bool
    """False for a time axis, and for a form, whose help says how to type a duration."""

    def __call__(self, cell: str) -> float:
        text = dates.with_colons(normalise(cell))
        pattern = dates.clock_pattern(self.unit)
        first = pattern[0] if pattern else self.unit
        if text.count(":") == 2 and self._counts_from_minutes(cell, text, pattern):
            text = ".".join(text.rsplit(":", 1))
        elif pattern[:1] == ("s",) and re.fullmatch(r"\d{1,6}:\d{1,3}", text):
            return float(text.replace(":", "."))
        try:
            seconds = dates.stopwatch_seconds(text, first)
        except NotUnderstood as error:
            if dates.is_stopwatch(text) and text.count(":") == 1:
                asked = _("%s Give the unit of its first part.") % error
                raise Open("units", asked, ("min", "h")) from error
            raise
        if self.doubting and not (self.told and first == "h") and self._is_time_of_day(seconds):
            asked = _(
                "“%.60s” looks like a time of day, not a duration. Choose the column with the "
                "duration, or the stop minus the start. If it is a duration, give its unit as h."
            )
            raise Open("units", asked % cell, ("h",))
        return seconds

    def _counts_from_minutes(self, cell: str, text: str, pattern: tuple[str, ...]) -> bool:
        """Tell whether three whole parts are minutes, seconds and hundredths, or ask."""
        parts = text.split(":")
        if not all(part.isascii() and part.isdigit() for part in parts):
            return False
        from_sheet = isinstance(cell, Exact)
        if pattern[:1] == ("h",) or (self.unit == "h" and (self.told or not from_sheet)):
            return False
        if self.doubting and self.told and self.unit == "min":
            return True
        if pattern == ("min", "s", "fraction") and self.unit.count(":") == 2:
            return True
        hours, minutes = int(parts[0]), int(parts[1])
        if from_sheet:
            # A typed 1:05 or 0:45 has become 01:05:00 or 00:45:00.
            typed = all(each.endswith(":00") for each in self.cells[:50] if each)
            if typed and hours and pattern == ("min", "s"):
                return True
            doubtful = bool(hours) or (typed and minutes >= _LEAST_DOUBTFUL_MINUTES)
        else:
            if any(re.search(r":\d\d:(?:[6-9]\d|\d{3})$", each) for each in self.cells[:50]):
                return True
            doubtful = bool(hours) or (minutes >= _LEAST_DOUBTFUL_MINUTES and parts[0] != "0")
        if doubtful and self.doubting and not self._is_time_of_day(3600 * hours):
            asked = _(
                "“%.60s” may be hours, minutes and seconds, or minutes, seconds and hundredths. "
                "Give the unit of its first part."
            )
            raise Open("units", asked % cell, ("min", "h"))
        return False

    def _is_time_of_day(self, seconds: float) -> bool:
        """Few fillings last five hours, and those would not each be a little longer."""
        if not 5 * 3600 <= seconds < 24 * 3600 or not self.doubting:
            return False
        if self.unit == "h" and not self.told:
            return False
        return not dates.clock_pattern(self.unit) or self._rises()

    def _rises(self) -> bool:
        clocks = [dates.split_time(cell)[1] for cell in self.cells[:50] if cell]
        times = [clock.replace(tzinfo=None) for clock in clocks if clock]
        return len(times) > 1 and all(before < after for before, after in pairwise(times))
