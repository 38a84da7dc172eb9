"""A rig against every criterion, and its uncertainty at worst (ISO 9368-1, 5 to 7)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flowlab.metrology import rig_budget, rig_run, scale_check, switching
from flowlab.metrology.components import Component, budgets
from flowlab.metrology.criteria import RELATIVE, Criterion, assessed, conclusion
from flowlab.metrology.rig import Rig
from flowlab.metrology.spec import Result

TANK_FLOW = Criterion(
    "tank-flow", "ISO 9368-1, 5.4", "The maximum flow, over what the tank takes in the least time",
    "at most", 1.0, RELATIVE,
)  # fmt: skip
TIMER = Criterion(
    "timer-resolution", "ISO 9368-1, 6.3", "The timer's resolution, over the minimum filling time",
    "under", 0.0001, RELATIVE,
)  # fmt: skip
TEMPERATURE = Criterion(
    "temperature", "ISO 4185, 6.2.1.4", "The uncertainty of the temperature", "at most", 0.5, "K"
)
DENSITY = Criterion(
    "density", "ISO 4185, 6.2.1.4", "The systematic uncertainty of the density",
    "under", 0.0005, RELATIVE,
)  # fmt: skip
UNMEASURED = (
    Criterion("inspection", "ISO 9368-1, 5.4, 6.2", "Documents, hydraulics and seals are examined"),
    Criterion(
        "leakage", "ISO 9368-1, B.4", "The diverter's leakage, over the scale's systematic part",
        "under", 0.1, RELATIVE, advisory=True,
    ),
    Criterion("stability-within", "ISO 9368-1, 6.5.1", "Stability within a diversion is measured"),
    Criterion("stability-between", "ISO 9368-1, D.1", "Stability between diversions is measured"),
)  # fmt: skip


def verification(rig: Rig) -> Result:
    """Every clause with its limit, value and verdict, and the overall uncertainty."""
    parts = worst_components(rig)
    missing = rig_budget.missing_terms(rig)
    rows = [
        {"group": group} | row for group, assess in _GROUPS.items() for row in assess(rig, parts)
    ]
    uncertainty = budgets(parts)[0] | {"complete": not missing} if parts else None
    return {"conclusion": conclusion(rows), "uncertainty": uncertainty} | assessed(rows)


def worst_components(rig: Rig) -> list[Component]:
    """Each component at its largest over the operating range; none without a usable scale."""
    scale = rig.checks.weighing_device
    if scale is None:
        return []
    tare, gross = scale_check.operating_points(scale, rig.min_mass_kg)
    if not tare.size:
        return []
    error = rig.thermometer.error_k if rig.thermometer else 0.0
    ends = np.array([rig.min_temperature_c, rig.max_temperature_c]) + error
    count = 2 * len(tare)
    readings = rig_run.columns([{}]) | {
        "tare_kg": np.repeat(tare, 2),
        "gross_kg": np.repeat(gross, 2),
        "time_s": np.full(count, rig.min_fill_time_s),
        "temperature_c": np.resize(ends, count),
    }
    return [part.at_worst() for part in rig_run.components(rig, rig_run.measure(rig, readings))]


def _range(rig: Rig, parts: list[Component]) -> list[Result]:
    density = rig.liquid.density(np.array([rig.min_temperature_c, rig.max_temperature_c])).max()
    fill_time = replace(rig_run.FILL_TIME, requirement="The minimum filling time")
    return [
        fill_time.judge(rig.min_fill_time_s),
        TANK_FLOW.judge(rig.max_flow_m3_s * density * rig.min_fill_time_s / rig.capacity_kg),
    ]


def _scale(rig: Rig, parts: list[Component]) -> list[Result]:
    if check := rig.checks.weighing_device:
        return scale_check.scale_criteria(check)
    return [each.judge(None, "No calibration is in force.") for each in scale_check.CRITERIA]


def _diverter(rig: Rig, parts: list[Component]) -> list[Result]:
    if test := rig.checks.diverter_switching:
        rows: list[Result] = switching.diverter_switching(test)["criteria"]
        return rows
    return [each.judge(None, "No test is in force.") for each in switching.CRITERIA]


def _timer_and_density(rig: Rig, parts: list[Component]) -> list[Result]:
    timer = rig.timer.resolution_s / rig.min_fill_time_s if rig.timer else None
    temperature = density = None
    if rig.thermometer:
        temperature = float(np.hypot(rig.thermometer.expanded_k, rig.thermometer.resolution_k / 2))
        ends = np.array([rig.min_temperature_c, rig.max_temperature_c])
        terms = rig_budget.density_components(rig, ends, rig.liquid.density(ends))
        density = float(np.sqrt(sum(term.limit_rel**2 for term in terms)).max())
    absent = "No certificate is in force."
    return [
        criterion.judge(value, absent if value is None else "")
        for criterion, value in ((TIMER, timer), (TEMPERATURE, temperature), (DENSITY, density))
    ]


def _others(rig: Rig, parts: list[Component]) -> list[Result]:
    return [criterion.judge(None, "No check is on record.") for criterion in UNMEASURED]


def _overall(rig: Rig, parts: list[Component]) -> list[Result]:
    missing = rig_budget.missing_terms(rig)
    ratio = rig_budget.offset_ratio(parts)
    return [
        rig_budget.COMPLETE.judge(None, rig_budget.missing_note(missing))
        if missing
        else rig_budget.COMPLETE.judge(True),
        rig_budget.KNOWN_OFFSET.judge(None if ratio is None else ratio.item()),
        rig_budget.judge_dates(rig) if parts or rig.overdue else rig_budget.IN_DATE.judge(None),
    ]


_GROUPS: dict[str, Callable[[Rig, list[Component]], list[Result]]] = {
    "Operating range": _range,
    "Weighing device": _scale,
    "Diverter": _diverter,
    "Timer and density": _timer_and_density,
    "Inspection and stability": _others,
    "Overall": _overall,
}
