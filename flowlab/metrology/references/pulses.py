"""Pulse interpolation by double chronometry."""

from typing import Annotated

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.core.criteria import Criterion
from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Spec, Values, array

SPARE_PULSES, SPARE_S = 2.0, 0.05
"""The two times may differ by one pulse at each end, and by the rounding of the gate's time."""
TIMES_AGREE = Criterion(
    "pulse-time",
    "The reading",
    "The time of the whole pulses agrees with that of the run",
    advisory=True,
    failure=(
        "The time of the whole pulses differs from that of the run by more than the pulses and "
        "the timers explain."
    ),
    remedy="Check both times.",
)


class TimedPulses(Spec):
    pulses: Annotated[float, Field(ge=1)]
    """The whole pulses that were counted."""
    gate_s: Positive
    """How long the run lasted."""
    pulses_s: Positive
    """The time that those whole pulses span, from an edge to the like edge."""
    timer_expanded_s: NonNegative = 0.0
    """U (k = 2) of each of the two times."""


class InterpolationResult(TypedDict):
    pulses: float
    """The pulses in the gate, with their fraction."""
    expanded_rel: float
    """U (k = 2) from the two timers."""
    whole_pulses_expanded_rel: float
    """U (k = 2) that counting only whole pulses would have."""


def interpolated(pulses: Values, gate_s: Values, pulses_s: Values) -> Array:
    """Return the pulses within a gate, with their fraction.

        N' = N gate / T

    T is the time that the N whole pulses span. The flow must be steady.

    >>> round(interpolated(1000, 40.0, 40.013).item(), 3)
    999.675
    """
    count, gate, span = np.broadcast_arrays(array(pulses), array(gate_s), array(pulses_s))
    require(
        (count >= 1) & (count == np.round(count)),
        "pulses",
        lambda i: f"Pulse interpolation needs a count of whole pulses, not {plain(count[i])}.",
    )
    require(
        np.abs(gate - span) <= SPARE_PULSES * gate / count + SPARE_S,
        "pulses_s",
        lambda i: (
            f"The whole pulses span {plain(span[i], 7)} s, and the run lasted "
            f"{plain(gate[i], 7)} s. The two cannot differ by more than two pulses. Check both "
            "times."
        ),
    )
    return array(count * gate / span)


def times_agree(pulses: float, gate_s: float, pulses_s: float, timers_u_rel: float) -> bool:
    """Return whether the two times differ by no more than two pulses and the timers' errors.

    With fast pulses, a slip of a hundredth of a second is many pulses, and far beyond U.
    """
    return abs(gate_s / pulses_s - 1) <= SPARE_PULSES / pulses + 4 * timers_u_rel


def pulse_interpolation(given: TimedPulses) -> InterpolationResult:
    """A count of whole pulses, carried over to the run's gate by double chronometry."""
    times = array([given.gate_s, given.pulses_s])
    return {
        "pulses": interpolated(given.pulses, given.gate_s, given.pulses_s).item(),
        "expanded_rel": float(np.hypot(*(given.timer_expanded_s / times))),
        "whole_pulses_expanded_rel": float(2 / np.sqrt(6) / given.pulses),
    }
