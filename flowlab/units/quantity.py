"""A kind of quantity with the units that labs write it in."""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, cached_property, lru_cache
from typing import Any

from flowlab.metrology.core.unit_words import with_symbols
from flowlab.units.dates import is_stopwatch, stopwatch_seconds
from flowlab.units.numbers import NotUnderstood, normalise, parse_number, split_unit
from flowlab.wording import gettext as _

_METRIC = {
    "kg": {"g": "1e-3", "mg": "1e-6", "metric_ton": "1e3"},
    "s": {"ms": "1e-3", "us": "1e-6", "min": "60", "h": "3600"},
    "m": {"cm": "1e-2", "mm": "1e-3"},
    "m**3": {"l": "1e-3", "ml": "1e-6"},
    "Pa": {"hPa": "1e2", "kPa": "1e3", "MPa": "1e6", "mbar": "1e2", "bar": "1e5"},
    "A": {"mA": "1e-3"},
    "dimensionless": {"percent": "1e-2", "ppm": "1e-6"},
}
"""The commonest units under their SI unit, so that most pages and documents need no Pint."""


def _metric_size(unit: str, si: str) -> Decimal | None:
    """Return the size in SI of one of these units, or of a ratio of two, such as l/min."""
    if unit.count("/") == si.count("/") == 1:
        above, below = map(_metric_size, unit.split("/"), si.split("/"))
        return above / below if above and below else None
    size = "1" if unit == si else _METRIC.get(si, {}).get(unit)
    return Decimal(size) if size else None


@cache
def _registry() -> Any:
    """Pint takes a second to load, so it waits for the first unit that needs it."""
    import pint

    return pint.UnitRegistry(non_int_type=Decimal)


@cache
def _line(unit: str, si: str) -> tuple[Decimal, Decimal]:
    """Factor and offset between two of Pint's units. In decimals, 68 °F is exactly 20 °C."""
    if size := _metric_size(unit, si):
        return size, Decimal(0)
    zero, one = (_registry().Quantity(Decimal(x), unit).to(si).magnitude for x in (0, 1))
    return one - zero, zero


def _tidy(value: Decimal, offset: Decimal) -> float:
    return float(round(value, 20) if offset and abs(value) < 1 else value)


@lru_cache(maxsize=4096)
def fold(spelling: str) -> str:
    """One form for the many ways to write a unit.

    >>> fold("Litres per hr"), fold("m³·h⁻¹"), fold("kg_m3"), fold("deg. C")
    ('l/h', 'm3/h', 'kg/m3', '°c')
    """
    text = normalise(spelling.replace("˚", "°")).casefold().replace("^", "").replace("**", "")
    text = re.sub(r"[\s·⋅*.]+([a-z]+)-([13])$", lambda m: f"/{m[1]}{m[2].strip('1')}", text)
    text = with_symbols(text).casefold()
    return re.sub(r"[_/]+", "/", re.sub(r"(?<=°)_|(?<=us)_|[\s.]", "", text))


@dataclass(frozen=True, eq=False)
class Quantity:
    """`units` maps each symbol, SI first, to Pint's name for it and then its other spellings."""

    name: str
    units: dict[str, tuple[str, ...]]
    ambiguous: dict[str, str] = field(default_factory=dict)
    """Spellings with two meanings, and what to write instead."""

    @property
    def si(self) -> str:
        return next(iter(self.units))

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {fold(s): unit for unit, (_, *rest) in self.units.items() for s in (unit, *rest)}

    def knows(self, spelling: str) -> bool:
        """Whether this is one of its units, even one with two meanings."""
        return fold(spelling) in self._spellings or fold(spelling) in self.ambiguous

    def meanings(self, spelling: str) -> list[str]:
        """Return the symbols that a spelling may stand for: none, one, or two as for “gal”."""
        try:
            return [self.unit(spelling)]
        except NotUnderstood:
            return [u for u in self.ambiguous.get(fold(spelling), "").split(" or ") if u]

    def unit(self, spelling: str) -> str:
        """The symbol that a spelling stands for."""
        if spelling in self.units:
            return spelling
        if advice := self.ambiguous.get(spelling.strip()) or self.ambiguous.get(fold(spelling)):
            said = _("The unit “{spelling}” has two meanings. Write {advice}.")
            raise NotUnderstood(said.format(spelling=spelling, advice=advice))
        if fold(spelling) not in self._spellings:
            said = _("“{spelling:.40}” is not a unit of {name}. Use {names}.")
            raise NotUnderstood(
                said.format(spelling=spelling, name=self.name, names=", ".join(self.units))
            )
        return self._spellings[fold(spelling)]

    def to_si(self, value: float, unit: str) -> float:
        if unit == self.si:
            return float(value)
        factor, offset = self.line(unit)
        return _tidy(Decimal(str(value)) * factor + offset, offset)

    def from_si(self, value: float, unit: str) -> float:
        factor, offset = self.line(unit)
        if (factor, offset) == (1, 0):
            return value
        # 15 digits give back what was typed, after its trip through SI.
        return float(f"{_tidy((Decimal(str(value)) - offset) / factor, offset):.15g}")

    def line(self, unit: str) -> tuple[Decimal, Decimal]:
        """Factor and offset that take a value in this unit to SI."""
        return _line(self.units[self.unit(unit)][0], self.units[self.si][0])

    def parse(self, text: str, unit: str | None = None, decimal: str | None = None) -> float:
        """A value in SI from text. A unit in the text wins over `unit`; one of them is needed."""
        if self.si == "s" and is_stopwatch(text.strip()):
            return stopwatch_seconds(text.strip())
        number, written = split_unit(text)
        value = parse_number(number, decimal)
        if not (written or unit):
            said = _("“{text}” has no unit. Add one, such as {si}.")
            raise NotUnderstood(said.format(text=text.strip(), si=self.si))
        converted = self.to_si(value, written or unit or "")
        if not math.isfinite(converted):
            raise NotUnderstood(_("“%.60s” is too large.") % text.strip())
        return converted
