"""Writing tables as CSV or XLSX: numbers in full, and text that stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

from flowlab.tables.layout import Column, Layout
from flowlab.tables.values import GUARDED

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_SHEET_ROWS = 1_048_575
CELL_CHARACTERS = 32_767
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Block:
    title: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]] = ()


def heading(label: Any, unit: str) -> str:
    return f"{label} ({unit})" if unit else str(label)


def template_header(
    layout: Layout, units: dict[str, str] | None = None, needed: bool = False
) -> list[str]:
    """`units` gives each quantity's name the unit to offer. `needed` leaves out the optional."""
    usual = {"ratio": "%"} | (units or {})

    def unit(column: Column) -> str:
        quantity = column.quantity
        return usual.get(quantity.name, quantity.si) if quantity else ""

    columns = [c for c in layout.columns if (c.needed if needed else c.in_template)]
    return [heading(column.label, unit(column)) for column in columns]


def write(blocks: Sequence[Block], form: str, target: IO[bytes]) -> None:
    (_write_csv if form == "csv" else _write_xlsx)(blocks, target)


def _plain(value: Any) -> str | int | float:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return int(value)
    if isinstance(value, float | Decimal) and math.isfinite(value):
        return float(value)
    if isinstance(value, date):
        # As text, since a spreadsheet's own dates have no time zone.
        return value.isoformat(" ") if isinstance(value, datetime) else value.isoformat()
    return _NOT_IN_XML.sub("\ufffd", str(value))


def _write_csv(blocks: Sequence[Block], target: IO[bytes]) -> None:
    # The byte-order mark makes Excel read it as UTF-8.
    text = io.TextIOWrapper(target, "utf-8-sig", newline="")
    writer = csv.writer(text)

    def put(row: Sequence[Any]) -> None:
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and GUARDED.match(cell) else cell
            for cell in map(_plain, row)
        )

    for index, block in enumerate(blocks):
        if index:
            put([])
        if len(blocks) > 1:
            put([block.title])
        put(block.header)
        for row in block.rows:
            put(row)
    text.detach()


def _write_xlsx(blocks: Sequence[Block], target: IO[bytes]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def cell(sheet: Any, value: Any) -> Any:
        value = _plain(value)
        if value == "":
            return None
        # Left to itself, openpyxl keeps 16 of a float's 17 digits, and takes "=" for a formula.
        made = WriteOnlyCell(sheet, str(value)[:CELL_CHARACTERS])
        made.data_type = "s" if isinstance(value, str) else "n"
        if isinstance(value, str) and GUARDED.match(value):
            made.quotePrefix = True
        return made

    def begin(block: Block) -> Any:
        title = re.sub(r"[\[\]:*?/\\'\s]+", " ", str(_plain(block.title)))[:28].strip()
        sheet = book.create_sheet(title or "Table")
        sheet.freeze_panes = "A2"
        for index, name in enumerate(block.header, 1):
            sheet.column_dimensions[get_column_letter(index)].width = min(
                max(len(name) + 3, 20), 50
            )
        header = [cell(sheet, name) for name in block.header]
        for each in filter(None, header):
            each.font = Font(name="Calibri", size=11, bold=True)
        sheet.append(header)
        return sheet

    for block in blocks:
        sheet = begin(block)
        for count, row in enumerate(block.rows):
            if count and count % _SHEET_ROWS == 0:
                sheet = begin(block)
            sheet.append([cell(sheet, value) for value in row])
    book.save(target)
