from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Q
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.calc import METHODS_VERSION
from flowlab.formatting import formats
from flowlab.jobs.models import Job
from flowlab.metrology.core.criteria import RELATIVE
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, Page
from flowlab.web.sheets import Col, Sheet
from reports.today import filters, services, tasks, wording
from reports.today.compare import SERIOUS, Change
from reports.today.models import Reassessment


def _customer_url(row: Reassessment) -> str:
    return reverse("customer", args=[row.customer_id]) if row.customer_id else ""


def _from_to(change: Change | None) -> str:
    if change is None or change["slight"]:
        return formats.ABSENT
    stated, today = wording.figures(change, formats.number)
    size = wording.size_of(change, formats.number)
    return f"{change['name']}: {stated} to {today}" + (f" ({size})" if size else "")


def _verdict_change(row: Reassessment) -> str:
    if (change := row.first_verdict_change) is None:
        return formats.ABSENT
    stated, today = wording.figures(change)
    return f"{change['place'] or change['name']}: {stated} to {today}"


class ReassessmentListView(ListPage):
    title = _("Changes of methods")
    intro = _(
        "An upgrade can change how results are calculated. This page lists the valid documents "
        "in which today's methods would change an error, uncertainty or verdict. The documents "
        "stay as they were signed, and still verify."
    )
    empty = _("Today's methods would change no error, uncertainty or verdict in a valid document.")
    template_name = "today/list.html"
    filterset_class = filters.ReassessmentFilter
    search = ("report__number", "report__subject_name", "customer_name")
    ordering = "rank"
    columns = (
        Col("report.number", _("Document"), link=True, sort="report__number"),
        Col("report.subject_name", _("Subject")),
        Col("customer_name", _("Customer"), link=_customer_url, sort="customer_name"),
        Col("effect", _("Effect"), badge=True, sort="rank"),
        Col(_verdict_change, _("Verdict")),
        Col(lambda row: _from_to(row.largest_value_change), _("Largest change of a result")),
        Col(
            lambda row: _from_to(row.largest_uncertainty_change),
            _("Largest change of an uncertainty"),
            symbols=True,
        ),
    )

    def get_queryset(self) -> Any:
        return filters.listed()

    def get_exports(self) -> list[Sheet]:
        """Export a row for each change, with its figures as numbers."""
        super().get_exports()  # It refuses a filter that is at fault.
        return [Sheet(self.title, _EXPORTED, _exported_rows(self.get_rows().iterator(200)))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        serious = Q(effect__in=SERIOUS)
        counts = self.get_queryset().aggregate(
            compared=Count("pk"),
            affected=Count("pk", filter=serious),
            verdicts=Count("pk", filter=Q(effect="verdict-changes")),
            slight=Count("pk", filter=Q(effect="slight-changes")),
            customers=Count("customer_id", filter=serious, distinct=True),
        )
        complete = services.is_complete()
        job = None if complete else Job.objects.filter(name=tasks.JOB).order_by("pk").last()
        if not complete:
            self.empty = _("No affected document has been found so far.")
        return super().get_context_data(
            counts=counts, complete=complete, job=job, methods=METHODS_VERSION, **kwargs
        )


_EXPORTED = (
    Col("document", _("Document")),
    Col("subject", _("Subject")),
    Col("customer", _("Customer")),
    Col("effect", _("Effect")),
    Col("place", _("Place")),
    Col("name", _("Figure")),
    Col("stated", _("Stated")),
    Col("today", _("Today")),
    Col("shift", _("Shift")),
    Col("unit", _("Unit")),
    Col("shift_over_u", _("Shift over the stated U")),
    Col("refusal", _("Refused, because")),
)


def _exported_rows(found: Iterator[Reassessment]) -> Iterator[dict[str, Any]]:
    for each in found:
        document = {
            "document": each.report.number,
            "subject": each.report.subject_name,
            "customer": each.customer_name,
            "effect": each.effect,
        }
        rows = [{"refusal": refusal} for refusal in each.comparison["refusals"]]
        rows += [_in_per_cent(change) for change in each.comparison["changes"]]
        yield from (document | row for row in rows or [{}])


def _in_per_cent(change: Change) -> dict[str, Any]:
    row: dict[str, Any] = dict(change)
    if change["unit"] == RELATIVE:
        numbers = [key for key in ("stated", "today", "shift") if row[key] is not None]
        row |= {key: row[key] * 100 for key in numbers} | {"unit": "%"}
    return row


def _changes_sheet(changes: list[Change]) -> Sheet | None:
    def exported() -> Sheet:
        return Sheet("", _EXPORTED[4:-1], map(_in_per_cent, changes))

    columns = [
        Col(lambda change: change["place"] or _("The whole document"), _("Place")),
        Col("name", _("Figure"), symbols=True),
        Col(lambda change: wording.figures(change, formats.number)[0], _("Stated"), numeric=True),
        Col(lambda change: wording.figures(change, formats.number)[1], _("Today"), numeric=True),
        Col(lambda change: wording.size_of(change, formats.number), _("Size of the change")),
    ]
    return Sheet("", columns, changes, exported=exported) if changes else None


class ReassessmentView(Page):
    access = access.READ
    template_name = "today/document.html"

    def get_record(self) -> Any:
        return get_object_or_404(filters.listed(), report=self.kwargs["pk"])

    def get_title(self) -> Any:
        return _("%s by today's methods") % self.record.report

    def get_parents(self) -> list[Any]:
        return [self.record.report]

    def get_actions(self) -> list[Action]:
        return [Action(_("All affected documents"), "methods-changes")]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        changes = self.record.comparison["changes"]
        return super().get_context_data(
            reassessment=self.record,
            comparison=self.record.comparison,
            headline=wording.HEADLINES[self.record.effect],
            changes=_changes_sheet([change for change in changes if not change["slight"]]),
            slight=_changes_sheet([change for change in changes if change["slight"]]),
            **kwargs,
        )
