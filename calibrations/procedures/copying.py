"""Settings are copied into a job, so that no later edit of their source can change the job."""

from copy import deepcopy
from typing import Any

from calibrations.meters.models.jobs import JobSettings
from calibrations.meters.models.settings import CalibrationSettings
from flowlab.history.models import Record


def own_fields(model: Any) -> list[str]:
    """Return the attribute of each field that a model has beyond those of every record."""
    shared = {field.name for field in Record._meta.fields} | {"id"}
    return [field.attname for field in model._meta.fields if field.name not in shared]


def job_settings(source: JobSettings) -> dict[str, Any]:
    return _copied(source, JobSettings)


def calibration_settings(source: CalibrationSettings) -> dict[str, Any]:
    return _copied(source, CalibrationSettings)


def _copied(source: Record, base: Any) -> dict[str, Any]:
    return {name: deepcopy(getattr(source, name)) for name in own_fields(base)}
