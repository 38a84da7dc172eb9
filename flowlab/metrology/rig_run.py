"""Runs on a rig, corrected and budgeted from its checks, many in one pass."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from flowlab.metrology import rig_budget, scale_check, switching
from flowlab.metrology.components import Component, flow_results
from flowlab.metrology.criteria import Criterion, findings
from flowlab.metrology.flow import Flow, corrected_flow
from flowlab.metrology.refusal import Refusal
from flowlab.metrology.rig import Rig
from flowlab.metrology.scale import Weighings
from flowlab.metrology.spec import Array, Positive, Result, Spec, Values, array
from flowlab.metrology.weights import Weights, relative_error

FILL_TIME = Criterion(
    "fill-time", "ISO 4185, 3.3", "The filling time", "at least", 30.0, "s",
    remedy="A shorter time needs a test that justifies it.",
)  # fmt: skip


class RunReadings(Spec):
    tare_kg: float
    gross_kg: float
    time_s: float
    temperature_c: float
    air_density_kg_m3: Positive | None = None


class RigRun(Spec):
    rig: Rig
    run: RunReadings


@dataclass(frozen=True)
class Measured:
    """Corrected runs, with what their budgets need."""

    flow: Flow
    weighings: Weighings
    weights: list[Weights]
    temperature_c: Array


def columns(runs: Sequence[Result]) -> dict[str, Array]:
    """Runs with the keys of `RunReadings`, as an array for each. What is absent is NaN."""
    return {name: array([run.get(name) for run in runs]) for name in RunReadings.model_fields}


def measure(rig: Rig, readings: dict[str, Array]) -> Measured:
    """Apply every correction, and refuse the runs to which one cannot be applied."""
    scale = rig.checks.weighing_device
    if scale is None:
        raise Refusal(
            f"No calibration of {rig.scale_name} is in force at the time of measurement. "
            "Record a weighing-device calibration made before it."
        )
    weighings = scale.weigh(readings["tare_kg"], readings["gross_kg"], rig.scale_name)
    temperature = readings["temperature_c"] - (rig.thermometer.error_k if rig.thermometer else 0)
    air = readings["air_density_kg_m3"]
    flow = corrected_flow(
        indicated_net_kg=weighings.indicated_net_kg,
        scale_correction_kg=weighings.correction_kg
        + weighings.net_kg * relative_error(scale.weights),
        time_s=readings["time_s"],
        density_kg_m3=rig.liquid.density(temperature),
        air_density_kg_m3=np.where(np.isnan(air), rig.air_density_kg_m3, air),
        weights_density_kg_m3=rig.weights_density_kg_m3,
    )
    return Measured(flow, weighings, scale.weights, temperature)


def components(rig: Rig, measured: Measured) -> list[Component]:
    flow = measured.flow
    return [
        *rig_budget.scale_components(measured.weighings, measured.weights),
        *rig_budget.diverter_components(rig, flow.corrected_time_s),
        *rig_budget.timer_components(rig, flow.corrected_time_s),
        *rig_budget.buoyancy_components(rig, flow.density_kg_m3, flow.air_density_kg_m3),
        *rig_budget.density_components(rig, measured.temperature_c, flow.density_kg_m3),
    ]


def rig_runs(rig: Rig, runs: Sequence[Result]) -> list[Result]:
    """Each run's result, with the keys of `flow-run`, its findings, and whether it is complete."""
    measured = measure(rig, columns(runs))
    parts = components(rig, measured)
    results = flow_results(measured.flow, parts)
    missing = rig_budget.missing_terms(rig)
    shared = findings(
        [
            rig_budget.COMPLETE.judge(not missing, rig_budget.missing_note(missing)),
            rig_budget.judge_dates(rig),
        ]
    )
    for result, temperature in zip(results, measured.temperature_c.tolist(), strict=True):
        result.update(temperature_c=temperature, complete=not missing, findings=list(shared))
    for criterion, values in _criteria(rig, measured, parts):
        spread = np.broadcast_to(values, len(results))
        for index in np.flatnonzero(~criterion.holds(spread)):
            results[index]["findings"].append(criterion.judge(float(spread[index])))
    return results


def rig_run(case: RigRun) -> Result:
    """One run on a described rig: what Flowlab stores for every run that it is given."""
    return rig_runs(case.rig, [case.run.model_dump()])[0]


def _criteria(
    rig: Rig, measured: Measured, parts: list[Component]
) -> Iterator[tuple[Criterion, Values]]:
    flow = measured.flow
    scale_limits = scale_check.relative_limits(measured.weighings)
    yield from zip((scale_check.SYSTEMATIC, scale_check.RANDOM), scale_limits, strict=True)
    if diverter := rig_budget.diverter_components(rig, flow.corrected_time_s):
        diverter_limits = switching.relative_limits(diverter)
        yield from zip((switching.SYSTEMATIC, switching.RANDOM), diverter_limits, strict=True)
    if (ratio := rig_budget.offset_ratio(parts)) is not None:
        yield rig_budget.KNOWN_OFFSET, ratio
    yield FILL_TIME, flow.corrected_time_s
    ranges = (
        ("mass", "The net mass", "kg", flow.indicated_net_kg, rig.min_mass_kg, rig.capacity_kg),
        ("time", "The filling time", "s", flow.corrected_time_s, rig.min_fill_time_s, None),
        ("flow", "The flow", "m³/s", flow.volume_flow_m3_s, rig.min_flow_m3_s, rig.max_flow_m3_s),
        (
            "temperature", "The temperature", "°C", measured.temperature_c,
            rig.min_temperature_c, rig.max_temperature_c,
        ),
    )  # fmt: skip
    clause = "The rig's operating range"
    for key, name, unit, values, low, high in ranges:
        yield Criterion(f"min-{key}", clause, name, "at least", low, unit), values
        if high is not None:
            yield Criterion(f"max-{key}", clause, name, "at most", high, unit), values
