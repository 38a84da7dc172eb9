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
    """Of the curve that joins the samples by straight lines, so uneven times weigh rightly."""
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
    """Where the flanks pass a share of the height."""
    top, level = int(curve.argmax()), share * curve.max()
    rise = _rises_through(time[: top + 1], curve[: top + 1], level)
    return rise, _rises_through(time[top:][::-1], curve[top:][::-1], level)


def _rises_through(time: Array, curve: Array, level: float) -> float:
    """Midway between the first and the last time, where noise makes it cross more than once."""
    up = np.flatnonzero((curve[:-1] < level) & (curve[1:] >= level))
    if not up.size:
        return float(time[0])
    i = up[[0, -1]]
    return float(
        np.mean(time[i] + (level - curve[i]) / (curve[i + 1] - curve[i]) * np.diff(time)[i])
    )
