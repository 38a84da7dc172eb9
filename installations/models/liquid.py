"""The fields that describe a rig's liquid."""

from typing import Any

import numpy as np
import pydantic
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.metrology.properties.liquid import Liquid
from flowlab.tables import Column, Layout
from flowlab.web.fields import Measure

PURE_WATER_KG_M3 = 0.01
"""U of pure water's density, allowing for dissolved air and isotopes."""
LIGHTEST_KG_M3 = 100
OSMIUM_KG_M3 = 22_600
LARGEST_EXPANSION_PER_K = 0.01
DENSITIES = Layout(
    "densities",
    _("Density against temperature"),
    (
        Column("temperature_c", _("Temperature"), units.TEMPERATURE),
        Column("density_kg_m3", _("Density"), units.DENSITY),
    ),
)
FIELDS_BY_WAY = {
    "coefficient": ("liquid_density_kg_m3", "liquid_expansion_per_k"),
    "table": ("liquid_density_table",),
    "polynomial": (
        "liquid_density_polynomial",
        "liquid_polynomial_from_c",
        "liquid_polynomial_to_c",
    ),
}
"""The ways to give another liquid's density, each with the fields that it needs."""


class HasLiquid(models.Model):
    class LiquidKind(models.TextChoices):
        WATER = "water", _("Water")
        OTHER = "other", _("Another liquid")

    liquid = models.CharField(_("liquid"), max_length=10, choices=LiquidKind, default="water")
    density_expanded_kg_m3 = Measure(
        _("uncertainty of the liquid's density"),
        units.DENSITY,
        least=0,
        optional=True,
        help_text=_(
            "U (k = 2) at a known temperature. Leave it empty only for pure water, which gets "
            "0.01 kg/m³. For tap water whose density is not measured, enter 0.8 kg/m³."
        ),
    )
    water_table = models.BooleanField(
        _("take water's density from the table of ISO 4185, annex B"),
        default=False,
        help_text=_(
            "The table ends at 34 °C. Without it, Flowlab uses Tanaka's formula, and IAPWS "
            "above 40 °C."
        ),
    )
    water_offset_kg_m3 = Measure(
        _("density difference from pure water"),
        units.DENSITY,
        optional=True,
        help_text=_(
            "The measured density minus the density of pure water. Leave it empty if you have "
            "not measured it."
        ),
    )
    liquid_name = models.CharField(_("name of the liquid"), max_length=100, blank=True)
    liquid_density_kg_m3 = Measure(
        _("density at the reference temperature"),
        units.DENSITY,
        above=LIGHTEST_KG_M3,
        most=OSMIUM_KG_M3,
        optional=True,
    )
    liquid_reference_c = Measure(
        _("reference temperature"), units.TEMPERATURE, default=20.0, blank=True
    )
    liquid_expansion_per_k = Measure(
        _("cubic expansion coefficient"), units.EXPANSION, least=0, optional=True
    )
    liquid_expansion_expanded_per_k = Measure(
        _("uncertainty of the expansion coefficient"),
        units.EXPANSION,
        least=0,
        optional=True,
        help_text=_("U (k = 2). If it is empty, 5 % of the coefficient is used."),
    )
    liquid_density_table = models.JSONField(_("table of densities"), default=list, blank=True)
    """Rows with `temperature_c` and `density_kg_m3`."""
    liquid_density_polynomial = models.JSONField(
        _("polynomial for the density"), default=list, blank=True
    )
    """The coefficients of 1, dt, dt² and so on, in kg/m³. dt counts from the reference."""
    liquid_polynomial_from_c = Measure(
        _("lowest temperature of the polynomial"), units.TEMPERATURE, optional=True
    )
    liquid_polynomial_to_c = Measure(
        _("highest temperature of the polynomial"), units.TEMPERATURE, optional=True
    )

    class Meta:
        abstract = True

    @property
    def liquid_label(self) -> str:
        return self.liquid_name if self.liquid == "other" else str(self.get_liquid_display())

    @property
    def density_way(self) -> str:
        """How another liquid's density is given: a key of `FIELDS_BY_WAY`."""
        if self.liquid_density_table:
            return "table"
        return "polynomial" if self.liquid_density_polynomial else "coefficient"

    def liquid_input(self) -> dict[str, Any]:
        """Return the `Liquid` of the methods."""
        expanded = self.density_expanded_kg_m3
        described: dict[str, Any] = {
            "kind": self.liquid,
            "expanded_kg_m3": PURE_WATER_KG_M3 if expanded is None else expanded,
        }
        if self.liquid == "other":
            values = {
                "density_kg_m3": self.liquid_density_kg_m3,
                "reference_temperature_c": self.liquid_reference_c,
                "expansion_per_k": self.liquid_expansion_per_k,
                "expansion_expanded_per_k": self.liquid_expansion_expanded_per_k,
                "density_table": self.liquid_density_table or None,
                "density_polynomial": self.liquid_density_polynomial or None,
                "polynomial_from_c": self.liquid_polynomial_from_c,
                "polynomial_to_c": self.liquid_polynomial_to_c,
            }
            described |= {key: value for key, value in values.items() if value is not None}
        elif self.water_table or self.water_offset_kg_m3:
            described |= {"table": self.water_table, "offset_kg_m3": self.water_offset_kg_m3 or 0.0}
        return described

    def checked_liquid(self) -> Liquid:
        """Return the liquid, or raise a `ValidationError` that names the field at fault."""
        if self.liquid_reference_c is None:
            raise ValidationError({"liquid_reference_c": _("This field is required.")})
        if self.liquid == "water":
            self._clean_water()
        else:
            self._clean_other_liquid()
        field = FIELDS_BY_WAY[self.density_way][0]
        try:
            liquid = Liquid.model_validate(self.liquid_input())
        except pydantic.ValidationError as error:
            raise ValidationError(
                {field: [_in_words(each) for each in error.errors()[:10]]}
            ) from None
        if not _is_plausible(liquid):
            message = _(
                "No liquid has these densities. Check their unit. A polynomial must give kg/m³."
            )
            raise ValidationError({field: message})
        return liquid

    def _given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) not in (None, "", [])]

    def _clean_water(self) -> None:
        tabled = (*FIELDS_BY_WAY["table"], *FIELDS_BY_WAY["polynomial"])
        if unused := self._given("liquid_density_kg_m3", *tabled):
            message = _(
                "Leave this empty. Flowlab calculates the density of water from its temperature."
            )
            raise ValidationError(dict.fromkeys(unused, message))
        if abs(self.water_offset_kg_m3 or 0) > 50:
            raise ValidationError(
                {
                    "water_offset_kg_m3": _(
                        "Enter the difference from pure water, not the density itself."
                    )
                }
            )

    def _clean_other_liquid(self) -> None:
        way = self.density_way
        needed = ("liquid_name", "density_expanded_kg_m3", *FIELDS_BY_WAY[way])
        if lacking := [name for name in needed if not self._given(name)]:
            raise ValidationError(
                dict.fromkeys(
                    lacking, _("Enter this value. It is needed for any liquid other than water.")
                )
            )
        others = [name for each, names in FIELDS_BY_WAY.items() if each != way for name in names]
        if way != "coefficient":
            others.append("liquid_expansion_expanded_per_k")
        if twice := self._given(*others):
            message = _(
                "Give the density in only one way: with an expansion coefficient, a table or "
                "a polynomial."
            )
            raise ValidationError(dict.fromkeys(twice, message))
        if self.water_table or self.water_offset_kg_m3:
            name = "water_table" if self.water_table else "water_offset_kg_m3"
            raise ValidationError({name: _("This applies only to water.")})
        for name in ("liquid_expansion_per_k", "liquid_expansion_expanded_per_k"):
            if (getattr(self, name) or 0) > LARGEST_EXPANSION_PER_K:
                message = _("No liquid expands this much. Check the unit: oil has about 800 ppm/K.")
                raise ValidationError({name: message})


def _in_words(fault: Any) -> str:
    if fault["type"] in ("too_short", "too_long"):
        return str(_("A table needs 2 to 500 rows, and a polynomial needs 2 to 7 coefficients."))
    words = fault["msg"].removeprefix("Value error, ").replace("Input", "the value")
    rows = [place + 1 for place in fault["loc"] if isinstance(place, int)]
    return f"{_('Row')} {rows[0]}: {words}." if rows else f"{capfirst(words)}."


def _is_plausible(liquid: Liquid) -> bool:
    """Return whether a table or a polynomial gives a liquid's densities over its whole range."""
    if liquid.density_table:
        temperatures = np.array([row.temperature_c for row in liquid.density_table])
    elif liquid.density_polynomial:
        temperatures = np.linspace(liquid.polynomial_from_c or 0, liquid.polynomial_to_c or 0, 50)
    else:
        return True
    with np.errstate(all="ignore"):
        density = liquid.density(temperatures)
        gentle = np.abs(liquid.slope(temperatures)) < LARGEST_EXPANSION_PER_K * density
    return bool(np.all(gentle & (density > LIGHTEST_KG_M3) & (density < OSMIUM_KG_M3)))
