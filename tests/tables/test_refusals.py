"""What is open is asked about, and what is wrong is named."""

import io
import zipfile

import pytest

from flowlab.tables import TableError, grid
from tests.tables.support import HEADER, runs, workbook

NET = "Net (kg);Time (s)"


def refusal(data, **hints):
    with pytest.raises(TableError) as caught:
        runs(data, **hints)
    return caught.value


@pytest.mark.parametrize(
    ("text", "hint", "answer", "key", "value"),
    [
        (f"{NET}\n1,234;40", "decimal", ",", "gross_kg", 1.234),
        (f"{NET}\n1,234;40", "decimal", ".", "gross_kg", 1234),
        (f"{NET}\n1.234;40", "decimal", ",", "gross_kg", 1234),
        (f"{NET}\n1,234;40.5", "decimal", ".", "gross_kg", 1234),
        (f"{NET}\n1.234;40,5", "decimal", ".", "time_s", 40.5),
        ('Net (kg),Time (s)\n"1,234",40', "decimal", ",", "gross_kg", 1.234),
        (f"Run;{NET}\n1.1;13,750;40", "decimal", ",", "gross_kg", 13.75),
        (f"{NET};T (C)\n1,234;40,5;20.5", "columns", None, None, None),
        (f"Date;{NET}\n03/04/2026;5;40", "date_order", "mdy", "measured_at", "2026-03-04T00:00:00"),
        ("Net;Time (s)\n5;40", "units", {"net_kg": "g"}, "gross_kg", 0.005),
        ("Net (tons);Time (s)\n5;40", "units", {"net_kg": "t"}, "gross_kg", 5000),
        ("Net (1000 kg);Time (s)\n5;40", "units", {"net_kg": "t"}, "gross_kg", 5000),
        (f"{NET}\ng;s\n5;40", "units", {"net_kg": "g"}, "gross_kg", 0.005),
        ("Net (kg);Time\n5;1:05", "units", {"time_s": "min"}, "time_s", 65),
        ("Net (kg);Time;X (s)\n5;09:30:00;40", "columns", {"time_s": "X"}, "time_s", 40),
        (f"{NET};Net (kg)\n5;40;6", "columns", {"net_kg": 3}, "gross_kg", 6),
        ("Bucket (kg);Time (s)\n5;40", "columns", {"net_kg": "bucket"}, "gross_kg", 5),
    ],
)
def test_a_question_and_its_answer(text, hint, answer, key, value):
    asked = [question.hint for question in refusal(text).questions]
    assert asked == [hint if answer else "decimal"]
    if answer:
        assert runs(text, **{hint: answer})[0][key] == value


@pytest.mark.parametrize(
    ("text", "key", "value"),
    [
        (f"{NET}\n1,234;40\n13,75;40", "gross_kg", 1.234),
        (f"{NET}\n1,234;1,040.5", "gross_kg", 1234),
        (f"{NET};Level\n1,234;40;0,5", "gross_kg", 1.234),
        (f"Date;{NET}\n03/04/2026;5;40\n13/04/2026;5;40", "measured_at", "2026-04-03T00:00:00"),
    ],
)
def test_other_cells_settle_it(text, key, value):
    assert runs(text)[0][key] == value


@pytest.mark.parametrize(
    "cell",
    [
        "OL",
        "-OL-",
        "----",
        "#DIV/0!",
        "#NOME?",
        "####",
        "NaN",
        "inf",
        "Err 54",
        "9.9E+37",
        "-9999",
        "1e999",
        "ca. 5",
        "5 s",
        "5 kg ?",
        "<5",
        "1.2.3",
        "5-6",
        "1_000",
        "1\x002",
        "٣",
    ],
)
@pytest.mark.parametrize("row", [2, 3, 4])
def test_a_mark_is_never_a_number(cell, row):
    lines = [NET, *["5;40"] * 3]
    lines[row - 1] = f"{cell};40"
    (problem,) = refusal("\n".join(lines)).problems
    assert problem.startswith(f"Row {row}, column A “Net (kg)”: “{cell}”".replace("\0", "\ufffd"))


@pytest.mark.parametrize("cells", ["OL;OL", "broken;broken", "----;----", "#N/A;#N/A"])
def test_a_first_row_without_numbers_is_not_taken_for_header(cells):
    assert [text[:5] for text in refusal(f"{NET}\n{cells}\n5;40").problems] == ["Row 2"] * 2


def test_a_workbook_s_errors_and_unsaved_formulas():
    data = workbook(Data=[NET.split(";"), ["#REF!", 40], ["=1+1", 40], [True, 40]])
    first, second, third = refusal(data).problems
    assert ("“#REF!”" in first, "Row 3" in second, "“TRUE”" in third) == (True, True, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER}\n2,13,75,40,20", "Row 2 has more cells"),
        (f"{HEADER},\n2,13,75,40,20", "Row 2 has more cells"),
        (f"{HEADER},Note\n2,13,40,20,\n2,13,75,40,20,\n2,13,40,20,", "Row 3 has more cells"),
        (f"{HEADER}\n2,13,40,20\n2,40,20\n2,13,40,20", "Row 3 has only 3 of"),
        (f'{NET};Note\n5;40;"a\n6;41;b\n7;42;c', "Row 2 opens a quotation"),
        (f"{NET}\n13,75;40\n13,5;40\n1.5;40", "Row 4, column A"),
        (f"Date;{NET}\n31/02/2026;5;40", "is not a date"),
        (f"{HEADER}\n2,13,40,20\n2,13,40,", "Row 3, column D"),
        (f"Tare (kg);{NET}\n2;5;40\n;5;40", "Row 3, column A"),
        (f"{NET};Temperature (mK)\n5;40;293", "“mK” is not a unit"),
        (HEADER, "no rows"),
        ("", "empty"),
        ("%PDF-1.7", "PDF"),
        (bytes(range(256)), "neither text"),
        (b"\xd0\xcf\x11\xe0", "Save it as XLSX"),
        (workbook(Data=[[1]])[:300], "damaged"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else None,
)
def test_faults_of_form(text, words):
    assert words in str(refusal(text))


def test_rows_can_be_left_out_and_a_header_named():
    text = "A;B\nkg;s\n1;10\nbad;bad\n2;20\n3;30"
    hints = {"columns": {"net_kg": "A", "time_s": 2}, "header_row": 2, "skip_rows": "4, 6-"}
    assert [row["gross_kg"] for row in runs(text, **hints)] == [1, 2]


def test_columns_by_number_are_those_of_the_table_shown():
    text = "Channel;Gain\n1;90\n\nScan;X;Y\n1;5;40\npause\n2;6;40\n3;7;40\n4;8;40"
    hints = {"columns": {"net_kg": 2, "time_s": 1}, "units": {"net_kg": "kg", "time_s": "s"}}
    assert [row["gross_kg"] for row in runs(text, **hints)] == [5, 6, 7, 8]


def test_readings_above_a_line_of_words_are_not_dropped():
    text = "X;Y\n5;40\nnew;bucket\n6;40\n7;40"
    hints = {"columns": {"net_kg": 1, "time_s": 2}, "units": {"net_kg": "kg", "time_s": "s"}}
    assert [question.hint for question in refusal(text, **hints).questions] == ["header_row"]


def test_a_long_start_of_overloads_is_listed():
    assert len(refusal(f"{NET}\n" + "OL;OL\n" * 400 + "5;40").problems) == 800


@pytest.mark.parametrize(
    ("labels", "count"), [("1|2|Mean value|Max", 2), ("Min|Mean flow|Max|Average", 3)]
)
def test_summaries_and_test_points(labels, count):
    rows = [f"{label};5;40" for label in labels.split("|")]
    assert len(runs("\n".join([f"Point;{NET}", *rows]))) == count


def test_two_sheets_that_fit():
    data = workbook(May=[NET.split(";"), [5, 40]], June=[NET.split(";"), [6, 40]])
    assert refusal(data).questions[0].choices == ("May", "June")
    assert runs(data, sheet="June")[0]["gross_kg"] == 6


def test_limits():
    assert "50 MB" in str(refusal(b"1" * (grid.MAX_BYTES + 1)))
    assert "1,000,000 rows" in str(refusal(f"{NET}\n" + "5;4\n" * 1_001_000))
    assert "1000 columns" in str(refusal(f"{NET}\n" + "5;" * 1001))


def test_a_workbook_that_unpacks_too_far(monkeypatch):
    monkeypatch.setattr(grid, "MAX_UNPACKED_BYTES", 10**6)
    file = io.BytesIO(workbook(Data=[[1]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 10**6)
    assert "unpacks to more than 1 MB" in str(refusal(file.getvalue()))
