"""A meter's logged output, and the part of it that belongs to a run."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Spec, array


class Log(Spec):
    times_s: Annotated[list[float], Field(min_length=2)]
    values: list[float]
    start_s: NonNegative | None = None
    """When the diversion began, after the first sample. Without it, the log is the diversion."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.values) != len(self.times_s):
            raise ValueError("a log needs a value for each time")
        return self

    @property
    def duration_s(self) -> float:
        return self.times_s[-1] - self.times_s[0]

    def elapsed(self) -> tuple[Array, float]:
        """Return the times since the first sample, and the usual step between them."""
        times = array(self.times_s) - self.times_s[0]
        steps = np.diff(times)
        if (steps < 0).any() or times[-1] == 0:
            place = int(np.argmax(steps < 0)) + 2
            raise Refusal(
                f"The log's times must rise, but sample {place} is not later than the one before."
            )
        return times, float(np.median(steps[steps > 0]))


def during_diversion(log: Log, values: Array, time_s: float) -> tuple[Array, Array, float]:
    """Return the samples of a diversion, with its ends interpolated, and how much they cover."""
    times, usual = log.elapsed()
    if log.start_s is None and times[-1] > 1.05 * time_s + 2 * usual:
        raise Refusal(
            f"The log lasts {plain(times[-1], 5)} s, and the diversion {plain(time_s, 5)} s. "
            "Enter the start of the diversion in the log."
        )
    if log.start_s is not None:
        ends = np.clip([log.start_s, log.start_s + time_s], 0, times[-1])
        inside, edges = (times > ends[0]) & (times < ends[1]), np.interp(ends, times, values)
        times = np.concatenate([ends[:1], times[inside], ends[1:]])
        values = np.concatenate([edges[:1], values[inside], edges[1:]])
    covered = min(time_without_gaps(times, usual) / time_s, 1.0)
    if covered < 0.5:
        raise Refusal(
            f"The log covers only {plain(100 * covered, 2)} % of the diversion of "
            f"{plain(time_s, 5)} s. Check the file, its unit of time, and the diversion's start."
        )
    return times, values, covered


def time_without_gaps(times: Array, usual_step_s: float) -> float:
    steps = np.diff(times)
    return float(steps[steps <= 5 * usual_step_s].sum())


def rests_at_ends(flows: Array) -> tuple[bool, bool]:
    """Return whether the flow at the first and at the last sample is under 1 % of the run's."""
    # A percentile, since one wild sample must not make the others look like rest.
    resting = np.abs(flows) <= 0.01 * np.percentile(np.abs(flows), 90)
    return bool(resting[0]), bool(resting[-1])


def runs_in_middle(flows: Array) -> bool:
    """Return whether the middle half of a log shows flow at every sample, as a fine signal does."""
    middle = np.abs(flows[len(flows) // 4 : len(flows) - len(flows) // 4])
    return len(flows) >= 8 and bool((middle > 0.5 * np.median(middle)).all())
