"""What a file settles for each column: its unit, its decimal mark and its order of dates."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from statistics import median

from flowlab.tables import durations, vocabulary
from flowlab.tables.body import Body
from flowlab.tables.grid import Exact, is_unit
from flowlab.tables.headings import Heading, is_clock_format, words
from flowlab.tables.hints import KEEP, LEAVE_OUT, Hints
from flowlab.tables.layout import Open, TableError
from flowlab.tables.locate import Found
from flowlab.tables.moments import date_orders
from flowlab.tables.values import Converter, decimal_marks
from flowlab.units import NotUnderstood, dates, split_unit
from flowlab.units.numbers import readings
from flowlab.wording import gettext as _

LOCAL_TIME = "local"
"""The answer that a column's times are in the lab's own time zone."""
_GROUPED = re.compile(r"\d[.,]\d{3}[.,]\d")
_SAMPLE = 1000


def converters(found: Found, body: Body, hints: Hints) -> dict[str, Converter]:
    if hints.decimal not in ("", ".", ",") or hints.date_order not in ("", *dates.ORDERS):
        raise TableError(
            _("The decimal mark must be “.” or “,”. The date order must be dmy, mdy or ymd.")
        )
    if hints.doubtful_rows not in ("", KEEP, LEAVE_OUT):
        raise TableError(_("For doubtful rows, choose “keep” or “leave-out”."))
    made, read = {}, []
    for column in found.match.layout.columns:
        if column.key in hints.values:
            made[column.key] = each = Converter(column, replace(found.grid, separator=""))
            each.decimal = "." if "," not in hints.values[column.key] else ""
            _unit(each, [], hints)
            _zone(each, "", hints)
        elif heading := found.match.places.get(column.key):
            made[column.key] = each = Converter(column, found.grid, body.cells[heading.index])
            _join_columns(each, heading, found, body, hints)
            read.append(each)
    _decimals([each for each in read if _is_numeric(each)], found, body, hints)
    for each in read:
        dated = each.column.type in ("datetime", "date")
        if each.stamps or dated or each.column.key in found.match.starts:
            _dates(each, found, body, hints)
    return made


def _join_columns(
    converter: Converter, heading: Heading, found: Found, body: Body, hints: Hints
) -> None:
    """Make one cell of each row's cells that belong together, and settle the unit."""
    column, match = converter.column, found.match
    converter.place = _("column “%s”") % column.label if found.grid.typed else str(heading)
    converter.in_record = match.layout.is_record
    stated, zone = heading.units(column), heading.zone
    if clock := match.times.get(column.key):
        converter.cells = list(map(_stamp, converter.cells, body.cells[clock.index]))
        stated, zone = stated + clock.units(column), zone or clock.zone
    if parts := match.parts.get(column.key):
        units = [part.unit_of(column) for part in parts]
        rows = zip(*(body.cells[part.index] for part in parts), strict=True)
        converter.cells, stated = [_in_parts(row, units) for row in rows], units[-1:]
    if start := match.starts.get(column.key):
        pairs = zip(body.cells[start.index], converter.cells, strict=True)
        converter.cells = [_start_and_stop(*pair) for pair in pairs]
        stated = stated + start.units(column)
    _unit(converter, stated, hints)
    converter.note = _overruled(converter, [u for u in stated if not heading.is_lettered(u)])
    _zone(converter, zone, hints)
    if beside := match.unit_columns.get(column.key):
        _join_units(converter, body.cells[beside.index], beside)
    converter.stamps = column.clock and _holds_stamps(heading, converter)


def _stamp(day: str, clock: str) -> str:
    return f"{dates.split_time(day)[0]} {clock or '(no time)'}" if day or clock else ""


def _in_parts(cells: tuple[str, ...], units: list[str]) -> str:
    """An empty cell for the hours or minutes means none, but the last part must be there."""
    pairs = zip(cells, units, strict=True)
    parts = [cell if cell[-1:].isalpha() else f"{cell or 0} {unit}" for cell, unit in pairs]
    return " ".join(parts) if cells[-1] else ""


def _start_and_stop(start: str, stop: str) -> str:
    both = type(stop) if isinstance(start, Exact) and isinstance(stop, Exact) else str
    return both(f"{start}{durations.UNTIL}{stop}") if start and stop else ""


def _join_units(converter: Converter, units: list[str], heading: Heading) -> None:
    """Put each unit in its number's cell, unless the header contradicts them all."""
    written = [unit for unit in dict.fromkeys(units) if unit]
    quantity = converter.column.quantity
    if len(written) > 1 or not converter.unit or not (quantity or converter.told):
        pairs = zip(converter.cells, units, strict=True)
        converter.cells = [type(c)(f"{c} {u}") if u and c[-1:].isdigit() else c for c, u in pairs]
        return
    if converter.told or not written or not quantity:
        return
    with suppress(NotUnderstood):
        if quantity.unit(written[0]) == converter.unit:
            return
    text = _(
        "The header gives the unit {unit}, but {heading} gives “{written:.20}”. "
        "Choose the right unit."
    ).format(unit=converter.unit, heading=heading, written=written[0])
    converter.unit, converter.unit_question = "", Open("units", text, quantity.units)


def _is_numeric(converter: Converter) -> bool:
    return converter.column.type in ("number", "integer") and not converter.stamps


def _holds_stamps(heading: Heading, converter: Converter) -> bool:
    """h:mm:ss is a clock, while m:ss is elapsed time."""
    first_unit = next(iter(dates.clock_pattern(converter.unit)), converter.unit)
    if heading.kind == "number":
        return converter.unit not in durations.UNITS and _are_serial_dates(heading)
    if heading.kind != "time":
        return heading.kind in ("date", "stamp")
    if dates.clock_pattern(converter.unit) == ("min", "s", "fraction"):
        return False
    whole = any(cell.count(":") > 1 or cell[-1:] in ("m", "M") for cell in heading.samples)
    return whole or first_unit == "h"


def _are_serial_dates(heading: Heading) -> bool:
    """Days since 1900 move by tiny fractions; Unix seconds need a name that says what they are."""
    try:
        numbers = [float(cell.replace(",", ".")) for cell in heading.samples if cell]
    except ValueError:
        return False
    if not all(map(dates.from_serial, numbers)):
        return False
    named = heading.is_called(f"{vocabulary.STAMP}|{vocabulary.DATE}")
    if numbers[0] >= 1e9:
        return named
    steps = [after - before for before, after in pairwise(numbers)]
    # A count of seconds that happens to be as large has at most microseconds, and larger steps.
    fine = any(round(number, 4) != number for number in numbers) and max(steps, default=1) < 0.005
    return fine or (
        named and any(number % 1 for number in numbers) and max(steps, default=0) < 0.05
    )


def _unit(converter: Converter, stated: list[str], hints: Hints) -> None:
    column = converter.column
    told = hints.units.get(column.key, "").strip()
    converter.told = bool(told)
    if not column.quantity:
        converter.unit = told[:40] or next(iter(stated), "")
        return
    if is_clock_format(last := told or next(reversed(stated), "")):
        converter.unit = last
        return
    try:
        units = list(dict.fromkeys(map(column.quantity.unit, [told] if told else stated)))
        if len(units) > 1:
            said = _("The header gives both {first} and {second}. Choose the right unit.")
            raise NotUnderstood(said.format(first=units[0], second=units[1]))
        converter.unit = next(iter(units), "")
    except NotUnderstood as error:
        converter.unit_question = Open("units", str(error), column.quantity.units)


def _overruled(converter: Converter, stated: list[str]) -> str:
    """Return a note if the header states another unit than the one that was chosen."""
    quantity = converter.column.quantity
    if not (converter.told and quantity and converter.unit in quantity.units):
        return ""
    known = (unit for unit in stated if quantity.knows(unit) or is_unit(unit))
    other = next((unit for unit in known if converter.unit not in quantity.meanings(unit)), "")
    other = symbols[0] if len(symbols := quantity.meanings(other)) == 1 else other
    said = _("The header of {column} gives {other}, but its numbers are read in {unit}, as chosen.")
    return other and said.format(column=converter.place, other=other, unit=converter.unit)


def _zone(converter: Converter, stated: str, hints: Hints) -> None:
    """A column of dates takes its time zone where another column takes its unit."""
    dated = converter.column.type == "datetime"
    told = hints.units.get(converter.column.key, "").strip()
    zone = told if told and (dated or dates.time_zone(told)) else stated
    converter.calendar.zone = dates.time_zone(zone)
    if dated and zone and zone != LOCAL_TIME and not converter.calendar.zone:
        said = _(
            "The time zone “{zone:.40}” is not clear. Give its offset, such as UTC+01:00, or "
            "“{local}” for the lab's own time."
        )
        converter.calendar.zone_question = Open("units", said.format(zone=zone, local=LOCAL_TIME))


def _dates(converter: Converter, found: Found, body: Body, hints: Hints) -> None:
    calendar = converter.calendar
    cells = converter.cells
    if converter.column.key in found.match.starts:
        cells = [part for cell in cells for part in cell.split(durations.UNTIL)]
    calendar.has_times = any(":" in cell for cell in cells)
    calendar.orders = {hints.date_order} if hints.date_order else date_orders(cells)
    if len(calendar.orders) > 1:
        others = _other_cells(found, body, ("date", "stamp"))
        calendar.orders = calendar.orders & date_orders(others) or calendar.orders


def _decimals(numeric: list[Converter], found: Found, body: Body, hints: Hints) -> None:
    """A column's own cells decide; failing those the answer, or the other columns if they agree."""
    own = [decimal_marks(each.cells, found.grid.typed == ".") for each in numeric]
    marks = sum(own, Counter[str]()) or decimal_marks(_other_cells(found, body, ("number",)))
    shared = next(iter(marks)) if len(marks) == 1 else ""
    if not marks and found.grid.separator == "comma":
        shared = "" if any("," in cell for each in numeric for cell in each.cells) else "."
    groups = any(_GROUPED.search(cell) for each in numeric for cell in each.cells[:_SAMPLE])
    for each, seen in zip(numeric, own, strict=True):
        if seen:
            each.decimal = hints.decimal if hints.decimal in seen else seen.most_common(1)[0][0]
            confirmed = hints.decimal == each.decimal
            each.ungrouped = not groups and not confirmed and _is_ungrouped(each)
            each.mark_told = bool(hints.decimal)
        elif hints.decimal or found.grid.typed:
            each.decimal = hints.decimal or shared
        else:
            # A balance may write 12.345 beside an operator's 60,5, so this is no proof of 12345.
            other = "," if shared == "." else "."
            mixed = any(other in cell and not isinstance(cell, Exact) for cell in each.cells)
            each.decimal = "" if mixed and not groups else shared


def _is_ungrouped(converter: Converter) -> bool:
    """Tell whether a column's 12.345 is nearer to its 12,4 as it stands than as 12345."""
    other = "," if converter.decimal == "." else "."
    if not any(other in cell for cell in converter.cells):
        return False
    sure: list[float] = []
    doubtful: list[float] = []
    for cell in islice(converter.cells, _SAMPLE):
        with suppress(NotUnderstood, KeyError, ValueError):
            values = readings(split_unit(cell)[0])
            size = math.log10(abs(values[converter.decimal]))
            grouped = other in cell and len(set(values.values())) > 1
            (doubtful if grouped else sure).append(size)
    return (
        bool(sure and doubtful)
        and min(doubtful) - median(sure) > 1.5
        and min(doubtful) - max(sure) > 1
    )


def _other_cells(found: Found, body: Body, kinds: tuple[str, ...]) -> Iterator[str]:
    for heading in found.headings:
        label = not vocabulary.COUNTERS.isdisjoint(words(heading.text))
        if heading.kind in kinds and not label and heading not in found.match.places.values():
            yield from (row[heading.index] for row in body.first_rows if heading.index < len(row))
