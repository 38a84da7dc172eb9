"""The ways back into a set-up that is not finished."""

from typing import Any

from calibrations.meters.models import CalibrationJob
from calibrations.runs.models import Run
from flowlab.web.registry import add_panel
from installations.models import Installation
from reports.models import Report
from reports.setup.steps import first_calibration


def _is_unfinished(rig: Installation | None) -> bool:
    """A rig that logs runs without jobs is in use too, though it issues no certificates."""
    if rig is None or rig.void_reason or rig.is_retired:
        return False
    if Report.objects.filter(kind="certificate", installation=rig).exclude(number="").exists():
        return False
    has_job = CalibrationJob.objects.live().filter(installation=rig).exists()
    return has_job or not Run.objects.filter(installation=rig).exists()


def _of_overview(_record: Any) -> dict[str, Any]:
    if Report.objects.exclude(number="").exists():
        return {}
    return {
        "unfinished": True,
        "setup_rig": Installation.objects.in_service().order_by("pk").last(),
    }


def _of_rig(rig: Installation) -> dict[str, Any]:
    return {"unfinished": _is_unfinished(rig), "setup_rig": rig}


def _of_report(report: Report) -> dict[str, Any]:
    if report.kind != "verification" or not report.number or report.installation is None:
        return {}
    return _of_rig(report.installation)


def _of_bench(view: Any) -> dict[str, Any]:
    rig = view.record.installation
    if view.next_point or not _is_unfinished(rig):
        return {}
    first = first_calibration(rig)
    return {"may_draft": first is not None and first.job_id == view.record.pk, "setup_rig": rig}


add_panel("overview-work", 0, "setup/overview.html", _of_overview)
add_panel("installation-notices", 0, "setup/resume.html", _of_rig)
add_panel("report-notices", 0, "setup/resume.html", _of_report)
add_panel("bench", 0, "setup/bench.html", _of_bench)
