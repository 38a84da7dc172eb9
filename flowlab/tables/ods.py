"""The sheets of an OpenDocument workbook, as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from flowlab.tables import grid
from flowlab.tables.grid import Exact, Grid, Line, is_unit
from flowlab.tables.layout import TableError
from flowlab.tables.sheet_cells import (
    Merge,
    cell_text,
    check_sheet_count,
    check_size,
    damage,
    filled_lines,
    with_formula,
)
from flowlab.wording import gettext as _

MAX_CONTENT_BYTES = 50 * 10**6
"""The library holds the whole document in memory, at about ten times this size."""
_ROWS = "descendant::table:table-row"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPREADSHEETS = re.compile(rb"<meta:generator>[^<]*Office")
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def ods_grids(data: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    from odfdo import Document

    if archive.getinfo("content.xml").file_size > MAX_CONTENT_BYTES:
        limit = MAX_CONTENT_BYTES // 10**6
        raise TableError(_("The workbook unpacks to more than %s MB. Save it as CSV.") % limit)
    if b"<!DOCTYPE" in archive.read("content.xml"):
        raise ValueError("A spreadsheet declares no entities.")
    document = Document(io.BytesIO(data))
    tables = document.body.tables
    check_sheet_count(len(tables))
    meta = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    placeholders = not _SPREADSHEETS.search(meta)
    return [
        Grid(partial(_lines, table, placeholders), sheet=table.name or "")
        for table in tables
        if not _is_hidden(document, table)
    ]


def _is_hidden(document: Any, table: Any) -> bool:
    style = table.style and document.get_style("table", table.style)
    return bool(style) and (style.get_properties() or {}).get("table:display") == "false"


def _lines(table: Any, placeholders: bool) -> Iterator[Line]:
    """`placeholders` says that a script wrote the workbook, so that a formula's 0 is no result."""
    with damage():
        merges: list[Merge] = []
        rows = list(_rows(table, placeholders, merges))
        yield from filled_lines(rows, merges)


def _rows(table: Any, placeholders: bool, merges: list[Merge]) -> Iterator[Line]:
    number, seen = 1, 0
    for row in table.get_elements(_ROWS):
        cells: list[str] = []
        column = 0
        for cell in (child for child in row.children if child.tag in _CELLS):
            count = _count(cell, "number-columns-repeated")
            # Empty cells are repeated to the sheet's edge, so only filled ones are laid out.
            if text := _text(cell, placeholders, number, column):
                if column + count > grid.MAX_COLUMNS:
                    raise grid.too_wide(number)
                cells += [""] * (column - len(cells)) + [text] * count
                if (height := _count(cell, "number-rows-spanned")) > 1:
                    merges.append(Merge(number, number + height - 1, column))
            column += count
        count = _count(row, "number-rows-repeated")
        if cells:
            seen += count * len(cells)
            check_size(number + count - 1, seen)
            yield from ((number + offset, list(cells)) for offset in range(count))
        number += count


def _count(element: Any, attribute: str) -> int:
    return max(int(element.get_attribute_string(f"table:{attribute}") or 1), 1)


def _text(cell: Any, placeholders: bool, row: int, column: int) -> str:
    kind = cell.get_attribute_string("office:value-type")
    formula = cell.get_attribute_string("table:formula") or ""
    shown = "\n".join(part.inner_text for part in cell.children if part.tag == "text:p").strip()
    if formula and shown.startswith(("#", "Err:")):
        return shown
    value = cell.value if kind and kind != "time" else None
    if (formula and not (kind or shown)) or (formula and placeholders and value == 0):
        return "=" + formula.partition("=")[2]
    if kind == "time":
        parts = _DURATION.fullmatch(cell.get_attribute_string("office:time-value") or "")
        if not parts:
            return shown
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        value = timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds, 6))
        return cell_text(value, "h:mm" if shown.count(":") == 1 and hours else "")
    if kind not in ("float", "percentage", "currency") or value is None:
        return cell_text(value) or cell_text(shown)
    text = cell_text(float(value) if isinstance(value, Decimal) else value)
    unit = re.sub(r"^[-+−\d.,'\s]+", "", shown)
    if kind == "percentage":
        text = cell_text(float(value), "0%")
    elif unit != "%" and is_unit(unit):
        text = Exact(f"{text} {unit}")
    elif shown.isascii() and shown.isdecimal() and Decimal(shown) == value:
        text = Exact(shown)  # A serial number is shown with its leading zeros.
    return with_formula(text, formula, row, column)
