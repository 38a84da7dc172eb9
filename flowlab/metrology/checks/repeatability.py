"""The diverter's repeatability against the duration of a filling (ISO 4185, 6.2.2.2)."""

from functools import cached_property
from typing import NotRequired

import numpy as np
from pydantic import Field

from flowlab.metrology.checks import check
from flowlab.metrology.checks.check import CheckSpec, Fillings, Indicator
from flowlab.metrology.checks.switching import RANDOM, judge_over_flows
from flowlab.metrology.checks.timing import REACH, Diversion, meter_readings
from flowlab.metrology.core.components import Component, scatter
from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, assessed, judged
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, Positive, Spec, array

_CLAUSE = "ISO 4185, 6.2.2.2"
DIVERSIONS = Criterion(
    "repeatability-diversions",
    _CLAUSE,
    "The number of runs in a series",
    "at least",
    10,
    advisory=True,
    working="Runs in the shortest series: {value}.",
    to_pass=("Make at least {limit} runs in every series.",),
)
DURATIONS = Criterion(
    "repeatability-durations",
    _CLAUSE,
    "The number of filling times tested at each flow",
    "at least",
    2,
    advisory=True,
    working="Series at the flow that has the fewest: {value}. Each series has one filling time.",
    to_pass=("Make series with at least {limit} different filling times at every flow.",),
)
FLOWS = Criterion(
    "repeatability-flows",
    _CLAUSE,
    "The number of flows at which repeatability is tested",
    "at least",
    2,
    advisory=True,
    working=check.COUNTED_FLOWS,
    to_pass=("Test at {limit} or more flows, including a low one and the maximum.",),
)


class Series(Spec):
    """Diversions at one flow, for about the same time."""

    runs: list[Diversion] = Field(min_length=2)


class SeriesScatter(check.AtFlow):
    duration_s: float
    n: int
    std_rel: float
    random_rel: float
    curve: NotRequired[int]
    """Series at the same flow have the same number here."""


class RepeatabilityResult(Assessment):
    series: list[SeriesScatter]
    random_rel: float | None
    """The 95 % limit at the shortest filling that the rig allows."""
    min_duration_s: float | None


class Repeatability(CheckSpec):
    """t95 s of repeated diversions, for each flow and duration (ISO 4185, 6.2.2.2)."""

    series: list[Series] = Field(min_length=1)
    min_fill_time_s: Positive | None = None
    min_mass_kg: Positive | None = None

    @cached_property
    def curves(self) -> list[list[SeriesScatter]]:
        """For each flow, its series by rising duration."""
        groups = check.by_flow([_summary(series.runs) for series in self.series])
        return [sorted(group, key=lambda row: row["duration_s"]) for group in groups]

    @property
    def rows(self) -> list[SeriesScatter]:
        return [{**row, "curve": n} for n, curve in enumerate(self.curves) for row in curve]

    @property
    def dof(self) -> int:
        return min(len(series.runs) for series in self.series) - 1

    @property
    def flows(self) -> Array:
        return array([np.mean([row["flow_kg_s"] for row in curve]) for curve in self.curves])

    @property
    def min_duration_s(self) -> float | None:
        """The shortest duration tested from which the limit holds, at the highest flow."""
        return _least_duration(self.curves[-1])

    def justified_s(self, flow_kg_s: Array) -> Array:
        """Return the shortest duration that the tests justify at each flow, or infinity for none.

        Between two flows that were tested, the longer of their durations holds.
        """
        durations = array([_least_duration(curve) or np.inf for curve in self.curves])
        flows = self.flows
        lower = np.searchsorted(flows, flow_kg_s * REACH, side="right") - 1
        upper = np.searchsorted(flows, flow_kg_s / REACH)
        around = [durations[np.clip(index, 0, len(flows) - 1)] for index in (lower, upper)]
        return np.where((lower >= 0) & (upper < len(flows)), np.maximum(*around), np.inf)

    def std_rel(self, flow_kg_s: Array, time_s: Array) -> Array:
        """Return the relative scatter, interpolated between the flows at the same collected mass.

        Beyond the flows tested it is the worst of any curve, at the same mass or the same time.
        """
        flows = self.flows
        pairs = list(zip(self.curves, flows, strict=True))
        each = np.array([_along(curve, time_s * flow_kg_s / flow) for curve, flow in pairs])
        shares = np.array([np.interp(flow_kg_s, flows, unit) for unit in np.eye(len(flows))])
        worst = np.max([*each, *(_along(curve, time_s) for curve in self.curves)], axis=0)
        tested = (flow_kg_s >= flows[0] / REACH) & (flow_kg_s <= flows[-1] * REACH)
        return np.where(tested, (shares * each).sum(axis=0), worst)

    def component(self, runs: Fillings) -> Component:
        return scatter(
            self.std_rel(runs.flow_kg_s, runs.time_s),
            self.dof,
            key="diverter-repeatability",
            label="Diverter repeatability",
            symbol="S_2",
            unit="",
            sensitivity_rel=1.0,
        )

    def at_min_time(self) -> float | None:
        """The 95 % limit of the shortest filling allowed, at the worst flow."""
        if not self.min_fill_time_s:
            return None
        times = check.least_times(self.flows, self.min_fill_time_s, self.min_mass_kg)
        return float(self._limits_rel(times).max())

    def _limits_rel(self, times_s: Array) -> Array:
        return student(self.dof) * self.std_rel(self.flows, times_s)

    def result(self) -> RepeatabilityResult:
        values: dict[Criterion, float | None] = {
            DIVERSIONS: self.dof + 1,
            DURATIONS: min(map(len, self.curves)),
            FLOWS: len(self.curves),
        }
        random = RANDOM.judge(None)
        if time := self.min_fill_time_s:
            random = judge_over_flows(RANDOM, self._limits_rel, self.flows, time, self.min_mass_kg)
        return {
            "series": self.rows,
            "random_rel": self.at_min_time(),
            "min_duration_s": self.min_duration_s,
            **assessed([*judged(values), random]),
        }

    def indicator(self) -> Indicator:
        value = self.at_min_time() or max(row["random_rel"] for row in self.rows)
        u = value / (2 * self.dof) ** 0.5
        return Indicator("Diverter repeatability", RELATIVE, value, u, RANDOM.room(value))


def _least_duration(curve: list[SeriesScatter]) -> float | None:
    """Return the shortest duration tested at one flow from which on the limit holds."""
    start = None
    for row in reversed(curve):
        if not RANDOM.holds(row["random_rel"]).all():
            break
        start = row["duration_s"]
    return start


def _summary(runs: list[Diversion]) -> SeriesScatter:
    """Return the repeatability of one series (ISO 4185, 6.2.2.2).

        t95 s(x) / mean(x),   x = weighed flow / the reference meter's reading

    The durations must be within a factor of 1.5. Without a meter, x is the weighed flow.

    >>> runs = [Diversion(mass_kg=mass, time_s=50.0) for mass in (999.0, 1000.0, 1001.0)]
    >>> round(_summary(runs)["random_rel"], 6)
    0.004303
    """
    flows, times = (array([getattr(run, n) for run in runs]) for n in ("flow_kg_s", "time_s"))
    if times.max() > 1.5 * times.min():
        raise Refusal(
            "The filling times within one series differ by more than a factor of 1.5. Give each "
            "filling time its own series number."
        )
    normalised = flows / meter_readings(runs)
    std = float(np.std(normalised, ddof=1) / normalised.mean())
    return {
        "flow_kg_s": float(flows.mean()),
        "duration_s": float(times.mean()),
        "n": len(runs),
        "std_rel": std,
        "random_rel": std * student(len(runs) - 1).item(),
    }


def _along(curve: list[SeriesScatter], time_s: Array) -> Array:
    """Return the scatter at a duration. It is linear in 1/t, as a fixed scatter of mass or time is.

    Past the longest duration the last value holds; below the shortest it grows as 1/t.
    """
    rates = [1 / row["duration_s"] for row in curve[::-1]]
    stds = np.interp(1 / time_s, rates, [row["std_rel"] for row in curve[::-1]])
    return stds * np.maximum(curve[0]["duration_s"] / time_s, 1.0)
