"""A meter's calibration, read as the curve of a master meter."""

from statistics import fmean

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.figures import CalibrationResult, PointResult, StageResult
from installations.points import CertifiedPoint
from installations.references.curves import K_FIELDS


def kind_of(given: JsonObject) -> str:
    """Return the kind of instrument that a calibration's meter can be."""
    return f"{given['meter']['measures']}-master"


def forward_points(stage: StageResult) -> list[PointResult]:
    points = (each for each in stage["points"] if each.get("direction", "forward") == "forward")
    return sorted(points, key=lambda point: point["volume_flow_m3_s"])


def figures_of(given: JsonObject, result: CalibrationResult) -> JsonObject:
    """Return the fields of a master's certificate, from the unrounded results as left."""
    meter, stages = given["meter"], result["stages"]
    if meter["output"] not in ("total", "pulses"):
        raise ValidationError(_("A master meter must be read by its total or by its pulses."))
    left = forward_points(stages[-1])
    if len({point["planned_m3_s"] for point in left}) < max(len(left), 2):
        raise ValidationError(
            _(
                "A master meter needs results at two or more forward flows, with one "
                "temperature at each flow."
            )
        )
    nominal_k = None
    if meter["output"] == "pulses":
        mean = fmean(point["k_factor"] or 0.0 for point in left)
        nominal_k = meter.get("nominal_k") or float(f"{mean:.6g}") or 1.0
    points = [_point(point, meter["measures"], nominal_k) for point in left]
    if len(stages) > 1 and (before := forward_points(stages[0])):
        found = [_point(point, meter["measures"], nominal_k) for point in before]
        flows, errors = [each["reading"] for each in found], [each["error"] for each in found]
        for point in points:
            point["found_error"] = float(np.interp(point["reading"], flows, errors))
    runs: list[JsonObject] = [dict(result["runs"][i]) for point in left for i in point["runs"]]
    return {
        "points": points,
        K_FIELDS[kind_of(given)]: nominal_k,
        "temperature_c": fmean(point["temperature_c"] for point in left),
        "gauge_pressure_pa": fmean(run.get("gauge_pressure_pa", 0.0) for run in runs),
        "repeatability_rel": max(point["std_rel"] or 0.0 for point in left) or None,
    }


def _point(point: PointResult, measures: str, nominal_k: float | None) -> CertifiedPoint:
    # The uncertainty of a K-factor is relative to it, and that of an error is not.
    scale = (point["k_factor"] or 0.0) / nominal_k if nominal_k else 1.0
    return {
        "reading": point["mass_flow_kg_s"] if measures == "mass" else point["volume_flow_m3_s"],
        "error": scale - 1 if nominal_k else point["error_rel"] or 0.0,
        "expanded": point["combined_mean_rel"] * scale,
        "k": max(point["combined_mean_k"], 1.0),
    }
