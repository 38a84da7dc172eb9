"""The first job of a rig: the customer, the meter and the flow points, and then the draft."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters import outputs
from calibrations.meters.models import CalibrationJob, Customer, Meter, MeterCalibration
from calibrations.meters.models.jobs import MOST_REPEATS
from flowlab import units
from flowlab.formatting import formats
from flowlab.history import services as history
from flowlab.table_entry.forms import OptionsForm
from flowlab.web.fields import refuse_if_ambiguous
from flowlab.web.forms import RecordForm
from installations.models import Installation
from reports import services
from reports.forms import DraftForm
from reports.models import Report
from reports.setup.base import RigStepPage, require

_READINGS = {
    f"{slug}:{unit}": (output, unit)
    for slug, output in outputs.OUTPUTS.items()
    for unit in ([output.usual_unit] if output.kind == "current" else output.quantity.units)
}
"""Each way of reading a meter together with a unit, so that one question settles both."""


def _when(*kinds: str, measures: str = "") -> str:
    chosen = (
        value
        for value, (output, _unit) in _READINGS.items()
        if output.kind in kinds and measures in ("", output.measures)
    )
    return f"reading={','.join(chosen)}"


def _in_si(text: str, quantity: units.Quantity, unit: str) -> float:
    refuse_if_ambiguous(text)
    try:
        return quantity.parse(text, unit)
    except units.NotUnderstood as error:
        raise ValidationError(str(error)) from error


class CustomerForm(RecordForm):
    known = forms.ModelChoiceField(Customer.objects.none(), label=_("Customer"), required=False)
    field_order = ["known"]
    shown_when = {"name": "known=", "address": "known="}

    class Meta:
        model = Customer
        fields = ["name", "address"]
        labels = {"name": _("Customer's name"), "address": _("Customer's address")}

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        known: Any = self.fields["known"]
        known.queryset = Customer.objects.live().order_by("name")
        known.empty_label = _("A new customer")
        if not known.queryset.exists():
            del self.fields["known"]
        elif self.data.get("known"):
            self.fields["name"].required = self.fields["address"].required = False
        self.sections = {next(iter(self.fields)): _("The customer")}


class MeterForm(RecordForm):
    sections = {"maker": _("The meter")}

    class Meta:
        model = Meter
        fields = ["maker", "model", "serial", "description", "tag"]


class ReadingForm(RecordForm):
    reading = forms.ChoiceField(
        label=_("What you read from the meter"),
        choices=lambda: [
            ("", _("Choose…")),
            *((key, f"{output.title} ({unit})") for key, (output, unit) in _READINGS.items()),
        ],
    )
    resolution = forms.CharField(
        label=_("Resolution of the reading"),
        help_text=_("The smallest step that you can read, in the unit that you chose."),
    )
    nominal_k = forms.CharField(
        label=_("Nominal K-factor"),
        required=False,
        help_text=_("In the unit that you chose. With it, the certificate also states errors."),
    )
    field_order = ["condition", "reading", "resolution", "nominal_k"]
    shown_when = {
        "resolution": _when("total", "rate", "current"),
        "nominal_k": _when("pulses"),
        "flow_at_4_ma_m3_s": _when("current", measures="volume"),
        "flow_at_20_ma_m3_s": _when("current", measures="volume"),
        "flow_at_4_ma_kg_s": _when("current", measures="mass"),
        "flow_at_20_ma_kg_s": _when("current", measures="mass"),
    }

    class Meta:
        model = MeterCalibration
        fields = [
            "condition",
            "flow_at_4_ma_m3_s",
            "flow_at_20_ma_m3_s",
            "flow_at_4_ma_kg_s",
            "flow_at_20_ma_kg_s",
            "received_on",
        ]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.initial["received_on"] = timezone.localdate()
        require(self, (name for name in self.shown_when if name != "nominal_k"))

    def clean(self) -> None:
        chosen = self.cleaned_data.get("reading", "")
        self.forget(
            name
            for name, when in self.shown_when.items()
            if chosen not in when.removeprefix("reading=").split(",")
        )
        if not chosen:
            return
        output, unit = _READINGS[chosen]
        self.instance.output, self.instance.unit = output.slug, unit
        for name in ("resolution", "nominal_k"):
            try:
                if text := self.cleaned_data.get(name):
                    if (value := _in_si(text, output.quantity, unit)) <= 0:
                        raise ValidationError(_("Enter a number above zero."))
                    setattr(self.instance, output.figures[name], value)
            except ValidationError as error:
                self.add_error(name, error)


class PlanForm(RecordForm):
    flows = forms.CharField(
        max_length=1000, help_text=_("In the order of work, with semicolons: 5; 10; 20")
    )
    repeats = forms.IntegerField(
        label=_("Runs at each flow point"), min_value=1, max_value=MOST_REPEATS, initial=3
    )
    field_order = ["flows", "repeats"]
    sections = {"flows": _("The flow points")}

    class Meta:
        model = CalibrationJob
        fields = ["order", "ambient_temperature_c", "ambient_humidity_rel", "conditions"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["flows"].label = _("Flow points (%s)") % self.instance.flow_unit

    def clean_flows(self) -> list[float]:
        # A comma may be a decimal mark, so it separates only with a space after it.
        texts = [text for text in re.split(r";|,\s", self.cleaned_data["flows"]) if text.strip()]
        job = self.instance
        flows = [_in_si(text.strip(), units.VOLUME_FLOW, job.flow_unit) for text in texts]
        job.plan = [{"flow_m3_s": flow} for flow in flows]
        if outside := job.flows_out_of_range():
            raise ValidationError(_outside_range(outside[0], job.installation))
        if not flows or len(set(flows)) < len(flows):
            raise ValidationError(_("List each flow point once."))
        return flows


def _outside_range(flow: str, rig: Installation) -> str:
    low, high = (
        formats.amount(q, units.VOLUME_FLOW) for q in (rig.min_flow_m3_s, rig.max_flow_m3_s)
    )
    message = _("%(flow)s is outside the rig's range, %(low)s to %(high)s. Check the unit.")
    return str(message % {"flow": flow, "low": low, "high": high})


class MeterView(RigStepPage):
    key = "meter"
    title = _("The customer and the meter")
    template_name = "setup/meter.html"
    submit = _("Save and go to the bench")
    folded = ("description", "tag", "received_on", "repeats", *PlanForm.Meta.fields)
    more = _(
        "the order number and the room's conditions. The meter was received today, and each flow "
        "point gets 3 runs"
    )

    def get_forms(self, **bound: Any) -> list[Any]:
        shown = self.record.display_units
        flow_unit = shown.get(units.VOLUME_FLOW.name, units.VOLUME_FLOW.si)
        job = CalibrationJob(installation=self.record, flow_unit=flow_unit)
        return [
            CustomerForm(**bound),
            MeterForm(**bound),
            ReadingForm(units=shown, **bound),
            PlanForm(instance=job, units=shown, **bound),
        ]

    def store(self, *parts: Any) -> None:
        customer_form, meter_form, reading, plan = parts
        customer = customer_form.cleaned_data.get("known")
        meter = meter_form.instance
        meter.customer = customer or history.create(customer_form.instance, self.user)
        same = {f"{name}__iexact": getattr(meter, name) for name in ("maker", "model", "serial")}
        known = Meter.objects.live().filter(customer=meter.customer, **same).first()
        job, repeats = plan.instance, plan.cleaned_data["repeats"]
        job.plan = [{"flow_m3_s": flow, "repeats": repeats} for flow in plan.cleaned_data["flows"]]
        reading.instance.meter = known or history.create(meter, self.user)
        reading.instance.job = history.create(job, self.user)
        history.create(reading.instance, self.user)


class DraftView(RigStepPage):
    key = "draft"
    title = _("Draft the certificate")
    intro = _("The draft holds the results as they are now. You see all of it before it is signed.")
    submit = _("Draft the certificate")
    folded = ("layout", "language", "second_language", "remarks")
    more = _("the layout, the language, and remarks for the customer")

    def get_forms(self, **bound: Any) -> list[Any]:
        calibration: Any = self.progress.calibration
        report = Report(kind="certificate", subject_id=calibration.pk)
        usual = report.spec.complete_options(calibration, {}, None)
        options = OptionsForm(columns=report.spec.options, initial=usual, **bound)
        return [options, DraftForm(instance=report, **bound)]

    def save(self, *parts: Any) -> Report:
        report = parts[1].instance
        report.options = parts[0].options
        return services.draft(report, self.user)
