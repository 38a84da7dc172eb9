"""The old and the new value of a field as people read them, with their labels and units."""

import json
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any, NamedTuple

from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from calibrations.meters import layouts
from flowlab.formatting import display_units, formats
from flowlab.history.entries import leaves
from flowlab.tables import Column
from flowlab.units import Quantity
from reports.footing import Version

_LONGEST_TEXT = 200


class Difference(NamedTuple):
    field: str
    label: str
    old: str
    new: str


def differences(record: Any, field: Any, before: Version, after: Version) -> Iterator[Difference]:
    """Yield a field's change. For a table, yield each cell that differs."""
    old, new = getattr(before, field.name), getattr(after, field.name)
    for path, was, now in leaves(old, new, ()):
        columns = _columns(record, field.name) if path else {}
        column = columns.get(path[-1]) if path else None
        quantity = column.quantity if column else getattr(field, "quantity", None)
        choices = dict(column.choices if column else field.flatchoices)
        unit = _unit(record, field, quantity)
        parts = [capfirst(field.verbose_name), *(_part(each, columns) for each in path)]
        yield Difference(
            field=".".join((field.name, *path)),
            label=", ".join(map(str, parts[-1:] if column and len(path) == 1 else parts)),
            old=_text(was, quantity, unit, choices),
            new=_text(now, quantity, unit, choices),
        )


def _columns(record: Any, field: str) -> dict[str, Column]:
    """Return the columns that describe the values inside a JSON field, by their keys."""
    found: Iterable[Column] = ()
    if field == "values":
        found = record.calibration.spec.interpolated().columns.values()
    elif field in ("plan", "limits"):
        found = (each for table in (layouts.PLAN, *layouts.ALL_LIMITS) for each in table.columns)
    elif field == "rows":
        found = (each for table in record.spec.layouts for each in table.columns)
    elif field == "options":
        found = record.spec.options
    return {column.key: column for column in found}


def _part(key: str, columns: dict[str, Column]) -> str:
    if key in columns:
        return str(columns[key].label)
    return _("row %s") % key if key.isdecimal() else key


def _unit(record: Any, field: Any, quantity: Quantity | None) -> str:
    if quantity is None:
        return ""
    if field.name == "values" and quantity is record.calibration.spec.quantity:
        return str(record.calibration.shown_unit)
    usual = "%" if "%" in quantity.units else ""
    return display_units.unit(quantity, getattr(field, "unit", "") or usual)


def _text(value: Any, quantity: Quantity | None, unit: str, choices: dict[Any, Any]) -> str:
    if value in (None, "", [], {}):
        return _("(empty)")
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, int | float):
        return formats.amount(value, quantity, unit) if quantity else formats.number(value)
    if isinstance(value, date):
        return formats.moment(value)
    if isinstance(value, list) and isinstance(value[0], dict | list):
        return ngettext("%d row", "%d rows", len(value)) % len(value)
    if isinstance(value, dict | list):
        return Truncator(json.dumps(value, ensure_ascii=False)).chars(_LONGEST_TEXT)
    text = str(choices.get(value, value) if isinstance(value, str) else value)
    return f"“{Truncator(text).chars(_LONGEST_TEXT)}”"
