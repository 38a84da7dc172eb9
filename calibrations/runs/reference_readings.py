"""What is read in one run on each kind of reference, as a flat list of values."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import WEIGHED, Run
from flowlab import units
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column
from installations.models import Tank
from installations.timeline import Timeline

OF_THE_RUN = (
    "tare_kg",
    "gross_kg",
    "tank_reading_m3",
    "time_s",
    "temperature_c",
    "gauge_pressure_pa",
    "drain_s",
)
"""The readings that are fields of a run, in the order in which they are asked for."""


def key_of(master: int, name: str) -> str:
    return f"master{master}_{name}"


def masters_of(tank: Tank, at: datetime | None = None) -> list[JsonObject]:
    """Return the masters that have a certificate at a time, as the methods take them."""
    rig = Timeline.of(tank.pk).at(at or timezone.now()).rig
    return [master for master in rig.get("masters", []) if master["certificate"]]


def master_columns(master: JsonObject, *, required: bool = True) -> dict[str, Column]:
    """Return one master's columns, under the methods' names for them."""
    quantity, si = (units.MASS, "kg") if master["measures"] == "mass" else (units.VOLUME, "m3")
    labels: dict[str, tuple[Any, units.Quantity | None]] = {
        f"start_{si}": (_("Master %s, total at the start"), quantity),
        f"end_{si}": (_("Master %s, total at the end"), quantity),
    }
    if "nominal_k" in master:
        labels = {"pulses": (_("Master %s, pulses"), None)}
        if "pulse_timer_expanded_s" in master:
            labels["pulses_s"] = (_("Master %s, time of the whole pulses"), units.TIME)
    return {
        name: Column(
            key_of(master["id"], name),
            label % master["name"],
            own,
            required=required and name != "pulses_s",
        )
        for name, (label, own) in labels.items()
    }


def _of_run(name: str, *, required: bool = True) -> Column:
    field: Any = Run._meta.get_field(name)
    return Column(name, field.verbose_name, field.quantity, required=required)


def columns_of(tank: Tank, at: datetime | None = None) -> list[Column]:
    """Return what a run reads. Of masters in parallel, those that are shut off stay empty."""
    if tank.weighs:
        return [_of_run(name) for name in (*WEIGHED, "temperature_c")]
    shared = [_of_run("time_s"), _of_run("temperature_c")]
    if tank.weighing != Tank.Weighing.MASTER:
        return [_of_run("tank_reading_m3"), *shared, _of_run("drain_s", required=False)]
    masters = masters_of(tank, at)
    own = (master_columns(master, required=len(masters) == 1) for master in masters)
    pressure = _of_run("gauge_pressure_pa", required=False)
    return [*(column for columns in own for column in columns.values()), *shared, pressure]


def put(run: Run, tank: Tank, values: Mapping[str, Any], at: datetime | None = None) -> None:
    """Give a run its reference, and the values under the keys of `columns_of`."""
    run.tank, keys = tank, {column.key for column in columns_of(tank, at)}
    for name in OF_THE_RUN:
        setattr(run, name, values.get(name) if name in keys else None)
    readings = []
    for master in masters_of(tank, at):
        columns = master_columns(master).items()
        read = {name: values[c.key] for name, c in columns if values.get(c.key) is not None}
        if read:
            readings.append({"master": master["id"], **read})
    run.masters = readings if tank.weighing == Tank.Weighing.MASTER else None


def master_values(run: Run) -> dict[str, float]:
    """Return a run's readings of its masters, under the keys of `columns_of`."""
    return {
        key_of(reading["master"], name): value
        for reading in run.masters or []
        for name, value in reading.items()
        if name != "master"
    }
