"""The forms with which meters are received."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters.folding import FoldingForm
from calibrations.meters.models import CalibrationJob, Customer, MeterCalibration
from calibrations.procedures import k_factors
from calibrations.procedures.models import MeterModel, Procedure
from calibrations.procedures.receiving import MOST_MONTHS, Delivery, last_calibration
from calibrations.procedures.serials import Serial, from_text
from flowlab.web.forms import DateField, Lack
from installations.models import Installation

OTHER_MODEL = "other"
_CONDITION = _("Condition on receipt")
_ORDER = _("Order number")


def _procedure_label(procedure: Procedure) -> str:
    model = procedure.meter_model
    return f"{procedure.with_version} ({model})" if model else procedure.with_version


class ReceiveForm(FoldingForm, forms.Form):
    """With a `job`, the meters join it, and so its procedure and rig are not asked for."""

    template_name = "procedures/receive_form.html"
    shown_when = dict.fromkeys(("maker", "model"), f"meter_model={OTHER_MODEL}")
    seldom = ("received_on", "installation", "interval_months")

    customer: Any = forms.ModelChoiceField(None, label=_("Customer"), empty_label=_("Choose…"))
    procedure: Any = forms.ModelChoiceField(None, label=_("Procedure"), empty_label=_("Choose…"))
    meter_model = forms.ChoiceField(label=_("Meter model"), required=False)
    maker = forms.CharField(label=_("Maker"), max_length=100)
    model = forms.CharField(label=_("Model"), max_length=100)
    order = forms.CharField(label=_ORDER, max_length=100, required=False)
    condition = forms.CharField(
        label=_CONDITION,
        max_length=300,
        help_text=_("For example: clean, seals intact. You can edit it for each meter later."),
    )
    serials = forms.CharField(
        label=_("Serial numbers"),
        strip=False,
        widget=forms.Textarea(
            {"rows": 10, "class": "mono", "spellcheck": "false", "autocapitalize": "off"}
        ),
        help_text=_(
            "Paste or scan one serial number per line, in the order of the meters on the bench."
        ),
    )
    received_on = DateField(label=_("Received on"), required=False, initial=timezone.localdate)
    installation: Any = forms.ModelChoiceField(
        None, label=_("Rig"), required=False, empty_label=_("As the procedure says")
    )
    interval_months = forms.IntegerField(
        label=_("Calibration interval in months"),
        required=False,
        min_value=1,
        max_value=MOST_MONTHS,
        help_text=_("Enter it only if the customer asks for an interval on the certificate."),
    )

    def __init__(self, *args: Any, job: CalibrationJob | None = None, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.job = job
        fields: Any = self.fields
        fields["customer"].queryset = Customer.objects.live().order_by("name")
        procedures = Procedure.objects.live().select_related("meter_model")
        fields["procedure"].queryset = procedures.order_by("name")
        fields["procedure"].label_from_instance = _procedure_label
        fields["installation"].queryset = Installation.objects.in_service().order_by("code")
        models = MeterModel.objects.live().order_by("maker", "model")
        self.models = {str(model.pk): model for model in models}
        fields["meter_model"].choices = [
            ("", _("The usual or known model")),
            *((key, str(model)) for key, model in self.models.items()),
            (OTHER_MODEL, _("Another maker and model…")),
        ]
        if self.is_bound and self.data.get("meter_model") != OTHER_MODEL:
            fields["maker"].required = fields["model"].required = False
        for name in ("procedure", "installation", "order") if job else ():
            del fields[name]
        self.k_factor_fields: dict[str, str] = {}
        """The serial number that each of these fields is for."""
        for last in self._adjusted_last_time() if self.is_bound else ():
            name = f"nominal_k_{last.meter_id}"
            fields[name], self.k_factor_fields[name] = k_factors.form_field(last), last.meter.serial

    def _adjusted_last_time(self) -> list[MeterCalibration]:
        """The serial numbers are known only once the form is sent, so it may come back to ask."""
        try:
            customer = self.fields["customer"].clean(self["customer"].data)
            serials = {each.text.casefold() for each in from_text(self["serials"].data or "")}
        except ValidationError:
            return []
        adjusted = customer.meters.filter(
            void_reason="", calibrations__adjustment__gt=""
        ).distinct()
        found = (last_calibration(each) for each in adjusted if each.serial.casefold() in serials)
        return [last for last in found if last and k_factors.may_have_changed(last)]

    def lacking(self) -> Lack | None:
        fields: Any = self.fields
        if "procedure" in fields and not fields["procedure"].queryset.exists():
            return Lack(
                _("There is no procedure yet."), _("Add one first"), reverse("procedure-new")
            )
        if not fields["customer"].queryset.exists():
            way = reverse("customer-new") + "?then=receive"
            return Lack(_("There is no customer yet."), _("Add one first"), way)
        return None

    def clean_serials(self) -> list[Serial]:
        try:
            return from_text(self.cleaned_data["serials"])
        except ValidationError as error:
            raise ValidationError(error.messages) from error

    def delivery(self) -> Delivery:
        given = dict(self.cleaned_data)
        if given["meter_model"] != OTHER_MODEL:
            # What was typed before another choice was made is hidden by now.
            given["maker"] = given["model"] = ""
        given["meter_model"] = self.models.get(given["meter_model"])
        typed = {serial: given.pop(name) for name, serial in self.k_factor_fields.items()}
        nominal_k = {serial: value for serial, value in typed.items() if value is not None}
        return Delivery(job=self.job, nominal_k=nominal_k, **given)


class RepeatForm(forms.Form):
    condition = forms.CharField(
        label=_CONDITION,
        max_length=300,
        required=False,
        help_text=_("If this is empty, the certificate says “Not recorded”."),
    )
    order = forms.CharField(label=_ORDER, max_length=100, required=False)

    def __init__(self, last: MeterCalibration | None, **bound: Any):
        super().__init__(**bound)
        if last and k_factors.may_have_changed(last):
            self.fields["nominal_k"] = k_factors.form_field(last)
            self.fields["nominal_k"].required = last.states_errors
