"""Files from real loggers and labs, against the figures that their README gives."""

import json
from datetime import datetime, timedelta
from statistics import fmean, linear_regression

import pytest

from flowlab.cli import main
from flowlab.tables import Column, Hints, Layout, clock_offset, read_table
from flowlab.units import MASS, TIME, VOLUME, VOLUME_FLOW
from tests.support import shared


def against_time(name, column, **hints):
    layout = Layout("log", "", (Column("time_s", "Time", TIME, clock=True), column))
    return read_table(shared(f"samples/field/{name}").read_bytes(), [layout], Hints(**hints))


def read(capsys, kind, name, *options):
    status = main(["read", kind, str(shared(f"samples/field/{name}")), *options])
    out, err = capsys.readouterr()
    return json.loads(out) if status == 0 else err


def test_bucket_weighings(capsys):
    rows = read(capsys, "runs", "meters-weighings.csv")
    litres_an_hour = [3600 * (row["gross_kg"] - row["tare_kg"]) / row["time_s"] for row in rows]
    assert litres_an_hour[2::3] == pytest.approx([241.858, 606.494], abs=5e-4)


@pytest.mark.parametrize(
    ("name", "means"),
    [
        ("meters-240lh.csv", (244.1, 239.6, 250.4)),
        ("meters-660lh-utf16.csv", (596.4, 598.2, 620.6)),
    ],
)
def test_the_channels_of_a_logger(name, means):
    def mean(channel, **hints):
        table = against_time(
            name, Column("q", "Meter", VOLUME_FLOW), columns={"q": channel}, **hints
        )
        return fmean(row["q"] for row in table.rows) * 3.6e6

    # To one unit of the authors' last digit: the mean that they give as 250.4 is 250.498.
    assert [mean(channel) for channel in ("103", "106", "121")] == pytest.approx(means, abs=0.1)
    assert mean("122", units={"q": "m3/h"}) == pytest.approx(means[1], rel=0.02)
    count = against_time(name, Column("v", "Count", VOLUME), columns={"v": "203"}, units={"v": "l"})
    assert count.rows[-1]["v"] == 0.008


def test_missing_units_are_asked_for(capsys):
    asked = read(capsys, "runs", "pump-runs.csv")
    assert ("--unit net_kg=" in asked, "--unit time_s=" in asked) == (True, True)
    rows = read(capsys, "runs", "pump-runs.csv", "--unit", "net_kg=g", "--unit", "time_s=s")
    assert (len(rows), rows[0]["gross_kg"]) == (123, pytest.approx(0.757e-3))


def test_a_balance_s_log():
    rows = against_time("balance-log.csv", Column("mass_kg", "Mass", MASS)).rows
    slope, _ = linear_regression(*zip(*(row.values() for row in rows), strict=True))
    assert slope == pytest.approx(2.8569e-7, abs=5e-12)


def test_a_pulse_at_two_loggers():
    peaks = []
    for station in ("upstream", "downstream"):
        table = against_time(f"tracer-{station}.csv", Column("signal", "Signal", any_unit=True))
        top = max(table.rows, key=lambda row: row["signal"])["time_s"]
        peaks.append((datetime.fromisoformat(table.origin) + timedelta(seconds=top)).isoformat())
        assert table.units == {"signal": "mS/cm"}
    assert peaks == ["2021-08-26T13:26:17", "2021-08-26T13:28:09"]
    assert clock_offset(*peaks) == 112


def test_text_named_xls_is_no_calibration(capsys):
    refused = read(capsys, "weighing", "load-cell-summary.xls")
    assert ("“Load”" in refused, "“Reading”" in refused) == (True, True)
