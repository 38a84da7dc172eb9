"""How steady the flow is, within a diversion and between them (ISO 9368-1, annexes C and D)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.checks.check import (
    COUNTED_FLOWS,
    CheckSpec,
    Fillings,
    Indicator,
    count_flows,
    one_or_several,
)
from flowlab.metrology.core.components import Component, scatter
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, CriterionRow, assessed
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, Positive, Spec
from flowlab.metrology.stats.abbe import critical_ratio
from flowlab.metrology.stats.screening import Decision, Outlier, screened

_WITHIN, _BETWEEN = "ISO 9368-1, 6.5.1", "ISO 9368-1, D.1"
_DECIDE = "On the check's page, exclude or keep each marked reading, and give a reason."
READINGS = Criterion(
    "within-readings",
    _WITHIN,
    "The number of readings in a run",
    "at least",
    60,
    working="Readings in the shortest series, without those that are excluded: {value}.",
    to_pass=("Log at least {limit} readings at every flow.",),
)
RATE = Criterion(
    "within-rate",
    _WITHIN,
    "The time between readings",
    "at most",
    1.0,
    "s",
    working="Filling time {time_s} ÷ number of readings {readings} = {value}.",
    to_pass=("Log at least {least_readings} readings in a run of that length.",),
)
WITHIN_FLOWS = Criterion(
    "within-flows",
    _WITHIN,
    "The number of flows at which a signal is logged",
    "at least",
    2,
    working=COUNTED_FLOWS,
    to_pass=("Test at {limit} or more flows, spread over the rig's range.",),
)
WITHIN_SCREENED = Criterion(
    "within-outliers",
    _WITHIN,
    "Every possible outlier in the signal has been reviewed",
    advisory=True,
    failure="A possible outlier in the signal has not been reviewed.",
    remedy=_DECIDE,
)
PERIODS = Criterion(
    "between-periods",
    _BETWEEN,
    "The number of runs at each flow",
    "at least",
    10,
    working="Runs in the shortest series, without those that are excluded: {value}.",
    to_pass=("Measure at least {limit} runs in a row at every flow.",),
)
BETWEEN_FLOWS = replace(
    WITHIN_FLOWS,
    key="between-flows",
    clause=_BETWEEN,
    requirement="The number of flows with a series of runs",
    limit=5,
)
BETWEEN_SCREENED = Criterion(
    "between-outliers",
    _BETWEEN,
    "Every possible outlier among the runs has been reviewed",
    remedy=_DECIDE,
    failure="A possible outlier among the runs has not been reviewed.",
)
STEADY = Criterion(
    "between-drift",
    _BETWEEN,
    "The flow does not drift from run to run",
    advisory=True,
    failure="The flow drifts from run to run.",
    remedy="The stated scatter leaves this drift out. Let the rig settle for longer.",
)


class Screened(Spec):
    flow_m3_s: Positive | None = None
    """The nominal flow."""
    decisions: list[Decision] = Field(default_factory=list)


class Signal(Screened):
    signal: list[float]
    duration_s: Positive


class Periods(Screened):
    flows: list[Positive]


class Steadiness(TypedDict):
    """What both kinds of test find in one series of readings."""

    flow_m3_s: float | None
    n: int
    mean: float
    variance_rel: float
    std_rel: float
    """S_5 or S_6."""
    dof: float
    outliers: list[Outlier]


class WithinSeries(Steadiness):
    duration_s: float
    interval_s: float
    lag: int
    correlations: list[float]
    correlation_time_s: float


class BetweenSeries(Steadiness):
    successive_variance_rel: float
    ratio: float | None
    critical_ratio: float
    drift: bool


class WithinResult(WithinSeries, Assessment):
    series: list[WithinSeries]


class BetweenResult(BetweenSeries, Assessment):
    series: list[BetweenSeries]


class Stability(CheckSpec):
    """The figures at the top of a result are those of its least steady series."""

    GROUP = "Stability of the flow"
    OPTIONAL = True
    ACTS_ON = "flow"

    flow_m3_s: Positive | None = None
    decisions: list[Decision] | None = None

    @property
    def summaries(self) -> Sequence[Steadiness]:
        raise NotImplementedError

    @property
    def worst(self) -> Steadiness:
        return max(self.summaries, key=lambda row: row["std_rel"])

    def _stated(self, rows: list[CriterionRow]) -> Any:
        outliers = [
            {**each, "series": number}
            for number, row in enumerate(self.summaries)
            for each in row["outliers"]
        ]
        return {**self.worst, "series": self.summaries, "outliers": outliers, **assessed(rows)}

    def _flows(self) -> int:
        return count_flows([row["flow_m3_s"] for row in self.summaries])

    def _decided(self) -> bool:
        return all(o["state"] != "undecided" for row in self.summaries for o in row["outliers"])

    def _indicator(self, label: str) -> Indicator:
        std = self.worst["std_rel"]
        return Indicator(label, RELATIVE, std, std / math.sqrt(2 * self.worst["dof"]))


class Within(Stability):
    """S_5, from the autocorrelation of a meter's signal (ISO 9368-1, annex C)."""

    CRITERIA = (READINGS, RATE, WITHIN_FLOWS)

    signal: list[float] | None = None
    duration_s: Positive | None = None
    series: list[Signal] | None = None

    @cached_property
    def summaries(self) -> list[WithinSeries]:
        return [_within(each) for each in one_or_several(self, Signal, self.series, "series")]

    def result(self) -> WithinResult:
        slowest = max(self.summaries, key=lambda row: row["interval_s"])
        time = slowest["duration_s"]
        return self._stated(
            [
                READINGS.judge(min(row["n"] for row in self.summaries)),
                RATE.judge_with(
                    slowest["interval_s"],
                    time_s=time,
                    readings=round(time / slowest["interval_s"]),
                    least_readings=math.ceil(time / RATE.passing_value),
                ),
                WITHIN_FLOWS.judge(self._flows()),
                WITHIN_SCREENED.judge(self._decided()),
            ]
        )

    def terms(self, runs: Fillings) -> list[Component]:
        """S_5 falls with the root of the time that is averaged over."""
        row = max(self.summaries, key=lambda each: each["std_rel"] ** 2 * each["duration_s"])
        return [
            scatter(
                row["std_rel"] * np.sqrt(row["duration_s"] / runs.time_s),
                row["dof"],
                key="stability-within",
                label="Flow instability within a run",
                symbol="S_5",
                unit="",
                sensitivity_rel=1.0,
            )
        ]

    def indicator(self) -> Indicator:
        return self._indicator("Flow instability within a run")


def _within(series: Signal) -> WithinSeries:
    """Return S_5, the scatter that fluctuations leave in one diversion (ISO 9368-1, annex C).

        S_5 = sqrt(2 R_0 tau / T),   tau = (T/n) sum |r_j|

    The n readings span T seconds. R_0 is their relative variance, and r_j their autocorrelation,
    summed from j = 0 to the first r_j of 0.1 or less. The mean must be above zero.

    >>> round(_within(Signal(signal=[0.99, 1.01] * 50, duration_s=100.0))["std_rel"], 6)
    0.002
    """
    values, outliers = screened(series.signal, series.decisions)
    if not values.mean() > 1e-9 * np.abs(values).max():
        raise Refusal("The mean of the signal must be above zero. Check its sign.", "signal")
    n, interval = len(values), series.duration_s / len(series.signal)
    variance, correlations = 0.0, np.ones(1)
    if np.ptp(values) > 0:
        moments = _moments(values / values.mean() - 1)
        variance, correlations = float(moments[0]), moments / moments[0]
        # The margin keeps the transform's rounding from deciding an exact 0.1.
        correlations = correlations[: np.argmax(correlations <= 0.1 + 1e-12) + 1]
    spanned = float(np.abs(correlations).sum())
    return {
        "flow_m3_s": series.flow_m3_s,
        "n": n,
        "mean": float(values.mean()),
        "duration_s": series.duration_s,
        "interval_s": interval,
        "variance_rel": variance,
        "lag": len(correlations) - 1,
        "correlations": correlations[:200].tolist(),
        "correlation_time_s": interval * spanned,
        "std_rel": math.sqrt(2 * variance * spanned / n),
        "dof": max(n / spanned - 1, 1.0),
        "outliers": outliers,
    }


def _moments(x: Array) -> Array:
    """R_j for every j."""
    n = len(x)
    sums = np.fft.irfft(np.abs(np.fft.rfft(x, 2 * n)) ** 2, 2 * n)[:n]
    return sums / np.arange(n, 0, -1)


class Between(Stability):
    """S_6, and Abbe's test for drift, from the mean flows of periods (ISO 9368-1, annex D)."""

    CRITERIA = (PERIODS, BETWEEN_FLOWS, BETWEEN_SCREENED)

    flows: list[Positive] | None = None
    series: list[Periods] | None = None
    significance: Annotated[float, Field(ge=1e-4, lt=0.5)] = 0.05

    @cached_property
    def summaries(self) -> list[BetweenSeries]:
        every = one_or_several(self, Periods, self.series, "series")
        return [_between(each, self.significance) for each in every]

    def result(self) -> BetweenResult:
        return self._stated(
            [
                PERIODS.judge(min(row["n"] for row in self.summaries)),
                BETWEEN_FLOWS.judge(self._flows()),
                BETWEEN_SCREENED.judge(self._decided()),
                STEADY.judge(not any(row["drift"] for row in self.summaries)),
            ]
        )

    def terms(self, runs: Fillings) -> list[Component]:
        return [
            scatter(
                self.worst["std_rel"],
                self.worst["dof"],
                key="stability-between",
                label="Flow instability between runs",
                symbol="S_6",
                unit="",
                sensitivity_rel=1.0,
            )
        ]

    def indicator(self) -> Indicator:
        return self._indicator("Flow instability between runs")


def _between(series: Periods, significance: float) -> BetweenSeries:
    """Return S_6, the scatter of the flow from period to period (ISO 9368-1, annex D).

        u = sum (x_i - 1)^2 / (n - 1),   U = sum (x_i+1 - x_i)^2 / (2 (n - 1))

    Each x_i is a period's flow over the mean, from at least three periods. The flow drifts if U/u
    is below Abbe's ratio. S_6 is then sqrt(U), and otherwise sqrt(u).

    >>> round(_between(Periods(flows=[0.99, 1.01, 1.0]), 0.05)["std_rel"], 6)
    0.01
    """
    values, outliers = screened(series.flows, series.decisions)
    n, x = len(values), values / values.mean()
    plain = float(np.var(x, ddof=1)) if np.ptp(values) > 0 else 0.0
    successive = float(np.sum(np.diff(x) ** 2)) / (2 * (n - 1))
    critical = critical_ratio(n, significance)
    drift = plain > 0 and successive / plain < critical
    return {
        "flow_m3_s": series.flow_m3_s,
        "n": n,
        "mean": float(values.mean()),
        "variance_rel": plain,
        "successive_variance_rel": successive,
        "ratio": successive / plain if plain else None,
        "critical_ratio": critical,
        "drift": drift,
        "std_rel": math.sqrt(successive if drift else plain),
        "dof": n - 1,
        "outliers": outliers,
    }
