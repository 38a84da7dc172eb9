"""The operator's page, on which a job's runs are recorded."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters import adjustments, logs, results, services
from calibrations.meters import bench_forms as forms
from calibrations.meters.bench import carry, chart, conditions
from calibrations.meters.bench.grid import RowConditionsForm, RowForm
from calibrations.meters.bench.reference import ReferenceEntry
from calibrations.meters.bench.state import BenchState
from calibrations.meters.models import BenchRun, CalibrationJob, MeterCalibration, MeterReading
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.views.outcome import MeterOutcome, notes, outcome
from calibrations.runs.models import Run
from flowlab.web.pages import FormPage


@dataclass
class GridRow:
    meter: MeterCalibration
    colour: int
    form: RowForm | None
    """None for a meter that a certificate locks."""
    conditions_form: RowConditionsForm | None
    last: MeterOutcome | None
    verdict: str | None
    """The worst verdict so far."""


class BenchView(FormPage):
    model = CalibrationJob
    template_name = "meters/bench.html"

    def get_title(self) -> Any:
        return _("Bench")

    def get_parents(self) -> list[Any]:
        return [self.record]

    @cached_property
    def state(self) -> BenchState:
        return BenchState(self.record, self.request.GET.get("stage"))

    @property
    def meters(self) -> list[MeterCalibration]:
        return self.state.meters

    @property
    def stage(self) -> str:
        return self.state.stage

    @property
    def next_point(self) -> results.PointProgress | None:
        return self.state.next_point

    @cached_property
    def logged_run(self) -> Run | None:
        """A run that is on record already, such as a dynamic or an imported one."""
        free = Run.objects.live().filter(installation=self.record.installation, on_bench=None)
        return self.named_in_query("run", free)

    @cached_property
    def offered_point(self) -> tuple[float, str]:
        row = self.next_point or self.state.plan[-1]
        return row["flow_m3_s"], row["direction"]

    def get_forms(self, **bound: Any) -> list[Any]:
        self.bench = BenchRun(job=self.record)
        start = {"planned_m3_s": forms.point_choice(*self.offered_point), "stage": self.stage}
        self.point_form = forms.PointForm(instance=self.bench, initial=start, **bound)
        self.reference = ReferenceEntry(self.state, self.logged_run, **bound)
        self.reading_forms = [self._row_form(meter, **bound) for meter in self.meters]
        self.carry_form = carry.CarryForm(**bound)
        self.conditions_form = forms.AtMeterForm(instance=self.bench, **bound)
        self.own_conditions_forms = [
            RowConditionsForm(instance=form.instance, **bound)
            for form in self.reading_forms
            if len(self.meters) > 1
        ]
        logged = [f.instance.calibration for f in self.reading_forms if f.logged and not f.skipped]
        self.log_forms: list[Any] = []
        if logged:
            self.log_forms = [forms.log_form(logged, **bound), forms.LogStartForm(**bound)]
        return [
            self.point_form,
            *self.reference.forms,
            *self.reading_forms,
            self.carry_form,
            *self.log_forms,
            self.conditions_form,
            *self.own_conditions_forms,
            *self.reference.extra_forms,
        ]

    def _row_form(self, meter: MeterCalibration, **bound: Any) -> RowForm:
        others_adjusted = self.stage == "as-left" and any(m.adjustment for m in self.meters)
        return RowForm(
            instance=MeterReading(calibration=meter),
            initial={"skip": others_adjusted and not meter.adjustment and self._has_run_as_left},
            # A run that was logged before need not follow the last one.
            carried=None if self.logged_run else carry.carried_start(self.state, meter, self.stage),
            skippable=len(self.meters) > 1,
            logged=bool(meter.channel),
            against_record=self.reference.run.record is not None,
            **bound,
        )

    @property
    def _has_run_as_left(self) -> bool:
        return self.state.last is not None and self.state.last.stage == "as-left"

    def save(self, *parts: Any) -> str:
        self._require_same_meters()
        read = [form for form in self.reading_forms if not form.skipped]
        run = self.reference.filled_run()
        self._require_before_adjustment(read, run)
        if self.log_forms:
            table_form, start_form = self.log_forms
            original = table_form.original and table_form.original.keep()
            start = start_form.instance.log_start_s
            for form in read:
                if form.logged:
                    logs.fill(form.instance, table_form.table, original, start)
        for form in self.reading_forms:
            if form.answer:
                services.note_adjustment(form.instance.calibration_id, form.answer, self.user)
        unchecked = not self.carry_form.cleaned_data["starts_checked"]
        carried = {form.instance.calibration for form in read if unchecked and form.is_carried}

        def check(evaluations: list[results.Evaluation]) -> None:
            own = [each for each in evaluations if each.calibration in carried]
            carry.require_sound(self.state, self.bench, own)

        services.record_run(self.bench, run, [form.instance for form in read], self.user, check)
        return reverse("bench", args=[self.record.pk])

    def _require_same_meters(self) -> None:
        offered = {form.prefix for form in self.reading_forms}
        typed = (
            re.fullmatch(r"(m\d+)-.+(?<!_unit)", key)
            for key, text in self.request.POST.items()
            if text
        )
        if any(field[1] not in offered for field in typed if field):
            raise ValidationError(
                _(
                    "One meter was certified or voided after you opened this page. Save again to "
                    "keep the readings of the other meters."
                )
            )

    def _require_before_adjustment(self, read: list[RowForm], run: Run) -> None:
        """A meter that was adjusted can no longer show how it was found."""
        if self.bench.stage != "as-found":
            return
        adjusted = [f.meter for f in read if self.state.tallies[f.meter.pk].has_run_as_left]
        earlier = MeterReading.objects.filter(
            calibration__in=adjusted,
            exclusion="",
            bench_run__stage="as-left",
            bench_run__run__void_reason="",
            bench_run__run__measured_at__lt=run.measured_at or timezone.now(),
        )
        if reading := earlier.first():
            message = _(
                "%(meter)s was measured as left in %(run)s, so a later run cannot be as found. "
                "Choose “As left”, or leave the meter out. If this run was made earlier, enter its "
                "time."
            )
            names = {"meter": reading.calibration, "run": reading.bench_run}
            raise ValidationError({"stage": message % names})

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        state, job = self.state, self.record
        if state.last:
            kwargs |= outcome(state, state.last, state.last_readings)
            kwargs["notes"] = notes(kwargs["rows"])
            kwargs["reference_flow"] = next((row.flow for row in kwargs["rows"] if row.flow), "")
        plan = [
            {**row, "flow": job.flow_text(row["flow_m3_s"], row["direction"])} for row in state.plan
        ]
        return super().get_context_data(
            record=job,
            stage=Stage(self.stage).label,
            plan=plan,
            next_point=self.next_point and plan[state.plan.index(self.next_point)],
            grid=self._grid(kwargs.get("rows", [])),
            has_starts=any(form.start_name for form in self.reading_forms),
            asks_for_adjustments=any(not meter.adjustment for meter in self.meters),
            adjusted=[meter for meter in self.meters if meter.adjustment],
            curve=chart.running_curve(state),
            extras_open=any(form.errors for form in self.reference.extra_forms),
            **conditions.arrange(state, self.conditions_form, self.own_conditions_forms),
            **self._carried_starts(),
            **kwargs,
        )

    def _grid(self, outcomes: list[MeterOutcome]) -> list[GridRow]:
        last = {row.meter: row for row in outcomes}
        for form in self.reading_forms if self.stage == "as-left" and outcomes else ():
            if "adjustment" in form.fields:
                form.propose(adjustments.brief(last[form.meter].shown))
        reading_forms = dict(zip(self.meters, self.reading_forms, strict=True))
        conditions = dict(zip(self.meters, self.own_conditions_forms, strict=False))
        return [
            GridRow(
                meter,
                chart.colour_of(place),
                reading_forms.get(meter),
                conditions.get(meter),
                last.get(meter),
                self._verdict(meter),
            )
            for place, meter in enumerate(self.state.live_meters)
        ]

    def _verdict(self, meter: MeterCalibration) -> str | None:
        """A meter that was adjusted is no longer judged as it was found."""
        tally = self.state.tallies[meter.pk]
        return tally.verdict("as-left" if tally.has_run_as_left else self.stage)

    def _carried_starts(self) -> dict[str, Any]:
        last = self.state.last
        if last is None or not any(
            f.start_name and f["carried"].value() for f in self.reading_forms
        ):
            return {}
        return {
            "carried": {
                "point": forms.point_choice(last.planned_m3_s, last.direction),
                "doubt": carry.doubt(last, *self.offered_point),
                "stands_still": carry.stands_still(self.state),
            }
        }
