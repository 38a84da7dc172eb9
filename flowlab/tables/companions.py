"""Columns that complete another: its unit, or its time of day."""

from flowlab.tables import vocabulary
from flowlab.tables.figures import mostly
from flowlab.tables.grid import is_unit
from flowlab.tables.headings import Heading, is_signal_unit
from flowlab.tables.layout import Column
from flowlab.tables.placement import Match


def join_unit(found: Match, column: Column) -> None:
    """A column of units holds for the unbroken row of columns of its quantity beside it."""
    if not column.quantity and not column.any_unit:
        return
    own = found.places[column.key].index
    columns = (c for c in found.layout.columns if column.quantity and c.quantity is column.quantity)
    alike = [found.difference, *(found.places.get(c.key) for c in columns)]
    others = [h for h in found.headings if h not in alike and h.index != own]
    after = next((h for h in others if h.index > own), None)
    before = [h for h in others if h.index < own][::-1][:2]
    if after and _holds_units(after, column):
        found.unit_columns[column.key] = after
        return
    # On the left, it may follow a column of its own, whose units it then gives.
    follows_another = bool(before[1:]) and before[1].is_numeric and before[1] not in found.read
    if before and not follows_another and _holds_units(before[0], column):
        found.unit_columns[column.key] = before[0]


def _holds_units(heading: Heading, column: Column) -> bool:
    def suits(cell: str) -> bool:
        if column.quantity:
            return column.quantity.knows(cell)
        return is_signal_unit(cell) or (is_unit(cell) and len(cell) > 1)

    cells = [cell for cell in heading.samples if cell]
    if heading.is_called(vocabulary.UNIT):
        return any(map(suits, cells)) or (column.any_unit and heading.kind == "text")
    # A capital letter alone is a balance's mark or a tank's name.
    lettered = all(len(cell) == 1 and cell.isupper() for cell in cells)
    return mostly([suits(cell) for cell in cells]) and not lettered


def join_date_and_time(found: Match, column: Column) -> None:
    if not column.clock and column.type != "datetime":
        return
    own = found.places[column.key]
    starts = list(found.starts.values())
    free = [*found.free, *starts]
    # A spreadsheet's date may come as a serial number, or with a time of 00:00.
    midnight = own.kind == "stamp" and all(s.endswith("00:00:00") for s in own.samples if s)
    if own.kind == "time":
        others = [h for h in free if h.kind == "date" and _beside(h, own, vocabulary.DATE)]
    elif own.kind == "date" or midnight or (own.kind == "number" and not column.clock):
        clocks = (h for h in free if h.kind == "time")
        others = [h for h in clocks if h in starts or _beside(h, own, vocabulary.TIME_OF_DAY)]
    else:
        return
    if others:
        other = min(others, key=lambda heading: abs(heading.index - own.index - 0.1))
        day, clock = (other, own) if own.kind == "time" else (own, other)
        found.places[column.key], found.times[column.key] = day, clock


def _beside(heading: Heading, own: Heading, names: str) -> bool:
    """A duration has a unit, or starts with no hours; a time of day next to a date has neither."""
    if heading.is_called(names):
        return True
    of_day = heading.kind == "date" or not any(s.startswith(("0:", "00:")) for s in heading.samples)
    return abs(heading.index - own.index) == 1 and (not heading.names or of_day)
