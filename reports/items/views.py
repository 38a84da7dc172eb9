"""The lists of items and of jobs in hand, and the pages that dispatch meters."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from calibrations.meters.models import CalibrationJob, Dispatch, MeterCalibration
from calibrations.meters.views.customers import FactsPage
from flowlab.formatting import formats
from flowlab.web.forms import DateField, RecordForm
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, FormPage, RecordFormPage
from flowlab.web.sheets import Col, Sheet
from reports.items import panels, services, states
from reports.items.filters import ItemFilter
from reports.items.states import State

ROWS_AT_ONCE = 500


class DerivedListPage(ListPage):
    """A list that shows, in place of each record, what follows from it."""

    def shown_rows(self, records: Sequence[Any]) -> Sequence[Any]:
        raise NotImplementedError

    def _derived(self, records: Iterable[Any]) -> Iterator[Any]:
        remaining = iter(records)
        while some := list(islice(remaining, ROWS_AT_ONCE)):
            yield from self.shown_rows(some)

    def get_exports(self) -> list[Sheet]:
        return [replace(each, rows=self._derived(each.rows)) for each in super().get_exports()]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        if sheet := context["sheet"]:
            context["sheet"] = replace(sheet, rows=self.shown_rows(sheet.rows))
        return context


class ItemListView(DerivedListPage):
    title = _("Meters received")
    intro = _("These are the meters that the lab has received, with the progress of each.")
    empty = _("No meter has been received yet.")
    filterset_class = ItemFilter
    search = ("meter__serial", "meter__tag", "meter__customer__name", "job__order")
    actions = (Action(_("Receive meters"), "receive"),)
    columns = (
        Col("calibration", _("Meter"), link=True, sort="meter__serial"),
        Col("calibration.meter.customer", _("Customer"), sort="meter__customer__name"),
        Col("calibration.job", _("Job"), link=lambda i: i.calibration.job.get_absolute_url()),
        Col("calibration.received_on", _("Received"), sort="received_on"),
        Col("state", _("Status"), badge=True),
        Col("dispatch.dispatched_on", _("Dispatched")),
    )

    def get_queryset(self) -> QuerySet:
        return states.with_related(MeterCalibration.objects.all())

    def shown_rows(self, records: Sequence[Any]) -> Sequence[Any]:
        return states.items_of(records)


class JobsInHandView(DerivedListPage):
    title = _("Open jobs")
    empty = _("There are no open jobs.")
    search = ("order", "procedure")
    actions = (Action(_("Receive meters"), "receive"), Action(_("All meters received"), "items"))
    columns = (replace(panels.JOB_COLUMNS[0], sort="pk"), *panels.JOB_COLUMNS[1:])

    def get_queryset(self) -> QuerySet:
        return states.jobs_in_hand()

    def shown_rows(self, records: Sequence[Any]) -> Sequence[Any]:
        return states.with_items(records)


class DispatchForm(forms.Form):
    calibrations: Any = forms.ModelMultipleChoiceField(
        None,
        label=_("Meters"),
        widget=forms.CheckboxSelectMultiple({"class": "flex-column"}),
        error_messages={
            "required": _("Choose the meters to dispatch."),
            "invalid_choice": _("Somebody has just dispatched or voided one of these meters."),
        },
    )
    dispatched_on = DateField(label=_("Dispatched on"), initial=timezone.localdate)
    note = forms.CharField(
        label=_("Note"),
        max_length=300,
        required=False,
        help_text=_("For example, the carrier. If a meter has no certificate, give the reason."),
    )

    def __init__(self, job: CalibrationJob, **bound: Any):
        super().__init__(**bound)
        items = states.items_of(states.with_related(job.calibrations.filter(void_reason="")))
        state_of = {i.calibration.pk: State(i.state) for i in items if not i.dispatch}
        field: Any = self.fields["calibrations"]
        field.queryset = job.calibrations.filter(pk__in=state_of).select_related("meter")
        field.label_from_instance = lambda each: f"{each} ({state_of[each.pk].label.lower()})"
        field.initial = [i.calibration.pk for i in items if i.certificate and not i.dispatch]


class DispatchJobView(FormPage):
    model = CalibrationJob
    title = _("Dispatch meters")
    intro = _("Tick the meters that leave the lab. Those with a certificate are already ticked.")
    submit = _("Dispatch")

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [DispatchForm(self.record, **bound)]

    def save(self, *parts: Any) -> Any:
        count = len(services.dispatch(self.record, self.user, **parts[0].cleaned_data))
        told = ngettext("Dispatched %d meter.", "Dispatched %d meters.", count)
        messages.success(self.request, told % count)
        return self.record


class DispatchView(FactsPage):
    model = Dispatch
    route = "dispatch"

    def get_parents(self) -> list[Any]:
        return [self.record.calibration.job, self.record.calibration]

    def get_facts(self) -> list[tuple[Any, Any]]:
        own = self.record
        return [
            (_("Dispatched on"), formats.moment(own.dispatched_on)),
            (_("Entered by"), own.created_by),
            (_("Note"), own.note),
        ]


class EditDispatchForm(RecordForm):
    class Meta:
        model = Dispatch
        fields = ["dispatched_on", "note"]


class EditDispatchView(RecordFormPage):
    form_class = EditDispatchForm

    def save(self, *parts: Any) -> Any:
        return services.save(self.record, self.user, **parts[-1].cleaned_data)
