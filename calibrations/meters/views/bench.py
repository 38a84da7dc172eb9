"""The operator's page, and what may follow a run: a correction, an exclusion, a late reading."""

import re
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import bench_forms as forms
from calibrations.meters import display, logs, results, services
from calibrations.meters.models import BenchRun, CalibrationJob, MeterCalibration, MeterReading
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.views.calibrations import reading_rows, shown_of
from calibrations.meters.views.jobs import live_meters, plan_sheet
from calibrations.runs.models import Run
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import TableError, read_table
from flowlab.web.forms import ChangeForm
from flowlab.web.pages import Action, FormPage, RecordFormPage, RecordPage


def outcome(bench: BenchRun) -> dict[str, Any]:
    """For each meter its reading in this run, and how that run's flow point now stands."""
    rows: list[JsonObject] = []
    rig_findings: list[JsonObject] = []
    for meter in live_meters(bench.job):
        evaluation = results.evaluate(meter)
        own = (r for r in reading_rows(evaluation) if r["record"].bench_run_id == bench.pk)
        row: JsonObject = next(own, {}) | {"meter": meter, "refusal": evaluation.refusal}
        row["open"] = not meter.locks().exists()
        if "volume_flow_m3_s" in row:
            row |= _standing(shown_of(evaluation), row)
            rig_findings = row["rig_findings"]
        rows.append(row)
    excludable = any(r["open"] and "record" in r and not r["record"].left_out for r in rows)
    return {"bench": bench, "rows": rows, "rig_findings": rig_findings, "excludable": excludable}


def _standing(shown: display.Shown, run: JsonObject) -> JsonObject:
    stages = (stage for stage in shown.result["stages"] if stage["stage"] == run["stage"])
    points = (p for s in stages for p in s["points"] if p["planned_m3_s"] == run["planned_m3_s"])
    point = next(points, None)
    return {
        "flow": shown.flow_text(run["volume_flow_m3_s"]),
        "result": shown.run_text(run),
        "point": point,
        "mean": point
        and shown.run_text(run | {key: point[key] for key in ("error_rel", "k_factor")}),
        "findings": run["findings"] + (point["findings"] if point else []),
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
    def next_point(self) -> JsonObject | None:
        """The flow that is set, until it has its runs; then the plan's first that lacks some."""
        plan = results.progress(self.record, self.stage, self.meters)
        lacking = [row for row in plan if row["done"] < row["repeats"]]
        same = self.last and self.last.stage == self.stage and self.last.planned_m3_s
        return next((r for r in lacking if r["flow_m3_s"] == same), next(iter(lacking), None))

    @cached_property
    def logged_run(self) -> Run | None:
        """A run that is on record already, such as a dynamic or an imported one."""
        free = Run.objects.live().filter(installation=self.record.installation, on_bench=None)
        return self.named_in_query("run", free)

    def get_forms(self, **bound: Any) -> list[Any]:
        job, shown = self.record, self.record.installation.display_units
        self.bench, self.run = (
            BenchRun(job=job),
            self.logged_run or Run(installation=job.installation),
        )
        flow = (self.next_point or job.plan[-1])["flow_m3_s"]
        start = {"planned_m3_s": repr(float(flow)), "stage": self.stage}
        self.readings = [
            forms.ReadingForm(
                instance=MeterReading(calibration=meter),
                skippable=len(self.meters) > 1,
                logged=bool(meter.channel),
                **bound,
            )
            for meter in self.meters
        ]
        self.main: list[Any] = [forms.PointForm(instance=self.bench, initial=start, **bound)]
        self.more: list[Any] = [forms.AtMeterForm(instance=self.bench, units=shown, **bound)]
        if not self.run.pk:
            self.main.append(forms.WeighingForm(instance=self.run, units=shown, **bound))
            self.more.append(forms.RunExtrasForm(instance=self.run, units=shown, **bound))
        self.log: list[Any] = []
        logged = [f.instance.calibration for f in self.readings if f.logged and not f.skipped]
        if logged:
            self.log = [forms.log_form(logged, **bound), forms.LogStartForm(**bound)]
        return [*self.main, *self.readings, *self.log, *self.more]

    def save(self, *parts: Any) -> str:
        offered = {form.prefix for form in self.readings}
        typed = (
            re.fullmatch(r"(m\d+)-.+(?<!_unit)", key)
            for key, text in self.request.POST.items()
            if text
        )
        if any(field[1] not in offered for field in typed if field):
            raise ValidationError(
                _("A meter has meanwhile been certified or voided. Save again to keep the others.")
            )
        read = [form for form in self.readings if not form.skipped]
        if self.log:
            table, original = self.log[0].table, self.log[0].original
            original, start = original and original.keep(), self.log[1].instance.log_start_s
            for form in read:
                if form.logged:
                    logs.fill(form.instance, table, original, start)
        if not self.run.pk:
            self.run.entered = self.main[1].entered() | self.more[1].entered()
        services.record_run(self.bench, self.run, [form.instance for form in read], self.user)
        return reverse("bench", args=[self.record.pk])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        job, point = self.record, self.next_point
        return super().get_context_data(
            record=job,
            stage=Stage(self.stage).label,
            next_point=point and point | {"flow": job.flow_text(point["flow_m3_s"])},
            more_failed=any(form.errors for form in self.more),
            plan=plan_sheet(job, self.meters or live_meters(job)),
            **(outcome(self.last) if self.last else {}),
            **kwargs,
        )


class BenchRunView(RecordPage):
    model = BenchRun
    template_name = "meters/bench_run.html"

    def get_parents(self) -> list[Any]:
        return [self.record.job]

    def get_actions(self) -> list[Action]:
        own = self.record
        actions = [Action(_("Bench"), "bench", (own.job_id,))]
        actions.append(Action(_("The weighing"), "run", (own.run_id,)))
        if not own.locks().exists():
            actions.append(Action(_("Correct"), "bench-run-edit", (own.pk,)))
        return actions

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        planned = self.record.job.flow_text(self.record.planned_m3_s)
        return super().get_context_data(planned=planned, **outcome(self.record), **kwargs)


class EditBenchRunView(RecordFormPage):
    form_class = forms.PointForm

    def get_parts(self, **bound: Any) -> list[Any]:
        return [*super().get_parts(**bound), forms.AtMeterForm(instance=self.record, **bound)]

    def save(self, *parts: Any) -> Any:
        return services.correct_bench_run(self.record, self.user, **parts[-1].cleaned_data)


class ExcludeRunView(FormPage):
    """For every meter, as when the weighing itself went wrong."""

    model = BenchRun
    intro: Any = _("It no longer counts, and stays visible with your reason, on certificates too.")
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
    submit = _("Count it again")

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
        parts: list[Any] = [forms.ReadingForm(instance=own, logged=logged, own_log=True, **bound)]
        if logged:
            parts.append(forms.log_form([own.calibration], required=not own.pk, **bound))
        return [*parts, forms.RereadForm(**bound)] if own.original_id else parts

    def save(self, *parts: Any) -> Any:
        own, meters = self.record, [self.record.calibration]
        if parts[0].logged and parts[1].table:
            original = parts[1].original
            logs.fill(own, parts[1].table, original and original.keep(), own.log_start_s)
        elif own.original and parts[2].cleaned_data["reread"]:
            try:
                table = read_table(own.original.data, [logs.layout(meters)], logs.hints(meters))
            except TableError as error:
                raise ValidationError(error.problems) from error
            logs.fill(own, table, own.original, own.log_start_s)
        return services.save_reading(own, self.user, **parts[-1].cleaned_data if own.pk else {})
