"""The four characteristic points of a pulse (5.7), its width and its area."""

import math

import numpy as np

from flowlab.metrology.core.spec import Array
from flowlab.metrology.tracer import background as backgrounds
from flowlab.metrology.tracer.background import Background
from flowlab.metrology.tracer.figures import PulseFigures
from flowlab.metrology.tracer.trace import Trace, smooth

POINTS = ("centroid", "mid_area", "part_height", "peak")


def characteristic_points(
    trace: Trace, part: slice, curve: Array, gain: Array, background: Background, share: float
) -> PulseFigures:
    """Return the times that stand for a pulse (ISO 2975-7, 5.7), its widths and its area.

        centroid = integral(t c dt) / integral(c dt)

    c is `curve`: the net signal in the window, already multiplied by the decay correction `gain`.
    Half of the area has passed at the mid-area time. The part-height time lies midway between the
    flanks at `share` of the height. Times are in s. The samples are joined by straight lines, so
    uneven times get the right weights. A triangle with corners at 10, 20 and 60 s has its centroid
    at their mean:

    >>> from flowlab.metrology.tracer.trace import survey
    >>> time = np.arange(71.0)
    >>> curve = np.interp(time, [10, 20, 60], [0, 1, 0])
    >>> none = Background(0 * time, 0.0, np.arange(5), 0, np.zeros((71, 1)))
    >>> trace, gain = survey(time, curve), np.ones(71)
    >>> points = characteristic_points(trace, slice(71), curve, gain, none, 0.5)
    >>> [round(float(points[key]), 6) for key in ("centroid_s", "part_height_s", "peak_s")]
    [30.0, 27.5, 20.0]
    """
    time = trace.time[part]
    padded = np.pad(time, 1, mode="edge")
    weight, centre = (padded[2:] - padded[:-2]) / 2, (padded[2:] + time + padded[:-2]) / 3
    area = float(weight @ curve)
    centroid = time[0] + (weight * curve) @ (centre - time[0]) / area
    lever = weight * gain * (centre - centroid) / area
    variance = lever**2 @ backgrounds.variance(trace, background, part)
    variance += np.sum((lever @ background.spread[part]) ** 2)
    passed = np.concatenate([[0.0], np.cumsum(np.diff(time) * (curve[1:] + curve[:-1]) / 2)]) / area
    # Smoothing would move the flanks of a skewed pulse, so it goes only as far as the noise asks.
    needed = trace.variance[part][curve.argmax()] / (0.01 * (curve / gain).max()) ** 2
    smoothed = smooth(curve, min(trace.smoothing, int(needed)) | 1)
    rise, fall = crossings(time, smoothed, share)
    highest = time[curve >= curve.max() * (1 - 1e-12)]
    return {
        "centroid_s": centroid,
        "mid_area_s": _rises_through(time, passed, 0.5),
        "part_height_s": (rise + fall) / 2,
        "peak_s": (highest[0] + highest[-1]) / 2,
        "centroid_std_s": math.sqrt(variance),
        "passage_s": _rises_through(time, passed, 0.9985) - _rises_through(time, passed, 0.0015),
        "middle_half_s": _rises_through(time, passed, 0.75) - _rises_through(time, passed, 0.25),
        "width_s": float(np.ptp(crossings(time, smoothed, 0.5))),
        "area_s": area,
    }


def crossings(time: Array, curve: Array, share: float) -> tuple[float, float]:
    """Return the times at which the rising and the falling flank pass a share of the height.

    >>> crossings(np.array([0.0, 2.0, 6.0]), np.array([0.0, 1.0, 0.0]), 0.5)
    (1.0, 4.0)
    """
    top, level = int(curve.argmax()), share * curve.max()
    rise = _rises_through(time[: top + 1], curve[: top + 1], level)
    return rise, _rises_through(time[top:][::-1], curve[top:][::-1], level)


def _rises_through(time: Array, curve: Array, level: float) -> float:
    """Return when a curve rises through a level. Of several times, take the middle of the span."""
    up = np.flatnonzero((curve[:-1] < level) & (curve[1:] >= level))
    if not up.size:
        return float(time[0])
    i = up[[0, -1]]
    return float(
        np.mean(time[i] + (level - curve[i]) / (curve[i + 1] - curve[i]) * np.diff(time)[i])
    )
