"""What runs and tracer measurements share: a task computes them after they are saved."""

from typing import Generic

from django.db import models
from django.utils import timezone
from typing_extensions import TypeVar

from flowlab.metrology.core.spec import JsonObject

ResultType = TypeVar("ResultType", default=JsonObject)


class BaseOutcome(models.Model):
    """A result or an error.

    Some figures of `values` are copied into columns, so that a list need not load the whole result.
    """

    values = models.JSONField(null=True)
    error = models.TextField(blank=True)
    software = models.CharField(max_length=30)
    methods = models.PositiveIntegerField()
    computed_at = models.DateTimeField(default=timezone.now)
    volume_flow_m3_s = models.FloatField(null=True)
    finding_count = models.PositiveIntegerField(default=0)

    class Meta:
        abstract = True


class Computed(Generic[ResultType]):
    """Gives a status and a typed result to a record that gets an `outcome` from a task."""

    @property
    def status(self) -> str:
        outcome = getattr(self, "outcome", None)
        if outcome is None:
            return "pending"
        return "failed" if outcome.error else "computed"

    @property
    def result(self) -> ResultType | None:
        outcome = getattr(self, "outcome", None)
        values: ResultType | None = outcome.values if outcome and not outcome.error else None
        return values
