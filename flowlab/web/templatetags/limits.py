"""How a failed limit arose and what would meet it, in words and in the display units.

The words are the criterion's `working` and `to_pass`, and the numbers are the finding's own.
"""

from dataclasses import dataclass
from string import Formatter

from django import template
from django.utils.translation import ngettext

from flowlab.calc.registry import methods
from flowlab.formatting import display_units, formats
from flowlab.metrology.core.criteria import CriterionRow, criterion_of
from flowlab.metrology.stats.targets import directed

register = template.Library()

_UNITS = {
    "_kg_m3": "kg/m³",
    "_m3_s": "m³/s",
    "_m_s": "m/s",
    "_kg": "kg",
    "_m3": "m³",
    "_rel": "%",
    "_days": "days",
    "_s": "s",
    "_m": "m",
    "_k": "K",
}
"""The unit of a number, by the first of these endings that its key has."""
_BOUND_DIGITS, _WORKING_DIGITS = 3, 4


@dataclass(frozen=True)
class Explanation:
    working: str
    to_pass: list[str]


@register.filter
def explanation(finding: CriterionRow) -> Explanation | None:
    """Return None for a finding without a limit, and for one stored without its numbers."""
    methods()  # Importing them makes every finding's code known.
    criterion = criterion_of(finding)
    if criterion is None or not criterion.working:
        return None
    texts = {key: _text(key, number) for key, number in finding.get("numbers", {}).items()}
    for key in ("value", "limit"):
        texts[key] = formats.criterion_figure(dict(finding), key)
    if not _can_fill(criterion.working, texts):
        return None
    ways = [way.format(**texts) for way in criterion.to_pass if _can_fill(way, texts)]
    return Explanation(criterion.working.format(**texts), ways)


def _can_fill(sentence: str, texts: dict[str, str]) -> bool:
    return all(name in texts for _text, name, *_rest in Formatter().parse(sentence) if name)


def _text(key: str, number: float) -> str:
    """Write one number. A bound is rounded to its safe side, in the unit that is shown."""
    unit = next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")
    if unit == "days":
        return ngettext("%d day", "%d days", int(number)) % number
    if unit == "s" and abs(number) < 1:
        shown, unit = 1000 * number, "ms"
    else:
        shown, unit = display_units.convert(100 * number if unit == "%" else number, unit)
    whole_digits = len(f"{abs(shown):.0f}")
    if key.startswith(("least_", "most_")):
        shown = directed(shown, max(_BOUND_DIGITS, whole_digits), up=key.startswith("least_"))
    else:
        shown = float(f"{shown:.{max(_WORKING_DIGITS, whole_digits)}g}")
    return formats.with_unit(formats.number(shown), unit)
