"""Cells as rough numbers, for evidence about a table's layout. No value is ever read this way."""

import re
from contextlib import suppress
from typing import NamedTuple

from flowlab.tables.headings import Heading
from flowlab.tables.layout import Column
from flowlab.units import NotUnderstood, dates, split_unit
from flowlab.units.numbers import readings

_PLAIN = re.compile(r"-?[0-9]{1,25}(?:[.,]([0-9]{1,25}))?")


class Figure(NamedTuple):
    value: float
    step: float
    """What one step of the last digit is worth."""


def figure(cell: str, mark: str = "") -> Figure | None:
    """Return a cell's number without its unit. Without `mark`, a lone point or comma is decimal."""
    plain = _PLAIN.fullmatch(cell)
    if plain and (not mark or mark in cell or len(plain[1] or "") != 3):
        return Figure(float(cell.replace(",", ".")), 10.0 ** -len(plain[1] or ""))
    with suppress(NotUnderstood, ValueError, OverflowError):
        if dates.is_stopwatch(cell):
            decimals = re.search(r"[.,](\d+)$", cell)
            return Figure(
                dates.stopwatch_seconds(cell, "min"), 10.0 ** -len(decimals[1] if decimals else "")
            )
        number = split_unit(cell)[0]
        values = readings(number)
        mark = mark if mark in values else min(values, key=lambda each: abs(values[each]))
        digits, _e, power = number.lower().partition("e")
        places = sum(map(str.isdigit, digits.partition(mark)[2]))
        if abs(values[mark]) < 1e100:
            return Figure(values[mark], 10.0 ** (int(power or 0) - places))
    return None


def figures(heading: Heading, column: Column | None = None) -> list[Figure | None]:
    """Return a heading's first cells: in SI, if it states a unit of the column's quantity."""
    found = [figure(cell) for cell in heading.samples]
    unit = heading.unit_of(column) if column else ""
    if not (column and column.quantity and unit):
        return found
    factor, offset = map(float, column.quantity.line(unit))
    return [each and Figure(each.value * factor + offset, each.step * factor) for each in found]


def side_by_side(*columns: list[Figure | None]) -> list[tuple[Figure, ...]]:
    """Return the rows in which every column has a number."""
    rows = (tuple(each for each in row if each) for row in zip(*columns, strict=False))
    return [row for row in rows if len(row) == len(columns)]


def mostly(answers: list[bool]) -> bool:
    """Tell whether most rows agree. A summary or a slip among them must not decide."""
    return 2 * sum(answers) > len(answers)
