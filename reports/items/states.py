"""An item is a meter in a job. Its state follows from the records, and is never stored."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from django.db import models
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters import results
from calibrations.meters.models import CalibrationJob, Dispatch, MeterCalibration, MeterReading
from calibrations.meters.models.calibrations import Stage
from reports.models import Report
from reports.sending.models import Email
from reports.sending.services import sent_calibrations

IN_HAND_DAYS = 30
"""A certified meter counts as in hand for so long, as not every lab records its dispatches."""

NO_RESULT = "no-result"
RunCounts = Counter[tuple[str, float, str]]
"""The runs that count, by stage, planned flow and direction."""


class State(models.TextChoices):
    """In the order in which an item passes through them."""

    RECEIVED = "received", _("Received")
    MEASURING = "measuring", _("Measuring")
    MEASURED = "measured", _("Measured")
    IN_REVIEW = "in-review", _("In review")
    CERTIFIED = "certified", _("Certified")
    CERTIFICATE_SENT = "certificate-sent", _("Certificate sent")
    DISPATCHED = "dispatched", _("Dispatched")


@dataclass(frozen=True)
class Item:
    calibration: MeterCalibration
    runs: RunCounts
    certificate: Report | None
    """The valid one, unless its amendment is open."""
    draft: Report | None
    emailed: bool
    dispatch: Dispatch | None

    def get_absolute_url(self) -> str:
        return self.calibration.get_absolute_url()

    @property
    def void_reason(self) -> str:
        return self.calibration.void_reason

    @property
    def document(self) -> Report | None:
        return self.certificate or self.draft

    @property
    def state(self) -> str:
        """One of `State`, or `void`."""
        if self.void_reason:
            return "void"
        if self.dispatch:
            return State.DISPATCHED.value
        if self.certificate:
            return (State.CERTIFICATE_SENT if self.emailed else State.CERTIFIED).value
        if self.draft:
            return State.IN_REVIEW.value
        if not self.runs:
            return State.RECEIVED.value
        return (State.MEASURED if self._has_planned_runs() else State.MEASURING).value

    def _has_planned_runs(self) -> bool:
        job = self.calibration.job
        adjusted = any(stage == Stage.AS_LEFT for stage, _flow, _direction in self.runs)
        stage = Stage.AS_LEFT if adjusted else Stage.AS_FOUND
        return all(
            self.runs[stage.value, row["flow_m3_s"], job.direction_of(row)] >= row["repeats"]
            for row in job.plan
        )

    @cached_property
    def verdict(self) -> str:
        """The signed verdict, or else the verdict of the current records. Empty without limits."""
        if self.certificate:
            return self.certificate.conclusion
        if self.void_reason or not self.runs:
            return ""
        found = results.evaluate(self.calibration)
        return NO_RESULT if found.refusal else found.result["verdict"] or ""


def with_related(calibrations: QuerySet[MeterCalibration]) -> QuerySet[MeterCalibration]:
    return calibrations.select_related("meter__customer", "job__installation")


def items_of(calibrations: Iterable[MeterCalibration]) -> list[Item]:
    """Return the item of each calibration, in four queries however many they are."""
    listed = list(calibrations)
    ids = [each.pk for each in listed]
    certified: dict[int, Report] = {}
    drafted: dict[int, Report] = {}
    open_or_valid = Q(status=Report.Status.DRAFT) | _VALID
    for report in _certificates().filter(open_or_valid, subject_id__in=ids).order_by("pk"):
        (certified if report.number else drafted)[report.subject_id] = report
    dispatches = {d.calibration_id: d for d in Dispatch.objects.live().filter(calibration__in=ids)}
    runs, emailed = _run_counts(ids), sent_calibrations(ids)
    return [
        Item(
            calibration=own,
            runs=runs[own.pk],
            certificate=certified.get(own.pk),
            draft=drafted.get(own.pk),
            emailed=own.pk in emailed,
            dispatch=dispatches.get(own.pk),
        )
        for own in listed
    ]


_VALID = Q(status=Report.Status.SIGNED, amendment_reason="")


def _certificates() -> QuerySet[Report]:
    return Report.objects.filter(kind="certificate")


def _counted_readings() -> QuerySet[MeterReading]:
    return MeterReading.objects.filter(exclusion="", bench_run__run__void_reason="")


def _run_counts(ids: Sequence[int]) -> dict[int, RunCounts]:
    place = ("calibration", "bench_run__stage", "bench_run__planned_m3_s", "bench_run__direction")
    grouped = _counted_readings().filter(calibration__in=ids).order_by().values_list(*place)
    counts: dict[int, RunCounts] = defaultdict(Counter)
    for calibration, stage, flow, direction, count in grouped.annotate(Count("pk")):
        counts[calibration][stage, flow, direction] = count
    return counts


def _has_certificate(condition: Q) -> Exists:
    return Exists(_certificates().filter(condition, subject_id=OuterRef("pk")))


def _is_dispatched() -> Exists:
    return Exists(Dispatch.objects.live().filter(calibration=OuterRef("pk")))


def in_state(calibrations: QuerySet[MeterCalibration], state: str) -> QuerySet[MeterCalibration]:
    """Return those in one state. The database sets aside the many that are finished."""
    live = calibrations.filter(void_reason="")
    if state == State.DISPATCHED:
        return live.filter(_is_dispatched())
    present = live.exclude(_is_dispatched())
    emailed = _has_certificate(_VALID & Q(enclosures__email__status=Email.Status.SENT))
    if state == State.CERTIFICATE_SENT:
        return present.filter(emailed)
    if state == State.CERTIFIED:
        return present.filter(_has_certificate(_VALID)).exclude(emailed)
    unfinished = items_of(present.exclude(_has_certificate(_VALID)).select_related("job"))
    return live.filter(pk__in=[item.calibration.pk for item in unfinished if item.state == state])


def in_hand() -> QuerySet[MeterCalibration]:
    """Return the calibrations whose meters the lab still has to finish or to send back."""
    long_ago = Q(signed_at__lt=timezone.now() - timedelta(days=IN_HAND_DAYS))
    present = MeterCalibration.objects.live().exclude(_is_dispatched())
    return present.exclude(_has_certificate(_VALID & long_ago))


@dataclass(frozen=True)
class JobInHand:
    job: CalibrationJob
    items: list[Item]

    def get_absolute_url(self) -> str:
        return self.job.get_absolute_url()

    @property
    def counts(self) -> dict[str, int]:
        """How many items are in each state that has any, in the order of the states."""
        counted = Counter(item.state for item in self.items)
        return {state: counted[state] for state in State.values if counted[state]}

    @property
    def state(self) -> str:
        """The state of the item that is furthest behind."""
        return next(iter(self.counts))

    @property
    def customers(self) -> str:
        return ", ".join(dict.fromkeys(str(i.calibration.meter.customer) for i in self.items))


def jobs_in_hand() -> QuerySet[CalibrationJob]:
    return CalibrationJob.objects.live().filter(pk__in=in_hand().values("job"))


def with_items(jobs: Iterable[CalibrationJob]) -> list[JobInHand]:
    listed = list(jobs)
    by_job = defaultdict(list)
    for item in items_of(with_related(MeterCalibration.objects.live().filter(job__in=listed))):
        by_job[item.calibration.job_id].append(item)
    return [JobInHand(job, by_job[job.pk]) for job in listed if by_job[job.pk]]
