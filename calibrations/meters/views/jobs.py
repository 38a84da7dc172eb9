"""Planning a job, and putting meters in it."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters import filters, forms, results, services
from calibrations.meters.models import CalibrationJob, Meter, MeterCalibration
from calibrations.meters.views.customers import PrefilledFormPage, joining, measured_facts
from calibrations.runs.display import common_units
from flowlab.units import RATIO, TEMPERATURE, TEMPERATURE_STEP, VOLUME_FLOW
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Sheet
from installations.models import Installation

MOST_NAMED = 3


def live_meters(job: CalibrationJob) -> list[MeterCalibration]:
    return list(job.calibrations.filter(void_reason="").select_related("meter"))


def plan_sheet(job: CalibrationJob, meters: list[MeterCalibration]) -> Sheet:
    found, left = (results.progress(job, stage, meters) for stage in ("as-found", "as-left"))
    columns = [
        Col("flow_m3_s", _("Flow"), VOLUME_FLOW, job.flow_unit),
        Col("repeats", _("Runs planned")),
        Col("done", _("Runs as found")),
        Col("left", _("Runs as left")),
    ]
    if any(row["direction"] == "reverse" for row in found):
        columns.insert(1, Col("direction", _("Direction")))
    rows = [{**row, "left": later["done"]} for row, later in zip(found, left, strict=True)]
    return Sheet("", columns, rows)


def runs_sheet(job: CalibrationJob) -> Sheet | None:
    def excluded(bench: Any) -> str:
        reasons = dict.fromkeys(reading.left_out for reading in bench.readings.all())
        return "; ".join(filter(None, reasons))

    columns = [
        Col("run_id", _("Run"), link=True),
        Col("run.measured_at", _("Measured")),
        Col(lambda bench: bench.get_stage_display(), _("Stage")),
        Col("planned_m3_s", _("Flow point"), VOLUME_FLOW, job.flow_unit),
        Col("direction", _("Direction")),
        Col(excluded, _("Reasons for exclusions")),
    ]
    runs = list(job.runs.select_related("run").prefetch_related("readings").order_by("-pk"))
    return Sheet("", columns, runs) if runs else None


def _meters_text(job: CalibrationJob) -> str:
    names = [str(each) for each in job.calibrations.all()]
    if len(names) <= MOST_NAMED:
        return ", ".join(names)
    return _("%(first)s and %(count)d more") % {"first": names[0], "count": len(names) - 1}


class JobListView(ListPage):
    title = _("Jobs")
    empty = _(
        "There are no jobs yet. A job lists the runs for one meter, or for several meters in "
        "series."
    )
    search = ("order", "calibrations__meter__serial", "calibrations__meter__customer__name")
    filterset_class = filters.JOBS
    actions = (
        Action(_("Receive meters"), "receive"),
        Action(_("Plan a job"), "calibration-job-new"),
        Action(_("Procedures"), "procedures", quiet=True),
        Action(_("Meters received"), "items", quiet=True),
    )
    columns = (
        Col(str, _("Job"), link=True, sort="pk"),
        Col("order", _("Order number"), sort="order"),
        Col("installation", _("Rig")),
        Col(_meters_text, _("Meters")),
        Col("created_at", _("Planned"), sort="created_at"),
    )

    def get_queryset(self) -> QuerySet:
        jobs = CalibrationJob.objects.select_related("installation")
        return jobs.prefetch_related("calibrations__meter").distinct()


class JobView(RecordPage):
    model = CalibrationJob
    route = "calibration-job"
    template_name = "meters/job.html"

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_actions(self) -> list[Action]:
        own = (self.record.pk,)
        work = [Action(_("Bench"), "bench", own)] if live_meters(self.record) else []
        if self.record.stored_procedure_id:
            work.append(Action(_("Receive more meters"), "receive-more", own))
        else:
            work.append(Action(_("Add a meter"), "calibration-new", own))
        return [] if self.record.void_reason else [*work, *super().get_actions()]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        job = self.record
        return super().get_context_data(
            facts=self._facts(),
            plan=plan_sheet(job, live_meters(job)),
            out_of_range=job.flows_out_of_range(),
            runs=runs_sheet(job),
            outdated=services.outdated_runs(job),
            **kwargs,
        )

    def _facts(self) -> list[tuple[Any, Any]]:
        job = self.record
        measured = (
            (_("Room temperature"), job.ambient_temperature_c, TEMPERATURE, ""),
            (_("Relative humidity"), job.ambient_humidity_rel, RATIO, "%"),
            (_("Largest temperature spread"), job.temperature_spread_k, TEMPERATURE_STEP, ""),
        )
        return [
            (_("Order number"), job.order),
            (_("Start and stop method"), job.get_start_stop_display()),
            (_("Procedure"), job.procedure),
            (_("Certificate"), job.get_certificate_layout_display()),
            *measured_facts(measured),
        ]


class EditJobView(RecordFormPage):
    form_class = forms.JobForm
    title = _("Plan a job")
    intro = _(
        "List the flow points in the order in which you will measure them. You add the meters in "
        "the next step."
    )

    def new_record(self) -> CalibrationJob:
        """A job starts in the units of its rig, if the address names it or there is only one."""
        rigs = Installation.objects.in_service()
        rig = self.named_in_query("installation", rigs) or (rigs[0] if len(rigs) == 1 else None)
        job = CalibrationJob(installation=rig) if rig else CalibrationJob()
        shown = rig.display_units if rig else common_units()
        job.flow_unit = shown.get(VOLUME_FLOW.name, job.flow_unit)
        return job

    def get_parts(self, **bound: Any) -> list[Any]:
        return [*super().get_parts(**bound), forms.plan_form(self.record, **bound)]

    def save(self, *parts: Any) -> Any:
        table = parts[1].table
        self.record.plan = table.rows
        self.record.flow_unit = table.units.get("flow_m3_s", self.record.flow_unit)
        job, meter = super().save(*parts), self.named_in_query("meter", Meter.objects.live())
        return joining(job, meter) if meter else job


class EditCalibrationView(PrefilledFormPage):
    form_class = forms.CalibrationForm
    title = _("Add a meter to the job")

    def new_record(self) -> MeterCalibration:
        job = get_object_or_404(CalibrationJob.objects.live(), pk=self.kwargs["job"])
        return MeterCalibration(job=job, received_on=timezone.localdate())

    def get_actions(self) -> list[Action]:
        new = Action(_("Add a new meter"), "meter-new", query=f"job={self.record.job_id}")
        return [] if self.record.pk else [new]

    def get_parents(self) -> list[Any]:
        return [self.record.job, *super().get_parents()]

    def get_parts(self, **bound: Any) -> list[Any]:
        own = self.record
        shown = own.display_units
        if own.pk:
            shown[own.spec.quantity.name] = own.shown_unit
        return super().get_parts(units=shown, **bound)

    def save(self, *parts: Any) -> Any:
        if self.record.pk:
            return services.correct_calibration(self.record, self.user, **parts[-1].cleaned_data)
        return super().save(*parts)
