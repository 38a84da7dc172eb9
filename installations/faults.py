"""A method's complaints about its input, told in the rows and options that a person entered."""

from typing import Any

import pydantic
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from flowlab.metrology.rigs.rig import Checks
from flowlab.tables import Table
from installations.models import Check

_MOST = 50


def require_fitting(check: Check, table: Table) -> None:
    for number, values in enumerate([check.options, *table.rows]):
        if any(type(value) is float and abs(value) > 1e15 for value in values.values()):
            place = _("Row %d") % number if number else _("An option")
            raise ValidationError(
                _("%s has a number that is too large to be a measurement.") % place
            )
    try:
        Checks.specs()[check.spec.rig_key].model_validate(check.input)
    except pydantic.ValidationError as error:
        told = [line for fault in error.errors()[:_MOST] for line in _tell(fault, check, table)]
        raise ValidationError(list(dict.fromkeys(told))[:_MOST]) from None


def _tell(fault: Any, check: Check, table: Table) -> list[str]:
    if fault["type"] == "too_short":
        return [_("The table has too few rows. Enter at least %d.") % fault["ctx"]["min_length"]]
    words = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    key = next((part for part in reversed(fault["loc"]) if isinstance(part, str)), "")
    for option in check.spec.options:
        if option.key == key:
            return [f"{option.label}: {words}."]
    # The method may know a column by another key, and then only the value finds it.
    columns = table.layout.columns
    named = [
        c for c in columns if c.key == key and fault["input"] in (r.get(key) for r in table.rows)
    ]
    lines = table.lines or range(1, len(table.rows) + 1)
    found = [
        _("Row %(row)d, column “%(label)s”: %(fault)s.")
        % {"row": line, "label": column.label, "fault": words}
        for line, row in zip(lines, table.rows, strict=True)
        for column in named or columns
        if column.key in row and row[column.key] == fault["input"]
    ]
    return found or [f"{words}." if isinstance(fault["input"], dict) else f"{key}: {words}."]
