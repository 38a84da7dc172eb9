"""The forms that describe a rig, its liquid and its tanks."""

from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.table_entry.forms import TableForm
from flowlab.tables import Table
from flowlab.web.fields import NumberField
from flowlab.web.forms import RecordForm
from installations import kinds
from installations.models import Installation, Tank
from installations.models.liquid import DENSITIES, FIELDS_BY_WAY
from installations.models.rigs import DISPLAYED

_COEFFICIENTS = [f"coefficient_{power}" for power in range(7)]
_CHOICES_WITH_FIELD = {
    "water_table": ("water",),
    "water_offset_kg_m3": ("water",),
    "liquid_name": ("other", "table", "polynomial"),
    "liquid_reference_c": ("other", "polynomial"),
    "liquid_expansion_expanded_per_k": ("other",),
    **dict.fromkeys(FIELDS_BY_WAY["coefficient"], ("other",)),
    **dict.fromkeys([*FIELDS_BY_WAY["polynomial"][1:], *_COEFFICIENTS], ("polynomial",)),
}
"""For each field of the liquid, the choices of `liquid` that show it."""
_NEEDED_WHEN_SHOWN = (
    "liquid_name",
    "liquid_reference_c",
    *FIELDS_BY_WAY["coefficient"],
    *FIELDS_BY_WAY["polynomial"][1:],
    *_COEFFICIENTS[:2],
)


class InstallationForm(RecordForm):
    sections = {"code": _("The rig"), "min_flow_m3_s": _("Operating range")}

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
        ]


class LiquidForm(RecordForm):
    legend = _("Liquid")
    shown_when = {name: f"liquid={','.join(each)}" for name, each in _CHOICES_WITH_FIELD.items()}
    liquid = forms.ChoiceField(
        label=_("Liquid"),
        choices=[
            ("water", _("Water")),
            ("table", _("Another liquid, with a table of densities")),
            ("polynomial", _("Another liquid, with a polynomial")),
            ("other", _("Another liquid, with an expansion coefficient")),
        ],
        help_text=_("For another liquid, a table or a polynomial gives the smallest uncertainty."),
    )
    field_order = ["liquid"]

    class Meta:
        model = Installation
        fields = [
            "liquid_name",
            "density_expanded_kg_m3",
            "water_offset_kg_m3",
            "water_table",
            "liquid_reference_c",
            "liquid_density_kg_m3",
            "liquid_expansion_per_k",
            "liquid_expansion_expanded_per_k",
            "liquid_polynomial_from_c",
            "liquid_polynomial_to_c",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        rig = self.instance
        self.initial["liquid"] = rig.liquid if rig.density_way == "coefficient" else rig.density_way
        for power, name in enumerate(_COEFFICIENTS):
            self.fields[name] = NumberField(label=_("Coefficient a%d") % power, required=False)
        self.fields[_COEFFICIENTS[0]].help_text = _(
            "The density in kg/m³ is a0 + a1 Δt + a2 Δt² and so on, where Δt is the temperature "
            "minus the reference temperature."
        )
        chosen = self.data.get("liquid")
        for name in _NEEDED_WHEN_SHOWN:
            self.fields[name].required = not self.is_bound or chosen in _CHOICES_WITH_FIELD[name]
        self.initial.update(zip(_COEFFICIENTS, rig.liquid_density_polynomial, strict=False))

    def clean(self) -> None:
        """Drop what the page has hidden, as it belongs to another choice of liquid."""
        given, choice = self.cleaned_data, self.cleaned_data.get("liquid")
        empty = {"water_table": False, "liquid_name": "", "liquid_reference_c": 20.0}
        for name, choices in _CHOICES_WITH_FIELD.items():
            if choice not in choices:
                given[name] = empty.get(name)
        coefficients = [given.get(name) for name in _COEFFICIENTS]
        while coefficients and coefficients[-1] is None:
            coefficients.pop()
        self.instance.liquid = "water" if choice == "water" else "other"
        self.instance.liquid_density_polynomial = [each or 0.0 for each in coefficients]


class DensityTableForm(TableForm):
    """The table of another liquid's densities. It is read only if that way is chosen."""

    template_name = "installations/density_table.html"

    def __init__(self, *, instance: Installation, **bound: Any):
        rows = instance.liquid_density_table
        stored = Table(DENSITIES, rows, list(range(1, len(rows) + 1))) if rows else None
        super().__init__(layouts=[DENSITIES], stored=stored, legend=DENSITIES.title, **bound)
        self.instance = instance

    def clean(self) -> None:
        if self.data.get("liquid") == "table":
            super().clean()
        self.instance.liquid_density_table = self.table.rows if self.table else []


class ConventionsForm(RecordForm):
    """The air and the weights, the optional checks and the display units."""

    sections = {
        "air_density_kg_m3": _("Buoyancy"),
        "required_checks": _("Stability of the flow"),
        "unit_mass": _("Display units"),
    }
    required_checks = forms.MultipleChoiceField(
        label=_("Optional checks that this rig requires"),
        choices=lambda: [(slug, k.title) for slug, k in kinds.by_slug().items() if k.optional],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_(
            "Tick the checks that matter for your work (ISO 9368-1, 6.5.3). Each one then adds to "
            "the uncertainty of every run, and the verification is incomplete without it."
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
        self._hide_unless_weighing()
        self.quantities = {f"unit_{q.name.replace(' ', '_')}": q for q in DISPLAYED}
        for name, quantity in self.quantities.items():
            self.fields[name] = forms.ChoiceField(
                label=capfirst(quantity.name),
                choices=[(unit, unit) for unit in quantity.units],
                initial=self.instance.display_units.get(quantity.name, quantity.si),
            )

    def _hide_unless_weighing(self) -> None:
        """Buoyancy and the stability checks matter only to a rig that has a scale."""
        rig, names = self.instance, [*self.Meta.fields, "required_checks"]
        if not rig.pk:
            self.shown_when = dict.fromkeys(names, f"weighing={','.join(Tank.WEIGHED)}")
            # They follow the tank's fields, since a heading would stay when they are hidden.
            self.sections = {"unit_mass": self.sections["unit_mass"]}
        elif not any(tank.weighs for tank in rig.tanks.live()):
            for name in names:
                del self.fields[name]

    def clean(self) -> None:
        self.instance.required_checks = self.cleaned_data.get(
            "required_checks", self.instance.required_checks
        )
        chosen = {q: self.cleaned_data.get(name, q.si) for name, q in self.quantities.items()}
        self.instance.display_units = {q.name: unit for q, unit in chosen.items() if unit != q.si}


class TankForm(RecordForm):
    legend = _("Reference")
    shown_when = {name: f"weighing={','.join(ways)}" for name, ways in Tank.FIGURES.items()} | {
        "masters_upstream": "weighing=master"
    }

    class Meta:
        model = Tank
        fields = [
            "weighing",
            "label",
            *Tank.FIGURES,
            "masters_upstream",
            "min_fill_time_s",
            "min_flow_m3_s",
            "max_flow_m3_s",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        ways = Tank.Weighing.choices
        self.fields["weighing"].choices = [  # type: ignore[attr-defined]
            (_("A weighing tank"), [way for way in ways if way[0] in Tank.WEIGHED]),
            (_("Another reference"), [way for way in ways if way[0] not in Tank.WEIGHED]),
        ]
        # A browser refuses to send a form in which a hidden field is required.
        self.use_required_attribute = False
        weighs = (self.data.get("weighing") or "diverter") in Tank.WEIGHED
        self.fields["capacity_kg"].required = self.fields["min_mass_kg"].required = weighs
        if self.instance.installation_id is None:
            # The first tank shares a page with its rig, and serves all of its flows.
            del self.fields["min_flow_m3_s"], self.fields["max_flow_m3_s"]

    def clean(self) -> None:
        """Drop what the page has hidden, as it belongs to another way of weighing."""
        for name, ways in Tank.FIGURES.items():
            if (self.cleaned_data.get("weighing") or "diverter") not in ways:
                self.cleaned_data[name] = None
        if self.cleaned_data.get("weighing") != "master":
            self.cleaned_data["masters_upstream"] = False
        elif self.cleaned_data.get("label") == "Tank 1" and not self.instance.pk:
            self.cleaned_data["label"] = gettext("Master meters")
