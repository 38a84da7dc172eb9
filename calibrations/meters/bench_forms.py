"""The forms of one run at the bench."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibrations.meters import logs
from calibrations.meters.forms import offer_line_instruments
from calibrations.meters.models import BenchRun, MeterCalibration, MeterReading, ZeroTest
from calibrations.meters.models.line import ROLES
from calibrations.runs.models import Run
from calibrations.runs.reference_form import ReferenceForm
from flowlab.table_entry.forms import TableForm, field_for
from flowlab.web.fields import QuantityField
from flowlab.web.forms import RecordForm
from installations.models import Check


def point_choice(flow_m3_s: float, direction: str) -> str:
    """Return a point's value in the list of points. A flow in reverse is negative there."""
    return repr(float(-flow_m3_s if direction == "reverse" else flow_m3_s))


class PointForm(RecordForm):
    class Meta:
        model = BenchRun
        fields = ["planned_m3_s", "stage"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        bench, job = self.instance, self.instance.job
        points = [(row["flow_m3_s"], job.direction_of(row)) for row in job.plan]
        self.fields["planned_m3_s"] = forms.TypedChoiceField(
            label=_("Flow point"),
            choices=[(point_choice(*point), job.flow_text(*point)) for point in points],
            coerce=float,
        )
        if bench.pk:
            self.initial["planned_m3_s"] = point_choice(bench.planned_m3_s, bench.direction)

    def clean_planned_m3_s(self) -> float:
        flow: float = self.cleaned_data["planned_m3_s"]
        self.instance.direction = "reverse" if flow < 0 else "forward"
        return abs(flow)


class AtMeterForm(RecordForm):
    """The conditions that all meters in the line share."""

    class Meta:
        model = BenchRun
        fields = ["meter_temperature_c", "meter_gauge_pressure_pa", "pipe_warming_k"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        rig = self.instance.job.installation_id
        effects = Check.objects.live().filter(installation=rig, kind="known-effects")
        if self.instance.pipe_warming_k is None and not effects.exists():
            # Without the pipe's volume among the rig's known effects, its warming is of no use.
            del self.fields["pipe_warming_k"]


class AtOneMeterForm(RecordForm):
    """The conditions at one meter, where they differ from those that the line shares."""

    class Meta:
        model = MeterReading
        fields = ["meter_temperature_c", "meter_gauge_pressure_pa"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, prefix=f"m{kwargs['instance'].calibration_id}", **kwargs)


class OtherInstrumentsForm(RecordForm):
    class Meta:
        model = MeterReading
        fields = list(ROLES)

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        meter = self.instance.calibration
        offer_line_instruments(self, meter.job.installation, [meter.spec])


class WeighingForm(ReferenceForm):
    """The readings of the run's reference, whether that weighs or not."""

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.help_text = ""


class RunExtrasForm(RecordForm):
    class Meta:
        model = Run
        fields = ["measured_at", "air_density_kg_m3", "note"]


def _add_value_fields(form: RecordForm, *, required: bool = True) -> None:
    """Add the fields in which the meter's kind of output is read."""
    meter: MeterCalibration = form.instance.calibration
    for column in meter.spec.columns.values():
        field = form.fields[column.key] = field_for(column)
        field.required = required and column.required
        form.initial[column.key] = form.instance.values.get(column.key)
        if isinstance(field, QuantityField) and field.quantity is meter.spec.quantity:
            field.widget.unit = meter.shown_unit


def _take_values(form: RecordForm) -> None:
    keys = [column.key for column in form.instance.calibration.spec.columns.values()]
    form.instance.values = {key: form.cleaned_data[key] for key in keys if key in form.fields}
    form.instance.entered = form.entered()


class ReadingForm(RecordForm):
    """One meter's fields. A logged meter has none, as its reading comes from the file."""

    class Meta:
        model = MeterReading
        fields = ["log_start_s", "from_s", "to_s"]

    def __init__(
        self,
        *args: Any,
        skippable: bool = False,
        logged: bool = False,
        own_log: bool = False,
        against_record: bool = False,
        **kwargs: Any,
    ):
        meter: MeterCalibration = kwargs["instance"].calibration
        super().__init__(*args, prefix=f"m{meter.pk}", **kwargs)
        self.meter, self.logged = meter, logged
        self.skipped = skippable and bool(self.data.get(self.add_prefix("skip")))
        if not (logged and own_log):
            del self.fields["log_start_s"]
        times = {name: self.fields.pop(name) for name in ("from_s", "to_s")}
        if not logged:
            _add_value_fields(self, required=not self.skipped)
            if against_record and meter.spec.counts:
                self.fields.update(times)
        if skippable:
            self.fields["skip"] = forms.BooleanField(
                label=_("Not read in this run"), required=False
            )

    def _post_clean(self) -> None:
        for name in self._meta.fields or ():
            setattr(self.instance, name, self.cleaned_data.get(name))
        if self.errors or self.logged:
            return
        _take_values(self)
        if self.skipped and self.has_reading():
            self.add_error(
                "skip",
                _("You entered a reading for this meter. Delete the reading, or untick this box."),
            )

    def has_reading(self) -> bool:
        return any(value is not None for value in self.instance.values.values())


class ZeroTestForm(RecordForm):
    class Meta:
        model = ZeroTest
        fields = ["stage", "measured_at", "duration_s"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        _add_value_fields(self)
        self.fields.pop("pulses_s", None)  # Pulses are interpolated only while liquid flows.

    def untouched(self) -> Iterator[str]:
        return (name for name in super().untouched() if name in self.Meta.fields)

    def _post_clean(self) -> None:
        super()._post_clean()
        if not self.errors:
            _take_values(self)


class LogStartForm(RecordForm):
    class Meta:
        model = MeterReading
        fields = ["log_start_s"]


class RereadForm(forms.Form):
    reread = forms.BooleanField(
        label=_("Read the stored file again, with the column and unit that the meter has now"),
        required=False,
    )


class NextStartForm(forms.Form):
    """A mistyped end total has been carried into the next run."""

    next_start = forms.BooleanField(required=False, initial=True)

    def __init__(self, following: MeterReading, **bound: Any):
        super().__init__(**bound)
        self.following = following
        self.fields["next_start"].label = (
            _("If I change the end total, also change the start total of %s") % following.bench_run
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
