"""What a single run is judged against."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from flowlab.metrology import air, rig_budget, rig_timing, scale_check, switching
from flowlab.metrology.components import Component
from flowlab.metrology.criteria import Criterion, findings
from flowlab.metrology.rig import Rig
from flowlab.metrology.spec import Result, Values, array

if TYPE_CHECKING:
    from flowlab.metrology.rig_run import Measured

FILL_TIME = Criterion(
    "fill-time", "ISO 4185, 3.3", "The filling time", "at least", 30.0, "s",
    remedy="A shorter time needs a test that justifies it.",
)  # fmt: skip
TIMING_COVERS = Criterion(
    "timing-covers", "ISO 4185, A.1", "The timing correction was measured at this flow",
    advisory=True, remedy="The time is not corrected, and the whole error is in the budget.",
)  # fmt: skip
BY_DIVERTER = Criterion(
    "by-diverter", "ISO 4185, 3.2", "A diverter or the scale works the timer",
    remedy="The flow is turned in and out by hand.",
)  # fmt: skip


def fill_time(rig: Rig) -> Criterion:
    return replace(FILL_TIME, limit=rig_timing.least_time_s(rig, FILL_TIME.limit or 0.0))


def of_the_rig(rig: Rig, *, logged: bool) -> tuple[bool, list[Result]]:
    """Whether the budget is complete, and the findings that every run on this rig shares."""
    missing = rig_budget.missing_terms(rig, logged=logged)
    rows = [
        rig_budget.COMPLETE.judge(not missing, rig_budget.missing_note(missing)),
        rig_budget.judge_dates(rig),
        BY_DIVERTER.judge(logged or rig.weighing != "manual"),
    ]
    if scale := rig.checks.weighing_device:
        rows.append(scale_check.MEASURED.judge(not scale.assumed))
    if rig.checks.timing and rig.weighing == "diverter" and not logged:
        rows += rig.checks.timing.own_criteria()
    return not missing, findings(rows)


def of_runs(
    rig: Rig, measured: "Measured", parts: list[Component]
) -> Iterator[tuple[Criterion, Values]]:
    """Each criterion with every run's value. NaN stands where it does not apply."""
    flow, runs = measured.flow, measured.fillings
    scale_limits = scale_check.relative_limits(measured.weighings)
    yield from zip((scale_check.SYSTEMATIC, scale_check.RANDOM), scale_limits, strict=True)
    if diverter := [part for part in parts if part.key.startswith("diverter")]:
        diverter_limits = switching.relative_limits(diverter)
        yield from zip((switching.SYSTEMATIC, switching.RANDOM), diverter_limits, strict=True)
        if timing := rig.checks.timing:
            yield TIMING_COVERS, array(timing.at(runs.flow_kg_s).covered | measured.logged)
    if (ratio := rig_budget.offset_ratio(parts)) is not None:
        yield rig_budget.KNOWN_OFFSET, ratio
    yield fill_time(rig), flow.corrected_time_s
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
    room = measured.readings["air_temperature_c"], measured.readings["air_pressure_pa"]
    if not np.isnan(room[0]).all():
        yield from air.validity(*room)
