"""Making a run from a filling with no page open, as a REST client does."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.capture import bindings, points, uses
from calibrations.capture.models import Capture
from calibrations.capture.reading import Absent, Reader, Unfit
from calibrations.meters.models import BenchRun, CalibrationJob, MeterReading
from calibrations.meters.services import record_run
from calibrations.runs.models import Run
from calibrations.runs.services import log_runs
from flowlab.accounts.models import User


@transaction.atomic
def save_as_run(
    filling: Capture,
    user: User,
    job: CalibrationJob | None = None,
    stage: str = "as-found",
    direction: str = "forward",
    channels: dict[int, str] | None = None,
) -> Run:
    """Store a run in which every reading is captured, alone or at the job's point for its flow.

    `channels` names the channel of each meter that is read, by the id of its calibration.
    """
    if not filling.is_filling:
        raise ValidationError(_("This is a single reading, and not a filling."))
    register = Reader.register_for(filling)
    reader = Reader([filling], register)
    if (
        tank := bindings.filled_tank(reader, list(filling.installation.tanks.in_service()))
    ) is None:
        raise ValidationError(_("It is not clear which tank was filled."))
    run = Run(installation=filling.installation, tank=tank, measured_at=filling.ended_at)
    uses.require_free(run, [filling])
    claims = list(_fill(run, filling, tank))
    if job is None:
        log_runs([run], user)
    else:
        if job.installation_id != filling.installation_id:
            raise ValidationError({"job": _("This job is on another installation.")})
        meters = _meters(job, channels)
        flow = bindings.flow_of(reader, tank)
        point, doubts = points.place(job, meters, stage, direction, flow)
        if (doubts := doubts + points.doubts(job, meters, stage, filling)) or point is None:
            raise ValidationError(doubts)
        bench = BenchRun(job=job, stage=stage, direction=direction, planned_m3_s=point["flow_m3_s"])
        claims += (of_line := list(_fill(bench, filling, tank)))
        shared = {claim.field for claim in of_line}
        readings = [MeterReading(calibration=meter) for meter in meters]
        for each in readings:
            channel = (channels or {}).get(each.calibration_id, "")
            claims += _fill(each, filling, tank, channel, leave=shared)
        record_run(bench, run, readings, user)
    uses.attach(run, claims, user)
    return run


def _meters(job: CalibrationJob, channels: dict[int, str] | None) -> list[Any]:
    meters = [m for m in job.calibrations.filter(void_reason="") if not m.locks().exists()]
    if unknown := set(channels or ()) - {meter.pk for meter in meters}:
        message = _("Calibration %d is not in this job, or awaits no run.") % min(unknown)
        raise ValidationError({"meters": message})
    return [meter for meter in meters if not channels or meter.pk in channels]


def _fill(
    record: Any, filling: Capture, tank: Any, channel: str = "", leave: Any = ()
) -> Iterator[uses.Claim]:
    """Put a filling's values on a record. The record's service refuses it if one is lacking."""
    register = Reader.register_for(filling)
    for name, source in bindings.sources_of(record, register, tank).items():
        if name.startswith(bindings.IN_TABLE) or name in leave:
            continue
        try:
            (value,) = source.read(Reader([filling], register, channel))
        except Absent:
            continue
        except Unfit as unfit:
            raise ValidationError(f"{source.label}: {unfit.message}") from unfit
        bindings.put(record, name, value)
        yield uses.Claim(record, name, [filling], channel=channel)
