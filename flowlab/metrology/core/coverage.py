"""Combining contributions, and Student's t (ISO 5168, 9, 10.1 and annex C)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, stdtr, stdtridf, stdtrit

from flowlab.metrology.core.spec import Array, Values, array

P95 = 0.95
"""The level of ISO 4185, ISO 9368-1 and ISO 2975-7."""
P_EXPANDED = 0.9545
"""The level of ISO 5168, at which k tends to 2."""
DIVISORS = {
    "rectangular": math.sqrt(3),
    "triangular": math.sqrt(6),
    "bimodal": 1.0,
    "arcsine": math.sqrt(2),
}
"""Half-width over standard uncertainty (ISO 5168, 7)."""


def student(dof: Values, probability: float = P95) -> Array:
    """Return Student's two-sided t for a coverage probability (ISO 5168, table C.1).

    The degrees of freedom are rounded down (GUM G.4.1), to no fewer than one.

    >>> round(student(9.7).item(), 3)
    2.262
    """
    whole = _whole(dof)
    # The quantile is slow, and thousands of runs have only a few different degrees of freedom.
    distinct, position = np.unique(whole, return_inverse=True) if whole.size > 1 else (whole, [0])
    level = (1 + probability) / 2
    return np.where(distinct < 1e12, stdtrit(distinct, level), ndtri(level))[position]


def level_of(k: float, dof: Values) -> float:
    """The coverage probability of a coverage factor: the inverse of `student`."""
    return float(1 - 2 * stdtr(_whole(dof), -k).item())


def dof_of(k: float) -> float | None:
    """The degrees of freedom at which k covers 95.45 %, or None for the normal distribution.

    >>> round(dof_of(2.284), 1), dof_of(2.0)
    (10.0, None)
    """
    return max(float(stdtridf((1 + P_EXPANDED) / 2, k)), 1.0) if k > 2.001 else None


def _whole(dof: Values) -> Array:
    # The margin lets 3.9999999 count as 4.
    return np.clip(np.floor(array(dof) + 1e-6), 1, 1e12)


def root_sum_square(terms: Sequence[Values]) -> Array:
    return np.sqrt(sum((array(term) ** 2 for term in terms), array(0.0)))


def effective_dof(terms: Sequence[Values], dofs: Sequence[Values]) -> Array:
    """Return the effective degrees of freedom, by Welch and Satterthwaite (ISO 5168, annex C).

        nu_eff = u_c^4 / sum(u_i^4 / nu_i)

    The contributions u_i are independent and in one unit, and nu_i are their degrees of freedom.
    The result is infinite if every nu_i is.

    >>> round(effective_dof([1.0, 1.0], [4, 4]).item(), 6)
    8.0
    """
    total = root_sum_square(terms)
    scale = np.where(total > 0, total, 1.0)
    shares = (np.square(u / scale) for u in terms)
    inverse = sum((share * share / n for share, n in zip(shares, dofs, strict=True)), 0 * total)
    return np.divide(1.0, inverse, out=np.full_like(inverse, np.inf), where=inverse > 1e-15)


def correlated_sum(terms: Sequence[Values], correlations: Array) -> Array:
    """Return the standard uncertainty from contributions that are correlated (GUM 5.2.2).

        u_c^2 = sum_i sum_j r_ij u_i u_j

    Each u_i has the sign of its sensitivity, and all are in one unit. Each r_ij is from -1 to 1.

    >>> correlated_sum([3.0, 4.0], np.ones((2, 2))).item()
    7.0
    """
    signed = np.array(np.broadcast_arrays(*map(array, terms)))
    variance = np.einsum("in,ij,jn->n", signed, correlations, signed)
    # Contributions that cancel leave rounding, of either sign.
    return np.sqrt(np.where(variance < 1e-15 * (signed**2).sum(axis=0), 0.0, variance))


def combine(
    terms: Sequence[Values], dofs: Sequence[Values], probability: float = P_EXPANDED
) -> tuple[Array, Array, Array]:
    """Return u_c, its degrees of freedom and k (ISO 5168, 9 and 10.1). Every budget ends here.

        u_c = sqrt(sum u_i^2),   k = t(nu_eff)

    The contributions u_i are independent and in one unit.

    >>> u, _, k = combine([3.0, 4.0], [math.inf, math.inf])
    >>> u.item(), round(k.item(), 3)
    (5.0, 2.0)
    """
    dof = effective_dof(terms, dofs)
    return root_sum_square(terms), dof, student(dof, probability)
