"""Lists of meters and customers, as `flowlab read` takes them."""

import io
import json

import pytest
from odfdo import Cell, Document, Table

from calibrations.past.layouts import CUSTOMERS, METERS, TO_IMPORT
from flowlab.cli import main
from flowlab.tables import TableError, examine, read_table
from tests.tables.support import workbook

SERIALS = [
    "00123",
    "123",
    "1.50",
    "1,234",
    "12-03-24",
    "0",
    "NA",
    "OL",
    "Mean",
    "#12",
    "A 7",
    "1E5",
]


def rows(data, layouts=(METERS,)):
    return read_table(data.encode() if isinstance(data, str) else data, layouts).rows


def serials(data):
    return [row["serial"] for row in rows(data)]


def test_the_command_keeps_serial_numbers_as_text(tmp_path, capsys):
    lines = ["Our meters", "", "Client;S/N;Manufacturer;Model"]
    lines += [f"Weir & Co;{serial};Acme;0040" for serial in SERIALS]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert main(["read", "meters", str(tmp_path / "a.csv")]) == 0
    same = {"customer": "Weir & Co", "maker": "Acme", "model": "0040"}
    assert json.loads(capsys.readouterr().out) == [same | {"serial": each} for each in SERIALS]


def test_a_list_needs_no_number_and_has_no_summary():
    assert serials("Serial number\nAB\nCD-E\n") == ["AB", "CD-E"]
    assert serials("Serial number\n001\n002\n003\n002\n") == ["001", "002", "003", "002"]
    assert serials("Serial,Maker\nAB,Acme\nCD,\nEF\n") == ["AB", "CD", "EF"]
    text = "Name,Address\nModel Farm,Contact Road\nCompany,\nTotal,The Mill\n"
    assert [row["customer"] for row in rows(text, TO_IMPORT)] == ["Model Farm", "Company", "Total"]
    # The last error is the mean of the others, and is a result all the same.
    text = "Serial,Error (%)\n" + "".join(f"A,{each}\n" for each in (0.11, 0.35, 0.23))
    assert [row["error_rel"] for row in rows(text)] == [0.0011, 0.0035, 0.0023]


def test_a_caption_is_left_out_and_named():
    reading = examine(b"Serial,Maker\nA1,Acme\nTotal,1\nPrinted by the office\n", [METERS])
    assert (len(reading.checked().rows), list(reading.omitted)) == (1, [3, 4])


def test_a_workbook_keeps_the_zeros_that_it_shows():
    sheet = [["Serial number", "Maker"], [123, "A"], ["0456", "A"], [789, "A"]]
    assert serials(workbook({"A2": "000000"}, Meters=sheet)) == ["000123", "0456", "789"]
    document, table = Document("spreadsheet"), Table("Data")
    for y, cell in enumerate([Cell("Serial"), Cell(123, text="00123"), Cell(45)]):
        table.set_cell((0, y), cell)
    document.body.clear()
    document.body.append(table)
    document.save(file := io.BytesIO())
    assert serials(file.getvalue()) == ["00123", "45"]
    assert serials('Serial;Maker\n="007";A\n\'008;A\n') == ["007", "008"]


@pytest.mark.parametrize(
    "data",
    [
        "Serial;Maker\n1,23457E+11;A\n",
        "Serial;Maker\n#REF!;A\n",
        workbook(Meters=[["Serial", "Maker"], [12345678901234500, "A"]]),
    ],
)
def test_a_serial_number_that_a_spreadsheet_has_damaged_is_refused(data):
    with pytest.raises(TableError, match=r"Row 2, column A .*spreadsheet"):
        rows(data)


def test_results_are_read_in_si():
    text = (
        "Serien-Nr.;Datum;Fällig;Intervall;Durchfluss;As found;As left\n"
        ";;;Jahre;kg/h;%;%\n"
        "01;14.03.2021;01.04.2023;2;3600;-0,25;0,05\n"
    )
    assert rows(text) == [
        {
            "serial": "01",
            "calibrated_on": "2021-03-14",
            "due_on": "2023-04-01",
            "interval_months": pytest.approx(24),
            "flow_kg_s": 1,
            "found_error_rel": -0.0025,
            "left_error_rel": 0.0005,
        }
    ]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("Serial,Date\nA,03/04/2021\n", "date_order"),
        ("Serial,Error\nA,0.1\n", "units"),
        ("Serial,Interval\nA,2\n", "units"),
        ("Customer,Address,Maker,Unit ID\nA,B,C,7\n", "columns"),
    ],
)
def test_nothing_is_guessed(text, hint):
    reading = examine(text.encode(), TO_IMPORT)
    assert ([each.hint for each in reading.questions], reading.table.layout) == ([hint], METERS)


def test_a_list_without_meters_is_one_of_customers():
    assert examine(b"Customer,Address\nA,B\n", TO_IMPORT).checked().layout is CUSTOMERS
