"""Dates in the one form that a page has. Documents and the API keep ISO dates.

`formats.moment` writes one date or time. This module applies the same form to a day, to a
sentence that was stored with ISO dates, and to what people type.
"""

import re
from datetime import date, datetime

from django.utils import timezone

from flowlab.formatting import formats, locale

# A date that touches other characters is part of a name, such as "C-2026-03-14". One in
# quotation marks is what somebody typed.
_FREE_ISO_DATE = re.compile(r"(?<![^\s(])\d{4}-\d\d-\d\d(?=[.,;:)]*(?:\s|$))", re.ASCII)
_PARTS = {"d": "DD", "j": "DD", "m": "MM", "n": "MM", "Y": "YYYY", "y": "YYYY"}


def day(value: date | datetime | str | None) -> str:
    """Write the day alone. A time gives its day in the lab's time zone."""
    if value and isinstance(value, str):
        value = datetime.fromisoformat(value)
    if isinstance(value, datetime):
        value = (timezone.localtime(value) if timezone.is_aware(value) else value).date()
    return formats.moment(value)


def dated(sentence: object) -> str:
    """Rewrite the ISO dates of a sentence that Flowlab stored, such as a finding.

    Never use it for text that a user wrote.
    """
    return _FREE_ISO_DATE.sub(_rewritten, str(sentence))


def _rewritten(match: re.Match[str]) -> str:
    try:
        return day(match[0])
    except ValueError:
        return match[0]


def pattern_to_type() -> str:
    """Return a pattern such as `DD.MM.YYYY`. A form of dates that has words in it has none."""
    written = locale.format_of("SHORT_DATE_FORMAT", "Y-m-d")
    if not re.fullmatch(r"[djmnYy./-]+", written):
        return ""
    return "".join(_PARTS.get(letter, letter) for letter in written)


def typed_as(value: date, pattern: str) -> str:
    """Write a date as it is typed by a pattern."""
    with_year = pattern.replace("YYYY", f"{value.year:04d}")
    return with_year.replace("MM", f"{value.month:02d}").replace("DD", f"{value.day:02d}")


def to_iso(text: str, pattern: str) -> str:
    """Put a date that was typed by a pattern in ISO order, and keep the time that follows it.

    Any other text is returned as it is, for the field to accept or refuse.

    >>> to_iso("3.4.2026 09:30", "DD.MM.YYYY"), to_iso("3/4/2026", "DD.MM.YYYY")
    ('2026-04-03 09:30', '3/4/2026')
    """
    order = re.findall("DD|MM|YYYY", pattern)
    if sorted(order) != ["DD", "MM", "YYYY"]:
        return text
    expression = re.sub("DD|MM", r"([0-9]{1,2})", re.escape(pattern)).replace("YYYY", "([0-9]{4})")
    match = re.fullmatch(expression + "( .*|)", text.strip())
    if not match:
        return text
    parts = dict(zip(order, match.groups(), strict=False))
    try:
        return f"{date(int(parts['YYYY']), int(parts['MM']), int(parts['DD']))}{match[4]}"
    except ValueError:
        return text
