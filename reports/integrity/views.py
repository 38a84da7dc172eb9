from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.web.lists import ListPage
from flowlab.web.pages import Page
from flowlab.web.sheets import Col, Sheet
from reports.integrity import tasks
from reports.integrity.models import Audit


class AuditListView(ListPage):
    access = access.PERSONAL
    title = _("Integrity")
    intro = _(
        "An audit compares the database with every signed document, and every record with its "
        "history. It lists anything that was altered outside Flowlab, and computes every signed "
        "result again."
    )
    empty = _("No audit has been run yet. The lab can go on working during an audit.")
    template_name = "integrity/audits.html"
    columns = (
        Col(str, _("Audit"), link=True),
        Col("created_at", _("Started")),
        Col("created_by", _("Started by")),
        Col("documents", _("Documents")),
        Col("records", _("Records")),
        Col("status", _("Result"), badge=True),
    )

    def get_queryset(self) -> Any:
        return Audit.objects.select_related("created_by", "job")

    def post(self, request: Any) -> HttpResponse:
        return redirect(tasks.start(self.user))


class AuditView(Page):
    access = access.READ
    model = Audit
    template_name = "integrity/audit.html"

    def get_title(self) -> str:
        return str(self.record)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        columns = [
            Col("record", _("Record")),
            Col("problem", _("What was found")),
            Col("document", _("Signed document")),
        ]
        findings = self.record.findings and Sheet("", columns, self.record.findings)
        return super().get_context_data(audit=self.record, findings=findings, **kwargs)
