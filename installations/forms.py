from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from flowlab.files.forms import UploadField
from flowlab.web.forms import RecordForm
from installations import services
from installations.models import Certificate, Check, Installation, Instrument, Tank
from installations.models.rigs import DISPLAYED


class InstallationForm(RecordForm):
    sections = {"code": _("The rig"), "min_flow_m3_s": _("Operating range"), "liquid": _("Liquid")}
    shown_when = dict.fromkeys(
        ("liquid_name", "liquid_density_kg_m3", "liquid_reference_c", "liquid_expansion_per_k"),
        "liquid=other",
    )

    class Meta:
        model = Installation
        fields = [
            "code", "name", "location", "description",
            "min_flow_m3_s", "max_flow_m3_s", "min_temperature_c", "max_temperature_c",
            "liquid", "density_expanded_kg_m3", "liquid_name", "liquid_density_kg_m3",
            "liquid_reference_c", "liquid_expansion_per_k",
        ]  # fmt: skip


class ConventionsForm(RecordForm):
    """The rest of an installation, where the defaults mostly serve."""

    sections = {"air_density_kg_m3": _("Buoyancy"), "unit_mass": _("Display units")}

    class Meta:
        model = Installation
        fields = [
            "air_density_kg_m3", "air_density_half_width_kg_m3",
            "weights_density_kg_m3", "weights_density_half_width_kg_m3",
        ]  # fmt: skip

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.quantities = {f"unit_{q.name.replace(' ', '_')}": q for q in DISPLAYED}
        for name, quantity in self.quantities.items():
            self.fields[name] = forms.ChoiceField(
                label=capfirst(quantity.name),
                choices=[(unit, unit) for unit in quantity.units],
                initial=self.instance.display_units.get(quantity.name, quantity.si),
            )

    def clean(self) -> None:
        chosen = {q: self.cleaned_data.get(name, q.si) for name, q in self.quantities.items()}
        self.instance.display_units = {q.name: unit for q, unit in chosen.items() if unit != q.si}


class TankForm(RecordForm):
    legend = _("Weighing tank")

    class Meta:
        model = Tank
        fields = ["label", "capacity_kg", "min_mass_kg", "min_fill_time_s"]


class OnTank(RecordForm):
    """Asks for the tank only where there is a choice."""

    def offer_tanks(self, *, needed: bool) -> None:
        tanks = self.instance.installation.tanks.filter(void_reason="")
        if needed and not self.instance.pk and len(tanks) > 1:
            self.fields["tank"] = forms.ModelChoiceField(tanks, label=_("Tank"))
        else:
            del self.fields["tank"]


def _keep_figures(form: RecordForm, kind: str) -> None:
    model = type(form.instance)
    for name in model.foreign_figures(kind):
        del form.fields[name]
    for name, needed in model.FIGURES[kind].items():
        form.fields[name].required = needed


class InstrumentForm(OnTank):
    legend = _("Instrument")

    class Meta:
        model = Instrument
        fields = [
            "code", "description", "serial", "tank", "resolution_kg", "resolution_s",
            "resolution_k", "nominal_kg", "count", "retired_on",
        ]  # fmt: skip

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        _keep_figures(self, self.instance.kind)
        self.offer_tanks(needed=self.instance.kind == "scale")
        if not self.instance.pk:
            del self.fields["retired_on"]


class CertificateForm(RecordForm):
    legend = _("Calibration certificate")
    copy = UploadField(label=_("A copy of the certificate"), required=False)

    class Meta:
        model = Certificate
        fields = [
            "number", "issuer", "calibrated_on", "due_on", "mpe_kg", "expanded_kg", "expanded_s",
            "expanded_rel", "expanded_k", "coverage_factor", "error_kg", "error_k",
        ]  # fmt: skip

    def __init__(self, *args: Any, kind: str, optional: bool = False, **kwargs: Any):
        """An `optional` certificate may be left empty as a whole."""
        super().__init__(
            *args, use_required_attribute=not optional, empty_permitted=optional, **kwargs
        )
        _keep_figures(self, kind)
        if optional:
            self.legend = _("Calibration certificate, if it has one")
        if not self.instance.pk:
            self.initial["coverage_factor"] = 2.0

    def with_copy(self) -> Certificate:
        if copy := self.cleaned_data.get("copy"):
            self.instance.file = copy.keep()
        certificate: Certificate = self.instance
        return certificate


class CheckForm(OnTank):
    legend = _("About this check")
    standards = forms.TypedMultipleChoiceField(
        label=_("Standard weights used"),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = Check
        fields = ["tank", "performed_at", "due_on", "standards", "note"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        check, kind = self.instance, self.instance.spec
        self.offer_tanks(needed=kind.per_tank)
        weights = services.usable_weights().select_related("installation")
        if kind.uses_weights and weights:
            choices = [(w.pk, f"{w.code} ({w.installation})") for w in weights]
            self.fields["standards"].choices = choices  # type: ignore[attr-defined]
            usual = check.standards if check.pk else services.usual_weights(check.installation)
            self.initial["standards"] = usual
        else:
            del self.fields["standards"]

    def clean(self) -> None:
        self.instance.standards = self.cleaned_data.get("standards", [])
