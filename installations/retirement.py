"""Taking a rig, a tank or an instrument out of service, and back into it."""

from datetime import date, datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import Lab, User
from flowlab.formatting import formats
from flowlab.history import services as history
from flowlab.refusals import Link, Mendable
from installations.models import Basis, Check, Installation, Instrument, Tank
from installations.models.retirement import Equipment


@transaction.atomic
def retire(
    equipment: Equipment,
    user: User,
    retired_on: date | None,
    reason: str,
    version: int | None = None,
) -> Equipment:
    """Retire equipment from a day on. None returns it to service. What it measured stays valid."""
    if retired_on is None:
        if equipment.retired_on is None:
            raise ValidationError({"retired_on": _("Enter the first day on which it is not used.")})
    else:
        _require_unused_from(equipment, retired_on)
        if isinstance(equipment, Tank):
            _require_another_tank(equipment, retired_on)
    equipment.retired_on = retired_on
    return history.correct(equipment, user, reason, version)


def first_free_day(equipment: Equipment) -> date:
    """Return today, or tomorrow if the equipment was used today."""
    today, last = timezone.localdate(), last_used_on(equipment)
    return today if last is None else max(today, last + timedelta(days=1))


def last_used_on(equipment: Any) -> date | None:
    """Return the day of the latest run or check that used the equipment."""
    installation = equipment if isinstance(equipment, Installation) else equipment.installation
    runs, checks = installation.runs.filter(void_reason=""), Check.objects.live()
    if isinstance(equipment, Installation):
        checks = checks.filter(installation=equipment)
    elif isinstance(equipment, Tank):
        runs, checks = runs.filter(tank=equipment), checks.filter(tank=equipment)
    else:
        runs = runs.filter(basis__in=_bases_that_read(equipment))
        checks = checks.filter(Q(instrument=equipment) | Q(pk__in=_checks_loaded_with(equipment)))
    moments: list[datetime | None] = [
        runs.aggregate(last=Max("measured_at"))["last"],
        checks.aggregate(last=Max("performed_at"))["last"],
    ]
    return max((Lab.current().date_of(moment) for moment in moments if moment), default=None)


def _bases_that_read(instrument: Instrument) -> list[int]:
    """Weights are used only while a scale is calibrated, so no run reads them."""
    if instrument.kind == "weights":
        return []
    bases = Basis.objects.filter(tank__installation=instrument.installation_id)
    return [
        pk
        for pk, sources in bases.values_list("pk", "sources")
        if any(each["id"] == instrument.pk for each in sources["instruments"])
    ]


def _checks_loaded_with(weights: Instrument) -> list[int]:
    used = Check.objects.values_list("pk", "standards")
    return [pk for pk, standards in used if weights.pk in standards]


def _require_unused_from(equipment: Equipment, day: date) -> None:
    last = last_used_on(equipment)
    if last is not None and last >= day:
        message = _("%(name)s was still used on %(last)s. Choose %(next)s or a later day.") % {
            "name": equipment,
            "last": formats.moment(last),
            "next": formats.moment(last + timedelta(days=1)),
        }
        raise ValidationError({"retired_on": message})


def _require_another_tank(tank: Tank, day: date) -> None:
    others = tank.installation.tanks.live().exclude(pk=tank.pk)
    if all(other.is_retired_on(day) for other in others):
        rig = tank.installation
        message = _("This is the last tank of %s. Add the new tank first, or retire the rig.")
        add = Link(_("Add a tank or master meters"), reverse("tank-new", args=[rig.pk]))
        raise ValidationError(
            Mendable(message % rig, add, Link(_("Retire the rig"), rig.retire_url))
        )
