"""Progress that others can see while the job's one transaction is still open."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from django.db import connection

from flowlab.jobs.models import Job
from flowlab.jobs.runner import report_progress

_HERE: dict[int, float] = {}
"""SQLite has one writer at a time, but there the worker shares this process with the pages."""


def of(job: Job) -> float:
    return _HERE.get(job.pk, job.progress)


@contextmanager
def reporting(job: Job) -> Iterator[Callable[[float], None]]:
    def from_another_connection(fraction: float) -> None:
        try:
            Job.objects.filter(pk=job.pk).update(progress=fraction)
        finally:
            connection.close()

    def report(fraction: float) -> None:
        _HERE[job.pk] = fraction
        if not connection.in_atomic_block:
            report_progress(job, fraction)
        elif connection.vendor != "sqlite":
            with ThreadPoolExecutor(1) as pool:
                pool.submit(from_another_connection, fraction)

    try:
        yield report
    finally:
        _HERE.pop(job.pk, None)
