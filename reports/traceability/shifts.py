"""Runs and certificates computed again with other figures of an instrument. Nothing is stored."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, cast

from calibrations.runs.models import Run
from flowlab.calc import METHODS_VERSION, calculate
from flowlab.calc.engines import DamagedEngine
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.figures import CalibrationResult, PointResult, Stage
from flowlab.metrology.references.any_rig import AnyResult, run_results
from installations.timeline import parse_rig
from reports.certificates.contents import CALCULATION
from reports.format import Calculation, Snapshot
from reports.models import Report
from reports.today.compare import todays_input
from reports.traceability.figures import CertificateOutcome, CertificateShift, PointShift, RunShift

BATCH = 1000
"""Runs are computed so many at a time, as each one's whole budget is held meanwhile."""


def of_runs(
    runs: Sequence[Run], old: dict[int, JsonObject], new: dict[int, JsonObject]
) -> list[RunShift]:
    """`old` and `new` hold the rig under each basis's id. `new` is empty if there is none."""
    by_basis = defaultdict(list)
    for run in runs:
        by_basis[run.basis_id].append(run)
    rows: list[RunShift] = []
    for basis, own in by_basis.items():
        for start in range(0, len(own), BATCH):
            batch = own[start : start + BATCH]
            readings = [run.readings() for run in batch]
            after = _results(new[basis], readings) if basis in new else [""] * len(batch)
            rows += map(_run_shift, batch, _results(old[basis], readings), after)
    return rows


def _results(rig: JsonObject, readings: list[JsonObject]) -> list[AnyResult | str]:
    """Return each run's result, or the reason for which the rig refuses it."""
    found: dict[int, AnyResult | str] = {}
    while left := [index for index in range(len(readings)) if index not in found]:
        try:
            results = run_results(parse_rig(rig), [readings[index] for index in left])
            found.update(zip(left, results, strict=True))
        except Refusal as refusal:
            reasons = refusal.rows or dict.fromkeys(range(len(left)), str(refusal))
            found.update({left[row]: reason for row, reason in reasons.items()})
    return [found[index] for index in range(len(readings))]


def _run_shift(run: Run, before: AnyResult | str, after: AnyResult | str) -> RunShift:
    row: RunShift = {
        "id": run.pk,
        "measured_at": run.measured_at,
        "volume_flow_m3_s": None,
        "expanded_rel": None,
        "volume_shift_rel": None,
        "mass_shift_rel": None,
        "error": next((each for each in (after, before) if each and isinstance(each, str)), ""),
    }
    if isinstance(before, str):
        return row
    row["volume_flow_m3_s"] = before["volume_flow_m3_s"]
    row["expanded_rel"] = before["expanded_rel"]
    if not isinstance(after, str):
        row["volume_shift_rel"] = after["volume_flow_m3_s"] / before["volume_flow_m3_s"] - 1
        row["mass_shift_rel"] = after["mass_flow_kg_s"] / before["mass_flow_kg_s"] - 1
    return row


def of_certificate(
    report: Report,
    rigs: Mapping[int, JsonObject],
    instruments: Mapping[int, JsonObject] | None = None,
) -> CertificateShift:
    """Return what a certificate states, beside what its readings give with other figures.

    `rigs` replaces states of the rig by their basis's id, and `instruments` replaces the
    instruments at the meter by their place in the input.
    """
    snapshot = report.snapshot
    facts, calculation = snapshot["facts"], snapshot["calculations"][CALCULATION]
    version = snapshot["methods"]
    outcome, today = _outcome(version, calculation["result"]), None
    if rigs or instruments:
        changed = _changed_input(snapshot, rigs, instruments or {})
        outcome = _by_own_methods(calculation, changed, version)
        if version < METHODS_VERSION:
            today = _by_todays_methods(snapshot, changed)
            # The new calibration may be of a form that only later methods take.
            if outcome["error"] and not today["error"]:
                outcome = today
    return {
        "id": report.pk,
        "number": report.number,
        "meter": report.subject_name,
        "customer": facts["customer"],
        "flow_unit": facts["job"]["flow_unit"],
        "verdict": calculation["result"]["verdict"],
        "stated_methods": version,
        **outcome,
        "today": today,
        "through": [],
    }


def _changed_input(
    snapshot: Snapshot, rigs: Mapping[int, JsonObject], instruments: Mapping[int, JsonObject]
) -> JsonObject:
    given = snapshot["calculations"][CALCULATION]["input"]
    old_rigs = zip(snapshot["facts"]["bases"], given["rigs"], strict=True)
    changed = {"rigs": [rigs.get(basis["id"], rig) for basis, rig in old_rigs]}
    if instruments:
        old = enumerate(given["instruments"])
        changed["instruments"] = [instruments.get(place, each) for place, each in old]
    return changed


def recomputed(
    snapshot: Snapshot, rigs: Mapping[int, JsonObject], instruments: Mapping[int, JsonObject]
) -> tuple[JsonObject, CalibrationResult]:
    """Return a certificate's input with other figures, and its result by its own methods.

    Today's methods compute it if its own cannot take the new figures.
    """
    calculation, version = snapshot["calculations"][CALCULATION], snapshot["methods"]
    changed, method = _changed_input(snapshot, rigs, instruments), calculation["method"]
    given = calculation["input"] | changed
    try:
        result = calculate(method, given, version)
    except Refusal:
        result = calculate(method, todays_input(snapshot, calculation) | changed)
    return given, cast(CalibrationResult, result)


def _by_own_methods(
    calculation: Calculation, changed: JsonObject, version: int
) -> CertificateOutcome:
    stated = calculation["result"]
    try:
        after = calculate(calculation["method"], calculation["input"] | changed, version)
    except (Refusal, DamagedEngine) as error:
        return _outcome(version, stated, error=str(error))
    return _outcome(version, stated, stated, cast(CalibrationResult, after))


def _by_todays_methods(snapshot: Snapshot, changed: JsonObject) -> CertificateOutcome:
    """Compute it with the old and the new figures, so that a shift is the instrument's alone."""
    calculation = snapshot["calculations"][CALCULATION]
    stated, given = calculation["result"], todays_input(snapshot, calculation)
    try:
        before, after = (
            cast(CalibrationResult, calculate(calculation["method"], each))
            for each in (given, given | changed)
        )
    except Refusal as refusal:
        return _outcome(METHODS_VERSION, stated, error=str(refusal))
    return _outcome(METHODS_VERSION, stated, before, after)


def _outcome(
    version: int,
    stated: CalibrationResult,
    before: CalibrationResult | None = None,
    after: CalibrationResult | None = None,
    error: str = "",
) -> CertificateOutcome:
    points = [
        _point_shift(stage["stage"], point, before, after)
        for stage in stated["stages"]
        for point in stage["points"]
    ]
    shifts = [point["shift_rel"] for point in points if point["shift_rel"] is not None]
    overall_flips = after is not None and after["verdict"] != stated["verdict"]
    return {
        "methods": version,
        "new_verdict": after["verdict"] if after else None,
        "flips": overall_flips or any(point["flips"] for point in points),
        "largest_shift_rel": max(shifts, key=abs, default=None),
        "points": points,
        "error": error,
    }


def _mean_of(result: CalibrationResult, point: PointResult) -> float:
    """Return the mean K-factor or error that a result gives for the runs of a stated point."""
    key = "error_rel" if point["k_factor"] is None else "k_factor"
    runs: list[Any] = result["runs"]
    return fmean(runs[index][key] for index in point["runs"])


def _counterpart(result: CalibrationResult, stated: PointResult) -> PointResult:
    """Return the point that has a stated point's runs.

    Other temperatures or methods can split it. A part whose verdict differs then comes first.
    """
    points = (point for stage in result["stages"] for point in stage["points"])
    parts = [point for point in points if set(point["runs"]) & set(stated["runs"])]
    return max(parts, key=lambda part: (part["verdict"] != stated["verdict"], part["n"]))


def _point_shift(
    stage: Stage,
    stated: PointResult,
    old_result: CalibrationResult | None,
    new_result: CalibrationResult | None,
) -> PointShift:
    shift, after = None, None
    if old_result and new_result:
        shift = _mean_of(new_result, stated) - _mean_of(old_result, stated)
        shift /= stated["k_factor"] or 1.0
        after = _counterpart(new_result, stated)
    return {
        "stage": stage,
        "volume_flow_m3_s": stated["volume_flow_m3_s"],
        "error_rel": stated["error_rel"],
        "k_factor": stated["k_factor"],
        "expanded_rel": stated["combined_mean_rel"],
        "verdict": stated["verdict"],
        "shift_rel": shift,
        "new_error_rel": after["error_rel"] if after else None,
        "new_k_factor": after["k_factor"] if after else None,
        "new_expanded_rel": after["combined_mean_rel"] if after else None,
        "new_verdict": after["verdict"] if after else None,
        "flips": after is not None and after["verdict"] != stated["verdict"],
    }
