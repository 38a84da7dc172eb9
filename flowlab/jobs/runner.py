"""Claiming a job, running it, and finding the jobs that were lost."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from celery import shared_task
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from flowlab.jobs.hints import send
from flowlab.jobs.models import Job
from flowlab.jobs.services import HANDLERS, PATIENCE, enqueue_periodic
from flowlab.metrology.core.refusal import Refusal

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 10
"""A job that has lost its worker this often is taken to be the cause."""
MOST_TOGETHER = 200


class Stopped(Exception):
    """The job was cancelled, or is now another worker's."""


@shared_task(name="flowlab.run_job")
def run_job(job_id: int) -> None:
    with _database_may_fail():
        execute(job_id)


@shared_task(name="flowlab.run_small_jobs")
def run_small_jobs(name: str) -> None:
    with _database_may_fail():
        execute_small(name)


@shared_task(name="flowlab.sweep")
def sweep_on_beat() -> None:
    with _database_may_fail():
        sweep()


def execute(job_id: int) -> None:
    """Run a job if it is still pending. A second hint for the same job finds nothing to do."""
    job = Job.objects.filter(pk=job_id, status=Job.Status.PENDING).first()
    if job and job.small and not job.attempts and job.name in HANDLERS:
        execute_small(job.name)
    elif job and _claim(Job.objects.filter(pk=job_id, attempts=job.attempts)):
        job.attempts += 1
        _run(job)


def execute_small(name: str) -> None:
    """Run the small jobs of a name together. If that fails, each goes alone, to fail alone."""
    handler, size = HANDLERS[name], MOST_TOGETHER
    fresh = Job.objects.filter(name=name, status=Job.Status.PENDING, small=True, attempts=0)
    while size == MOST_TOGETHER:
        with transaction.atomic():
            jobs = list(fresh.order_by("pk").select_for_update(skip_locked=True)[:MOST_TOGETHER])
            if not (size := len(jobs)):
                return
            group = Job.objects.filter(pk__in=[job.pk for job in jobs])
            _claim(group)
        for job in jobs:
            job.attempts = 1
        own = group.filter(status=Job.Status.RUNNING, attempts=1)
        items = [item for job in jobs for item in job.arguments[handler.merge]]
        try:
            with _heartbeat(own):
                handler.run(jobs[0], **{handler.merge: items})
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            for job in jobs:
                _run(job)
        else:
            own.update(status=Job.Status.DONE, progress=1.0)


def _claim(jobs: QuerySet[Job]) -> int:
    return jobs.filter(status=Job.Status.PENDING).update(
        status=Job.Status.RUNNING, attempts=F("attempts") + 1, due_at=timezone.now() + PATIENCE
    )


def _run(job: Job) -> None:
    try:
        with _heartbeat(_own(job)):
            HANDLERS[job.name].run(job, **job.arguments)
    except Stopped:
        return
    except (OperationalError, InterfaceError):
        raise
    except Refusal as refusal:
        _fail(job, str(refusal))
    except Exception as error:
        log.exception("Background task %s failed", job)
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
        _fail(job, f"The worker stopped {job.attempts} times while running this task.")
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
    # PostgreSQL stores no NUL, and a failure that cannot be stored would never be seen.
    job.error = error = error.replace("\0", "").encode(errors="replace").decode()[:4000]
    handler = HANDLERS.get(job.name)
    with transaction.atomic():
        if (
            _own(job).update(status=Job.Status.FAILED, error=error)
            and handler
            and handler.on_failure
        ):
            handler.on_failure(job, **job.arguments)


@contextmanager
def _database_may_fail() -> Iterator[None]:
    try:
        yield
    except (OperationalError, InterfaceError) as error:
        log.warning("A background task lost the database, and will be tried again: %s", error)
        connection.close()


@contextmanager
def _heartbeat(own: QuerySet[Job]) -> Iterator[None]:
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(PATIENCE.total_seconds() / 4):
            with suppress(OperationalError, InterfaceError):
                own.update(due_at=timezone.now() + PATIENCE)
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
