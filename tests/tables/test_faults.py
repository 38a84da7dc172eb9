"""Made-up files that release 0.1.0 misread or refused, each with its right result."""

import json
from pathlib import Path

import pytest

from flowlab.cli import main

FOLDER = Path(__file__).parent / "faults"
THREE = {"gross_kg": [1320.7, 1325.2, 1319.9]}
SIGNAL = "tracer-record"
RECORD = "mass-record"
READ = {
    "summary-unlabelled.csv": ("runs", THREE, "Row 6 was left out"),
    "summary-label-last.csv": ("runs", THREE, "Row 5 was left out"),
    "summary-chinese.csv": ("runs", THREE, "Row 5 was left out"),
    "summary-average-formula.xlsx": ("runs", THREE, "Row 6 was left out"),
    "minutes-and-seconds.csv": ("runs", {"time_s": [105.3, 106.1]}, "is the sum of"),
    "minutes-and-seconds-group.csv": ("runs", {"time_s": [105.3, 106.1]}, "is the sum of"),
    "stopwatch.csv": ("runs", {"time_s": [65.32, 66.14]}, ""),
    "typed-mm-ss.xlsx": ("runs", {"time_s": [65, 66]}, ""),
    "start-stop-clock.csv": ("runs", {"time_s": [60.1, 60.3]}, "minus column C"),
    "start-stop-clock.csv --column time_s=Stop": ("runs", {"time_s": [60.1, 60.3]}, "minus"),
    "autorange-unit-column.csv": (SIGNAL, {"signal": [900, 1950, 2450, 1800]}, ""),
    "mixed-decimal-marks.csv --decimal .": (
        "runs",
        {"tare_kg": [0.012345, 0.012351], "time_s": [60.5, 60.2]},
        "",
    ),
    "offset-in-header.csv": ("runs", {"measured_at": ["2026-07-13T13:00:00+01:00"]}, ""),
    "hobo-runs-date.csv": (
        "runs",
        {"measured_at": ["2025-03-24T10:00:00+01:00", "2025-03-24T10:10:00+01:00"]},
        "",
    ),
    "media-is-a-flow-point.csv": ("runs", THREE, ""),
    "neighbour-average.csv": ("weighing", {"load_kg": [500, 1000, 1500, 2000]}, ""),
    "room-and-water.csv --column temperature_c=Wasser": ("runs", {"temperature_c": [18]}, ""),
    "water-meter-sheet.csv": (
        "runs",
        {"tare_kg": [0, 0], "gross_kg": [99.8, 9.98]},
        "counter readings",
    ),
    "mettler-dynamic.csv": (RECORD, {"mass_kg": [0.01002, 0.02011, 0.03009, 0.04015]}, "moving"),
    "and-unstable.tsv": (RECORD, {"mass_kg": [0.01002, 0.02011, 0.03009]}, "moving"),
    "ohaus-unstable.csv": (RECORD, {"mass_kg": [0.01002, 0.02011, 0.03009]}, "moving"),
    "sartorius-bracket.csv": (RECORD, {"mass_kg": [0.010025, 0.02011]}, ""),
    "labview-comma.lvm": (RECORD, {"time_s": [n / 2 for n in range(8)]}, ""),
    "labview-no-x.lvm": (RECORD, {"time_s": [n / 2 for n in range(8)]}, ""),
    "hobo.csv": (SIGNAL, {"signal": [300 + 7.5 * n for n in range(8)]}, ""),
    "hobo.csv --column signal=Temp": (SIGNAL, {"time_s": [*range(8)], "signal_2": [None] * 8}, ""),
    "midnight-2400.csv": (RECORD, {"time_s": [0, 1, 2]}, ""),
    "midnight-date-only.csv": (RECORD, {"time_s": [0, 1, 2]}, ""),
    "toa5-nan.dat": (SIGNAL, {"signal": [0.105, None, 0.125]}, "gap in row 6"),
    "serial-time-axis.csv": (RECORD, {"time_s": [0, 10, 20]}, ""),
    "transposed.csv": ("runs", THREE, "each column"),
    "start-end-clock-net.csv": ("runs", {"time_s": [60, 61], "gross_kg": [1200.2, 1204.2]}, ""),
    "two-row-subheader.csv": ("weighing", {"reading_kg": [500.1, 500.2, 500.1]}, "3 sets"),
    "side-by-side.csv": ("runs", {"time_s": [60.12, 120.3]}, "2 sets"),
    "side-by-side.csv --column tare_kg=#5": ("runs", {"time_s": [120.3]}, ""),
    "scale-repeats-in-columns.csv": ("weighing", {"load_kg": [500] * 3 + [1000] * 3}, "3 sets"),
    "blocks-with-captions.csv": ("runs", {"time_s": [60.12, 120.3]}, "“Flow point 2”"),
    "merged-temperature.xlsx": ("runs", {"temperature_c": [20.1] * 3}, ""),
    "runs.xls": ("runs", {"gross_kg": [1120.7, 1125.2, 1119.9]}, ""),
    "merged-and-dated.xls": (
        "runs",
        {
            "time_s": [65, 65],
            "temperature_c": [20.1, 20.1],
            "measured_at": ["2026-03-04T10:01:00", "2026-03-04T10:02:00"],
        },
        "",
    ),
    "runs.ods": ("runs", {"gross_kg": [1120.7, 1125.2, 1119.9]}, ""),
    "tonnen.csv": ("runs", {"gross_kg": [1320.7]}, ""),
}
STOPPED = {
    "meter-log-7999.csv --column signal=Flow": (SIGNAL, "Row 32 may not be a reading: “-7999”"),
    "formula-placeholder-zero.xlsx": ("runs", "“=140+20.5” is a formula without its value"),
    "mixed-decimal-marks.csv": ("runs", "may mean 12.345 or 12345"),
    "room-and-water.csv": ("runs", "or column E “Wasser (°C)”"),
}


def read(kind, command):
    name, *options = command.split()
    return main(["read", kind, str(FOLDER / name), *options])


@pytest.mark.parametrize("command", READ)
def test_the_file_is_read(command, capsys):
    kind, columns, note = READ[command]
    assert read(kind, command) == 0
    out, err = capsys.readouterr()
    assert {key: [row.get(key) for row in json.loads(out)] for key in columns} == columns
    assert note in err


@pytest.mark.parametrize("command", STOPPED)
def test_the_reader_stops_and_says_why(command, capsys):
    kind, said = STOPPED[command]
    assert read(kind, command) == 1
    assert said in capsys.readouterr().err
