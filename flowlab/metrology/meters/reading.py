"""What a meter indicated during one run."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from flowlab.metrology.checks.dynamic import judge_marks
from flowlab.metrology.core.criteria import RELATIVE, Criterion, CriterionRow
from flowlab.metrology.core.instrument import Instrument
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Spec, array
from flowlab.metrology.meters import logs
from flowlab.metrology.meters.logs import Log
from flowlab.metrology.references.pulses import interpolated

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
    failure="The log covers only {value} of the run. It should cover at least {limit}.",
)
LOG_AT_REST = Criterion(
    "log-at-rest",
    "The meter's log",
    "The log of a standing start begins and ends at rest",
    advisory=True,
    failure=(
        "The log does not show the meter at rest at both ends, so part of the run may be missing."
    ),
    remedy="Start the log before the valve opens, and end it after the valve has closed.",
)

BodyExpansion = Annotated[float, Field(ge=0, le=3e-4)]
Mode = Literal["flying", "standing", "at-rest"]
"""How the flow was while the meter was read. `at-rest` is a zero test."""


class Meter(Spec):
    """Figures are in m³ or kg as `measures` says: per second for a flow, and inverse for K."""

    measures: Literal["volume", "mass"]
    output: Literal["total", "pulses", "rate", "current"]
    resolution: NonNegative = 0.0
    """Of a total, a rate, or a current in A. Pulses have a resolution of one."""
    nominal_k: Positive | None = None
    flow_at_4_ma: float = 0.0
    flow_at_20_ma: Positive | None = None
    readout_expanded_rel: NonNegative = 0.0
    """U (k = 2) of a logger or other readout, beyond that of a run's own `readout`."""
    rolls_over_at: Positive | None = None
    """The total, or the logged count, at which the register starts again from zero."""
    pulse_timer_expanded_s: Positive | None = None
    """U (k = 2) of the time that whole pulses span, for a meter whose pulses are interpolated."""
    bore_m: Annotated[float, Field(gt=0, le=5)] | None = None
    """Of a turbine meter, at 20 °C. With it, each stage has the turbine's figures."""
    body_expansion_per_k: BodyExpansion = 0.0

    @model_validator(mode="after")
    def _spanned(self) -> Self:
        if self.output == "current" and (self.flow_at_20_ma or -math.inf) <= self.flow_at_4_ma:
            raise ValueError("the flow at 20 mA must be above the flow at 4 mA")
        if self.pulse_timer_expanded_s and self.output != "pulses":
            raise ValueError("only pulses are interpolated")
        if self.bore_m and (self.output, self.measures) != ("pulses", "volume"):
            raise ValueError("a turbine meter's figures need pulses for volume")
        return self

    @property
    def counts(self) -> bool:
        """Whether it adds up what has passed, and does not show the flow of the moment."""
        return self.output in ("total", "pulses")

    @property
    def flow_per_ampere(self) -> float:
        return ((self.flow_at_20_ma or 0.0) - self.flow_at_4_ma) / SPAN_A


class Reading(Spec):
    """A total's `start` and `end`; a count, mean rate or current as `value`; or a log of any."""

    start: float | None = None
    end: float | None = None
    value: float | None = None
    pulses_s: Positive | None = None
    """Beside a count: the time that its whole pulses span, for pulse interpolation."""
    log: Log | None = None
    from_s: float | None = None
    to_s: float | None = None
    """Against a mass-time record: when, on the record's clock, a total or count began and ended.
    Without them, it is taken to cover the whole record."""

    @model_validator(mode="after")
    def _both_times(self) -> Self:
        if (self.from_s is None) != (self.to_s is None):
            raise ValueError("give from_s and to_s together")
        return self


@dataclass(frozen=True)
class Indication:
    rate: float
    """The indicated flow, or the pulses a second."""
    u_rate: float
    """Its standard uncertainty from the resolution."""
    criteria: list[CriterionRow]
    u_readout: float = 0.0
    """Its standard uncertainty from the calibration of the ammeter or counter."""


def indication(
    meter: Meter,
    reading: Reading,
    time_s: float,
    gate_s: float,
    mode: Mode = "flying",
    *,
    reverse: bool = False,
    readout: Instrument | None = None,
) -> Indication:
    """Return the flow that the meter showed, or its pulses a second, in the run's direction.

        total or count:  (end - start) / gate,   u = step / (sqrt(6) gate)
        current I:       q_4 + (q_20 - q_4) (I - 4 mA) / 16 mA

    `time_s` is the diversion, and `gate_s` the time over which a total or count was taken. Both
    ends of a total are rounded to its step, so their difference is triangular (ISO 5168, 7.5).

    >>> meter = Meter(measures="mass", output="total")
    >>> indication(meter, Reading(start=5.0, end=35.0), 60, 60).rate
    0.5
    """
    needed = {"log"} if reading.log else {"start", "end"} if meter.output == "total" else {"value"}
    if set(reading.model_dump(exclude_none=True, exclude={"from_s", "to_s", "pulses_s"})) != needed:
        raise Refusal(f"This meter's reading must have only {' and '.join(sorted(needed))}.")
    if reading.pulses_s is not None:
        return _of_timed_pulses(meter, reading, gate_s, mode, readout)
    if reading.log:
        values = array(reading.log.values)
    elif meter.output == "total":
        values = array([reading.start, reading.end])
    else:
        values = array([0.0, reading.value] if meter.counts else reading.value)
    if meter.counts and (reading.log or meter.output == "total"):
        values = _unrolled(meter, values, forward=mode != "at-rest" and not reverse)
    criteria: list[CriterionRow] = []
    if reading.log is None:
        rate = (
            (values[-1] - values[0]) / gate_s if meter.counts else _flows(meter, values, readout)[0]
        )
    else:
        values, rate, gate_s, criteria = _of_log(meter, reading.log, values, time_s, mode, readout)
    if meter.counts and mode != "at-rest":
        # In reverse flow a register may run backwards, or a second one may count up.
        _require_rising(-values if reverse and rate < 0 else values)
    rate = abs(rate) if reverse else rate
    rate, u_rate, u_readout = _with_uncertainty(meter, float(rate), values, gate_s, readout)
    return Indication(rate, u_rate, criteria, u_readout)


def _of_timed_pulses(
    meter: Meter, reading: Reading, gate_s: float, mode: Mode, readout: Instrument | None
) -> Indication:
    """The uncertainty of the timer takes the place of that of one pulse."""
    if not (meter.pulse_timer_expanded_s and reading.pulses_s) or reading.value is None:
        raise Refusal(
            "The time of the whole pulses can be used only with a pulse count and the uncertainty "
            "of the pulse timer. Enter both, or leave the time empty.",
            "meter",
        )
    if mode != "flying":
        raise Refusal(
            "Pulses are interpolated only in steady flow, with a flying start and stop. Leave out "
            "the time of the whole pulses.",
            "start_stop",
        )
    counted = interpolated(reading.value, gate_s, reading.pulses_s)
    rate, _, u_readout = _with_uncertainty(meter, counted.item() / gate_s, counted, gate_s, readout)
    u_rate = rate * meter.pulse_timer_expanded_s / 2 / reading.pulses_s
    return Indication(rate, u_rate, [], u_readout)


def _of_log(
    meter: Meter, log: Log, values: Array, time_s: float, mode: Mode, readout: Instrument | None
) -> tuple[Array, float, float, list[CriterionRow]]:
    """Return the samples that count, their rate, the time that it is over, and the criteria."""
    if mode == "standing":
        times, usual = log.elapsed()
        covered = 1.0 if meter.counts else logs.time_without_gaps(times, usual) / times[-1]
    else:
        times, values, covered = logs.during_diversion(log, values, time_s)
    if meter.counts:
        steps = np.diff(times)
        quantity, flows = values[-1] - values[0], np.diff(values)[steps > 0] / steps[steps > 0]
    else:
        flows = _flows(meter, values, readout)
        quantity = np.trapezoid(flows, times)
    criteria = [LOG_COVERS.judge(covered), judge_marks(times, values)]
    resting = logs.rests_at_ends(flows)
    if mode == "standing":
        if times[-1] < time_s - 2 * usual and not all(resting):
            raise Refusal(
                f"The log lasts {plain(times[-1], 5)} s, and the run {plain(time_s, 5)} s. With a "
                "standing start, the log must cover the whole run.",
                "start_stop",
            )
        # All that the meter showed is compared with all that was collected, so time cancels.
        return values, quantity / time_s, time_s, [*criteria, LOG_AT_REST.judge(all(resting))]
    if mode == "flying" and any(resting) and logs.runs_in_middle(flows):
        raise Refusal(
            "The log shows the meter at rest where the diversion begins or ends. If the flow was "
            "started and stopped for the run, choose a standing start. If not, check the log.",
            "start_stop",
        )
    duration = float(times[-1] - times[0])
    return values, quantity / duration, duration, criteria


def _flows(meter: Meter, values: Array, readout: Instrument | None) -> Array:
    if meter.output == "rate":
        return values
    _require_live(values)
    currents = readout.corrected(values, "A", "readout") if readout else values
    return meter.flow_at_4_ma + meter.flow_per_ampere * (currents - LIVE_ZERO_A)


def _with_uncertainty(
    meter: Meter, rate: float, values: Array, gate_s: float, readout: Instrument | None
) -> tuple[float, float, float]:
    """Return the rate with a counter's error corrected, and its u from resolution and readout."""
    if meter.output == "current":
        step = max(meter.resolution, readout.resolution if readout else 0.0)
        u = readout.uncertainty(float(values.mean()))[1].item() if readout else 0.0
        return rate, meter.flow_per_ampere * step / math.sqrt(12), meter.flow_per_ampere * u
    if meter.output == "rate":
        return rate, meter.resolution / math.sqrt(12), 0.0
    u_rate = (1.0 if meter.output == "pulses" else meter.resolution) / math.sqrt(6) / gate_s
    if readout is None or rate <= 0:
        return rate, u_rate, 0.0
    u = math.hypot(readout.uncertainty(rate)[1].item(), readout.resolution / math.sqrt(12))
    return readout.corrected(rate, "Hz", "readout").item(), u_rate, u


def _unrolled(meter: Meter, values: Array, *, forward: bool) -> Array:
    """A register that jumps by over half of its range has passed its end."""
    if (end := meter.rolls_over_at) is None:
        return values
    if (outside := values[(values < 0) | (values >= end)]).size:
        unit = (
            " pulses"
            if meter.output == "pulses"
            else {"volume": " m³", "mass": " kg"}[meter.measures]
        )
        raise Refusal(
            f"The register rolls over at {plain(end)}{unit}, so it cannot show "
            f"{plain(outside[0])}{unit}. Check the reading and its unit.",
            "meter",
        )
    steps = np.diff(values)
    turns: NDArray[np.int_] = np.cumsum(steps < -end / 2) - np.cumsum(
        (steps > end / 2) & (not forward)
    )
    return values + end * np.concatenate([[0], turns])


def _require_rising(values: Array) -> None:
    if (np.diff(values) < 0).any():
        raise Refusal(
            "The total falls during the run. Check that start and end are not swapped. For reverse "
            "flow, choose a flow point in reverse. If the register rolled over, enter its "
            "roll-over value in the meter's calibration.",
            "meter",
        )


def _require_live(currents: Array) -> None:
    low, high = CURRENT_RANGE_A
    if (outside := currents[(currents < low) | (currents > high)]).size:
        raise Refusal(
            f"The current, {plain(1000 * outside[0], 6)} mA, is outside {1000 * low:g} to "
            f"{1000 * high:g} mA, the range of a valid signal. Check the unit and the "
            "meter's span.",
            "meter",
        )
