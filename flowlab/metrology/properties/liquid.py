"""The liquid in a rig, and its density at a temperature."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from pydantic import Field, model_validator

from flowlab.metrology.core.refusal import Refusal, require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Spec, array
from flowlab.metrology.properties.water import (
    ATMOSPHERE_PA,
    annex_b_density,
    water_density,
    water_density_slope,
)

LINEAR_RANGE_K = 30.0
"""How far from its reference temperature one expansion coefficient is trusted."""
UNKNOWN_CURVATURE_PER_K2 = 0.002 / 30**2
"""A mixture of glycol and water lies 0.2 % below the straight line at 30 K from its reference."""
OIL_CURVATURE = 1.3
"""Diesel lies this many times (a dt)^2 below it, where a is the expansion coefficient."""
UNKNOWN_EXPANSION_REL = 0.05
"""U (k = 2) of an expansion coefficient that is given without one, as a fraction of it."""


class DensityPoint(Spec):
    temperature_c: float
    density_kg_m3: Positive


class Liquid(Spec):
    """Pure water, or another liquid: by a table, a polynomial, or an expansion coefficient."""

    kind: Literal["water", "other"] = "water"
    table: bool = False
    """Take water's density from ISO 4185, annex B, and not from the formulas."""
    offset_kg_m3: Annotated[float, Field(ge=-50, le=50)] = 0.0
    """How much denser than pure water the lab's water was measured to be."""
    density_kg_m3: Positive | None = None
    reference_temperature_c: float = 20.0
    expansion_per_k: float | None = None
    """The cubic expansion coefficient at the reference temperature."""
    expansion_expanded_per_k: NonNegative | None = None
    expanded_kg_m3: NonNegative = 0.0
    """U (k = 2) of the density at a known temperature, or of the table or the polynomial."""
    density_table: Annotated[list[DensityPoint], Field(min_length=2, max_length=500)] | None = None
    density_polynomial: Annotated[list[float], Field(min_length=2, max_length=7)] | None = None
    """The coefficients of 1, dt, dt² and so on, where dt is the rise over the reference."""
    polynomial_from_c: float | None = None
    polynomial_to_c: float | None = None

    @model_validator(mode="after")
    def _described(self) -> Self:
        by_coefficient = (self.density_kg_m3, self.expansion_per_k)
        tabled = [each for each in (self.density_table, self.density_polynomial) if each]
        if self.kind == "water":
            if self.density_kg_m3 is not None or tabled:
                raise ValueError(
                    "water's density is calculated from its temperature; give only offset_kg_m3"
                )
            return self
        if not tabled and None in by_coefficient:
            raise ValueError(
                "a liquid other than water needs density_kg_m3 and expansion_per_k, or else "
                "density_table or density_polynomial"
            )
        if len(tabled) + (by_coefficient != (None, None)) > 1:
            raise ValueError("give the density by a table, a polynomial or a coefficient: only one")
        if self.table or self.offset_kg_m3:
            raise ValueError("table and offset_kg_m3 are for water")
        low, high = self.polynomial_from_c, self.polynomial_to_c
        if self.density_polynomial and (low is None or high is None or low >= high):
            raise ValueError("a polynomial needs the temperatures from which and to which it holds")
        for lower, upper in pairwise(zip(*self._columns, strict=True)):
            # No liquid changes by as much as 1 % in a kelvin.
            if abs(upper[1] / lower[1] - 1) >= 0.01 * (upper[0] - lower[0]):
                raise ValueError(
                    f"the densities at {plain(lower[0])} and {plain(upper[0])} °C do not fit "
                    "together; check both rows"
                )
        return self

    @property
    def _columns(self) -> tuple[Array, Array]:
        """The table's temperatures in rising order, and their densities."""
        rows = sorted(self.density_table or [], key=lambda row: row.temperature_c)
        return array([r.temperature_c for r in rows]), array([r.density_kg_m3 for r in rows])

    def density(self, temperature_c: Array) -> Array:
        """Return the density at atmospheric pressure, in kg/m3. Nothing is extrapolated.

        A table is interpolated linearly. With a cubic expansion coefficient a in 1/K,

            rho = rho_0 / (1 + a (t - t_0))

        within 30 K of the reference temperature t_0, at which the density is rho_0.

        >>> oil = Liquid(kind="other", density_kg_m3=858.5, expansion_per_k=0.001)
        >>> round(oil.density(array(30)).item(), 6)
        850.0
        """
        if self.kind == "water":
            pure = annex_b_density(temperature_c) if self.table else water_density(temperature_c)
            return pure + self.offset_kg_m3
        self._require_known(temperature_c)
        rise = temperature_c - self.reference_temperature_c
        if self.density_table:
            return np.interp(temperature_c, *self._columns)
        if self.density_polynomial:
            return array(Polynomial(self.density_polynomial)(rise))
        return (self.density_kg_m3 or 0.0) / (1 + (self.expansion_per_k or 0.0) * rise)

    def pressed(
        self, temperature_c: Array, gauge_pressure_pa: Array, compressibility_per_pa: float
    ) -> tuple[Array, Array]:
        """Return the density under pressure, and its relative change for one pascal.

        Water follows its formulas. Another liquid of compressibility kappa has rho / (1 - kappa p).
        """
        if self.kind == "water":
            step, absolute = 1000.0, ATMOSPHERE_PA + gauge_pressure_pa
            pressed = water_density(temperature_c, absolute)
            more = water_density(temperature_c, absolute + step)
            # Above the boiling point there is no density at atmospheric pressure. What the lab's
            # water differs from pure water by is then taken at a temperature where there is one.
            at = np.minimum(temperature_c, 99.0)
            return pressed * (self.density(at) / water_density(at)), (more / pressed - 1) / step
        compression = compressibility_per_pa * gauge_pressure_pa
        if (np.abs(compression) > 0.05).any():
            raise Refusal(
                "This pressure would compress the liquid by more than 5 %. Check the units."
            )
        density = self.density(temperature_c) / (1 - compression)
        return density, np.full_like(density, compressibility_per_pa)

    def _require_known(self, temperature_c: Array) -> None:
        if self.density_table:
            low, high = self._columns[0][[0, -1]]
        elif self.density_polynomial:
            low, high = self.polynomial_from_c, self.polynomial_to_c
        else:
            low, high = self.reference_temperature_c + array([-1, 1]) * LINEAR_RANGE_K
        require(
            (temperature_c >= low) & (temperature_c <= high),
            "temperature_c",
            lambda i: (
                f"The temperature, {plain(temperature_c[i])} °C, is outside {plain(low)} to "
                f"{plain(high)} °C, where the liquid's density is known. Check the unit, or give "
                "the density nearer to this temperature."
            ),
        )

    def slope(self, temperature_c: Array) -> Array:
        """Return the derivative of `density` by the temperature, in kg/(m3 K)."""
        if self.kind == "water":
            return water_density_slope(temperature_c)
        rise = temperature_c - self.reference_temperature_c
        if self.density_table:
            at, densities = self._columns
            return (np.diff(densities) / np.diff(at))[self._step(temperature_c)]
        if self.density_polynomial:
            return array(Polynomial(self.density_polynomial).deriv()(rise))
        expansion = self.expansion_per_k or 0.0
        return -self.density(temperature_c) * expansion / (1 + expansion * rise)

    def _step(self, temperature_c: Array) -> NDArray[np.intp]:
        """Return the table's row below each temperature."""
        at = self._columns[0]
        return np.clip(np.searchsorted(at, temperature_c) - 1, 0, len(at) - 2)

    def curvature_rel(self, temperature_c: Array) -> Array:
        """Return how far the true density may bend away from a straight line, as a fraction.

            c |t - t_1| |t - t_2|

        Between two rows t_1 and t_2 of a table, c is the largest curvature that the table shows.
        With an expansion coefficient, both are the reference temperature. Where nothing shows the
        curvature, c is that of glycol or of diesel, whichever is larger.

        >>> glycol = Liquid(kind="other", density_kg_m3=1070.0, expansion_per_k=0.0005)
        >>> round(glycol.curvature_rel(array(50)).item(), 6)
        0.002
        """
        if self.kind == "water" or self.density_polynomial:
            return np.zeros_like(temperature_c)
        expansion = self.slope(temperature_c) / self.density(temperature_c)
        curvature = np.maximum(UNKNOWN_CURVATURE_PER_K2, OIL_CURVATURE * expansion**2)
        if not self.density_table:
            return curvature * (temperature_c - self.reference_temperature_c) ** 2
        (at, densities), step = self._columns, self._step(temperature_c)
        if len(at) > 2:
            bends = np.diff(np.diff(densities) / np.diff(at)) / (at[2:] - at[:-2])
            curvature = np.abs(bends / densities[1:-1]).max()
        return curvature * np.abs((temperature_c - at[step]) * (temperature_c - at[step + 1]))

    def expansion_expanded_rel(self, temperature_c: Array) -> Array:
        """Return U (k = 2) of the density, as a fraction, that the expansion coefficient adds."""
        expanded = self.expansion_expanded_per_k
        if expanded is None:
            expanded = UNKNOWN_EXPANSION_REL * abs(self.expansion_per_k or 0.0)
        rise = np.abs(temperature_c - self.reference_temperature_c)
        return expanded * rise if self.density_kg_m3 else np.zeros_like(rise)
