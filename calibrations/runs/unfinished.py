"""Runs that are stored, but do not count until the whole of their import is stored.

SQLite has one writer at a time, so a long import cannot keep one transaction open. It stores its
runs in many short ones, with a mark that hides each run. The last one removes all the marks.
"""

from typing import Any

from django.db import models

from flowlab.history.models import RecordQuerySet


class UnfinishedRun(models.Model):
    """The mark. Its id is the run's."""

    import_id = models.BigIntegerField()
    attempt = models.BigIntegerField()
    """A random number. A worker that was thought dead may still be storing an earlier attempt."""

    def __str__(self) -> str:
        return str(self.pk)


class _IsFinished(models.Func):
    # Every query of runs has this, and Django takes far longer to build an `Exists`.
    template = "NOT EXISTS (SELECT 1 FROM runs_unfinishedrun mark WHERE mark.id = %(expressions)s)"
    output_field = models.BooleanField()


class FinishedRuns(models.Manager.from_queryset(RecordQuerySet)):  # type: ignore[misc]
    def get_queryset(self) -> Any:
        return self.only_finished(super().get_queryset())

    def only_finished(self, rows: Any) -> Any:
        """Leave out the marked runs, from a query of runs or of their history."""
        return rows.filter(_IsFinished("id"))
