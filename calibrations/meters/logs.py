"""One logger file for all the meters of a run."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import MeterCalibration, MeterReading
from flowlab.files.models import StoredFile
from flowlab.tables import Column, Hints, Layout, Table
from flowlab.units import TIME


def _key(meter: MeterCalibration) -> str:
    return f"calibration_{meter.pk}"


def layout(meters: Sequence[MeterCalibration]) -> Layout:
    signals = (
        replace(next(iter(meter.spec.columns.values())), key=_key(meter), label=str(meter))
        for meter in meters
    )
    return Layout("log", _("Log"), (Column("time_s", _("Time"), TIME, clock=True), *signals))


def hints(meters: Sequence[MeterCalibration]) -> Hints:
    return Hints(
        columns={_key(meter): meter.channel for meter in meters if meter.channel},
        units={_key(m): m.unit for m in meters if m.unit and m.spec.kind != "pulses"},
    )


def fill(
    reading: MeterReading, table: Table, original: StoredFile | None, start_s: float | None
) -> MeterReading:
    """Put its own column of the table on a reading. `original` must have been saved."""
    key = _key(reading.calibration)
    reading.log = {
        "times_s": [row["time_s"] for row in table.rows],
        "values": [row[key] for row in table.rows],
    }
    reading.values, reading.entered = {}, {"unit": table.units.get(key, "")}
    reading.original, reading.log_start_s = original, start_s  # type: ignore[assignment]
    return reading
