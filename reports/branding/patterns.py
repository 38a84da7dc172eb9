"""The pattern of a document's number, such as `CC-{year}-{number:4}`.

A pattern only says how a number is written. The count behind it belongs to a series: one for each
year, or one for all time if the pattern has no year. So a new pattern goes on with the same count.
"""

import re
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

LONGEST = 36
"""A number may have 40 characters, and the count needs room to grow."""
_FIELD = re.compile(r"\{(year|yy|number(?::[1-9])?)\}")
_LITERAL = re.compile(r"[A-Za-z0-9_./-]*")
_CENTURY = 2000


@dataclass(frozen=True)
class Pattern:
    prefix: str
    """The name of the kind's series, such as CC. It need not be in the text."""
    text: str

    @classmethod
    def standard(cls, prefix: str) -> "Pattern":
        return cls(prefix, f"{prefix}-{{year}}-{{number:4}}")

    @property
    def is_yearly(self) -> bool:
        return "{year}" in self.text or "{yy}" in self.text

    def series(self, year: int) -> str:
        return f"{self.prefix}-{year}" if self.is_yearly else self.prefix

    def write(self, year: int, sequence: int) -> str:
        def value(field: re.Match[str]) -> str:
            name, _colon, digits = field[1].partition(":")
            years = {"year": str(year), "yy": f"{year % 100:02d}"}
            return years.get(name) or str(sequence).zfill(int(digits or 1))

        return _FIELD.sub(value, self.text)

    def read(self, number: str) -> tuple[int, int] | None:
        """Return the year and the count of a number that this pattern writes. No year is 0."""
        fields = {"year": "(?P<year>[0-9]{4})", "yy": "(?P<yy>[0-9]{2})"}
        expression = "".join(
            fields.get(part, "(?P<number>[0-9]{1,9})") if place % 2 else re.escape(part)
            for place, part in enumerate(_FIELD.split(self.text))
        )
        if not (found := re.fullmatch(expression, number, re.IGNORECASE | re.ASCII)):
            return None
        parts = {name: int(digits) for name, digits in found.groupdict().items()}
        year = _CENTURY + parts["yy"] if "yy" in parts else parts.get("year", 0)
        is_exact = self.write(year, parts["number"]).upper() == number.upper()
        return (year, parts["number"]) if is_exact and parts["number"] else None


def validate(text: str) -> None:
    """Refuse a pattern that cannot give each document a number of its own."""
    parts = _FIELD.split(text)
    literals, names = parts[::2], [field.partition(":")[0] for field in parts[1::2]]
    if any("{" in each or "}" in each for each in literals):
        raise ValidationError(
            _("Between braces, write only {year}, {yy}, {number}, or {number:4} for four digits.")
        )
    if names.count("number") != 1:
        raise ValidationError(_("The pattern needs {number} once, as in CC-{year}-{number:4}."))
    if len(names) > 2:
        raise ValidationError(_("The pattern may contain the year only once."))
    if not _LITERAL.fullmatch("".join(literals)):
        raise ValidationError(_("Use only the letters A to Z, digits, and the signs - _ . and /."))
    sample = Pattern("", text).write(_CENTURY, 1)
    if not (sample[0].isalnum() and sample[-1].isalnum()):
        raise ValidationError(_("A number must begin and end with a letter or a digit."))
    if len(sample) > LONGEST:
        raise ValidationError(_("A number may have %d characters at most.") % LONGEST)
