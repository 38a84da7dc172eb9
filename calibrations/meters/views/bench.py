"""The operator's page, on which a job's runs are recorded."""

import re
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import bench_forms as forms
from calibrations.meters import logs, results, review, services
from calibrations.meters.models import BenchRun, CalibrationJob, MeterCalibration, MeterReading
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.views.jobs import live_meters, plan_sheet
from calibrations.meters.views.outcome import outcome
from calibrations.runs.models import Run
from flowlab.web.pages import FormPage

_INSTRUMENT_OF = {
    "meter_temperature_c": "thermometer_id",
    "meter_gauge_pressure_pa": "pressure_gauge_id",
}


class BenchView(FormPage):
    model = CalibrationJob
    template_name = "meters/bench.html"

    def get_title(self) -> Any:
        return _("Bench")

    def get_parents(self) -> list[Any]:
        return [self.record]

    @cached_property
    def meters(self) -> list[MeterCalibration]:
        return [meter for meter in live_meters(self.record) if not meter.locks().exists()]

    @cached_property
    def last(self) -> BenchRun | None:
        return self.record.runs.select_related("run").last()

    @cached_property
    def stage(self) -> str:
        """Return the current stage, ignoring meters that were removed from the line."""
        if (asked := self.request.GET.get("stage")) in Stage.values:
            return str(asked)
        last = self.record.runs.filter(readings__calibration__in=self.meters).last()
        return last.stage if last else "as-found"

    @cached_property
    def next_point(self) -> results.PointProgress | None:
        """Return the point that is set until it has its runs, then the first that lacks some."""
        plan = results.progress(self.record, self.stage, self.meters)
        lacking = [row for row in plan if row["done"] < row["repeats"]]
        if (last := self.last) and last.stage == self.stage:
            for row in lacking:
                if (row["flow_m3_s"], row["direction"]) == (last.planned_m3_s, last.direction):
                    return row
        return next(iter(lacking), None)

    @cached_property
    def logged_run(self) -> Run | None:
        """A run that is on record already, such as a dynamic or an imported one."""
        free = Run.objects.live().filter(installation=self.record.installation, on_bench=None)
        return self.named_in_query("run", free)

    def get_forms(self, **bound: Any) -> list[Any]:
        job, units = self.record, self.record.installation.display_units
        self.bench = BenchRun(job=job)
        self.run = self.logged_run or Run(installation=job.installation)
        row: Any = self.next_point or job.plan[-1]
        point = forms.point_choice(row["flow_m3_s"], job.direction_of(row))
        start = {"planned_m3_s": point, "stage": self.stage}
        self.point_form = forms.PointForm(instance=self.bench, initial=start, **bound)
        self.weighing_forms: list[Any] = []
        self.extra_forms: list[Any] = []
        if not self.run.pk:
            self.weighing_forms = [forms.WeighingForm(instance=self.run, units=units, **bound)]
            self.extra_forms = [forms.RunExtrasForm(instance=self.run, units=units, **bound)]
        self.reading_forms = [
            forms.ReadingForm(
                instance=MeterReading(calibration=meter),
                skippable=len(self.meters) > 1,
                logged=bool(meter.channel),
                against_record=self.run.record is not None,
                **bound,
            )
            for meter in self.meters
        ]
        self.conditions_form = forms.AtMeterForm(instance=self.bench, units=units, **bound)
        self.own_conditions_forms = [
            forms.AtOneMeterForm(instance=form.instance, units=units, **bound)
            for form in self.reading_forms
            if len(self.meters) > 1
        ]
        logged = [f.instance.calibration for f in self.reading_forms if f.logged and not f.skipped]
        self.log_forms: list[Any] = []
        if logged:
            self.log_forms = [forms.log_form(logged, **bound), forms.LogStartForm(**bound)]
        return [
            self.point_form,
            *self.weighing_forms,
            *self.reading_forms,
            *self.log_forms,
            self.conditions_form,
            *self.own_conditions_forms,
            *self.extra_forms,
        ]

    def _usual_conditions(self) -> list[Any]:
        """Return the fields of the conditions that this job reads in every run.

        Those are the ones that the last run had, and the ones whose instrument is chosen.
        """
        shared, usual = self.conditions_form, []
        read_last = (
            {each.calibration_id: each for each in self.last.readings.all()} if self.last else {}
        )
        for name, field in shared.fields.items():
            role = _INSTRUMENT_OF.get(name)
            chosen = {getattr(meter, role) if role else None for meter in self.meters}
            is_shared = len(chosen) == 1
            if getattr(self.last, name, None) is not None or (is_shared and any(chosen)):
                usual.append(field)
            for form in self.own_conditions_forms if role else ():
                meter = form.instance.calibration
                has_its_own = not is_shared and getattr(meter, role or "")
                if has_its_own or getattr(read_last.get(meter.pk), name, None) is not None:
                    usual.append(form.fields[name])
        return usual

    def save(self, *parts: Any) -> str:
        offered = {form.prefix for form in self.reading_forms}
        typed = (
            re.fullmatch(r"(m\d+)-.+(?<!_unit)", key)
            for key, text in self.request.POST.items()
            if text
        )
        if any(field[1] not in offered for field in typed if field):
            raise ValidationError(
                _("A meter has meanwhile been certified or voided. Save again to keep the others.")
            )
        read = [form for form in self.reading_forms if not form.skipped]
        if self.log_forms:
            table_form, start_form = self.log_forms
            original = table_form.original and table_form.original.keep()
            start = start_form.instance.log_start_s
            for form in read:
                if form.logged:
                    logs.fill(form.instance, table_form.table, original, start)
        for form in self.weighing_forms + self.extra_forms:
            self.run.entered |= form.entered()
        services.record_run(self.bench, self.run, [form.instance for form in read], self.user)
        return reverse("bench", args=[self.record.pk])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        job, point = self.record, self.next_point
        conditions_failed = any(
            form.errors for form in (self.conditions_form, *self.own_conditions_forms)
        )
        usual = self._usual_conditions()
        for field in usual:
            field.widget.attrs["data-step"] = True
        if point:
            flow = job.flow_text(point["flow_m3_s"], point["direction"])
            kwargs["next_point"] = {**point, "flow": flow}
        if self.last:
            # While the plan is under way, it is no news that points and runs are missing.
            kwargs |= outcome(self.last, without=review.OF_THE_PLAN if point else ())
        return super().get_context_data(
            record=job,
            stage=Stage(self.stage).label,
            conditions_open=bool(usual) or conditions_failed,
            extras_open=any(form.errors for form in self.extra_forms),
            plan=plan_sheet(job, self.meters or live_meters(job)),
            **kwargs,
        )
