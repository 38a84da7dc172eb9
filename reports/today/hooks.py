from typing import Any

from flowlab.calc import METHODS_VERSION
from flowlab.web.registry import add_panel
from reports.models import Report
from reports.today import services
from reports.today.models import Reassessment
from reports.today.wording import HEADLINES


def _overview_notice(_record: None) -> dict[str, Any]:
    affected = Reassessment.objects.current().serious().count()
    return {"affected": affected, "complete": services.is_complete()}


def _document_notice(report: Report) -> dict[str, Any]:
    if report.status != Report.Status.SIGNED or report.snapshot["methods"] >= METHODS_VERSION:
        return {}
    found = Reassessment.objects.current().filter(report=report).first()
    return {
        "stated_methods": report.snapshot["methods"],
        "reassessment": found,
        "headline": HEADLINES[found.effect] if found else "",
    }


add_panel("overview-notices", 10, "today/overview_notice.html", _overview_notice)
add_panel("report-notices", 10, "today/document_notice.html", _document_notice)
