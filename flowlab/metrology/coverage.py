"""Student's t and effective degrees of freedom (ISO 5168, annex C)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, stdtrit

from flowlab.metrology.spec import Array, Values, array

P95 = 0.95
"""The level of ISO 4185, ISO 9368-1 and ISO 2975-7."""
P_EXPANDED = 0.9545
"""The level of ISO 5168, at which k tends to 2."""


def student(dof: Values, probability: float = P95) -> Array:
    """Two-sided t, with the degrees of freedom rounded down (GUM G.4.1).

    >>> round(student(9.7).item(), 3)
    2.262
    """
    # The margin lets 3.9999999 count as 4.
    whole = np.clip(np.floor(array(dof) + 1e-6), 1, 1e12)
    distinct, position = np.unique(whole, return_inverse=True)
    level = (1 + probability) / 2
    return np.where(distinct < 1e12, stdtrit(distinct, level), ndtri(level))[position]


def root_sum_square(terms: Sequence[Values]) -> Array:
    return np.sqrt(sum((array(term) ** 2 for term in terms), array(0.0)))


def effective_dof(terms: Sequence[Values], dofs: Sequence[Values]) -> Array:
    """Welch-Satterthwaite for independent contributions; infinite where none has a finite dof."""
    total = root_sum_square(terms)
    scale = np.where(total > 0, total, 1.0)
    inverse = sum(((u / scale) ** 4 / n for u, n in zip(terms, dofs, strict=True)), 0 * total)
    return np.divide(1.0, inverse, out=np.full_like(inverse, np.inf), where=inverse > 1e-15)
