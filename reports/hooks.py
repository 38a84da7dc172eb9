from functools import partial
from typing import Any

from flowlab.history import services as history
from flowlab.web.registry import add_panel
from flowlab.web.sheets import Sheet
from reports import documents, protection
from reports.certificates import panels as certificate_panels
from reports.concerns.views import document_panel, overview_panel
from reports.documents.base import DocumentKind
from reports.traceability.views import chain_panel
from reports.views import REPORT_COLUMNS, listed_reports


def _documents_of(kind: DocumentKind, subject: Any) -> dict[str, Any]:
    if not kind.applies_to(subject):
        return {}
    latest = listed_reports().filter(kind=kind.slug, subject_id=subject.pk).order_by("-pk")[:10]
    columns = [col for col in REPORT_COLUMNS if col.source not in ("spec.title", "subject_name")]
    return {"kind": kind, "reports": Sheet("", columns, latest) if latest else None}


history.BEFORE_VOIDING.append(protection.refuse_voiding)
add_panel("lab", 30, "reports/fonts_link.html")
add_panel("overview-notices", 10, "overview/concerns.html", overview_panel)
add_panel("report-notices", 10, "reports/concerns.html", document_panel)
add_panel("report", 10, "reports/chain.html", chain_panel)
add_panel("instrument", 50, "reports/recall_link.html")
certificate_panels.register()
for _kind in documents.by_slug().values():
    add_panel(_kind.subject_key, 80, "reports/of_subject.html", partial(_documents_of, _kind))
