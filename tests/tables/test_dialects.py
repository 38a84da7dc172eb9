"""The same two runs, saved in the ways that labs save them."""

from datetime import date, datetime, time, timedelta

import pytest

from flowlab.tables import Column, Hints, Layout, clock_offset, read_table
from flowlab.units import MASS, RATIO, TIME
from tests.tables.support import HEADER, TWO, runs, workbook

BODY = "\n3235.5,8620.25,40.125,20.5\n2150,10980,412.5,19.75\n"
COMMAS = "\n3235,5;8620,25;40,125;20,5\n2150;10980;412,5;19,75\n"
NAMES = "Tare,Gross,Time,Temperature"
TEXTS = {
    "keys": "tare_kg,gross_kg,time_s,temperature_c" + BODY,
    "brackets": "TARE [KG],gross {kg},t <s>,T （℃）" + BODY,
    "symbols": "m1 / kg,m2 / kg,Δt / s,θ / °C" + BODY,
    "m0 and m1": "m0 (kg),m1 (kg),t (s),T (C)" + BODY,
    "words": "Tare weight in kg,Gross mass kg,Filling time t (sec),Water temp. deg C" + BODY,
    "camel case": "TareKg,GrossKg,DurationS,TempC" + BODY,
    "German": "Tara, kg;Brutto, kg;Messzeit, s;Wassertemperatur, °C" + COMMAS,
    "units below": f"{NAMES}\n[kg],[kg],[s],[°C]" + BODY,
    "units above": f"kg,kg,s,°C\n{NAMES}" + BODY,
    "groups and symbols": f"Scale,,Timer,\n{NAMES}\nm1,m2,t,T\nkg,kg,s,°C" + BODY,
    "names in two rows": "Tare,Gross,Filling,Water\nmass,mass,time,temperature\nkg,kg,s,C" + BODY,
    "preamble": f"Rig 2, March\nTemperature,21\nTare:,5 kg\n1,2,3,4\n\n{HEADER}" + BODY,
    "commented header": f"# by the logger\n# {HEADER}" + BODY + "# end\n",
    "declared separator": "sep=;\n" + HEADER.replace(",", ";") + COMMAS,
    "summary": HEADER + BODY + "\nMean,9800,226,20\nChecked by the supervisor\n",
    "header again": HEADER + BODY.replace("\n2150", f"\n{HEADER}\n2150"),
    "units in cells": f"{NAMES}\n3235.5 kg,8620250g,40.125 s,20.5 °C\n"
    "2.15 t,10980 kg,6.875 min,19.75C",
    "stopwatch": f"{HEADER}\n3235.5,8620.25,0:40.125,20.5\n2150,10980,00:06:52.5,19.75",
    "quoted commas": f'{HEADER}\n"3.235,5","8.620,25","40,125","20,5"\n'
    '"2.150",10980,"412,5","19,75"',
    "grouped": f'{HEADER}\n"3,235.5",8 620.25,40.125,20.5\n"2,150",10’980,412.5,19.75',
    "balance": f"{HEADER}\n+   3235.5 kg,S S  8620.25 kg,40.125,20.5\n"
    "N + 2150 kg,+10980,412.5,19.75",
    "aligned": "Tare (kg)  Gross (kg)  Note  Filling time (s)  T (°C)\n---------  ----------\n"
    "   3235.5     8620.25  a b             40.125    20.5\n"
    "     2150       10980                   412.5   19.75\n",
    "single spaces": "Tare (kg) Gross (kg) Filling time (s) T (°C)" + BODY.replace(",", " "),
    "markdown": "|Tare (kg)|Gross (kg)|t (s)|T (°C)|\n|---|---|---|---|"
    + BODY.replace(",", "|").replace("\n", "|\n|")[1:],
    "air beside water": "Temperature (air) (°C),Pressure (bar),"
    + HEADER
    + BODY.replace("\n", "\n,3.5,", 2),
}


@pytest.mark.parametrize("name", TEXTS)
def test_text(name):
    assert runs(TEXTS[name]) == TWO


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, end):
    assert runs((HEADER + BODY).replace("\n", end).encode(encoding)) == TWO


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Тара (кг);Брутто (кг);Время (с);Температура (°C)", "cp1251"),
        ("風袋 (kg);総重量 (kg);時間 (s);温度 (℃)", "cp932"),
        ("皮重 (kg);毛重 (kg);时间 (s);温度 (℃)", "gb18030"),
    ],
)
def test_other_scripts(header, encoding):
    assert runs((header + COMMAS).encode(encoding)) == TWO


def test_a_workbook_with_the_table_anywhere():
    rows = [[None, None, *row.values()] for row in TWO]
    data = workbook(
        Notes=[["Time", "to go"]], Data=[["Rig 2"], [], [None, None, *HEADER.split(",")], *rows]
    )
    assert runs(data) == TWO


def test_a_workbook_s_number_formats_count():
    layout = Layout("x", "", (Column("mass_kg", "Mass", MASS), Column("e_rel", "Error", RATIO)))
    data = workbook({"A2": '0.0 "g"', "B2": "0.00%"}, Data=[["Mass", "Error (%)"], [1.234, 0.0025]])
    assert read_table(data, [layout]).rows == [{"mass_kg": 0.001234, "e_rel": 0.0025}]


def test_a_workbook_s_dates_and_times():
    header = ["Date", "Time", "Net (kg)", "Duration"]
    row = [date(2026, 4, 3), time(9, 30), 5, timedelta(seconds=65.25)]
    whole = [datetime.fromisoformat("2026-04-03 09:30"), None, 5, timedelta(seconds=65.25)]
    expected = {"tare_kg": 0, "gross_kg": 5, "time_s": 65.25, "measured_at": "2026-04-03T09:30:00"}
    assert runs(workbook(Data=[header, row])) == runs(workbook(Data=[header, whole])) == [expected]


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14T13:30",
        "2026/3/14 13:30:00",
        "14.03.2026 13:30",
        "14.3.26 13:30",
        "14/03/2026 13:30",
        "3/14/2026 1:30 PM",
        "14 Mar 2026 13:30",
        "14-Mar-26 13:30",
        "Saturday, March 14th, 2026 1:30 pm",
        "14. März 2026 13:30",
        "46095.5625",
        "46095,5625",
    ],
)
def test_dates(text):
    assert runs(f"Date;Net (kg);t (s)\n{text};5;40")[0]["measured_at"] == "2026-03-14T13:30:00"


@pytest.mark.parametrize(
    ("text", "tare", "gross"),
    [
        ("Net mass (g),Time (s)\n9033.9,40", 0, 9.0339),
        ("Tare (kg),Net (kg),Time (s)\n0.1,0.2,40", 0.1, 0.3),
        ("Gross (kg),Net (kg),Time (s)\n0.3,0.2,40", 0.1, 0.3),
    ],
)
def test_net_mass(text, tare, gross):
    assert runs(text) == [{"tare_kg": tare, "gross_kg": gross, "time_s": 40}]


AXIS = [Layout("x", "", (Column("time_s", "Time", TIME, clock=True), Column("m_kg", "Mass", MASS)))]


@pytest.mark.parametrize(
    ("text", "origin"),
    [
        ("Time (min),Mass (g)\n0,1\n0.25,2", ""),
        ("Time (mm:ss),Mass (g)\n00:00,1\n00:15,2", ""),
        ("Time,Mass\n23:59:50,+   62.916 g\n00:00:05,+   62.917 g", "23:59:50"),
        (
            "Date Time Mass\n2026-03-14 23:59:50 +  6.916 g\n2026-03-15 00:00:05 +  6.917 g",
            "2026-03-14T23:59:50",
        ),
        (
            "Timestamp Mass\n2026-03-14 23:59:50 6.9 g\n2026-03-15 00:00:05 7 g",
            "2026-03-14T23:59:50",
        ),
    ],
)
def test_a_time_axis(text, origin):
    table = read_table(text.encode(), AXIS)
    assert ([row["time_s"] for row in table.rows], table.origin) == ([0, 15], origin)


def test_a_column_may_have_gaps():
    layout = Layout("x", "", (AXIS[0].columns[0], Column("signal", "Signal", gaps=True)))
    table = read_table(b"Time (s),Signal\n0,5\n1,\n", [layout])
    assert table.rows == [{"time_s": 0, "signal": 5}, {"time_s": 1}]


def test_two_clocks():
    assert clock_offset("23:59:50", "00:00:05") == 15
    assert clock_offset("2026-03-14T10:00:00", "2026-03-13T10:00:00") == -86400


def test_a_balance_s_bare_printout():
    layout = Layout("x", "", (Column("mass_kg", "Mass", MASS),))
    table = read_table(b"+   62.916 g\r\n-    0.004 g\r\n", [layout], Hints(columns={"mass_kg": 1}))
    assert table.rows == [{"mass_kg": 0.062916}, {"mass_kg": -0.000004}]
