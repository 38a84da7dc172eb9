from typing import Any

from calibrations.meters.models import CalibrationJob
from flowlab.backup import AFTER_RESTORING
from flowlab.web.registry import add_panel
from reports.batches import drafting, services
from reports.batches.forms import LayoutForm
from reports.models import Report
from reports.overview import waiting


def _of_job(job: CalibrationJob) -> dict[str, Any]:
    certificates = drafting.certificates_of(job)
    valid = certificates.filter(status=Report.Status.SIGNED, amendment_reason="")
    signing = services.pending().filter(report__in=certificates).first()
    meters, signed = job.calibrations.filter(void_reason="").count(), valid.count()
    return {
        "meters": meters,
        "signed": signed,
        "can_draft": signed < meters and job.runs.exists(),
        "drafts": waiting.awaiting_signature().filter(pk__in=certificates).count(),
        "batch": signing and signing.batch,
        "layout_form": LayoutForm(),
    }


def _of_report(report: Report) -> dict[str, Any]:
    return {"item": None if report.number else report.batch_items.last()}


AFTER_RESTORING.append(services.stop_after_restoring)
add_panel("calibration-job", 10, "batches/of_job.html", _of_job)
add_panel("report-notices", 20, "batches/of_report.html", _of_report)
