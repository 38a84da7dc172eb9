"""Fields for lists that are typed or pasted: readings, sets of them, and correlations."""

import re
from decimal import Decimal
from itertools import combinations
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flowlab.metrology.budget.correlation import MAX_GROUP
from flowlab.metrology.stats.statistics import MAX_READINGS
from flowlab.units import NotUnderstood
from flowlab.units.numbers import readings as readings_of
from flowlab.web.fields import NumberField, as_text

_DEVIATION = re.compile(r"s\s*=([^;]*);\s*dof\s*=([^;]*)")


def fraction(per_cent: float) -> float:
    """Convert in decimal arithmetic, so that 0.07 % comes back as it was typed."""
    return float(Decimal(repr(per_cent)) / 100)


def per_cent(share: float) -> float:
    return float(Decimal(repr(share)) * 100)


def number(text: str) -> float:
    value = NumberField().to_python(text.strip())
    if value is None:
        raise ValidationError(_("A number is missing."))
    return value


def numbers(text: str) -> list[float]:
    """Read numbers that are separated by line breaks, tabs, semicolons or spaces.

    A comma without a space after it is no separator, because it may be a decimal mark.
    """
    words: list[str] = []
    for piece in re.split(r"[;\t\r\n]|,\s", text):
        if len(parts := piece.split()) > 1 and _could_be_one_number(" ".join(parts)):
            raise ValidationError(
                _(
                    "“%s” may be one number or several. Put a semicolon between readings, and "
                    "leave out the spaces."
                )
                % piece.strip()[:40]
            )
        words += parts
    if len(words) > MAX_READINGS:
        raise ValidationError(_("Give at most %d readings.") % MAX_READINGS)
    values = []
    for place, word in enumerate(words, 1):
        try:
            values.append(number(word))
        except ValidationError as error:
            fault = {"place": place, "fault": error.messages[0]}
            raise ValidationError(_("Reading %(place)d: %(fault)s") % fault) from None
    return values


def _could_be_one_number(text: str) -> bool:
    try:
        return len(text) < 40 and any(map(str.isdigit, text)) and bool(readings_of(text))
    except (NotUnderstood, ValueError):
        return False


class ListField(forms.Field):
    """Cleans to a list. A subclass reads and writes one line of the text."""

    widget = forms.Textarea({"rows": 2, "spellcheck": "false"})

    def read(self, line: str) -> list[Any]:
        raise NotImplementedError

    def write(self, entry: Any) -> str:
        raise NotImplementedError

    def to_python(self, value: Any) -> list[Any]:
        entries: list[Any] = []
        for place, line in enumerate((value or "").splitlines(), 1):
            try:
                entries += self.read(line.strip()) if line.strip() else []
            except ValidationError as error:
                fault = {"place": place, "fault": error.messages[0]}
                raise ValidationError(_("Line %(place)d: %(fault)s") % fault) from None
            if len(entries) > MAX_READINGS:
                raise ValidationError(_("Give at most %d lines.") % MAX_READINGS)
        return entries

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(map(self.write, value)) if isinstance(value, list) else value


class ReadingsField(forms.Field):
    widget = ListField.widget

    def to_python(self, value: Any) -> list[float]:
        return numbers(value or "")

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(as_text, value)) if isinstance(value, list) else value


class RowsField(ListField):
    """A fixed number of figures on each line."""

    def __init__(self, width: int, **kwargs: Any):
        self.width = width
        super().__init__(**kwargs)

    def read(self, line: str) -> list[Any]:
        if len(row := numbers(line)) != self.width:
            said = ngettext(
                "It has %(found)d number, and needs %(wanted)d.",
                "It has %(found)d numbers, and needs %(wanted)d.",
                len(row),
            )
            raise ValidationError(said % {"found": len(row), "wanted": self.width})
        return [row]

    def write(self, entry: Any) -> str:
        return "; ".join(map(as_text, entry))


class SetsField(ListField):
    """On each line a set of readings, or its summary as `s = 0.3; dof = 9`."""

    def read(self, line: str) -> list[Any]:
        if summary := _DEVIATION.fullmatch(line):
            return [{"std": number(summary[1]), "dof": number(summary[2])}]
        return [numbers(line)]

    def write(self, entry: Any) -> str:
        if isinstance(entry, dict):
            return f"s = {as_text(entry['std'])}; dof = {as_text(entry['dof'])}"
        return "; ".join(map(as_text, entry))


class GroupsField(ListField):
    """Names of inputs, a group on each line."""

    def read(self, line: str) -> list[Any]:
        names = re.findall(r"[^\s,;]+", line)
        if not 2 <= len(names) <= MAX_GROUP:
            raise ValidationError(_("Name from 2 to %d inputs.") % MAX_GROUP)
        return [names]

    def write(self, entry: Any) -> str:
        return ", ".join(entry)


class CorrelationsField(GroupsField):
    """`a, b = 0.5`. More than two names give every pair of them that coefficient."""

    def read(self, line: str) -> list[Any]:
        names, equals, coefficient = line.partition("=")
        if not equals:
            raise ValidationError(_("Write the names and their coefficient, as in: a, b = 0.5"))
        if not -1 <= (r := number(coefficient)) <= 1:
            raise ValidationError(_("A correlation coefficient must be from -1 to 1."))
        return [[a, b, r] for a, b in combinations(super().read(names)[0], 2)]

    def write(self, entry: Any) -> str:
        return f"{entry[0]}, {entry[1]} = {as_text(entry[2])}"


class FreedomField(forms.Field):
    """Cleans to `dof`, or to `reliability_rel` if it ends in a per cent sign (ISO 5168, C.3)."""

    def to_python(self, value: Any) -> dict[str, float]:
        if not (text := (value or "").strip()):
            return {}
        if text.endswith("%"):
            return {"reliability_rel": fraction(number(text[:-1]))}
        return {"dof": number(text)}

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        if value.get("reliability_rel"):
            return f"{as_text(per_cent(value['reliability_rel']))} %"
        return as_text(value.get("dof"))
