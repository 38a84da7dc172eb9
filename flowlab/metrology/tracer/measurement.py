"""A whole measurement, from every injection's records to the mean flow, in one calculation."""

from typing import Annotated, Literal

from pydantic import Field

from flowlab.metrology.core.criteria import (
    ADVICE,
    FAIL,
    Criterion,
    CriterionRow,
    conclusion,
    findings,
)
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Positive, Spec, Whole
from flowlab.metrology.tracer import comparison, conditions, isotopes
from flowlab.metrology.tracer.figures import InjectionRow, MeasurementResult, TracerFlowResult
from flowlab.metrology.tracer.flow import Circumstances, mean_flow
from flowlab.metrology.tracer.plan import separation_of
from flowlab.metrology.tracer.remarks import Flaw
from flowlab.metrology.tracer.transit import TIMES, PartHeight, Transit, analyse

MOST_INJECTIONS = 200
CHECKS = conditions.SECTION_CHECKS + conditions.PROCEDURE_CHECKS
EXACT_POINT = Criterion(
    "point",
    "ISO 2975-7, 5.7",
    "The transit times are not based on the peaks, which give only a rough value",
    advisory=True,
    failure="The transit times come from the peaks, which give only a rough value.",
    remedy="Use the centroid.",
)
_ON_PULSES = {
    conditions.PULSES_SOUND.key,
    conditions.PULSES_SINGLE.key,
    conditions.PULSES_CLEAN.key,
}


class Injection(Spec):
    """A transit time that was read elsewhere, or the records to find it from."""

    number: Whole
    transit_time_s: Positive | None = None
    records: Transit | None = None


class Measurement(Circumstances):
    injections: Annotated[list[Injection], Field(max_length=MOST_INJECTIONS)]
    point: Literal["centroid", "mid_area", "part_height", "peak"] = "centroid"
    part_height_rel: PartHeight = 0.5
    isotope: isotopes.Name | None = None
    half_life_s: Positive | None = None
    first_detector_m: Positive | None = None
    checklist: dict[str, bool] = Field(default_factory=dict)
    """Whether each condition holds, by its key. One that is absent was not assessed."""


def tracer_measurement(spec: Measurement) -> MeasurementResult:
    """Return the mean flow of a whole measurement (ISO 2975-7, 5.7 and 8.5).

    Each injection's transit time is typed, or is found as `tracer_transit` finds it. The flow
    follows as in `mean_flow`. An injection without a sound pair of pulses is left out, and named.

    >>> typed = [Injection(number=1, transit_time_s=40), Injection(number=2, transit_time_s=50)]
    >>> tracer_measurement(Measurement(volume_m3=100, injections=typed))["volume_flow_m3_s"]
    2.25
    """
    if unknown := sorted(set(spec.checklist) - {check.key for check in CHECKS}):
        raise Refusal(f"The checklist has no condition {unknown[0]!r:.60}.", "checklist")
    injections = [_injection_row(spec, each) for each in spec.injections]
    comparison.drop_repeats([each.records for each in spec.injections], injections)
    comparison.doubt_the_atypical(injections)
    comparison.drop_doubted(injections)
    used = [each for each in injections if each["used"]]
    result = mean_flow(spec, [each["transit_time_s"] or 0.0 for each in used])
    for each, flow in zip(used, result["flows_m3_s"], strict=True):
        each["volume_flow_m3_s"] = flow
        each["deviation_rel"] = flow / (result["volume_flow_m3_s"] or flow) - 1
    rows = result["criteria"] + [check.judge(spec.checklist.get(check.key)) for check in CHECKS]
    rows += [
        EXACT_POINT.judge(spec.point != "peak"),
        *_criteria_on_records(spec, result, injections),
    ]
    rows += comparison.outlier(used)
    rows.sort(key=lambda row: [int(n) for n in row["clause"].split()[-1].split(".")])
    # The findings on the pulses are listed for each injection, in place of their summary.
    found = [row for row in findings(rows) if row["key"] not in _ON_PULSES]
    found += [row for each in injections for row in _findings_on_pulses(each)]
    return {
        **result,
        "injections": injections,
        "criteria": rows,
        "findings": found,
        "conclusion": conclusion(rows),
    }


def _findings_on_pulses(injection: InjectionRow) -> list[CriterionRow]:
    """Return an injection's findings on its pulses, each saying whether the injection counts."""
    found = []
    for row in injection["transit"]["findings"] if injection["transit"] else ():
        if row["key"] not in _ON_PULSES:
            continue
        if not injection["used"]:
            opening = "left-out"
        elif row["key"] == conditions.PULSES_SINGLE.key:
            opening = "kept"
        else:
            opening = "injection"
        found.append(conditions.of_injection(row, injection["number"], opening))
    return found


def _injection_row(spec: Measurement, given: Injection) -> InjectionRow:
    if (given.records is None) == (given.transit_time_s is None):
        raise Refusal(f"Injection {given.number} needs either a transit time or records.")
    time, transit = given.transit_time_s, None
    if records := given.records:
        if records.model_fields_set & {"half_life_s", "part_height_rel"}:
            raise Refusal("Give the half-life and the part height once, for all injections.")
        isotope = isotopes.chosen(spec.isotope, spec.half_life_s)
        shared = {
            "half_life_s": isotope and isotope.half_life_s,
            "part_height_rel": spec.part_height_rel,
        }
        try:
            transit = analyse(records.model_copy(update=shared))
        except Refusal as refusal:
            raise Refusal(f"Injection {given.number}: {refusal}") from refusal
        time = transit[TIMES[spec.point]]
    used = time is not None and time > 0
    entry: InjectionRow = {
        "number": given.number,
        "transit_time_s": time,
        "used": used,
        "transit": transit,
    }
    if transit and transit["usable"] and not used:
        comparison.leave_out(entry, Flaw("order-of-peaks").row())
    return entry


def _criteria_on_records(
    spec: Measurement, result: TracerFlowResult, injections: list[InjectionRow]
) -> list[CriterionRow]:
    """Return each requirement on the records once, from the injection that does worst on it."""
    recorded = [each for each in injections if each["transit"]]
    rows = []
    # A small separation is bad, and so are large values of the other two.
    for key, sign in (("separation", -1), ("noise", 1), ("pairs-agree", 1)):
        found = [
            conditions.of_injection(row, each["number"]) if "code" in row else row
            for each in recorded
            for row in comparison.transit_of(each)["criteria"]
            if row["key"] == key and each["used"]
        ]
        found.sort(key=lambda row: (row["verdict"] in (FAIL, ADVICE), sign * (row["value"] or 0.0)))
        rows += found[-1:]
    if transits := [comparison.transit_of(each) for each in recorded]:
        rows.append(conditions.PULSES_SOUND.judge(not any(each["faults"] for each in transits)))
        rows.append(conditions.PULSES_SINGLE.judge(not any(each["doubts"] for each in transits)))
    if not any(row["key"] == "separation" for row in rows):
        diameter, value = result["diameter_m"], None
        if diameter and spec.length_m and spec.first_detector_m:
            value = separation_of(spec.length_m / diameter, spec.first_detector_m / diameter)
        rows.append(conditions.separation(value, one_channel=False))
    return rows
