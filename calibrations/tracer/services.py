"""Writing tracer records. After every change, the measurements that use it are computed."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.tracer.models import Injection, Measurement, Outcome, Section
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.jobs.services import enqueue
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.tracer.measurement import MOST_INJECTIONS
from flowlab.refusals import Link, Mendable

MOST_READINGS = 1_000_000
"""The limit for one measurement, because its report carries every reading."""
SETTINGS = ("window_s", "delay_s", "background", "saturation")
"""What can be corrected about a detector."""


@transaction.atomic
def start(measurement: Measurement, user: User) -> Measurement:
    _prepare(measurement)
    history.create(measurement, user)
    _compute_again([measurement])
    return measurement


@transaction.atomic
def add_injections(
    measurement: Measurement, injections: Sequence[Injection], user: User
) -> Sequence[Injection]:
    """Store all of the injections or none. Their numbers follow the last stored one."""
    _require_open(measurement)
    stored = measurement.injections.aggregate(last=Max("number"))["last"] or 0
    live = measurement.injections.filter(void_reason="")
    readings = live.aggregate(n=Sum("reading_count"))["n"] or 0
    if live.count() + len(injections) > MOST_INJECTIONS:
        raise ValidationError(
            _("A measurement can have at most %d injections. Start another measurement.")
            % MOST_INJECTIONS
        )
    if readings + sum(each.reading_count for each in injections) > MOST_READINGS:
        raise ValidationError(
            _(
                "A measurement can have at most {most:,} readings. "
                "Keep only the time around the pulses."
            ).format(most=MOST_READINGS)
        )
    for number, injection in enumerate(injections, stored + 1):
        injection.measurement, injection.number = measurement, number
        history.create(injection, user)
    _compute_again([measurement])
    return injections


def adjust(injection: Injection, changes: Any) -> None:
    """Put new settings on each detector, in their order. None takes a setting away."""
    if not isinstance(changes, list) or len(changes) != len(injection.detectors):
        message = _("Give one entry for each of the %d detectors.") % len(injection.detectors)
        raise ValidationError({"detectors": message})
    adjusted: list[JsonObject] = []
    for stored, change in zip(injection.detectors, changes, strict=True):
        if any(key not in SETTINGS and value != stored.get(key) for key, value in change.items()):
            message = _("Only these can be changed: %s.") % ", ".join(SETTINGS)
            raise ValidationError({"detectors": message})
        adjusted.append({k: value for k, value in (stored | change).items() if value is not None})
    injection.detectors = adjusted


@transaction.atomic
def correct(record: Any, user: User, reason: str, version: int | None = None) -> Any:
    _lock_rows(record)
    if isinstance(record, Measurement):
        _prepare(record)
    history.correct(record, user, reason, version)
    _compute_again(_affected_measurements(record))
    return record


@transaction.atomic
def void(record: Any, user: User, reason: str, version: int | None = None) -> Any:
    _lock_rows(record)
    history.void(record, user, reason, version)
    _compute_again(_affected_measurements(record))
    return record


def _prepare(measurement: Measurement) -> None:
    measurement.measured_at = measurement.measured_at or timezone.now()
    if measurement.section_id:
        measurement.section = Section.objects.select_for_update().get(pk=measurement.section_id)
        if measurement.section.void_reason:
            raise ValidationError({"section": _("This section is void. Choose another one.")})


def _lock_rows(record: Any) -> None:
    """Lock the rows in the same order as signing does, so that the two cannot deadlock."""
    history.hold([record, *_affected_measurements(record)])
    if isinstance(record, Injection):
        _require_open(record.measurement)


def _affected_measurements(record: Any) -> list[Measurement]:
    if isinstance(record, Section):
        return list(record.measurements.all())
    return [record.measurement if isinstance(record, Injection) else record]


def _require_open(measurement: Measurement) -> None:
    stored = Measurement.objects.select_for_update().get(pk=measurement.pk)
    if stored.void_reason:
        raise history.Conflict(_("This measurement is void."))
    if holders := sorted({lock.holder for lock in stored.locks()}):
        said = _("This measurement is locked, because the signed document %s is based on it.")
        links = (Link(_("Open %s") % n, reverse("reports", query={"q": n})) for n in holders)
        raise history.Conflict(Mendable(said % ", ".join(holders), *links))


def _compute_again(measurements: Sequence[Measurement]) -> None:
    Outcome.objects.filter(current_for__in=measurements).update(current_for=None)
    for measurement in measurements:
        measurement.refresh_from_db()
        enqueue("tracer.compute", id=measurement.pk)


def _compute_restored(record: Any) -> None:
    _lock_rows(record)
    _compute_again(_affected_measurements(record))


history.AFTER_RESTORING |= dict.fromkeys((Section, Measurement, Injection), _compute_restored)
