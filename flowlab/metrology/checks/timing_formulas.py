"""The formulas for the diverter's timing error (ISO 4185, A.1). `timing` applies them to tests."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowlab.metrology.core.spec import Array
from flowlab.metrology.stats.regression import through_origin


def burst_correction(time: float, count: int, flow_ratio: float) -> float:
    """Return the timing correction in s from a test by bursts (ISO 4185, A.1.1).

        dt = t / (n - 1) * (ratio - 1)        ratio = (q / q') * (burst flow / standard flow)

    t is the time of a standard run in s, and n the number of bursts, at least 2. q and q' are the
    meter's readings during the standard runs and the bursts. The other two flows are by weighing.
    dt is added to a measured time. The formula holds only if the bursts total about one standard
    run. If each diversion collects for 10 ms longer than it is timed:

    >>> round(burst_correction(100.0, 21, (100 + 21 * 0.01) / (100 + 0.01)), 5)
    0.01
    """
    return time / (count - 1) * (flow_ratio - 1)


class SlopeLine(NamedTuple):
    x_per_s: Array
    y_rel: Array
    correction_s: float
    u_s: float
    """The plain standard error of the slope."""
    propagated_u_s: float
    """The uncertainty if every run has the same scatter in time, whatever its length."""


def slope_line(
    flows: Array, times: Array, meter: Array, short: NDArray[np.intp], normal: NDArray[np.intp]
) -> SlopeLine:
    """Return the timing correction from short runs among normal ones (ISO 4185, A.1.2).

        y = ((q_i - q_n) - (m_i - m_n)) / q_n        x = 1 / t_i - 1 / t_n        y = dt x

    q is the flow by weighing and m the meter's reading, in kg/s, and t is the time in s. `short`
    holds the indices i of two or more short runs, and `normal` the index n of each one's normal
    run. The slope dt, in s, is added to a measured time. If each diversion collects for 10 ms
    longer than it is timed:

    >>> times = np.array([100.0, 5.0, 10.0])
    >>> flows = 50 * (times + 0.01) / times
    >>> line = slope_line(flows, times, np.full(3, 50.0), np.array([1, 2]), np.array([0, 0]))
    >>> round(line.correction_s, 5)
    0.01
    """
    x = 1 / times[short] - 1 / times[normal]
    y = ((flows[short] - flows[normal]) - (meter[short] - meter[normal])) / flows[normal]
    slope, u, _ = through_origin(x, y)
    # The shortest runs scatter most and weigh most, which the plain standard error overlooks.
    scatter_s = through_origin(x * times[short], y * times[short])[2]
    weights = np.concatenate([x / times[short], np.bincount(normal, x / times[normal])]) / (x @ x)
    return SlopeLine(x, y, slope, u, scatter_s * float(np.linalg.norm(weights)))
