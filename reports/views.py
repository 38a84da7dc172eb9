from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from flowlab.accounts import access
from flowlab.files.views import download
from flowlab.tables.forms import OptionsForm
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, FormPage, RecordPage
from flowlab.web.sheets import Col
from reports import documents, forms, render, services
from reports.filters import ReportFilter
from reports.models import Report

REPORT_COLUMNS = (
    Col(str, _("Number"), link=True, sort="number"),
    Col("spec.title", _("Kind"), sort="kind"),
    Col("subject_name", _("Subject"), sort="subject_name"),
    Col("conclusion", _("Conclusion"), badge=True),
    Col("created_at", _("Drafted"), sort="created_at"),
    Col("signed_by", _("Signed by")),
    Col("status", _("Status"), badge=True, sort="status"),
)


def listed_reports() -> QuerySet[Report]:
    return Report.objects.select_related("signed_by")


class Reports(ListPage):
    title = _("Documents")
    empty = _("Draft a verification report on the page of an installation.")
    filterset_class = ReportFilter
    search = ("number", "subject_name")
    columns = REPORT_COLUMNS

    def get_queryset(self) -> QuerySet:
        return listed_reports()


class NewDraft(FormPage):
    intro = _("The draft freezes what the records say now. A supervisor then reviews and signs it.")
    submit = _("Make the draft")

    def get_record(self) -> Report:
        kind = documents.by_slug().get(self.kwargs["kind"])
        if kind is None:
            raise Http404
        subject = get_object_or_404(kind.subject_model, pk=self.kwargs["subject"])
        report = Report(kind=kind.slug, subject_id=subject.pk)
        last = Report.objects.filter(kind=kind.slug, subject_id=subject.pk).order_by("pk").last()
        if last and not last.number:
            report.remarks, report.options = last.remarks, last.options
        return report

    def get_title(self) -> Any:
        return _("Draft: %s") % self.record.spec.title

    def get_parents(self) -> list[Any]:
        return [self.record.subject]

    def get_forms(self, **bound: Any) -> list[Any]:
        report = self.record
        options = OptionsForm(columns=report.spec.options, initial=report.options, **bound)
        return [options, forms.DraftForm(instance=report, **bound)]

    def save(self, *parts: Any) -> Report:
        self.record.options = parts[0].options
        return services.draft(self.record, self.user)


class ReportPage(RecordPage):
    """A draft is shown in full, for review. A signed document is its stored PDF."""

    model = Report
    template_name = "reports/report.html"

    def get_title(self) -> str:
        return f"{self.record.spec.title} · {self.record}"

    def get_parents(self) -> list[Any]:
        return [self.record.subject]

    def get_actions(self) -> list[Action]:
        report = self.record
        if report.pdf_id:
            return [Action(_("Download the PDF"), "report-pdf", (report.pk,))]
        return [
            Action(_("Preview the PDF"), "report-preview", (report.pk,)),
            Action(_("Draft again"), "report-new", (report.kind, report.subject_id)),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        report = self.record
        if report.status == Report.Status.DRAFT:
            contents = services.current_contents(report)
            kwargs["changed"] = contents is None
            kwargs["own_work"] = contents and services.is_own_work(contents, self.user)
        if not report.pdf_id:
            kwargs["body"] = render.body(report.snapshot)
        kwargs.setdefault("forms", [forms.SignForm()])
        return super().get_context_data(**kwargs)


class Sign(FormPage, ReportPage):
    """The review page again, so that an error shows beside the document."""

    access = access.SIGN
    template_name = ReportPage.template_name
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.SignForm(**bound)]

    def save(self, *parts: Any) -> Report:
        try:
            report = services.sign(self.record, self.user, **parts[0].cleaned_data)
        except PermissionDenied as refusal:
            raise ValidationError(str(refusal)) from refusal
        messages.success(self.request, _("Signed as %s.") % report.number)
        return report


class SendBack(FormPage):
    access = access.SIGN
    model = Report
    title = _("Send the draft back")
    submit = _("Send back")

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.SendBackForm(**bound)]

    def save(self, *parts: Any) -> Report:
        return services.send_back(self.record, self.user, **parts[0].cleaned_data)


@access.allow(access.READ)
def signed_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    if report.pdf is None:
        raise Http404
    return download(report.pdf.data, report.pdf.name, "application/pdf")


@access.allow(access.READ)
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk, pdf=None)
    try:
        return download(render.pdf(report.snapshot), f"draft-{pk}.pdf", "application/pdf")
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(report)
