"""The curve through a stage's runs, and where its uncertainty is known."""

import math
from typing import Literal

import numpy as np

from flowlab.metrology.core.coverage import P_EXPANDED, student
from flowlab.metrology.core.spec import Array, array
from flowlab.metrology.meters.figures import ComparedRun, CurveResult, CurveValue, PointResult
from flowlab.metrology.stats.regression import (
    Polynomial,
    fit_polynomial,
    highest_degree,
    lowest_sufficient_polynomial,
)

Fitted = Literal["k_factor", "error_rel"]

STALLING_FROM_REL = 0.25
"""A meter that reads low by more than this is taken to be stalling."""
LOGARITHMIC_FROM = 10.0
"""The ratio of the highest flow to the lowest from which a curve is fitted in log(flow)."""
SPARE_POINTS = 2
"""A curve's shape is tested only if it has this many more points than coefficients."""
WIDEST_STEP = 2.5
"""Between neighbouring points whose flows differ by a larger factor, the meter is unknown."""


def fit_curve(
    runs: dict[int, ComparedRun], points: list[PointResult], degree: int | None
) -> CurveResult | None:
    """Return the polynomial through the single runs, or None if the points cannot carry one.

    Points in both directions, or at several temperatures for one flow, lie on no one curve. Then
    the forward ones are fitted, or none are. A point at which the meter all but stalls is left
    out, as it would make the curve swing between the others.
    """
    points = [
        point
        for point in points
        if point["direction"] == points[0]["direction"] and not _stalls(point)
    ]
    if not points or len({point["planned_m3_s"] for point in points}) < len(points):
        return None
    own = [runs[index] for point in points for index in point["runs"]]
    flows = array([run["volume_flow_m3_s"] for run in own])
    most = min(len(points) - 1, highest_degree(flows))
    if len(points) < 2 or most < max(degree or 0, 1):
        return None
    of: Fitted = "k_factor" if own[0]["error_rel"] is None else "error_rel"
    logarithmic = bool(flows.max() >= LOGARITHMIC_FROM * flows.min())
    x, y = np.log10(flows) if logarithmic else flows, array([run[of] for run in own])
    if degree is None:
        fit = lowest_sufficient_polynomial(x, y, min(most, 4))
        # A curve that its points can test has a band, so it is preferred if it fits them.
        if 0 <= (testable := len(points) - 1 - SPARE_POINTS) < fit.degree:
            simpler = fit_polynomial(x, y, testable)
            at, means, scale = _columns(points, of, logarithmic)
            expanded = array([point["combined_mean_rel"] for point in points]) * scale
            fit = simpler if (np.abs(means - simpler(at)) <= expanded).all() else fit
    else:
        fit = fit_polynomial(x, y, degree)
    grid = np.linspace(x.min(), x.max(), 33)
    band = _band(fit, grid, points, of, logarithmic)
    line = zip(
        (10**grid if logarithmic else grid).tolist(), fit(grid).tolist(), band.tolist(), strict=True
    )
    return {
        "of": of,
        "degree": fit.degree,
        "logarithmic": logarithmic,
        "min_m3_s": float(flows.min()),
        "max_m3_s": float(flows.max()),
        "coefficients": fit.coefficients,
        "residual_std": fit.residual_std,
        "dof": fit.dof,
        "line": [
            CurveValue(flow_m3_s=flow, value=value, expanded=None if math.isnan(width) else width)
            for flow, value, width in line
        ],
    }


def _stalls(point: PointResult) -> bool:
    return point["k_factor"] == 0 or (point["error_rel"] or 0.0) < -STALLING_FROM_REL


def _columns(
    points: list[PointResult], of: Fitted, logarithmic: bool
) -> tuple[Array, Array, Array]:
    """Return the points' places and values, and the factors that give their U in the same unit."""
    flows = array([point["volume_flow_m3_s"] for point in points])
    means = array([point[of] for point in points])
    scale = means if of == "k_factor" else array([point["to_error"] for point in points])
    return np.log10(flows) if logarithmic else flows, means, scale


def _band(
    fit: Polynomial,
    grid: Array,
    points: list[PointResult],
    of: Fitted,
    logarithmic: bool,
) -> Array:
    """Return U along the curve, or NaN where the points cannot test its shape.

    It holds the fit's own uncertainty, what all runs share, and the points' misfit to the curve
    beyond their own scatter.
    """
    spare = len(points) - fit.degree - 1
    if spare < SPARE_POINTS:
        return np.full_like(grid, np.nan)
    points = sorted(points, key=lambda point: point["volume_flow_m3_s"])
    flows = array([point["volume_flow_m3_s"] for point in points])
    at, means, scale = _columns(points, of, logarithmic)
    rig = array([max(point["rig_expanded_rel"], point["cmc_rel"] or 0.0) for point in points])
    shared = np.hypot(rig, array([point["reading_expanded_rel"] for point in points])) * scale
    by_chance = np.mean([(p["std_rel"] or 0.0) ** 2 / p["n"] for p in points] * scale**2)
    misfit = math.sqrt(max(float(np.sum((means - fit(at)) ** 2)) / spare - by_chance, 0.0))
    own = student(fit.dof, P_EXPANDED) * fit.uncertainty(fit.basis(grid))
    band = np.sqrt(
        own**2 + np.interp(grid, at, shared) ** 2 + (student(spare, P_EXPANDED) * misfit) ** 2
    )
    step = np.clip(np.searchsorted(at, grid) - 1, 0, len(at) - 2)
    return np.where(flows[step + 1] <= WIDEST_STEP * flows[step], band, np.nan)
