from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from calibrations.meters.models import CalibrationJob, MeterCalibration
from calibrations.procedures import changes
from calibrations.procedures.receiving_views import repeat_panel
from flowlab.web.registry import add_panel


def _procedure_of(job: CalibrationJob, calibrations: Iterable[MeterCalibration]) -> dict[str, Any]:
    """Each difference from the procedure is named once, with the meters that have it."""
    if (procedure := changes.version_used(job)) is None:
        return {}
    serials = defaultdict(list)
    for calibration in calibrations:
        for key in changes.changes(calibration, procedure):
            serials[key].append(calibration.meter.serial)
    return {"changes": [(changes.SENTENCES[key], own) for key, own in serials.items()]}


def _of_job(job: CalibrationJob) -> dict[str, Any]:
    return _procedure_of(job, job.calibrations.filter(void_reason="").select_related("meter"))


def _of_calibration(calibration: MeterCalibration) -> dict[str, Any]:
    return _procedure_of(calibration.job, [calibration])


add_panel("meter-notices", 10, "procedures/repeat.html", repeat_panel)
add_panel("calibration-job-notices", 10, "procedures/changes.html", _of_job)
add_panel("calibration", 4, "procedures/changes.html", _of_calibration)
