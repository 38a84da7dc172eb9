from contextlib import suppress
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.runs import display, services
from calibrations.runs.changes import rig_has_changed, sources_of
from calibrations.runs.filters import RunFilter
from calibrations.runs.forms import RECORD, LoggedRunForm, RunForm, record_of, record_table
from calibrations.runs.models import Run
from flowlab import access
from flowlab.metrology.core.refusal import Refusal
from flowlab.refusals import Link, Mendable
from flowlab.table_entry.forms import TableForm
from flowlab.web.forms import ChangeForm
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, FormPage, RecordPage
from flowlab.web.sheets import Col, Display
from installations import display as rig_display
from installations import kinds
from installations.models import Installation
from installations.views.base import UnderInstallation


def listed_runs() -> QuerySet[Run]:
    return Run.objects.select_related("installation", "outcome").defer(
        "outcome__values", "entered", "record"
    )


class RunListView(ListPage):
    title = _("Runs")
    empty = _(
        "There are no runs yet. A run is one measurement on a rig. To log the first, the rig needs "
        "a calibrated scale or another reference."
    )
    ordering = "-measured_at"
    filterset_class = RunFilter
    actions = (Action(_("Log a run"), "run-start"), Action(_("Import runs"), "import-new"))

    def get_queryset(self) -> QuerySet:
        return listed_runs()

    def sort(self, rows: QuerySet, order: str) -> QuerySet:
        field = order.removeprefix("-")
        if not field.startswith("outcome__"):
            return super().sort(rows, order)
        self.intro = _("The list is sorted by a result, so runs without a result are not shown.")
        # That lets the database walk the results' index, and stop at a full page.
        with_result = rows.filter(**{f"{field}__isnull": False})
        if self.rig:
            with_result = with_result.filter(outcome__installation=self.rig)
        return with_result.order_by(order, order.replace(field, "outcome__id"))

    def get_columns(self) -> list[Col]:
        return display.run_columns(self.units)

    @cached_property
    def units(self) -> dict[str, str]:
        return self.rig.display_units if self.rig else display.common_units()

    @property
    def rig(self) -> Installation | None:
        return self.filters.form.cleaned_data["installation"] if self.filters.is_valid() else None


class ChooseRigView(ListPage):
    """Asks which rig, where there is more than one."""

    access = access.RECORD
    title = _("Log a run")
    intro = _("Choose the rig.")
    ordering = "code"
    columns = (
        Col("code", _("Code"), link=lambda rig: Action("", "run-new", (rig.pk,)).url),
        Col("name", _("Name")),
    )

    def get_queryset(self) -> QuerySet:
        return Installation.objects.in_service()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        link = Link(_("Set up a rig"), reverse("setup-kind"))
        self.empty = Mendable(_("There is no rig yet."), link)
        return super().get_context_data(**kwargs)

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if len(rigs := self.get_queryset()[:2]) == 1:
            return redirect("run-new", rigs[0].pk)
        return super().dispatch(request, *args, **kwargs)


class RunView(RecordPage):
    model = Run
    route = "run"

    def get_template_names(self) -> list[str]:
        return ["runs/result.html" if self.request.htmx else "runs/run.html"]  # type: ignore[attr-defined]

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_actions(self) -> list[Action]:
        route = "run-record-new" if self.record.record else "run-new"
        another = Action(_("Log another run"), route, (self.record.installation_id,))
        actions = super().get_actions()
        return actions if self.record.installation.is_retired else [another, *actions]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        run, shown = self.record, self.record.installation.display_units
        if result := run.result:
            sources = sources_of(run)
            kwargs |= {
                "result": result,
                "headline": Display(display.figures(result, shown)),
                "totals": rig_display.totals_sheet(result),
                "budget": Display(
                    [], [rig_display.budget_chart(result)], [rig_display.budget_sheet(result)]
                ),
                "checks": [(kinds.by_slug()[check["kind"]], check) for check in sources["checks"]],
                "instruments": rig_display.instruments_sheet(sources["instruments"]),
                "basis_changed": not run.void_reason and rig_has_changed(run),
            }
            if run.tank.weighs:
                kwargs["steps"] = display.steps(result, run.basis.rig)
                kwargs["drift"] = rig_display.scale_drift(run.basis.rig, sources)
                kwargs["forms_of_result"] = display.four_forms(result)
            else:
                kwargs["steps"] = display.gauged_steps(result)
        elif run.status == "failed":
            kwargs["refusal"] = services.present_refusal(run)
        if run.record:
            # Today's methods may refuse a record that an earlier release took. Its result is kept.
            with suppress(Refusal):
                kwargs["logged"] = display.record_display(run.record)
        return super().get_context_data(readings=display.readings(run), **kwargs)


class ComputeAgainView(FormPage):
    model: Any = Run
    title: Any = _("Compute the run again")
    intro = _(
        "The readings stay as they are. The new result uses the checks and certificates that the "
        "rig now has for the time of measurement. The history keeps your reason."
    )
    submit = _("Compute again")

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_runs(self) -> list[Run]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        form = ChangeForm(initial={"reason": _("The rig's records were updated.")}, **bound)
        form.fields["reason"].help_text = ""
        return [form]

    def save(self, *parts: Any) -> Any:
        services.compute_again(self.get_runs(), self.user, parts[0].cleaned_data["reason"])
        return self.record


class RunFormView(UnderInstallation):
    form_class = RunForm
    title = _("Log a run")
    submit = _("Save and compute")
    logged = False
    """Whether a new run brings a mass-time record."""

    def new_record(self) -> Run:
        return Run(installation=self.installation())

    @property
    def dynamic(self) -> bool:
        if self.record.pk:
            return self.record.record is not None
        tanks = self.record.installation.tanks.in_service()
        return self.logged or {tank.weighing for tank in tanks} == {"record"}

    def get_title(self) -> Any:
        new = self.dynamic and not self.record.pk
        return _("Log a run from a mass-time record") if new else super().get_title()

    def get_actions(self) -> list[Action]:
        other = Action(
            _("Use a mass-time record"), "run-record-new", (self.record.installation_id,)
        )
        weighs = any(tank.weighs for tank in self.record.installation.tanks.all())
        return [other] if weighs and not (self.record.pk or self.dynamic) else []

    def get_parts(self, **bound: Any) -> list[Any]:
        if not self.dynamic:
            return super().get_parts(**bound)
        run, shown = self.record, self.record.installation.display_units
        stored = record_table(run.record) if run.pk else None
        return [
            TableForm(layouts=[RECORD], stored=stored, units=shown, **bound),
            LoggedRunForm(instance=run, units=shown, **bound),
        ]

    def save(self, *parts: Any) -> Run:
        form, run = parts[1] if self.dynamic else parts[0], self.record
        if self.dynamic:
            run.record = record_of(parts[0].table, form.cleaned_data)
            run.original = parts[0].original.keep() if parts[0].original else run.original
        typed = form.entered()
        kept = {name: run.entered[name] for name in form.untouched() if name in run.entered}
        run.entered = typed | kept
        if run.pk:
            return services.correct_run(run, self.user, **parts[-1].cleaned_data)
        return services.log_runs([run], self.user)[0]
