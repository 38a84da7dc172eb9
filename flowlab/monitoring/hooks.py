from collections.abc import Iterator

from django.db.models import Count, Min
from django.utils import timezone

from flowlab import __version__
from flowlab.calc import METHODS_VERSION
from flowlab.jobs import QUEUES
from flowlab.jobs.models import Job
from flowlab.monitoring.metrics import GAUGES, Gauge

_WATCHED = (Job.Status.PENDING, Job.Status.RUNNING, Job.Status.FAILED)


def _jobs() -> Iterator[tuple[str, str, int]]:
    rows = Job.objects.filter(status__in=_WATCHED).values_list("queue", "status")
    counts = {(queue, status): count for queue, status, count in rows.annotate(Count("pk"))}
    for queue in QUEUES:
        for status in _WATCHED:
            yield queue, status, counts.get((queue, status), 0)


def _longest_waits() -> Iterator[tuple[str, float]]:
    waiting = Job.objects.filter(status=Job.Status.PENDING).values_list("queue")
    oldest = dict(waiting.annotate(Min("created_at")))
    now = timezone.now()
    for queue in QUEUES:
        yield queue, (now - oldest.get(queue, now)).total_seconds()


GAUGES += [
    Gauge(
        "info",
        "The versions of Flowlab and of its methods.",
        lambda: [(__version__, METHODS_VERSION, 1)],
        ("version", "methods"),
    ),
    Gauge(
        "jobs",
        "Background tasks that are waiting, running or have failed.",
        _jobs,
        ("queue", "status"),
    ),
    Gauge(
        "job_wait_seconds",
        "The age of the oldest background task that is waiting.",
        _longest_waits,
        ("queue",),
    ),
]
