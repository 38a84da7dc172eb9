"""What a meter indicated during one run, against what the rig collected."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from flowlab.metrology.core.criteria import RELATIVE, Criterion, CriterionRow
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Spec, array

LIVE_ZERO_A, SPAN_A = 0.004, 0.016
CURRENT_RANGE_A = (0.0038, 0.0205)
"""Beyond it a transmitter is saturated, or signals a fault."""
LOG_COVERS = Criterion(
    "log-covers",
    "The meter's log",
    "The part of the diversion that the log covers",
    "at least",
    0.9,
    RELATIVE,
    advisory=True,
)


class Meter(Spec):
    """Figures are in m³ or kg as `measures` says: per second for a flow, and inverse for K."""

    measures: Literal["volume", "mass"]
    output: Literal["total", "pulses", "rate", "current"]
    resolution: NonNegative = 0.0
    """Of a total, a rate, or a current in A. That of pulses is one."""
    nominal_k: Positive | None = None
    flow_at_4_ma: float = 0.0
    flow_at_20_ma: Positive | None = None
    readout_expanded_rel: NonNegative = 0.0
    """U (k = 2) of the counter, ammeter or logger that reads it."""

    @model_validator(mode="after")
    def _spanned(self) -> Self:
        if self.output == "current" and (self.flow_at_20_ma or -math.inf) <= self.flow_at_4_ma:
            raise ValueError("the flow at 20 mA must be above that at 4 mA")
        return self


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


class Reading(Spec):
    """A total's `start` and `end`; a count, mean rate or current as `value`; or a log of any."""

    start: float | None = None
    end: float | None = None
    value: float | None = None
    log: Log | None = None


@dataclass(frozen=True)
class Indication:
    rate: float
    """The indicated flow, or the pulses a second."""
    u_rate: float
    """Its standard uncertainty from the resolution."""
    criteria: list[CriterionRow]


def indication(meter: Meter, reading: Reading, time_s: float, gate_s: float) -> Indication:
    """`time_s` is the diversion, and `gate_s` the time over which a total or count was taken."""
    counts = meter.output in ("total", "pulses")
    needed = {"log"} if reading.log else {"start", "end"} if meter.output == "total" else {"value"}
    if set(reading.model_dump(exclude_none=True)) != needed:
        raise Refusal(f"This meter's reading has {' and '.join(sorted(needed))}, and no more.")
    criteria = []
    if reading.log:
        times, values, covered = _window(reading.log, time_s)
        gate_s, criteria = float(times[-1] - times[0]), [LOG_COVERS.judge(covered)]
    else:
        first = [reading.start or 0.0] if counts else []
        values = array([*first, reading.value if reading.end is None else reading.end])
    if counts:
        _require_rising(meter, values)
        step = 1.0 if meter.output == "pulses" else meter.resolution
        # Both ends are rounded to the step, so their difference is triangular.
        return Indication((values[-1] - values[0]) / gate_s, step / math.sqrt(6) / gate_s, criteria)
    mean = float(np.trapezoid(values, times) / gate_s if reading.log else values[0])
    u = meter.resolution / math.sqrt(12)
    if meter.output == "rate":
        return Indication(mean, u, criteria)
    _require_live(values)
    slope = ((meter.flow_at_20_ma or 0.0) - meter.flow_at_4_ma) / SPAN_A
    return Indication(meter.flow_at_4_ma + slope * (mean - LIVE_ZERO_A), slope * u, criteria)


def _window(log: Log, time_s: float) -> tuple[Array, Array, float]:
    """The samples of the diversion, with its ends interpolated, and the part that they cover."""
    times, values = array(log.times_s) - log.times_s[0], array(log.values)
    steps = np.diff(times)
    if (steps < 0).any() or times[-1] == 0:
        place = int(np.argmax(steps < 0)) + 2
        raise Refusal(f"The log's times must rise, and that of sample {place} does not.")
    usual = float(np.median(steps[steps > 0]))
    if log.start_s is None and times[-1] > 1.05 * time_s + 2 * usual:
        raise Refusal(
            f"The log lasts {plain(times[-1], 5)} s, and the diversion {plain(time_s, 5)} s. "
            "Say when in the log the diversion began."
        )
    if log.start_s is not None:
        ends = np.clip([log.start_s, log.start_s + time_s], 0, times[-1])
        inside, edges = (times > ends[0]) & (times < ends[1]), np.interp(ends, times, values)
        times = np.concatenate([ends[:1], times[inside], ends[1:]])
        values = np.concatenate([edges[:1], values[inside], edges[1:]])
    steps = np.diff(times)
    covered = min(float(steps[steps <= 5 * usual].sum()) / time_s, 1.0)
    if covered < 0.5:
        raise Refusal(
            f"The log covers only {plain(100 * covered, 2)} % of the diversion of "
            f"{plain(time_s, 5)} s. Check the file, its unit of time, and the diversion's start."
        )
    return times, values, covered


def _require_rising(meter: Meter, values: Array) -> None:
    if meter.output == "pulses" and values[-1] <= values[0]:
        raise Refusal("No pulses were counted, so there is no K-factor. Check the connection.")
    if (np.diff(values) < 0).any():
        raise Refusal(
            "The total falls during the run. Check that start and end are not swapped; "
            "if the register rolled over, add the digit that it lost."
        )


def _require_live(currents: Array) -> None:
    low, high = CURRENT_RANGE_A
    if (outside := currents[(currents < low) | (currents > high)]).size:
        raise Refusal(
            f"The current, {plain(1000 * outside[0], 6)} mA, is outside {1000 * low:g} to "
            f"{1000 * high:g} mA, where it stands for a flow. Check the unit and the meter's span."
        )
