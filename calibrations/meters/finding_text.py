"""A finding in the reader's language, with the display units and the reader's decimal mark."""

import re
from dataclasses import replace

from django.utils.translation import gettext as _

from flowlab import units
from flowlab.formatting import dates, display_units, engine_text, formats
from flowlab.metrology.core.criteria import CriterionRow, criterion_of
from flowlab.metrology.core.sentences import Parameter, fill

_SI_FLOW = "m³/s"
_OVERDUE = re.compile(
    r"(?P<what>.+?)(?P<used> when used)?, due (?P<day>[0-9-]{10})(?P<undated> \(five years .*)?"
)


def finding_text(row: CriterionRow, flow_unit: str, *, with_remedy: bool = False) -> str:
    """Return a stored finding as a sentence. One of methods version 1 keeps its own words."""
    with display_units.using(display_units.current() | {units.VOLUME_FLOW.name: flow_unit}):
        english = engine_text.finding(row, with_remedy=with_remedy)
        if (criterion := criterion_of(row)) is None:
            return english
        value, unit = display_units.convert(row["value"] or 0.0, criterion.unit)
        if criterion.limit is not None:
            limit, _unit = display_units.convert(criterion.limit, criterion.unit)
            criterion = replace(criterion, limit=limit, unit=unit)
    parameters = {key: _parameter(key, each, flow_unit) for key, each in row["parameters"].items()}
    parameters |= {key: _figure(text) for key, text in criterion.figures(value).items()}
    words = {code: _(text) for code, text in criterion.words.items()}
    template = _(criterion.template)
    if any(key.endswith("_m3_s") for key in parameters):
        template = template.replace(_SI_FLOW, flow_unit)
    parts = [
        fill(template, parameters, words, formats.decimal_mark()),
        str(parameters.get("remark", "")),
        criterion.remedy if with_remedy else "",
    ]
    return " ".join(filter(None, parts))


def record_name(name: str) -> str:
    """Translate the name that the method's input gives to a run or a zero test."""
    kind, _space, number = name.rpartition(" ")
    names = {"Run": _("Run %s"), "Zero test": _("Zero test %s")}
    return names[kind] % number if kind in names else name


def _figure(text: str) -> str:
    """A line must not break between the groups of a number's digits."""
    return re.sub(r"(?<=\d) (?=\d)", formats.THIN_SPACE, text).replace(".", formats.decimal_mark())


def _flow(m3_s: float, unit: str) -> float:
    return units.VOLUME_FLOW.from_si(m3_s, unit)


def _parameter(key: str, value: Parameter, flow_unit: str) -> Parameter:
    if key.endswith("_m3_s") and isinstance(value, int | float):
        return _flow(value, flow_unit)
    if key == "run":
        return record_name(str(value))
    if key == "overdue" and isinstance(value, list):
        return [_overdue(str(each)) for each in value]
    return value


def _overdue(stored: str) -> str:
    """A frozen rig names what is overdue in English words, so they are taken apart again."""
    if not (parts := _OVERDUE.fullmatch(stored)):
        return stored
    sentence = _("%(what)s, due %(day)s")
    if parts["used"]:
        sentence = _("%(what)s when used, due %(day)s")
    elif parts["undated"]:
        sentence = _("%(what)s, due %(day)s (five years after it, as it has no due date)")
    return sentence % {"what": _equipment(parts["what"]), "day": dates.day(parts["day"])}


def _equipment(name: str) -> str:
    """Translate a check's title, or the kind of instrument that stands before a code."""
    words = name.split(" ")
    for count in range(len(words), 0, -1):
        start = " ".join(words[:count])
        if _(start) != start:
            return " ".join([_(start), *words[count:]])
    return name
