"""Simulated detector records with a known transit time, for the demo, tests and benchmarks."""

import math

import numpy as np

from flowlab.metrology.core.spec import Array


def skewed_pulse(time: Array, centroid: float, std: float, skewness: float) -> Array:
    """Return a pulse of height 1 in the shape of a gamma distribution.

        c = (x / (k - 1))^(k - 1) exp(k - 1 - x)
        k = 4 / skewness^2        x = k + sqrt(k) (t - centroid) / std

    Times are in s. The skewness must be above 0 and under 2.

    >>> time = np.linspace(0, 200, 2001)
    >>> round(float(np.average(time, weights=skewed_pulse(time, 50.0, 5.0, 1.0))), 6)
    50.0
    """
    shape = 4 / skewness**2
    x = np.maximum((time - centroid) / std * math.sqrt(shape) + shape, 1e-300)
    return np.exp((shape - 1) * (np.log(x / (shape - 1)) + 1) - x)


def counted(
    random: np.random.Generator,
    time: Array,
    pulse: Array,
    background: Array | float,
    half_life_s: float = math.inf,
) -> Array:
    """Return Poisson counts for each sample, of a tracer that decays from time zero."""
    return random.poisson(pulse * np.exp2(-time / half_life_s) + background).astype(float)
