from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from calibrations.imports import services
from calibrations.imports.forms import AgainForm, RunsFileForm, TargetForm
from calibrations.imports.models import RunImport
from calibrations.runs.display import run_columns
from calibrations.runs.views import listed_runs
from flowlab.formatting import dates, display_units, engine_text
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, FormPage
from flowlab.web.sheets import Col, Sheet

NEW = Action(_("Import runs"), "import-new")
SHOWN_PROBLEMS = 1000


def _as_shown(problem: str) -> str:
    """A problem is stored with SI units and ISO dates, as a background task writes it."""
    return dates.dated(engine_text.in_units(problem))


class ImportListView(ListPage):
    title = _("Imports")
    empty = _(
        "There are no imports yet. You can import runs from a spreadsheet or a logger's file."
    )
    actions = (NEW,)
    search = ("original__name", "installation__code")
    columns = (
        Col("pk", _("Import"), link=True, sort="pk"),
        Col("original.name", _("File"), sort="original__name"),
        Col("installation", _("Rig"), sort="installation__code"),
        Col("created_at", _("Uploaded"), sort="created_at"),
        Col("created_by", _("Uploaded by")),
        Col("run_count", _("Runs"), sort="run_count"),
        Col("status", _("Status"), badge=True, sort="status"),
    )

    def get_queryset(self) -> QuerySet:
        imports = RunImport.objects.select_related("installation", "original", "created_by")
        return imports.defer("problems", "original__content")


class NewImportView(FormPage):
    title = _("Import runs")
    intro = _("Each row is one run. If any row has a problem, nothing is imported.")
    submit = _("Import")
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        chosen = {"installation": self.request.GET.get("installation")}
        target = TargetForm(initial=chosen, **bound)
        display_units.switch_to(target.chosen_rig())
        return [target, RunsFileForm(**bound), AgainForm(**bound)]

    def save(self, *parts: Any) -> RunImport:
        target, file, again = parts
        record = RunImport(created_by=self.user, **target.cleaned_data, **again.cleaned_data)
        return services.start_import(record, file.original, file.hints)


class ImportView(ListPage):
    """What became of an import, over the list of its runs."""

    model = RunImport
    ordering = "pk"
    actions = (NEW,)

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.htmx and self.record.status != RunImport.Status.PENDING:
            return HttpResponseClientRefresh()
        response: HttpResponse = super().get(request, *args, **kwargs)
        return response

    def get_template_names(self) -> list[str]:
        return ["imports/progress.html" if self.request.htmx else "imports/import.html"]  # type: ignore[attr-defined]

    def get_title(self) -> Any:
        return str(self.record)

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_queryset(self) -> QuerySet:
        return listed_runs() & self.record.runs()

    def get_columns(self) -> list[Col]:
        return run_columns(self.record.installation.display_units)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        problems, columns = self.record.problems, [Col(_as_shown, _("What to correct"))]
        cut = _("The first %(most)d of %(all)d problems are shown. The export has them all.")
        sheet = Sheet(
            "",
            columns,
            problems[:SHOWN_PROBLEMS],
            cut % {"most": SHOWN_PROBLEMS, "all": len(problems)}
            if problems[SHOWN_PROBLEMS:]
            else "",
            lambda: Sheet(_("Problems"), columns, problems),
        )
        return super().get_context_data(record=self.record, problems=sheet, **kwargs)
