"""The sheets of an XLSX workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from flowlab.tables import grid
from flowlab.tables.grid import Exact, Grid, Line, is_unit
from flowlab.tables.layout import TableError
from flowlab.wording import gettext as _

MAX_SHEETS = 200
_LAST_ROW = 1_048_576
_NO_VALUE = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")

# These are about styles and extensions, which hold no readings.
warnings.filterwarnings("ignore", module=r"openpyxl\.")


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError(_("This is an Excel 97 or encrypted workbook. Save it as XLSX or CSV."))
    if data.startswith(b"%PDF-"):
        raise TableError(_("This is a PDF. Copy its table and paste it, or use the source file."))
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def workbook_grids(data: bytes) -> list[Grid]:
    """The visible sheets. Formulas give the values that were saved with them."""
    import openpyxl

    with _damage():
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > grid.MAX_UNPACKED_BYTES:
            limit = grid.MAX_UNPACKED_BYTES // 10**6
            raise TableError(_("The workbook unpacks to more than %s MB. Save it as CSV.") % limit)
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", part.filename) for part in parts):
            raise TableError(
                _("This is an archive, but not an XLSX workbook. Save it as XLSX or CSV.")
            )
        load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
        book = load(io.BytesIO(data), data_only=True)
        written = load(io.BytesIO(data)) if _lacks_values(archive) else None
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if len(sheets) > MAX_SHEETS:
        raise TableError(_("The workbook has more than %s sheets.") % MAX_SHEETS)
    return [
        Grid(partial(_lines, sheet, written), sheet=sheet.title, epoch=book.epoch)
        for sheet in sheets
    ]


def _lacks_values(archive: zipfile.ZipFile) -> bool:
    """Whether a formula may have been saved without its value, as scripts save them."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            with archive.open(name) as part:
                last = b""
                while chunk := part.read(2**20):
                    if _NO_VALUE.search(last + chunk):
                        return True
                    last = chunk[-30:]
    return False


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except TableError:
        raise
    except Exception as error:  # Damage surfaces as any exception of zip, XML or openpyxl.
        raise TableError(_("The workbook is damaged or cut short. Save it again.")) from error


def _lines(sheet: Any, written: Any) -> Iterator[Line]:
    """`written` is the workbook with its formulas, which stand in for values that it lacks."""
    # Some programs declare a size smaller than the sheet, which would lose rows.
    sheet.reset_dimensions()
    seen = 0
    with _damage():
        formulas = None
        if written:
            written[sheet.title].reset_dimensions()
            formulas = written[sheet.title].iter_rows(values_only=True)
        for number, row in enumerate(sheet.iter_rows(), 1):
            seen += len(row)
            if number > _LAST_ROW:
                raise grid.too_many_rows()
            if seen > grid.MAX_CELLS:
                raise TableError(
                    _("The sheet spans more than {limit:,} cells.").format(limit=grid.MAX_CELLS)
                )
            cells = ["" if cell.value is None else _text(cell) for cell in row]
            for index, formula in enumerate(next(formulas) if formulas else ()):
                # A formula whose value is empty text has another type.
                if formula and row[index].value is None and row[index].data_type == "n":
                    cells[index] = formula if isinstance(formula, str) else "=ARRAY"
            if any(cells[grid.MAX_COLUMNS :]):
                raise grid.too_wide(number)
            if any(cells):
                yield number, cells[: grid.MAX_COLUMNS]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        unit = _shown_unit(cell.number_format)
        number = f"{Decimal(repr(value)).scaleb(2):f}" if unit == "%" else repr(value)
        return Exact(f"{number} {unit}".strip())
    if isinstance(value, datetime):
        timed = value.time() != time() or "h" in cell.number_format.lower()
        return value.isoformat(" ") if timed else value.date().isoformat()
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, rest = divmod(value, timedelta(minutes=1))
        return f"{minutes // 60}:{minutes % 60:02}:{rest.total_seconds():09.6f}"
    if isinstance(value, date | time):
        return value.isoformat()
    return re.sub(r"_x000[0D]_|[\0\ud800-\udfff]", "", str(value)).strip()


@lru_cache(maxsize=256)
def _shown_unit(number_format: str) -> str:
    """The unit that a format such as `0.0 "kg"` or `0.0%` puts after a number."""
    first = number_format.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", first):
        return "%"
    literal = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', first)).strip()
    # A comma after the digits shows the number in thousands, so the unit is not the value's.
    scaled = re.search(r"[0#],+(?![0#,])", first)
    return literal if literal != "%" and is_unit(literal) and not scaled else ""
