"""One detector's record: its noise, its spikes, and where its pulses stand."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from flowlab.metrology.core.spec import Array

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

LEAST_PULSE = 0.05
"""A second summit counts as a pulse from this share of the highest."""


@dataclass(frozen=True)
class Summit:
    """A pulse's top, both ends at half its height, and the valleys beside it, as sample numbers."""

    top: int
    left: int
    right: int
    first: int
    last: int
    size: float
    """The area between its half heights, to rank the pulses of a record."""


@dataclass(frozen=True)
class Trace:
    time: Array
    signal: Array
    """The readings, with each spike replaced by the line between its neighbours."""
    spikes: Array
    """The times of the spikes."""
    rough: Array
    """What `roughness` gives."""
    variance: Array
    """Each sample's variance. It is found locally, as counting noise grows with the signal."""
    step: float
    """The smallest difference between two readings: the recorder's resolution, at most."""
    smoothing: int
    """The number of samples in a running mean that keeps the pulse's shape."""
    summits: list[Summit]
    slowness: float = 1.0
    """By how much the noise of a long mean is more than `rough` suggests."""


def survey(time: Array, signal: Array) -> Trace:
    """Bridge a record's spikes, estimate its noise, and find the summits that stand above it."""
    steps = np.diff(np.unique(signal))
    step = float(steps.min()) if steps.size else 0.0
    spiked = _spikes(time, signal, step)
    signal = np.where(spiked, np.interp(time, time[~spiked], signal[~spiked]), signal)
    net = signal - _floor(time, signal)
    smoothing = _smoothing(net)
    rough = roughness(time, signal)
    variance = smooth(rough**2, min(max(4 * smoothing, 15), len(time)) | 1)
    curve = smooth(net, smoothing)
    least = np.maximum(7 * np.sqrt(np.abs(variance) / smoothing), LEAST_PULSE * curve.max())
    tops = tops_of(curve, np.maximum(least, 1.5 * step))
    # The floor runs under the noise, so a swell of the noise alone may seem to stand on it.
    swell = np.median(curve) + 5 * np.sqrt(np.median(abs(variance)) / smoothing)
    clear = min(swell, curve.max() / 2)
    tops = [top for top in tops if curve[top] > clear]
    if not tops and curve.max() > max(20 * np.median(abs(rough)), 10 * step):
        # A pulse of two or three samples is rough itself, and would pass for noise.
        tops = [int(curve.argmax())]
    valleys = [a + _middle_of_lowest(curve[a:b]) for a, b in pairwise(tops)]
    summits = []
    for top, (first, last) in zip(tops, pairwise([0, *valleys, len(time) - 1]), strict=False):
        left, right = half_height(curve, top, first, last)
        size = float(np.trapezoid(curve[left : right + 1], time[left : right + 1]))
        summits.append(Summit(top, left, right, first, last, size))
    return Trace(time, signal, time[spiked], rough, np.abs(variance), step, smoothing, summits)


def smooth(values: Array, samples: int) -> Array:
    """Return the centred running mean over an odd number of samples, and over fewer at the ends.

    >>> smooth(np.array([0.0, 3.0, 6.0, 0.0]), 3).tolist()
    [1.5, 3.0, 3.0, 3.0]
    """
    if samples < 2:
        return values
    total = np.concatenate([[0.0], np.cumsum(values)])
    index = np.arange(len(values))
    low = np.maximum(index - samples // 2, 0)
    high = np.minimum(index + samples // 2 + 1, len(values))
    return (total[high] - total[low]) / (high - low)


def roughness(time: Array, signal: Array) -> Array:
    """Return each sample's distance from the cubic through its four nearest neighbours.

        r_i = (y_i - sum(w_j y_j)) / sqrt(1 + sum(w_j^2))

    The w_j are Lagrange's interpolation weights. With this divisor, r has the standard deviation
    of independent noise, in the signal's unit. It needs five samples. A smooth curve gives zero:

    >>> time = np.arange(6.0)
    >>> bool(np.allclose(roughness(time, time**3), 0))
    True
    """
    times, values = sliding_window_view(time, 5), sliding_window_view(signal, 5)
    others = (0, 1, 3, 4)
    left, scale = values[:, 2].copy(), np.ones(len(times))
    for i in others:
        parts = [
            (times[:, 2] - times[:, j]) / (times[:, i] - times[:, j]) for j in others if j != i
        ]
        weight = np.prod(parts, axis=0)
        left -= weight * values[:, i]
        scale += weight**2
    return np.pad(left / np.sqrt(scale), 2, mode="edge")


def half_height(curve: Array, top: int, first: int, last: int) -> tuple[int, int]:
    """Return the nearest sample under half the height on each side, or else `first` and `last`."""
    low = first + np.flatnonzero(curve[first : last + 1] < curve[top] / 2)
    return int(low[low < top].max(initial=first)), int(low[low > top].min(initial=last))


def _spikes(time: Array, signal: Array, step: float) -> Mask:
    """Mark single samples that stand far off both neighbours, with no flank leading up to them."""
    steps = np.pad(np.diff(signal), 6, mode="reflect")
    around = sliding_window_view(steps, 12)
    rise, fall = around[:, 5], -around[:, 6]
    jump = np.where(rise * fall > 0, np.minimum(abs(rise), abs(fall)), 0.0)
    usual = np.median(abs(np.diff(around, axis=1)), axis=1)
    flank = np.maximum(abs(around[:, 4]), abs(around[:, 7]))
    noise = 1.48 * np.median(abs(roughness(time, signal)))
    spiked: Mask = jump > np.maximum(np.maximum(7 * usual, 4 * flank), max(8 * noise, 5 * step))
    spiked[[0, -1]] = False
    return spiked


def _floor(time: Array, signal: Array) -> Array:
    """Return the straight line that the record rests on, as a first guess at the background."""
    blocks = min(16, len(time))
    t, y = (np.array([np.median(b) for b in np.array_split(v, blocks)]) for v in (time, signal))
    a, b = np.triu_indices(blocks, 1)
    slopes = (y[b] - y[a]) / (t[b] - t[a])
    levels = (y - slopes[:, None] * t).min(axis=1)
    best = int(np.argmax(levels + slopes * t.mean()))
    line: Array = levels[best] + slopes[best] * time
    return line


def _smoothing(net: Array) -> int:
    """Return about a fifth of the highest pulse's width, as an odd number of samples."""
    widths = [2**power + 1 for power in range(1, 30) if 2**power < len(net) / 3] or [1]
    above = net - np.quantile(net, 0.3)
    samples = max(widths, key=lambda k: smooth(above, k).max() * k**0.5) // 3 | 1
    for _ in range(2):
        curve = smooth(net, samples)
        left, right = half_height(curve, int(curve.argmax()), 0, len(net) - 1)
        samples = (right - left) // 5 | 1
    return samples


def tops_of(curve: Array, least: Array) -> list[int]:
    """Return the tops from which the curve falls by `least` on both sides, or leaves the record."""
    rising = np.diff(curve) > 0
    turns = [0, *(np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist(), len(curve) - 1]
    tops: list[int] = []
    low, top = 0.0, None
    for index in turns:
        if top is None:
            low = min(low, curve[index])
            top = index if curve[index] - low > least[index] else None
        elif curve[index] > curve[top]:
            top = index
        elif curve[top] - curve[index] > least[top]:
            tops.append(top)
            low, top = curve[index], None
    return tops if top is None else [*tops, top]


def _middle_of_lowest(curve: Array) -> int:
    lowest = np.flatnonzero(curve <= curve.min() + 1e-6 * np.ptp(curve))
    return int(lowest[len(lowest) // 2])
