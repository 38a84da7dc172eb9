"""The units of a budget's inputs.

The list is closed, and tested against Pint. Pint itself reads cfm as centifermi and C as coulomb,
and a signed budget must mean the same whichever version is installed.
"""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.unit_words import with_symbols

BASE = ("kg", "m", "s", "K", "mol", "A")
Dimension = tuple[float, ...]
NONE: Dimension = (0.0,) * len(BASE)
ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class Unit:
    """A unit. `value * factor + offset` is in SI, or in °C for a temperature `scale`."""

    factor: float = 1.0
    dimension: Dimension = NONE
    scale: bool = False
    """Whether it is a temperature scale whose zero is arbitrary: °C or °F."""
    offset: float = 0.0


def combined(first: Dimension, second: Dimension, power: float = 1.0) -> Dimension:
    return tuple(a + power * b for a, b in zip(first, second, strict=True))


def same(first: Dimension, second: Dimension) -> bool:
    return all(abs(a - b) < 1e-9 for a, b in zip(first, second, strict=True))


_PREFIXES = {"n": -9, "µ": -6, "u": -6, "m": -3, "c": -2, "d": -1, "h": 2, "k": 3, "M": 6, "G": 9}
_PREFIXED = {
    "g": (1e-3, "kg"),
    "m": (1, "m"),
    "s": (1, "s"),
    "K": (1, "K"),
    "mol": (1, "mol"),
    "A": (1, "A"),
    "l": (1e-3, "m^3"),
    "L": (1e-3, "m^3"),
    "Hz": (1, "1/s"),
    "rad": (1, "1"),
    "N": (1, "kg m/s^2"),
    "Pa": (1, "N/m^2"),
    "bar": (1e5, "Pa"),
    "J": (1, "N m"),
    "W": (1, "J/s"),
    "V": (1, "W/A"),
    "Ω": (1, "V/A"),
    "ohm": (1, "V/A"),
}
_PLAIN = {
    "%": (1e-2, "1"),
    "ppm": (1e-6, "1"),
    "pulse": (1, "1"),
    "pulses": (1, "1"),
    "°": (math.pi / 180, "1"),
    "deg": (math.pi / 180, "1"),
    "t": (1e3, "kg"),
    "lb": (0.45359237, "kg"),
    "oz": (1 / 16, "lb"),
    "min": (60, "s"),
    "h": (3600, "s"),
    "d": (86400, "s"),
    "in": (0.0254, "m"),
    "ft": (0.3048, "m"),
    "USgal": (231, "in^3"),
    "UKgal": (4.54609, "l"),
    "psi": (9.80665, "lb m/(s^2 in^2)"),
    "atm": (101325, "Pa"),
    "mmHg": (133.322387415, "Pa"),
    "mmH2O": (9.80665, "Pa"),
    "Torr": (1 / 760, "atm"),
    "inHg": (25.4, "mmHg"),
    "kgf": (9.80665, "N"),
    "cP": (1e-3, "Pa s"),
    "cSt": (1e-6, "m^2/s"),
    "°C": (1, "K"),
    "°F": (5 / 9, "K"),
}
_TWO_MEANINGS = {"gal": "US gal or UK gal", "ton": "t or lb", "C": "°C", "F": "°F"}
_SPELLINGS = (
    (r"(?:deg ?|[°º] ?)([CF])\b", r"°\1"),
    ("℃", "°C"),
    ("℉", "°F"),
    ("\u03bc", "µ"),
    ("\u2126", "Ω"),
    (r"\b(US|UK) gal", r"\1gal"),
    (r"\bimp gal", "UKgal"),
    (r"mm ?H([2₂])O", "mmH2O"),
    ("mm Hg", "mmHg"),
    (r"\*\*", "^"),
    ("−", "-"),
    (r"(?<![0-9])\.|\.(?![0-9])|[*·⋅]", " "),
)
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_FACTOR = re.compile(r"(mmH2O|[^\s\d^()/-]+)(?:\^?(-?[0-9]{1,2}(?:\.[0-9]{1,6})?))?")


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Read a product of symbols with powers, divided by others. An empty text is a pure number.

    >>> parse_unit("l/min").factor == 1e-3 / 60, parse_unit("kg/m³") == parse_unit("kg m^-3")
    (True, True)
    """
    if len(text) > 60:
        raise Refusal("a unit has at most 60 characters")
    written = with_symbols(text.strip()).translate(_LOWERED)
    for pattern, standard in _SPELLINGS:
        written = re.sub(pattern, standard, written)
    if written in ("°C", "°F"):
        step = _symbol(written)
        offset = -32 * step.factor if written == "°F" else 0.0
        return Unit(step.factor, step.dimension, scale=True, offset=offset)
    above, *below = (part.strip() for part in written.split("/"))
    factors = [] if above in ("", "1") else [(word, 1) for word in above.split()]
    for part in below:
        words = part[1:-1].split() if part[:1] + part[-1:] == "()" else [part]
        if not part or " " in "".join(words):
            raise Refusal(f"in “{text}”, put what follows the / in brackets, as in J/(kg K)")
        factors += [(word, -1) for word in words]
    factor, dimension = 1.0, NONE
    for word, sign in factors:
        if not (match := _FACTOR.fullmatch(word)):
            raise Refusal(f"“{text}” is not a unit. Write it like kg, m3/h or J/(kg K)")
        unit, power = _symbol(match[1]), float(match[2] or 1)
        if abs(power) > 12:
            raise Refusal(f"the power in “{text}” is above 12")
        factor = factor * unit.factor**power if sign > 0 else factor / unit.factor**power
        dimension = combined(dimension, unit.dimension, sign * power)
    return Unit(factor, dimension)


def si_name(dimension: Dimension) -> str:
    """Return the SI unit of a dimension.

    >>> si_name(parse_unit("l/min").dimension), si_name(parse_unit("bar").dimension)
    ('m³/s', 'Pa')
    """
    for name in ("Pa", "Pa·s", "N", "J", "W", "V", "Ω"):
        if same(dimension, parse_unit(name).dimension):
            return name
    powers = [(symbol, round(power, 6)) for symbol, power in zip(BASE, dimension, strict=True)]
    above = "·".join(_raised(symbol, power) for symbol, power in powers if power > 0)
    below = [_raised(symbol, -power) for symbol, power in powers if power < 0]
    if not below:
        return above
    divisor = below[0] if len(below) == 1 else f"({'·'.join(below)})"
    return f"{above or 1}/{divisor}"


def _raised(symbol: str, power: float) -> str:
    if power == 1:
        return symbol
    return symbol + (f"{power:g}".translate(_RAISED) if power % 1 == 0 else f"^{power:g}")


def _symbol(symbol: str) -> Unit:
    if symbol in BASE:
        return Unit(1.0, tuple(float(symbol == base) for base in BASE))
    if symbol in _TWO_MEANINGS:
        raise Refusal(f"the unit “{symbol}” has two meanings. Write {_TWO_MEANINGS[symbol]}")
    if known := _PLAIN.get(symbol) or _PREFIXED.get(symbol):
        factor, definition = known
    elif symbol[0] in _PREFIXES and symbol[1:] in _PREFIXED:
        factor, definition = 10.0 ** _PREFIXES[symbol[0]], symbol[1:]
    else:
        raise Refusal(
            f"there is no unit “{symbol}”. These take SI prefixes: {', '.join(_PREFIXED)}. "
            f"The others are {', '.join(_PLAIN)}"
        )
    unit = parse_unit(definition)
    return Unit(factor * unit.factor, unit.dimension)
