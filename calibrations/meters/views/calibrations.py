"""One meter's results, its limits, and comparisons with other labs."""

from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters import curve, display, forms, layouts, results, services
from calibrations.meters.display import Shown
from calibrations.meters.models import Comparison, MeterCalibration
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.reading_text import output_text, reading_text
from calibrations.meters.results import Evaluation
from calibrations.meters.views.customers import FactsPage
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.table_entry.forms import TableForm
from flowlab.tables import Table
from flowlab.units import RATIO, VOLUME_FLOW
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Display, Sheet


def shown_of(evaluation: Evaluation) -> Shown:
    own = evaluation.calibration
    return Shown(evaluation.input, evaluation.result, own.job.flow_unit, own.shown_unit)


def reading_rows(evaluation: Evaluation) -> list[JsonObject]:
    """Each reading with its run's input and, unless the calibration is refused, its result."""
    own, given = evaluation.calibration, evaluation.input["runs"]
    computed = [{}] * len(given) if evaluation.refusal else evaluation.result["runs"]
    units = own.shown_unit, own.job.flow_unit
    return [
        run
        | result
        | {
            "record": reading,
            "text": reading_text(own.spec, *units, run["reading"], result),
        }
        for reading, run, result in zip(evaluation.readings, given, computed, strict=True)
    ]


class CalibrationView(RecordPage):
    model = MeterCalibration
    route = "calibration"
    template_name = "meters/calibration.html"

    def get_parents(self) -> list[Any]:
        return [self.record.job, self.record.meter]

    def get_title(self) -> Any:
        return _("Calibration of %s") % self.record

    def get_actions(self) -> list[Action]:
        own, changes = self.record, super().get_actions()
        if changes:
            changes[:0] = [
                Action(_("Bench"), "bench", (own.job_id,)),
                Action(_("Limits"), "calibration-limits", (own.pk,)),
            ]
        compare = Action(_("Compare with another lab"), "comparison-new", (own.pk,))
        return [*changes, compare] if not own.void_reason else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        own = self.record
        evaluation = results.evaluate(own)
        columns = [
            Col("name", _("Run"), link=lambda row: row["record"].get_absolute_url()),
            Col(lambda row: Stage(row["stage"]).label, _("Stage")),
            Col("text", _("Reading"), numeric=True),
        ]
        if not evaluation.refusal:
            shown = shown_of(evaluation)
            columns += shown.run_columns()
            kwargs |= self._results(shown) if shown.result["stages"] else {}
        columns.append(Col("record.left_out", _("Excluded, because")))
        rows = reading_rows(evaluation)
        return super().get_context_data(
            refusal=evaluation.refusal,
            output=output_text(own.spec, own.shown_unit, own.job.flow_unit, own.figures()),
            limits=own.limits and display.limits_sheet(own.limits, own.job.flow_unit),
            runs=rows and Sheet("", columns, rows),
            comparisons=own.comparisons.filter(void_reason=""),
            **kwargs,
        )

    def _results(self, shown: Shown) -> dict[str, Any]:
        stages, earlier = shown.result["stages"], []
        for other in results.earlier(self.record):
            if other.calibration.spec.measures == self.record.spec.measures:
                day = timezone.localdate(other.readings[-1].bench_run.run.measured_at)
                earlier.append((f"{other.calibration.job}, {day}", other.result["stages"][-1]))
        return {
            "verdict": shown.result["verdict"],
            "results": Display(
                [], [curve.chart(shown, earlier)], [shown.points(s) for s in stages]
            ),
            "formulas": [curve.formula(shown, stage) for stage in stages if stage["curve"]],
            "verdicts": [shown.verdicts(stage) for stage in stages if self.record.limits],
            "parts": [shown.parts(stage) for stage in stages],
            "findings": display.findings(shown),
        }


class EditLimitsView(RecordFormPage):
    form_class = forms.DecisionForm
    template_name = "meters/limits.html"
    intro = _("With limits, the certificate states conformity. An empty table states none.")

    def get_title(self) -> Any:
        return _("Limits of error")

    @cached_property
    def preset(self) -> forms.PresetForm:
        return forms.PresetForm(self.request.GET if "ratio" in self.request.GET else None)

    def get_parts(self, **bound: Any) -> list[Any]:
        own, unit = self.record, self.record.job.flow_unit
        name, rows = own.specification, own.limits
        if not bound and self.preset.is_valid():
            try:
                name, rows = services.water_meter_preset(self.preset.cleaned_data, unit)
            except Refusal as refusal:
                self.preset.add_error("ratio", str(refusal))
        shown = {c.key: "%" if c.quantity is RATIO else unit for c in layouts.LIMITS.columns}
        table = TableForm(
            layouts=[layouts.LIMITS],
            stored=Table(layouts.LIMITS, rows, units=shown),
            legend=_("Limits"),
            required=False,
            **bound,
        )
        return [self.form_class(instance=own, initial={"specification": name}, **bound), table]

    def get_forms(self, **bound: Any) -> list[Any]:
        parts = super().get_forms(**bound)
        if not self.record.limits:
            parts[-1].initial["reason"] = _("Limits first set")
        return parts

    def save(self, *parts: Any) -> Any:
        self.record.limits = parts[1].table.rows if parts[1].table else []
        return super().save(*parts)


class ComparisonView(FactsPage):
    model = Comparison
    route = "comparison"
    empty = _("The calibration has no result at present. Its page says why.")

    def get_parents(self) -> list[Any]:
        return [self.record.calibration]

    def get_facts(self) -> list[tuple[Any, Any]]:
        own = self.record
        return [(_("Its certificate"), own.reference), (_("Our results"), own.get_stage_display())]

    def get_sheet(self) -> Sheet | None:
        own = self.record.calibration
        try:
            rows = results.en_numbers(self.record)
        except Refusal:
            return None
        by_k, flow = rows[0]["of"] == "k_factor", (VOLUME_FLOW, own.job.flow_unit, 4)
        quantity, unit = (own.spec.quantity, own.shown_unit) if by_k else (RATIO, "%")
        verdicts = {True: "pass", False: "fail", None: "not-assessed"}
        columns = [
            Col("flow_m3_s", _("Their flow"), *flow),
            Col("reference", _("Their K-factor") if by_k else _("Their error"), quantity, unit),
            Col("reference_expanded", _("Their U"), quantity, unit, digits=2),
            Col("own_flow_m3_s", _("Our flow"), *flow),
            Col(
                "value",
                _("Our K-factor") if by_k else _("Our error"),
                quantity,
                unit,
                6 if by_k else 3,
            ),
            Col("expanded", _("Our U_CM"), quantity, unit, digits=2),
            Col("en", "E_n", digits=3),
            Col(lambda row: verdicts[row["acceptable"]], _("Verdict"), badge=True),
        ]
        note = _(
            "E_n is our result less theirs, over the root sum square of the two expanded "
            "uncertainties U. It passes below 1 in size (ISO 13528). A row is assessed if one of "
            "our flows lies within 10 % of it."
        )
        return Sheet("", columns, rows, note)


class EditComparisonView(RecordFormPage):
    form_class = forms.ComparisonForm
    title = _("Compare with another lab")
    intro = _("Give the uncertainty of a K-factor relative to it.")

    def new_record(self) -> Comparison:
        live = MeterCalibration.objects.live()
        return Comparison(calibration=get_object_or_404(live, pk=self.kwargs["calibration"]))

    def get_parents(self) -> list[Any]:
        return [self.record.calibration, *super().get_parents()]

    def get_parts(self, **bound: Any) -> list[Any]:
        own, rows = self.record.calibration, self.record.rows
        fitting = own.comparison_layouts()
        same = [each for each in fitting if rows and each.columns[1].key in rows[0]]
        shown = {own.spec.quantity.name: own.shown_unit, VOLUME_FLOW.name: own.job.flow_unit}
        table = TableForm(
            layouts=fitting,
            stored=Table(same[0], rows) if same else None,
            units=shown | {RATIO.name: "%"},
            legend=_("Its results"),
            **bound,
        )
        return [*super().get_parts(**bound), table]

    def save(self, *parts: Any) -> Any:
        self.record.rows = parts[1].table.rows
        return super().save(*parts)
