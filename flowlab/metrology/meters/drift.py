"""A meter's drift between its calibrations, and the interval that this supports.

Only what happened in service counts: from the error as left to the next error as found. An
adjustment in the lab is thus never taken for drift.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from typing_extensions import TypedDict

from flowlab.metrology.core.coverage import student
from flowlab.metrology.meters.figures import Direction, Stage
from flowlab.metrology.meters.history import (
    LEAST_PERIOD_DAYS,
    HistoryEntry,
    HistoryPoint,
    MeterHistory,
    Period,
    days_between,
    distinct_flows,
    periods_at,
    result_at,
)

FEWEST_PERIODS = 2
"""One change cannot tell a steady drift from a knock."""
_P_ONE_SIDE = 0.9
"""A meter drifts towards one limit, and this two-sided level leaves 5 % on that side."""

Status = Literal["supported", "too-few-periods", "no-limits", "no-result", "no-room"]


class Observed(TypedDict):
    calibrated_on: str
    stage: Stage
    error_rel: float
    expanded_rel: float | None


class Forecast(TypedDict):
    """The range in which the error is expected, so many months after the last calibration."""

    months: int
    low_rel: float
    high_rel: float


class FlowDrift(TypedDict):
    flow_m3_s: float | None
    flow_kg_s: float | None
    direction: Direction
    errors: list[Observed]
    periods: list[Period]
    drift_per_year_rel: float | None
    expanded_per_year_rel: float | None
    """None with a single period, which shows no scatter."""
    last_error_rel: float | None
    lower_limit_rel: float | None
    upper_limit_rel: float | None
    status: Status
    interval_months: int | None
    limited_by: Literal["drift", "history"] | None
    forecast: list[Forecast]


class MeterDrift(TypedDict):
    flows: list[FlowDrift]
    status: Status
    interval_months: int | None
    """It counts from `last_calibrated_on`, and holds only for the flows that are `supported`."""
    last_calibrated_on: str | None
    limiting_flow: int | None
    """The place in `flows` of the one that decides."""


def meter_drift(history: MeterHistory) -> MeterDrift:
    """A meter's drift at each flow of its last calibration, and the interval that all support."""
    entries = sorted(history.calibrations, key=lambda entry: entry.calibrated_on)
    measured = [entry for entry in entries if entry.points]
    # A list of dates may name a calibration whose results are known from elsewhere.
    entries = [
        e
        for e in entries
        if e.points or all(days_between(e, m) >= LEAST_PERIOD_DAYS for m in measured)
    ]
    last = measured[-1] if measured else None
    targets = distinct_flows([*last.as_it_left, *last.points]) if last else []
    flows = [_at_flow(target, entries, last) for target in targets if last]
    result = MeterDrift(
        flows=flows,
        status="too-few-periods",
        interval_months=None,
        last_calibrated_on=last.calibrated_on if last else None,
        limiting_flow=None,
    )
    statuses = [flow["status"] for flow in flows]
    if "no-room" in statuses:
        result["status"], result["limiting_flow"] = "no-room", statuses.index("no-room")
    elif "supported" in statuses:
        months, place = min((m, at) for at, f in enumerate(flows) if (m := f["interval_months"]))
        result["status"], result["interval_months"] = "supported", months
        result["limiting_flow"] = place
    elif "no-limits" in statuses:
        result["status"] = "no-limits"
    elif "no-result" in statuses:
        result["status"] = "no-result"
    return result


@dataclass(frozen=True)
class _Trend:
    """A steady drift r, with a random walk about it. The changes d_i took the times t_i.

    r = sum(d_i) / T,   T = sum(t_i),   s^2 = sum((d_i - r t_i)^2 / t_i) / (n - 1)
    """

    rate: float
    years: float
    scatter: float
    """Student's t, times s."""
    expanded_rate: float
    """The larger of what the scatter shows, and what the results' own uncertainties claim."""
    latest_rate: float

    @classmethod
    def of(cls, periods: Sequence[Period]) -> "_Trend":
        years, n, last = sum(each["years"] for each in periods), len(periods), periods[-1]
        rate = sum(each["change_rel"] for each in periods) / years
        squares = sum((p["change_rel"] - rate * p["years"]) ** 2 / p["years"] for p in periods)
        scatter = (
            student(n - 1, _P_ONE_SIDE).item() * math.sqrt(squares / (n - 1)) if n > 1 else 0.0
        )
        claimed = math.hypot(*_uncertainties_of_ends(periods)) / years
        # Wear may speed up, but a short period is mostly noise.
        latest = last["change_rel"] / last["years"] if last["years"] >= years / n / 2 else rate
        return cls(rate, years, scatter, max(scatter / math.sqrt(years), claimed), latest)

    def forecast(self, error: float, expanded: float, months: int) -> Forecast:
        t = months / 12
        width = math.hypot(expanded, self.expanded_rate * t, self.scatter * math.sqrt(t))
        low, high = sorted([error + self.rate * t, error + self.latest_rate * t])
        return Forecast(months=months, low_rel=low - width, high_rel=high + width)


def _uncertainties_of_ends(periods: Sequence[Period]) -> list[float]:
    """A result that ends one period and begins the next drops out of the sum of the changes."""
    ends: list[float] = []
    for period in periods:
        if period["continues"]:
            ends.pop()
        else:
            ends.append(period["left_expanded_rel"])
        ends.append(period["found_expanded_rel"])
    return ends


def _at_flow(target: HistoryPoint, entries: list[HistoryEntry], last: HistoryEntry) -> FlowDrift:
    stages: tuple[Stage, ...] = ("as-found", "as-left")
    results = [
        (entry.calibrated_on, point)
        for entry in entries
        if not last.output or entry.output in ("", last.output)
        for stage in stages
        if (point := result_at(target, entry.at(stage)))
    ]
    limited = next((point for _day, point in reversed(results) if point.limits), target)
    usual_expanded = min(map(abs, limited.limits), default=0.0) / 3
    periods = periods_at(target, entries, last.output, usual_expanded)
    trend = _Trend.of(periods) if periods else None
    leaving = result_at(target, last.as_it_left)
    flow = FlowDrift(
        flow_m3_s=target.flow_m3_s,
        flow_kg_s=target.flow_kg_s,
        direction=target.direction,
        errors=[
            Observed(
                calibrated_on=day, stage=p.stage, error_rel=p.error_rel, expanded_rel=p.expanded_rel
            )
            for day, p in results
            if p.error_rel is not None
        ],
        periods=periods,
        drift_per_year_rel=trend.rate if trend else None,
        expanded_per_year_rel=trend.expanded_rate if trend and len(periods) > 1 else None,
        last_error_rel=leaving.error_rel if leaving else None,
        lower_limit_rel=limited.lower_limit_rel,
        upper_limit_rel=limited.upper_limit_rel,
        status="too-few-periods",
        interval_months=None,
        limited_by=None,
        forecast=[],
    )
    _judge(flow, trend, (leaving and leaving.expanded_rel) or usual_expanded)
    return flow


def _judge(flow: FlowDrift, trend: _Trend | None, expanded: float) -> None:
    """Give the flow its status and, if there is evidence for one, its interval."""
    error, periods = flow["last_error_rel"], flow["periods"]
    lower, upper = flow["lower_limit_rel"] or -math.inf, flow["upper_limit_rel"] or math.inf
    if error is not None and not lower <= error <= upper:
        flow["status"] = "no-room"
        return
    if trend is None or len(periods) < FEWEST_PERIODS:
        return
    if error is None or (lower, upper) == (-math.inf, math.inf):
        flow["status"] = "no-result" if error is None else "no-limits"
        return
    # Nothing is promised for longer than the meter was watched, or than twice its longest period.
    most = round(12 * min(trend.years, 2 * max(each["years"] for each in periods)))
    forecast = [trend.forecast(error, expanded, months) for months in range(most + 1)]
    outside = (f["months"] for f in forecast if not lower <= f["low_rel"] <= f["high_rel"] <= upper)
    months = next(outside, most + 1) - 1
    if months < 1:
        flow["status"] = "no-room"
        return
    flow["status"], flow["interval_months"] = "supported", months
    flow["limited_by"] = "history" if months == most else "drift"
    flow["forecast"] = forecast[: months + 1]
