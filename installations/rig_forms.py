"""The forms that describe a rig, its liquid and its tanks."""

from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from flowlab.web.forms import RecordForm
from installations import kinds
from installations.models import Installation, Tank
from installations.models.rigs import DISPLAYED


class InstallationForm(RecordForm):
    sections = {"code": _("The rig"), "min_flow_m3_s": _("Operating range"), "liquid": _("Liquid")}
    shown_when = dict.fromkeys(
        ("liquid_name", "liquid_density_kg_m3", "liquid_reference_c", "liquid_expansion_per_k"),
        "liquid=other",
    ) | dict.fromkeys(("water_table", "water_offset_kg_m3"), "liquid=water")

    class Meta:
        model = Installation
        fields = [
            "code",
            "name",
            "location",
            "description",
            "min_flow_m3_s",
            "max_flow_m3_s",
            "min_temperature_c",
            "max_temperature_c",
            "min_gauge_pressure_pa",
            "max_gauge_pressure_pa",
            "liquid",
            "density_expanded_kg_m3",
            "water_offset_kg_m3",
            "water_table",
            "liquid_name",
            "liquid_density_kg_m3",
            "liquid_reference_c",
            "liquid_expansion_per_k",
        ]


class ConventionsForm(RecordForm):
    """The rest of an installation, where the defaults mostly serve."""

    sections = {
        "air_density_kg_m3": _("Buoyancy"),
        "required_checks": _("Stability of the flow"),
        "unit_mass": _("Display units"),
    }
    required_checks = forms.MultipleChoiceField(
        label=_("Checks that count"),
        choices=lambda: [(slug, k.title) for slug, k in kinds.by_slug().items() if k.optional],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_(
            "Tick those that matter to the rig's work (ISO 9368-1, 6.5.3). They then enter every "
            "run's budget, and the verification is incomplete without them."
        ),
    )

    class Meta:
        model = Installation
        fields = [
            "air_density_kg_m3",
            "air_density_half_width_kg_m3",
            "weights_density_kg_m3",
            "weights_density_half_width_kg_m3",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.initial["required_checks"] = self.instance.required_checks
        self.quantities = {f"unit_{q.name.replace(' ', '_')}": q for q in DISPLAYED}
        for name, quantity in self.quantities.items():
            self.fields[name] = forms.ChoiceField(
                label=capfirst(quantity.name),
                choices=[(unit, unit) for unit in quantity.units],
                initial=self.instance.display_units.get(quantity.name, quantity.si),
            )

    def clean(self) -> None:
        self.instance.required_checks = self.cleaned_data.get("required_checks", [])
        chosen = {q: self.cleaned_data.get(name, q.si) for name, q in self.quantities.items()}
        self.instance.display_units = {q.name: unit for q, unit in chosen.items() if unit != q.si}


class TankForm(RecordForm):
    legend = _("Weighing tank")
    shown_when = {name: f"weighing={way}" for name, way in Tank.FIGURES.items()}

    class Meta:
        model = Tank
        fields = [
            "label",
            "capacity_kg",
            "min_mass_kg",
            "min_fill_time_s",
            "min_flow_m3_s",
            "max_flow_m3_s",
            "weighing",
            *Tank.FIGURES,
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["weighing"].choices = Tank.Weighing.choices  # type: ignore[attr-defined]
        if self.instance.installation_id is None:
            # The first tank shares a page with its rig, and serves all of its flows.
            del self.fields["min_flow_m3_s"], self.fields["max_flow_m3_s"]

    def clean(self) -> None:
        """Figures that the page has hidden go with the way of weighing that they belonged to."""
        for name, way in Tank.FIGURES.items():
            if self.cleaned_data.get("weighing") != way:
                self.cleaned_data[name] = None
