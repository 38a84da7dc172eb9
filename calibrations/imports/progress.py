"""How far an import has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from flowlab.jobs.models import Job
from flowlab.jobs.runner import report_progress


def of(job: Job) -> float:
    return job.progress


@contextmanager
def reporting(job: Job) -> Iterator[Callable[[float], None]]:
    """Give a function that stores the progress, and raises `Stopped` once the job is cancelled."""
    yield partial(report_progress, job)
