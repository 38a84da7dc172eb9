"""A table as a grid of inputs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from flowlab.formatting.formats import decimal_mark
from flowlab.tables.hints import Hints
from flowlab.tables.layout import Column, Layout, Table
from flowlab.tables.reader import read_cells
from flowlab.web.fields import as_text

BLANK_ROWS = 12
MAX_GRID_ROWS = 2000
MAX_GRID_CELLS = 9000


def fits_grid(table: Table) -> bool:
    cells = len(table.rows) * len(table.layout.columns)
    return len(table.rows) <= MAX_GRID_ROWS and cells <= MAX_GRID_CELLS


@dataclass(frozen=True)
class TypedGrid:
    layout: Layout
    data: Any
    """What was posted, or None."""
    prefixed: Callable[[str], str]
    stored: Table | None
    usual_units: dict[str, str]

    def columns(self) -> list[dict[str, Any]]:
        return [
            {"name": self._name(column), "spec": column, "unit": self._unit(column)}
            for column in self.layout.columns
        ]

    def rows(self) -> list[list[tuple[dict[str, Any], str]]]:
        rows, columns = self.cells(), self.columns()
        rows += [[""] * len(columns)] * max(BLANK_ROWS - len(rows), 1)
        return [list(zip(columns, row, strict=True)) for row in rows]

    def cells(self) -> list[list[str]]:
        if self.data is None:
            return self._stored_cells()
        columns = [self.data.getlist(self._name(column)) for column in self.layout.columns]
        rows = [list(row) for row in zip_longest(*columns, fillvalue="")]
        while rows and not any(cell.strip() for cell in rows[-1]):
            rows.pop()
        return rows

    def read(self) -> Table:
        columns, cells = self.layout.columns, self.cells()
        hints = Hints(
            header_row=0,
            columns={column.key: number for number, column in enumerate(columns, 1)},
            units={column.key: unit for column in columns if (unit := self._unit(column))},
        )
        header = [str(column.label) for column in columns]
        table = read_cells(
            [header, *cells], [self.layout], first_line=0, hints=hints, local_mark=decimal_mark()
        )
        return self._with_stored(table, cells) if self._stored_cells() else table

    def _with_stored(self, table: Table, cells: list[list[str]]) -> Table:
        """A cell left alone keeps its value to the last digit, and its text as first written."""
        stored, before = self.stored, self._stored_cells()
        assert stored  # noqa: S101
        for row, entered, line in zip(table.rows, table.entered, table.lines, strict=True):
            for index, column in enumerate(self.layout.columns):
                key = column.key
                same = line <= len(before) and before[line - 1][index] == cells[line - 1][index]
                if same and key in stored.rows[line - 1]:
                    row[key] = stored.rows[line - 1][key]
                    same_unit = stored.units.get(key) == table.units.get(key)
                    if (
                        same_unit
                        and len(stored.entered) >= line
                        and key in stored.entered[line - 1]
                    ):
                        entered[key] = stored.entered[line - 1][key]
        return replace(table, origin=table.origin or stored.origin)

    def _name(self, column: Column) -> str:
        return self.prefixed(f"{self.layout.name}-{column.key}")

    def _unit(self, column: Column) -> str:
        written = self.stored.units.get(column.key, "") if self.stored else ""
        posted = self.data.get(f"{self._name(column)}-unit") if self.data is not None else None
        if column.quantity is None:
            return str(written if posted is None else posted)[:40] if column.any_unit else ""
        usual = written or self.usual_units.get(column.quantity.name, column.quantity.si)
        return str(posted or column.quantity.unit(usual))

    def _stored_cells(self) -> list[list[str]]:
        stored = self.stored
        if not stored or stored.layout.name != self.layout.name or not fits_grid(stored):
            return []
        columns = [(c.key, c.quantity, self._unit(c)) for c in self.layout.columns]
        if any(quantity and unit not in quantity.units for _, quantity, unit in columns):
            return []
        return [
            [as_text(row.get(key), quantity, unit) for key, quantity, unit in columns]
            for row in stored.rows
        ]
