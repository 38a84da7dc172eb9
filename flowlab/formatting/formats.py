"""Numbers, dates and symbols as pages and documents show them. Only here are results rounded."""

import re
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils import dateformat, timezone
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from flowlab.formatting import display_units
from flowlab.formatting.locale import decimal_separator, format_of
from flowlab.metrology.core import rounding
from flowlab.metrology.core.criteria import RELATIVE
from flowlab.units import Quantity

THIN_SPACE = "\u202f"
ABSENT = "–"
_SYMBOL = re.compile(r"\b([A-Za-z])_([A-Za-z0-9]{1,4})\b")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def decimal_mark() -> str:
    return decimal_separator()


def decimal(value: Decimal) -> str:
    """Write five or more digits in groups of three, with a true minus sign (ISO 80000-1)."""
    whole, _point, fraction = f"{abs(value):f}".partition(".")
    if len(whole) > 4:
        whole = f"{int(whole):,}".replace(",", THIN_SPACE)
    if len(fraction) > 4:
        fraction = THIN_SPACE.join(re.findall(r"\d{1,3}", fraction))
    mark = decimal_mark() if fraction else ""
    return f"{'−' if value < 0 else ''}{whole}{mark}{fraction}"


def number(value: float | None, digits: int | None = None) -> str:
    """Write a number to significant digits, but keep all its whole digits.

    Without `digits` it is written as it was read.
    """
    if value is None:
        return ABSENT
    rounded = rounding.significant(value, digits or 12)
    rounded = rounded if digits else rounded.normalize()
    if value != 0 and not 1e-5 <= abs(value) < 1e12:
        power = rounded.adjusted()
        return f"{decimal(rounded.scaleb(-power))} × 10{str(power).translate(_RAISED)}"
    if digits and abs(value) >= 10**digits:
        rounded = rounding.to_place(value, 0)
    return decimal(rounded)


def with_unit(text: str, unit: str) -> str:
    """Join a number and its unit. The degree of angle takes no space (ISO 80000-1)."""
    return f"{text}{unit}" if unit in ("", "°") else f"{text}\xa0{unit}"


def amount(
    value: float | None, quantity: Quantity, unit: str = "", digits: int | None = None
) -> str:
    """Write an SI value with its unit, which is the display unit unless another is named."""
    if value is None:
        return ABSENT
    shown = unit or display_units.unit(quantity)
    converted = quantity.from_si(value, shown)
    text = number(converted, digits) if unit or shown == quantity.si else _short(converted, digits)
    return f"{text}\xa0{shown}"


def measured(value: float | None, engine_unit: str, digits: int | None = None) -> str:
    """Write a value that is given in a unit such as "kg" or "m³/s", in the display unit."""
    if value is None:
        return ABSENT
    shown, unit = display_units.convert(value, engine_unit)
    return with_unit(number(shown, digits) if unit == engine_unit else _short(shown, digits), unit)


def _short(value: float, digits: int | None) -> str:
    """A value that was read in another unit has endless digits in this one. Keep seven of them."""
    is_endless = not digits and rounding.significant(value, 10) != rounding.significant(value, 12)
    return number(float(rounding.significant(value, 7)) if is_endless else value, digits)


def percent(fraction: float | None, digits: int = 2) -> str:
    return ABSENT if fraction is None else f"{number(fraction * 100, digits)}\xa0%"


def with_uncertainty(value: float, expanded: float) -> tuple[str, str]:
    """U to two significant digits, and the value to the same place."""
    if expanded <= 0:
        return number(value, 7), "0"
    rounded, uncertainty = rounding.with_uncertainty(value, expanded)
    return decimal(rounded), decimal(uncertainty)


def dof(value: float | None) -> str:
    return _("infinite") if value is None else number(value, None if value == int(value) else 3)


def moment(value: date | datetime | str | None) -> str:
    """Write a date, or a time in the lab's time zone with a 24-hour clock."""
    if not value:
        return ABSENT
    if isinstance(value, str):
        value = (datetime if "T" in value else date).fromisoformat(value)
    if isinstance(value, datetime):
        local = timezone.localtime(value) if timezone.is_aware(value) else value
        return f"{moment(local.date())}\xa0{local:%H:%M}"
    return dateformat.format(value, format_of("SHORT_DATE_FORMAT", "Y-m-d").replace("y", "Y"))


def symbols(text: Any) -> SafeString:
    """Set E_S1 with its subscript. The text is escaped first."""
    return SafeString(_SYMBOL.sub(r"<i>\1</i><sub>\2</sub>", conditional_escape(text)))


def criterion_figure(row: dict[str, Any], key: str) -> str:
    """Write a criterion's `limit` or `value`, with the digits that tell the two apart."""
    if row[key] is None:
        return ABSENT
    factor, unit = (100, "%") if row["unit"] == RELATIVE else (1, row["unit"])
    if key == "limit":
        return measured(row["limit"] * factor, unit)
    (value, shown), (limit, _unit) = (display_units.convert(row[k], unit) for k in (key, "limit"))
    digits = None if value == round(value) else rounding.digits_to_tell_apart(value, limit)
    return with_unit(number(value * factor, digits), shown)
