"""The forms of one run at the bench."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibrations.meters import logs
from calibrations.meters.models import BenchRun, MeterCalibration, MeterReading
from calibrations.runs.models import Run
from flowlab.table_entry.forms import TableForm, field_for
from flowlab.web.fields import QuantityField
from flowlab.web.forms import RecordForm
from installations.forms import OnCalibratedTank


class PointForm(RecordForm):
    class Meta:
        model = BenchRun
        fields = ["planned_m3_s", "stage"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        job = self.instance.job
        points = [(repr(float(r["flow_m3_s"])), job.flow_text(r["flow_m3_s"])) for r in job.plan]
        self.fields["planned_m3_s"] = forms.TypedChoiceField(
            label=_("Flow point"), choices=points, coerce=float
        )


class AtMeterForm(RecordForm):
    class Meta:
        model = BenchRun
        fields = ["meter_temperature_c", "meter_gauge_pressure_pa"]


class WeighingForm(OnCalibratedTank):
    class Meta:
        model = Run
        fields = ["tank", "tare_kg", "gross_kg", "time_s", "temperature_c"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        for name in ("tare_kg", "gross_kg", "time_s", "temperature_c"):
            self.fields[name].required, self.fields[name].help_text = True, ""


class RunExtrasForm(RecordForm):
    class Meta:
        model = Run
        fields = ["measured_at", "air_density_kg_m3", "note"]


class ReadingForm(RecordForm):
    """One meter's fields. A logged meter has none, as its reading comes from the file."""

    class Meta:
        model = MeterReading
        fields = ["log_start_s"]

    def __init__(
        self,
        *args: Any,
        skippable: bool = False,
        logged: bool = False,
        own_log: bool = False,
        **kwargs: Any,
    ):
        meter: MeterCalibration = kwargs["instance"].calibration
        super().__init__(*args, prefix=f"m{meter.pk}", **kwargs)
        self.logged = logged
        self.skipped = skippable and bool(self.data.get(self.add_prefix("skip")))
        if not (logged and own_log):
            del self.fields["log_start_s"]
        for column in () if logged else meter.spec.columns.values():
            field = self.fields[column.key] = field_for(column)
            field.required = not self.skipped
            self.initial[column.key] = self.instance.values.get(column.key)
            if isinstance(field, QuantityField):
                field.widget.unit = meter.shown_unit
        if skippable:
            self.fields["skip"] = forms.BooleanField(
                label=_("Not read in this run"), required=False
            )

    def _post_clean(self) -> None:
        if self.errors or self.logged:
            self.instance.log_start_s = self.cleaned_data.get("log_start_s")
            return
        keys = [column.key for column in self.instance.calibration.spec.columns.values()]
        values = {key: self.cleaned_data[key] for key in keys}
        if self.skipped and any(value is not None for value in values.values()):
            self.add_error("skip", _("There is a reading. Clear it, or clear this box."))
        self.instance.values, self.instance.entered = values, self.entered()


class LogStartForm(RecordForm):
    class Meta:
        model = MeterReading
        fields = ["log_start_s"]


class RereadForm(forms.Form):
    reread = forms.BooleanField(
        label=_("Read the stored file again, by the meter's present column and unit"),
        required=False,
    )


def log_form(meters: list[MeterCalibration], required: bool = True, **bound: Any) -> TableForm:
    return TableForm(
        layouts=[logs.layout(meters)],
        hints=logs.hints(meters),
        prefix="log",
        legend=_("The logger's file"),
        required=required,
        initial={"way": "upload"},
        **bound,
    )
