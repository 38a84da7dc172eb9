"""Runs and certificates computed again on a changed rig. Nothing here is stored."""

from collections import defaultdict
from collections.abc import Sequence

from calibrations.runs.models import Run
from flowlab.calc import calculate, parse
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.rigs.rig_run import rig_runs
from reports.certificates.contents import CALCULATION
from reports.models import Report

BATCH = 1000


def of_runs(
    runs: Sequence[Run], old: dict[int, JsonObject], new: dict[int, JsonObject]
) -> list[JsonObject]:
    """`old` and `new` hold the rig under each basis's id; `new` is empty if there is none."""
    by_basis, rows = defaultdict(list), []
    for run in runs:
        by_basis[run.basis_id].append(run)
    # In batches, as each run's whole budget is held meanwhile.
    batches = (
        (b, own[i : i + BATCH]) for b, own in by_basis.items() for i in range(0, len(own), BATCH)
    )
    for basis, own in batches:
        readings = [run.readings() for run in own]
        after = _each(new[basis], readings) if new else [{}] * len(own)
        for run, was, now in zip(own, _each(old[basis], readings), after, strict=True):
            row = {"id": run.pk, "measured_at": run.measured_at}
            row |= {key: was.get(key) for key in ("volume_flow_m3_s", "expanded_rel")}
            for name, key in (("volume", "volume_flow_m3_s"), ("mass", "mass_flow_kg_s")):
                row[f"{name}_shift_rel"] = (
                    now[key] / was[key] - 1 if key in now and key in was else None
                )
            rows.append(row | {"error": now.get("error") or was.get("error", "")})
    return rows


def _each(rig: JsonObject, readings: list[JsonObject]) -> list[JsonObject]:
    """A run that the rig refuses gets the reason, and the others their results."""
    faults: dict[int, JsonObject] = {}
    computed: dict[int, JsonObject] = {}
    while not computed and (left := [i for i in range(len(readings)) if i not in faults]):
        try:
            results = rig_runs(parse(Rig, rig), [readings[index] for index in left])
            computed = dict(zip(left, map(dict, results), strict=True))
        except Refusal as refusal:
            rows = refusal.rows or dict.fromkeys(range(len(left)), str(refusal))
            faults |= {left[row]: {"error": text} for row, text in rows.items()}
    found = computed | faults
    return [found[index] for index in range(len(readings))]


def of_certificate(report: Report, rigs: dict[int, JsonObject]) -> JsonObject:
    """What it stated, beside what its own readings give on the changed rig."""
    snapshot = report.snapshot
    facts, own = snapshot["facts"], snapshot["calculations"][CALCULATION]
    stated, error, now = own["result"], "", None
    pairs = zip(facts["bases"], own["input"]["rigs"], strict=True)
    changed = own["input"] | {"rigs": [rigs.get(basis["id"], rig) for basis, rig in pairs]}
    try:
        now = calculate(own["method"], changed, snapshot["methods"]) if rigs else None
    except Refusal as refusal:
        error = str(refusal)
    points = [
        _point(stage["stage"], point, now and now["stages"][place]["points"][index])
        for place, stage in enumerate(stated["stages"])
        for index, point in enumerate(stage["points"])
    ]
    return {
        "id": report.pk,
        "number": report.number,
        "meter": report.subject_name,
        "customer": facts["customer"],
        "flow_unit": facts["job"]["flow_unit"],
        "verdict": stated["verdict"],
        "new_verdict": now and now["verdict"],
        "flips": any(point["flips"] for point in points),
        "largest_shift_rel": max((p["shift_rel"] for p in points), key=abs) if now else None,
        "points": points,
        "error": error,
    }


def _point(stage: str, was: JsonObject, now: JsonObject | None) -> JsonObject:
    """The shift is that of the error, or for a K-factor relative to it, as its U is."""
    row = {key: was[key] for key in ("volume_flow_m3_s", "error_rel", "k_factor", "verdict")}
    row |= {"stage": stage, "expanded_rel": was["combined_mean_rel"], "flips": False}
    if now is None:
        return row | dict.fromkeys(("shift_rel", "new_error_rel", "new_k_factor", "new_verdict"))
    return row | {
        "shift_rel": (now["mean"] - was["mean"]) / (was["k_factor"] or 1.0),
        **{f"new_{key}": now[key] for key in ("error_rel", "k_factor", "verdict")},
        "flips": now["verdict"] != was["verdict"],
    }
