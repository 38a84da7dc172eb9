"""The sheets of an Excel 97 workbook, as rows of text."""

import io
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from flowlab.tables.grid import Grid, Line
from flowlab.tables.layout import TableError
from flowlab.tables.sheet_cells import (
    Merge,
    by_first_row,
    cell_text,
    check_sheet_count,
    damage,
    filled_lines,
)
from flowlab.units.dates import EXCEL_EPOCH
from flowlab.wording import gettext as _

_MAC_EPOCH = datetime.fromisoformat("1904-01-01")
_LONGEST_DURATION_DAYS = 366


def xls_grids(data: bytes) -> list[Grid]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise TableError(_("The workbook has a password. Save it without one."))
    try:
        # The library writes its remarks to standard output unless it is given another place.
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # Damage surfaces as any exception.
        said = _(
            "This is not an Excel workbook, or it is damaged or locked. Save it as XLSX or CSV."
        )
        raise TableError(said) from error
    sheets = [sheet for sheet in book.sheets() if not sheet.visibility]
    check_sheet_count(len(sheets))
    epoch = _MAC_EPOCH if book.datemode else EXCEL_EPOCH
    return [Grid(partial(_lines, sheet, epoch), sheet=sheet.name, epoch=epoch) for sheet in sheets]


def _lines(sheet: Any, epoch: datetime) -> Iterator[Line]:
    merges = [Merge(top + 1, bottom, left) for top, bottom, left, _right in sheet.merged_cells]
    rows = (
        (number, [_text(cell, sheet.book, epoch) for cell in row])
        for number, row in enumerate(sheet.get_rows(), 1)
    )
    with damage():
        yield from filled_lines(rows, by_first_row(merges))


def _text(cell: Any, book: Any, epoch: datetime) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return cell_text(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell_text(cell.value)
    shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    number_format = (shown and shown.format_str) or ""
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return cell_text(int(cell.value) if cell.value.is_integer() else cell.value, number_format)
    elapsed = timedelta(milliseconds=round(cell.value * 86_400_000))
    is_duration = cell.value < _LONGEST_DURATION_DAYS
    return cell_text(elapsed if is_duration else epoch + elapsed, number_format)
