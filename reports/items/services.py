"""Recording that meters have left the lab."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.meters.models import CalibrationJob, Dispatch, MeterCalibration
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.history import text
from reports.items.states import items_of


@transaction.atomic
def dispatch(
    job: CalibrationJob,
    user: User,
    calibrations: Sequence[MeterCalibration] | None = None,
    dispatched_on: date | None = None,
    note: str = "",
) -> list[Dispatch]:
    """Dispatch these meters of a job, or all that are certified. It is done for all or none."""
    if calibrations is None:
        items = items_of(job.calibrations.filter(void_reason="").select_related("meter"))
        calibrations = [
            item.calibration for item in items if item.certificate and not item.dispatch
        ]
    if not calibrations:
        message = _("Choose the meters to dispatch.")
        raise ValidationError({"calibrations": message})
    if strangers := [each for each in calibrations if each.job_id != job.pk]:
        message = _("%(meter)s is not in %(job)s.") % {"meter": strangers[0], "job": job}
        raise ValidationError({"calibrations": message})
    day = dispatched_on or timezone.localdate()
    return [
        save(Dispatch(calibration=each, dispatched_on=day, note=note), user)
        for each in dict.fromkeys(calibrations)
    ]


@transaction.atomic
def save(record: Dispatch, user: User, reason: str = "", version: int | None = None) -> Dispatch:
    history.hold([record.calibration])
    [item] = items_of([record.calibration])
    if item.dispatch and item.dispatch != record:
        raise history.Conflict(_("%s has already been dispatched.") % record.calibration)
    if not item.certificate and not text.statement(record.note, "note"):
        message = _(
            "%s has no valid certificate. Give the reason why it leaves the lab without one."
        )
        raise ValidationError({"note": message % record.calibration})
    if record.pk:
        return history.correct(record, user, reason, version)
    return history.create(record, user)
