import json
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from calibrations.budgets import display, services
from calibrations.budgets.filters import BudgetFilter
from calibrations.budgets.forms import AboutForm
from calibrations.budgets.models import Budget
from calibrations.budgets.presets import PRESETS
from calibrations.budgets.workbench import Workbench, in_page_words, rearranged
from calibrations.runs.models import Run
from flowlab import access, units
from flowlab.files.views import download
from flowlab.metrology.core.refusal import Refusal
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col

_USUAL_UNITS = (
    "kg",
    "g",
    "t",
    "s",
    "ms",
    "m",
    "mm",
    "m³",
    "l",
    "m³/s",
    "m³/h",
    "l/s",
    "l/min",
    "kg/s",
    "kg/h",
    "kg/m³",
    "m/s",
    "Pa",
    "kPa",
    "bar",
    "Pa·s",
    "°C",
    "K",
    "1/K",
    "ppm/K",
    "Hz",
    "%",
    "ppm",
)


class BudgetListView(ListPage):
    title = _("Uncertainty budgets")
    template_name = "budgets/list.html"
    empty = _("There is no budget yet. Start from a template, or type a model of your own.")
    model = Budget
    search = ("title", "description")
    ordering = "-modified_at"
    filterset_class = BudgetFilter
    actions = (Action(_("Add a budget"), "budget-new"),)
    extra_context = {"presets": list(PRESETS.values())}
    columns = (
        Col("title", _("Title"), link=True, sort="title"),
        Col("result.name", _("Quantity")),
        Col(lambda budget: display.result_text(budget.result), _("Result, y ± U"), numeric=True),
        Col("result.expanded_rel", _("Relative U"), units.RATIO, "%", 2),
        Col("created_by", _("Entered by")),
        Col("modified_at", _("Changed"), sort="modified_at"),
    )

    def get_queryset(self) -> QuerySet:
        return Budget.objects.select_related("created_by").defer("definition")


class BudgetDetailView(RecordPage):
    model = Budget
    route = "budget"
    template_name = "budgets/budget.html"

    def get_actions(self) -> list[Action]:
        pk = self.record.pk
        return [
            *super().get_actions(),
            Action(_("Copy"), "budget-new", query=f"copy={pk}"),
            Action(_("Export JSON"), "budget-export", (pk,)),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        budget = self.record
        shown = display.context(budget.result, budget.refers_to, budget.value_count)
        sweep = display.sweep(budget.definition, budget.result)
        return super().get_context_data(sweep=sweep, **shown, **kwargs)


@access.allow(access.READ)
def export(request: Any, pk: int) -> HttpResponse:
    case = services.as_case(get_object_or_404(Budget, pk=pk))
    data = json.dumps(case, ensure_ascii=False, indent=2).encode()
    return download(data, f"budget-{pk}.json", "application/json")


class BudgetFormView(RecordFormPage):
    """The workbench. It starts empty, or from `?template=`, `?copy=` or `?run=`."""

    form_class = AboutForm
    template_name = "budgets/workbench.html"
    title = _("Add an uncertainty budget")
    extra_context = {"usual_units": _USUAL_UNITS}

    def new_record(self) -> Budget:
        asked = self.request.GET
        if "template" in asked:
            if asked["template"] not in PRESETS:
                raise Http404
            return PRESETS[asked["template"]].new_budget()
        if "copy" in asked:
            return services.copy_of(_record_or_404(Budget, asked["copy"]))
        if "run" in asked:
            run = _record_or_404(Run, asked["run"])
            try:
                definition = services.definition_of_run(run, "volume")
            except ValidationError as error:
                raise Http404 from error
            return Budget(title=_("Budget of run %s") % run.pk, definition=definition)
        return Budget(definition={})

    def get_parts(self, **bound: Any) -> list[Any]:
        self.bench = (
            Workbench.posted(bound["data"]) if bound else Workbench.of(self.record.definition)
        )
        return [*super().get_parts(**bound), *self.bench.parts]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(bench=self.bench, **kwargs)

    def save(self, *parts: Any) -> Budget:
        self.record.definition = self.bench.definition()
        change = parts[-1].cleaned_data if self.record.pk else {}
        try:
            return services.save_budget(self.record, self.user, **change)
        except ValidationError as error:
            if isinstance(refusal := error.__cause__, Refusal):
                raise ValidationError(in_page_words(str(refusal))) from refusal
            raise


def _record_or_404(model: Any, key: str) -> Any:
    return get_object_or_404(model, pk=key if key.isdecimal() and len(key) < 19 else 0)


@access.allow(access.RECORD)
def rearrange(request: Any) -> HttpResponse:
    """Return the workbench's inputs after a button has added or removed one."""
    data = rearranged(request.POST, request.POST.get("action", ""))
    before = request.POST.getlist("sources")
    added = [source for source in data.getlist("sources") if source not in before]
    context = {"bench": Workbench.posted(data, checked=False), "added": added[:1]}
    response = render(request, "budgets/inputs.html", context)
    response["HX-Trigger-After-Settle"] = "rearranged"
    return response


@access.allow(access.RECORD)
def preview(request: Any) -> HttpResponse:
    """Return the result of the workbench as it stands. Nothing is stored."""
    bench, given = Workbench.posted(request.POST), request.POST
    context: dict[str, Any] = {"begun": bool(given.get("model", "").strip())}
    context["problems"] = [problem for problem, _control in bench.problems()]
    if not context["problems"]:
        try:
            definition = bench.definition()
            result = services.linear_result(definition)
        except Refusal as refusal:
            context["problems"] = [in_page_words(str(refusal))]
        else:
            count = given.get("value_count", "")[:9]
            scope = given.get("refers_to", ""), int(count) if count.isdecimal() else None
            context |= display.context(result, *scope, chart_width=430)
            context["sweep"] = display.sweep(definition, result)
    return render(request, "budgets/preview.html", context)
