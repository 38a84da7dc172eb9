"""What a single run is judged against."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from flowlab.metrology.checks import scale_check, switching
from flowlab.metrology.core.components import Component
from flowlab.metrology.core.criteria import RELATIVE, Criterion, CriterionRow, findings
from flowlab.metrology.core.spec import Values, array
from flowlab.metrology.properties import air
from flowlab.metrology.rigs import rig_budget, rig_timing
from flowlab.metrology.rigs.rig import Rig

if TYPE_CHECKING:
    from flowlab.metrology.rigs.rig_run import Measured

FILL_TIME = Criterion(
    "fill-time",
    "ISO 4185, 3.3",
    "The filling time",
    "at least",
    30.0,
    "s",
    remedy="A shorter time is allowed only if the diverter's tests show that it is accurate.",
    working="The tank is set to accept a filling time as short as {value}.",
    to_pass=("Raise the tank's minimum filling time to {limit}.",),
)
TIMING_COVERS = Criterion(
    "timing-covers",
    "ISO 4185, A.1",
    "The timing correction was measured at this flow",
    advisory=True,
    failure=(
        "The timing correction was not measured at this flow. The time is not corrected, so the "
        "whole timing error is included in the uncertainty."
    ),
)
BY_DIVERTER = Criterion(
    "by-diverter",
    "ISO 4185, 3.2",
    "A diverter or the scale starts and stops the timer",
    failure="The flow is diverted and timed by hand. The standard requires automatic timing.",
)
DENSITY_SHAPE = Criterion(
    "density-curvature",
    "ISO 4185, 6.2.1.4",
    "The possible error of the density at this temperature",
    "at most",
    0.0002,
    RELATIVE,
    advisory=True,
    failure="At this temperature, the liquid's density may be wrong by up to {value}.",
    remedy="Give the density as a table or a polynomial over the temperatures that you use.",
)
_RANGE = "The rig's operating range"
MIN_MASS = Criterion("min-mass", _RANGE, "The net mass", "at least", 0.0, "kg")
MAX_MASS = replace(MIN_MASS, key="max-mass", relation="at most")
MIN_TIME = Criterion("min-time", _RANGE, "The filling time", "at least", 0.0, "s")
MIN_FLOW = Criterion("min-flow", _RANGE, "The flow", "at least", 0.0, "m³/s")
MAX_FLOW = replace(MIN_FLOW, key="max-flow", relation="at most")
MIN_TEMPERATURE = Criterion("min-temperature", _RANGE, "The temperature", "at least", 0.0, "°C")
MAX_TEMPERATURE = replace(MIN_TEMPERATURE, key="max-temperature", relation="at most")
"""Each rig gives these criteria its own limits."""


def fill_time(rig: Rig) -> Criterion:
    """Return the requirement on the filling time at the highest flow that was tested."""
    return replace(FILL_TIME, limit=rig_timing.least_time_s(rig, FILL_TIME.limit or 0.0))


def of_the_rig(rig: Rig, *, logged: bool) -> tuple[bool, list[CriterionRow]]:
    """Whether the budget is complete, and the findings that every run on this rig shares."""
    missing = rig_budget.missing_codes(rig, logged=logged)
    rows = [
        rig_budget.COMPLETE.judge(not missing, missing=missing),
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
    """Each criterion with every run's value. The value is NaN where it does not apply."""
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
    least = rig_timing.least_times_s(rig, FILL_TIME.limit or 0.0, runs.flow_kg_s)
    for seconds in np.unique(least).tolist():
        yield (
            replace(FILL_TIME, limit=seconds),
            np.where(least == seconds, flow.corrected_time_s, np.nan),
        )
    if rig.liquid.kind != "water":
        yield DENSITY_SHAPE, rig.liquid.curvature_rel(measured.temperature_c)
    for criterion, limit, values in (
        (MIN_MASS, rig.min_mass_kg, flow.indicated_net_kg),
        (MAX_MASS, rig.capacity_kg, flow.indicated_net_kg),
        (MIN_TIME, rig.min_fill_time_s, flow.corrected_time_s),
        (MIN_FLOW, rig.min_flow_m3_s, flow.volume_flow_m3_s),
        (MAX_FLOW, rig.max_flow_m3_s, flow.volume_flow_m3_s),
        (MIN_TEMPERATURE, rig.min_temperature_c, measured.temperature_c),
        (MAX_TEMPERATURE, rig.max_temperature_c, measured.temperature_c),
    ):
        yield replace(criterion, limit=limit), values
    room = measured.readings["air_temperature_c"], measured.readings["air_pressure_pa"]
    if not np.isnan(room[0]).all():
        yield from air.validity(*room)
