"""Telling the kinds of workbook apart, and the sheets of an XLSX workbook as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from flowlab.tables import grid, tally
from flowlab.tables.grid import Grid, Line, Tally
from flowlab.tables.layout import TableError
from flowlab.tables.ods import ods_grids
from flowlab.tables.sheet_cells import (
    Merge,
    by_first_row,
    cell_text,
    check_sheet_count,
    check_size,
    column_index,
    damage,
    example_cell,
    filled_lines,
    with_formula,
)
from flowlab.tables.xls import xls_grids
from flowlab.wording import gettext as _

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"f(?<=[<:]f)[ >/]")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.S)
_ROW_END = b"row>"
_RESULT = re.compile(rb"</(?:\w+:)?f>\s*<(?:\w+:)?v>(?!0<|<)")
_MERGE = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})[\"']")

# These are about styles and extensions, which hold no readings.
warnings.filterwarnings("ignore", module=r"openpyxl\.")


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"%PDF-"):
        raise TableError(_("This is a PDF. Copy its table and paste it, or use the source file."))
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", _OLD_EXCEL))


def workbook_grids(data: bytes) -> list[Grid]:
    """Return the visible sheets. Formulas give the values that were saved with them."""
    with damage():
        if data.startswith(_OLD_EXCEL):
            return xls_grids(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > grid.MAX_UNPACKED_BYTES:
            raise grid.unpacks_too_far()
        if any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in archive.namelist()):
            return _xlsx_grids(data, archive)
        if "content.xml" in archive.namelist():
            return ods_grids(archive)
    raise TableError(_("This is an archive, but not a workbook. Save it as XLSX or CSV."))


@dataclass
class _Survey:
    """What a sheet's XML shows that openpyxl's quick way of reading does not."""

    has_formulas: bool = False
    has_results: bool = False
    """Whether any formula was saved with a value other than 0."""
    merges: set[Merge] = field(default_factory=set)
    most_rows: int = 0


def _survey(archive: zipfile.ZipFile, path: str) -> _Survey:
    survey = _Survey()
    with archive.open(path) as part:
        for text in tally.whole_chunks(part, _ROW_END):
            survey.most_rows += text.count(_ROW_END)
            survey.has_formulas = survey.has_formulas or bool(_FORMULA.search(text))
            if survey.has_formulas and not survey.has_results:
                survey.has_results = bool(_RESULT.search(text))
            for letters, first, final in _MERGE.findall(text):
                survey.merges.add(Merge(int(first), int(final), column_index(letters.decode())))
    return survey


def _xlsx_grids(data: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    from flowlab.tables.xlsx_book import open_book  # openpyxl is slow to import.

    book = open_book(data, formulas=False)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    check_sheet_count(len(sheets))
    surveys = [_survey(archive, sheet._worksheet_path) for sheet in sheets]
    written = open_book(data, formulas=True) if any(each.has_formulas for each in surveys) else None
    placeholders = bool(written) and _was_never_calculated(archive, surveys)
    grids = []
    for sheet, survey in zip(sheets, surveys, strict=True):
        formulas = written[sheet.title] if written and survey.has_formulas else None
        lines = partial(_lines, sheet, formulas, survey.merges, placeholders)
        counted = partial(_tally, archive, sheet._worksheet_path)
        grids.append(
            Grid(lines, sheet.title, epoch=book.epoch, most_rows=survey.most_rows, tally=counted)
        )
    return grids


def _tally(archive: zipfile.ZipFile, path: str) -> Tally:
    with damage(), archive.open(path) as part:
        chunks = tally.whole_chunks(part, _ROW_END)
        rows = tally.by_shape(chunks, lambda xml: xml.split(_ROW_END), tally.without_digits)
        yield from ((count, _example_row(xml)) for count, xml in rows)


def _example_row(xml: bytes) -> list[str]:
    cells: list[str] = []
    for attributes, content in _CELL.findall(xml):
        letters = re.search(rb"\br=[\"']([A-Z]{1,3})", attributes)
        index = column_index(letters[1].decode()) if letters else len(cells)
        cells += [""] * (index + 1 - len(cells))
        if re.search(rb"[<:][vt](?: [^>]*)?>[^<]", content):
            is_text = re.search(rb"\bt=[\"'](?![nd][\"'])", attributes)
            cells[index] = example_cell(not is_text, bool(_FORMULA.search(content)))
    return cells


def _was_never_calculated(archive: zipfile.ZipFile, surveys: list[_Survey]) -> bool:
    """Tell whether a script wrote the workbook, so that a formula's 0 only holds a place."""
    names = archive.namelist()
    settings = b"".join(
        archive.read(name) for name in ("xl/workbook.xml", "docProps/app.xml") if name in names
    )
    if re.search(rb"fullCalcOnLoad=[\"'](?:1|true)", settings):
        return True
    by_a_spreadsheet = "xl/calcChain.xml" in names or b"LibreOffice" in settings
    return not by_a_spreadsheet and not any(survey.has_results for survey in surveys)


def _lines(sheet: Any, formulas: Any, merges: set[Merge], placeholders: bool) -> Iterator[Line]:
    with damage():
        yield from filled_lines(_rows(sheet, formulas, placeholders), by_first_row(merges))


def _rows(sheet: Any, formulas: Any, placeholders: bool) -> Iterator[Line]:
    """`formulas` is the same sheet with its formulas, which stand in for values that it lacks."""
    written_rows = formulas.iter_rows() if formulas else None
    seen = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        seen += len(row)
        check_size(number, seen)
        cells = ["" if c.value is None else cell_text(c.value, c.number_format) for c in row]
        for index, written in enumerate(next(written_rows) if written_rows else ()):
            if written.data_type != "f":
                continue
            formula = str(getattr(written.value, "text", written.value) or "=ARRAY")
            saved = row[index]
            # A formula whose value is empty text has another type.
            lacks_value = saved.value is None and saved.data_type == "n"
            is_zero = saved.value == 0 or cells[index] in ("00:00", "00:00:00")
            if lacks_value or (placeholders and is_zero):
                cells[index] = formula
            else:
                cells[index] = with_formula(cells[index], formula, number, index)
        yield number, cells
