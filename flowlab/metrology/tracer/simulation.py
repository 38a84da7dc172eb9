"""Simulated detector records with a known transit time, for the demo, tests and benchmarks."""

import math

import numpy as np

from flowlab.metrology.core.spec import Array


def skewed_pulse(time: Array, centroid: float, std: float, skewness: float) -> Array:
    """A gamma distribution with these three moments, of height 1. Skewness is above 0, under 2."""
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
    """Counts in each sample, of a tracer that decays from time zero over a steady background."""
    return random.poisson(pulse * np.exp2(-time / half_life_s) + background).astype(float)
