"""What may follow a run: a correction, an exclusion, a late reading."""

from typing import Any

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import bench_forms as forms
from calibrations.meters import logs, services
from calibrations.meters.bench import carry
from calibrations.meters.bench.state import BenchState, readings_of
from calibrations.meters.models import BenchRun, MeterCalibration, MeterReading
from calibrations.meters.views.customers import measured_facts
from calibrations.meters.views.outcome import outcome
from flowlab.formatting import display_units, formats
from flowlab.tables import TableError, read_table
from flowlab.units import PRESSURE, TEMPERATURE, TEMPERATURE_STEP
from flowlab.web.forms import ChangeForm
from flowlab.web.pages import Action, FormPage, RecordFormPage, RecordPage


class BenchRunView(RecordPage):
    model = BenchRun
    template_name = "meters/bench_run.html"

    def get_parents(self) -> list[Any]:
        return [self.record.job]

    def get_actions(self) -> list[Action]:
        own = self.record
        actions = [
            Action(_("Bench"), "bench", (own.job_id,)),
            Action(_("Reference readings"), "run", (own.run_id,)),
        ]
        if not own.locks().exists():
            actions.append(Action(_("Edit"), "bench-run-edit", (own.pk,)))
        return actions

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        own = self.record
        pressure_unit = display_units.unit(PRESSURE, "kPa")
        conditions = (
            (_("Temperature at the meters"), own.meter_temperature_c, TEMPERATURE, ""),
            (
                _("Gauge pressure at the meters"),
                own.meter_gauge_pressure_pa,
                PRESSURE,
                pressure_unit,
            ),
            (_("Warming of the pipe"), own.pipe_warming_k, TEMPERATURE_STEP, ""),
        )
        facts = [
            (_("Flow point"), own.job.flow_text(own.planned_m3_s, own.direction)),
            (_("Stage"), own.get_stage_display()),
            (_("Measured"), f"{formats.moment(own.run.measured_at)}, {own.created_by}"),
            *measured_facts(conditions),
        ]
        shown = outcome(BenchState(own.job), own, readings_of(own))
        return super().get_context_data(facts=facts, **shown, **kwargs)


class EditBenchRunView(RecordFormPage):
    form_class = forms.PointForm

    def get_parts(self, **bound: Any) -> list[Any]:
        return [*super().get_parts(**bound), forms.AtMeterForm(instance=self.record, **bound)]

    def save(self, *parts: Any) -> Any:
        return services.correct_bench_run(self.record, self.user, **parts[-1].cleaned_data)


class ExcludeRunView(FormPage):
    """For every meter, as when the weighing itself went wrong."""

    model = BenchRun
    intro: Any = _(
        "Excluded readings are no longer used in the results. They stay visible with your reason, "
        "also on certificates."
    )
    submit = _("Exclude")

    def get_title(self) -> Any:
        return f"{self.submit}: {self.record}"

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        form = ChangeForm(initial={"version": self.record.version}, **bound)
        form.fields["reason"].widget.attrs["autofocus"] = True
        return [form]

    def save(self, *parts: Any) -> Any:
        services.exclude_run(self.record, self.user, parts[0].cleaned_data["reason"])
        return reverse("bench", args=[self.record.job_id])


class ExcludeReadingView(ExcludeRunView):
    model: Any = MeterReading

    def save(self, *parts: Any) -> Any:
        services.exclude(self.record, self.user, **parts[0].cleaned_data)
        return reverse("bench", args=[self.record.bench_run.job_id])


class IncludeReadingView(ExcludeReadingView):
    intro = ""
    submit = _("Include again")

    def save(self, *parts: Any) -> Any:
        return services.include(self.record, self.user, **parts[0].cleaned_data)


class EditReadingView(RecordFormPage):
    form_class = forms.ReadingForm
    title = _("Add a reading")

    def new_record(self) -> MeterReading:
        bench = get_object_or_404(BenchRun, pk=self.kwargs["run"])
        meter = get_object_or_404(MeterCalibration, pk=self.kwargs["calibration"], job=bench.job)
        return MeterReading(bench_run=bench, calibration=meter)

    def get_parents(self) -> list[Any]:
        return [self.record.bench_run]

    def get_parts(self, **bound: Any) -> list[Any]:
        own = self.record
        logged = own.log is not None if own.pk else bool(own.calibration.channel)
        against_record = own.bench_run.run.record is not None
        following = carry.continued_by(own) if own.pk else None
        self.next_start_form = forms.NextStartForm(following, **bound) if following else None
        self.reading_form = forms.ReadingForm(
            instance=own, logged=logged, own_log=True, against_record=against_record, **bound
        )
        self.log_form = self.reread_form = None
        if logged:
            self.log_form = forms.log_form([own.calibration], required=not own.pk, **bound)
        if own.original_id:
            self.reread_form = forms.RereadForm(**bound)
        parts = (
            self.reading_form,
            self.next_start_form,
            self.log_form,
            self.reread_form,
            forms.AtOneMeterForm(instance=own, **bound),
            forms.OtherInstrumentsForm(instance=own, **bound),
        )
        return [form for form in parts if form is not None]

    def save(self, *parts: Any) -> Any:
        own, meters = self.record, [self.record.calibration]
        if self.log_form and self.log_form.table:
            original = self.log_form.original
            logs.fill(own, self.log_form.table, original and original.keep(), own.log_start_s)
        elif self.reread_form and self.reread_form.cleaned_data["reread"]:
            try:
                table = read_table(own.original.data, [logs.layout(meters)], logs.hints(meters))
            except TableError as error:
                raise ValidationError(error.problems) from error
            logs.fill(own, table, own.original, own.log_start_s)
        services.save_reading(own, self.user, **parts[-1].cleaned_data if own.pk else {})
        if self.next_start_form and self.next_start_form.cleaned_data["next_start"]:
            services.carry_end(own, self.next_start_form.following, self.user, self.reason(parts))
        return own
