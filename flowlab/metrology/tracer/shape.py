"""Testing whether a pulse is single: does it fit one skewed shape, two, or a levelled top?"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr

from flowlab.metrology.core.spec import Array
from flowlab.metrology.tracer.simulation import skewed_pulse

_BINS_IN_A_WIDTH = 12
LEEWAY, LEAST_LEEWAY = 0.01, 0.001
"""A real pulse may be off every shape by these shares of the reading, and of its height."""
FLANK_LEEWAY = 0.05
"""Its flanks may be early or late by this share of its standard deviation."""
CLEARLY, SURELY = 17.0, 80.0
"""The least `evidence` from which a better fit is believed, and the most that is ever asked."""

Shape = Callable[[Array, float], Array]
Model = Callable[[Shape, Array, Array], Array]
_CHI_SQUARE = attrgetter("chi_square")


@dataclass(frozen=True)
class Misfit:
    kind: str
    """`second` pulse, or `levelled` top."""
    evidence: float
    """The fall in chi-square from the best single shape, divided by what is left for each bin."""
    share: float
    """The second pulse's share of the area, or what the top lacks of the height."""
    shift_s: float
    """How far that moves the centroid."""


def leastsq(*args: Any, **options: Any) -> Any:
    """SciPy's optimisers take a third of a second to import, so they wait for the first fit."""
    from scipy import optimize

    return optimize.leastsq(*args, **options)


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


_SHAPES = (_gamma, _lognormal, _lagged, _weibull, _skew_normal)
# A steep front stops the search short of it, unless that starts from a strong skew.
_STARTS = [*((shape, 0.1, 0.6) for shape in _SHAPES), (_gamma, 0.4, 1.1), (_gamma, 0.4, 1.25)]


def _one_pulse(shape: Shape, x: Array, p: Array) -> Array:
    """Return one pulse. `p` has its height, place, log of the width, and an angle for the skew."""
    return abs(p[0]) * shape((x - p[1]) / math.exp(min(max(p[2], -3), 3)), math.sin(p[3]) ** 2)


def _two_pulses(shape: Shape, x: Array, p: Array) -> list[Array]:
    """The second pulse has its own height and place, and with seven figures its own width."""
    return [_one_pulse(shape, x, p[:4]), _one_pulse(shape, x, p[[4, 5, 6 if len(p) > 6 else 2, 3]])]


def _clipped(shape: Shape, x: Array, p: Array) -> Array:
    return np.minimum(_one_pulse(shape, x, p), p[4])


def _rounded(shape: Shape, x: Array, p: Array) -> Array:
    curve = _one_pulse(shape, x, p)
    return curve / (1 + (curve / p[4]) ** 8) ** (1 / 8)


def _doubled(shape: Shape, x: Array, p: Array) -> Array:
    return np.add(*_two_pulses(shape, x, p))


class _Fit(NamedTuple):
    chi_square: float
    model: Model
    shape: Shape
    figures: Array
    residuals: Array


def misfit(time: Array, curve: Array, variance: Array, width: float) -> Misfit | None:
    """Return how much better two pulses or a levelled top fit than any single shape does.

        evidence = (chi2_single - chi2_best) / max(chi2_best / (n - 7), 1)

    `curve` is the net signal in a window, and `width` is the width at half its height, in s. The
    curve is averaged into n bins, 12 to a width. The result is None if a single shape fits, or if
    n is outside 14 to 600. The test is Flowlab's own: see docs/methods/tracer.md.
    """
    starts = np.unique((time - time[0]) * _BINS_IN_A_WIDTH // width, return_index=True)[1]
    count = np.diff(starts, append=len(time))
    if not 14 <= len(starts) <= 600:
        return None
    t, y = (np.add.reduceat(each, starts) / count for each in (time - time[0], curve))
    height, std = y.max(), width / 2.355
    x, y = (t - t[y.argmax()]) / std, y / height
    noise = np.add.reduceat(variance, starts) / (count * height) ** 2
    leeway = (LEEWAY * y) ** 2 + LEAST_LEEWAY**2 + (FLANK_LEEWAY * np.gradient(y, x)) ** 2
    weight = 1 / np.sqrt(noise + leeway)

    def fit(model: Model, shape: Shape, *start: float) -> _Fit:
        found, _, info, *_ = leastsq(
            lambda p: (model(shape, x, p) - y) * weight,
            start,
            full_output=True,
            ftol=1e-3,
            maxfev=250,
        )
        left = info["fvec"]
        return _Fit(float(np.nan_to_num(left @ left, nan=math.inf)), model, shape, found, left)

    singles = []
    for shape, size, skew in _STARTS:
        singles.append(fit(_one_pulse, shape, 1.0, 0.1, size, skew))
        # A better shape could only explain what neighbouring bins share, and noise is not shared.
        if singles[-1].residuals[1:] @ singles[-1].residuals[:-1] < CLEARLY / 2:
            return None
    singles.sort(key=_CHI_SQUARE)
    seconds = ((0.4, 1.2, -0.4), (0.4, -1.2, -0.4), (0.05, 3.0, 0.7))
    doubles = [fit(_doubled, _lognormal, 0.9, 0.05, -0.2, 0.4, *second) for second in seconds]
    doubles += [fit(_doubled, shape, 0.9, -0.2, -0.3, 0.6, 0.4, 1.0) for shape in _SHAPES]
    levels = [
        fit(model, each.shape, 1.3 * each.figures[0], *each.figures[1:], level)
        for model, each, level in (
            (_rounded, singles[0], 1.1),
            (_clipped, singles[0], 0.97),
            (_clipped, singles[1], 0.97),
        )
    ]
    double, level = min(doubles, key=_CHI_SQUARE), min(levels, key=_CHI_SQUARE)
    left = min(double.chi_square, level.chi_square)
    evidence = max(singles[0].chi_square - left, 0.0) / max(left / (len(x) - 7), 1.0)

    def centroid(values: Array) -> float:
        return float(np.trapezoid(values * t, t) / np.trapezoid(values, t))

    # With fewer figures to adjust, a levelled top is the likelier cause of an equal fit.
    if level.chi_square < double.chi_square + 3:
        whole, seen = (model(level.shape, x, level.figures) for model in (_one_pulse, level.model))
        lack = 1 - seen.max() / whole.max()
        return Misfit("levelled", evidence, lack, centroid(seen) - centroid(whole))
    lesser, main = sorted(
        _two_pulses(double.shape, x, double.figures), key=lambda y: np.trapezoid(y, t)
    )
    share = float(np.trapezoid(lesser, t) / np.trapezoid(lesser + main, t))
    return Misfit("second", evidence, share, centroid(lesser + main) - centroid(main))


def believed(up: Misfit | None, down: Misfit | None) -> list[Misfit | None]:
    """Return each of a pair's misfits if its evidence is enough.

    The injection itself shapes the upstream pulse, and through it the downstream one. So a second
    part needs strong evidence upstream. Downstream it needs more if the upstream pulse fits badly.
    """
    for_second = SURELY, min(CLEARLY + 3 * (up.evidence if up else 0.0), SURELY)
    return [
        each if each and each.evidence > (needed if each.kind == "second" else CLEARLY) else None
        for each, needed in zip((up, down), for_second, strict=True)
    ]
