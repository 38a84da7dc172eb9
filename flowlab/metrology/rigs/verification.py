"""A rig against every criterion, and its uncertainty at worst (ISO 9368-1, 5 to 7)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from flowlab.metrology.checks import inspection, leakage, scale_check, switching, timer, valve
from flowlab.metrology.checks.check import Fillings, least_times, span_of_flows
from flowlab.metrology.checks.density_samples import DENSITY, judge_density
from flowlab.metrology.core.components import Component, RunBudget, budgets
from flowlab.metrology.core.criteria import (
    Assessment,
    Conclusion,
    Criterion,
    CriterionRow,
    as_advice,
    assessed,
    conclusion,
)
from flowlab.metrology.core.spec import Array, Values, array
from flowlab.metrology.rigs import rig_budget, rig_run, rig_timing, run_criteria
from flowlab.metrology.rigs.rig import Checks, Rig, Thermometer
from flowlab.metrology.rigs.verification_criteria import (
    COVERED,
    LEAKAGE_KNOWN,
    LEAKED_AT_HALF,
    LEAKED_AT_MAX,
    LEAKED_AT_MIN,
    MIN_FILL_TIME,
    SWITCHED_AT_HALF,
    SWITCHED_AT_MAX,
    SWITCHED_AT_MIN,
    TEMPERATURE,
    THERMOMETER_COVERS,
)
from flowlab.metrology.stats.targets import left_over
from flowlab.metrology.weighing.flow import buoyancy_factor

_NONE = "This check has not been made."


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
    flow, time = rig.max_flow_m3_s, rig.min_fill_time_s
    return [
        fill_time.judge(time, "The diverter's tests allow less than 30 s." if by_test else ""),
        inspection.judge_tank_flow(flow, rig.capacity_kg / density, time),
        inspection.SUPPLY.judge_ratio(flow_m3_s=flow, supply_m3_s=supply),
    ]


def _scale(rig: Rig) -> list[CriterionRow]:
    if check := rig.checks.weighing_device:
        limits = {"min_mass_kg": rig.min_mass_kg, "capacity_kg": rig.capacity_kg}
        if any(getattr(check, name) != value for name, value in limits.items()):
            check = scale_check.ScaleCheck.model_validate(check.model_dump() | limits)
        return scale_check.scale_criteria(check)
    return _absent(scale_check.CRITERIA, "The scale has no calibration.")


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

    def limits_rel(which: int, times_s: Array) -> Values:
        parts = rig_timing.diverter_components(rig, replace(least, time_s=times_s))
        return switching.relative_limits(parts)[which]

    known = (timing.has_uncertainty if timing else test, test or repeats)
    over = least.flow_kg_s, rig.min_fill_time_s, rig.min_mass_kg
    for which, criterion in enumerate(both):
        rows.append(
            switching.judge_over_flows(criterion, partial(limits_rel, which), *over)
            if known[which]
            else criterion.judge(None, _NONE)
        )
    return rows + _leakage(rig)


def _flows_tested(
    rig: Rig, flows: list[float], criteria: Sequence[Criterion]
) -> list[CriterionRow]:
    """Judge whether a test was made at the minimum, at half and at the maximum flow."""
    if not flows:
        return _absent(criteria, "The test's table gives no flows.")
    low, high = rig.min_flow_m3_s, rig.max_flow_m3_s
    (lowest, middle, highest), (above_min, from_half) = criteria, span_of_flows(flows, low, high)
    centre, reach = (low + high) / 2, middle.passing_value * high
    return [
        lowest.judge_with(
            above_min,
            lowest_m3_s=min(flows),
            min_m3_s=low,
            max_m3_s=high,
            most_flow_m3_s=low + lowest.passing_value * high,
        ),
        middle.judge_with(
            from_half,
            gap_m3_s=from_half * high,
            max_m3_s=high,
            least_flow_m3_s=centre - reach,
            most_flow_m3_s=centre + reach,
        ),
        highest.judge_ratio(flow_m3_s=max(flows), max_m3_s=high),
    ]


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
        return [LEAKAGE_KNOWN.judge(True), leakage.SMALL.exempt("The inspection found no leak.")]
    return _absent((LEAKAGE_KNOWN, leakage.SMALL))


def _timer_and_density(rig: Rig) -> list[CriterionRow]:
    digit, samples = rig_budget.timer_resolution(rig), rig.checks.density_samples
    if rig.weighing == "standing":
        rows = [timer.RESOLUTION.exempt("With a standing start, the time gives only the flow.")]
    elif digit:
        rows = [timer.RESOLUTION.judge_ratio(resolution_s=digit, time_s=rig.min_fill_time_s)]
    else:
        rows = _absent([timer.RESOLUTION], "The timer has no certificate and no comparison.")
    if rig.checks.timer_check:
        rows.append(rig.checks.timer_check.judge_rate())
    if (thermometer := rig.thermometer) is None:
        return rows + _absent((TEMPERATURE, DENSITY), "The thermometer has no certificate.")
    ends = _temperatures(rig)
    density = rig.density(ends)
    terms = rig_budget.density_components(rig, ends, density)
    terms += samples.rows_at(density) if samples else []
    rows += [_judge_temperature(thermometer, ends), judge_density(terms, density)]
    if thermometer.certificate:
        rows.append(THERMOMETER_COVERS.judge(bool(thermometer.certificate.covers(ends).all())))
    return rows


def _judge_temperature(thermometer: Thermometer, ends: Array) -> CriterionRow:
    expanded = float(np.max(thermometer.uncertainty(np.linspace(ends[0], ends[1], 21))[0]))
    allowed, half_digit = TEMPERATURE.passing_value, thermometer.resolution_k / 2
    most_expanded, most_half = left_over(allowed, half_digit), left_over(allowed, expanded)
    return TEMPERATURE.judge_with(
        float(np.hypot(expanded, half_digit)),
        expanded_k=expanded,
        resolution_k=thermometer.resolution_k,
        most_expanded_k=most_expanded,
        most_resolution_k=most_half and 2 * most_half,
        most_each_k=None if most_expanded or most_half else allowed / np.hypot(1, 0.5),
    )


def _own_rows(rig: Rig, key: str, criteria: Iterable[Criterion]) -> list[CriterionRow]:
    """An optional check that the lab does not require decides nothing, done or not."""
    check = getattr(rig.checks, key)
    if rig.counts(key):
        return check.result()["criteria"] if check else _absent(criteria)
    unneeded = f"{_NONE} The laboratory does not require it for this rig."
    return as_advice(check.result()["criteria"] if check else _absent(criteria, unneeded))


def _overall(rig: Rig, parts: list[Component]) -> list[CriterionRow]:
    missing = rig_budget.missing_terms(rig)
    sizes, offset = rig_budget.offset_and_scatter(parts), rig_budget.KNOWN_OFFSET
    largest, scatter = (each.item() for each in sizes) if sizes else (None, None)
    corrected = parts and not missing and all(part.distribution != "offset" for part in parts)
    return [
        rig_budget.COMPLETE.judge(None, rig_budget.missing_note(missing))
        if missing
        else rig_budget.COMPLETE.judge(True),
        offset.exempt("Every known error is corrected.")
        if corrected
        else offset.judge_ratio(offset_rel=largest, scatter_rel=scatter),
        rig_budget.judge_dates(rig) if parts or rig.overdue else rig_budget.IN_DATE.judge(None),
    ]


_GROUPS: dict[str, Callable[[Rig], list[CriterionRow]]] = {
    "Inspection": _inspection,
    "Operating range": _range,
    "Scale": _scale,
    "Diverter": _diverter,
    "Timer and density": _timer_and_density,
}
