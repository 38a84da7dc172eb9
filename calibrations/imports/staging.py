"""Storing an import's runs a few at a time, so that others can write in between."""

import secrets
import time

from django.db import connection, transaction
from django.db.models import QuerySet

from calibrations.imports.models import RunImport
from calibrations.runs.models import Run
from calibrations.runs.services import compute_later
from calibrations.runs.unfinished import UnfinishedRun
from flowlab.history import services as history
from flowlab.jobs.models import Job
from flowlab.jobs.runner import Stopped

TURN_S = 0.12
"""A writer that waits for SQLite asks every 0.1 s, so it gets its turn in such a pause."""
_DISCARDED_AT_ONCE = 900


class Attempt:
    """One try at storing an import. Nobody sees its runs before `publish`."""

    def __init__(self, record: RunImport):
        self.record, self.key = record, secrets.randbits(62)
        self.ids: list[int] = []
        self.written_at = 0.0

    @property
    def marks(self) -> QuerySet[UnfinishedRun]:
        return UnfinishedRun.objects.filter(attempt=self.key)

    def add(self, runs: list[Run]) -> None:
        """Store runs that were checked, with their history."""
        _give_way(self.written_at)
        with transaction.atomic():
            ids = [run.pk for run in history.create_many(runs, self.record.created_by)]
            UnfinishedRun.objects.bulk_create(
                UnfinishedRun(pk, self.record.pk, self.key) for pk in ids
            )
        self.ids += ids
        self.written_at = time.monotonic()

    def publish(self) -> None:
        """Show all the runs at once. Call this in a transaction that holds the import's record."""
        if self.marks.delete()[0] != len(self.ids):
            # A later attempt has discarded some of them, and will finish the import.
            raise Stopped
        compute_later(self.ids)


def discard(import_id: int, marks: QuerySet[UnfinishedRun] | None = None) -> None:
    """Delete an import's unfinished runs, or those with these marks. They never were records."""
    marks = UnfinishedRun.objects.filter(import_id=import_id) if marks is None else marks
    while marks.exists():
        with transaction.atomic(), connection.cursor() as cursor:
            # Held, so that no run is published and deleted at the same time.
            list(RunImport.objects.filter(pk=import_id).select_for_update().values_list("pk"))
            ids = list(marks.values_list("pk", flat=True)[:_DISCARDED_AT_ONCE])
            for model in (Run.history.model, Run, UnfinishedRun) if ids else ():
                table, places = model._meta.db_table, ", ".join(["%s"] * len(ids))
                cursor.execute(f"DELETE FROM {table} WHERE id IN ({places})", ids)  # noqa: S608
        _give_way(time.monotonic())


def discard_abandoned() -> None:
    """Delete what is left of imports whose worker died, and that will not be tried again."""
    running = RunImport.objects.filter(job__status__in=[Job.Status.PENDING, Job.Status.RUNNING])
    left = UnfinishedRun.objects.exclude(import_id__in=running.values("pk"))
    for import_id, key in list(left.values_list("import_id", "attempt").distinct()):
        discard(import_id, UnfinishedRun.objects.filter(attempt=key))


def _give_way(written_at: float) -> None:
    if connection.vendor == "sqlite":
        time.sleep(max(written_at + TURN_S - time.monotonic(), 0))
