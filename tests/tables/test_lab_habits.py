"""Names, groups and extra columns as labs write them."""

import pytest

from calibrations.imports.layouts import TO_READ
from flowlab.tables import Column, Hints, Layout, TableError, catalogue, examine, read_table
from flowlab.units import RATIO
from tests.tables.support import HEADER, runs, workbook

ROW = "150.2,1650.7,65.25,19.8"
RUN = {"tare_kg": 150.2, "gross_kg": 1650.7, "time_s": 65.25, "temperature_c": 19.8}


@pytest.mark.parametrize(
    "header",
    [
        "R0 (kg),R1 (kg),τ (s),ϑ (°C)",
        "R1 (kg),R2 (kg),t_fill (s),Temp_Avg (°C)",
        "Leergewicht in kg,Vollgewicht in kg,Dauer in s,Temperatur in °C",
        "Anfangsmasse (kg),Endmasse (kg),Zeit (Sek.),Temperatur (Grad C)",
        "Poids à vide (kg),Masse brute (kg),Temps de remplissage (s),Température de l'eau (°C)",
        "Masa inicial (kg),Masa final (kg),Tiempo de llenado (seg),Temperatura del agua (ºC)",
        "tare.kg,gross.kg,time.s,temp.degC",
        "Tare (kg) ±0.1,Gross (kg) ±0.1,Stopwatch (s),H2O temp. (°C)",
        "Mass (kg),,Time (s),Temperature (°C)\nTare,Gross,,",
        "Scale reading [kg],,Diversion,Water\nbefore,after,time [s],temperature [°C]",
        "Mass (kg),,,\nTare,Gross,Time (s),Temperature (°C)",
    ],
)
def test_headers(header):
    assert runs(f"{header}\n{ROW}") == [RUN]


@pytest.mark.parametrize(
    "data",
    [
        "Tare mass (kg) Gross mass (kg) Time (s) Water temp (°C)\n150.2 1650.7 65.25 19.8",
        f"{HEADER}\n{ROW}".encode("gbk"),
        f"{HEADER}\n{ROW}\n\nChecked 14/03/2026",
        f"No,{HEADER}\n1,{ROW}\nPromedio,{ROW}\nΣ,{ROW}",
        f"{HEADER}\n150.2 kg T,1650.7 kg G,1 min 5.25 s,19.8",
        f"Time,Tare (kg),Gross (kg),Duration (s),T (°C)\n10:15,{ROW}",
        "Tare,Unit,Gross,Unit,Time (s),T (°C)\n150.2,kg,1650700,g,65.25,19.8",
        "Tare,Gross,Unit,Time (s),T (°C)\n150.2,1650.7,kg,65.25,19.8",
        f"{HEADER},Net (g)\n{ROW},1500500",
        f"{HEADER},Net (kg)\n{ROW},#REF!",
    ],
)
def test_files(data):
    assert runs(data) == [RUN]


@pytest.mark.parametrize(
    "header",
    [
        "Masse étalon (kg);Valeur lue (kg)",
        "Masa patrón (kg);Indicación (kg)",
        "Sollwert (kg);Istwert (kg)",
        "Applied load (kg);Indicated load (kg)",
        "m_ref (kg);m_ind (kg)",
        "Mass (kg);Reading (kg)",
        "Test weight (kg);Load cell reading (kg)",
        "Mass (kg);\nApplied;Indicated",
    ],
)
def test_loadings(header):
    table = read_table(f"{header}\n500;500.2".encode(), catalogue.KINDS["weighing"])
    assert table.rows == [{"load_kg": 500, "reading_kg": 500.2}]


@pytest.mark.parametrize(
    "header",
    [
        "Temperature (°C),,Net (kg),Time (s)\nAir,Water,,",
        "Air,Water,Scale,\nT (°C),T (°C),Net (kg),t (s)",
    ],
)
def test_the_air_s_temperature_is_not_the_liquid_s(header):
    [run] = runs(f"{header}\n25,20,5,40")
    assert (run["air_temperature_c"], run["temperature_c"]) == (25, 20)


def test_the_only_mass_is_the_net_mass():
    assert runs("Weight (kg),Time (s)\n5,40") == [{"tare_kg": 0, "gross_kg": 5, "time_s": 40}]


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ("Tare (kg),Weight (kg),Time (s)\n1,5,40", "No column was recognised"),
        ("Bucket (kg),Mass (kg),Time (s)\n1,5,40", "No column was recognised"),
        ("Weight (kg),,Time (s)\nA,B,\n1,5,40", "No column was recognised"),
        ("Weight (kg),,Time (s)\n1,5,40", "No column was recognised"),
        ("Time (s),Weight (g)\n0,0\n1,5.2", "No column was recognised"),
        ("Net (kg),Time (s),\n,Start,End\n5,100,140", "recognised as “Filling time”"),
        ("Net (kg),Time (s),Temp (°C),\n,,In,Out\n5,40,20,21", "“Liquid temperature” may be"),
        ("Gross,Mass (kg),Time (s)\n9,5,40", "No column was recognised"),
        ("Tare (kg),Gross (kg),End time (s)\n1,5,40", "recognised as “Filling time”"),
        ("Tare (kg),Gross,Time (s)\n1,5,40", "“5” has no unit"),
        (
            "Tare (kg),Gross (kg),Unit,Time (s)\n1,5,lb,40",
            "the unit kg, but column C “Unit” gives “lb”",
        ),
        (f"{HEADER},Net\n{ROW},1500.5\n{ROW},1590.5", "Row 3, column E “Net”: 1590.5 kg is not"),
        (f"{HEADER},Remark\n{ROW}\n150.2,1,650.7,65.25,19.8", "Row 3 has one more cell"),
        (f"{HEADER}\n(0.1),5,40,20", "“(0.1)” may mean a negative"),
        (
            workbook(A=[HEADER.split(","), [1, 5, 40, 20], ["=A2", "=B2", "=C2", "=D2"]]),
            "Row 3, column B “Gross (kg)”: “=B2” is a formula without its value",
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "workbook",
)
def test_refusals(data, said):
    with pytest.raises(TableError) as caught:
        runs(data)
    assert said in str(caught.value)


@pytest.mark.parametrize(("net", "noted"), [("1500.5", False), ("1501", False), ("1502.1", True)])
def test_a_net_mass_with_buoyancy_is_noted_and_a_rounded_one_is_not(net, noted):
    reading = examine(f"{HEADER},Net (kg)\n{ROW},{net}".encode(), TO_READ)
    assert reading.checked().rows == [RUN]
    assert any("differs a little" in note for note in reading.notes) == noted


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("Det A", ""), ("Det_C", ""), ("Det (A)", "A"), ("Det, A", "A"), ("Det V", "V")],
)
def test_a_detector_s_letter_is_not_its_unit(heading, unit):
    signal = Column("signal", "Signal", any_unit=True, synonyms=("Det", heading))
    table = read_table(f"No;{heading}\n1;2.5".encode(), [Layout("x", "", (signal,))])
    assert table.units.get("signal", "") == unit


def test_one_row_too_many_is_refused_before_any_is_read(monkeypatch):
    monkeypatch.setattr("flowlab.tables.grid.MAX_ROWS", 3)
    assert len(runs(HEADER + f"\n{ROW}" * 3 + "\n")) == 3
    reading = examine((HEADER + f"\n{ROW}" * 4).encode(), TO_READ, most=1)
    assert "more than 3 rows" in reading.problems[0]


def test_an_apostrophe_groups_seconds_and_is_no_minute_mark():
    assert runs("Net (kg);Time\n5;1'000 s")[0]["time_s"] == 1000


@pytest.mark.parametrize(
    "header", ["position_m,velocity_m_s,swirl_deg", "r mm,Velocity m/s,Swirl °"]
)
def test_velocity_and_angle_need_no_brackets(header):
    reading = examine(f"{header}\n0,2,1".encode(), catalogue.KINDS["flow-profile"])
    assert reading.table.rows[0].items() >= {"velocity_m_s": 2, "swirl_deg": 1}.items()


def test_a_relative_key_is_a_fraction_and_east_asian_text_is_confirmed():
    columns = (Column("name", "Name", type="text"), Column("size_rel", "Size", RATIO))
    data, layouts = "name,size_rel\n温度计的校准,0.001".encode("gbk"), [Layout("x", "", columns)]
    assert [question.hint for question in examine(data, layouts).questions] == ["encoding"]
    rows = read_table(data, layouts, Hints(encoding="gb18030")).rows
    assert rows == [{"name": "温度计的校准", "size_rel": 0.001}]


@pytest.mark.parametrize(
    ("form", "seconds"), [("min:s", 65), ("mm:ss", 65), ("h:min", 3900), ("hh:mm", 3900)]
)
@pytest.mark.parametrize(
    "heading", ["Duration ({})", "Duration [{}]", "Duration {}", "Duration\n,{}"]
)
def test_the_header_says_how_a_duration_is_written(heading, form, seconds):
    assert runs(f"Net (kg),{heading.format(form)}\n5,1:05")[0]["time_s"] == seconds


@pytest.mark.parametrize(
    ("end", "noted"), [("1", True), ("19.", True), ("19.8", False), ("20\n", False)]
)
def test_a_file_that_ends_within_a_number(end, noted):
    notes = examine(f"{HEADER}\n{ROW}\n{ROW}\n150.2,1650.7,65.25,{end}".encode(), TO_READ).notes
    assert any("Row 4, column D" in note and "cut short" in note for note in notes) == noted


def test_a_column_left_wholly_empty_is_as_good_as_absent():
    assert runs(f"{HEADER}\n150.2,1650.7,65.25,") == [
        {"tare_kg": 150.2, "gross_kg": 1650.7, "time_s": 65.25}
    ]
