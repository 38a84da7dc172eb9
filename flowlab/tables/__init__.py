"""One reader for every table of readings, whether typed, pasted, uploaded or posted."""

from flowlab.tables.layout import Column, Layout, Table, TableError
from flowlab.tables.reader import read_cells, read_table

__all__ = ["Column", "Layout", "Table", "TableError", "read_cells", "read_table"]
