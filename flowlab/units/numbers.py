"""Reading a number without guessing what its separators mean."""

import math
import re
import unicodedata

from flowlab.units.balances import NoWeight, Weight, printed
from flowlab.wording import gettext as _


class NotUnderstood(ValueError):
    """Text that is not a number or a unit. The message quotes it."""


class AmbiguousNumber(NotUnderstood):
    """Text such as 1,234, which has two readings."""


_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "’": "'"} | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff")
)
_LONGEST = 200
_LEADING_NUMBER = re.compile(
    r"([+-]?\s*[.,]?\d(?:[\d.,' ]*\d)?[.,]?(?:[eE][+-]?\d+)?)\s*(.*)", re.S | re.ASCII
)
_FORMS = {
    mark: re.compile(
        rf"[+-]?\s*(?:\d*|[1-9]\d{{0,2}}(?P<g>[{group} '])\d{{3}}(?:(?P=g)\d{{3}})*)"
        rf"(?:[{mark}](?:\d*|\d{{3}}(?: \d{{3}})*(?: \d{{1,2}})?))?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}


def normalise(text: str) -> str:
    if text.isascii():
        return text.strip()
    # Superscripts would turn into digits, and 10³ into 103.
    guarded = re.sub(r"(?<=\d)([⁰¹²³⁴-⁹¼½¾])", r"^\1", text).replace("º", "°")
    return unicodedata.normalize("NFKC", guarded).translate(_SIGNS).strip()


def balance_weight(text: str) -> Weight | None:
    """Return the weight in a text that has a balance's marks, whether it is stable or not."""
    try:
        return printed(normalise(text))
    except NoWeight as error:
        said = _("“{text:.60}” is a message from the scale ({reason}), not a reading.")
        raise NotUnderstood(said.format(text=text.strip(), reason=error.reason)) from error


def split_unit(text: str) -> tuple[str, str]:
    """The number at the start of a text, and whatever follows it.

    >>> split_unit("+   62.916 g")
    ('+   62.916', 'g')
    """
    if weight := balance_weight(text):
        if not weight.stable:
            said = _("“%.60s” is marked as unstable. Use a reading of the scale at rest.")
            raise NotUnderstood(said % text.strip())
        return weight.number, weight.unit
    match = len(text) < _LONGEST and _LEADING_NUMBER.fullmatch(normalise(text))
    if not match:
        raise NotUnderstood(_("“%.60s” is not a number.") % text.strip())
    return match[1], match[2]


def readings(number: str) -> dict[str, float]:
    """A number's value under each decimal mark with which it is well formed."""
    values = {}
    for mark, form in _FORMS.items():
        if form.fullmatch(number):
            digits = re.sub(rf"[^\d{mark}eE+-]", "", number).replace(",", ".")
            values[mark] = float(digits)
    return values


def parse_number(text: str, decimal: str | None = None) -> float:
    """The value of a number. `decimal` is the decimal mark, if something else has settled it.

    Left open, a point is decimal, and a comma is wherever it cannot group thousands.

    >>> parse_number("13,75"), parse_number("1 234,5"), parse_number("1,234", decimal=".")
    (13.75, 1234.5, 1234.0)
    """
    number, rest = split_unit(text)
    values = {} if rest else readings(number)
    if decimal is None and "," in number and len(set(values.values())) > 1:
        said = _("“{number}” may mean {low:g} or {high:.0f}. Write {number}0 or {high:.0f}.")
        raise AmbiguousNumber(said.format(number=number, low=values[","], high=values["."]))
    value = values.get(decimal) if decimal else next(iter(values.values()), None)
    if value is None and values:
        said = _("“{number}” does not fit the decimal mark “{decimal}” of the other numbers.")
        raise NotUnderstood(said.format(number=number, decimal=decimal))
    if value is None or not math.isfinite(value):
        raise NotUnderstood(_("“%.60s” is not a number.") % text.strip())
    return value
