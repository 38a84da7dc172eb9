"""The readings of a run's reference: a weighing tank, a volumetric tank, or master meters."""

from collections.abc import Iterator

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibrations.capture import reading
from calibrations.capture.channels import Register, quantity_name
from calibrations.capture.reading import Absent, Device, Need, Reader, Source, Unfit
from calibrations.runs import reference_readings
from calibrations.runs.models import Run
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.references.any_rig import run_results
from installations.models import Tank
from installations.timeline import Timeline


def scale(register: Register, tank: Tank | None) -> Need:
    return Need(("mass",), register.of_kind("scale", tank.pk) if tank else None)


def timer(register: Register) -> Need:
    return Need(("time",), register.of_kind("timer"))


def sources(register: Register, tank: Tank | None) -> dict[str, Source]:
    """Return what the instruments can give of a run, under the keys of `reference_readings`."""
    thermometer = Need(("temperature",), register.of_kind("thermometer"))
    return {
        **dict(_of_reference(register, tank) if tank else ()),
        "time_s": Source(_("Filling time"), timer(register), reading.change),
        "temperature_c": Source(_("Liquid temperature"), thermometer, reading.mean, keys=1),
    }


def _of_reference(register: Register, tank: Tank) -> Iterator[tuple[str, Source]]:
    if tank.weighs:
        yield "tare_kg", Source(_("Tare"), scale(register, tank), reading.start, keys=1)
        yield "gross_kg", Source(_("Gross"), scale(register, tank), reading.end, keys=1)
    elif tank.weighing == Tank.Weighing.MASTER:
        yield from _of_masters(register, tank)
    else:
        gauge = Need(("volume",), register.of_kind("volumetric-tank", tank.pk))
        yield "tank_reading_m3", Source(_("Tank reading"), gauge, reading.end, keys=1)


def _of_masters(register: Register, tank: Tank) -> Iterator[tuple[str, Source]]:
    masters = reference_readings.masters_of(tank, register.at)
    for master in masters:
        for name, column in reference_readings.master_columns(master).items():
            need = Need((quantity_name(column.quantity),), register.by_id(master["id"]))
            ends = {"start": reading.start, "end": reading.end}
            part = ends.get(name.partition("_")[0], reading.change)
            keys, is_one_of_several = int(part is not reading.change), len(masters) > 1
            yield (
                column.key,
                Source(column.label, need, part, keys, may_be_shut_off=is_one_of_several),
            )
    label = capfirst(Run._meta.get_field("gauge_pressure_pa").verbose_name)
    gauge = Need(("pressure",), device=Device(f"masters-pressure-{tank.pk}", str(label)))
    yield "gauge_pressure_pa", Source(label, gauge, reading.mean, keys=1)


def filled_tank(reader: Reader, tanks: list[Tank]) -> Tank | None:
    """Return the rig's only reference, or else the only tank whose scale rose by much."""
    if len(tanks) == 1:
        return tanks[0]
    filled = tanks_that_rose(reader, tanks)
    return filled[0] if len(filled) == 1 else None


def tanks_that_rose(reader: Reader, tanks: list[Tank]) -> list[Tank]:
    filled = []
    for tank in (each for each in tanks if each.weighs):
        try:
            own = Reader(reader.captures, reader.register)
            (net_kg,) = reading.change(own, scale(reader.register, tank))
        except Unfit:
            continue
        if net_kg > 0.1 * tank.min_mass_kg:
            filled.append(tank)
    return filled


def flow_of(reader: Reader, tank: Tank, **usual: float) -> float:
    """Return a filling's volume flow, as its run will give it.

    If the station has no channel for a reading, `usual` must have it, or this raises `Absent`.
    """
    at, values = reader.register.at, dict(usual)
    needed = {each.key for each in reference_readings.columns_of(tank, at) if each.required}
    needed -= set(usual)
    for key, source in sources(reader.register, tank).items():
        try:
            (values[key],) = source.read(reader)
        except Absent:
            if key in needed:
                raise
    reference_readings.put(run := Run(), tank, values, at)
    if run.masters == []:
        raise Absent(_("No master meter was read."))
    try:
        (result,) = run_results(Timeline.of(tank.pk).at(at).spec, [run.readings()])
    except Refusal as refusal:
        raise Unfit(str(refusal)) from refusal
    return result["volume_flow_m3_s"]
