"""What a file settles for each column: its unit, its decimal mark and its order of dates."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from flowlab.tables import vocabulary
from flowlab.tables.body import Body
from flowlab.tables.headings import Heading, is_clock_format, words
from flowlab.tables.hints import Hints
from flowlab.tables.layout import Column, TableError
from flowlab.tables.locate import Found
from flowlab.tables.values import Converter, Open, date_orders, decimal_marks
from flowlab.units import NotUnderstood
from flowlab.units.dates import ORDERS, split_time
from flowlab.wording import gettext as _


def converters(found: Found, body: Body, hints: Hints) -> dict[str, Converter]:
    if hints.decimal not in ("", ".", ",") or hints.date_order not in ("", *ORDERS):
        raise TableError(_("The decimal mark is “.” or “,”; the order of dates dmy, mdy or ymd."))
    made, read = {}, []
    for column in found.match.layout.columns:
        heading = found.match.places.get(column.key)
        if column.key in hints.values:
            made[column.key] = each = Converter(column, replace(found.grid, separator=""))
            each.decimal = "." if "," not in hints.values[column.key] else ""
            _unit(each, [], hints)
        elif heading:
            clock = found.match.times.get(column.key)
            made[column.key] = each = Converter(column, found.grid, body.cells[heading.index])
            each.place = _("column “%s”") % column.label if found.grid.typed else str(heading)
            if clock:
                each.cells = list(map(_stamp, each.cells, body.cells[clock.index]))
            _unit(each, heading.units(column) + (clock.units(column) if clock else []), hints)
            if (units := found.match.unit_columns.get(column.key)) and not hints.units.get(
                column.key
            ):
                _join_units(each, body.cells[units.index], units)
            each.stamps = column.clock and _holds_stamps(heading, each.unit)
            read.append(each)
    _decimals([each for each in read if _is_numeric(each)], found, body, hints)
    dated = [each for each in read if each.stamps or each.column.type == "datetime"]
    for each in dated:
        each.orders = {hints.date_order} if hints.date_order else date_orders(each.cells)
        if len(each.orders) > 1:
            others = _other_cells(found, body, ("date", "stamp"))
            each.orders = each.orders & date_orders(others) or each.orders
    return made


def _join_units(converter: Converter, units: list[str], heading: Heading) -> None:
    """Put each unit in its number's cell, unless the header contradicts it."""
    quantity = converter.column.quantity
    assert quantity  # noqa: S101
    if not converter.unit:
        pairs = zip(converter.cells, units, strict=True)
        converter.cells = [type(c)(f"{c} {u}") if u and c[-1:].isdigit() else c for c, u in pairs]
        return
    for written in filter(None, dict.fromkeys(units)):
        with suppress(NotUnderstood):
            if quantity.unit(written) == converter.unit:
                continue
        text = _("The header gives {unit}, and {heading} “{written:.20}”. Say which holds.").format(
            unit=converter.unit, heading=heading, written=written
        )
        converter.unit, converter.unit_question = "", Open("units", text, quantity.units)
        return


def _is_numeric(converter: Converter) -> bool:
    return converter.column.type in ("number", "integer") and not converter.stamps


def _stamp(day: str, clock: str) -> str:
    return f"{split_time(day)[0]} {clock or '(no time)'}" if day or clock else ""


def _holds_stamps(heading: Heading, unit: str) -> bool:
    """h:mm:ss is a clock, while m:ss is elapsed time."""
    if heading.kind != "time":
        return heading.kind in ("date", "stamp")
    whole = any(cell.count(":") > 1 or cell[-1:] in ("m", "M") for cell in heading.samples)
    return whole or unit == "h" or (is_clock_format(unit) and unit.lower().startswith("h"))


def _unit(converter: Converter, stated: list[str], hints: Hints) -> None:
    column: Column = converter.column
    told = hints.units.get(column.key, "").strip()
    if not column.quantity:
        converter.unit = told[:40] or next(iter(stated), "")
        return
    if not told and stated and is_clock_format(stated[-1]):
        converter.unit = stated[-1]
        return
    try:
        units = list(dict.fromkeys(map(column.quantity.unit, [told] if told else stated)))
        if len(units) > 1:
            said = _("The header gives both {first} and {second}. Say which holds.")
            raise NotUnderstood(said.format(first=units[0], second=units[1]))
        converter.unit = next(iter(units), "")
    except NotUnderstood as error:
        choices = tuple(column.quantity.units)
        converter.unit_question = Open("units", str(error), choices)


def _decimals(numeric: list[Converter], found: Found, body: Body, hints: Hints) -> None:
    """A column's own cells decide; failing those, the other columns, if they all agree."""
    if hints.decimal:
        for each in numeric:
            each.decimal = hints.decimal
        return
    own = [decimal_marks(each.cells, found.grid.typed == ".") for each in numeric]
    marks = sum(own, Counter[str]()) or decimal_marks(_other_cells(found, body, ("number",)))
    shared = next(iter(marks)) if len(marks) == 1 else ""
    if not marks and found.grid.separator == "comma":
        shared = "" if any("," in cell for each in numeric for cell in each.cells) else "."
    for each, seen in zip(numeric, own, strict=True):
        each.decimal = seen.most_common(1)[0][0] if seen else shared


def _other_cells(found: Found, body: Body, kinds: tuple[str, ...]) -> Iterator[str]:
    for heading in found.headings:
        label = not vocabulary.COUNTERS.isdisjoint(words(heading.text))
        if heading.kind in kinds and not label and heading not in found.match.places.values():
            yield from (row[heading.index] for row in body.first_rows if heading.index < len(row))
