from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.utils.translation import gettext_lazy as _

from flowlab.calc import calculate, evaluate
from flowlab.calc.compare import differences
from flowlab.metrology.core.criteria import (
    ADVICE,
    FAIL,
    PASS,
    CriterionRow,
    conclusion,
    findings,
    open_rows,
)
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.rigs.drift import check_drift
from flowlab.table_entry.forms import OptionsForm, TableForm
from flowlab.web.lists import ListPage
from flowlab.web.pages import FormPage, RecordPage
from flowlab.web.sheets import Col, readings_sheet
from installations import drift, forms, kinds, services
from installations.filters import CheckFilter
from installations.kinds.base import NO_READINGS
from installations.models import Check, Instrument
from installations.views.base import UnderInstallation


class CheckListView(ListPage):
    title = _("Checks")
    empty = _("There are no checks yet. Open a rig to add one.")
    ordering = "-performed_at"
    filterset_class = CheckFilter
    columns = (
        Col("spec.title", _("Check"), link=True, sort="kind"),
        Col("installation", _("Rig"), sort="installation__code"),
        Col("tank", _("Tank")),
        Col("performed_at", _("Date"), sort="performed_at"),
        Col("due_by", _("Due"), sort="due_on"),
        Col("created_by", _("Entered by")),
        Col("finding_count", _("Findings")),
    )

    def get_queryset(self) -> QuerySet:
        checks = Check.objects.select_related("installation", "tank", "created_by")
        return checks.defer("rows", "entered", "input")


def _in_todays_words(check: Check) -> list[CriterionRow]:
    """Return a check's stored verdicts, with today's wording and explanations if they agree."""
    stored: list[CriterionRow] = check.result["criteria"]
    try:
        today: list[CriterionRow] = calculate(check.spec.method, check.input)["criteria"]
    except Refusal:
        return stored
    return stored if differences(stored, today) else today


def _verdict(criteria: list[CriterionRow]) -> dict[str, Any]:
    limits = [row["verdict"] for row in criteria if not row["advisory"]]
    return {
        "conclusion": conclusion(criteria) if criteria else "",
        "passed": limits.count(PASS),
        "failed": limits.count(FAIL),
        "advice": sum(row["verdict"] == ADVICE for row in criteria),
    }


class CheckView(RecordPage):
    model = Check
    route = "check"
    template_name = "installations/check.html"

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        check = self.record
        given = drift.history_input(drift.earlier(check), check)
        try:
            trend = evaluate(check_drift, given)
        except Refusal as refusal:
            trend, kwargs["drift_fault"] = None, str(refusal)
        criteria = _in_todays_words(check)
        return super().get_context_data(
            drift=trend and drift.display(trend),
            criteria=criteria,
            verdict=_verdict(criteria),
            unassessed=open_rows(criteria),
            findings=findings(criteria) + (trend["findings"] if trend else []),
            may_decide=self.user.can_record and bool(self.get_actions()),
            shown=check.spec.present(check.input, check.result),
            readings=readings_sheet(check.table),
            standards=Instrument.objects.filter(pk__in=check.standards),
            **kwargs,
        )


class CheckFormView(UnderInstallation):
    form_class = forms.CheckForm
    template_name = "checks/form.html"

    def new_record(self) -> Check:
        if self.kwargs["kind"] not in kinds.by_slug():
            raise Http404
        check = Check(installation=self.installation(), kind=self.kwargs["kind"])
        tanks = list(check.installation.tanks.in_service()) if check.spec.per_tank else []
        tanks = [tank for tank in tanks if tank.weighs or check.spec.any_reference]
        named = self.request.GET.get("tank")
        check.tank = next((t for t in tanks if len(tanks) == 1 or str(t.pk) == named), None)
        return check

    def get_title(self) -> Any:
        self.intro = self.record.spec.summary
        return super().get_title() if self.record.pk else self.record.spec.title

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        check, kind = self.record, self.record.spec
        diverts = check.tank and check.tank.weighing == "diverter"
        return super().get_context_data(
            kind=kind,
            guide=(diverts and kind.diverter_guide) or kind.guide,
            folded=bool(check.pk or kwargs.get("failed")),
            **kwargs,
        )

    def get_parts(self, **bound: Any) -> list[Any]:
        check, kind = self.record, self.record.spec
        no_diverter = check.tank and check.tank.weighing != "diverter"
        unused = set(kind.diverter_options) - set(check.options) if no_diverter else set()
        columns = [column for column in kind.options if column.key not in unused]
        options: Any = OptionsForm(columns=columns, initial=check.options, **bound)
        options.sections = kind.sections
        units = kind.units_for(check.installation)
        forms.start_in_units(options, units)
        parts = [options, *super().get_parts(**bound)]
        if not kind.layouts:
            return parts
        form: Any = partial(kind.form, tank=check.tank) if kind.form else TableForm
        readings = form(
            layouts=kind.layouts,
            stored=check.table if check.pk else None,
            units=units,
            **bound,
        )
        return [readings, *parts]

    def save(self, *parts: Any) -> Check:
        table, original = NO_READINGS, None
        if self.record.spec.layouts:
            table, original, parts = parts[0].table, parts[0].original, parts[1:]
        options, about = parts[:2]
        self.record.options = options.options
        change = parts[-1].cleaned_data if self.record.pk else {}
        files = {name: about.cleaned_data.get(name, []) for name in ("attach", "detach")}
        return services.save_check(self.record, self.user, table, original, **change, **files)


class OutlierDecisionView(FormPage):
    model = Check
    intro = _("Whether you keep or exclude it, the reading stays in the table with your reason.")

    def get_title(self) -> Any:
        return _("Review row %d") % self.kwargs["row"]

    def get_parents(self) -> list[Any]:
        return [self.record.installation, self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.DecisionForm(initial={"version": self.record.version}, **bound)]

    def save(self, *parts: Any) -> Check:
        return services.decide(self.record, self.user, self.kwargs["row"], **parts[0].cleaned_data)
