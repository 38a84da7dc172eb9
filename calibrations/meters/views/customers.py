"""Customers, their meters, and the lab's CMCs."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import filters, forms
from calibrations.meters.models import CalibrationJob, Capability, Customer, Meter
from calibrations.meters.ranges import range_text
from flowlab.formatting import formats
from flowlab.units import Quantity
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Sheet
from installations.models import Installation

METER_COLUMNS = (
    Col("serial", _("Serial number"), link=True, sort="serial"),
    Col("maker", _("Maker"), sort="maker"),
    Col("model", _("Model"), sort="model"),
    Col("description", _("Type and size")),
    Col("tag", _("Tag")),
)


class FactsPage(RecordPage):
    """A record's text fields, and one table."""

    template_name = "meters/record.html"
    fields: tuple[str, ...] = ()
    empty: Any = ""

    def get_facts(self) -> list[tuple[Any, Any]]:
        meta = self.record._meta
        return [(meta.get_field(n).verbose_name, getattr(self.record, n)) for n in self.fields]

    def get_sheet(self) -> Sheet | None:
        return None

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(facts=self.get_facts(), table=self.get_sheet(), **kwargs)


def measured_facts(
    figures: Iterable[tuple[Any, float | None, Quantity, str]],
) -> list[tuple[Any, str]]:
    """Return a label and a text for each figure that has a value, in the unit given with it."""
    return [
        (label, formats.amount(value, quantity, unit))
        for label, value, quantity, unit in figures
        if value is not None
    ]


class PrefilledFormPage(RecordFormPage):
    """A new record's parent may be named in the query."""

    def get_parts(self, **bound: Any) -> list[Any]:
        parent = self.form_class.parent
        named = not self.record.pk and self.request.GET.get(parent)
        return super().get_parts(initial={parent: named} if named else {}, **bound)


def joining(job: CalibrationJob, meter: Meter) -> str:
    """The address of the form that adds this meter to this job."""
    return f"{reverse('calibration-new', args=[job.pk])}?meter={meter.pk}"


class CustomerListView(ListPage):
    model = Customer
    title = _("Customers")
    empty = _("Add a customer, then their meters, then a job.")
    ordering = "name"
    search = ("name", "address", "contact")
    actions = (Action(_("Add a customer"), "customer-new"), Action(_("Import"), "moving-in"))
    columns = (
        Col("name", _("Name"), link=True, sort="name"),
        Col("address", _("Address")),
        Col("contact", _("Contact person")),
        Col("email", _("Email")),
    )


class CustomerView(FactsPage):
    model = Customer
    route = "customer"
    fields = ("address", "contact", "email", "phone")
    empty = _("This customer has no meters yet.")

    def get_facts(self) -> list[tuple[Any, Any]]:
        own = self.record
        languages = filter(None, [own.get_language_display(), own.get_second_language_display()])
        return [
            *super().get_facts(),
            (_("Language of certificates"), ", ".join(languages)),
            (_("Reminders by email"), _("Agreed") if own.wants_reminders else _("Not agreed")),
        ]

    def get_actions(self) -> list[Action]:
        own = f"customer={self.record.pk}"
        work = [
            Action(_("Receive meters"), "receive", query=own),
            Action(_("Add a meter"), "meter-new", query=own),
        ]
        documents = Action(_("Documents"), "reports", query=own, quiet=True)
        return [*([] if self.record.void_reason else work), documents, *super().get_actions()]

    def get_sheet(self) -> Sheet:
        return Sheet(_("Meters"), METER_COLUMNS, list(self.record.meters.order_by("-pk")))


class EditCustomerView(RecordFormPage):
    form_class = forms.CustomerForm
    title = _("Add a customer")

    def save(self, *parts: Any) -> Any:
        customer = super().save(*parts)
        if self.request.GET.get("then") == "receive":
            return f"{reverse('receive')}?customer={customer.pk}"
        return customer


class MeterListView(ListPage):
    title = _("Meters")
    empty = _("Add a customer first, and then their meters.")
    search = ("serial", "maker", "model", "tag", "customer__name")
    filterset_class = filters.METERS
    actions = (Action(_("Add a meter"), "meter-new"), Action(_("Import"), "moving-in"))
    columns = (*METER_COLUMNS, Col("customer", _("Customer"), sort="customer__name"))

    def get_queryset(self) -> QuerySet:
        return Meter.objects.select_related("customer")


class MeterView(FactsPage):
    model = Meter
    route = "meter"
    fields = ("maker", "model", "serial", "description", "tag")

    def get_parents(self) -> list[Any]:
        return [self.record.customer]

    def get_actions(self) -> list[Action]:
        own = f"meter={self.record.pk}"
        work = [
            Action(_("Receive"), "receive", query=own, quiet=self.record.calibrations.exists()),
            Action(_("Plan a job"), "calibration-job-new", query=own),
        ]
        return [] if self.record.void_reason else [*work, *super().get_actions()]


class EditMeterView(PrefilledFormPage):
    form_class = forms.MeterForm
    title = _("Add a meter")

    def save(self, *parts: Any) -> Any:
        meter = super().save(*parts)
        job = self.named_in_query("job", CalibrationJob.objects.live())
        return joining(job, meter) if job else meter


class CapabilityView(FactsPage):
    model = Capability
    route = "capability"

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_facts(self) -> list[tuple[Any, Any]]:
        own = self.record
        return [
            (_("Quantity"), own.get_measures_display()),
            (_("Flow"), range_text(own.method_input(), own.flow_unit)),
            (_("CMC"), own.size_text()),
        ]


class EditCapabilityView(PrefilledFormPage):
    form_class = forms.CapabilityForm
    title = _("Add a CMC")

    def new_record(self) -> Capability:
        rig = self.named_in_query("installation", Installation.objects.in_service())
        return Capability(installation=rig) if rig else Capability()
