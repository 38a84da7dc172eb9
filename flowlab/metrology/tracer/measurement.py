"""A whole measurement, from every injection's records to the mean flow, in one calculation."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from flowlab.metrology.criteria import ADVICE, FAIL, Criterion, assessed, conclusion
from flowlab.metrology.refusal import Refusal
from flowlab.metrology.rounding import plain
from flowlab.metrology.spec import (
    Positive,
    Result,
    Spec,
    Whole,
    array,
)
from flowlab.metrology.statistics import grubbs
from flowlab.metrology.tracer import conditions, isotopes
from flowlab.metrology.tracer.flow import Circumstances, mean_flow
from flowlab.metrology.tracer.plan import separation_of
from flowlab.metrology.tracer.transit import PartHeight, Transit, analyse, detectors_of

MOST_INJECTIONS = 200
CHECKS = conditions.SECTION_CHECKS + conditions.PROCEDURE_CHECKS
EXACT_POINT = Criterion(
    "point", "ISO 2975-7, 5.7", "The transit times do not rest on the peaks, which are only rough",
    advisory=True,
)  # fmt: skip
NO_OUTLIER = Criterion(
    "outlier", "ISO 2975-7, 7.9", "No injection's flow stands out from the others", advisory=True,
    remedy="It stays in the mean unless it is voided.",
)  # fmt: skip
SAME_RECOVERY = Criterion(
    "recovery", "ISO 2975-7, 5.7", "The detectors see each injection in the same ratio",
    advisory=True, remedy="Look for a second pulse inside one, or for saturation.",
)  # fmt: skip
RECOVERY = 0.1
"""The least departure from the median ratio that is named."""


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


def tracer_measurement(spec: Measurement) -> Result:
    """An injection without a sound pair of pulses is left out of the mean, and named."""
    if unknown := sorted(set(spec.checklist) - {check.key for check in CHECKS}):
        raise Refusal(f"The checklist has no condition {unknown[0]!r:.60}.", "checklist")
    injections = [_injection(spec, each) for each in spec.injections]
    _drop_repeats(spec, injections)
    used = [each for each in injections if each["used"]]
    result = mean_flow(spec, [each["transit_time_s"] for each in used])
    for each, flow in zip(used, result["flows_m3_s"], strict=True):
        each["volume_flow_m3_s"] = flow
        each["deviation_rel"] = flow / result["volume_flow_m3_s"] - 1
    rows = result["criteria"] + [check.judge(spec.checklist.get(check.key)) for check in CHECKS]
    rows += [EXACT_POINT.judge(spec.point != "peak"), *_of_pulses(spec, result, injections)]
    rows += _outlier(used) + _recovery(used)
    rows.sort(key=lambda row: [int(n) for n in row["clause"].split()[-1].split(".")])
    findings = [row for row in assessed(rows)["findings"] if not row["key"].startswith("pulses-")]
    for each in injections:
        for row in each["transit"]["findings"] if each["transit"] else ():
            if row["key"].startswith("pulses-"):
                fate = "" if each["used"] else " is left out of the mean"
                message = f"Injection {each['number']}{fate}: t{row['message'][1:]}"
                findings.append(row | {"message": message})
    return result | {
        "injections": injections,
        "criteria": rows,
        "findings": findings,
        "conclusion": conclusion(rows),
    }


def _injection(spec: Measurement, given: Injection) -> Result:
    if (given.records is None) == (given.transit_time_s is None):
        raise Refusal(f"Injection {given.number} needs either a transit time or records.")
    time, transit = given.transit_time_s, None
    if records := given.records:
        if records.model_fields_set & {"half_life_s", "part_height_rel"}:
            raise Refusal("The half-life and the part height are given once, for all injections.")
        isotope = isotopes.chosen(spec.isotope, spec.half_life_s)
        shared = {
            "half_life_s": isotope and isotope.half_life_s,
            "part_height_rel": spec.part_height_rel,
        }
        try:
            transit = analyse(records.model_copy(update=shared))
        except Refusal as refusal:
            raise Refusal(f"Injection {given.number}: {refusal}") from refusal
        time = transit[f"{spec.point}_s"]
    used = time is not None and time > 0
    entry = {"number": given.number, "transit_time_s": time, "used": used, "transit": transit}
    if transit and transit["usable"] and not used:
        _leave_out(entry, "order", "The downstream peak comes no later than the upstream one.")
    return entry


def _drop_repeats(spec: Measurement, injections: list[Result]) -> None:
    """The same pulse entered twice would feign a small scatter."""
    seen: list[tuple[int, int, list[float]]] = []
    for given, entry in zip(spec.injections, injections, strict=True):
        if not (given.records and entry["used"]):
            continue
        pairs = zip(detectors_of(given.records), entry["transit"]["pulses"], strict=True)
        detector, pulse = next((d, p) for d, p in pairs if p["state"] == "sound")
        record = hash(tuple(detector.signal or ()))
        for number, other, (start, end) in seen:
            if other == record and start <= pulse["centroid_s"] <= end and entry["used"]:
                _leave_out(entry, "repeated", f"The pulses are those of injection {number}.")
        seen.append((given.number, record, pulse["window_s"]))


def _outlier(used: list[Result]) -> list[Result]:
    """Grubbs' test only flags: a person voids an injection, with a reason."""
    test = grubbs([each["volume_flow_m3_s"] for each in used])
    if not test:
        return []
    note = f"Injection {used[test['index']]['number']} does, by Grubbs' test at 95 %."
    return [NO_OUTLIER.judge(False, note) if test["outlier_95"] else NO_OUTLIER.judge(True)]


def _recovery(used: list[Result]) -> list[Result]:
    """However much is injected, the detectors see it in one ratio, unless a pulse is spoilt."""
    ratios: dict[tuple[str, str], dict[int, float]] = {}
    for each in (each for each in used if each["transit"]):
        areas = {pulse["name"]: pulse.get("area_s") for pulse in each["transit"]["pulses"]}
        for pair in (pair for pair in each["transit"]["pairs"] if pair["usable"]):
            up, down = pair["upstream"], pair["downstream"]
            ratios.setdefault((up, down), {})[each["number"]] = areas[down] / areas[up]
    compared, notes = [each for each in ratios.values() if len(each) >= 3], []
    for found in compared:
        off = array(list(found.values())) / np.median(list(found.values())) - 1
        limit = max(RECOVERY, 6 * float(np.median(abs(off))))
        notes += [
            f"In injection {number}, the ratio of the pulses' areas is {plain(100 * by, 2)} % off."
            for number, by in zip(found, abs(off), strict=True)
            if by > limit
        ]
    return [SAME_RECOVERY.judge(not notes, " ".join(notes[:8]))] if compared else []


def _leave_out(entry: Result, kind: str, message: str) -> None:
    entry["used"] = False
    entry["transit"]["faults"].append({"detector": None, "kind": kind, "message": message})
    entry["transit"]["findings"].append(conditions.PULSES_SOUND.judge(0) | {"message": message})


def _of_pulses(spec: Measurement, result: Result, injections: list[Result]) -> list[Result]:
    """Each requirement on the records once, by the injection that does worst on it."""
    recorded = [each for each in injections if each["transit"]]
    rows = []
    for key, sign in (("separation", -1), ("noise", 1), ("pairs-agree", 1)):
        found = [
            row | {"message": row["message"] and f"Injection {each['number']}: {row['message']}"}
            for each in recorded
            for row in each["transit"]["criteria"]
            if row["key"] == key and each["used"]
        ]
        found.sort(key=lambda row: (row["verdict"] in (FAIL, ADVICE), sign * row["value"]))
        rows += found[-1:]
    if recorded:
        rows.append(
            conditions.PULSES_SOUND.judge(not any(e["transit"]["faults"] for e in recorded))
        )
    if not any(row["key"] == "separation" for row in rows):
        diameter, value = result["diameter_m"], None
        if diameter and spec.length_m and spec.first_detector_m:
            value = separation_of(spec.length_m / diameter, spec.first_detector_m / diameter)
        rows.append(conditions.separation(value, one_channel=False))
    return rows
