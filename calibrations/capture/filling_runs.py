"""Making a run from a filling with no page open, as a REST client does."""

from collections.abc import Container
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.capture import bindings, points, references, uses
from calibrations.capture.bindings import CONDITIONS
from calibrations.capture.models import Capture
from calibrations.capture.reading import Absent, Reader, Unfit
from calibrations.meters.models import BenchRun, CalibrationJob, MeterReading
from calibrations.meters.services import record_run
from calibrations.runs import reference_readings
from calibrations.runs.models import Run
from calibrations.runs.services import log_runs
from flowlab.accounts.models import User
from flowlab.history import services as history
from installations.models import Tank


@transaction.atomic
def save_as_run(
    filling: Capture,
    user: User,
    tank: Tank | None = None,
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
    rig = filling.installation
    tank = tank or references.filled_tank(reader, list(rig.tanks.in_service()))
    run = Run(installation=rig, tank=rig.choose_tank(tank), measured_at=filling.ended_at)
    uses.require_free(run, [filling])
    claims, values = _read(run, filling, run.tank)
    if typed := uses.typed_already(filling, values):
        raise history.Conflict(typed[0])
    reference_readings.put(run, run.tank, values, filling.ended_at)
    if job is None:
        log_runs([run], user)
    else:
        if job.installation_id != filling.installation_id:
            raise ValidationError({"job": _("This job is on another rig.")})
        meters = _meters(job, channels)
        flow = references.flow_of(reader, run.tank)
        point, doubts = points.place(job, meters, stage, direction, flow)
        if (doubts := doubts + points.doubts(job, meters, stage, filling)) or point is None:
            raise ValidationError(doubts)
        bench = BenchRun(job=job, stage=stage, direction=direction, planned_m3_s=point["flow_m3_s"])
        of_line, shared = _read(bench, filling, run.tank)
        vars(bench).update(shared)
        claims += of_line
        readings = [MeterReading(calibration=meter) for meter in meters]
        for each in readings:
            channel = (channels or {}).get(each.calibration_id, "")
            own, each.values = _read(each, filling, run.tank, channel, leave=shared)
            vars(each).update({n: each.values.pop(n) for n in CONDITIONS if n in each.values})
            claims += own
        record_run(bench, run, readings, user)
    uses.attach(run, claims, user)
    return run


def _meters(job: CalibrationJob, channels: dict[int, str] | None) -> list[Any]:
    meters = [m for m in job.calibrations.filter(void_reason="") if not m.locks().exists()]
    if unknown := set(channels or ()) - {meter.pk for meter in meters}:
        message = _("Calibration %d is not in this job, or needs no more runs.") % min(unknown)
        raise ValidationError({"meters": message})
    return [meter for meter in meters if not channels or meter.pk in channels]


def _read(
    record: Any, filling: Capture, tank: Tank, channel: str = "", leave: Container[str] = ()
) -> tuple[list[uses.Claim], dict[str, float]]:
    """Return what a filling gives for a record. Its service refuses it if a reading is lacking."""
    register, claims, values = Reader.register_for(filling), [], {}
    for name, source in bindings.sources_of(record, register, tank).items():
        if name.startswith(bindings.IN_TABLE) or name in leave:
            continue
        # A meter's other channels, such as its pulse timer, are as they were chosen at the bench.
        own = channel if name != "pulses_s" else ""
        try:
            (values[name],) = source.read(Reader([filling], register, own))
        except Absent:
            continue
        except Unfit as unfit:
            raise unfit.about(source.label) from unfit
        claims.append(uses.Claim(record, name, [filling], channel=own))
    return claims, values
