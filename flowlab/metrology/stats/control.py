"""A Shewhart chart of single values, for a check standard."""

from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, NonNegative, Spec, Whole, array

RULES = {
    "action": "beyond three standard deviations",
    "warning": "two of three beyond two standard deviations on one side",
    "shift": "nine in a row on one side",
    "trend": "six in a row rising or falling",
}


class Observations(Spec):
    """Values in order of time. The first `baseline` of them set the centre and the limits."""

    values: list[float] = Field(max_length=100_000)
    baseline: Annotated[Whole, Field(ge=5)] = 10
    resolution: NonNegative = 0.0


class ControlResult(TypedDict):
    centre: float
    std: float
    signals: list[list[str]]
    """For each value, the rules that it breaks."""
    in_control: bool
    """Whether the latest value breaks none."""


def control_chart(given: Observations) -> ControlResult:
    """Return the centre, s, and the `RULES` that each value after the baseline breaks.

        z = (x - centre) / s        s = max(s of the baseline, resolution / sqrt(12))

    The centre is the mean of the baseline, which needs five values or more. All are in the unit
    of the values. The rules are four of the usual tests for a Shewhart chart. Here the baseline
    has a mean of 0 and an s of 1:

    >>> control_chart(Observations(values=[-1, 1, -1, 1, 0, 3.1], baseline=5))["signals"][-1]
    ['action']
    """
    values, count = array(given.values), given.baseline
    if len(values) < count:
        raise Refusal(
            f"The control limits need {count} values, but only {len(values)} are given.", "values"
        )
    centre = float(values[:count].mean())
    std = max(float(values[:count].std(ddof=1)), given.resolution / 12**0.5)
    if std <= 1e-12 * abs(centre):
        raise Refusal("Equal baseline values give no control limits. Enter the resolution.")
    z = (values - centre) / std
    rises = np.diff(values, prepend=values[0])
    sides = (1, -1)
    broken = {
        "action": np.abs(z) > 3,
        "warning": np.any(
            [(side * z > 2) & (_count_in_last(side * z > 2, 3) >= 2) for side in sides], 0
        ),
        "shift": np.any([_count_in_last(side * z > 0, 9) == 9 for side in sides], 0),
        "trend": np.any([_count_in_last(side * rises > 0, 5) == 5 for side in sides], 0),
    }
    signals = [
        [rule for rule in RULES if index >= count and broken[rule][index]]
        for index in range(len(values))
    ]
    return {"centre": centre, "std": std, "signals": signals, "in_control": not signals[-1]}


def _count_in_last(flags: NDArray[np.bool_], length: int) -> Array:
    """Return, for each place, how many of the last `length` flags are set."""
    return sliding_window_view(np.pad(flags, (length - 1, 0)), length).sum(axis=1)
