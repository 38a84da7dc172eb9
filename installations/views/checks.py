from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.utils.translation import gettext_lazy as _

from flowlab.tables.forms import OptionsForm, TableForm
from flowlab.web.lists import ListPage
from flowlab.web.pages import RecordPage
from flowlab.web.sheets import Col, readings_sheet
from installations import forms, kinds, services
from installations.filters import CheckFilter
from installations.models import Check, Instrument
from installations.views.base import UnderInstallation


class Checks(ListPage):
    title = _("Checks")
    empty = _("Checks are recorded on the page of their installation.")
    ordering = "-performed_at"
    filterset_class = CheckFilter
    columns = (
        Col("spec.title", _("Check"), link=True, sort="kind"),
        Col("installation", _("Installation"), sort="installation__code"),
        Col("tank", _("Tank")),
        Col("performed_at", _("Performed"), sort="performed_at"),
        Col("due_on", _("Due"), sort="due_on"),
        Col("created_by", _("By")),
        Col("finding_count", _("Findings")),
    )

    def get_queryset(self) -> QuerySet:
        checks = Check.objects.select_related("installation", "tank", "created_by")
        return checks.defer("rows", "entered", "input")


class CheckPage(RecordPage):
    model = Check
    route = "check"
    template_name = "installations/check.html"

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        check = self.record
        return super().get_context_data(
            shown=check.spec.present(check.input, check.result),
            readings=readings_sheet(check.table),
            standards=Instrument.objects.filter(pk__in=check.standards),
            **kwargs,
        )


class EditCheck(UnderInstallation):
    form_class = forms.CheckForm

    def new_record(self) -> Check:
        if self.kwargs["kind"] not in kinds.by_slug():
            raise Http404
        return Check(installation=self.installation(), kind=self.kwargs["kind"])

    def get_title(self) -> Any:
        self.intro = f"{self.record.spec.clause}. {self.record.spec.summary}"
        return super().get_title() if self.record.pk else self.record.spec.title

    def get_parts(self, **bound: Any) -> list[Any]:
        check = self.record
        readings = TableForm(
            layouts=check.spec.layouts,
            stored=check.table if check.pk else None,
            units=check.installation.display_units,
            **bound,
        )
        options = OptionsForm(columns=check.spec.options, initial=check.options, **bound)
        return [readings, options, *super().get_parts(**bound)]

    def save(self, *parts: Any) -> Check:
        self.record.options = parts[1].options
        change = parts[-1].cleaned_data if self.record.pk else {}
        return services.save_check(
            self.record, self.user, parts[0].table, parts[0].original, **change
        )
