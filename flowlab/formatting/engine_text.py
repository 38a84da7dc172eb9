"""The engine's findings and refusals in the display units.

The engine knows nothing of display units, and what it wrote may have been stored long ago, or come
from a released version. So its amounts are converted here, when they are shown.
"""

import re
from dataclasses import replace

from flowlab.calc import wording
from flowlab.formatting import dates, display_units, locale
from flowlab.metrology.core.criteria import CriterionRow, criterion_of
from flowlab.metrology.core.rounding import plain

_NUMBER = r"-?(?:\d{1,3}(?: \d{3})+|\d+)(?:\.\d+)?(?:e[+-]\d+)?"
_UNIT = "|".join(map(re.escape, display_units.ENGINE_UNITS))
# `formats` joins a number and its unit by a no-break space, so its amounts do not match.
_AMOUNT = re.compile(
    r"“[^”]*”|(?<![\w.,±−\u202f-])"
    rf"(?:(?P<first>{_NUMBER})(?P<joint> to | and ))?(?P<last>{_NUMBER}) (?P<unit>{_UNIT})"
    r"(?![\w/])"
)
# Quoted text, a clause of a standard and a code such as W-1.2 keep their points.
_DECIMAL = re.compile(
    r"“[^”]*”|ISO [\d-]+, [\d.]+|(?<![\w.])(?<!\w-)(?P<decimal>\d+\.\d+)(?!\.?\d)"
)
_FEWEST_DIGITS, _MOST_DIGITS = 3, 7


def in_units(message: object) -> str:
    """Return a message with its amounts in the display units. Quoted text is left as it was typed.

    >>> with display_units.using({"volume flow": "m³/h"}):
    ...     in_units("The flow, 0.02 m³/s, is outside 0.001 to 0.00972222222 m³/s.")
    'The flow, 72 m³/h, is outside 3.6 to 35 m³/h.'
    """
    text = str(message)
    if not display_units.current():
        return text
    # Amounts that are compared get the same digits, so that rounding cannot make them look equal.
    digits: dict[str, int] = {}
    for found in _AMOUNT.finditer(text):
        for number in filter(None, found.group("first", "last")):
            digits[found["unit"]] = max(digits.get(found["unit"], 0), _digits_of(number))
    return _AMOUNT.sub(lambda found: _converted(found, digits.get(found["unit"], 0)), text)


def finding(row: CriterionRow, *, with_remedy: bool = True) -> str:
    """Return a stored finding in today's words, with the page's units, numbers and dates."""
    text = wording(row, with_remedy=with_remedy)
    criterion = criterion_of(row) if display_units.current() else None
    if criterion and criterion.limit is not None:
        # From the numbers themselves, since the sentence has rounded them.
        value, unit = display_units.convert(row["value"] or 0.0, criterion.unit)
        limit, _unit = display_units.convert(criterion.limit, criterion.unit)
        shown = replace(criterion, limit=limit, unit=unit)
        text = shown.sentence(value, row["parameters"], with_remedy=with_remedy)
    # A person's remark stays as it was written.
    remark = str(row.get("parameters", {}).get("remark", ""))
    parts = text.split(remark) if remark else [text]
    return remark.join(dates.dated(_with_page_mark(in_units(part))) for part in parts)


def _with_page_mark(text: str) -> str:
    """Someone who writes decimal commas would read the engine's "1.234 kg" as 1234 kg."""
    mark = locale.format_of("DECIMAL_SEPARATOR", ".")
    return _DECIMAL.sub(
        lambda found: found[0].replace(".", mark) if found["decimal"] else found[0], text
    )


def _digits_of(number: str) -> int:
    return len(re.sub(r"e.*|\D", "", number).strip("0"))


def _converted(found: re.Match[str], written_digits: int) -> str:
    engine_unit = found["unit"]
    if not engine_unit or (unit := display_units.convert(0.0, engine_unit)[1]) == engine_unit:
        return found[0]

    def number(text: str) -> str:
        value = display_units.convert(float(text.replace(" ", "")), engine_unit)[0]
        digits = min(max(written_digits, _FEWEST_DIGITS), _MOST_DIGITS)
        return plain(value, max(digits, len(f"{abs(value):.0f}")))

    first = number(found["first"]) + found["joint"] if found["first"] else ""
    return f"{first}{number(found['last'])} {unit}"
