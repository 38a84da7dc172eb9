"""Comparing a column such as the net mass with the two that it follows from."""

from contextlib import suppress
from dataclasses import replace

from flowlab.tables.body import Body
from flowlab.tables.hints import listed
from flowlab.tables.layout import Open, Row
from flowlab.tables.locate import Found
from flowlab.tables.values import Converter
from flowlab.units import NotUnderstood
from flowlab.wording import gettext as _


def disagreements(
    found: Found, body: Body, converters: dict[str, Converter], rows: list[Row]
) -> tuple[dict[int, str], list[str]]:
    """The faults by the index of their row, and a note on the disagreements that are small."""
    rule, heading = found.match.layout.difference, found.match.difference
    if not rule or not heading or rule.minuend.key not in converters:
        return {}, []
    keys = rule.minuend.key, rule.subtrahend.key
    written = [key for key in keys if key in converters and converters[key].cells]
    like = converters[keys[0]]
    # Without a unit of its own, it is in that of the others.
    own = replace(like, cell_units={}, unit=next(iter(heading.units(rule.column)), like.unit))
    quantity, faults, small = rule.column.quantity, {}, []
    assert quantity  # noqa: S101
    with suppress(NotUnderstood):
        own.unit = quantity.unit(own.unit)
    read = own.reader()
    for index, (row, text) in enumerate(zip(rows, body.cells[heading.index], strict=True)):
        try:
            stated, expected = read(text), row[keys[0]] - row[keys[1]]
        except (NotUnderstood, Open, KeyError):
            continue  # The value is not used, so a cell that cannot be compared is no fault.
        gap = abs(stated - expected) - 1e-9 * abs(row[keys[0]])
        if gap > 0:
            terms = (_last_digit(converters[key].cells[index], row[key]) for key in written)
            gap -= (_last_digit(text, stated) + sum(terms)) / 2
        if gap > rule.allowed_rel * abs(expected):
            said = _(
                "Row {row}, {heading}: {own:.40} is not “{label}” minus “{less}”, which is "
                "{expected:.9g} {unit}. Correct the row, or remove this column."
            )
            unit = own.unit if own.unit in quantity.units else quantity.si
            faults[index] = said.format(
                row=body.lines[index],
                heading=heading,
                own=own.with_unit(text),
                label=rule.minuend.label,
                less=rule.subtrahend.label,
                expected=quantity.from_si(expected, unit),
                unit=unit,
            )
        elif gap > 0:
            small.append(body.lines[index])
    said = _("“{label}” minus “{less}” is used. It differs a little from {heading} in row {names}.")
    note = said.format(
        label=rule.minuend.label,
        less=rule.subtrahend.label,
        heading=heading,
        names=listed(small),
    )
    return faults, [note] if small else []


def _last_digit(text: str, value: float) -> float:
    """What one step of a cell's last digit is worth, given the cell's value."""
    mantissa = text.lower().partition("e")[0]
    steps = int("".join(filter(str.isdecimal, mantissa)) or 0)
    return abs(value) / steps if steps else 0.0
