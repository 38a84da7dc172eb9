"""When customers' meters fall due: the day of the last calibration, plus the interval.

The interval is the one that was stated last: on a valid certificate, with an imported result, or
on the meter's page. Flowlab never chooses one itself, so a meter without one has no due date.
"""

import calendar
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.db.models import Exists, Max, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from calibrations.meters.models import Dispatch, Meter, MeterCalibration, MeterReading
from calibrations.past.models import PastCalibration
from flowlab.accounts.models import Lab
from reports.models import Report
from reports.overview.due import Due, status_of
from reports.overview.models import Reminders
from reports.sending.models import MeterInterval

LONGEST_OVERDUE = timedelta(days=90)
"""A meter that has been overdue for longer has gone elsewhere, so nobody is pressed about it."""


@dataclass(frozen=True)
class Result:
    """One finished calibration of a meter."""

    meter_id: int
    calibrated_on: date
    stated_at: datetime
    months: int | None
    conclusion: str
    due_on: date | None = None
    """Only an imported result can state the day itself."""


@dataclass(frozen=True, kw_only=True)
class MeterDue(Due):
    calibrated_on: date
    months: int | None
    conclusion: str
    in_the_lab: bool
    """Whether it has come back since, and awaits its next certificate."""

    @property
    def state(self) -> str:
        if self.in_the_lab:
            return "in-the-lab"
        # A meter that has failed is not valid, however far off its date is.
        return "not-due" if self.status == "valid" else self.status


def months_after(day: date, months: int) -> date:
    """Return the same day of a later month, or that month's last day if it has no such day."""
    years, month = divmod(day.month - 1 + months, 12)
    year, month = day.year + years, month + 1
    return date(year, month, min(day.day, calendar.monthrange(year, month)[1]))


def meters_due(meters: QuerySet[Meter] | None = None, *, pressing: bool = False) -> list[MeterDue]:
    """Return the due dates, earliest first. `pressing` keeps those that call for a reminder."""
    meters = (Meter.objects.all() if meters is None else meters).filter(void_reason="")
    lab, window = Lab.current(), Reminders.current().window_days
    today = lab.date_of(timezone.now())
    dated = {
        last.meter_id: (last, months, due_on)
        for last, months, due_on in _due_days(meters, ZoneInfo(lab.time_zone))
        if not pressing or today - LONGEST_OVERDUE <= due_on <= today + timedelta(days=window)
    }
    if not dated:
        return []
    records, came_back = Meter.objects.select_related("customer").in_bulk(dated), _in_hand(meters)
    found = [
        MeterDue(
            record=records[pk],
            name=str(records[pk]),
            due_on=due_on,
            days_left=(due_on - today).days,
            status=status_of((due_on - today).days, window),
            calibrated_on=last.calibrated_on,
            months=months,
            conclusion=last.conclusion,
            in_the_lab=came_back.get(pk, date.min) > last.calibrated_on,
        )
        for pk, (last, months, due_on) in dated.items()
    ]
    wanted = (each for each in found if not (pressing and each.in_the_lab))
    return sorted(wanted, key=lambda each: (each.due_on, each.record.serial))


def _due_days(meters: QuerySet[Meter], zone: ZoneInfo) -> Iterator[tuple[Result, int | None, date]]:
    """Yield each meter's last result, its interval and its due date."""
    dated = Q(interval_months__gt=0) | Q(due_on__isnull=False)
    meters = meters.filter(
        Q(pk__in=MeterCalibration.objects.filter(interval_months__gt=0).values("meter"))
        | Q(pk__in=PastCalibration.objects.filter(dated).values("meter"))
        | Q(pk__in=MeterInterval.objects.values("meter"))
    )
    results: dict[int, list[Result]] = defaultdict(list)
    for result in (*_certified(meters, zone), *_imported(meters, zone)):
        results[result.meter_id].append(result)
    agreed = MeterInterval.objects.filter(meter__in=meters).order_by("pk")
    latest = {row[0]: row[1:] for row in agreed.values_list("meter_id", "created_at", "months")}
    for pk, own in results.items():
        statements: list[tuple[datetime, int | None]]
        statements = [(each.stated_at, each.months) for each in own if each.months]
        if pk in latest:
            statements.append(latest[pk])
        last = _last_of(own)
        stated_at, months = max(
            statements, key=lambda each: each[0], default=(last.stated_at, None)
        )
        if last.due_on and stated_at <= last.stated_at:
            yield last, last.months, last.due_on
        elif months:
            yield last, months, months_after(last.calibrated_on, months)


def _last_of(results: list[Result]) -> Result:
    """An imported calibration may stand in several rows, each with a part of its facts."""
    last = max(results, key=lambda each: (each.calibrated_on, each.stated_at))
    for other in results:
        if other is not last and other.stated_at == last.stated_at:
            last = replace(
                last,
                months=last.months or other.months,
                conclusion=last.conclusion or other.conclusion,
                due_on=last.due_on or other.due_on,
            )
    return last


def _valid_certificates() -> QuerySet[Report]:
    own = Report.objects.filter(kind="certificate", subject_id=OuterRef("pk"))
    # A filter on the status could lead SQLite to scan that index once for each calibration.
    return own.filter(~Q(number=""), ended_at=None)


def _certified(meters: QuerySet[Meter], zone: ZoneInfo) -> Iterator[Result]:
    """The day is that of the last run that counts, so an amendment does not put the date off."""
    counted = MeterReading.objects.filter(
        calibration=OuterRef("pk"), exclusion="", bench_run__run__void_reason=""
    )
    last_run = counted.values("calibration").annotate(at=Max("bench_run__run__measured_at"))
    rows = MeterCalibration.objects.filter(meter__in=meters).annotate(
        measured_at=Subquery(last_run.values("at")),
        conclusion=Subquery(_valid_certificates().values("conclusion")[:1]),
    )
    names = ("meter_id", "measured_at", "interval_months", "conclusion")
    for meter_id, measured_at, months, conclusion in rows.values_list(*names):
        if measured_at and conclusion is not None:
            day = measured_at.astimezone(zone).date()
            yield Result(meter_id, day, measured_at, months, conclusion)


def _imported(meters: QuerySet[Meter], zone: ZoneInfo) -> Iterator[Result]:
    names = ("meter_id", "calibrated_on", "interval_months", "verdict", "due_on")
    rows = PastCalibration.in_use().filter(meter__in=meters).values_list(*names)
    for meter_id, day, months, verdict, due_on in rows:
        yield Result(meter_id, day, datetime.combine(day, time.min, zone), months, verdict, due_on)


def _in_hand(meters: QuerySet[Meter]) -> dict[int, date]:
    """Return when each meter was last received, if it is neither certified nor dispatched."""
    gone = Dispatch.objects.filter(calibration=OuterRef("pk"), void_reason="")
    unfinished = MeterCalibration.objects.filter(
        ~Exists(_valid_certificates()), ~Exists(gone), meter__in=meters, void_reason=""
    )
    return dict(unfinished.order_by("received_on").values_list("meter_id", "received_on"))
