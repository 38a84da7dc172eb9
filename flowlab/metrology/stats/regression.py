"""Least-squares polynomials with the covariance of their coefficients."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.core.coverage import P_EXPANDED, student
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, NumberRows, Numbers, Spec, Whole, array

MAX_DEGREE = 10
Points = Annotated[list[float], Field(max_length=100_000)]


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
        """Return the standard uncertainty of each linear combination a of the coefficients.

        u = s |a R^-1|
        """
        return self.residual_std * np.linalg.norm(rows @ self.inverse_r, axis=1)

    def to_powers(self) -> Array:
        """Return the matrix that turns the coefficients into those of 1, x, x^2 and so on."""
        matrix = np.zeros((self.degree + 1, self.degree + 1))
        for n in range(self.degree + 1):
            for m in range(n + 1):
                matrix[m, n] = math.comb(n, m) * (-self.centre) ** (n - m) / self.half_span**n
        return matrix


class Curve(Spec):
    x: Points
    y: Points
    degree: Annotated[Whole, Field(ge=0, le=MAX_DEGREE)] | None = None
    """If it is not given, the lowest sufficient degree is taken, up to 4."""
    at: Annotated[list[float], Field(max_length=1000)] = Field(default_factory=list)
    """Where to read the curve, within the range of x."""


class FittedValue(TypedDict):
    x: float
    y: float
    u: float
    expanded: float


class FitResult(TypedDict):
    degree: int
    coefficients: Numbers
    """The coefficients of 1, x, x², and so on."""
    uncertainties: Numbers
    covariance: NumberRows
    residual_std: float
    dof: int
    k: float
    residuals: Numbers
    at: list[FittedValue]


def fit_polynomial(x: Array, y: Array, degree: int) -> Polynomial:
    """Fit a polynomial of degree m by least squares (ISO 5168, E.4).

        b = R^-1 Q' y        s = sqrt(sum((y - X b)^2) / (n - m - 1))

    X = Q R holds the powers of the scaled x. The coefficients b and the residual deviation s are
    in the unit of y. It needs m + 2 points at m + 1 different x, all with the same scatter. Points
    on y = x^2 give that curve back:

    >>> fit = fit_polynomial(array([0, 1, 2, 4]), array([0, 1, 4, 16]), 2)
    >>> round(fit(array(3.0)).item(), 9)
    9.0
    """
    if degree > highest_degree(x):
        raise Refusal(
            f"A polynomial of degree {degree} needs at least {degree + 2} points at "
            f"{degree + 1} different values. Points given: {len(x)}. Different values: "
            f"{len(np.unique(x))}. Add points, or lower the degree.",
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


def through_origin(x: Array, y: Array) -> tuple[float, float, float]:
    """Return the slope b of a line through the origin, its standard error, and the scatter s.

        b = sum(x y) / sum(x^2)    s = sqrt(sum((y - b x)^2) / (n - 1))    u = s / sqrt(sum(x^2))

    This is the least-squares line of ISO 4185, A.1.2. b and u are in the unit of y divided by the
    unit of x. It needs two points, and an x that is not zero.

    >>> through_origin(array([1, 1, 1, 1]), array([1, 1, 1, 5]))
    (2.0, 1.0, 2.0)
    """
    slope = float(x @ y / (x @ x))
    std = float(np.sqrt(np.sum((y - slope * x) ** 2) / (len(x) - 1)))
    return slope, std / float(np.sqrt(x @ x)), std


def highest_degree(x: Array) -> int:
    return min(len(np.unique(x)) - 1, len(x) - 2)


def lowest_sufficient_polynomial(x: Array, y: Array, most: int = 4) -> Polynomial:
    """Raise the degree from 0 while either of the next two terms is significant at 95 %.

    A term is significant if its coefficient exceeds Student's t times its standard uncertainty.
    Two terms are tried, because a symmetric curve has no odd ones:

    >>> x = np.linspace(-3, 3, 7)
    >>> lowest_sufficient_polynomial(x, x**2).degree
    2
    """
    fits = [fit_polynomial(x, y, n) for n in range(max(min(most + 2, highest_degree(x)), 0) + 1)]
    # Exact data leave residuals of rounding alone, against which any term looks significant.
    noise = 1e-9 * float(np.abs(y).max())
    degree = 0
    while degree < most and any(
        _highest_term_is_significant(f, noise) for f in fits[degree + 1 : degree + 3]
    ):
        degree += 1
    return fits[degree]


def polynomial_fit(curve: Curve) -> FitResult:
    """Return the coefficients in rising powers of x, with their uncertainty (ISO 5168, E.4).

    `fit_polynomial` gives the equations. The curve is read only within the range of x.

    >>> result = polynomial_fit(Curve(x=[0, 1, 2], y=[1, 3, 5], degree=1))
    >>> result["coefficients"].round(9).tolist()
    [1.0, 2.0]
    """
    if len(curve.x) != len(curve.y):
        raise Refusal(
            f"x has {len(curve.x)} values and y has {len(curve.y)}. Give one y for each x.",
            "y",
        )
    if len(curve.x) < 2:
        raise Refusal("x: a fit needs at least two points.", "x")
    x, y, at = array(curve.x), array(curve.y), array(curve.at)
    if outside := [place for place in curve.at if not x.min() <= place <= x.max()]:
        span = f"{x.min():g} to {x.max():g}"
        raise Refusal(f"at: {outside[0]:g} is outside the fitted range, {span}.", "at")
    degree = curve.degree
    fit = lowest_sufficient_polynomial(x, y) if degree is None else fit_polynomial(x, y, degree)
    powers, k = fit.to_powers(), student(fit.dof, P_EXPANDED).item()
    root = fit.residual_std * powers @ fit.inverse_r
    read = zip(curve.at, fit(at), fit.uncertainty(fit.basis(at)), strict=True)
    return {
        "degree": fit.degree,
        "coefficients": powers @ fit.coefficients,
        "uncertainties": fit.uncertainty(powers),
        "covariance": root @ root.T,
        "residual_std": fit.residual_std,
        "dof": fit.dof,
        "k": k,
        "residuals": y - fit(x),
        "at": [{"x": place, "y": value, "u": u, "expanded": k * u} for place, value, u in read],
    }


def _highest_term_is_significant(fit: Polynomial, noise: float) -> bool:
    u = fit.uncertainty(np.eye(fit.degree + 1)[-1:])
    return bool(abs(fit.coefficients[-1]) > max((student(fit.dof) * u).item(), noise))
