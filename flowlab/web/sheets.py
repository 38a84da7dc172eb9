"""Tables and single figures, described once for pages, documents and exports."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any

from django.utils.translation import gettext as _

from flowlab.charts import Chart
from flowlab.formatting import display_units, formats
from flowlab.metrology.core import rounding
from flowlab.tables import Column, Table
from flowlab.units import Quantity


@dataclass(frozen=True)
class Col:
    """A column. `source` is a dotted path into a row, or a function of it, and gives SI."""

    source: str | Callable[[Any], Any]
    label: Any
    quantity: Quantity | None = None
    unit: str = ""
    """The unit to show; by default the display unit. Without a quantity it only heads."""
    digits: int | None = None
    """Significant digits; without them a number is shown as it was read."""
    aligned: bool = False
    """Round every value to the decimal place that `digits` gives the largest."""
    badge: bool = False
    symbols: bool = False
    """Set subscripts, as in E_S1. Not for text that users wrote."""
    link: Any = None
    """A function from the row to an address, or True for the row's own page."""
    sort: str = ""
    """The database field by which a list sorts on this column."""
    numeric: bool = False
    """Align the values as numbers, although they are text."""
    wide: bool = False
    """Keep a third of a printed page for its text, among many columns of numbers."""

    @property
    def shown_unit(self) -> str:
        return self.unit or (display_units.unit(self.quantity) if self.quantity else "")

    def value(self, row: Any) -> Any:
        """Unrounded, in the unit shown."""
        if callable(self.source):
            value = self.source(row)
        else:
            value = row
            for part in self.source.split("."):
                value = value.get(part) if isinstance(value, dict) else getattr(value, part, None)
        if self.quantity and value is not None:
            return self.quantity.from_si(value, self.shown_unit)
        return value

    def texts(self, values: Sequence[Any]) -> list[str]:
        numbers = [abs(value) for value in values if _is_number(value)]
        if not (self.aligned and self.digits and any(numbers)):
            return [self._text(value) for value in values]
        place = min(rounding.last_place(max(numbers), self.digits), 0)
        return [
            formats.decimal(rounding.to_place(v, place)) if _is_number(v) else self._text(v)
            for v in values
        ]

    def _text(self, value: Any) -> str:
        if _is_number(value):
            return formats.number(value, self.digits)
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        return formats.moment(value) if value is None or isinstance(value, date) else str(value)

    def url(self, row: Any) -> str:
        return str(row.get_absolute_url() if self.link is True else self.link(row) or "")


@dataclass(frozen=True)
class Sheet:
    """Shown by `{% sheet ... %}`."""

    title: Any
    columns: Sequence[Col]
    rows: Iterable[Any]
    note: Any = ""
    exported: "Callable[[], Sheet] | None" = None
    """Makes the sheet to export in its place, where this one is cut short."""
    importable: bool = False
    """Always link its own export, because a CSV file of several tables cannot be imported."""

    def laid_out(self) -> dict[str, Any]:
        rows = list(self.rows)
        heads, columns = [], []
        for col in self.columns:
            values = [col.value(row) for row in rows]
            numeric = col.numeric or bool(col.quantity) or any(map(_is_number, values))
            heads.append({"col": col, "numeric": numeric})
            columns.append(
                [
                    {"text": text, "url": col.link and col.url(row), "col": col, "numeric": numeric}
                    for row, text in zip(rows, col.texts(values), strict=True)
                ]
            )
        body = [
            {"cells": cells, "void": bool(getattr(row, "void_reason", ""))}
            for row, cells in zip(rows, zip(*columns, strict=True), strict=True)
        ]
        # Spread over a whole page, a few columns of numbers are hard to read across.
        narrow = len(heads) <= 4 and all(head["numeric"] for head in heads)
        return {
            "title": self.title,
            "note": self.note,
            "heads": heads,
            "body": body,
            "narrow": narrow,
        }


@dataclass(frozen=True)
class Figure:
    """One figure, ready to show, with a few words on what it means."""

    label: Any
    text: str
    hint: Any = ""


@dataclass(frozen=True)
class Display:
    """A result as people see it. Shown by `{% display ... %}`, on a page or in a document."""

    figures: Sequence[Figure] = field(default_factory=list)
    charts: Sequence[Chart] = field(default_factory=list)
    sheets: Sequence[Sheet] = field(default_factory=list)


def readings_sheet(table: Table, most: int = 500, in_source: bool = False) -> Sheet:
    """A table of readings, in the units that it was written in. Its export has every row.

    `in_source` numbers the rows as their file does.
    """
    used = [c for c in table.layout.columns if any(c.key in row for row in table.rows)]
    units = {c.key: table.units.get(c.key, "") for c in used}
    columns = [
        Col(c.key, c.label, c.quantity, c.quantity.unit(unit) if c.quantity and unit else unit)
        for c, unit in zip(used, units.values(), strict=True)
    ]
    numbers = table.lines if in_source else range(1, most + 1)
    rows = [row | {"row": n} for n, row in zip(numbers, table.rows[:most], strict=False)]
    notes = [_("Times are counted from %s.") % _origin(table.origin)] if table.origin else []
    if len(table.rows) > most:
        notes.append(
            _("Only the first %(most)d of %(all)d rows are shown.")
            % {"most": most, "all": len(table.rows)}
        )

    def whole() -> Sheet:
        exact = [_exact(col, c, table) for col, c in zip(columns, used, strict=True)]
        return Sheet(_("Readings"), exact, table.rows)

    return Sheet(
        "", [Col("row", _("Row")), *columns], rows, " ".join(notes), whole, importable=True
    )


def _origin(stamp: str) -> str:
    """Write the first stamp of a time axis, which may be a time of day alone."""
    day, _t, time = stamp.rpartition("T")
    return f"{formats.moment(day)} {time}" if day else time


def _exact(col: Col, column: Column, table: Table) -> Col:
    """The column in a form that reads back to the same values."""
    key, quantity = column.key, column.quantity
    if column.clock and table.origin:
        dated = "T" in table.origin
        start = datetime.fromisoformat(table.origin if dated else f"2000-01-01T{table.origin}")

        def stamp(row: Any) -> str:
            moment = start + timedelta(seconds=row[key])
            return moment.isoformat(" ") if dated else moment.timetz().isoformat()

        return Col(stamp, col.label)
    values = (row for row in table.rows if row.get(key) is not None)
    if quantity and any(quantity.to_si(col.value(r), col.shown_unit) != r[key] for r in values):
        return replace(col, unit=quantity.si)
    return col


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
