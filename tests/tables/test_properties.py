"""Tables in random dialects read back as written, and no bytes give a traceback."""

import csv
import io
import zipfile
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from calibrations.imports.layouts import TO_IMPORT
from flowlab.tables import Column, Hints, Layout, TableError, examine, read_table
from flowlab.tables.writer import Block, write
from flowlab.units import MASS, TIME
from tests.tables.support import HEADER, runs, workbook

# The factors are those of NIST SP 811.
MASSES = {"kg": "1", "g": "0.001", "t": "1000", "lb": "0.45359237"}
COLUMNS = {
    "tare_kg": (["Tare", "tare weight", "EMPTY"], MASSES),
    "gross_kg": (["Gross", "Brutto", "full mass"], MASSES),
    "time_s": (["Time", "Duration", "Filling time"], {"s": "1", "min": "60", "ms": "0.001"}),
}
NUMBERS = st.builds(
    lambda n, places: Decimal(n).scaleb(-places), st.integers(0, 10**8), st.integers(0, 4)
)


@st.composite
def tables(draw):
    def one(*options):
        return draw(st.sampled_from(options))

    mark, separator = one(".", ","), one(",", ";", "\t", "|", "aligned", "xlsx")
    group = one("", "\xa0", "'", "," if mark == "." else ".")
    style = one("{} ({})", "{} [{}]", "{} / {}", "{} in {}", "{}_{}", "row", "cell")
    count = draw(st.integers(1, 5))
    columns, expected = [], [{} for _ in range(count)]
    for key in draw(st.permutations(list(COLUMNS))):
        name, unit = one(*COLUMNS[key][0]), one(*COLUMNS[key][1])
        cells = {"row": [name, unit], "cell": [name]}.get(style, [style.format(name, unit)])
        for row in expected:
            number = draw(NUMBERS)
            row[key] = float(number * Decimal(COLUMNS[key][1][unit]))
            text = f"{number:,f}".translate({ord(","): group, ord("."): mark})
            cells.append(f"{text} {unit}" if style == "cell" else text)
        columns.append(cells)
    if separator != "aligned":
        columns.insert(one(0, 1, 3), [""] * len(columns[0]))
    rows = [list(row) for row in zip(*columns, strict=True)]
    rows.insert(len(rows) - draw(st.integers(0, count)), [])
    rows[:0] = one([], [["Bench 3"], []], [["Operator:", "A"], ["Serial number", "12"], []])
    if separator == "xlsx":
        return workbook(Data=rows), mark, expected
    text, end = io.StringIO(newline=""), one("\n", "\r\n", "\r")
    if separator == "aligned":
        pad = one(str.ljust, str.rjust)
        text.writelines("".join(pad(cell, 24) for cell in row) + end for row in rows)
    else:
        quoting = one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
        csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
    data = text.getvalue().encode(one("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    # With commas between the cells and none within, a point is decimal by the format itself.
    return data, mark if (separator, group) != (",", ".") else "told", expected


@settings(max_examples=300)
@given(tables())
def test_a_table_reads_back_or_asks_for_its_decimal_mark(table):
    data, mark, expected = table
    try:
        read = runs(data, decimal="," if mark == "told" else "")
    except TableError as error:
        asked = [question.hint for question in error.questions]
        # Such numbers as 0, 2 and 1 can be two runs and their mean.
        answers = {"decimal": mark, "doubtful_rows": "keep"}
        answerable = asked and set(asked) <= set(answers)
        read = runs(data, **{h: answers[h] for h in asked}) if answerable else error.problems
    assert read == expected


AXIS = Layout(
    "x", "", (Column("time_s", "Time", TIME, clock=True), Column("signal", "T", any_unit=True))
)
PIECES = [
    HEADER,
    "Date",
    "Time",
    "T",
    "Net (g)",
    "Note",
    "kg",
    "\n",
    "\n",
    "\r",
    ",",
    ";",
    "\t",
    " ",
    '"',
    "(",
    ")",
    "1",
    "23",
    "1,234",
    "5.5",
    "e9",
    "-",
    "+",
    ":",
    "12:30:00",
    "03/04/2026",
    "Z",
    "9999-99-99",
    "Mar",
    "\0",
    "²",
    "#",
    "sep=",
    "'",
    "|",
    "\xa0",
    "Mean",
    "46000",
    "  ",
]
SOUP = st.lists(st.sampled_from(PIECES), max_size=40).map(lambda parts: "".join(parts).encode())
STARTS = [
    b"",
    b"\xff\xfe",
    b"PK\x03\x04",
    b"Time;T\n",
    b"Date;Net (g);Time\n",
    f"{HEADER}\n".encode(),
]
HINTS = st.builds(
    Hints,
    header_row=st.none() | st.integers(0, 3),
    columns=st.sampled_from([{}, {"time_s": 1}, {"time_s": "T"}]),
)


def ends_in_rows_or_a_message(data, hints=None):
    for layouts in (TO_IMPORT, [AXIS]):
        reading = examine(data, layouts, hints)
        assert reading.table.rows or reading.questions or reading.faults


@settings(max_examples=400)
@given(st.sampled_from(STARTS), SOUP | st.binary(max_size=60), HINTS)
def test_any_bytes(start, rest, hints):
    ends_in_rows_or_a_message(start + rest, hints)


BOOK = zipfile.ZipFile(io.BytesIO(workbook(Data=[HEADER.split(","), [1, 2.5, 3, 4]])))


@given(st.sampled_from(sorted(BOOK.namelist())), st.floats(0, 1), st.sampled_from(PIECES))
def test_any_damage_to_a_workbook(name, where, piece):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as damaged:
        for each in BOOK.namelist():
            part = BOOK.read(each)
            at = int(where * len(part))
            damaged.writestr(
                each, part[:at] + piece.encode() + part[at + 1 :] if each == name else part
            )
    ends_in_rows_or_a_message(file.getvalue())


NOTES = st.text("=+-@' aü1,;\"\n", min_size=1, max_size=8).filter(lambda text: text == text.strip())
ROWS = st.fixed_dictionaries({"mass_kg": st.floats(-9000, 1e20), "note": NOTES})


@given(st.lists(ROWS, min_size=1, max_size=4), st.sampled_from(["csv", "xlsx"]))
def test_what_is_written_reads_back_to_the_last_digit(rows, form):
    layout = Layout("x", "", (Column("mass_kg", "Mass", MASS), Column("note", "Note", type="text")))
    cells = [[row["mass_kg"], row["note"]] for row in rows]
    write([Block("", ["Mass (kg)", "Note"], cells)], form, file := io.BytesIO())
    assert read_table(file.getvalue(), [layout], Hints(doubtful_rows="keep")).rows == rows
