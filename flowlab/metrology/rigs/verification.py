"""A rig against every criterion, and its uncertainty at worst (ISO 9368-1, 5 to 7)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from flowlab.metrology.checks import inspection, leakage, scale_check, switching, timer, valve
from flowlab.metrology.checks.check import Fillings, least_times, span_of_flows
from flowlab.metrology.checks.density_samples import DENSITY
from flowlab.metrology.core.components import Component, RunBudget, budgets
from flowlab.metrology.core.coverage import root_sum_square
from flowlab.metrology.core.criteria import (
    RELATIVE,
    Assessment,
    Conclusion,
    Criterion,
    CriterionRow,
    as_advice,
    assessed,
    conclusion,
    judged,
)
from flowlab.metrology.core.spec import Array, array
from flowlab.metrology.rigs import rig_budget, rig_run, rig_timing, run_criteria
from flowlab.metrology.rigs.rig import Checks, Rig
from flowlab.metrology.weighing.flow import buoyancy_factor

TEMPERATURE = Criterion(
    "temperature", "ISO 4185, 6.2.1.4", "The uncertainty of the temperature", "at most", 0.5, "K"
)
THERMOMETER_COVERS = Criterion(
    "thermometer-range",
    "ISO 4185, 6.2.1.4",
    "The thermometer's certificate covers the range of temperatures",
    failure="The thermometer's certificate does not cover the rig's range of temperatures.",
)
LEAKAGE_KNOWN = Criterion(
    "leakage-known",
    "ISO 9368-1, 6.2",
    "The diverter is tight, or its leakage is measured",
    failure="The diverter leaks, and its leakage is not measured.",
)
COVERED = replace(
    run_criteria.TIMING_COVERS,
    variant="range",
    requirement="The timing correction covers the range of flows",
    failure="The timing correction does not cover the whole range of flows.",
)
SWITCHED_AT_MAX = Criterion(
    "diverter-max-flow",
    "ISO 9368-1, B.1",
    "The highest flow switched, over the maximum flow",
    "at least",
    0.9,
    RELATIVE,
)
LEAKED_AT_MAX = replace(
    SWITCHED_AT_MAX,
    key="leakage-max-flow",
    clause="ISO 9368-1, 6.2",
    requirement="The highest flow of the leakage test, over the maximum flow",
)
SWITCHED_AT_MIN = Criterion(
    "diverter-min-flow",
    "ISO 9368-1, B.1",
    "The lowest flow switched, as its distance from the minimum flow",
    "at most",
    0.1,
    RELATIVE,
    failure=(
        "The diverter was not switched near the minimum flow. The lowest test lies above it by "
        "{value} of the maximum flow, and may by {limit}."
    ),
)
SWITCHED_AT_HALF = Criterion(
    "diverter-half-flow",
    "ISO 9368-1, B.1",
    "The middle flow switched, as its distance from half the flow",
    "at most",
    0.15,
    RELATIVE,
    failure=(
        "The diverter was not switched near half the flow. The nearest test is off by {value} of "
        "the maximum flow, and may be by {limit}."
    ),
)
LEAKED_AT_MIN = replace(
    SWITCHED_AT_MIN,
    key="leakage-min-flow",
    clause="ISO 9368-1, 6.2",
    requirement="The lowest flow of the leakage test, as its distance from the minimum flow",
    failure=(
        "The leakage was not tested near the minimum flow. The lowest test lies above it by "
        "{value} of the maximum flow, and may by {limit}."
    ),
)
LEAKED_AT_HALF = replace(
    SWITCHED_AT_HALF,
    key="leakage-half-flow",
    clause="ISO 9368-1, 6.2",
    requirement="The middle flow of the leakage test, as its distance from half the flow",
    failure=(
        "The leakage was not tested near half the flow. The nearest test is off by {value} of the "
        "maximum flow, and may be by {limit}."
    ),
)
MIN_FILL_TIME = replace(
    run_criteria.FILL_TIME, variant="minimum", requirement="The minimum filling time"
)
_NONE = "No check is in force."


class WorstUncertainty(RunBudget):
    """The budget of one run, with each row at its largest over the rig's range."""

    complete: bool


class VerificationResult(Assessment):
    conclusion: Conclusion
    uncertainty: WorstUncertainty | None


def verification(rig: Rig) -> VerificationResult:
    """Every clause with its limit, value and verdict, and the overall uncertainty."""
    parts = worst_components(rig)
    groups = {group: assess(rig) for group, assess in _GROUPS.items()}
    if rig.weighing == "standing":
        groups = {"Valve" if group == "Diverter" else group: own for group, own in groups.items()}
    for key, spec in Checks.specs().items():
        if spec.GROUP:
            groups.setdefault(spec.GROUP, []).extend(_own_rows(rig, key, spec.CRITERIA))
    groups["Overall"] = _overall(rig, parts)
    rows: list[CriterionRow] = [
        {"group": group, **row} for group, own in groups.items() for row in own
    ]
    uncertainty: WorstUncertainty | None = None
    if parts:
        budget = budgets(parts, collected=rig.weighing == "standing")[0]
        uncertainty = {**budget, "complete": not rig_budget.missing_terms(rig)}
    return {"conclusion": conclusion(rows), "uncertainty": uncertainty, **assessed(rows)}


def _temperatures(rig: Rig) -> Array:
    return array([rig.min_temperature_c, rig.max_temperature_c])


def least_fillings(rig: Rig) -> Fillings:
    """The least mass in the least time allowed, at flows across the range, the highest last."""
    density = rig.density(_temperatures(rig)).mean(keepdims=True)
    indicated = density / buoyancy_factor(density, rig.air_density_kg_m3, rig.weights_density_kg_m3)
    low, high = rig.min_flow_m3_s * indicated.item(), rig.max_flow_m3_s * indicated.item()
    # What is interpolated in flow has its peaks at the flows tested.
    test, timing = rig.checks.diverter_repeatability, rig.checks.timing
    tested = [row["flow_kg_s"] for row in (test.rows if test else [])]
    tested += [point["flow_kg_s"] for point in (timing.points if timing else [])]
    flows = np.unique(np.clip([*np.geomspace(low, high, 25), *tested], low, high))
    time = least_times(flows, rig.min_fill_time_s, rig.min_mass_kg)
    each = np.ones_like(flows)
    return Fillings(each * rig.min_mass_kg, time, flows, each * density)


def worst_components(rig: Rig) -> list[Component]:
    """Each component at its largest over the operating range; none without a usable scale."""
    scale = rig.checks.weighing_device
    if scale is None:
        return []
    tare, gross = scale_check.operating_points(scale, rig.min_mass_kg)
    if not tare.size:
        return []
    least, count = least_fillings(rig), len(tare)
    points = (
        (tare, np.full_like(least.net_kg, tare.min())),
        (gross - tare, least.net_kg),
        (np.full(count, rig.min_fill_time_s), least.time_s),
    )
    tares, nets, times = (np.repeat(np.concatenate(pair), 2) for pair in points)
    flows = np.repeat(np.concatenate([np.full(count, least.flow_kg_s[-1]), least.flow_kg_s]), 2)
    if rig.weighing == "counterpoise":
        times = np.maximum(times, nets / flows)
    temperatures = np.resize(_temperatures(rig), len(nets))
    measured = rig_run.planned(rig, tares, nets, times, temperatures, flows)
    return [part.at_worst() for part in rig_run.components(rig, measured)]


def _absent(criteria: Iterable[Criterion], note: str = _NONE) -> list[CriterionRow]:
    return [each.judge(None, note) for each in criteria]


def _without(rows: list[CriterionRow], *criteria: Criterion) -> list[CriterionRow]:
    return [row for row in rows if row["key"] not in {each.key for each in criteria}]


def _inspection(rig: Rig) -> list[CriterionRow]:
    """A checklist that was filled for another way of weighing answers only what it asked."""
    seen = rig.checks.inspection or inspection.Inspection(answers=[])
    return seen.model_copy(update={"part": inspection.part_of(rig.weighing)}).checklist()


def _range(rig: Rig) -> list[CriterionRow]:
    seen, density = rig.checks.inspection, rig.density(_temperatures(rig)).max()
    supply = seen.supply_flow_m3_s if seen else None
    least = least_fillings(rig)
    allowed = rig_timing.least_times_s(rig, MIN_FILL_TIME.limit or 0.0, least.flow_kg_s)
    # At low flows the minimum mass makes a filling long enough, whatever the minimum time is.
    short = least.time_s < allowed
    limit = allowed[short].max() if short.any() else allowed[-1]
    fill_time = replace(MIN_FILL_TIME, limit=float(limit))
    by_test = limit != MIN_FILL_TIME.limit and not short.any()
    justified = "The diverter's tests justify less than 30 s." if by_test else ""
    tank = rig.max_flow_m3_s * density * rig.min_fill_time_s / rig.capacity_kg
    return [
        fill_time.judge(rig.min_fill_time_s, justified),
        inspection.TANK_FLOW.judge(tank),
        inspection.SUPPLY.judge(rig.max_flow_m3_s / supply if supply else None),
    ]


def _scale(rig: Rig) -> list[CriterionRow]:
    if check := rig.checks.weighing_device:
        limits = {"min_mass_kg": rig.min_mass_kg, "capacity_kg": rig.capacity_kg}
        if any(getattr(check, name) != value for name, value in limits.items()):
            check = scale_check.ScaleCheck.model_validate(check.model_dump() | limits)
        return scale_check.scale_criteria(check)
    return _absent(scale_check.CRITERIA, "No calibration is in force.")


def _diverter(rig: Rig) -> list[CriterionRow]:
    """Annex B, or else annex A of ISO 4185 with the repeatability: either route is enough."""
    both = (switching.SYSTEMATIC, switching.RANDOM)
    if rig.weighing == "standing":
        return _valve(rig)
    if rig.weighing != "diverter":
        exempt = [each.exempt("The tank has no diverter.") for each in both]
        return [run_criteria.BY_DIVERTER.judge(rig.weighing != "manual"), *exempt]
    checks, least = rig.checks, least_fillings(rig)
    test, timing, repeats = checks.diverter_switching, checks.timing, checks.diverter_repeatability
    counts = (switching.SWITCHINGS, switching.FLOWS)
    if test:
        rows = _without(test.result()["criteria"], *both)
        flows = [series.flow_m3_s for series in test.series if series.flow_m3_s]
        rows += _flows_tested(rig, flows, (SWITCHED_AT_MIN, SWITCHED_AT_HALF, SWITCHED_AT_MAX))
        rows = as_advice(rows) if timing and repeats else rows
    else:
        other = [each.exempt("The tests of ISO 4185 are used instead.") for each in counts]
        travel = checks.inspection.travel_time_s if checks.inspection else None
        rows = [*(other if timing and repeats else _absent(counts)), switching.TRAVEL.judge(travel)]
    for each in filter(None, (timing, repeats)):
        rows += _without(each.result()["criteria"], *both)
    if timing:
        rows.append(COVERED.judge(bool(timing.at(least.flow_kg_s).covered.all())))
    limits = switching.relative_limits(rig_timing.diverter_components(rig, least))
    known = (timing.has_uncertainty if timing else test, test or repeats)
    for criterion, limit, has in zip(both, limits, known, strict=True):
        rows.append(criterion.judge(float(np.max(limit))) if has else criterion.judge(None, _NONE))
    return rows + _leakage(rig)


def _flows_tested(
    rig: Rig, flows: list[float], criteria: Sequence[Criterion]
) -> list[CriterionRow]:
    """Judge whether a test was made at the minimum, at half and at the maximum flow."""
    if not flows:
        return _absent(criteria, "The test does not give its flows.")
    low, high = rig.min_flow_m3_s, rig.max_flow_m3_s
    values = (*span_of_flows(flows, low, high), max(flows) / high)
    return judged(dict(zip(criteria, values, strict=True)))


def _valve(rig: Rig) -> list[CriterionRow]:
    if rig.checks.valve_test is None:
        return _absent(valve.CRITERIA)
    limits = {"min_mass_kg": rig.min_mass_kg, "min_fill_time_s": rig.min_fill_time_s}
    return rig.checks.valve_test.model_copy(update=limits).result()["criteria"]


def _leakage(rig: Rig) -> list[CriterionRow]:
    test, scale, seen = (
        rig.checks.diverter_leakage,
        rig.checks.weighing_device,
        rig.checks.inspection,
    )
    if test:
        flows = [each.flow_m3_s for each in test.tests]
        reach = _flows_tested(rig, flows, (LEAKED_AT_MIN, LEAKED_AT_HALF, LEAKED_AT_MAX))
        own = test.criteria(scale.systematic_rel if scale else None)
        return [LEAKAGE_KNOWN.judge(True), *reach, *own]
    if seen and seen.answer(inspection.SEALED).met:
        return [LEAKAGE_KNOWN.judge(True), leakage.SMALL.exempt("The seals were found tight.")]
    return _absent((LEAKAGE_KNOWN, leakage.SMALL))


def _timer_and_density(rig: Rig) -> list[CriterionRow]:
    digit, samples = rig_budget.timer_resolution(rig), rig.checks.density_samples
    values = {timer.RESOLUTION: digit / rig.min_fill_time_s if digit else None}
    if rig.checks.timer_check:
        values[timer.RATE] = abs(rig.checks.timer_check.line[0])
    values |= {TEMPERATURE: None, DENSITY: None}
    if meter := rig.thermometer:
        ends = _temperatures(rig)
        density = rig.density(ends)
        terms = rig_budget.density_components(rig, ends, density)
        terms += samples.rows_at(density) if samples else []
        expanded = np.max(meter.uncertainty(np.linspace(ends[0], ends[1], 21))[0])
        if meter.certificate:
            values[THERMOMETER_COVERS] = bool(meter.certificate.covers(ends).all())
        values[TEMPERATURE] = float(np.hypot(expanded, meter.resolution_k / 2))
        values[DENSITY] = float(root_sum_square([term.limit_rel for term in terms]).max())
    absent = "No certificate is in force."
    rows = [each.judge(value, absent if value is None else "") for each, value in values.items()]
    if rig.weighing == "standing":
        rows[0] = timer.RESOLUTION.exempt("With a standing start, the time gives only the flow.")
    return rows


def _own_rows(rig: Rig, key: str, criteria: Iterable[Criterion]) -> list[CriterionRow]:
    """An optional check that the lab does not require decides nothing, done or not."""
    check = getattr(rig.checks, key)
    if rig.counts(key):
        return check.result()["criteria"] if check else _absent(criteria)
    unneeded = f"{_NONE} The laboratory does not require one here."
    return as_advice(check.result()["criteria"] if check else _absent(criteria, unneeded))


def _overall(rig: Rig, parts: list[Component]) -> list[CriterionRow]:
    missing = rig_budget.missing_terms(rig)
    ratio, offset = rig_budget.offset_ratio(parts), rig_budget.KNOWN_OFFSET
    corrected = parts and not missing and all(part.distribution != "offset" for part in parts)
    return [
        rig_budget.COMPLETE.judge(None, rig_budget.missing_note(missing))
        if missing
        else rig_budget.COMPLETE.judge(True),
        offset.exempt("Every known error is corrected.")
        if corrected
        else offset.judge(None if ratio is None else ratio.item()),
        rig_budget.judge_dates(rig) if parts or rig.overdue else rig_budget.IN_DATE.judge(None),
    ]


_GROUPS: dict[str, Callable[[Rig], list[CriterionRow]]] = {
    "Preliminary operations and inspection": _inspection,
    "Operating range": _range,
    "Weighing device": _scale,
    "Diverter": _diverter,
    "Timer and density": _timer_and_density,
}
