"""The pages on which the lab's own work becomes the certificate of a master meter or a tank."""

from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.table_entry.forms import TableForm
from flowlab.web.fields import QuantityField
from flowlab.web.forms import DateField, DateTimeField, RecordForm
from flowlab.web.pages import FormPage
from installations.instrument_forms import MASTER_DRIFT_HELP
from installations.models import Installation, Instrument, Tank
from reports.models import Report
from reports.references import services, tanks


def _valid_certificate(pk: int) -> Report:
    return get_object_or_404(Report, pk=pk, kind="certificate", status=Report.Status.SIGNED)


class DueForm(forms.Form):
    due_on = DateField(
        label=_("Next calibration due"),
        required=False,
        help_text=_(
            "If it is empty, the certificate's interval is used. Without an interval, it is "
            "due after one year."
        ),
    )


class TakeCurveView(FormPage):
    model = Instrument
    submit = _("Use this curve")

    def get_title(self) -> Any:
        return _("Use the curve of %s") % _valid_certificate(self.kwargs["report"])

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [DueForm(**bound)]

    def save(self, *parts: Any) -> Any:
        report = _valid_certificate(self.kwargs["report"])
        return services.take_curve(self.record, report, self.user, **parts[0].cleaned_data)


class NewMasterForm(RecordForm):
    class Meta:
        model = Instrument
        fields = ["installation", "code", "drift_rel", "synchronising_s", "installation_rel"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        rigs: Any = self.fields["installation"]
        rigs.queryset = Installation.objects.in_service().order_by("code")
        rigs.help_text = _(
            "The rig on which it will be used. For a portable master meter, add a rig of its own."
        )
        self.fields["drift_rel"].help_text = MASTER_DRIFT_HELP


class NewMasterView(FormPage):
    intro = _("The new master meter gets the serial number and the curve of this certificate.")
    submit = _("Add the master meter")

    def get_record(self) -> Report:
        return _valid_certificate(self.kwargs["pk"])

    def get_title(self) -> Any:
        return _("Add as a master meter: %s") % self.record.subject_name

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [NewMasterForm(**bound)]

    def save(self, *parts: Any) -> Any:
        return services.register_master(parts[0].instance, self.record, self.user)


class TankWeighingForm(forms.Form):
    legend = _("About this calibration")
    weighing_tank = forms.ModelChoiceField(Tank.objects.none(), label=_("Weighing tank"))
    measured_at = DateTimeField(
        label=_("Time of measurement"),
        required=False,
        help_text=_("If it is empty, the current time is used."),
    )
    due_on = DateField(label=_("Next calibration due"))
    temperature_c = QuantityField(
        label=_("Reference temperature of the tank"),
        quantity=units.TEMPERATURE,
        required=False,
        help_text=_("If it is empty, 20 °C is used."),
    )

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        field: Any = self.fields["weighing_tank"]
        field.queryset = Tank.objects.in_service().filter(weighing__in=Tank.WEIGHED)
        field.label_from_instance = lambda tank: f"{tank.installation}, {tank}"
        field.empty_label = _("Choose…") if len(field.queryset) > 1 else None


class CalibrateTankView(FormPage):
    intro = _(
        "Wet and drain the tank. Fill it to a mark, and read its level and the water's "
        "temperature. Empty it into the weighing tank, let it drain for its drain time, and weigh. "
        "Do this at least three times for each mark."
    )
    submit = _("Save and compute")

    def get_record(self) -> Instrument:
        return get_object_or_404(Instrument, pk=self.kwargs["pk"], kind="volumetric-tank")

    def get_title(self) -> Any:
        return _("Calibrate by weighing: %s") % self.record

    def get_parents(self) -> list[Any]:
        return [self.record.installation, self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        shown = {units.VOLUME.name: "l"} | self.record.installation.display_units
        return [TableForm(layouts=[tanks.FILLS], units=shown, **bound), TankWeighingForm(**bound)]

    def save(self, *parts: Any) -> Any:
        fills, about = parts
        return services.calibrate_tank(
            self.record,
            table=fills.table,
            user=self.user,
            original=fills.original,
            **about.cleaned_data,
        )
