"""A meter's whole calibration: its points, their verdicts, and the curve through them."""

import math
from collections import defaultdict
from statistics import fmean
from typing import Any, Literal

import numpy as np

from flowlab.metrology.core.components import records
from flowlab.metrology.core.coverage import P_EXPANDED, dof_of, student
from flowlab.metrology.core.criteria import RELATIVE, Criterion, findings
from flowlab.metrology.core.spec import array
from flowlab.metrology.meters.conformity import (
    VERDICTS,
    Decision,
    conformity,
    require_apart,
    tolerance_at,
)
from flowlab.metrology.meters.figures import CalibrationResult, CurveResult, StageResult
from flowlab.metrology.meters.point import MeterPoint, meter_point
from flowlab.metrology.meters.runs import STAGES, MeterCalibration, meter_runs
from flowlab.metrology.stats.regression import (
    fit_polynomial,
    highest_degree,
    lowest_sufficient_polynomial,
)
from flowlab.metrology.stats.statistics import Deviation, grubbs, pooled_std

NO_OUTLIER = Criterion(
    "outlier",
    "ISO 5168, D.13",
    "No run stands out from its repeats",
    advisory=True,
    failure="{run} may be an outlier, by Grubbs' test at 95 %.",
)
REPEATABLE = Criterion(
    "repeatable",
    "Repeatability",
    "The standard deviation, over the permissible error",
    "at most",
    1 / 3,
    RELATIVE,
    advisory=True,
)
LOGARITHMIC_FROM = 10.0
"""The ratio of the highest flow to the lowest from which a curve is fitted in log(flow)."""


def meter_calibration(case: MeterCalibration) -> CalibrationResult:
    """A flowmeter's errors or K-factors by ISO 5168 annex H, from the rig's raw readings."""
    require_apart(case.limits)
    runs: list[Any] = meter_runs(case)
    stages: list[StageResult] = []
    for stage in STAGES:
        repeats = defaultdict(list)
        for index, run in enumerate(case.runs):
            if run.stage == stage and not run.excluded:
                repeats[run.planned_m3_s].append(index)
        if not repeats:
            continue
        pooled = case.pooled or _pooled([[runs[i] for i in each] for each in repeats.values()])
        points = [_point(case, runs, repeats[flow], pooled) for flow in sorted(repeats)]
        verdicts = [point["verdict"] for point in points if point["verdict"]]
        stages.append(
            {
                "stage": stage,
                "points": points,
                "curve": _curve(case, runs, points),
                "verdict": max(verdicts, key=VERDICTS.index, default=None),
            }
        )
    return {"runs": runs, "stages": stages, "verdict": stages[-1]["verdict"] if stages else None}


def _values(runs: list[Any]) -> list[float]:
    return [run["k_factor"] or run["error_rel"] for run in runs]


def _pooled(points: list[list[Any]]) -> Deviation | None:
    """The scatter at the flows that were repeated (D.6)."""
    sets = [
        array(_values(runs)) / (fmean(_values(runs)) if runs[0]["k_factor"] else 1.0)
        for runs in points
        if len(runs) > 1
    ]
    if not sets:
        return None
    std, dof = pooled_std(sets)
    return Deviation(std=std, dof=dof)


def _point(
    case: MeterCalibration, every: list[Any], indices: list[int], pooled: Deviation | None
) -> Any:
    runs, pulses = [every[index] for index in indices], case.meter.output == "pulses"
    keys = ("volume_flow_m3_s", "mass_flow_kg_s", "temperature_c")
    point: Any = {key: fmean(run[key] for run in runs) for key in keys}
    flow = point["volume_flow_m3_s"]
    part = "systematic_" if len(runs) > 1 else ""
    rig = max((run["rig"] for run in runs), key=lambda each: each[f"{part}expanded_rel"])
    resolution = max(run["resolution_u_rel"] for run in runs)
    floors = [c.expanded_rel for c in case.capabilities if c.from_m3_s <= flow <= c.to_m3_s]
    point |= meter_point(
        MeterPoint(
            errors_rel=None if pulses else _values(runs),
            k_factors=_values(runs) if pulses else None,
            rig_expanded_rel=rig[f"{part}expanded_rel"],
            rig_k=rig[f"{part}k"],
            reading_u_rel=math.hypot(resolution, case.meter.readout_expanded_rel / 2),
            pooled=pooled,
            cmc_rel=max(floors, default=0.0),
        )
    )
    errors = [run["error_rel"] for run in runs]
    error = None if errors[0] is None else fmean(errors)
    point |= {
        "planned_m3_s": case.runs[indices[0]].planned_m3_s,
        "runs": indices,
        "error_rel": error,
        "k_factor": point["mean"] if pulses else None,
        # A K-factor's uncertainty is relative to itself, and an error's to the nominal K.
        "to_error": 1 + error if pulses and error is not None else 1.0,
        "cmc_rel": max(floors, default=None),
    }
    point |= _verdict(case, point)
    return point | {"findings": _findings(case, point, _values(runs))}


def _verdict(case: MeterCalibration, point: Any) -> Any:
    tolerance = tolerance_at(case.limits, point["volume_flow_m3_s"], point["temperature_c"])
    if tolerance is None:
        return dict.fromkeys(("tolerance_rel", "verdict", "probability_conforming"))
    combined = f"combined_{case.judged_with}"
    decision = Decision(
        error=point["error_rel"],
        expanded=point[f"{combined}_rel"] * point["to_error"],
        k=point[f"{combined}_k"],
        dof=dof_of(point[f"{combined}_k"]),
        tolerance=tolerance,
        rule=case.rule,
    )
    return {"tolerance_rel": tolerance} | conformity(decision)


def _findings(case: MeterCalibration, point: Any, values: list[float]) -> list[Any]:
    rows = []
    # Among readings that differ by a digit or two, the odd one out means nothing.
    coarse = (point["std_rel"] or 0.0) <= point["reading_expanded_rel"]
    if not coarse and (test := grubbs(values)) and test["outlier_95"]:
        index = point["runs"][test["index"]]
        name = case.runs[index].name or f"Run {index + 1}"
        rows.append(NO_OUTLIER.judge(False, run=name))
    if point["tolerance_rel"] and len(values) > 1:
        rows.append(REPEATABLE.judge(point["std_rel"] / point["tolerance_rel"]))
    return findings(rows)


def _curve(case: MeterCalibration, every: list[Any], points: list[Any]) -> CurveResult | None:
    """Through the single runs. Its band holds the fit's uncertainty, and what all runs share."""
    runs = [every[index] for point in points for index in point["runs"]]
    flows = array([run["volume_flow_m3_s"] for run in runs])
    most = min(len(points) - 1, highest_degree(flows))
    if len(points) < 2 or most < max(case.degree or 0, 1):
        return None
    of: Literal["k_factor", "error_rel"] = (
        "k_factor" if runs[0]["error_rel"] is None else "error_rel"
    )
    logarithmic = bool(flows.max() >= LOGARITHMIC_FROM * flows.min())
    x, y = np.log10(flows) if logarithmic else flows, array([run[of] for run in runs])
    if case.degree is None:
        fit = lowest_sufficient_polynomial(x, y, min(most, 4))
    else:
        fit = fit_polynomial(x, y, case.degree)
    grid = np.linspace(x.min(), x.max(), 33)
    at, values = 10**grid if logarithmic else grid, fit(grid)
    ordered = sorted(points, key=lambda point: point["volume_flow_m3_s"])
    known = [point["volume_flow_m3_s"] for point in ordered]
    shared, floor = (
        np.interp(at, known, [each * p["to_error"] for each, p in zip(row, ordered, strict=True)])
        * (values if of == "k_factor" else 1.0)
        for row in (
            [math.hypot(p["rig_expanded_rel"], p["reading_expanded_rel"]) for p in ordered],
            [p["cmc_rel"] or 0.0 for p in ordered],
        )
    )
    own = student(fit.dof, P_EXPANDED) * fit.uncertainty(fit.basis(grid))
    band = np.maximum(np.hypot(own, shared), floor)
    return {
        "of": of,
        "degree": fit.degree,
        "logarithmic": logarithmic,
        "min_m3_s": float(flows.min()),
        "max_m3_s": float(flows.max()),
        "coefficients": fit.coefficients,
        "residual_std": fit.residual_std,
        "dof": fit.dof,
        "line": records({"flow_m3_s": at, "value": values, "expanded": band}, len(at)),
    }
