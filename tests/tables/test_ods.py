"""An ODS workbook is parsed sheet by sheet, from the place where each begins."""

import io
import zipfile

import pytest
from odfdo import Document, Table

from flowlab.tables import TableError, tally
from flowlab.tables.workbook import workbook_grids

SHEETS = {
    "Notes": [["a :table of runs"]],
    "Old": [[1, 2]],
    "Empty": [],
    "R&D <2>": [["Load", "Reading"], [5, 5.1], [None, 5.2]],
}


@pytest.fixture(scope="module")
def book():
    document = Document("spreadsheet")
    document.body.clear()
    for name, rows in SHEETS.items():
        table = Table(name)
        table.set_values(rows)
        document.body.append(table)
    table.set_span("A2:A3")
    document.set_table_displayed("Old", False)
    document.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("chunk_bytes", [64, tally.CHUNK_BYTES])
def test_each_visible_sheet_has_its_own_rows(book, chunk_bytes, monkeypatch):
    monkeypatch.setattr(tally, "CHUNK_BYTES", chunk_bytes)
    assert {grid.sheet: list(grid.lines()) for grid in workbook_grids(book)} == {
        "Notes": [(1, ["a :table of runs"])],
        "Empty": [],
        "R&D <2>": [(1, ["Load", "Reading"]), (2, ["5", "5.1"]), (3, ["5", "5.2"])],
    }


def test_a_sheet_that_is_cut_short_is_refused(book):
    content = zipfile.ZipFile(io.BytesIO(book)).read("content.xml")
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", content[: content.rindex(b"<table:table-row")])
    with pytest.raises(TableError, match="damaged or cut short"):
        workbook_grids(file.getvalue())
