from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.files.forms import UploadField
from flowlab.web.fields import QuantityField
from flowlab.web.forms import ChangeForm, DateField, Lack, RecordForm
from installations import services
from installations.models import Check, Instrument, Tank


def start_in_units(form: forms.Form, chosen: dict[str, str]) -> None:
    """Let a form's fields start in the unit that is chosen for their quantity."""
    for field in form.fields.values():
        if isinstance(field, QuantityField):
            field.widget.unit = chosen.get(field.quantity.name, field.widget.unit)


def _ways(any_reference: bool) -> Sequence[str]:
    return Tank.Weighing.values if any_reference else Tank.WEIGHED


class OnTank(RecordForm):
    """Asks for the tank only where there is a choice."""

    def offer_tanks(self, *, needed: bool, ways: Sequence[str] = Tank.Weighing.values) -> None:
        tanks = self.instance.installation.tanks.in_service().filter(weighing__in=ways)
        if needed and not self.instance.pk and len(tanks) > 1:
            label = _("Tank") if all(tank.weighs for tank in tanks) else _("Reference")
            self.fields["tank"] = forms.ModelChoiceField(tanks, label=label)
        else:
            del self.fields["tank"]


class OnCalibratedTank(OnTank):
    """The form of a weighing."""

    any_reference = False
    """Whether it also takes the readings of master meters and volumetric tanks."""

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.offer_tanks(needed=True, ways=_ways(self.any_reference))

    def lacking(self) -> Lack | None:
        rig = self.instance.installation
        if rig.is_retired and not self.instance.pk:
            return Lack(rig.retirement_notice(), _("Return it to service"), rig.retire_url)
        if services.has_calibrated_scale(rig):
            return None
        if self.any_reference and services.has_reference(rig):
            return None
        if self.any_reference and not any(tank.weighs for tank in rig.tanks.in_service()):
            text = (
                _("Rig %s has no reference with a certificate yet, so it cannot take a run.") % rig
            )
            return Lack(text, _("Add the reference"), rig.get_absolute_url())
        text = _("Rig %s has no calibrated scale yet, so it cannot take a run.") % rig
        return Lack(text, _("Add the scale's calibration"), rig.get_absolute_url())


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(UploadField):
    widget = _SeveralFiles

    def clean(self, data: Any, initial: Any = None) -> Any:
        one = super().clean
        return [one(upload) for upload in data or []]


def _weights_label(weights: Instrument) -> str:
    """Retired weights stay on offer, as a check may be entered after they have left."""
    label = f"{weights.code} ({weights.installation})"
    return _("%s, retired") % label if weights.is_retired else label


class CheckForm(OnTank):
    legend = _("About this check")
    standards = forms.TypedMultipleChoiceField(
        label=_("Standard weights used"),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    attach = UploadsField(
        label=_("Attach files"),
        required=False,
        help_text=_(
            "Photographs, drawings or certificates. If the form is refused, choose the files again."
        ),
    )
    detach = forms.TypedMultipleChoiceField(
        label=_("Attachments to remove"),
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
        self.offer_tanks(needed=kind.per_tank, ways=_ways(kind.any_reference))
        self.initial["tank"] = check.tank_id
        weights = services.usable_weights().select_related("installation")
        if kind.uses_weights and weights:
            choices = [(each.pk, _weights_label(each)) for each in weights]
            self.fields["standards"].choices = choices  # type: ignore[attr-defined]
            usual = check.standards if check.pk else services.usual_weights(check.installation)
            self.initial["standards"] = usual
        else:
            del self.fields["standards"]
        if attached := [(each["id"], each["name"]) for each in check.attachments]:
            self.fields["detach"].choices = attached  # type: ignore[attr-defined]
        else:
            del self.fields["detach"]

    def lacking(self) -> Lack | None:
        rig, kind = self.instance.installation, self.instance.spec.instrument
        if not kind or rig.instruments.filter(kind=kind, void_reason="").exists():
            return None
        message = services.lacks_instrument(rig, kind)
        return Lack(message, *message.links[0])

    def clean(self) -> None:
        self.instance.standards = self.cleaned_data.get("standards", [])


class DecisionForm(ChangeForm):
    exclude = forms.TypedChoiceField(
        label=_("Decision"),
        choices=[
            ("yes", _("Exclude the reading, because it is invalid")),
            ("no", _("Keep the reading, because it is valid")),
        ],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
    field_order = ["exclude"]


class RetirementForm(ChangeForm):
    retired_on = DateField(
        label=_("First day out of service"), help_text=_("It cannot be used on or after this day.")
    )
    field_order = ["retired_on"]

    def __init__(self, *args: Any, retired: bool, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if retired:
            self.fields["retired_on"].required = False
            self.fields["retired_on"].help_text = _("Clear this field to return it to service.")


class PlanForm(forms.Form):
    """The conditions of a capability map and, once a flow is given, of a plan."""

    flow_m3_s = QuantityField(label=_("Flow"), quantity=units.VOLUME_FLOW, required=False)
    target_expanded_rel = QuantityField(
        label=_("Target expanded uncertainty"), quantity=units.RATIO, unit="%", required=False
    )
    quantity = forms.ChoiceField(
        label=_("Quantity"),
        choices=[("volume", _("Volume flow")), ("mass", _("Mass flow"))],
        required=False,
    )
    tare_kg = QuantityField(
        label=_("Tare"),
        quantity=units.MASS,
        required=False,
        help_text=_("If it is empty, the lowest calibrated reading is used."),
    )
    temperature_c = QuantityField(
        label=_("Liquid temperature"),
        quantity=units.TEMPERATURE,
        required=False,
        help_text=_("If it is empty, the rig's highest temperature is used."),
    )

    def __init__(self, *args: Any, tank: Tank, **kwargs: Any):
        super().__init__(*args, **kwargs)
        start_in_units(self, tank.installation.display_units)
        if tank.weighing == "standing":
            collected = [("volume", _("Volume collected")), ("mass", _("Mass collected"))]
            self.fields["quantity"].choices = collected  # type: ignore[attr-defined]

    def clean(self) -> None:
        pair = ("flow_m3_s", "target_expanded_rel")
        for name, other in (pair, pair[::-1]):
            value = self.cleaned_data.get(name)
            if value is not None and value <= 0:
                self.add_error(name, _("Enter a number above zero."))
            elif value and other not in self.errors and self.cleaned_data.get(other) is None:
                self.add_error(
                    other, _("To plan a run, enter both the flow and the target uncertainty.")
                )

    @property
    def given(self) -> dict[str, Any]:
        return {key: value for key, value in self.cleaned_data.items() if value not in ("", None)}
