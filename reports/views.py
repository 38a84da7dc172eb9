from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.accounts.forms import IdentityForm
from flowlab.files.views import download
from flowlab.refusals import joined
from flowlab.table_entry.forms import OptionsForm
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, FormPage, RecordPage
from flowlab.web.sheets import Col, Sheet
from reports import (
    amendments,
    authorship,
    documents,
    forms,
    outdated,
    public,
    render,
    services,
)
from reports.certificates import identity
from reports.documents.base import Contents
from reports.filters import ReportFilter
from reports.models import Report
from reports.notices import flash

REPORT_COLUMNS = (
    Col(str, _("Number"), link=True, sort="number"),
    Col("spec.title", _("Kind"), sort="kind"),
    Col("subject_name", _("Subject"), sort="subject_name"),
    Col("conclusion", _("Conclusion"), badge=True),
    Col("created_at", _("Drafted"), sort="created_at"),
    Col("signed_by", _("Signed by")),
    Col("status", _("Status"), badge=True, sort="status"),
)
_CORRECTION_COLUMNS = (
    Col("at", _("When")),
    Col("record", _("Record"), link=True),
    Col("action", _("Action"), badge=True),
    Col("by", _("By")),
    Col("reason", _("Reason"), wide=True),
)


def listed_reports() -> QuerySet[Report]:
    return Report.objects.select_related("signed_by")


class ReportListView(ListPage):
    title = _("Documents")
    empty = _(
        "There are no documents yet. Draft one on the page of a rig or of a meter's calibration."
    )
    filterset_class = ReportFilter
    search = ("number", "subject_name")
    columns = REPORT_COLUMNS

    def get_queryset(self) -> QuerySet:
        return listed_reports()

    def get_rows(self) -> QuerySet:
        """A certificate is also found by its customer, and by its meter's present names."""
        words = self.request.GET.get("q", "").replace("\0", "").split()[:10]
        found = [report.pk for report in identity.certificates_for(words)]
        rows = super().get_rows()
        return rows | self.filters.qs.filter(pk__in=found) if found else rows


class DraftView(FormPage):
    intro = _(
        "The draft is a copy of the records as they are now. A supervisor then reviews and signs "
        "it."
    )
    submit = _("Make the draft")
    template_name = "reports/draft.html"

    def get_record(self) -> Report:
        kind = documents.by_slug().get(self.kwargs["kind"])
        if kind is None:
            raise Http404
        subject = get_object_or_404(kind.subject_model, pk=self.kwargs["subject"])
        report = Report(kind=kind.slug, subject_id=subject.pk)
        last = Report.objects.filter(kind=kind.slug, subject_id=subject.pk).order_by("pk").last()
        unsigned = last if last and not last.number else None
        report.amends = services.amended_by(report)
        # Start from the last attempt, or else from the document that is being amended.
        if earlier := unsigned or report.amends:
            report.remarks, report.options = earlier.remarks, earlier.options
        report.options = kind.complete_options(subject, report.options, None)
        if unsigned and report.amends:
            report.changes = unsigned.changes
        return report

    def get_title(self) -> Any:
        if self.record.amends:
            return _("Draft: amendment of %s") % self.record.amends
        return _("Draft: %s") % self.record.spec.title

    def get_parents(self) -> list[Any]:
        return [self.record.subject]

    def get_forms(self, **bound: Any) -> list[Any]:
        report = self.record
        options = OptionsForm(columns=report.spec.options, initial=report.options, **bound)
        return [options, forms.DraftForm(instance=report, **bound)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        """Most drafts need no entry at all, so the fields are folded away unless one matters."""
        report, chosen = self.record, self.record.options
        choices = " ".join(
            f"{option.label}: {dict(option.choices)[chosen[option.key]]}."
            for option in report.spec.options
            if option.key in chosen
        )
        has_errors = any(form[name].errors for form in kwargs["forms"] for name in form.fields)
        unfolded = has_errors or report.amends or report.remarks
        return super().get_context_data(choices=choices, unfolded=unfolded, **kwargs)

    def save(self, *parts: Any) -> Report | str:
        self.record.options = parts[0].options
        draft = services.draft(self.record, self.user)
        # The review of a batch asks to be returned to. No other address is followed.
        back = self.request.POST.get("back", "")
        return back if back.partition("?")[0] == reverse("batch-review") else draft


class ReportView(RecordPage):
    """A draft is shown in full, for review. A signed document is its stored PDF."""

    model = Report
    template_name = "reports/report.html"

    @cached_property
    def contents(self) -> Contents | None:
        """The contents of a draft that can still be signed."""
        is_draft = self.record.status == Report.Status.DRAFT
        return services.current_contents(self.record) if is_draft else None

    @cached_property
    def explanation(self) -> outdated.Explanation | None:
        is_outdated = self.record.status in outdated.STATUSES and not self.contents
        return outdated.explain(self.record) if is_outdated else None

    def get_title(self) -> str:
        return f"{self.record.spec.title} · {self.record}"

    def get_parents(self) -> list[Any]:
        return [self.record.subject]

    def get_actions(self) -> list[Action]:
        report = self.record
        if report.pdf_id:
            return self._signed_actions()
        preview = Action(_("Preview the PDF"), "report-preview", (report.pk,), quiet=True)
        if self.explanation:
            # The explanation has the button for a new draft.
            return [preview]
        return [preview, Action(_("Draft again"), "report-new", (report.kind, report.subject_id))]

    def _signed_actions(self) -> list[Action]:
        report, own = self.record, (self.record.pk,)
        actions = [Action(_("Download the PDF"), "report-pdf", own)]
        if report.dcc_id:
            actions.append(Action(_("Download the DCC"), "report-dcc", own))
        if report.status != Report.Status.SIGNED:
            return actions
        if report.public_key:
            actions.append(Action(_("Print a label"), "report-label", own))
        if report.amendment_reason:
            actions += [
                Action(_("Draft the amendment"), "report-new", (report.kind, report.subject_id)),
                Action(_("Cancel the amendment"), "report-amend-cancel", own),
            ]
        else:
            actions.append(Action(_("Amend"), "report-amend", own))
        return [*actions, Action(_("Withdraw"), "report-withdraw", own)]

    def sign_forms(self, **bound: Any) -> list[Any]:
        asked = self.record.questions if self.record.status == Report.Status.DRAFT else []
        needed = [forms.AnswersForm(asked, **bound)] if asked else []
        return [*needed, IdentityForm(user=self.user, **bound)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        report = self.record
        if report.public_key:
            kwargs["address"] = public.address(report.public_key, public.site_of(self.request))
        if self.contents:
            kwargs |= self._for_review(self.contents)
        kwargs["outdated"] = self.explanation
        if not report.pdf_id:
            kwargs["body"] = render.body(report.snapshot)
        kwargs.setdefault("forms", self.sign_forms())
        return super().get_context_data(**kwargs)

    def _for_review(self, contents: Contents) -> dict[str, Any]:
        report, corrections = self.record, authorship.corrections(contents)
        own_work = self.user.can_sign and authorship.work_of(self.user, contents)
        return {
            "signable": self.user.can_sign,
            "own_work": own_work and authorship.described(own_work),
            "own_work_refusal": own_work and authorship.refusal(own_work),
            "corrections": corrections and Sheet("", _CORRECTION_COLUMNS, corrections),
            "causes": dict.fromkeys(filter(None, [report.subject, report.installation])),
            "local_site": public.local_site(self.request),
        }


class SignView(FormPage, ReportView):
    """The review page again, so that an error shows beside the document."""

    access = access.SIGN
    template_name = ReportView.template_name
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        return self.sign_forms(**bound)

    def save(self, *parts: Any) -> Report:
        given = {name: value for part in parts for name, value in part.cleaned_data.items()}
        try:
            report = services.sign(
                self.record, self.user, **given, site=public.site_of(self.request)
            )
        except PermissionDenied as refusal:
            raise ValidationError(refusal.args[0]) from refusal
        messages.success(self.request, _("Signed as %s.") % report.number)
        return report


class SendBackView(FormPage):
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


class AmendView(SendBackView):
    title = _("Open an amendment")
    intro = _(
        "This unlocks the records that the document is based on. Edit them, and then draft the "
        "amendment, which prints your reason. The document stays valid until the amendment is "
        "signed."
    )
    submit = _("Open the amendment")

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.ReasonForm(**bound)]

    def save(self, *parts: Any) -> Report:
        return amendments.open_amendment(self.record, self.user, **parts[0].cleaned_data)


class CancelAmendmentView(AmendView):
    title = _("Cancel the amendment")
    intro = _(
        "This locks the records again. It is possible only if no record was changed or added."
    )
    submit = _("Cancel the amendment")

    def save(self, *parts: Any) -> Report:
        return amendments.cancel_amendment(self.record, self.user, **parts[0].cleaned_data)


class WithdrawView(SendBackView):
    title = _("Withdraw the document")
    intro = _(
        "Its public page will say that it is withdrawn, but not why. This cannot be undone. Tell "
        "everyone who has a copy."
    )
    submit = _("Withdraw")
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.ReasonForm(**bound), IdentityForm(user=self.user, **bound)]

    def save(self, *parts: Any) -> Report:
        given = parts[0].cleaned_data | parts[1].cleaned_data
        return amendments.withdraw(self.record, self.user, **given)


@access.allow(access.READ)
def signed_dcc(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    if report.dcc is None:
        raise Http404(report.why_no_dcc)
    return download(report.dcc.data, report.dcc.name, "application/xml")


@access.allow(access.READ)
def label(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk, status=Report.Status.SIGNED, public_key__isnull=False)
    try:
        pdf = render.label(report, public.site_of(request))
    except ValidationError as error:
        flash(request, messages.ERROR, joined(error.messages))
        return redirect(report)
    return download(pdf, render.label_name(report), "application/pdf")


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
        flash(request, messages.ERROR, joined(error.messages))
        return redirect(report)
