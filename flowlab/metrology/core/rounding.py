"""Rounding for display: half away from zero, on the decimal value (ILAC P14)."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

from flowlab.metrology.core.refusal import Refusal

# Wide enough for any float at any decimal place.
_CONTEXT = Context(prec=700, rounding=ROUND_HALF_UP)


def to_place(value: float, exponent: int) -> Decimal:
    """Round to the digit worth 10**exponent.

    >>> str(to_place(2.675, -2))
    '2.68'
    """
    # 15 digits drop the binary noise that a conversion leaves just under a tie.
    exact = Decimal(f"{value:.15g}")
    if exponent <= exact.adjusted() - 14:
        exact = Decimal(repr(float(value)))  # The place asked for lies beyond those digits.
    rounded = exact.quantize(Decimal(1).scaleb(exponent), context=_CONTEXT)
    return rounded.copy_abs() if rounded == 0 else rounded


def last_place(value: float, digits: int) -> int:
    """The exponent of the last of so many significant digits, allowing for a carry."""
    if value == 0:
        return 0
    exponent = Decimal(f"{value:.15g}").adjusted() - digits + 1
    return to_place(value, exponent).adjusted() - digits + 1


def significant(value: float, digits: int) -> Decimal:
    """Round to significant digits.

    >>> str(significant(0.0996, 2))
    '0.10'
    """
    return to_place(value, last_place(value, digits))


def with_uncertainty(value: float, expanded: float) -> tuple[Decimal, Decimal]:
    """U to two significant digits, and the value to the same place."""
    if not expanded > 0:
        raise Refusal("The uncertainty must be above zero to set a decimal place.", "expanded")
    place = last_place(expanded, 2)
    return to_place(value, place), to_place(expanded, place)


def plain(value: float, digits: int = 9) -> str:
    """A number inside a message.

    >>> plain(13700.0), plain(0.000625)
    ('13 700', '0.000625')
    """
    if not math.isfinite(value) or (value != 0 and not 1e-7 <= abs(value) < 1e12):
        return f"{value:.{digits}g}"
    return f"{significant(value, digits).normalize():,f}".replace(",", " ")


def digits_to_tell_apart(value: float, limit: float, least: int = 3) -> int:
    """The digits at which a value no longer looks equal to a limit that it differs from."""
    return next((n for n in range(least, 10) if float(significant(value, n)) != limit), least)
