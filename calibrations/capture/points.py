"""Where in a job a filling belongs. Its measured flow decides, and not what the page expected."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from calibrations.capture.models import Capture
from calibrations.meters import results
from calibrations.meters.models import BenchRun, CalibrationJob, MeterCalibration
from calibrations.meters.results import PointProgress
from flowlab.formatting import formats
from flowlab.units import VOLUME_FLOW

NEAR_REL = 0.1
"""How far a filling's flow may be from a planned flow, to be saved there without a person."""


def place(
    job: CalibrationJob,
    meters: Sequence[MeterCalibration],
    stage: str,
    direction: str,
    flow_m3_s: float,
) -> tuple[PointProgress | None, list[str]]:
    """Return the planned point at this flow, and the reasons not to add a run there unasked."""
    plan = [row for row in results.progress(job, stage, meters) if row["direction"] == direction]
    point = min(plan, key=lambda row: abs(flow_m3_s / row["flow_m3_s"] - 1), default=None)
    if point is None or abs(flow_m3_s / point["flow_m3_s"] - 1) > NEAR_REL:
        message = _("The flow of this filling, %(flow)s, is not within %(near)s of any flow point.")
        flow = formats.amount(flow_m3_s, VOLUME_FLOW, job.flow_unit, 4)
        return None, [message % {"flow": flow, "near": formats.percent(NEAR_REL)}]
    if point["done"] >= point["repeats"]:
        flow = job.flow_text(point["flow_m3_s"], direction)
        return point, [_("The flow point %s already has all its runs.") % flow]
    return point, []


def doubts(
    job: CalibrationJob, meters: Sequence[MeterCalibration], stage: str, filling: Capture
) -> list[str]:
    """Return the signs that a filling went through other meters, or these before an adjustment."""
    found = [
        _("This filling was made before %s was added to this job.") % meter
        for meter in meters
        if meter.created_at > filling.started_at
    ][:1]
    later = BenchRun.objects.filter(
        run__installation=job.installation_id,
        run__measured_at__gt=filling.ended_at,
        run__void_reason="",
    )
    if other := later.exclude(job=job).select_related("job").first():
        found.append(_("%s was on the rig after this filling.") % other.job)
    if stage == "as-left" and later.filter(job=job, stage="as-found").exists():
        found.append(_("This filling was made before the last as-found run."))
    return found


def next_point(
    job: CalibrationJob,
    meters: Sequence[MeterCalibration],
    stage: str,
    chosen: tuple[float, str] | None,
) -> PointProgress | None:
    """Return the chosen point if it lacks runs, or else the first that does."""
    lacking = [row for row in results.progress(job, stage, meters) if row["done"] < row["repeats"]]
    own = (row for row in lacking if (row["flow_m3_s"], row["direction"]) == chosen)
    return next(own, next(iter(lacking), None))
