"""What falls due: instruments' certificates, and the checks that are valid today."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils import timezone

from flowlab.accounts.models import Lab
from installations.models import Check, Instrument, Tank
from installations.timeline import Timeline
from reports.overview.models import Reminders


@dataclass(frozen=True)
class Due:
    record: Any
    name: str
    due_on: date
    days_left: int
    status: str
    """`valid`, `due-soon` or `overdue`."""

    def get_absolute_url(self) -> str:
        return str(self.record.get_absolute_url())


def checks_in_force() -> list[Check]:
    tanks = Tank.objects.in_service().values_list("pk", flat=True)
    now = timezone.now()
    return list(dict.fromkeys(check for pk in tanks for check in Timeline.of(pk).at(now).checks))


def due_dates() -> list[Due]:
    """Return the dates, earliest first. What is due today is still in date."""
    today, window = Lab.current().date_of(timezone.now()), Reminders.current().window_days
    in_use = Instrument.objects.in_service()
    dated: list[tuple[Any, str, date]] = [
        (instrument, str(instrument), certificate.due_on)
        for instrument in in_use.select_related("installation").prefetch_related("certificates")
        if (certificate := instrument.certificate_on(today))
    ]
    dated += [(check, str(check.spec.title), check.due_by) for check in checks_in_force()]
    found = []
    for record, name, due_on in sorted(dated, key=lambda each: each[2]):
        left = (due_on - today).days
        found.append(Due(record, name, due_on, left, status_of(left, window)))
    return found


def status_of(days_left: int, window_days: int) -> str:
    return "overdue" if days_left < 0 else "due-soon" if days_left <= window_days else "valid"
