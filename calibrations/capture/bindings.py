"""Which instrument gives which field. Pages, the API and the display of origins all ask here.

To make another record's fields capturable, add a function for its model to `sources_of`.
"""

from functools import singledispatch
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibrations.capture import reading, references
from calibrations.capture.channels import Register, quantity_name
from calibrations.capture.reading import Device, Need, Reader, Source, Unfit
from calibrations.control.models import Observation
from calibrations.meters.models import BenchRun, MeterCalibration, MeterReading
from calibrations.runs.forms import record_table
from calibrations.runs.models import Run
from calibrations.runs.reference_readings import master_values
from installations.models import Check, Instrument, Tank

IN_TABLE = "rows."
"""A field that begins with this is a column of the record's table."""
CONDITIONS = {
    "meter_temperature_c": ("thermometer", "temperature"),
    "meter_gauge_pressure_pa": ("pressure_gauge", "pressure"),
}
"""For each condition at a meter, the calibration's field that names its instrument."""
_SIGNALS = ("frequency", "current", "volume_flow", "mass_flow")

Sources = dict[str, Source]


@singledispatch
def sources_of(record: Any, register: Register, tank: Tank | None = None) -> Sources:
    """Return the fields of a record that instruments can give. The record need not be saved."""
    return {}


@sources_of.register
def _of_run(record: Run, register: Register, tank: Tank | None = None) -> Sources:
    scale, timer = references.scale(register, tank), references.timer(register)
    columns = {"time_s": (_("Time"), timer), "mass_kg": (_("Mass"), scale)}
    return references.sources(register, tank) | {
        IN_TABLE + key: Source(label, need, reading.record(scale, timer, i), recorded=(need,))
        for i, (key, (label, need)) in enumerate(columns.items())
    }


def _condition(record: Any, name: str, instrument: Instrument | None) -> Source:
    label = capfirst(record._meta.get_field(name).verbose_name)
    return Source(label, Need((CONDITIONS[name][1],), instrument), reading.mean, keys=1)


@sources_of.register
def _of_bench_run(record: BenchRun, register: Register, tank: Tank | None = None) -> Sources:
    """The line shares a condition only if all its meters name the same instrument for it."""
    sources, meters = {}, record.job.calibrations.filter(void_reason="")
    named = list(meters.values(*(role for role, _quantity in CONDITIONS.values())))
    for name, (role, _quantity) in CONDITIONS.items():
        chosen = {meter[role] for meter in named}
        shared = register.by_id(chosen.pop()) if len(chosen) == 1 else None
        sources[name] = _condition(record, name, shared)
    return sources


def device_of(calibration: MeterCalibration) -> Device:
    return Device(f"calibration-{calibration.pk}", str(calibration.meter), calibration.meter.serial)


@sources_of.register
def _of_meter(record: MeterReading, register: Register, tank: Tank | None = None) -> Sources:
    meter = record.calibration

    def instrument(role: str) -> Instrument | None:
        return register.by_id(getattr(record, f"{role}_id") or getattr(meter, f"{role}_id"))

    device, sources = device_of(meter), {}
    for name, column in meter.spec.columns.items():
        need = Need((quantity_name(column.quantity),), instrument("readout"), device)
        if name == "pulses_s":
            need = Need(("time",), device=Device(f"{device.key}-time", f"{meter}: {column.label}"))
        whole = reading.change if meter.spec.counts else reading.mean
        part = {"start": reading.start, "end": reading.end}.get(name, whole)
        sources[column.key] = Source(column.label, need, part, keys=int(part is not whole))
    for name, (role, _quantity) in CONDITIONS.items():
        sources[name] = _condition(record, name, instrument(role))
    return sources


@sources_of.register
def _of_observation(record: Observation, register: Register, tank: Tank | None = None) -> Sources:
    standard = record.standard
    if standard.kind == "meter":
        need = Need(("volume",), device=Device(f"standard-{standard.pk}", str(standard)))
        if standard.reference_id:
            need = Need(("volume",), register.by_id(standard.reference_id))
        return {"volume_m3": Source(_("Volume that the meter counted"), need, reading.change)}
    scales = [each for each in register.instruments if each.kind == "scale"]
    if len(scales) == 1:
        need = Need(("mass",), scales[0])
    else:
        # A check weight does not say which of the rig's scales it is put on.
        need = Need(
            ("mass",), device=Device(f"standard-{standard.pk}", str(standard)), among="scales"
        )
    return {"reading_kg": Source(_("Indicated mass"), need, reading.change, keys=2)}


@sources_of.register
def _of_check(record: Check, register: Register, tank: Tank | None = None) -> Sources:
    if record.kind == "stability-within":
        device = Device(f"signal-{record.installation_id}", _("Fast-response meter"))
        need, timer = Need(_SIGNALS, device=device, among="all"), references.timer(register)
        return {
            "rows.signal": Source(_("Signal"), need, reading.signal, recorded=(need,)),
            "rows.time_s": Source(_("Time"), need, reading.signal_times(timer), quantity="time"),
        }
    if record.kind == "stability-between":
        part = _mean_flow(record.installation_id)
        need = references.timer(register)
        return {"rows.flow_m3_s": Source(_("Flow"), need, part, quantity="volume_flow")}
    if record.spec.instrument == "scale":
        return {
            "rows.reading_kg": Source(
                _("Reading"), references.scale(register, tank), reading.end, keys=1
            )
        }
    return {}


def _mean_flow(installation_id: int) -> reading.Part:
    def read(reader: Reader, need: Need) -> list[float]:
        tanks = list(Tank.objects.in_service().filter(installation=installation_id))
        if (tank := references.filled_tank(reader, tanks)) is None:
            raise Unfit(_("It is not clear which tank was filled."))
        return [float(f"{references.flow_of(reader, tank):.8g}")]

    return read


def stored(record: Any, field: str, rows: list[int | None] | None = None) -> list[float | None]:
    """Return what a record now holds in a field, or in some rows of a column."""
    if rows is None:
        own = master_values(record) if isinstance(record, Run) else getattr(record, "values", {})
        return [own[field] if field in own else getattr(record, field, None)]
    table = table_rows(record)
    key = field.removeprefix(IN_TABLE)
    return [None if row is None or row >= len(table) else table[row].get(key) for row in rows]


def table_rows(record: Any) -> list[dict[str, Any]]:
    if isinstance(record, Run):
        return record_table(record.record).rows if record.record else []
    return list(getattr(record, "rows", []))


def main_record(record: Any) -> Any:
    """Return the run, check or observation that a record is a part of."""
    if isinstance(record, MeterReading):
        return record.bench_run.run
    return record.run if isinstance(record, BenchRun) else record


def parts_of(main: Any) -> list[Any]:
    """Return a run, check or observation, and the records that were read with it."""
    bench = getattr(main, "on_bench", None)
    return [main, bench, *bench.readings.select_related("calibration__meter")] if bench else [main]


def installation_of(main: Any) -> Any:
    return main.standard.installation if isinstance(main, Observation) else main.installation
