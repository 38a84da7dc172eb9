from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from calibrations.meters.models import CalibrationJob
from flowlab import access
from flowlab.accounts.forms import IdentityForm
from flowlab.formatting import dates
from flowlab.refusals import joined
from flowlab.web.pages import Action, FormPage, Page
from flowlab.web.sheets import Col, Sheet
from reports import public
from reports.backups import numbers
from reports.batches import drafting, review, services
from reports.batches.forms import LayoutForm, SelectionForm
from reports.batches.models import Batch
from reports.notices import flash
from reports.overview import waiting

MOST_ON_A_PAGE = 50
_ITEM_COLUMNS = (
    Col(str, _("Document"), link=True),
    Col("report.subject_name", _("Subject")),
    Col("report.conclusion", _("Conclusion"), badge=True),
    # Beside a conclusion, "failed" would read as the meter's verdict.
    Col(lambda item: item.status.replace("failed", "not-signed"), _("Signing"), badge=True),
)


class DraftAllView(FormPage):
    """The job's page posts to this directly."""

    model = CalibrationJob
    title = _("Draft all certificates")
    intro = _("Each meter gets a draft, unless it has an up-to-date one or a valid certificate.")
    submit = _("Draft all")
    atomic = False

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [LayoutForm(**bound)]

    def save(self, *parts: Any) -> Any:
        meters = drafting.draft_all(self.record, self.user, parts[0].options())
        if made := sum(each.outcome == "drafted" for each in meters):
            said = ngettext("%d certificate was drafted.", "%d certificates were drafted.", made)
            messages.success(self.request, said % made)
        elif not any(each.error for each in meters):
            messages.info(self.request, _("No meter needs a new draft."))
        for each in meters:
            if each.error:
                said = joined([_("%s has no new draft.") % each.calibration, each.error])
                flash(self.request, messages.WARNING, said)
        if self.user.can_sign and any(each.report and not each.report.number for each in meters):
            return f"{reverse('batch-review')}?job={self.record.pk}"
        return self.record


class ReviewView(FormPage):
    """The certificates that await a signature: those of one job, or all."""

    access = access.SIGN
    title = _("Review and sign")
    template_name = "batches/review.html"
    atomic = False

    def get_record(self) -> CalibrationJob | None:
        job = self.named_in_query("job", CalibrationJob.objects.all())
        if job is None and "job" in self.request.GET:
            raise Http404
        return job

    def get_parents(self) -> list[Any]:
        return [self.record] if self.record else []

    def get_actions(self) -> list[Action]:
        if self.record is None:
            return []
        return [Action(_("Make new drafts"), "batch-draft", (self.record.pk,), quiet=True)]

    @cached_property
    def drafts(self) -> Any:
        drafts = waiting.awaiting_signature().filter(kind=drafting.KIND)
        if self.record:
            drafts = drafts.filter(pk__in=drafting.certificates_of(self.record))
        return drafts.order_by("subject_id")

    def get_forms(self, **bound: Any) -> list[Any]:
        end = self.page_number * MOST_ON_A_PAGE
        reviews = review.reviews_of(self.drafts[end - MOST_ON_A_PAGE : end], self.user)
        return [SelectionForm(reviews, **bound), IdentityForm(user=self.user, **bound)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        has_more = self.drafts.count() > self.page_number * MOST_ON_A_PAGE
        return super().get_context_data(
            previous_page=self.page_number - 1,
            next_page=self.page_number + 1 if has_more else None,
            local_site=public.local_site(self.request),
            restoration=numbers.unsettled(),
            **kwargs,
        )

    def save(self, *parts: Any) -> Batch:
        given = parts[0].cleaned_data | parts[1].cleaned_data
        return services.sign(user=self.user, **given, site=public.site_of(self.request))


class BatchView(Page):
    access = access.READ
    model = Batch
    template_name = "batches/batch.html"
    export_links = False

    def get_title(self) -> Any:
        return str(self.record)

    def get_parents(self) -> list[Any]:
        reports = [item.report for item in self.record.listed]
        calibrations = [report.subject_id for report in reports if report.kind == drafting.KIND]
        jobs = CalibrationJob.objects.filter(calibrations__in=calibrations).distinct()
        return list(jobs) if len(jobs) == 1 else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        batch, columns = self.record, list(_ITEM_COLUMNS)
        if batch.counts["failed"]:
            columns.append(Col(lambda item: dates.dated(item.error), _("Why it was not signed")))
        return super().get_context_data(
            batch=batch, items=Sheet("", columns, batch.listed), **kwargs
        )


class StopView(FormPage):
    access = access.SIGN
    model = Batch
    title = _("Stop signing")
    intro = _(
        "Documents that are already signed stay signed. The other drafts can be signed later."
    )
    submit = _("Stop signing")

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return []

    def save(self, *parts: Any) -> Any:
        services.stop(self.record, self.user)
        return self.record
