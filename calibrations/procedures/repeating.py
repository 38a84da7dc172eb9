"""Starting a returning meter with the settings of its last calibration."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibrations.meters.models import CalibrationJob, Meter, MeterCalibration
from calibrations.meters.models.customers import is_void, with_link
from calibrations.procedures import changes, copying, receiving
from calibrations.procedures.models import Procedure
from calibrations.procedures.receiving import Delivery, Received
from calibrations.procedures.serials import Serial
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.refusals import Link, Mendable

NOT_RECORDED = gettext_noop("Not recorded")
"""Stored in English as the condition on receipt. A certificate translates it."""


def newer_version(last: MeterCalibration) -> Procedure | None:
    """Return the calibration's procedure, if it is still in use and has been edited since."""
    now, then = last.job.stored_procedure, changes.version_used(last.job)
    if now is None or now.void_reason or then is None or now.version == then.version:
        return None
    return now


@transaction.atomic
def repeat(
    meter: Meter,
    user: User,
    condition: str = "",
    order: str = "",
    received_on: date | None = None,
    latest_version: bool = False,
    nominal_k: float | None = None,
) -> Received:
    """Make a job of its own for the meter. With `latest_version`, today's procedure is used.

    `nominal_k` is needed for a meter with pulses that was adjusted at its last calibration.
    """
    history.hold([meter])
    if meter.void_reason:
        raise ValidationError(is_void(meter))
    if (last := receiving.last_calibration(meter)) is None:
        message = _("This meter has no calibration to repeat. Receive it instead.")
        link = Link(_("Receive the meter"), reverse("receive", query={"meter": meter.pk}))
        raise ValidationError(Mendable(message, link))
    if twin := receiving.waiting(meter).filter(pk__gt=last.pk).first():
        message = _("%(meter)s has already been received, for %(job)s.")
        raise history.Conflict(with_link(message % {"meter": meter, "job": twin.job}, twin.job))
    # The last visit's condition says nothing about this one.
    condition = condition.strip() or NOT_RECORDED
    interval_months = last.interval_months if _has_same_owner(last) else None
    k_factor = {} if nominal_k is None else {meter.serial: nominal_k}
    if latest_version and (procedure := newer_version(last)):
        delivery = Delivery(
            customer=meter.customer,
            serials=[Serial(meter.serial, 1)],
            condition=condition,
            procedure=procedure,
            maker=meter.maker,
            model=meter.model,
            installation=procedure.installation or last.job.installation,
            order=order,
            received_on=received_on,
            interval_months=interval_months,
            nominal_k=k_factor,
        )
        return receiving.receive(delivery, user)
    received = Received(history.create(_job_like(last.job, order), user))
    if last.job.site:
        message = _(
            "The place of work is “%s” again. Edit the job to enter the conditions on site."
        )
        received.warnings.append(Mendable(message % last.job.site, received.job.edit_link()))
    calibration = MeterCalibration(
        job=received.job,
        meter=meter,
        received_on=received_on or timezone.localdate(),
        condition=condition,
        channel=last.channel,
        interval_months=interval_months,
        meter_model=last.meter_model,
        meter_model_version=last.meter_model_version,
        **copying.calibration_settings(last),
    )
    receiving.add_calibrations(received, [calibration], k_factor, user)
    return received


def _job_like(job: CalibrationJob, order: str) -> CalibrationJob:
    """The room's conditions belong to the day, and are not copied."""
    return CalibrationJob(
        installation=job.installation,
        order=order,
        site=job.site,
        installation_effect_rel=job.installation_effect_rel,
        procedure=job.procedure,
        stored_procedure=job.stored_procedure,
        procedure_version=job.procedure_version,
        **copying.job_settings(job),
    )


def _has_same_owner(last: MeterCalibration) -> bool:
    """A certificate names an interval only if its own customer has asked for one."""
    before = last.meter.history.filter(history_date__lte=last.modified_at).order_by("history_id")
    asked_by = last.customer_id or before.values_list("customer_id", flat=True).last()
    return bool(asked_by == last.meter.customer_id)
