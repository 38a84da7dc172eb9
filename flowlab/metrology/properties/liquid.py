"""The liquid in a rig, and its density at a temperature."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Spec
from flowlab.metrology.properties.water import annex_b_density, water_density, water_density_slope

LINEAR_RANGE_K = 30.0
"""How far from its reference temperature one expansion coefficient is trusted."""


class Liquid(Spec):
    """Pure water, or another liquid by its density and cubic expansion coefficient."""

    kind: Literal["water", "other"] = "water"
    table: bool = False
    """Take water's density from ISO 4185, annex B, and not from the formulas."""
    offset_kg_m3: Annotated[float, Field(ge=-50, le=50)] = 0.0
    """How much denser than pure water the lab's water was measured to be."""
    density_kg_m3: Positive | None = None
    reference_temperature_c: float = 20.0
    expansion_per_k: float | None = None
    expanded_kg_m3: NonNegative = 0.0
    """U (k = 2) of the density at a known temperature."""

    @model_validator(mode="after")
    def _described(self) -> Self:
        if self.kind == "other" and None in (self.density_kg_m3, self.expansion_per_k):
            raise ValueError("a liquid other than water needs density_kg_m3 and expansion_per_k")
        if self.kind == "other" and (self.table or self.offset_kg_m3):
            raise ValueError("table and offset_kg_m3 are for water")
        if self.kind == "water" and self.density_kg_m3 is not None:
            raise ValueError("water's density follows from its temperature; give offset_kg_m3")
        return self

    def density(self, temperature_c: Array) -> Array:
        if self.kind == "water":
            pure = annex_b_density(temperature_c) if self.table else water_density(temperature_c)
            return pure + self.offset_kg_m3
        rise = temperature_c - self.reference_temperature_c
        require(
            np.abs(rise) <= LINEAR_RANGE_K,
            "temperature_c",
            lambda i: (
                f"The temperature, {plain(temperature_c[i])} °C, is more than {LINEAR_RANGE_K:g} K "
                f"from the {plain(self.reference_temperature_c)} °C at which the liquid's density "
                "is given. Check the unit, or give the density nearer to this temperature."
            ),
        )
        return (self.density_kg_m3 or 0.0) / (1 + (self.expansion_per_k or 0.0) * rise)

    def slope(self, temperature_c: Array) -> Array:
        """d(density)/d(temperature) in kg/(m3 K)."""
        if self.kind == "water":
            return water_density_slope(temperature_c)
        expansion = self.expansion_per_k or 0.0
        rise = temperature_c - self.reference_temperature_c
        return -self.density(temperature_c) * expansion / (1 + expansion * rise)
