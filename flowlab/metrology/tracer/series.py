"""Cutting a record of successive injections into one record for each."""

from itertools import pairwise

import numpy as np

from flowlab.metrology.core.spec import array
from flowlab.metrology.tracer.trace import survey

_LEAST_SIZE = 0.2
# Tails are longer than fronts, so most of a pause goes to the pulse before it.
_CUT = 0.65


def cuts(time: list[float], signal: list[float], each: int) -> tuple[int, list[slice]]:
    """Return the number of pulses, and a slice of the samples for each injection.

    `each` is the number of pulses that one injection gives on this record.
    """
    trace = survey(array(time), array(signal))
    least = _LEAST_SIZE * max((summit.size for summit in trace.summits), default=0.0)
    pulses = [summit for summit in trace.summits if summit.size >= least]
    pauses = [(time[a.right], time[b.left]) for a, b in pairwise(pulses)][each - 1 :: each]
    starts = np.searchsorted(trace.time, [a + _CUT * (b - a) for a, b in pauses]).tolist()
    return len(pulses), [slice(a, b) for a, b in pairwise([0, *starts, len(time)])]
