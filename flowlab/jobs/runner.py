"""Claiming a job, running it, and finding the jobs that were lost."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from celery import shared_task
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from flowlab.jobs.models import Job
from flowlab.jobs.services import HANDLERS, PATIENCE, enqueue_periodic, send
from flowlab.metrology.refusal import Refusal

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 10
"""A job that has lost its worker this often is taken to be the cause."""


class Stopped(Exception):
    """The job was cancelled, or is now another worker's."""


@shared_task(name="flowlab.run_job")
def run_job(job_id: int) -> None:
    try:
        execute(job_id)
    except (OperationalError, InterfaceError) as error:
        log.warning("Job %s lost the database; the sweep will take it up: %s", job_id, error)
        connection.close()


@shared_task(name="flowlab.sweep")
def sweep_on_beat() -> None:
    sweep()


def execute(job_id: int) -> None:
    """Run a job if it is still pending. A second hint for the same job finds nothing to do."""
    job = Job.objects.filter(pk=job_id, status=Job.Status.PENDING).first()
    if job is None or not Job.objects.filter(
        pk=job_id, status=Job.Status.PENDING, attempts=job.attempts
    ).update(
        status=Job.Status.RUNNING, attempts=F("attempts") + 1, due_at=timezone.now() + PATIENCE
    ):
        return
    job.attempts += 1
    try:
        with _heartbeat(job):
            HANDLERS[job.name].run(job, **job.arguments)
    except Stopped:
        return
    except (OperationalError, InterfaceError):
        raise
    except Refusal as refusal:
        _fail(job, str(refusal))
    except Exception as error:
        log.exception("Job %s failed", job)
        _fail(job, f"{type(error).__name__}: {error}")
    else:
        _own(job).update(status=Job.Status.DONE, progress=1.0)


def report_progress(job: Job, fraction: float) -> None:
    """For a long job to call now and then. Raises `Stopped` if it should go no further."""
    if not _own(job).update(progress=fraction):
        raise Stopped


def sweep(*, everything: bool = False) -> None:
    """Take back the jobs of dead workers, resend lost hints, and enqueue the periodic jobs.

    `everything` is for the start of the only worker, when no claim or hint can have survived.
    """
    late = Job.objects.all() if everything else Job.objects.filter(due_at__lte=timezone.now())
    for job in late.filter(status=Job.Status.RUNNING, attempts__gte=MAX_ATTEMPTS):
        _fail(job, f"The worker stopped {job.attempts} times while running this job.")
    late.filter(status=Job.Status.RUNNING).update(status=Job.Status.PENDING)
    waiting = late.filter(status=Job.Status.PENDING)
    jobs = list(waiting.order_by("pk").values_list("pk", "queue")[:5000])
    if jobs and all(send(pk, queue) for pk, queue in jobs):
        waiting.filter(pk__lte=jobs[-1][0]).update(due_at=timezone.now() + PATIENCE)
    enqueue_periodic()


def drain() -> None:
    """Run every pending job here and now, with no worker."""
    pending = Job.objects.filter(status=Job.Status.PENDING).order_by("pk")
    while job := pending.first():
        execute(job.pk)


def _own(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempts=job.attempts)


def _fail(job: Job, error: str) -> None:
    job.error = error
    handler = HANDLERS.get(job.name)
    with transaction.atomic():
        if (
            _own(job).update(status=Job.Status.FAILED, error=error)
            and handler
            and handler.on_failure
        ):
            handler.on_failure(job, **job.arguments)


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(PATIENCE.total_seconds() / 4):
            with suppress(OperationalError, InterfaceError):
                _own(job).update(due_at=timezone.now() + PATIENCE)
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
