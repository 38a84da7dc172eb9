"""One meter's results, its limits, and comparisons with other labs."""

from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from calibrations.meters import (
    adjustments,
    comparisons,
    curve,
    forms,
    point_sheets,
    results,
    review,
    run_sheets,
    services,
    turbine,
)
from calibrations.meters.display import Shown, is_reverse
from calibrations.meters.models import Comparison, MeterCalibration
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.models.line import ROLES
from calibrations.meters.reading_text import output_text, reading_text
from calibrations.meters.results import Evaluation
from calibrations.meters.views.customers import FactsPage
from flowlab.formatting import dates, formats
from flowlab.metrology.core.refusal import Refusal
from flowlab.table_entry.forms import TableForm
from flowlab.tables import Table
from flowlab.units import MASS_FLOW, RATIO, VOLUME_FLOW
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Display, Sheet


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
                Action(_("Add a zero test"), "zero-test-new", (own.pk,)),
                Action(_("Add an adjustment"), "calibration-adjust", (own.pk,)),
            ]
        compare = Action(_("Compare with another lab"), "comparison-new", (own.pk,))
        return [*changes, compare] if not own.void_reason else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        own, evaluation = self.record, results.evaluate(self.record)
        unit, flow_unit = own.shown_unit, own.job.flow_unit
        if not evaluation.refusal:
            shown = evaluation.shown
            pages = {f"Zero test {t.pk}": t.get_absolute_url() for t in evaluation.zero_tests}
            kwargs["zero_tests"] = point_sheets.zero_tests(shown, pages)
            kwargs |= self._results(shown) if shown.result["stages"] else {}
        if own.limits:
            mass_unit = own.spec.mass_flow_unit(unit)
            kwargs["limits"] = point_sheets.limits(evaluation.input["limits"], flow_unit, mass_unit)
        zero_limit = formats.amount(
            own.zero_limit, own.spec.flow, own.spec.own_flow_unit(unit, flow_unit)
        )
        return super().get_context_data(
            refusal=evaluation.refusal,
            facts=self._facts(),
            zero_limit=zero_limit if own.zero_limit is not None else "",
            runs=_runs_sheet(evaluation),
            outdated=services.outdated_runs(own.job),
            every_zero_test=own.zero_tests.all(),
            comparisons=own.comparisons.filter(void_reason=""),
            **kwargs,
        )

    def _facts(self) -> list[tuple[Any, Any]]:
        own = self.record
        instruments = filter(None, (getattr(own, role) for role in ROLES))
        return [
            (_("Owner"), own.meter.customer),
            (_("Customer on the certificate"), own.customer),
            (_("Received"), f"{formats.moment(own.received_on)}, {own.condition}"),
            (
                _("Meter output"),
                output_text(own.spec, own.shown_unit, own.job.flow_unit, own.figures()),
            ),
            (_("Column in the logger's file"), own.channel),
            (_("Instruments at the meter"), ", ".join(map(str, instruments))),
            (_("Adjustment or repair"), own.adjustment),
        ]

    def _results(self, shown: Shown) -> dict[str, Any]:
        stages, earlier = shown.result["stages"], []
        for other in results.earlier(self.record):
            if other.calibration.spec.measures == self.record.spec.measures:
                day = dates.day(other.readings[-1].bench_run.run.measured_at)
                earlier.append((f"{other.calibration.job}, {day}", other.result["stages"][-1]))
        tables = [point_sheets.results(shown, stage) for stage in stages]
        return {
            "verdict": shown.result["verdict"],
            "topics": review.summary(shown, with_remedy=True),
            "remarks": review.remarks(shown, with_remedy=True),
            "results": Display([], [curve.chart(shown, earlier)], tables),
            "proposal": adjustments.shown_proposal(shown, self.request.GET),
            "formulas": curve.formulas(shown),
            "turbine": turbine.display(shown),
            "turbine_lines": turbine.sentences(shown),
            "verdicts": [point_sheets.verdicts(shown, s) for s in stages if self.record.limits],
            "parts": [
                *(point_sheets.components(shown, stage) for stage in stages),
                *(sheet for stage in stages for sheet in point_sheets.budgets(shown, stage)),
            ],
            "findings": review.other_findings(shown, for_the_lab=True),
        }


def _runs_sheet(evaluation: Evaluation) -> Sheet | None:
    """Without a result, the readings are still listed, so that the faulty one can be found."""
    own, note = evaluation.calibration, ""
    columns = [
        Col("record.bench_run.run_id", _("Run"), link=lambda row: row["record"].get_absolute_url()),
        Col(lambda row: Stage(row["stage"]).label.replace(" ", "\xa0"), _("Stage")),
    ]
    runs = evaluation.input["runs"]
    if any(map(is_reverse, runs)):
        columns.append(Col("direction", _("Direction")))
    if evaluation.refusal:
        unit = own.shown_unit
        columns.append(Col(lambda row: reading_text(own.spec, unit, row["reading"]), _("Reading")))
    else:
        shown = evaluation.shown
        runs, note = shown.runs, run_sheets.how_to_recompute(shown)
        columns += run_sheets.columns(shown)
    if any(reading.left_out for reading in evaluation.readings):
        columns.append(Col("record.left_out", _("Reason for the exclusion")))
    rows = [{**run, "record": each} for run, each in zip(runs, evaluation.readings, strict=True)]
    return Sheet("", columns, rows, note) if rows else None


class EditLimitsView(RecordFormPage):
    form_class = forms.DecisionForm
    template_name = "meters/limits.html"
    intro = _(
        "If you enter limits, the certificate states whether the meter conforms. For a zero "
        "stability, a per cent of span, a mass flow or a one-sided limit, choose a table with "
        "several parts."
    )

    def get_title(self) -> Any:
        return _("Limits of error")

    @cached_property
    def preset(self) -> forms.PresetForm:
        asked = self.request.GET if "ratio" in self.request.GET else None
        return forms.PresetForm(asked, auto_id="preset_%s")

    def get_parts(self, **bound: Any) -> list[Any]:
        own, unit = self.record, self.record.job.flow_unit
        name, rows = own.specification, own.limits
        if not bound and self.preset.is_valid():
            try:
                name, rows = services.water_meter_preset(self.preset.cleaned_data, unit)
            except Refusal as refusal:
                self.preset.add_error("ratio", str(refusal))
        units = {
            RATIO.name: "%",
            VOLUME_FLOW.name: unit,
            MASS_FLOW.name: own.spec.mass_flow_unit(own.shown_unit),
        }
        table = forms.limits_form(rows, units, **bound)
        initial = {"specification": name}
        if own.q3_m3_s and not bound and self.preset.is_valid():
            # The flows that are tested must belong to the same size of meter as the limits.
            initial |= {key: self.preset.cleaned_data[key] for key in ("q3_m3_s", "ratio")}
        return [self.form_class(instance=own, initial=initial, units=units, **bound), table]

    def get_forms(self, **bound: Any) -> list[Any]:
        parts = super().get_forms(**bound)
        if not self.record.limits:
            parts[-1].initial["reason"] = _("Limits entered for the first time")
        return parts

    def save(self, *parts: Any) -> Any:
        self.record.limits = parts[1].table.rows if parts[1].table else []
        return super().save(*parts)


class ComparisonView(FactsPage):
    model = Comparison
    route = "comparison"
    empty = _("The calibration has no result at the moment. Open the calibration to see why.")

    def get_parents(self) -> list[Any]:
        return [self.record.calibration]

    def get_facts(self) -> list[tuple[Any, Any]]:
        own = self.record
        return [
            (_("The other lab's certificate"), own.reference),
            (_("Our results"), own.get_stage_display()),
        ]

    def get_sheet(self) -> Sheet | None:
        own = self.record.calibration
        try:
            rows = comparisons.en_numbers(self.record)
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
            "E_n is our result minus their result, divided by the root sum of squares of the two "
            "expanded uncertainties U. A row passes if E_n is between −1 and 1 (ISO 13528). It is "
            "assessed only if one of our flows is within 10 % of their flow."
        )
        return Sheet("", columns, rows, note)


class EditComparisonView(RecordFormPage):
    form_class = forms.ComparisonForm
    title = _("Compare with another lab")
    intro = _("For K-factors, enter the uncertainty as a percentage of the K-factor.")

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
            legend=_("The other lab's results"),
            **bound,
        )
        return [*super().get_parts(**bound), table]

    def save(self, *parts: Any) -> Any:
        self.record.rows = parts[1].table.rows
        return super().save(*parts)
