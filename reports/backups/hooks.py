from typing import Any

from flowlab.backup import AFTER_RESTORING
from flowlab.monitoring.metrics import GAUGES, Gauge
from flowlab.web.registry import add_panel
from reports import numbering
from reports import services as signing
from reports.backups import numbers, services
from reports.models import Report


def _before_signing(report: Report) -> dict[str, Any]:
    return {"restoration": report.status == Report.Status.DRAFT and numbers.unsettled()}


def _notices(_record: None) -> dict[str, Any]:
    return {"restoration": numbers.unsettled(), "warning": services.status().warning}


def _last_backup_time() -> list[tuple[float]]:
    last = services.last_good()
    return [(last.started_at.timestamp() if last else 0,)]


GAUGES.append(
    Gauge("last_backup_timestamp_seconds", "When the last good backup began.", _last_backup_time)
)
AFTER_RESTORING.append(numbers.note_restoration)
signing.AFTER_SIGNING.append(services.after_signing)
numbering.LAST_NUMBERS_ELSEWHERE.append(numbers.last_lost)
add_panel("overview-notices", 5, "backups/notices.html", _notices)
add_panel("report-notices", 5, "backups/notices.html", _before_signing)
add_panel("dashboard", 90, "backups/last.html", lambda _record: {"last": services.last_good()})
