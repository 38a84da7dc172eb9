"""Where a job has been edited so that it no longer follows the procedure that it names."""

import math
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts
from calibrations.meters.models import CalibrationJob, MeterCalibration
from calibrations.meters.models.jobs import JobSettings
from calibrations.meters.models.settings import ZERO_LIMITS
from calibrations.procedures.models import MeterModel, Procedure

SENTENCES = {
    "plan": _("The flows or their repeats differ from the procedure."),
    "method": _("The way of starting and stopping differs from the procedure."),
    "output": _("The meter was read in another way than the procedure gives."),
    "limits": _("The limits of error differ from the procedure."),
    "rule": _("The decision rule differs from the procedure."),
}
"""Signed certificates hold these keys, so none may be renamed."""
_OF_THE_METER = {
    "output": ("output",),
    "limits": ("limits", *ZERO_LIMITS, "q3_m3_s", "ratio", "same_sign_rule"),
    "rule": ("rule", "judged_with"),
}


def version_used(job: CalibrationJob) -> Procedure | None:
    """Return the job's procedure as it was when the job was made."""
    if job.stored_procedure is None or job.procedure_version is None:
        return None
    return job.stored_procedure.at_version(job.procedure_version)


def model_used(calibration: MeterCalibration) -> MeterModel | None:
    """Return the meter model as it was when its figures were copied."""
    if calibration.meter_model is None or calibration.meter_model_version is None:
        return None
    return calibration.meter_model.at_version(calibration.meter_model_version)


def changes(calibration: MeterCalibration, procedure: Procedure) -> list[str]:
    """Return the keys of `SENTENCES` that hold for this calibration."""
    job, found = calibration.job, []
    if not is_same(_points(job), _points(procedure)):
        found.append("plan")
    # On a rig that is filled by a valve the start is always standing, and nobody chose that.
    if job.start_stop != procedure.start_stop and not job.has_only_valves():
        found.append("method")
    for key, names in _OF_THE_METER.items():
        if not all(is_same(getattr(calibration, n), getattr(procedure, n)) for n in names):
            found.append(key)
    return found


def _points(settings: JobSettings) -> list[list[Any]]:
    """The order of work is the operator's choice."""
    rows = settings.plan
    return sorted([settings.direction_of(row), row["flow_m3_s"], row["repeats"]] for row in rows)


def is_same(one: Any, other: Any) -> bool:
    """Compare stored values. A figure that went through a form may differ in its last digits."""
    if isinstance(one, dict) and isinstance(other, dict):
        one, other = layouts.without_blanks(one), layouts.without_blanks(other)
        return one.keys() == other.keys() and all(is_same(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(is_same, one, other))
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-9)
    return bool(one == other)
