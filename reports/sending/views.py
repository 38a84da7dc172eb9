import io
import zipfile
from dataclasses import replace
from functools import partial
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import CalibrationJob, Customer, Meter
from flowlab import access
from flowlab.files.views import download
from flowlab.web.lists import PAGE_SIZE, ListPage
from flowlab.web.pages import Action, FormPage, Page, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Sheet
from reports.batches.models import Batch
from reports.models import Report
from reports.sending import reminders, services
from reports.sending.due import MeterDue, meters_due
from reports.sending.filters import EmailFilter
from reports.sending.forms import IntervalForm, SendForm
from reports.sending.models import Email, MeterInterval

EMAIL_COLUMNS = (
    Col(str, _("Email"), link=True, sort="pk"),
    Col("created_at", _("Requested"), sort="created_at"),
    Col("customer", _("Customer")),
    Col("address", _("Sent to")),
    Col(lambda email: _contents(email), _("About")),
    Col("status", _("Status"), badge=True, sort="status"),
)
_MOST_NAMED = 3
_ENCLOSURE_COLUMNS = (
    Col("number", _("Certificate"), link=True),
    Col("subject_name", _("Meter")),
    Col("status", _("Status"), badge=True),
)


def listed_emails() -> QuerySet[Email]:
    emails = Email.objects.select_related("customer").order_by("-pk")
    return emails.prefetch_related("enclosures__report", "reminders__meter")


def _contents(email: Email) -> str:
    names = [each.report.number for each in email.enclosures.all()]
    names += [each.meter.serial for each in email.reminders.all()]
    listed = ", ".join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        listed += " " + _("and %d more") % (len(names) - _MOST_NAMED)
    return _("Reminder: %s") % listed if email.kind == Email.Kind.REMINDER else listed


class SendView(FormPage):
    """The valid certificates of the job, batch, email or document that the address names."""

    title = _("Send certificates")
    intro = _(
        "Each customer gets a separate email, with only the certificates that were issued to them."
    )
    template_name = "sending/send.html"
    sources: dict[str, Any] = {
        "job": CalibrationJob,
        "batch": Batch,
        "email": Email,
        "report": Report,
    }

    def get_record(self) -> Any:
        for name, model in self.sources.items():
            if name in self.request.GET:
                if record := self.named_in_query(name, model.objects.all()):
                    return record
                raise Http404
        return None

    def get_parents(self) -> list[Any]:
        return [self.record] if self.record else []

    def certificates(self) -> QuerySet[Report]:
        valid, record = services.valid_certificates().order_by("pk"), self.record
        if isinstance(record, CalibrationJob):
            return valid.filter(subject_id__in=record.calibrations.values("pk"))
        if isinstance(record, Batch):
            return valid.filter(pk__in=record.items.values("report"))
        if isinstance(record, Email):
            return valid.filter(pk__in=record.enclosures.values("report"))
        if record:
            return valid.filter(pk=record.pk)
        return valid.exclude(enclosures__email__status=Email.Status.SENT).order_by("-pk")

    def get_forms(self, **bound: Any) -> list[Any]:
        reports = self.certificates()[: services.MOST_CERTIFICATES]
        # Of all that were never emailed, most may have gone by post, so none starts ticked.
        initial: dict[str, Any] = {} if self.record else {"certificates": []}
        return [SendForm(services.candidates(reports), initial=initial, **bound)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            mail_server=settings.EMAIL_ENABLED, no_mail_server=services.no_mail_server(), **kwargs
        )

    def save(self, *parts: Any) -> Any:
        chosen = parts[0].chosen()
        again = [each.report.pk for each in chosen if each.earlier]
        reports = [each.report for each in chosen]
        emails = services.send(reports, self.user, parts[0].cleaned_data["note"], again)
        return emails[0] if len(emails) == 1 else reverse("emails")


@access.allow(access.READ)
def archive(request: HttpRequest) -> HttpResponse:
    """Several valid certificates in one ZIP file, for a lab that sends them in its own way."""
    asked = request.GET.getlist("id")[: services.MOST_CERTIFICATES]
    ids = [each for each in asked if each.isascii() and each.isdecimal() and len(each) < 19]
    reports = services.valid_certificates().filter(pk__in=ids).select_related("pdf")
    if not reports or len(reports) != len(set(asked)):
        raise Http404(_("One of these is not a valid certificate."))
    written = io.BytesIO()
    with zipfile.ZipFile(written, "w") as packed:
        for pdf in (report.pdf for report in reports.order_by("pk") if report.pdf):
            packed.writestr(pdf.name, pdf.data)
    return download(written.getvalue(), "certificates.zip", "application/zip")


class EmailListView(ListPage):
    title = _("Emails to customers")
    empty = _("No email has been sent yet. You can send certificates from the page of their job.")
    template_name = "sending/emails.html"
    actions = (Action(_("Send certificates"), "send-certificates"),)
    filterset_class = EmailFilter
    search = ("address", "customer__name", "body")
    columns = EMAIL_COLUMNS

    def get_queryset(self) -> QuerySet:
        return listed_emails()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        under_way = Email.objects.filter(status__in=[Email.Status.PENDING, Email.Status.SENDING])
        return super().get_context_data(under_way=under_way.exists(), **kwargs)


class EmailView(RecordPage):
    model = Email
    template_name = "sending/email.html"

    def get_parents(self) -> list[Any]:
        return [self.record.customer]

    def get_actions(self) -> list[Action]:
        return [Action(_("All emails"), "emails", quiet=True)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        reports = [each.report for each in self.record.enclosures.select_related("report")]
        attached = Sheet("", _ENCLOSURE_COLUMNS, reports) if reports else None
        return super().get_context_data(attached=attached, **kwargs)


def due_sheet(due: list[MeterDue]) -> Sheet:
    attempts = reminders.attempts_at([each for each in due if each.status != "valid"])

    def reminder(each: MeterDue) -> Any:
        if emails := attempts.get(each.record.pk):
            return emails[-1].get_status_display()
        return _("Not yet") if each.record.customer.wants_reminders else _("Not wanted")

    def email_page(each: MeterDue) -> str:
        emails = attempts.get(each.record.pk)
        return emails[-1].get_absolute_url() if emails else ""

    columns = (
        Col("name", _("Meter"), link=True),
        Col("record.customer", _("Customer")),
        Col("calibrated_on", _("Last calibrated")),
        Col("conclusion", _("Last verdict"), badge=True),
        Col("due_on", _("Due")),
        Col("state", _("Status"), badge=True),
        Col(reminder, _("Reminder"), link=email_page),
    )
    return Sheet("", columns, due)


class MetersDueView(Page):
    access = access.READ
    title = _("Meters due")
    template_name = "sending/meters_due.html"
    actions = (Action(_("Emails to customers"), "emails", quiet=True),)

    def get_record(self) -> Customer | None:
        return self.named_in_query("customer", Customer.objects.all())

    def get_parents(self) -> list[Any]:
        return [self.record] if self.record else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        everything, end = "all" in self.request.GET, self.page_number * PAGE_SIZE
        meters = Meter.objects.filter(customer=self.record) if self.record else None
        due = meters_due(meters, pressing=not everything)
        shown = due[end - PAGE_SIZE : end]
        return super().get_context_data(
            due=shown and replace(due_sheet(shown), exported=partial(due_sheet, due)),
            everything=everything,
            previous_page=self.page_number - 1,
            next_page=self.page_number + 1 if len(due) > end else None,
            **kwargs,
        )


class IntervalView(RecordFormPage):
    form_class = IntervalForm
    title = _("Set the interval")
    intro = _(
        "The meter is due this many months after its last calibration. This interval is not "
        "printed. It applies until a later certificate states another interval."
    )

    def get_record(self) -> MeterInterval:
        meter = get_object_or_404(Meter, pk=self.kwargs["pk"])
        present = meters_due(Meter.objects.filter(pk=meter.pk))
        return MeterInterval(meter=meter, months=present[0].months if present else None)

    def get_parents(self) -> list[Any]:
        return [self.record.meter]
