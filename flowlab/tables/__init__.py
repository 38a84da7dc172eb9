"""One reader for every table of readings, whether typed, pasted, uploaded or posted."""

from flowlab.tables.hints import Hints
from flowlab.tables.layout import Column, Layout, Limit, Question, Table, TableError, clock_offset
from flowlab.tables.reader import Reading, examine, read_cells, read_table

__all__ = [
    "Column",
    "Hints",
    "Layout",
    "Limit",
    "Question",
    "Reading",
    "Table",
    "TableError",
    "clock_offset",
    "examine",
    "read_cells",
    "read_table",
]
