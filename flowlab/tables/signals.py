"""Signals in a unit of the lab's choice, whose instrument may change its range."""

import re
from decimal import Decimal

from flowlab.units import NotUnderstood
from flowlab.units.numbers import normalise
from flowlab.units.quantities import ALL

_POWERS = {"p": -12, "n": -9, "μ": -6, "u": -6, "m": -3, "c": -2, "d": -1, "": 0, "k": 3, "M": 6}
_PREFIXED = re.compile(r"([pnμumcdkM]?)(S|V|A|Hz|g|mol|l|L|m|Ω|ohm|Bq|Sv|cps|cpm)")
_PARTS_PER = {"ppm": -6, "ppb": -9}


def same_signal(value: float, unit: str, wanted: str) -> float | None:
    """Return a value in another unit of its kind, or None if the two units are not of one kind.

    >>> same_signal(2.45, "mS/cm", "µS/cm"), same_signal(2.45, "mV", "µS/cm")
    (2450.0, None)
    """
    unit, wanted = normalise(unit), normalise(wanted)
    (power, base), (wanted_power, wanted_base) = _without_prefixes(unit), _without_prefixes(wanted)
    if base == wanted_base:
        return float(Decimal(str(value)).scaleb(power - wanted_power))
    for quantity in ALL:
        if quantity.knows(unit) and quantity.knows(wanted):
            try:
                return quantity.from_si(quantity.to_si(value, unit), wanted)
            except NotUnderstood:
                return None
    return None


def _without_prefixes(unit: str) -> tuple[int, list[str]]:
    if unit in _PARTS_PER:
        return _PARTS_PER[unit], ["parts"]
    power, bases = 0, []
    for place, part in enumerate(unit.split("/")):
        found = _PREFIXED.fullmatch(part.strip())
        power += _POWERS[found[1]] * (-1 if place else 1) if found else 0
        bases.append(found[2].replace("L", "l") if found else part)
    return power, bases
