"""The ways in which a meter is read, each described once for forms, the API and the method."""

from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.tables import Column
from flowlab.units import Quantity
from installations.quantities import CURRENT, K_MASS, K_VOLUME

COMPRESSIBILITY = Quantity(
    "compressibility",
    {"/Pa": ("1/Pa",), "/MPa": ("1/MPa",), "/GPa": ("1/GPa",), "/bar": ("1/bar",)},
)
TURBINE = ("bore_m", "body_expansion_per_k")
PULSES_TIME = Column("pulses_s", _("Time of the whole pulses"), units.TIME, required=False)


@dataclass(frozen=True)
class Output:
    measures: str
    kind: str
    title: Any
    quantity: Quantity
    """The quantity of the reading. For pulses it is the quantity of the K-factor."""
    usual_unit: str
    columns: dict[str, Column]
    """What is read in a run, under the method's name for it."""
    figures: dict[str, str]
    """The calibration's fields that describe it, under the method's names for them."""

    @property
    def slug(self) -> str:
        return f"{self.measures}-{self.kind}"

    @property
    def flow(self) -> Quantity:
        return units.MASS_FLOW if self.measures == "mass" else units.VOLUME_FLOW

    @property
    def counts(self) -> bool:
        """Whether it adds up what has passed, and does not show the flow of the moment."""
        return self.kind in ("total", "pulses")

    @property
    def zero_limit_field(self) -> str:
        return "zero_limit_kg_s" if self.measures == "mass" else "zero_limit_m3_s"

    def interpolated(self) -> "Output":
        """Return this output as it is read by double chronometry."""
        return replace(self, columns=self.columns | {"pulses_s": PULSES_TIME})

    def mass_flow_unit(self, unit: str) -> str:
        """Return the unit in which mass flows are shown, given the unit of the readings."""
        return unit if self.slug == "mass-rate" else "kg/h"

    def own_flow_unit(self, unit: str, volume_flow_unit: str) -> str:
        """Return the unit for a flow of what the meter measures."""
        if self.kind == "rate":
            return unit
        return self.mass_flow_unit(unit) if self.measures == "mass" else volume_flow_unit


def _total(measures: str, title: Any, quantity: Quantity, si: str, unit: str) -> Output:
    columns = {
        "start": Column(f"start_{si}", _("Total at the start"), quantity),
        "end": Column(f"end_{si}", _("Total at the end"), quantity),
    }
    figures = {"resolution": f"resolution_{si}", "rolls_over_at": f"rolls_over_at_{si}"}
    return Output(measures, "total", title, quantity, unit, columns, figures)


def _pulses(measures: str, title: Any, quantity: Quantity, si: str, unit: str) -> Output:
    columns = {"value": Column("pulses", _("Pulses counted"))}
    figures = {"nominal_k": f"nominal_k_per_{si}", "rolls_over_at": "rolls_over_at_pulses"}
    figures |= {name: name for name in ("pulse_timer_expanded_s", *(TURBINE if si == "m3" else ()))}
    return Output(measures, "pulses", title, quantity, unit, columns, figures)


def _rate(measures: str, title: Any, quantity: Quantity, si: str, unit: str) -> Output:
    columns = {"value": Column(f"rate_{si}_s", _("Mean flow indicated"), quantity)}
    figures = {"resolution": f"resolution_{si}_s"}
    return Output(measures, "rate", title, quantity, unit, columns, figures)


def _current(measures: str, title: Any, si: str) -> Output:
    columns = {"value": Column("current_a", _("Mean current"), CURRENT)}
    figures = {name: f"{name}_{si}_s" for name in ("flow_at_4_ma", "flow_at_20_ma")}
    figures["resolution"] = "resolution_a"
    return Output(measures, "current", title, CURRENT, "mA", columns, figures)


OUTPUTS = {
    output.slug: output
    for output in (
        _total("volume", _("Total of volume"), units.VOLUME, "m3", "l"),
        _total("mass", _("Total of mass"), units.MASS, "kg", "kg"),
        _pulses("volume", _("Pulses for volume"), K_VOLUME, "m3", "pulses/l"),
        _pulses("mass", _("Pulses for mass"), K_MASS, "kg", "pulses/kg"),
        _rate("volume", _("Volume flow"), units.VOLUME_FLOW, "m3", "m³/h"),
        _rate("mass", _("Mass flow"), units.MASS_FLOW, "kg", "kg/h"),
        _current("volume", _("4–20 mA for volume flow"), "m3"),
        _current("mass", _("4–20 mA for mass flow"), "kg"),
    )
}
FIGURES = list(dict.fromkeys(name for each in OUTPUTS.values() for name in each.figures.values()))
OPTIONAL_FIGURES = ("nominal_k", "rolls_over_at", "pulse_timer_expanded_s", *TURBINE)
"""Under the method's names. An output needs all of its other figures."""
SELDOM_FIGURES = tuple(
    field
    for each in OUTPUTS.values()
    for name, field in each.figures.items()
    if name in OPTIONAL_FIGURES and name != "nominal_k"
)
"""The calibration's fields that most meters leave empty."""


def choices() -> list[tuple[str, Any]]:
    return [(slug, output.title) for slug, output in OUTPUTS.items()]
