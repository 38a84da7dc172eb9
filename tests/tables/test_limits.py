"""A table beyond its limit is refused before its rows are read, and one within it never is."""

from dataclasses import replace

import pytest

from calibrations.tracer.records import BOTH
from flowlab.tables import Hints, Limit, TableError, examine, rows
from flowlab.tables.layout import table_from_rows
from tests.tables.support import ods, workbook

MOST = 40
RECORD = replace(BOTH, limit=Limit(MOST, "Shorten it.", for_each_signal=True))
HEADER = ["Time (s)", "Upstream", "Downstream"]


def text(table, mark=",", end="\n"):
    return end.join(mark.join("" if c is None else str(c) for c in row) for row in table).encode()


DELIMITED = {
    "commas": text,
    "tabs, with Windows line ends": lambda table: text(table, "\t", "\r\n"),
    "decimal commas": lambda table: text(table, ";").replace(b".", b","),
    "old Mac line ends": lambda table: text(table, end="\r"),
    "UTF-16": lambda table: text(table).decode().encode("utf-16"),
    "xlsx": lambda table: workbook(Data=table),
    "ods": lambda table: ods(*table),
}
FORMATS = DELIMITED | {"spaces": lambda table: text(table, "   ")}


def readings(count):
    return [[n / 4, 100 + n * 7 % 11, 100 + n * 5 % 13] for n in range(count)]


@pytest.fixture
def unread(monkeypatch):
    monkeypatch.setattr(rows, "collect", lambda *args: pytest.fail("The rows were read."))


@pytest.mark.parametrize("form", FORMATS)
def test_one_reading_too_many_is_refused_unread(form, unread):
    reading = examine(FORMATS[form]([HEADER, *readings(MOST + 1)]), [RECORD])
    assert reading.problems == [
        "The column “Upstream” has more than 40 readings, which is the limit. Shorten it."
    ]


@pytest.mark.parametrize("form", DELIMITED)
def test_only_readings_count(form):
    full = readings(MOST)
    table = [
        ["Logger", 7, 12],
        [],
        HEADER,
        *full[:20],
        [],
        ["# Gain changed"],
        HEADER,
        [4.8, "NAN", "NAN"],
        [4.9, None, None],
        *full[20:],
        ["Mean", 105, 106],
    ]
    assert len(examine(DELIMITED[form](table), [RECORD]).checked().rows) == MOST + 2


@pytest.mark.parametrize("form", DELIMITED)
def test_detectors_that_take_turns_are_counted_apart(form):
    turns = [
        row for t, up, down in readings(MOST) for row in ([t, up, None], [t + 0.1, None, down])
    ]
    assert len(examine(DELIMITED[form]([HEADER, *turns]), [RECORD]).checked().rows) == 2 * MOST
    longer = examine(DELIMITED[form]([HEADER, *turns, [99, None, 105]]), [RECORD])
    assert "“Downstream” has more than 40" in longer.problems[0]


def test_rows_that_the_user_leaves_out_do_not_count():
    data = text([HEADER, *readings(MOST + 5)])
    for skipped in ("2-6", "42-"):
        assert len(examine(data, [RECORD], Hints(skip_rows=skipped)).checked().rows) == MOST
    marked = readings(MOST + 1)
    marked[9][1] = -7999
    reading = examine(text([HEADER, *marked]), [RECORD], Hints(doubtful_rows="leave-out"))
    assert len(reading.checked().rows) == MOST


def test_what_the_quick_count_misses_is_refused_once_read():
    table = [[*HEADER, "Note"], *readings(MOST), [99, 105, 106, "last"]]
    assert "more than 40 readings" in examine(text(table), [RECORD]).problems[0]


def test_rows_in_si_have_the_same_limit():
    sent = [{"time_s": n, "upstream": 1, "downstream": 2} for n in range(MOST + 1)]
    assert len(table_from_rows([RECORD], sent[:MOST]).rows) == MOST
    with pytest.raises(TableError, match="more than 40 readings"):
        table_from_rows([RECORD], sent)


def test_a_file_too_large_to_open_also_gives_the_limit(monkeypatch):
    monkeypatch.setattr("flowlab.tables.grid.MAX_BYTES", 100)
    [problem] = examine(text([HEADER, *readings(MOST)]), [RECORD]).problems
    assert problem.endswith("The limit is 40 readings in each column. Shorten it.")
