import io

from odfdo import Cell, Document, Table
from openpyxl import Workbook

from calibrations.imports.layouts import TO_READ, with_tare_and_gross
from flowlab.tables import Hints, read_table

HEADER = "Tare (kg),Gross (kg),Time (s),Temperature (°C)"
TWO = [
    {"tare_kg": 3235.5, "gross_kg": 8620.25, "time_s": 40.125, "temperature_c": 20.5},
    {"tare_kg": 2150.0, "gross_kg": 10980.0, "time_s": 412.5, "temperature_c": 19.75},
]


def runs(data, **hints):
    data = data.encode() if isinstance(data, str) else data
    return [with_tare_and_gross(row) for row in read_table(data, TO_READ, Hints(**hints)).rows]


def workbook(formats=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(*rows):
    """A pair in a row is a formula with its saved value."""
    document, table = Document("spreadsheet"), Table("Data")
    for y, row in enumerate(rows):
        for x, cell in enumerate(row):
            formula, value = cell if isinstance(cell, tuple) else (None, cell)
            table.set_cell((x, y), Cell(value, formula=formula))
    document.body.clear()
    document.body.append(table)
    document.meta.generator = "a script"
    document.save(file := io.BytesIO())
    return file.getvalue()


def content(response):
    assert response.status_code == 200
    return b"".join(response.streaming_content)
