"""Runs on a rig, corrected and budgeted from its checks, many in one pass."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from flowlab.metrology.checks.check import Fillings
from flowlab.metrology.checks.dynamic import MassRecord, fit_line, judge_marks
from flowlab.metrology.checks.scale_check import ScaleCheck
from flowlab.metrology.core.components import Component, only_where, scatter
from flowlab.metrology.core.criteria import CriterionRow, findings
from flowlab.metrology.core.refusal import Refusal, require
from flowlab.metrology.core.spec import Array, JsonObject, Positive, Spec, array
from flowlab.metrology.properties import air
from flowlab.metrology.rigs import rig_budget, rig_effects, rig_timing, run_criteria
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.weighing.flow import Flow, corrected_flow, require_time
from flowlab.metrology.weighing.results import FlowResult, QuantityResult, flow_results
from flowlab.metrology.weighing.scale import Weighings
from flowlab.metrology.weighing.weights import relative_error

ROOM = ("air_temperature_c", "air_pressure_pa", "air_humidity_rel")
Columns = dict[str, NDArray[Any]]


class RunReadings(Spec):
    """With a `record`, tare, gross and time are those of its window, and may be left out."""

    tare_kg: float | None = None
    gross_kg: float | None = None
    time_s: float | None = None
    temperature_c: float
    air_density_kg_m3: Positive | None = None
    air_temperature_c: float | None = None
    air_pressure_pa: float | None = None
    air_humidity_rel: float | None = None
    record: MassRecord | None = None


class RigRun(Spec):
    rig: Rig
    run: RunReadings


class ReferenceResult(QuantityResult):
    """What a run gives on every kind of reference."""

    temperature_c: float
    """Corrected for the thermometer's error."""
    weighing: str
    complete: bool
    """Whether the budget has every term that it needs."""
    findings: list[CriterionRow]


class RunResult(ReferenceResult, FlowResult):
    """One run on a rig, corrected and budgeted from the rig's checks."""


@dataclass(frozen=True)
class Measured:
    """Corrected runs, with what their budgets need."""

    flow: Flow
    weighings: Weighings
    fillings: Fillings
    temperature_c: Array
    readings: Columns
    """As given, with `slope_u_kg_s`, `slope_dof` and `curvature_kg_s`, or NaN without a record."""

    @property
    def logged(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.readings["slope_dof"])


def columns(runs: Sequence[JsonObject]) -> Columns:
    """Return an array for each field of `RunReadings`, over all runs. An absent number is NaN."""
    present = set().union(*runs)
    table: Columns = {}
    for name in RunReadings.model_fields:
        values = [run.get(name) for run in runs] if name in present else [None] * len(runs)
        table[name] = np.array(values, dtype=object if name == "record" else np.float64)
    return table


def planned(
    rig: Rig, tare_kg: Any, net_kg: Array, time_s: Any, temperature_c: Any, flow_kg_s: Any = None
) -> Measured:
    """Return imagined runs. The checks are read at `flow_kg_s`, or else at net mass over time."""
    each = np.ones_like(net_kg)
    readings = {name: np.repeat(value, len(each)) for name, value in columns([{}]).items()} | {
        "tare_kg": each * tare_kg,
        "gross_kg": tare_kg + net_kg,
        "time_s": each * time_s,
        "temperature_c": each * temperature_c,
        "planned_kg_s": net_kg / time_s if flow_kg_s is None else each * flow_kg_s,
    }
    return measure(rig, readings)


def scale_of(rig: Rig) -> ScaleCheck:
    if rig.checks.weighing_device is None:
        raise Refusal(
            f"No calibration of {rig.scale_name} is valid at the time of measurement. "
            "Add a scale calibration that was made before that time."
        )
    return rig.checks.weighing_device


def measure(rig: Rig, readings: Columns) -> Measured:
    """Apply every correction, and refuse the runs to which one cannot be applied.

    `readings` may also have `from_s` and `to_s`. A record is then weighed between those times.
    """
    scale = scale_of(rig)
    readings, weighings = _weigh(rig, scale, readings)
    net, time = weighings.indicated_net_kg, readings["time_s"]
    require_time(time)
    with np.errstate(over="ignore"):
        indicated = readings.get("planned_kg_s", net / time)
    timing = rig_timing.correction_s(rig, readings["tare_kg"], net, time, indicated)
    timing = np.where(np.isnan(readings["slope_dof"]), timing, 0.0)
    if rig.checks.timer_check:
        timing = timing + rig.checks.timer_check.correction_s(time)
    temperature = readings["temperature_c"]
    # A planned run's temperature is the true one already.
    if rig.thermometer and "planned_kg_s" not in readings:
        temperature = rig.thermometer.corrected(temperature)
    flow = corrected_flow(
        indicated_net_kg=net,
        scale_correction_kg=weighings.correction_kg
        + weighings.net_kg * relative_error(scale.used_weights),
        time_s=time,
        timing_correction_s=timing,
        density_kg_m3=rig.density(temperature),
        air_density_kg_m3=_air(rig, readings),
        weights_density_kg_m3=rig.weights_density_kg_m3,
    )
    flow = flow.plus(rig_effects.correction_kg(rig, flow, temperature, readings["falls"]))
    fillings = Fillings(weighings.net_kg, flow.corrected_time_s, indicated, flow.density_kg_m3)
    return Measured(flow, weighings, fillings, temperature, readings)


def _weigh(rig: Rig, scale: ScaleCheck, given: Columns) -> tuple[Columns, Weighings]:
    """A record's net mass is its slope over its window, before and after correcting each point."""
    readings = {name: column.copy() for name, column in given.items()}
    fitted = np.full((5, len(readings["time_s"])), np.nan)
    readings["falls"], faults = np.zeros(fitted.shape[1], dtype=bool), {}
    for index in np.flatnonzero(np.not_equal(readings["record"], None)).tolist():  # type: ignore[call-overload]
        try:
            fitted[:, index] = _fit(rig, scale, readings, index)
        except Refusal as refusal:
            faults[index] = str(refusal)
    if faults:
        raise Refusal(next(iter(faults.values())), "record", faults)
    net, correction, readings["slope_u_kg_s"], readings["slope_dof"], readings["curvature_kg_s"] = (
        fitted
    )
    static = np.isnan(net)
    if rig.weighing == "record" and "planned_kg_s" not in readings:
        require(~static, None, lambda _: "This tank needs a logged record of the mass. Add one.")
    for name in ("tare_kg", "gross_kg", "time_s"):
        require(~np.isnan(readings[name]), name, lambda _, name=name: f"{name}: missing.")  # type: ignore[misc]
    weighings = scale.in_use.weigh(readings["tare_kg"], readings["gross_kg"], rig.scale_name)
    return readings, replace(
        weighings,
        indicated_net_kg=np.where(static, weighings.indicated_net_kg, net),
        correction_kg=np.where(static, weighings.correction_kg, correction),
    )


def _fit(rig: Rig, scale: ScaleCheck, readings: Columns, index: int) -> tuple[float, ...]:
    record = MassRecord.model_validate(readings["record"][index])
    readings["record"][index], readings["falls"][index] = record, record.falls
    error_at = partial(scale.in_use.error_at, name=rig.scale_name, falling=record.falls)
    for name, value in record.ends.items():
        if not np.isnan(readings[name][index]) and readings[name][index] != value:
            raise Refusal(
                "The tare, the gross reading and the time are taken from the logged record. To "
                "change them, choose another part of the record."
            )
        readings[name][index] = value
    if "from_s" in readings and not np.isnan(readings["from_s"][index]):
        start, end = readings["from_s"][index], readings["to_s"][index]
        ends = record.masses_at(start, end)
        readings["tare_kg"][index], readings["gross_kg"][index] = ends
        readings["time_s"][index] = end - start
        errors, (noise, dof) = error_at(ends), record.noise
        return (
            ends[1] - ends[0],
            errors[0] - errors[1],
            math.sqrt(2) * noise / (end - start),
            dof,
            0,
        )
    times, masses = record.window
    line, time = record.line, record.ends["time_s"]
    true = fit_line(times, masses - error_at(masses))
    correction = (abs(true.slope_kg_s) - line.slope_kg_s) * time
    return line.slope_kg_s * time, correction, line.u_kg_s, line.dof, record.curvature_kg_s


def _air(rig: Rig, readings: Columns) -> Array:
    stated = readings["air_density_kg_m3"]
    known = np.sum([~np.isnan(readings[name]) for name in ROOM], axis=0)
    density = np.where(np.isnan(stated), rig.air_density_kg_m3, stated)
    if not known.any():
        return density
    require(
        (known == 0) | ((known == 3) & np.isnan(stated)),
        ROOM[0],
        lambda _: "Give the air's temperature, pressure and humidity together, or its density.",
    )
    usual = (20.0, 1e5, 0.5)
    t, p, h = (np.where(known, readings[n], each) for n, each in zip(ROOM, usual, strict=True))
    return np.where(known, air.air_density(t, p, h, "air_"), density)


def components(rig: Rig, measured: Measured) -> list[Component]:
    flow, runs, readings = measured.flow, measured.fillings, measured.readings
    slope = scatter(
        np.nan_to_num(readings["slope_u_kg_s"]),
        np.nan_to_num(readings["slope_dof"], nan=1.0),
        key="slope",
        label="Slope of the logged record",
        unit="kg/s",
        sensitivity_rel=1 / runs.flow_kg_s,
    )
    bend = np.nan_to_num(readings["curvature_kg_s"])
    curvature = Component(
        key="record-curvature",
        label="Curvature of the logged record",
        kind="systematic",
        unit="kg/s",
        u=bend,
        limit=bend,
        distribution="bimodal",
        sensitivity_rel=1 / runs.flow_kg_s,
    )
    scale = scale_of(rig)
    as_read = readings["tare_kg"], flow.indicated_net_kg, readings["time_s"]
    inertia = rig_timing.inertia_s(rig, *as_read)
    by_room = ~np.isnan(readings[ROOM[0]])
    air_width = np.where(by_room, air.MEASURED_HALF_WIDTH, rig.air_density_half_width_kg_m3)
    return [
        *rig_budget.scale_components(scale, measured.weighings),
        *rig_budget.steady_scale_components(rig, scale, readings["tare_kg"], runs.net_kg),
        *only_where(~measured.logged, rig_timing.components(rig, runs, inertia)),
        *only_where(measured.logged, [slope]),
        *only_where(bend > 0, [curvature]),
        *rig_budget.timer_components(rig, runs.time_s),
        *rig_budget.buoyancy_components(rig, flow.density_kg_m3, flow.air_density_kg_m3, air_width),
        *rig_effects.gas_components(rig, flow, measured.temperature_c),
        *rig_budget.density_components(rig, measured.temperature_c, flow.density_kg_m3),
        *rig_budget.check_components(rig, runs),
    ]


def rig_runs(rig: Rig, runs: Sequence[JsonObject]) -> list[RunResult]:
    """Each run's result, with the keys of `flow-run`, its findings, and whether it is complete."""
    return results_of(rig, measure(rig, columns(runs)))


def results_of(rig: Rig, measured: Measured) -> list[RunResult]:
    """Return the results of runs that are already corrected."""
    parts = components(rig, measured)
    standing = rig.weighing == "standing"
    results = cast(list[RunResult], flow_results(measured.flow, parts, collected=standing))
    logged = measured.logged.tolist()
    shared = {each: run_criteria.of_the_rig(rig, logged=each) for each in set(logged)}
    for result, celsius, each in zip(results, measured.temperature_c.tolist(), logged, strict=True):
        complete, found = shared[each]
        result["temperature_c"] = celsius
        result["weighing"] = "record" if each else rig.weighing
        result["complete"], result["findings"] = complete, list(found)
    for result, record in zip(results, measured.readings["record"], strict=True):
        result["findings"] += findings([judge_marks(*record.window)]) if record else []
    for criterion, values in run_criteria.of_runs(rig, measured, parts):
        spread = np.broadcast_to(array(values), len(results))
        broken = np.flatnonzero(~criterion.holds(spread) & ~np.isnan(spread))
        for index, value in zip(broken.tolist(), spread[broken].tolist(), strict=True):
            results[index]["findings"].append(criterion.broken(value))
    return results


def rig_run(case: RigRun) -> RunResult:
    """One run on a described rig: what Flowlab stores for every run that it is given."""
    return rig_runs(case.rig, [case.run.model_dump()])[0]
