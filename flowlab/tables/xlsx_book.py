"""Opening an XLSX workbook without reading its sheets. This uses private parts of openpyxl."""

import io
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._read_only import ReadOnlyWorksheet


class _Sheet(ReadOnlyWorksheet):
    def _get_size(self) -> None:
        """Leave the size open.

        Some programs declare a size smaller than the sheet, which would lose rows. Others declare
        none, and openpyxl would then parse the whole sheet in search of it.
        """


class _Reader(ExcelReader):
    def read_worksheets(self) -> None:
        reader: Any = self
        for sheet, part in reader.parser.find_sheets():
            if part.target not in reader.valid_files:
                continue
            if "chartsheet" in part.Type:
                reader.read_chartsheet(sheet, part)
                continue
            opened = _Sheet(reader.wb, sheet.name, part.target, reader.shared_strings)
            opened.sheet_state = sheet.state
            reader.wb._sheets.append(opened)


def open_book(data: bytes, *, formulas: bool) -> Any:
    """Return the workbook with its formulas, or else with the values that were saved for them."""
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False)
    reader.read()
    return reader.wb
