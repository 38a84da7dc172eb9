"""Other forms of each misreading: the reader gives the right values, or asks."""

from datetime import time, timedelta

import pytest

from flowlab.tables import Hints, catalogue, examine
from tests.tables.support import HEADER, ods, workbook

RUNS = "160.5,1320.7,60.12,20.1\n161.0,1325.2,60.31,20.2\n160.8,1319.9,60.05,20.3\n"
ROWS = [[float(cell) for cell in line.split(",")] for line in RUNS.split()]
MEAN, DEVIATION = "160.77,1321.93,60.16,20.2", "0.25,2.86,0.13,0.1"
TIMES = [60.12, 60.31, 60.05]


def labelled(*labels):
    return "".join(f"{label},{row}\n" for label, row in zip(labels, RUNS.split(), strict=True))


def read(data, kind="runs", **hints):
    data = data.encode() if isinstance(data, str) else data
    return examine(data, catalogue.KINDS[kind], Hints(**hints))


def column(data, key, kind="runs", **hints):
    rows = catalogue.finished(kind, read(data, kind, **hints).checked().rows)
    return [row.get(key) for row in rows]


def short(value):
    return value[-30:] if isinstance(value, str) else type(value).__name__


@pytest.mark.parametrize(
    "data",
    [
        f"{HEADER}\n{RUNS}{MEAN}\n{DEVIATION}",
        f"{HEADER}\n{MEAN}\n\n{RUNS}",
        f"{HEADER}\n{RUNS}\n482.3,3965.8,180.48,",
        f"{HEADER}\n{RUNS}\n{DEVIATION}",
        f"Nr,{HEADER}\nŚrednia,{MEAN}\n{labelled(1, 2, 3)}",
        f"Nr,{HEADER}\n{labelled(1, 2, 3)}合计,482.3,3965.8,180.48,20.2",
        f"Nr,{HEADER}\n{labelled(1, 2, 3)}мин,160.5,1319.9,60.05,20.1\n"
        f"сред,{MEAN}\nско,{DEVIATION}",
        f"Nr,{HEADER}\n{labelled(*'abc')}k,160.5,1319.9,60.05,20.1\n"
        f"l,161,1325.2,60.31,20.3\nm,{MEAN}",
        f"Nr,{HEADER}\n{labelled('Q1', 'Q2', 'Q3')}Keskiarvo,160.8,1321.9,60.2,20.2",
        f"Nr,{HEADER}\n{labelled('Q1', 'Q2', 'Qmax')}",
        f"Nr,{HEADER}\n{labelled('Max', 'Total flow', 'Min')}",
        f"{HEADER}\n{RUNS}Gemiddelde,1321.93,60.16,20.2",
        f"{HEADER},Net (kg)\n" + RUNS.replace("\n", ",\n") + ",,,,1161.17",
        f"{HEADER}\n-,-,-,-\n{RUNS}",
        f"{HEADER}\n50 m3/h\n" + RUNS.replace("\n160.8", "\nPunkt 2: 20 m3/h\n160.8"),
        f"{HEADER}\n" + RUNS.replace("\n160.8", f"\nSerie,2,,\n{HEADER}\n160.8"),
        "Größe;Einheit;1;2;3;Ø\nTara;kg;160,5;161;160,8;160,77\n"
        "Brutto;kg;1320,7;1325,2;1319,9;1321,93\nZeit;s;60,12;60,31;60,05;60,16",
        ods(HEADER.split(","), *ROWS, [(f"of:=SUM([.{c}2:.{c}3])", 7) for c in "ABCD"]),
    ],
    ids=short,
)
def test_three_runs_among_summaries_and_captions(data):
    assert column(data, "time_s") == TIMES


@pytest.mark.parametrize(
    "data",
    [
        f"{HEADER}\n{RUNS}160.8,1321.9,60.16,20.2",
        f"Nr,{HEADER}\n{labelled(1, 2, 3)}Ortalama,160.7,1320.3,60.08,20.2",
        f"Nr,{HEADER}\n{labelled(*'abc')}Mean,160.7,1320.3,60.08,20.2",
    ],
    ids=short,
)
def test_a_row_in_doubt_is_asked_about(data):
    [question] = read(data).questions
    assert (question.hint, question.text[:5]) == ("doubtful_rows", "Row 5")
    assert column(data, "time_s", doubtful_rows="leave-out") == TIMES
    assert len(column(data, "time_s", doubtful_rows="keep")) == 4


def test_a_row_that_was_left_out_can_be_kept():
    assert column(f"{HEADER}\n{RUNS}\n{MEAN}", "time_s", keep_rows="6") == [*TIMES, 60.16]


@pytest.mark.parametrize(
    "loads", [(500, 1000, 1500), (500, 1500, 1000), (0, 500, 1000, 500, 0) * 3]
)
def test_round_loads_are_no_sums_or_means(loads):
    text = "Load (kg),Reading (kg)\n" + "".join(f"{n},{n * 1.0002:.1f}\n" for n in loads)
    assert column(text, "load_kg", "weighing") == list(loads)


@pytest.mark.parametrize(
    ("header", "rows", "seconds"),
    [
        ("Minuten;Sekunden", "1;45,3|2;0,5", [105.3, 120.5]),
        ("Czas (h);Czas (min);Czas (s);x", "1;2;3;4|0;59;0;4", None),
        ("Zeit (h);Zeit (min);Zeit (s)", "1;2;3|0;59;0", [3723, 3540]),
        ("时间(分);时间(秒)", "1;45.3|;59.1", [105.3, 59.1]),
        ("Time (min);Time (s)", "1.755;105.3|2.5;150", [105.3, 150]),
        ("Время (мин:сек)", "1:05|12:00", [65, 720]),
        ("Time (min:s:1/100)", "00:45:32|12:05:07", [45.32, 725.07]),
        ("Time (mm.ss)", "1.05|1.5", [65, 110]),
        ("Time", "01:05:32|01:06:74", [65.32, 66.74]),
        ("Time", "1'05\"32|1′06.5″", [65.32, 66.5]),
        ("Time", "1 h 2 min|1 Min. 5,5 Sek.", [3720, 65.5]),
        ("Alku;Loppu", "23:58:00;23:59:01|23:59:30;00:00:32", [61, 62]),
        ("Startzeit;Endzeit", "2026-03-04 10:00:00;2026-03-04 10:01:00", [60]),
        ("Start (s);Stop (s)", "100.5;140.7", [40.2]),
        ("Start (s);Stop (s);Time (s)", "100.5;140.7;40.2", [40.2]),
        ("Time", "01:05:32|01:06:14", None),
        ("Duration", "00:45:32", None),
        ("Duration", "10:01:00.1|10:06:00.3", None),
        ("Start (s);Time (s)", "100.5;140.7", None),
        ("Wachten (min);Filling time (s)", "1;45.3", None),
        ("Filling time (s);Minutes", "45.3;1", None),
        ("Time (perc);Time (s)", "1;45.3", None),
        ("Time (s);Time (1/100 s)", "45;32", None),
        ("Time (s);Vultijd (s)", "300;60.1", None),
    ],
    ids=short,
)
def test_durations(header, rows, seconds):
    text = f"Net (kg);{header}\n" + "".join(f"5;{row}\n" for row in rows.split("|"))
    if seconds:
        assert column(text, "time_s") == seconds
        return
    [question] = read(text).questions
    assert len(set(question.choices)) == len(question.choices) > 0
    answered = [read(text, **{question.hint: {question.key: each}}) for each in question.choices]
    assert any(each.table.rows and not each.questions and not each.faults for each in answered)


@pytest.mark.parametrize(
    ("heading", "cell", "shown", "seconds"),
    [
        ("Time (min:s)", time(0, 45), "h:mm", 45),
        ("Time (mm:ss)", timedelta(hours=25, minutes=30), "[h]:mm:ss", 1530),
        ("Time (mm:ss)", time(0, 1, 5), "mm:ss", 65),
        ("Time", time(0, 12, 5), "h:mm:ss", 725),
        ("Time", time(1, 5), "h:mm", None),
        ("Time (s)", time(1, 5), "mm:ss", None),
    ],
)
def test_a_workbook_s_durations(heading, cell, shown, seconds):
    data = workbook({"B2": shown}, A=[["Net (kg)", heading], [5, cell]])
    if not seconds:
        assert [question.choices for question in read(data).questions] == [("min", "h")]
    hints = {} if seconds else {"units": {"time_s": "min"}}
    assert column(data, "time_s", **hints) == [seconds or 65]


@pytest.mark.parametrize(
    ("heading", "offset"),
    [
        ("Date (GMT-3:30)", "-03:30"),
        ("Zeitstempel [+0200]", "+02:00"),
        ("Tijdstip UTC+2", "+02:00"),
        ("Datum (MESZ)", "+02:00"),
        ("Date (America/New_York)", "-04:00"),
    ],
)
def test_a_heading_s_time_zone(heading, offset):
    text = f"{heading};Net (kg);Duration (s)\n2026-07-13 13:00;5;40"
    assert column(text, "measured_at") == [f"2026-07-13T13:00:00{offset}"]


def test_a_zone_with_several_meanings_is_asked_about():
    text = "Date (CST);Net (kg);Duration (s)\n2026-07-13 13:00;5;40"
    assert [question.key for question in read(text).questions] == ["measured_at"]
    assert column(text, "measured_at", units={"measured_at": "UTC+8"})[0].endswith("+08:00")


def test_a_register_in_kilograms_is_asked_about():
    text = "Start (kg),End (kg),Weight (kg),Time (s)\n1000.0,1100.9,99.8,90\n1100.9,1111.4,9.98,900"
    assert [question.choices for question in read(text).questions] == [("gross", "net")]
    assert column(text, "gross_kg", layout="net") == [99.8, 9.98]
    assert column(text, "tare_kg", layout="gross") == [1000, 1100.9]


@pytest.mark.parametrize(
    ("text", "kind", "key", "values"),
    [
        ("Start (l),End (l),Mass (kg),Time (s)\n10,110.4,99.8,90", "runs", "gross_kg", [99.8]),
        ("Net (kg),Time (s),Temp (°C),Air (°C)\n5,40,18,24", "runs", "temperature_c", [18]),
        ("t (s);Signal;Jednostka\n0;900;mV\n1;1.2;V", "tracer-record", "signal", [900, 1200]),
        ("t (s);Signal (mV);Unit\n0;1.2;V\n1;1.3;V", "tracer-record", "signal", [1200, 1300]),
        ("t (s);Mass;Eenheid\n0;900;g\n1;1.2;kg", "mass-record", "mass_kg", [0.9, 1.2]),
        ("t (s),Mass\n0,ST,+0010.00  g\n1,US,+0020.00  g", "mass-record", "mass_kg", [0.01, 0.02]),
        ("t (s),Mass\n0,+   10.00 g\n1,+   20.00", "mass-record", "mass_kg", [0.01, 0.02]),
        ("t (s),Mass (kg)\n0,9\n1,NAN\n2,7", "mass-record", "mass_kg", [9, 7]),
        (
            "Load (kg);Anzeige I (kg);Anzeige II (g)\n5;5,1;5200\n9;9,1;",
            "weighing",
            "reading_kg",
            [5.1, 5.2, 9.1],
        ),
        (
            "Net 1 (kg),Time 1 (s),Net 2 (kg),Time 2 (s)\n5,40,6,41\n7,42,,",
            "runs",
            "time_s",
            [40, 42, 41],
        ),
        ("Net (kg),Time (s),,Time (min),Net (g)\n5,40,,1,6000", "runs", "gross_kg", [5, 6]),
    ],
    ids=short,
)
def test_ordinary_files(text, kind, key, values):
    assert column(text, key, kind) == values


@pytest.mark.parametrize(
    "header",
    [
        "As found,,,As left,\nLoad (kg),Reading (kg),,Load (kg),Reading (kg)\n5,5.1,,5,5.2",
        "Load (kg),Reading (kg),\n,Up,Down\n5,5.1,5.2",
        "Load (kg),Reading (kg),Dalend (kg)\n5,5.1,5.2",
    ],
)
def test_columns_that_may_or_may_not_be_repeats(header):
    [question] = read(header, "weighing").questions
    readings = [
        column(header, "reading_kg", "weighing", columns={question.key: choice})
        for choice in question.choices
    ]
    assert readings == [[5.1], [5.2], [5.1, 5.2]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Net (g);Time (s)\n62,9;40\n62.916;40\n63,1;40", "“62.916” may mean 62.916 or 62916"),
        ("Net (g);Time (s)\nS D  62.9 g;40", "marked as unstable"),
        ("Net (g);Time (s)\nOL,+999999.9  g;40", "(overload)"),
        ("Net (kg);t (s)\n5;40\nNet (g);t (s)\n6;40", "Row 3 is a new header"),
        (f"{HEADER}\n1,5,40,-7999", "below absolute zero"),
        ("Tare (kg),1\nGross (kg),5\nTime (s),9\n\nx,y,z\nA,1,2\nB,3,4", "No column"),
        (ods(["Net (kg)", "Time (s)"], [("of:=2+3", 0), 40]), "formula without its value"),
    ],
    ids=short,
)
def test_refusals(text, said):
    reading = read(text)
    assert said in " ".join([*reading.problems, *(question.text for question in reading.questions)])


def test_a_logger_s_mark_is_left_out_only_when_told():
    text = "Time (s),Mass (kg)\n" + "".join(
        f"{n},{0 if n == 7 else 600 + 9 * n}\n" for n in range(12)
    )
    assert [question.hint for question in read(text, "mass-record").questions] == ["doubtful_rows"]
    times = column(text, "time_s", "mass-record", doubtful_rows="leave-out")
    assert times == [n for n in range(12) if n != 7]


def test_a_slip_stands_out():
    reading = read(f"{HEADER}\n{RUNS}160.5,1320.7,6.012,20.1\n1320.7,160.5,60.1,68")
    assert [warning[:5] for warning in reading.warnings] == ["Row 5", "Row 6"]
    assert read(f"{HEADER}\n{RUNS}").warnings == []
