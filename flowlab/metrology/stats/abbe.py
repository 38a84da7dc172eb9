"""Abbe's criterion for drift (ISO 9368-1, table D.1), for any number of readings."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

_EXACT_UP_TO = 300
"""For more readings, the normal distribution gives the usual quantiles to 1e-4."""
_STEP = 0.2


@lru_cache(maxsize=256)
def critical_ratio(n: int, significance: float = 0.05) -> float:
    """Return the value under which Abbe's ratio shows a drift (ISO 9368-1, table D.1).

        ratio = sum(l_j z_j^2) / sum(z_j^2)        l_j = 1 - cos(pi j / n),  j = 1 ... n - 1

    Without drift, the ratio of n readings has this distribution, where the z_j are independent
    and standard normal. The result is its lower quantile at `significance`, and has no unit. n
    must be at least 3. The table has 0.531 for 10 readings at 5 %, and 0.520 for 20 at 1 %:

    >>> round(critical_ratio(10), 3), round(critical_ratio(20, 0.01), 3)
    (0.531, 0.52)
    """
    if n > _EXACT_UP_TO:
        return 1 + float(ndtri(significance)) * math.sqrt((n - 2) / (n**2 - 1))
    roots = 1 - np.cos(np.pi * np.arange(1, n) / n)
    # Bisect on Imhof's integral for the probability. Over log u, equal steps are accurate enough.
    u = np.exp(np.arange(-25, 25, _STEP))[:, None]
    low, high = float(roots[0]), 1.0
    for _ in range(44):
        ratio = (low + high) / 2
        scaled = u * (roots - ratio)
        angle, size = np.arctan(scaled).sum(axis=1) / 2, np.log1p(scaled**2).sum(axis=1) / 4
        below = 0.5 - _STEP * float(np.sin(angle) @ np.exp(-size)) / math.pi
        low, high = (ratio, high) if below < significance else (low, ratio)
    return (low + high) / 2
