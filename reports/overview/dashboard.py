"""The first page: what waits for this person, what is due, and what was found."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.web.pages import Action, Page
from flowlab.web.sheets import Col, Sheet
from installations.models import Check
from reports.overview import waiting
from reports.overview.due import due_dates
from reports.overview.failed_tasks import open_failures
from reports.overview.findings import open_findings
from reports.overview.models import Reminders
from reports.overview.views import DUE_COLUMNS
from reports.views import listed_reports

ROWS = 8

_DOCUMENT = (
    Col(str, _("Document"), link=True),
    Col("spec.title", _("Type")),
    Col("subject_name", _("Subject")),
)
_DRAFTED = (*_DOCUMENT, Col("created_by", _("Drafted by")), Col("created_at", _("Drafted on")))
_RETURNED = (*_DOCUMENT, Col("status", _("Status"), badge=True), Col("comment", _("Comment")))
_AMENDED = (*_DOCUMENT, Col("amendment_reason", _("Reason")))
_SIGNED = (
    *_DOCUMENT,
    Col("signed_at", _("Signed")),
    Col("conclusion", _("Conclusion"), badge=True),
)


def _sheet(columns: Sequence[Col], rows: Iterable[Any]) -> Sheet | None:
    listed = list(rows)
    return Sheet("", columns, listed) if listed else None


class Dashboard(Page):
    access = access.READ
    title = _("Overview")
    template_name = "overview/dashboard.html"
    export_links = False
    actions = (
        Action(_("Log a run"), "run-start"),
        Action(_("Audit download"), "audit-download", quiet=True),
    )

    def get_actions(self) -> list[Action]:
        """Until a rig has a check, there is nothing to do but set it up."""
        return super().get_actions() if Check.objects.exists() else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user, due = self.user, due_dates()
        returned = waiting.sent_back()
        if not user.can_sign:
            returned = returned.filter(created_by=user)
        signed = listed_reports().exclude(number="").order_by("-signed_at")[:5]
        counts = Counter(each.status.replace("-", "_") for each in due)
        return super().get_context_data(
            drafts=_sheet(_DRAFTED, waiting.awaiting_signature()[:50]),
            several_certificates=waiting.awaiting_signature().filter(kind="certificate").count()
            > 1,
            returned=_sheet(_RETURNED, returned[:50]),
            amended=_sheet(_AMENDED, waiting.being_amended()[:50]),
            signed=None if user.can_record else _sheet(_SIGNED, signed),
            failed_jobs=len(open_failures()),
            due=_sheet(DUE_COLUMNS, due[: max(len(due) - counts["valid"], 3)]),
            due_counts={key: counts[key] for key in ("overdue", "due_soon", "valid")},
            window=Reminders.current().window_days,
            findings=open_findings(ROWS),
            **kwargs,
        )
