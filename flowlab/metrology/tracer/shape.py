"""Whether a pulse is one pulse: single skewed shapes against two pulses, or a levelled top."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import leastsq
from scipy.special import log_ndtr

from flowlab.metrology.spec import Array
from flowlab.metrology.tracer.simulation import skewed_pulse

_BINS_IN_A_WIDTH = 8
LEEWAY, LEAST_LEEWAY = 0.01, 0.001
"""A real pulse may be off every shape by these shares of the reading, and of its height."""
FLANK_LEEWAY = 0.05
"""Its flanks may be early or late by this share of its standard deviation."""
CLEARLY = 20.0
"""The fall in chi-square, over what is left for each bin, from which a better fit is believed."""

Shape = Callable[[Array, float], Array]
Fit = tuple[float, Array]


@dataclass(frozen=True)
class Misfit:
    kind: str
    """`second` pulse, or `levelled` top."""
    share: float
    """The second pulse's share of the area, or what the top lacks of the height."""
    shift_s: float
    """How far that moves the centroid."""


def _gamma(z: Array, skew: float) -> Array:
    skewness = 0.02 + 1.95 * skew
    return skewed_pulse(z, skewness / 2, 1.0, skewness)


def _lognormal(z: Array, skew: float) -> Array:
    bend = 0.01 + skew
    return np.exp(-0.5 * (np.log(np.maximum(1 + bend * z, 1e-9)) / bend) ** 2)


def _lagged(z: Array, skew: float) -> Array:
    """A Gaussian pulse through a mixing volume, or a ratemeter."""
    lag = 0.05 + 6 * skew**2
    logarithm = log_ndtr(z + 2 * skew - 1 / lag) - z / lag
    curve: Array = np.exp(logarithm - logarithm.max())
    return curve


def _weibull(z: Array, skew: float) -> Array:
    power = 3.6 - 2.2 * skew
    ratio = np.maximum(1 + z / power, 1e-9)
    return np.exp((power - 1) * np.log(ratio) - (1 - 1 / power) * (ratio**power - 1))


def _skew_normal(z: Array, skew: float) -> Array:
    curve: Array = np.exp(log_ndtr(8 * skew**2 * (z + skew / 2)) - (z + skew / 2) ** 2 / 2)
    return curve / max(float(curve.max()), 1e-300)


def _one(shape: Shape, x: Array, p: Array) -> Array:
    """`p` is the height, the place, the logarithm of the width, and an angle for the skew."""
    return abs(p[0]) * shape((x - p[1]) / math.exp(min(max(p[2], -3), 3)), math.sin(p[3]) ** 2)


def _levelled(curve: Array, level: float) -> Array:
    return curve / (1 + (curve * level) ** 8) ** (1 / 8)


def misfit(time: Array, curve: Array, variance: Array, width: float) -> Misfit | None:
    """`curve` is the net signal in a window, and `width` that at half its height."""
    starts = np.unique((time - time[0]) * _BINS_IN_A_WIDTH // width, return_index=True)[1]
    count = np.diff(starts, append=len(time))
    if not 14 <= len(starts) <= 400:
        return None
    t, y = (np.add.reduceat(each, starts) / count for each in (time - time[0], curve))
    height, std = y.max(), width / 2.355
    x, y = (t - t[y.argmax()]) / std, y / height
    noise = np.add.reduceat(variance, starts) / (count * height) ** 2
    leeway = (LEEWAY * y) ** 2 + LEAST_LEEWAY**2 + (FLANK_LEEWAY * np.gradient(y, x)) ** 2
    weight = 1 / np.sqrt(noise + leeway)

    def fit(model: Callable[[Shape, Array], Array], shape: Shape, *start: float) -> Fit:
        found, _, info, *_ = leastsq(
            lambda p: (model(shape, p) - y) * weight, start, full_output=True, ftol=1e-3, maxfev=250
        )
        return float(np.nan_to_num(info["fvec"] @ info["fvec"], nan=math.inf)), found

    singles = {}
    for shape in (_gamma, _lognormal, _lagged, _weibull, _skew_normal):
        singles[shape] = fit(lambda s, p: _one(s, x, p), shape, 1.0, 0.1, 0.1, 0.6)
        if singles[shape][0] < len(x) / 2 + CLEARLY:
            return None
    best = min(singles, key=lambda each: singles[each][0])
    single = singles[best][0]

    def parts(shape: Shape, p: Array) -> list[Array]:
        return [_one(shape, x, p[:4]), _one(shape, x, p[[4, 5, 6, 3]])]

    def two(shape: Shape, p: Array) -> Array:
        return np.add(*parts(shape, p))

    def flat(shape: Shape, p: Array) -> Array:
        return _levelled(_one(shape, x, p), p[4])

    seconds = ((0.4, 1.2, -0.4), (0.4, -1.2, -0.4), (0.05, 3.0, 0.7))
    double, p = min(
        (fit(two, _lognormal, 0.9, 0.05, -0.2, 0.4, *second) for second in seconds),
        key=lambda each: each[0],
    )
    level, q = fit(flat, best, 1.3 * singles[best][1][0], *singles[best][1][1:4], 0.9)
    left = min(double, level)
    if single - left < CLEARLY * max(left / (len(x) - 7), 1.0):
        return None

    def centroid(values: Array) -> float:
        return float(np.trapezoid(values * t, t) / np.trapezoid(values, t))

    # With two figures fewer to adjust, a levelled top is the likelier cause of an equal fit.
    if level < double + 6:
        whole, seen = _one(best, x, q), flat(best, q)
        return Misfit("levelled", 1 - seen.max() / whole.max(), centroid(seen) - centroid(whole))
    lesser, main = sorted(parts(_lognormal, p), key=lambda part: np.trapezoid(part, t))
    share = float(np.trapezoid(lesser, t) / np.trapezoid(lesser + main, t))
    return Misfit("second", share, centroid(lesser + main) - centroid(main))
