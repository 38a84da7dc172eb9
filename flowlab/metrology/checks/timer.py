"""A timer compared with a reference clock (ISO 9368-1, 6.3; ISO 4185, 3.2 and 6.2.1.2)."""

from functools import cached_property

import numpy as np
from pydantic import Field

from flowlab.metrology.checks.check import CheckSpec, Fillings, Indicator
from flowlab.metrology.core.components import Component, certified, estimated, scatter
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, CriterionRow, assessed
from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.spec import Array, Keywords, NonNegative, Positive, Spec, array
from flowlab.metrology.stats.regression import through_origin

RESOLUTION = Criterion(
    "timer-resolution",
    "ISO 9368-1, 6.3",
    "The timer's resolution, as a share of the minimum filling time",
    "under",
    0.0001,
    RELATIVE,
    failure=(
        "The timer's resolution is {value} of the minimum filling time. It must be under {limit}."
    ),
    working="Resolution {resolution_s} ÷ minimum filling time {time_s} = {value}.",
    to_pass=(
        "Raise the tank's minimum filling time to {least_time_s}.",
        "Use a timer with a resolution of {most_resolution_s} or finer.",
    ),
)
RATE = Criterion(
    "timer-rate",
    "ISO 4185, 6.2.1.2",
    "The timer's rate error",
    "under",
    0.0001,
    RELATIVE,
    advisory=True,
    remedy="Runs are corrected for it, but so large an error suggests a faulty timer.",
    working=(
        "On the line fitted to the errors, the timer is off by {error_s} in an interval of "
        "{interval_s}. This is {value}."
    ),
    to_pass=("Adjust or replace the timer, so that it is off by at most {most_error_s}.",),
)


class Interval(Spec):
    reference_s: Positive
    indicated_s: Positive


class TimerResult(Assessment):
    error_rel: float
    """The error for each second that the timer shows."""
    u_rel: float
    std_s: float
    dof: int
    errors_s: list[float]


class TimerCheck(CheckSpec):
    """A timer's error of rate, from intervals that a reference clock also measured."""

    ACTS_ON = "flow"

    intervals: list[Interval] = Field(min_length=3)
    source: str = ""
    """The reference clock, and its certificate."""
    reference_expanded_rel: NonNegative = 0.0
    reference_expanded_s: NonNegative = 0.0
    """U (k = 2) of the standard: a part that grows with the interval, and one that does not."""
    resolution_s: Positive
    min_fill_time_s: Positive | None = None

    @cached_property
    def line(self) -> tuple[float, float, float]:
        """The error for each second indicated, its standard error, and the scatter."""
        indicated = array([each.indicated_s for each in self.intervals])
        errors = indicated - array([each.reference_s for each in self.intervals])
        require(
            np.abs(errors) < 0.1 * indicated,
            "intervals",
            lambda i: f"Row {i + 1}: the two times differ by more than 10 %. Check their units.",
        )
        return through_origin(indicated, errors)

    def correction_s(self, time_s: Array) -> Array:
        """Return what is added to an indicated time t, in s (ISO 4185, 6.2.1.2).

            correction = -r t,   r = sum(t_i e_i) / sum(t_i^2)

        Each interval t_i of the comparison had the error e_i, which must be under 10 % of it.

        >>> fast = [Interval(reference_s=0.999 * t, indicated_s=t) for t in (30.0, 60.0, 90.0)]
        >>> check = TimerCheck(intervals=fast, resolution_s=0.001)
        >>> round(check.correction_s(array(100)).item(), 6)
        -0.1
        """
        return -self.line[0] * time_s

    def terms(self, runs: Fillings) -> list[Component]:
        (_, u, std), dof = self.line, len(self.intervals) - 1
        shared: Keywords = {"unit": "s", "sensitivity_rel": -1 / runs.time_s}
        # The standard's fixed part went into the rate, so it grows beyond the intervals tested.
        longest = max(each.reference_s for each in self.intervals)
        standard = self.reference_expanded_s * np.maximum(runs.time_s / longest, 1.0)
        standard = standard + self.reference_expanded_rel * runs.time_s
        return [
            certified(standard, 2.0, key="timer", label="Reference clock", **shared),
            estimated(u * runs.time_s, dof, key="timer-rate", label="Timer correction", **shared),
            scatter(std, dof, key="timer-scatter", label="Timer scatter", **shared),
        ]

    def judge_rate(self) -> CriterionRow:
        longest = max(each.indicated_s for each in self.intervals)
        return RATE.judge_ratio(error_s=abs(self.line[0]) * longest, interval_s=longest)

    def result(self) -> TimerResult:
        rate, u, std = self.line
        resolution = RESOLUTION.judge_ratio(
            resolution_s=self.resolution_s, time_s=self.min_fill_time_s
        )
        return {
            "error_rel": rate,
            "u_rel": u,
            "std_s": std,
            "dof": len(self.intervals) - 1,
            "errors_s": [each.indicated_s - each.reference_s for each in self.intervals],
            **assessed([resolution, self.judge_rate()]),
        }

    def indicator(self) -> Indicator:
        rate, u, _ = self.line
        return Indicator("Rate error of the timer", RELATIVE, rate, u, RATE.room(2 * u))
