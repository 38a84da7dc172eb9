"""A kind of quantity with the units that labs write it in."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from flowlab.units.numbers import NotUnderstood, normalise, parse_number, split_unit


@cache
def _registry() -> Any:
    """Pint takes a second to load, so it waits for the first unit that is not SI."""
    import pint

    return pint.UnitRegistry(non_int_type=Decimal)


@cache
def _line(unit: str, si: str) -> tuple[Decimal, Decimal]:
    """Factor and offset between two of Pint's units. In decimals, 68 °F is exactly 20 °C."""
    if unit == si:
        return Decimal(1), Decimal(0)
    zero, one = (_registry().Quantity(Decimal(x), unit).to(si).magnitude for x in (0, 1))
    return one - zero, zero


def _tidy(value: Decimal, offset: Decimal) -> float:
    return float(round(value, 20) if offset and abs(value) < 1 else value)


def _fold(spelling: str) -> str:
    return re.sub(r"[\s.^]", "", normalise(spelling)).casefold()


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
        return {_fold(s): unit for unit, (_, *rest) in self.units.items() for s in (unit, *rest)}

    def unit(self, spelling: str) -> str:
        """The symbol that a spelling stands for."""
        if spelling in self.units:
            return spelling
        if advice := self.ambiguous.get(spelling.strip()) or self.ambiguous.get(_fold(spelling)):
            raise NotUnderstood(f"The unit “{spelling}” has two meanings. Write {advice}.")
        if _fold(spelling) not in self._spellings:
            raise NotUnderstood(
                f"“{spelling:.40}” is not a unit of {self.name}. Use {', '.join(self.units)}."
            )
        return self._spellings[_fold(spelling)]

    def to_si(self, value: float, unit: str) -> float:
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
        number, written = split_unit(text)
        value = parse_number(number, decimal)
        if not (written or unit):
            raise NotUnderstood(f"“{text.strip()}” has no unit. Add one, such as {self.si}.")
        return self.to_si(value, written or unit or "")
