"""Declaring work, and asking for it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, TypeVar

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab import __version__
from flowlab.calc import METHODS_VERSION
from flowlab.history.services import Conflict
from flowlab.jobs.hints import nudge, send
from flowlab.jobs.models import Job, Schedule

F = TypeVar("F", bound=Callable[..., None])

PATIENCE = timedelta(seconds=20)
"""How long a hint may go unanswered, and how long a claim holds without a heartbeat."""


@dataclass(frozen=True)
class Handler:
    run: Callable[..., None]
    queue: str
    on_failure: Callable[..., None] | None
    every: timedelta | None = None
    merge: str = ""
    after_upgrade: bool = False


HANDLERS: dict[str, Handler] = {}


def handles(
    name: str,
    *,
    queue: str = "default",
    on_failure: Callable[..., None] | None = None,
    every: timedelta | None = None,
    merge: str = "",
    after_upgrade: bool = False,
) -> Callable[[F], F]:
    """Declare a job, in an app's `tasks` module.

    The function gets the `Job` and its arguments, and must be safe to run twice. `on_failure`
    gets the same once the job has failed, with the cause in `job.error`. With `every`, the job
    is enqueued by itself, without arguments, once in each such period, and with `after_upgrade`
    also as soon as a new version of Flowlab runs. `merge` names the only argument, a list:
    waiting jobs of one item each are then done in a single call.
    """

    def register(function: F) -> F:
        HANDLERS[name] = Handler(function, queue, on_failure, every, merge, after_upgrade)
        return function

    return register


def enqueue(name: str, **arguments: Any) -> Job:
    """Call this in the transaction that writes the record: both are kept, or neither."""
    handler = HANDLERS[name]
    job = Job.objects.create(
        name=name,
        arguments=arguments,
        queue=handler.queue,
        small=bool(handler.merge) and len(arguments[handler.merge]) == 1,
        due_at=timezone.now() + PATIENCE,
    )
    hint = partial(nudge, name, job.queue) if job.small else partial(send, job.pk, job.queue)
    transaction.on_commit(hint)
    return job


def enqueue_periodic() -> None:
    """Enqueue what this period has not had yet, however many processes call this at once.

    Periods count from midnight UTC on 1 January 1970. One that passed with the lab off is skipped.
    """
    now = timezone.now()
    last = dict(Schedule.objects.values_list("name", "period"))
    for name, handler in list(HANDLERS.items()):
        if handler.every is None:
            continue
        period = now - (now - datetime.fromtimestamp(0, UTC)) % handler.every
        # Under a key of its own, a new version has not had any period yet.
        key = f"{name} {__version__} {METHODS_VERSION}" if handler.after_upgrade else name
        if key in last and last[key] >= period:
            continue
        with transaction.atomic():
            first = Schedule.objects.get_or_create(name=key, defaults={"period": period})[1]
            if first or Schedule.objects.filter(name=key, period__lt=period).update(period=period):
                enqueue(name)


def retry(job: Job) -> None:
    failed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED)
    if not failed.update(
        status=Job.Status.PENDING, error="", progress=0.0, due_at=timezone.now() + PATIENCE
    ):
        raise Conflict(_("Only a failed task can be tried again."))
    transaction.on_commit(partial(send, job.pk, job.queue))


def dismiss(job: Job) -> None:
    """Give up a failed job. It keeps the cause of its failure."""
    failed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED)
    if not failed.update(status=Job.Status.CANCELLED):
        raise Conflict(_("Only a failed task can be dismissed."))


def cancel(job: Job) -> bool:
    """A running job stops at its next `runner.report_progress`."""
    unfinished = Job.objects.filter(pk=job.pk, status__in=["pending", "running"])
    return bool(unfinished.update(status=Job.Status.CANCELLED))
