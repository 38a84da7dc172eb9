"""Gathering a meter's results. Drafts, and withdrawn or superseded certificates, do not count."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any, cast

from django.utils import timezone

from calibrations.meters.models import Meter, MeterCalibration
from calibrations.past.models import PastCalibration
from flowlab.calc import calculate
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.drift import MeterDrift
from reports.certificates import identity
from reports.certificates.contents import CALCULATION
from reports.models import Report


@dataclass(frozen=True)
class History:
    signed: list[JsonObject]
    imported: list[JsonObject]
    """Like `signed`, a list of entries as the method `meter-drift` takes them."""
    flow_unit: str

    @property
    def input(self) -> JsonObject:
        # Of two on one day, the later in the list counts as the last.
        return {"calibrations": [*self.imported, *self.signed]}

    def drift(self) -> MeterDrift:
        return cast(MeterDrift, calculate("meter-drift", self.input))


def history_of(meter: Meter) -> History:
    issued = identity.issued(MeterCalibration.objects.filter(meter=meter))
    snapshots: list[Any] = [
        report.snapshot for report in issued.filter(status=Report.Status.SIGNED)
    ]
    past = list(PastCalibration.in_use().filter(meter=meter).order_by("-calibrated_on", "pk"))
    # One calibration may have come in several lists, such as one for each flow.
    by_day = defaultdict(list)
    for each in past:
        by_day[each.calibrated_on].append(each)
    units = [each["facts"]["job"]["flow_unit"] for each in snapshots]
    units += [each.flow_unit for each in past]
    return History(
        signed=[_signed(snapshot) for snapshot in reversed(snapshots)],
        imported=[_imported(parts) for parts in by_day.values()],
        flow_unit=next(filter(None, units), ""),
    )


def _signed(snapshot: Any) -> JsonObject:
    """The figures are those that were signed, whatever today's methods would give."""
    facts, calculation = snapshot["facts"], snapshot["calculations"][CALCULATION]
    meter = calculation["input"]["meter"]
    times = (
        datetime.fromisoformat(run["measured_at"]) for run in facts["runs"] if not run["exclusion"]
    )
    return {
        "calibrated_on": timezone.localdate(max(times)).isoformat(),
        "adjusted": bool(facts["calibration"]["adjustment"]),
        "output": f"{meter['measures']}-{meter['output']}",
        "points": [
            _signed_point(point) | {"stage": stage["stage"]}
            for stage in calculation["result"]["stages"]
            for point in stage["points"]
            if point["error_rel"] is not None or point["k_factor"]
        ],
    }


def _signed_point(point: Any) -> JsonObject:
    # Results of methods version 1 have one tolerance for both signs, and no direction.
    tolerance = point["tolerance_rel"]
    return {
        "flow_m3_s": point["volume_flow_m3_s"],
        "flow_kg_s": point["mass_flow_kg_s"],
        "direction": point.get("direction", "forward"),
        "temperature_c": point["temperature_c"],
        "error_rel": point["error_rel"],
        "k_factor": point["k_factor"] or None,
        "expanded_rel": point["combined_mean_rel"] * point["to_error"],
        "lower_limit_rel": point.get("lower_limit_rel", tolerance and -tolerance),
        "upper_limit_rel": point.get("upper_limit_rel", tolerance),
    }


def _imported(parts: list[PastCalibration]) -> JsonObject:
    points = [point for part in parts for point in part.points]
    outputs = {"k_per_m3": "volume-pulses", "k_per_kg": "mass-pulses"}
    return {
        "calibrated_on": parts[0].calibrated_on.isoformat(),
        "adjusted": any(part.adjusted for part in parts),
        "output": next((name for key, name in outputs.items() for p in points if key in p), ""),
        "points": [_imported_point(point) for point in points],
    }


def _imported_point(point: Any) -> JsonObject:
    same = ("stage", "flow_m3_s", "flow_kg_s", "direction", "error_rel", "expanded_rel")
    tolerance = point.get("tolerance_rel")
    return {key: point[key] for key in same if key in point} | {
        "k_factor": point.get("k_per_m3") or point.get("k_per_kg"),
        "lower_limit_rel": tolerance and -tolerance,
        "upper_limit_rel": tolerance,
    }
