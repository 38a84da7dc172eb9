"""Refusing a table that holds more than its layout's `Limit`, before its rows are read if possible.

The quick count never counts too many: it leaves out every row that the reader might leave out.
What it misses is refused by the exact count, once the rows are read.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from flowlab.tables import grid
from flowlab.tables.body import summary_word
from flowlab.tables.grid import Aggregate, is_value
from flowlab.tables.hints import LEAVE_OUT, Hints
from flowlab.tables.layout import Column, Layout, Limit, Row, TableError
from flowlab.tables.locate import Found
from flowlab.wording import gettext as _


def limit_of(layout: Layout) -> Limit:
    return layout.limit or Limit(grid.MAX_ROWS)


def refuse_at_once(found: Found, hints: Hints) -> None:
    """Raise a `TableError` if the shapes of the file's rows show that it is beyond the limit."""
    layout, places = found.match.layout, found.match.places
    allowed = limit_of(layout).most + sum(map(len, hints.skipped()))
    may_have_summaries = layout.limit and not (layout.is_record or layout.is_list)
    if may_have_summaries or hints.doubtful_rows == LEAVE_OUT:
        allowed *= 2  # A mean with no label, or a logger's mark, has the shape of a reading.
    if found.grid.most_rows <= allowed:
        return
    counted = {places[c.key].index: c for c in _counted_columns(layout) if c.key in places}
    # Rows of the same kind may differ in which of these are filled, as when detectors take turns.
    optional = {
        places[c.key].index for c in layout.columns if c.key in places and (c.gaps or not c.needed)
    }
    above = [cells for line, cells in found.grid.head if line < found.start]
    in_header = Counter(index for cells in above for index in _numbers(cells))
    counts: Counter[tuple[frozenset[tuple[int, str]], int]] = Counter()
    for count, cells in found.grid.tally():
        # Where spaces part the cells, a row with a gap does not show which of them is missing.
        if found.grid.separator == "spaces" and len(cells) != found.width:
            continue
        kind = _kind_of_row(cells, optional)
        for index in counted.keys() & set(_numbers(cells)):
            counts[kind, index] += count
            if counts[kind, index] - in_header[index] > allowed:
                raise _too_long(layout, counted[index])


def check_rows(layout: Layout, rows: Sequence[Row]) -> None:
    """Raise a `TableError` if rows that have been read, or were sent in SI, are too many."""
    limit = limit_of(layout)
    if len(rows) <= limit.most:
        return
    if not limit.for_each_signal:
        raise _too_long(layout, layout.columns[0])
    for column in _counted_columns(layout):
        if sum(row.get(column.key) is not None for row in rows) > limit.most:
            raise _too_long(layout, column)


def stated(layout: Layout) -> str:
    """Return the layout's own limit and its advice, for a file that is too large to be opened."""
    if not layout.limit:
        return ""
    said = _("The limit is {most:,} rows.")
    if layout.limit.for_each_signal:
        said = _("The limit is {most:,} readings in each column.")
    return f"{said.format(most=layout.limit.most)} {layout.limit.advice}".strip()


def _counted_columns(layout: Layout) -> list[Column]:
    signals_only = limit_of(layout).for_each_signal
    return [column for column in layout.columns if column.any_unit or not signals_only]


def _numbers(cells: list[str]) -> Iterator[int]:
    return (index for index, cell in enumerate(cells) if is_value(cell))


def _kind_of_row(cells: list[str], optional: set[int]) -> frozenset[tuple[int, str]]:
    """Return what would set a row apart from the readings: a label, a formula or an empty cell."""
    kinds = set()
    for index, cell in enumerate(cells):
        if isinstance(cell, Aggregate):
            kinds.add((index, "formula"))
        elif cell and index not in optional:
            kinds.add((index, "number" if is_value(cell) else summary_word(cell, True) or "text"))
    return frozenset(kinds)


def _too_long(layout: Layout, column: Column) -> TableError:
    limit = limit_of(layout)
    said = _("The table has more than {most:,} rows, which is the limit.")
    if limit.for_each_signal:
        said = _("The column “{label}” has more than {most:,} readings, which is the limit.")
    advice = limit.advice or _("Split it into several files.")
    return TableError(f"{said.format(most=limit.most, label=column.label)} {advice}")
