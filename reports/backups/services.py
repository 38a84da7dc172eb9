"""When a backup is due, making it, and what the overview says of it."""

import logging
import time
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flowlab import datadir
from flowlab.accounts.models import Lab
from flowlab.backup import automatic, secrets
from flowlab.errors import CommandError
from flowlab.formatting.formats import moment
from flowlab.jobs.models import Job
from flowlab.jobs.services import enqueue
from reports.backups.models import Backup, Plan, Restoration
from reports.models import Report

log = logging.getLogger(__name__)

DAY = timedelta(hours=23, minutes=50)
"""A little short, so that the backups do not slip later each day and miss a date."""
OLD = timedelta(days=2)
QUICK_S = 10
REST_FACTOR = 10
"""A backup that is not quick is followed by a rest this many times as long, however many sign."""
ATTEMPTS_KEPT = 100


def last_good() -> Backup | None:
    return Backup.objects.filter(problem="").order_by("pk").last()


def due() -> Backup.Cause | None:
    if not (_switched_on() and Lab.current().pk):
        return None
    last, restoration, now = last_good(), Restoration.latest(), timezone.now()
    # A backup from the future means that the clock was wrong.
    if last is None or not (now - DAY < last.started_at <= now):
        return Backup.Cause.DAILY
    if restoration and restoration.restored_at > last.started_at:
        return Backup.Cause.DAILY
    rest = timedelta(seconds=last.duration_s * REST_FACTOR if last.duration_s > QUICK_S else 0)
    if last.document_changes != _document_changes() and now >= last.started_at + rest:
        return Backup.Cause.SIGNING
    return None


def after_signing() -> None:
    if _switched_on():
        # A backup cannot copy an open transaction. If this is lost, the periodic task follows.
        transaction.on_commit(partial(enqueue, "backups.when_due"), robust=True)


def request() -> Job:
    return enqueue("backups.now")


def back_up(cause: Backup.Cause) -> Backup:
    """Write a backup, check it and rotate. A failure is recorded, and deletes no earlier backup."""
    plan, started = Plan.current(), time.monotonic()
    attempt = Backup(cause=cause, document_changes=_document_changes())
    try:
        if not secrets.fits(settings.KEY_SECRET):
            raise CommandError(f"No backup was written, because {secrets.WRONG}")
        file = automatic.write(plan.folder, cause.value)
        attempt.file, attempt.size_bytes = str(file), file.stat().st_size
    except (CommandError, OSError) as error:
        attempt.problem = str(error)
        log.error("%s", error)
    attempt.duration_s = time.monotonic() - started
    attempt.save()
    if not attempt.problem:
        _rotate(Path(attempt.file), plan)
    old = Backup.objects.filter(pk__lte=attempt.pk - ATTEMPTS_KEPT)
    if good := last_good():
        old = old.exclude(pk=good.pk)
    old.delete()
    return attempt


@dataclass(frozen=True)
class Status:
    last: Backup | None
    warning: str


def status() -> Status:
    last, attempt = last_good(), Backup.objects.order_by("pk").last()
    warning = ""
    if attempt and attempt.problem:
        warning = _("The backup of %(time)s failed. %(problem)s") % {
            "time": moment(attempt.started_at),
            "problem": attempt.problem,
        }
    elif not settings.AUTOMATIC_BACKUPS:
        pass
    elif last and timezone.now() - last.started_at > OLD:
        days = (timezone.now() - last.started_at).days
        age = ngettext("The last backup is %d day old.", "The last backup is %d days old.", days)
        warning = age % days
    elif last is None and timezone.now() - Lab.current().created_at > OLD:
        warning = _("No automatic backup has been made yet.")
    return Status(last, warning)


def shares_the_labs_disk(plan: Plan) -> bool:
    try:
        return Path(plan.folder_in_use).stat().st_dev == datadir.path().stat().st_dev
    except OSError:
        return not (plan.folder or settings.BACKUP_DIR)


def _switched_on() -> bool:
    return bool(settings.AUTOMATIC_BACKUPS) and datadir.path().is_dir()


def _document_changes() -> int:
    return Report.objects.exclude(sequence=None).aggregate(all=Sum("version"))["all"] or 0


def _rotate(newest: Path, plan: Plan) -> None:
    try:
        automatic.rotate(newest, plan.days, plan.months)
    except OSError as error:
        log.warning("Old backups in %s could not be deleted: %s", newest.parent, error)
