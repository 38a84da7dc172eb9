"""The records whose change can outdate a draft.

A snapshot names only what it used. A record that was added later is found through its owner.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from calibrations.meters.models import (
    BenchRun,
    CalibrationJob,
    Capability,
    Customer,
    Meter,
    MeterCalibration,
)
from calibrations.runs.models import Run
from flowlab.accounts.models import Lab
from installations.models import Certificate, Check, Installation, Instrument, Tank
from reports import footing
from reports.branding.models import Branding, OwnWording
from reports.models import Report


def records_behind(draft: Report) -> Iterator[QuerySet[Any]]:
    subject = draft.subject
    yield type(subject).objects.filter(pk=subject.pk)
    yield Lab.objects.all()
    yield Branding.objects.all()
    if draft.kind == "certificate":
        yield from _of_calibration(draft, subject)
    elif draft.kind == "verification":
        yield from _of_rig(draft, subject.pk, timezone.now())
    elif draft.kind == "tracer":
        yield type(subject.section).objects.filter(pk=subject.section_id)
        yield subject.injections.all()


def _of_calibration(draft: Report, calibration: MeterCalibration) -> Iterator[QuerySet[Any]]:
    facts, rig = draft.snapshot["facts"], calibration.job.installation_id
    runs = Run.objects.filter(on_bench__readings__calibration=calibration)
    yield calibration.readings.all()
    yield calibration.zero_tests.all()
    yield runs
    yield BenchRun.objects.filter(readings__calibration=calibration)
    yield CalibrationJob.objects.filter(pk=calibration.job_id)
    yield Meter.objects.filter(pk=calibration.meter_id)
    yield Customer.objects.filter(pk=facts["customer"]["id"])
    yield Capability.objects.filter(installation=rig)
    yield OwnWording.objects.filter(
        language__in=draft.snapshot.get("style", {}).get("languages", [])
    )
    yield Installation.objects.filter(pk=rig)
    last_run = runs.aggregate(at=Max("measured_at"))["at"]
    yield from _of_rig(draft, rig, last_run or timezone.now())


def _of_rig(draft: Report, rig: int, until: datetime) -> Iterator[QuerySet[Any]]:
    """A check or certificate from after the work has no effect on it, unless the draft used it."""
    states = footing.of_snapshot(draft.snapshot)["states"]

    def used(key: str) -> list[Any]:
        return [each for state in states for each in state[key]]  # type: ignore[literal-required]

    # Weights may be borrowed from another rig.
    instruments = Instrument.objects.filter(Q(installation=rig) | Q(pk__in=used("instruments")))
    checks = [pk for pk, _version in used("checks")] + used("earlier_checks")
    earlier_certificate = Q(
        instrument__in=instruments, calibrated_on__lte=timezone.localdate(until)
    )
    yield Tank.objects.filter(installation=rig)
    yield instruments
    yield Certificate.objects.filter(earlier_certificate | Q(pk__in=used("certificates")))
    yield Check.objects.filter(Q(installation=rig, performed_at__lte=until) | Q(pk__in=checks))
