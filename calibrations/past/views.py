from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters.views.customers import FactsPage
from calibrations.past import display, services
from calibrations.past.forms import ListForm
from calibrations.past.models import ListImport, PastCalibration
from flowlab.formatting import formats
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, FormPage, VoidPage
from flowlab.web.sheets import Col, Sheet

NEW = Action(_("Import a list"), "moving-in")


class MovingInView(FormPage):
    title = _("Import customers, meters and past results")
    intro = _(
        "Each row names a meter and its customer, and may give one result of a past calibration. "
        "If any row has a problem, nothing is imported. An import never changes existing records."
    )
    submit = _("Import")
    atomic = False
    actions = (Action(_("Earlier imports"), "list-imports", quiet=True),)

    def get_forms(self, **bound: Any) -> list[Any]:
        return [ListForm(**bound)]

    def save(self, *parts: Any) -> Any:
        form = parts[0]
        plan, record = services.import_list(form.table, form.original, form.hints, self.user)
        if record is None:
            messages.info(self.request, plan.summary)
        return record or reverse("list-imports")


class ListImportListView(ListPage):
    title = _("Imported lists")
    empty = _("Customers, meters and past results can be imported from a spreadsheet.")
    actions = (NEW,)
    columns = (
        Col(str, _("Import"), link=True, sort="pk"),
        Col("original.name", _("File")),
        Col("created_at", _("Imported"), sort="created_at"),
        Col("created_by", _("Imported by")),
        Col("customer_count", _("New customers")),
        Col("meter_count", _("New meters")),
        Col("result_count", _("Past calibrations")),
    )

    def get_queryset(self) -> QuerySet:
        imports = ListImport.objects.select_related("original", "created_by")
        return imports.defer("warnings", "original__content")


class ListImportView(ListPage):
    """What a list has added, over the list of its past calibrations."""

    model = ListImport
    template_name = "past/import.html"
    ordering = "pk"
    search = ("meter__serial", "certificate_number")
    empty = _("This list added no past calibration.")
    columns = (
        Col("meter", _("Meter"), link=lambda past: past.meter.get_absolute_url()),
        *display.COLUMNS,
    )

    def get_title(self) -> Any:
        return str(self.record)

    def get_actions(self) -> list[Action]:
        actions = [Action(_("Meters"), "meters"), Action(_("Import another list"), "moving-in")]
        if self.record.result_count and not self.record.void_reason:
            actions.append(
                Action(_("Void the imported results"), "list-import-void", (self.record.pk,))
            )
        return actions

    def get_queryset(self) -> QuerySet:
        return self.record.calibrations.select_related("meter")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(record=self.record, **kwargs)


class VoidListImportView(VoidPage):
    model = ListImport
    intro = _(
        "The past calibrations from this list will no longer count for drift or due dates, and "
        "you can then import a corrected list. Its customers and meters are kept."
    )


class PastCalibrationView(FactsPage):
    model = PastCalibration
    route = "past-calibration"
    template_name = "past/calibration.html"
    empty = _("The list gave no results for this calibration.")

    def get_parents(self) -> list[Any]:
        return [self.record.meter.customer, self.record.meter]

    def get_actions(self) -> list[Action]:
        void = Action(_("Void"), "past-calibration-void", (self.record.pk,), quiet=True)
        return [void] if self.record.is_in_use else []

    def get_facts(self) -> list[tuple[Any, Any]]:
        own = self.record
        facts = [
            (_("Calibrated on"), formats.moment(own.calibrated_on)),
            (_("Certificate"), own.certificate_number),
            (_("Lab"), own.laboratory),
            (_("Verdict in the list"), own.get_verdict_display()),
            (_("Adjusted"), {True: _("yes"), False: _("no")}.get(own.adjusted)),
            (_("Interval (months)"), own.interval_months),
            (_("Due on"), own.due_on and formats.moment(own.due_on)),
            (_("Note"), own.note),
        ]
        return [(label, value) for label, value in facts if value]

    def get_sheet(self) -> Sheet:
        return display.points_sheet(self.record)
