"""The forms with which meters are received."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import CalibrationJob, Customer
from calibrations.procedures.models import MeterModel, Procedure
from calibrations.procedures.receiving import MOST_MONTHS, Delivery
from calibrations.procedures.serials import Serial, from_text
from flowlab.web.forms import DateField, Lack
from installations.models import Installation

OTHER_MODEL = "other"
_CONDITION = _("Condition on receipt")
_ORDER = _("Order number")


def _procedure_label(procedure: Procedure) -> str:
    model = procedure.meter_model
    return f"{procedure.with_version} ({model})" if model else procedure.with_version


class ReceiveForm(forms.Form):
    """With a `job`, the meters join it, and so its procedure and rig are not asked for."""

    template_name = "procedures/receive_form.html"
    shown_when = dict.fromkeys(("maker", "model"), f"meter_model={OTHER_MODEL}")
    seldom = ("received_on", "installation", "interval_months")
    """The fields that are folded away until they are needed."""

    customer: Any = forms.ModelChoiceField(None, label=_("Customer"), empty_label=_("Choose…"))
    procedure: Any = forms.ModelChoiceField(None, label=_("Procedure"), empty_label=_("Choose…"))
    meter_model = forms.ChoiceField(label=_("Meter model"), required=False)
    maker = forms.CharField(label=_("Maker"), max_length=100)
    model = forms.CharField(label=_("Model"), max_length=100)
    order = forms.CharField(label=_ORDER, max_length=100, required=False)
    condition = forms.CharField(
        label=_CONDITION,
        max_length=300,
        help_text=_("Such as: clean, seals intact. It can be edited for each meter afterwards."),
    )
    serials = forms.CharField(
        label=_("Serial numbers"),
        strip=False,
        widget=forms.Textarea(
            {"rows": 10, "class": "mono", "spellcheck": "false", "autocapitalize": "off"}
        ),
        help_text=_("Paste or scan them, one in each line, in their order on the bench."),
    )
    received_on = DateField(label=_("Received on"), required=False, initial=timezone.localdate)
    installation: Any = forms.ModelChoiceField(
        None, label=_("Installation"), required=False, empty_label=_("As the procedure says")
    )
    interval_months = forms.IntegerField(
        label=_("Interval that the customer asks for (months)"),
        required=False,
        min_value=1,
        max_value=MOST_MONTHS,
        help_text=_("A certificate names an interval only if the customer has asked."),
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
            ("", _("The procedure's usual model, or as on record")),
            *((key, str(model)) for key, model in self.models.items()),
            (OTHER_MODEL, _("Another maker and model…")),
        ]
        if self.is_bound and self.data.get("meter_model") != OTHER_MODEL:
            fields["maker"].required = fields["model"].required = False
        for name in ("procedure", "installation", "order") if job else ():
            del fields[name]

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

    def usual_fields(self) -> list[tuple[forms.BoundField, Any]]:
        return [(field, field.errors) for field in self if field.name not in self.seldom]

    def seldom_fields(self) -> list[tuple[forms.BoundField, Any]]:
        return [(field, field.errors) for field in self if field.name in self.seldom]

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
        return Delivery(job=self.job, **given)


class RepeatForm(forms.Form):
    condition = forms.CharField(
        label=_CONDITION,
        max_length=300,
        required=False,
        help_text=_("If this is empty, the certificate says “Not recorded”."),
    )
    order = forms.CharField(label=_ORDER, max_length=100, required=False)
