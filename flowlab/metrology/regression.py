"""Least-squares polynomials with the covariance of their coefficients."""

import math
from dataclasses import dataclass

import numpy as np

from flowlab.metrology.coverage import student
from flowlab.metrology.refusal import Refusal
from flowlab.metrology.spec import Array


@dataclass(frozen=True)
class Polynomial:
    """A fit in (x - centre)/half_span, which keeps high powers well conditioned."""

    centre: float
    half_span: float
    coefficients: Array
    inverse_r: Array
    """R^-1 of the design's QR factors: the covariance is s^2 R^-1 R^-T."""
    residual_std: float
    dof: int

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    def basis(self, x: Array) -> Array:
        return np.vander((x - self.centre) / self.half_span, self.degree + 1, increasing=True)

    def __call__(self, x: Array) -> Array:
        return self.basis(x) @ self.coefficients

    def uncertainty(self, rows: Array) -> Array:
        """Standard uncertainty of each linear combination of the coefficients."""
        return self.residual_std * np.linalg.norm(rows @ self.inverse_r, axis=1)


def fit_polynomial(x: Array, y: Array, degree: int) -> Polynomial:
    if degree > highest_degree(x):
        raise Refusal(
            f"A polynomial of degree {degree} needs at least {degree + 2} points at "
            f"{degree + 1} different places; there are {len(x)} at {len(np.unique(x))}.",
            "degree",
        )
    centre, half_span = float(x.max() + x.min()) / 2, float(np.ptp(x)) / 2 or 1.0
    design = np.vander((x - centre) / half_span, degree + 1, increasing=True)
    q, r = np.linalg.qr(design)
    inverse_r = np.linalg.inv(r).astype(np.float64)
    coefficients = inverse_r @ q.T @ y
    dof = len(x) - degree - 1
    std = math.sqrt(float(np.sum((y - design @ coefficients) ** 2)) / dof)
    return Polynomial(centre, half_span, coefficients, inverse_r, std, dof)


def highest_degree(x: Array) -> int:
    return min(len(np.unique(x)) - 1, len(x) - 2)


def lowest_sufficient_polynomial(x: Array, y: Array, most: int = 4) -> Polynomial:
    """Raise the degree from 0 while either of the next two terms is significant at 95 %."""
    fits = [fit_polynomial(x, y, n) for n in range(max(min(most + 2, highest_degree(x)), 0) + 1)]
    # Exact data leave residuals of rounding alone, against which any term looks significant.
    noise = 1e-9 * float(np.abs(y).max())
    degree = 0
    while degree < most and any(_top_matters(f, noise) for f in fits[degree + 1 : degree + 3]):
        degree += 1
    return fits[degree]


def _top_matters(fit: Polynomial, noise: float) -> bool:
    u = fit.uncertainty(np.eye(fit.degree + 1)[-1:])
    return bool(abs(fit.coefficients[-1]) > max((student(fit.dof) * u).item(), noise))
