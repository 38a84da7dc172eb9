"""The window around a pulse and the background under it, each found from the other (5.5)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import Polynomial, polyval, polyvander

from flowlab.metrology.core.spec import Array
from flowlab.metrology.tracer.trace import (
    LEAST_PULSE,
    Indices,
    Mask,
    Summit,
    Trace,
    roughness,
    smooth,
)

Window = tuple[int, int]
"""The first and the last sample."""

NEGLIGIBLE = 1e-4
"""The share of a pulse's height at which its tail has ended, even without noise."""
MARGIN = 1.3
"""A window reaches this much further from the top than where the pulse sinks into the noise."""
FAINT = 2.5
"""Standard errors under which a stretch of the tail is lost in the noise."""
SIGNIFICANT = 3.0
"""Standard errors from which a background's slope or curvature is believed."""
_FEWEST = 3


@dataclass(frozen=True)
class Background:
    values: Array
    """The background at every sample of the record."""
    noise: float
    """The standard deviation of a sample where there is no tracer, taken as independent noise."""
    quiet: Indices
    """The numbers of the samples that it was fitted to."""
    degree: int
    spread: Array
    """One column for each independent error of the fit, at every sample."""


@dataclass(frozen=True)
class Known:
    """What the operator says about a record's background."""

    until: float | None = None
    level: float | None = None


def settle(
    trace: Trace, summit: Summit, known: Known, window: Window | None, taken: Mask
) -> tuple[Window, Background]:
    """Return a pulse's window and its background. A window that is given stays as it is.

    `taken` marks the samples that belong to other pulses.
    """
    moving = known.level is None and _wanders(trace, trace.signal, summit, taken)
    found, background = _grow_window(trace, summit, known, taken, moving)
    if known.level is None and not moving:
        net = trace.signal - background.values
        moving = _wanders(trace, net, summit, taken) or sinks(net, found, background.noise)
        if moving:
            found, background = _grow_window(trace, summit, known, taken, moving)
    if not window:
        return found, background
    # A window that cuts into its pulse must not make the rest of the pulse background.
    first, last = (
        found if min(_count_on_each_side(found, background.quiet)) else first_window(trace, summit)
    )
    outer = min(first, window[0]), max(last, window[1])
    return window, fit(trace, outer, known, taken, _highest_degree(moving))


def _highest_degree(moving: bool) -> int:
    """A background that moves may be a cubic. A steady one is at most a straight line."""
    return 3 if moving else 1


def first_window(trace: Trace, summit: Summit) -> Window:
    """Return a window that reaches 2.5 times as far from the top as the half height does."""
    time, top = trace.time, trace.time[summit.top]
    return _window(trace, summit, 2.5 * (top - time[summit.left]), 2.5 * (time[summit.right] - top))


def fit(trace: Trace, window: Window, known: Known, taken: Mask, most: int) -> Background:
    """Fit the background to the samples beside the window, by least squares.

    The polynomial starts at degree `most`, and is lowered until its highest term is significant.
    """
    time, signal = trace.time, trace.signal
    quiet = _quiet_samples(trace, window, known, taken, 3.0 if most < 2 else 1.5)
    if not quiet.size:
        quiet = np.array([int(signal.argmin())])
    noise = float(np.std(signal[quiet], ddof=1)) if quiet.size > 1 else 0.0
    if quiet.size >= 12:
        noise = min(noise, float(np.sqrt(np.mean(trace.rough[quiet] ** 2))))
    noise *= trace.slowness
    noise = max(noise, 1e-6 * float(np.ptp(signal)), 1e-12 * float(abs(signal).max()), 1e-300)
    if known.level is not None:
        return Background(np.full_like(time, known.level), noise, quiet, 0, time[:, None] * 0)
    between = min(_count_on_each_side(window, quiet)) >= _FEWEST
    x = (time - time[quiet].mean()) / (time[-1] - time[0])
    # From one side only, a slope is carried across the pulse only if it is beyond doubt.
    highest = min(most, quiet.size // 6 or 1) if between else int(quiet.size >= 8)
    for degree in range(highest, -1, -1):
        q, r = np.linalg.qr(polyvander(x[quiet], degree))
        scores = q.T @ signal[quiet]
        scatter = max(noise, float(np.std(signal[quiet] - q @ scores)))
        if not degree or abs(scores[-1]) > scatter * (SIGNIFICANT if between else 8):
            break
    inverse = np.linalg.inv(r)
    # Slow noise, or a shape that the fit misses, averages out less than the scatter suggests.
    block = max(quiet.size // 10, 1) | 1
    slow = np.sqrt(block * np.mean(smooth(signal[quiet] - q @ scores, block) ** 2))
    spread = polyvander(x, degree) @ inverse * max(scatter, slow)
    return Background(polyval(x, inverse @ scores), noise, quiet, degree, spread)


def sinks(net: Array, window: Window, noise: float) -> bool:
    """Return whether a long stretch lies under the background, which must then be wrong."""
    inside = net[window[0] : window[1] + 1]
    block = len(inside) // 10 | 1
    return bool(
        smooth(inside, block).min() < -max(0.01 * inside.max(), max(3, 5 / block**0.5) * noise)
    )


def wander(trace: Trace, background: Background) -> float:
    """Return the standard deviation of the smoothed background, which shows slow noise too.

    It is raised, up to threefold, where it rests on few independent samples.
    """
    left = (trace.signal - background.values)[background.quiet]
    left = left if background.spread.any() else left - left.mean()
    spread = float(np.sqrt(np.mean(smooth(left, trace.smoothing) ** 2)))
    spread = max(spread, background.noise / math.sqrt(trace.smoothing))
    independent = left.size * background.noise**2 / max(np.mean(left**2), background.noise**2)
    return spread * (1 + min(8 / independent, 2))


def variance(trace: Trace, background: Background, part: slice) -> Array:
    """Return the variance of each sample in the window, as for counting noise.

        var_i = s_0^2 + X c_i / sum(c)

    s_0 is the background's noise, c the net signal, and X the variance that the whole window has
    in excess of the background's. All are in the signal's unit, or its square.
    """
    net = np.maximum((trace.signal - background.values)[part], 0.0)
    excess = max(float(np.sum(trace.variance[part] - background.noise**2)), 0.0)
    return background.noise**2 + excess * net / float(net.sum())


def with_slow_noise(trace: Trace, summit: Summit, taken: Mask) -> Trace:
    """Return the record with its variances raised, if neighbouring samples share their noise.

        factor = s^2 (1 + r) / (1 - r) / rough^2

    A ratemeter's noise looks small from sample to sample, yet averages out slowly. The variance
    s^2 and the correlation r of neighbours are found before the pulse, where no tail adds to them.
    That needs 30 samples. The factor is at most 400.
    """
    ahead = _samples_before_pulse(trace, summit, taken)[-2000:]
    rough = float(np.mean(trace.rough[ahead] ** 2)) if ahead.size >= 30 else 0.0
    if math.sqrt(rough) <= max(trace.step / 2, 2e-6 * np.ptp(trace.signal)):
        return trace
    time, signal = trace.time[ahead], trace.signal[ahead]
    left = signal - Polynomial.fit(time, signal, 2)(time)
    correlation = min(float(left[1:] @ left[:-1] / (left @ left)), 0.9)
    if not correlation > max(3.5 / math.sqrt(ahead.size), 0.2):
        return trace
    factor = min(float(np.var(left)) * (1 + correlation) / (1 - correlation) / rough, 400.0)
    return replace(trace, variance=trace.variance * factor, slowness=math.sqrt(factor))


def _grow_window(
    trace: Trace, summit: Summit, known: Known, taken: Mask, moving: bool
) -> tuple[Window, Background]:
    """Widen the window in rounds, as a tail outside it lifts the background and so hides itself."""
    window = first_window(trace, summit)
    for _ in range(30):
        background = fit(trace, window, known, taken, _highest_degree(moving))
        net = trace.signal - background.values
        noise = background.noise
        # What the fit misses ahead of the pulse, it may miss behind it as well.
        ahead = net[background.quiet[background.quiet < window[0]]]
        missed = 0.0
        if moving and ahead.size:
            missed = 2 * math.sqrt(max(float(np.mean(ahead**2)) - 1.5 * noise**2, 0.0))
        before = _reach(trace, summit, net - missed, noise, -1, falling=True)
        after = _reach(trace, summit, net - missed, noise, 1, falling=moving)
        first, last = _window(trace, summit, MARGIN * before, MARGIN * after)
        if first >= window[0] and last <= window[1]:
            return window, background
        window = min(first, window[0]), max(last, window[1])
    return window, fit(trace, window, known, taken, _highest_degree(moving))


def _reach(
    trace: Trace, summit: Summit, net: Array, noise: float, side: int, *, falling: bool
) -> float:
    """Return the least distance d from the top with no tracer from d to 1.5 d.

    With `falling`, a low stretch that has stopped falling counts as background too.
    """
    limit, half = (summit.last, summit.right) if side > 0 else (summit.first, summit.left)
    outward = np.arange(summit.top, limit + side, side)
    distance = abs(trace.time[outward] - trace.time[summit.top])
    total = np.concatenate([[0.0], np.cumsum(net[outward])])
    start = np.arange(len(outward))
    count = np.searchsorted(distance, 1.5 * distance, "right") - start
    mean = (total[start + count] - total[start]) / count
    gone = mean <= np.maximum(FAINT * noise / np.sqrt(count), NEGLIGIBLE * net[summit.top])
    if falling:
        beyond = np.append(mean, -np.inf)[start + count]
        gone |= (mean < 1.5 * beyond) & (mean < LEAST_PULSE * net[summit.top])
    gone[: abs(half - summit.top)] = False
    return float(distance[gone.argmax()] if gone.any() else distance[-1])


def _window(trace: Trace, summit: Summit, before: float, after: float) -> Window:
    top = trace.time[summit.top]
    # The margin keeps a sample that lies on the edge, whichever way the product rounds.
    first = np.searchsorted(trace.time, top - before * (1 + 1e-9))
    last = np.searchsorted(trace.time, top + after * (1 + 1e-9), "right") - 1
    return max(int(first), summit.first), min(int(last), summit.last)


def _quiet_samples(
    trace: Trace, window: Window, known: Known, taken: Mask, extent: float
) -> Indices:
    """Return the free samples nearest the window: `extent` times its length on each side."""
    free, most = np.flatnonzero(~taken), max(int(extent * (window[1] - window[0])), 20)
    before, after = free[free < window[0]], free[free > window[1]]
    near = np.concatenate([before[-most:], after[:most]])
    if known.until is None:
        return near
    return np.union1d(near, before[trace.time[before] <= known.until])


def _count_on_each_side(window: Window, quiet: Indices) -> tuple[int, int]:
    return int((quiet < window[0]).sum()), int((quiet > window[1]).sum())


def _samples_before_pulse(trace: Trace, summit: Summit, taken: Mask) -> Indices:
    top = trace.time[summit.top]
    start = _window(trace, summit, 4 * (top - trace.time[summit.left]), 0)[0]
    return np.flatnonzero(~taken[:start])


def _wanders(trace: Trace, values: Array, summit: Summit, taken: Mask) -> bool:
    """Return whether the background already moves before the pulse, where there is no tail."""
    ahead = _samples_before_pulse(trace, summit, taken)
    if ahead.size < 8:
        return False
    time, signal = trace.time[ahead] - trace.time[ahead].mean(), values[ahead]
    noise = trace.slowness * np.sqrt(np.mean(roughness(time, signal) ** 2))
    noise += NEGLIGIBLE * np.ptp(trace.signal)
    scores = np.linalg.qr(polyvander(time / np.ptp(time), 2))[0].T @ signal
    return bool(np.hypot(*scores[1:]) > (SIGNIFICANT + 0.5) * noise)
