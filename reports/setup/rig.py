"""A new rig: its kind and units, and then its range and liquid."""

from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.metrology.properties.air import air_density
from flowlab.refusals import Link
from flowlab.web.fields import QuantityField
from flowlab.web.forms import RecordForm
from installations import services
from installations.models import Installation, Tank
from reports.setup import slips
from reports.setup.base import StepPage, choose, require

KINDS = {
    "diverter": _("Weighing with a diverter. The flow keeps running (flying start and stop)."),
    "standing": _("Weighing with a valve. The flow starts and stops (standing start and stop)."),
    "manual": _("Weighing, with the flow turned into the tank by hand."),
    "record": _("Dynamic weighing, from a logged record of mass against time."),
    "counterpoise": _("Dynamic weighing, with a beam and a counterpoise."),
    "volumetric": _("A volumetric tank that is filled through a valve."),
    "volumetric-diverter": _("A volumetric tank with a diverter."),
    "master": _("Master meters."),
}
UNMEASURED_WATER_KG_M3 = 0.8
"""Drinking water holds up to about 1 g/l of dissolved solids, which adds about this much."""
AIR_HALF_WIDTH_KG_M3 = 0.08
"""It covers a room at 10 to 30 °C, and weather that moves the pressure by 3 %."""
_HEIGHTS_M = (-450, 5000)


def _unit_field(label: Any, quantity: units.Quantity, initial: str) -> forms.ChoiceField:
    choices = [(unit, unit) for unit in quantity.units]
    return forms.ChoiceField(label=label, choices=choices, initial=initial)


class KindForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("How does the rig measure the true quantity?"),
        choices=list(KINDS.items()),
        widget=forms.RadioSelect,
    )
    flow = _unit_field(_("Unit of flow"), units.VOLUME_FLOW, "")
    mass = _unit_field(_("Unit of mass"), units.MASS, "kg")
    volume = _unit_field(_("Unit of volume"), units.VOLUME, "l")
    temperature = _unit_field(_("Unit of temperature"), units.TEMPERATURE, "°C")
    pressure = _unit_field(_("Unit of pressure"), units.PRESSURE, "bar")

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        choose(self.fields["flow"])
        self.fields["flow"].help_text = _("Every field, table and chart of this rig uses it.")

    @property
    def display_units(self) -> dict[str, str]:
        given = self.cleaned_data
        mass_flow = f"{given['mass']}/{given['flow'].rpartition('/')[2]}"
        return {
            units.VOLUME_FLOW.name: given["flow"],
            units.MASS_FLOW.name: mass_flow if mass_flow in units.MASS_FLOW.units else "kg/h",
            units.MASS.name: given["mass"],
            units.VOLUME.name: given["volume"],
            units.TEMPERATURE.name: given["temperature"],
            units.PRESSURE.name: given["pressure"],
        }


class KindView(StepPage):
    """Nothing is stored yet. The answers go to the next page, whose questions depend on them."""

    key = "rig"
    title = _("What kind of rig is it?")
    submit = _("Continue")
    folded = ("mass", "volume", "temperature", "pressure")
    more = _("the other units, which are kg, l, °C and bar unless you change them")

    def get_forms(self, **bound: Any) -> list[Any]:
        return [KindForm(initial=self.request.GET.dict(), **bound)]

    def save(self, *parts: Any) -> str:
        return f"{reverse('setup-rig')}?{urlencode(parts[0].cleaned_data)}"


class RangeForm(RecordForm):
    sections = {"min_flow_m3_s": _("Operating range")}

    class Meta:
        model = Installation
        fields = [
            "name",
            "min_flow_m3_s",
            "max_flow_m3_s",
            "code",
            "location",
            "min_temperature_c",
            "max_temperature_c",
            "min_gauge_pressure_pa",
            "max_gauge_pressure_pa",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["name"].label = _("Name of the rig")


class TankForm(RecordForm):
    """Has only the fields of the chosen kind of rig."""

    class Meta:
        model = Tank
        fields = [*Tank.FIGURES, "masters_upstream", "min_fill_time_s"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        way = self.instance.weighing
        for name, ways in Tank.FIGURES.items():
            if way in ways:
                self.fields[name].required = ways[way]
            else:
                del self.fields[name]
        if way != Tank.Weighing.MASTER:
            del self.fields["masters_upstream"]
        if way == Tank.Weighing.STANDING:
            self.fields["hand_timing_s"].help_text = _(
                "Fill this in if a person works a stopwatch, which gives about 0.3 s. Leave it "
                "empty if the valve starts and stops the timer."
            )


_OF_THE_LIQUID = {
    "measured": ("water_offset_kg_m3", "density_expanded_kg_m3"),
    "other": (
        "liquid_name",
        "liquid_density_kg_m3",
        "liquid_expansion_per_k",
        "density_expanded_kg_m3",
    ),
}


class LiquidForm(RecordForm):
    liquid_kind = forms.ChoiceField(
        label=_("Liquid"),
        choices=[
            ("", _("Choose…")),
            ("tap", _("Tap water, density not measured")),
            ("measured", _("Water with a measured density")),
            ("pure", _("Demineralised or distilled water")),
            ("other", _("Another liquid")),
        ],
        help_text=_(
            "For tap water, the uncertainty allows 0.08 % for dissolved salts. To conform to "
            "ISO 4185, the rig needs a measured density. You can add that later."
        ),
    )
    field_order = ["liquid_kind"]
    sections = {"liquid_kind": _("Liquid and air")}
    shown_when = {
        name: "liquid_kind=" + ",".join(kind for kind, own in _OF_THE_LIQUID.items() if name in own)
        for names in _OF_THE_LIQUID.values()
        for name in names
    }

    class Meta:
        model = Installation
        fields = ["water_offset_kg_m3", *_OF_THE_LIQUID["other"]]
        labels = {"liquid_density_kg_m3": _("Density at 20 °C")}
        help_texts = {
            "water_offset_kg_m3": _("The measured density minus the density of pure water."),
            "density_expanded_kg_m3": _("The expanded uncertainty U, for k = 2."),
        }

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.asked = _OF_THE_LIQUID.get(self.data.get("liquid_kind", ""), ())
        require(self, self.asked if self.is_bound else self.shown_when)

    def clean(self) -> None:
        self.forget(name for name in self.shown_when if name not in self.asked)
        given, kind = self.cleaned_data, self.cleaned_data.get("liquid_kind")
        given["liquid_name"] = given.get("liquid_name") or ""
        self.instance.liquid = "other" if kind == "other" else "water"
        if kind == "tap":
            given["density_expanded_kg_m3"] = UNMEASURED_WATER_KG_M3
        elif given.get("density_expanded_kg_m3") == 0:
            self.add_error("density_expanded_kg_m3", _("Enter an uncertainty above zero."))


class HeightForm(forms.Form):
    height_m = QuantityField(
        label=_("Height of the lab above sea level"),
        quantity=units.LENGTH,
        unit="m",
        help_text=_("The nearest 100 m is enough. It gives the air density, for the buoyancy."),
    )

    def clean_height_m(self) -> float:
        height: float = self.cleaned_data["height_m"]
        if not _HEIGHTS_M[0] <= height <= _HEIGHTS_M[1]:
            raise ValidationError(_("Enter a height from %d to %d m.") % _HEIGHTS_M)
        return height

    @property
    def air_density_kg_m3(self) -> float:
        """The density at 20 °C and 50 % humidity, under the standard atmosphere (ISO 2533)."""
        pressure_pa = 101_325 * (1 - 2.25577e-5 * self.cleaned_data["height_m"]) ** 5.25588
        return round(air_density(20.0, pressure_pa, 0.5).item(), 3)


def free_code() -> str:
    taken = set(Installation.objects.values_list("code", flat=True))
    return next(code for n in range(1, len(taken) + 2) if (code := f"R-{n}") not in taken)


class RigView(StepPage):
    key = "rig"
    title = _("Describe the rig")
    folded = (*RangeForm.Meta.fields[3:], "min_fill_time_s")
    more = _(
        "the code, the location and the line pressure. Runs are expected to last at least 30 s, "
        "with the liquid at 15 to 25 °C. A run outside these limits gets a finding"
    )

    @cached_property
    def kind(self) -> KindForm:
        return KindForm(self.request.GET)

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        if not self.kind.is_valid():
            return redirect("setup-kind")
        self.intro = KINDS[self.kind.cleaned_data["kind"]]
        return super().dispatch(request, *args, **kwargs)

    def get_record(self) -> Installation:
        return Installation(code=free_code(), display_units=self.kind.display_units)

    def get_rig(self) -> Installation | None:
        return self.record if self.record.pk else None

    def get_other_ways(self) -> list[Link]:
        url = f"{reverse('setup-kind')}?{self.request.GET.urlencode()}"
        return [Link(_("Choose another kind of rig, or other units"), url)]

    def get_forms(self, **bound: Any) -> list[Any]:
        rig, way = self.record, self.kind.cleaned_data["kind"]
        label = _("Master meters") if way == Tank.Weighing.MASTER else _("Tank 1")
        tank = Tank(weighing=way, label=str(label))
        return [
            RangeForm(instance=rig, units=rig.display_units, **bound),
            TankForm(instance=tank, units=rig.display_units, **bound),
            LiquidForm(instance=rig, **bound),
            *([HeightForm(**bound)] if tank.weighs else []),
        ]

    def store(self, *parts: Any) -> None:
        rig, tank = self.record, parts[1].instance
        if tank.weighs:
            rig.air_density_kg_m3 = parts[3].air_density_kg_m3
            rig.air_density_half_width_kg_m3 = AIR_HALF_WIDTH_KG_M3
        services.register_installation(rig, [tank], self.user)
        slips.of_tank(tank)
